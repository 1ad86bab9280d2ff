"""The simplest LED rail that lights every LED and keeps every driver cool."""

from statistics import fmean

from dotbar_kicad.blocks.led_supply import BLEED_AMPS
from dotbar_kicad.blocks.regulator import DROPPER_TOLERANCE, Duty, adjustable_outputs, cooled, fixed_outputs
from dotbar_kicad.design.plan import Brief, Drive, LedRail, RailKind, RailSource, Regulation, Scale, Volts
from dotbar_kicad.design.rails import own_supply
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import chips, semiconductors
from dotbar_kicad.parts.passives import MAX_RESISTOR_WATTS
from dotbar_kicad.parts.preferred import at_most, between
from dotbar_kicad.parts.semiconductors import REGULATOR_HEADROOM, REGULATOR_SPREAD, forward_volts
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import quantity

MODE_GAP = 0.3  # under V+, so that a shunt that reaches a pin 9 cannot select bar mode
DESIGN_JUNCTION = 97.0
BALLAST_VOLTS = 2.4  # across a resistor that sets an LED's current, so that the LED's own spread tells little
SHUNT_AMPS = 1e-3  # through the resistors across LEDs


@frozen
class _Demand:
    """What one driver's LEDs ask of their rail, at worst."""

    recipe: Recipe
    amps: float  # through one LED, with a trimmer at its stop
    lit: int  # at once
    drawn: float  # from the rail, while the meter is to read right
    most_drawn: float  # with a trimmer at its stop
    need: float  # volts
    need_why: str
    led_volts: float  # the least across one
    idle_watts: float
    saturated: bool  # resistors set the current, and take the heat

    def junction(self, volts: float, ohms: float = 0.0) -> float:
        currents = [self.amps * lit for lit in range(1, self.lit + 1)]
        watts = max(amps * max(volts - amps * ohms - self.led_volts, 0) for amps in currents)
        if self.saturated:
            watts = self.most_drawn * chips.DROPOUT
        return self.recipe.ambient + chips.THERMAL_RESISTANCE[self.recipe.package] * (watts + self.idle_watts)


def plan_led_rail(brief: Brief, drive: Drive) -> LedRail:
    recipe, scale, power, own = brief.recipe, brief.scale, brief.power, own_supply(brief.recipe)
    demand = _demand(brief, drive)
    carries = recipe.mode != "bar" and len(scale.stages) > 1 and not scale.stages[0].negative
    drivers = len(scale.stages) * recipe.channels
    source = own or power.chips
    # How far the source may stand over V+; the two are one when they are the same rail.
    excess = source.high - power.chips.low if own else 0.0
    # The drivers' regulator may spend half of what it can shed on the LEDs.
    burden = drivers * demand.most_drawn * (power.inner.high - power.chips.low) if power.regulated and not own else 0.0
    bearable = burden <= semiconductors.regulator_watts(recipe.ambient, heat_sink=True) / 2
    varies = source.high - source.low > 0.1 * (source.low - demand.led_volts) and (own or not recipe.supply.bare)
    steady = not (varies and any(mark.inverted for mark in scale.marks))
    if excess <= 1e-9 and (bearable or brief.candidate.rail == "low") and (steady or (power.regulated and not own)):
        rail = _passive(demand, source, "own" if own else "chips", carries, excess > -MODE_GAP, scale, drivers)
        if rail:
            return rail
    ceiling = power.chips.low - (MODE_GAP if carries else 0)
    return _regulated(brief, demand, own, ceiling, drivers)


