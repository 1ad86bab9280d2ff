"""Hysteresis for a bar: each LED that lights lifts the signal a little, so it must fall further to go out."""

from collections.abc import Sequence

from dotbar_kicad.blocks.draft import Block, Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.plan import Scale, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.plugs.plug import OptionPlug
from dotbar_kicad.plugs.traits import Conflict, Trait
from dotbar_kicad.recipe import values
from dotbar_kicad.recipe.kinds import PlugKey, scalar, switchable
from dotbar_kicad.recipe.model import Recipe

LEAST, MOST = 0.05, 0.3  # of a step
SERIES_OHMS = 10e3
SENSE_VOLTS = 0.4  # lost in the LED rail to sense its current
HIGHEST_TOP = 2.3  # the lift comes from the LED rail, which may be low
_MIXER: Places = {
    "series": At(0, 0, "right"),
    "upper": At(9, -8),
    "lower": At(12, 0),
    "wire": Run((7, 0), (18, 0)),
    "out": At(18, 0),
}
_MIRROR: Places = {
    "sense": At(0, -5),
    "scale": At(20, -13),
    "amp": At(14, -1),
    "amp_compensation": At(10, -6),
    "pnp": At(17, -1),
    "anodes": Run((0, 0), (8, 0)),
    "rail": Run((0, -13), (20, -13)),
}
HYSTERESIS = PlugKey[float | None](
    "hysteresis",
    switchable(scalar(values.fraction_of_step), None),
    "0.25 step",
    "Against flicker at a threshold, in step or % of one.",
    default=None,
)


class Hysteresis(OptionPlug):
    keys = (HYSTERESIS,)
    conflicts = (
        Conflict((Trait.COMPARATORS,), "each comparator has a little hysteresis of its own"),
        Conflict(
            (Trait.DOT, Trait.SWITCH, Trait.DECIBELS, Trait.CHAIN, Trait.SHUNTED, Trait.SWITCHED, Trait.STRING),
            "it is fed back from the current of one driver's linear bar",
        ),
        Conflict((Trait.VARYING_CURRENT, Trait.AC_LEDS), "the LED current that it is fed back from must not change"),
        Conflict((Trait.MOVING_SIGNAL,), "the signal would go back and forth across every level"),
    )

    def check_keys(self, recipe: Recipe) -> None:
        if (share := HYSTERESIS.of(recipe)) is not None and not LEAST <= share <= MOST:
            why = "more lets the LED current's spread bend the scale"
            raise Infeasible("hysteresis", f"{share:g} of a step is outside {LEAST:g} to {MOST:g}; {why}")

    def needs(self, recipe: Recipe) -> Needs:
        share = HYSTERESIS.of(recipe) or LEAST
        raised = share / 2  # by calibration, for the spread of the LED current
        # Left open, the mixer would stand at the first LED's threshold, behind this many ohms.
        behind = SERIES_OHMS * (1 - share) / share
        return Needs(
            driven_top=True,
            slack=raised,
            top_swing=raised,
            top_limit=HIGHEST_TOP,
            most_pull_down=3 * behind,
            exact_current=True,
            rail_drop=1.6 * SENSE_VOLTS,
        )

    def on_signal(self, signal: Signal, top: str, rails: Sequence[str]) -> tuple[Signal, Sequence[str]]:
        signal, anodes = _hysteresis(signal, top, rails[0])
        return signal, [anodes]

    def attach(self, channel: ChannelPorts) -> None:
        _prove(channel, HYSTERESIS.of(channel.block.plan.recipe) or 0.0)


@frozen
class HysteresisValues:
    series: Resistance
    upper: Resistance
    lower: Resistance
    sense: float
    scale: Resistance  # which turns the volts on `sense` into the current that lifts the signal
    ohms: float  # at the mixed signal
    lift: float  # volts, for each lit LED


def size_hysteresis(
    stock: Stock, share: float, window: Volts, steps: float, source_ohms: float, led_amps: float
) -> HysteresisValues:
    """The lit LEDs' lifts make up for a weaker signal; a fixed lift stands in for that of the LED about to light."""
    lift = share * (window.high - window.low) / steps
    series = stock.resistance(SERIES_OHMS, 0.1)
    ohms, from_top = (series.ohms + source_ohms) * (1 - share), (share * window.low + lift) / window.high
    upper, lower = (stock.resistance(ohms / part, 0.01) for part in (from_top, share - from_top))
    sense = stock.near(SENSE_VOLTS / (10 * led_amps))
    return HysteresisValues(
        series, upper, lower, sense, stock.resistance(sense * led_amps * ohms / lift, 0.004), ohms, lift
    )


