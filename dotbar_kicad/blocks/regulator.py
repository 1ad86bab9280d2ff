"""A 78xx or an LM317, and what it needs."""

from collections.abc import Callable

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.netlist import GROUND, Mounting
from dotbar_kicad.design.plan import Regulation, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import fixed_regulators, passives, semiconductors
from dotbar_kicad.parts.devices import Regulator
from dotbar_kicad.parts.fixed_regulators import LARGE, SMALL, fixed_regulator
from dotbar_kicad.parts.part import Part
from dotbar_kicad.parts.passives import MAX_RESISTOR_WATTS
from dotbar_kicad.parts.preferred import at_most, between
from dotbar_kicad.parts.semiconductors import REGULATOR_HEADROOM, REGULATOR_JUNCTION, REGULATOR_LOAD, REGULATOR_SPREAD

UPPER_OHMS = 120.0  # draws the 10 mA that an LM317 needs to regulate
DROPPER_TOLERANCE = 0.05  # of a 5 W resistor
MOST_AMPS = 1.2  # from an LM317, whose limit falls under 1.5 A as the voltage across it grows
WIDTH = 32
LOWER_AMPS = Regulator.reference / UPPER_OHMS + Regulator.adjust_current

# Its input is at (0, 0).
_PLACES: Places = {
    "dropper": At(0, 0, "right"),
    "input": Run((3, 0), (11, 0)),
    "input_bypass": At(5, 2),
    "ic": At(11, 0),
    "upper": At(20, 2),
    "bleed": At(20, 2),
    "lower": At(14, 6),
    "adjust": Run((14, 6), (20, 6)),
    "output_bypass": At(26, 2),
    "output": Run((17, 0), (26, 0)),
}


@frozen
class Duty:
    """What a regulator is to do."""

    output: Regulation
    supply: Volts
    surge: float
    amps: float  # the most that its load takes
    ambient: float
    least_amps: float = 0.0


@frozen
class Cooled:
    """The part, and the resistor before it that takes some of its heat."""

    part: Part
    device: Regulator
    dropper_ohms: float
    amps: float
    watts: float


def fixed_outputs(supply: Volts, surge: float) -> list[Regulation]:
    """Those that a 78xx can make from a supply, the highest first."""
    return [
        Regulation(volts, fixed_regulators.TOLERANCE, fixed=True)
        for volts in reversed(fixed_regulators.VOLTAGES)
        if volts + LARGE.headroom <= supply.low and surge <= LARGE.max_input(volts)
    ]


def adjustable_outputs(supply: Volts, series: str | None) -> list[Regulation]:
    """The same for an LM317: with one common resistor of that series, or else every tenth of a volt."""
    highest = (supply.low - REGULATOR_HEADROOM) / (1 + REGULATOR_SPREAD)
    choices = [tenths / 10 for tenths in range(20, int(10 * highest) + 1)]
    if series:
        lowers = between(UPPER_OHMS, (highest - Regulator.reference) / LOWER_AMPS, "E12" if series == "E12" else "E24")
        choices = [round(Regulator.reference + lower * LOWER_AMPS, 2) for lower in lowers]
    return [Regulation(volts, REGULATOR_SPREAD) for volts in reversed(choices)]