def _demand(brief: Brief, drive: Drive) -> _Demand:
    recipe, scale, power = brief.recipe, brief.scale, brief.power
    amps = drive.worst_amps
    saturated = len({mark.stage for mark in scale.marks if mark.inverted}) == len(scale.stages)
    ballasted = any(mark.inverted for mark in scale.marks)
    to_bar = scale.bar_from is not None
    lit = 1 if recipe.mode == "dot" and not ballasted and not to_bar else scale.most_lit
    led = max(drive.leds, key=lambda led: led.forward_voltage + led.spread)
    led_volts = forward_volts(led.diode, amps) + led.spread
    dropout = chips.dropout(
        (1 + drive.rounding.up + brief.tolerance) * recipe.led_current
    )  # a stronger chip may sag, and is bright enough
    need = led_volts + dropout
    why = f"{led_volts:.2f} V for a {led.color} LED and {dropout:.2f} V of output dropout"
    if need < chips.MIN_SUPPLY:
        need, why = chips.MIN_SUPPLY, f"the {chips.MIN_SUPPLY:g} V that the drivers are specified for"
    if recipe.mode != "bar" and scale.skips_pin_1(len(scale.stages) - 1):
        diodes = 2 * forward_volts(semiconductors.SMALL_DIODE if lit == 1 else semiconductors.RECTIFIER, lit * amps)
        need, why = need + diodes, f"{why}, and {diodes:.2f} V for the carry diodes"
    if drop := brief.needs.rail_drop:
        need, why = need + drop, f"{why}, and {drop:.2f} V to sense the current"
    if ballasted:
        need, why = (
            max(need, led_volts + BALLAST_VOLTS),
            f"{led_volts:.2f} V for a {led.color} LED and {BALLAST_VOLTS} V for its resistor",
        )
    least = sorted(forward_volts(led.diode, amps) - led.spread for led in drive.leds)
    lowest, idle = fmean(least[:lit]), power.chips.high * drive.supply_amps.high
    glowing = 5 * brief.needs.glow  # every other LED
    drawn, most_drawn = ((lit + glowing) * each + SHUNT_AMPS for each in (amps, drive.stop_amps))
    return _Demand(recipe, drive.stop_amps, lit, drawn, most_drawn, need, why, lowest, idle, saturated)


def _passive(
    demand: _Demand, source: Volts, name: RailSource, carries: bool, near_chips: bool, scale: Scale, drivers: int
) -> LedRail | None:
    def rail(kind: RailKind, volts: Volts, why: str, ohms: float = 0.0, shunts: bool = True) -> LedRail:
        return LedRail(kind, name, source, volts, demand.most_drawn, ohms, shunts_fitted=shunts, why=why)

    key = "led_supply" if name == "own" else "supply"
    if source.low < demand.need:
        raise Infeasible(key, f"the LEDs get {source.low:.3g} V and need {demand.need:.2f} V: {demand.need_why}")
    junction = demand.junction(source.high)
    if carries and near_chips:
        total = drivers * demand.most_drawn
        diode = semiconductors.RECTIFIER if total <= 0.8 else semiconductors.LARGE_RECTIFIER
        dropped = Volts(source.low - forward_volts(diode, total), source.high - forward_volts(diode, BLEED_AMPS))
        if dropped.low >= demand.need and total <= 2.5:
            why = f"A diode keeps the LED rail over {MODE_GAP} V under V+, so that no carry shunt can select bar mode."
            return rail("diode", dropped, why) if demand.junction(dropped.high) <= DESIGN_JUNCTION else None
        if dropped.low >= demand.need:
            return None
        if scale.skips_pin_1(len(scale.stages) - 1):
            raise Infeasible(
                key,
                f"the LEDs get {dropped.low:.2f} V, a diode under V+ for the carry's sake, and need "
                f"{demand.need:.2f} V: {demand.need_why}",
            )
        return rail("direct", source, "", shunts=False) if junction <= DESIGN_JUNCTION else None
    if junction <= DESIGN_JUNCTION:
        return rail("direct", source, "")
    if carries or any(mark.inverted for mark in scale.marks):  # both need one steady rail
        return None
    most = (source.low - demand.need) / demand.drawn / (1 + DROPPER_TOLERANCE)
    comfortable = [(ohms, DESIGN_JUNCTION - 3) for ohms in between(1, most, "E12")]
    for ohms, hottest in [
        *comfortable,
        (at_most(max(most, 1), "E12" if demand.recipe.resistors == "E12" else "E24"), DESIGN_JUNCTION + 1),
    ]:
        heat = demand.junction(source.high, (1 - DROPPER_TOLERANCE) * ohms)
        if (
            ohms <= most
            and heat <= hottest
            and (1 + DROPPER_TOLERANCE) * demand.most_drawn**2 * ohms <= MAX_RESISTOR_WATTS
        ):
            why = f"The resistor in the LED rail cools a worst-case driver from {junction:.0f} °C to {heat:.0f} °C."
            return rail("dropper", Volts(source.low - demand.drawn * ohms, source.high), why, ohms)
    return rail("direct", source, "") if junction <= chips.MAX_JUNCTION - 1 else None