def _steps(scale: Scale) -> float:
    """From one LED to the next, in the whole ladder. Five LEDs or fewer take several of its ten steps each."""
    if len(scale.marks) < 2:
        raise Infeasible("hysteresis", "it is a share of the step between two LEDs, and there is only one", "leds")
    return round((scale.end - scale.start) / (scale.marks[1].level - scale.marks[0].level), 6)


def _hysteresis(signal: Signal, top: str, rail: str) -> tuple[Signal, str]:
    """Returns the signal for the driver, and the rail for the LEDs."""
    block, plan = signal.block.begin("hysteresis", _MIXER), signal.block.plan
    share, net = HYSTERESIS.of(plan.recipe) or 0.0, block.name("mixed")
    window = Volts(plan.ladders.foot * signal.gain_error, plan.ladders.top * signal.gain_error)
    if plan.rail.volts.low < window.high * (1 + plan.ladders.reach) + 2 * SENSE_VOLTS + 0.3:
        low = plan.rail.volts.low
        raise Infeasible(
            "hysteresis", f"the LED rail of {low:.3g} V is too low to lift a signal of {window.high:.3g} V"
        )
    sized = size_hysteresis(block.stock, share, window, _steps(plan.scale), signal.ohms, plan.drive.amps)
    block.resistance("series", sized.series, signal.net, net)
    block.resistance("upper", sized.upper, top, net)
    block.resistance("lower", sized.lower, net, block.common)
    block.run("wire", net)
    block.hang_on(top, sized.upper.ohms)
    anodes = _current_mirror(block.panel("Hysteresis", 9).using(_MIRROR), sized, rail, net)
    block.explain(
        f"Each lit LED lifts the signal by {sized.lift * 1e3:.3g} mV, which is {share:g} of a step.",
        "The drivers have no hysteresis of their own.",
    )
    return signal.through(block, net, sized.ohms), anodes


def _current_mirror(block: Block, sized: HysteresisValues, rail: str, into: str) -> str:
    plan, scale = block.plan, sized.scale.ohms
    anodes = "SENSED" + f"_{block.channel + 1}" * (plan.recipe.channels > 1)
    emitter, base = block.name("emitter"), block.name("base")
    block.fixed("sense", sized.sense, rail, anodes, 1.1 * plan.rail.amps**2 * sized.sense)
    block.resistance("scale", sized.scale, rail, emitter)
    low, high = plan.rail.volts.low, min(plan.rail.volts.high, plan.power.chips.low)
    need = OpAmpRequirements((low - 2 * SENSE_VOLTS, high), (low - 2, high - 0.4), offset=0.001)
    # With few LEDs lit the transistor's emitter is a high resistance.
    block.opamp("amp", anodes, emitter, base, need, Feedback((scale / 10,), scale))
    block.part("pnp", semiconductors.transistor(False, block.style), {"B": base, "E": emitter, "C": into})
    block.run("anodes", anodes)
    block.run("rail", rail)
    block.draft.rails[anodes] = plan.rail.amps
    block.caption("A small copy of the LEDs' current is fed back to the signal.")
    return anodes


def _prove(channel: ChannelPorts, share: float) -> None:
    scale, amps = channel.block.plan.scale, channel.lit_amps
    led = len(scale.marks) // 2
    lit = Measurement("the middle LED", 0.8 * amps, 1.2 * amps, channel.led(led))
    dark = Measurement("the middle LED", 0, 0.1 * amps, channel.led(led))
    band, above, below = share / (1 - share), scale.within_zone(led + 1), scale.within_zone(led, 0.1)
    for when, fraction, after, measurement in (
        ("falling to within the band", 1 - 0.7 * band, above, lit),
        ("rising to the same level", 1 - 0.7 * band, below, dark),
        ("falling past the band", 1 - 1.3 * band, above, dark),
    ):
        channel.block.trial(Trial("hysteresis", when, scale.within_zone(led, fraction), (measurement,), after=after))