def cooled(duty: Duty) -> Cooled | None:
    """The least that sheds its heat: a small body, then a large one, then a resistor before it, then a heat sink."""
    volts, fixed = duty.output.volts, duty.output.fixed
    amps = duty.amps + (LARGE.max_quiescent + LARGE.min_load if fixed else REGULATOR_LOAD)
    room = duty.supply.low - REGULATOR_HEADROOM - (volts if fixed else duty.output.range.high)
    largest = min(room / amps, MAX_RESISTOR_WATTS / amps**2) / (1 + DROPPER_TOLERANCE)
    droppers = (0.0, at_most(largest, "E12")) if largest >= 1 else (0.0,)
    parts = [
        fixed_regulator(volts, False, sink) if fixed else semiconductors.regulator(duty.surge, sink)
        for sink in (False, True)
    ]
    ways = [(part, ohms) for part in parts for ohms in droppers]
    if fixed and duty.surge <= SMALL.max_input(volts):
        ways.insert(0, (fixed_regulator(volts, True, False), 0.0))
    for part, ohms in ways:
        device = part.device
        assert isinstance(device, Regulator)
        watts = semiconductors.regulator_heat(duty.supply.high - duty.output.range.low, amps, ohms)
        watts += duty.output.range.low * LARGE.max_quiescent * fixed
        if (
            amps <= min(device.max_amps, MOST_AMPS)
            and duty.ambient + watts * device.thermal_resistance <= REGULATOR_JUNCTION
        ):
            return Cooled(part, device, ohms, amps, watts)
    return None


def size_lower(stock: Stock, volts: float) -> Resistance:
    """Under an LM317's ADJ pin."""
    return stock.resistance((volts - Regulator.reference) / LOWER_AMPS, 0.004)


def regulator(
    parent: Block,
    name: str,
    duty: Duty,
    source: str,
    out: str,
    reservoir: bool = False,
    lower: Callable[[Block, str], None] | None = None,
) -> None:
    """`reservoir` asks for an electrolytic on its output.
    `lower` adds what goes under an LM317's ADJ pin, given its net, in place of a resistor."""
    block, volts = parent.begin(name, _PLACES), duty.output.volts
    made = cooled(duty)
    if made is None:
        burnt, most = duty.amps * (duty.supply.high - volts), semiconductors.regulator_watts(duty.ambient, True)
        raise Infeasible(
            "supply",
            f"dropping {duty.supply.high:.3g} V to {volts:g} V burns {burnt:.1f} W; a heat sink sheds {most:.1f} W",
        )
    if ohms := made.dropper_ohms:
        dropped = f"{out}_IN"
        block.draft.rails[dropped] = made.amps
        block.fixed("dropper", ohms, source, dropped, (1 + DROPPER_TOLERANCE) * made.amps**2 * ohms, heavy=True)
        block.explain("The resistor before the regulator takes some of its heat.", "A TO-220 alone sheds about 1.5 W.")
        source = dropped
    adjust = GROUND if duty.output.fixed else block.name("adjust")
    role = block.part("ic", made.part, {"VI": source, "VO": out, "ADJ": adjust}, Mounting(heavy=True, watts=made.watts))
    bypass = passives.ceramic(330e-9 if duty.output.fixed else 100e-9, duty.surge, block.style)  # as the sheets ask
    block.between("input_bypass", bypass, source, GROUND, Mounting((role, "VI"), heavy=True))
    if duty.output.fixed:
        _bleed(block, out, duty.output.range, made.device.min_load - duty.least_amps)
    else:
        block.fixed("upper", UPPER_OHMS, out, adjust)
        if lower:
            lower(block, adjust)
        else:
            leg = size_lower(block.stock, volts)
            block.resistance(
                "lower", leg, adjust, GROUND, (duty.output.range.high - Regulator.reference) ** 2 / leg.ohms
            )
        block.run("adjust", adjust)
    if reservoir:
        part = passives.electrolytic(10e-6, duty.output.range.high, block.style)
        block.between("output_bypass", part, out, GROUND, Mounting((role, "VO"), heavy=True))
    block.run("input", source)
    block.run("output", out)
    block.draft.rails[out] = made.amps
    sink = " It needs its heat sink." if made.device.heat_sink else ""
    block.caption(f"{out} is {volts:.3g} V; its regulator sheds up to {made.watts:.1f} W.{sink}")


def _bleed(block: Block, out: str, volts: Volts, amps: float) -> None:
    """A 78xx's voltage is specified only from some least load."""
    if amps > 0:
        most = 0.98 * volts.low / amps
        ohms = block.stock.free(most / 2, most, most)
        block.fixed("bleed", ohms, out, GROUND, volts.high**2 / ohms, heavy=True)