def _regulated(brief: Brief, demand: _Demand, own: Volts | None, ceiling: float, drivers: int) -> LedRail:
    """As high as the drivers can bear, which leaves the regulators the least heat."""
    recipe, source, surge = brief.recipe, own or brief.power.inner, own.high if own else brief.power.surge

    def highest(outputs: list[Regulation], hottest: float = DESIGN_JUNCTION) -> list[Regulation]:
        lighting = (each for each in outputs if demand.need <= each.range.low and each.range.high <= ceiling)
        return [each for each in lighting if demand.junction(each.range.high) <= hottest]

    outputs = highest(fixed_outputs(source, surge))[:1] if brief.candidate.regulator == "fixed" else []
    if brief.candidate.regulator == "fixed" and not outputs and not brief.power.regulated:
        raise Infeasible("circuit", "no 78xx gives a rail that both lights the LEDs and keeps the drivers cool")
    if not outputs:
        every = adjustable_outputs(source, None)
        outputs = highest(adjustable_outputs(source, recipe.resistors))[:1] + highest(every)[:1]
        outputs = outputs or highest(every, chips.MAX_JUNCTION)[-1:]
    if not outputs:
        raise _no_rail(demand, "led_supply" if own else "supply", min(source.low - REGULATOR_HEADROOM, ceiling))
    for count in range(1, drivers + 1):
        each = -(-drivers // count)
        duties = (Duty(output, source, surge, each * demand.most_drawn, recipe.ambient) for output in outputs)
        if ways := [(made.device.heat_sink is not None, duty.output) for duty in duties if (made := cooled(duty))]:
            _, output = min(ways, key=lambda way: way[0])
            heat = demand.junction(output.range.high)
            why = (
                f"The regulator gives the LEDs {output.volts:.3g} V, which keeps a worst-case driver at {heat:.0f} °C."
            )
            name: RailSource = "own" if own else "inner"
            return LedRail("regulator", name, source, output.range, demand.most_drawn, 0.0, output, each, why=why)
    burnt = demand.most_drawn * (source.high - outputs[-1].range.low)
    raise Infeasible(
        "led_current",
        f"{quantity(recipe.led_current, 'A')} in {recipe.mode} mode from {source.high:.3g} V burns {burnt:.1f} W for "
        f"each driver; a regulator on a heat sink sheds {semiconductors.regulator_watts(recipe.ambient, True):.1f} W, "
        f"and a resistor {MAX_RESISTOR_WATTS:.1f} W",
    )


def _no_rail(demand: _Demand, key: str, ceiling: float) -> Infeasible:
    """Why no regulated rail will do, when it may reach `ceiling` at most."""
    recipe, lowest, highest = demand.recipe, demand.need / (1 - REGULATOR_SPREAD), ceiling / (1 + REGULATOR_SPREAD)
    junction = demand.junction(lowest * (1 + REGULATOR_SPREAD))
    if junction <= DESIGN_JUNCTION:
        return Infeasible(
            key,
            f"the LED rail must be regulated, to at most {max(highest, 0):.1f} V from this supply, "
            f"and needs {lowest:.1f} V: {demand.need_why}",
        )
    return Infeasible(
        "led_current",
        f"{quantity(recipe.led_current, 'A')} in {recipe.mode} mode heats a driver to {junction:.0f} °C at worst, and "
        f"no lower rail that this supply can make still lights the LEDs; its limit is {chips.MAX_JUNCTION:g} °C",
    )
