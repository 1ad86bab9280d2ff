"""A signal on its way to the drivers, and the passive stages that it passes. Each is drawn along y = 0."""

from dataclasses import replace
from itertools import pairwise

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.pack import input_resistance, size_input
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.stock import Resistance, Stock, Trim, parallel
from dotbar_kicad.design import packs
from dotbar_kicad.design.plan import Plan
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.devices import Resistor
from dotbar_kicad.parts.opamps import catalogue
from dotbar_kicad.parts.preferred import at_least, at_most
from dotbar_kicad.units import quantity, ratio

GUARD_OHMS = 39e3  # lets pin 5 survive ±100 V
GUARD_VOLTS = 100.0
PULL_DOWN, LEAST_PULL_DOWN = 1e6, 10e3
CMOS_BIAS = 1e-9
BIPOLAR_BIAS = max(opamp.bias for opamp in catalogue())

_GUARD: Places = {"pull_down": At(2, 2), "wire": Run((-6, 0), (6, 0)), "series": At(6, 0, "right"), "out": At(11, 0)}
_CLAMP: Places = {"upper": At(2, -2, "up"), "lower": At(4, 5, "up"), "wire": Run((-2, 0), (9, 0)), "out": At(9, 0)}
_DIVIDER: Places = {
    "upper": At(0, 0, "right"),
    "lower": At(9, 0),
    "wire": Run((7, 0), (15, 0)),
    "gain": At(4, 3),
    "out": At(15, 0),
}


@frozen
class SummingNode:
    """An amplifier's − input. A current into it lowers the output by that much times `feedback_ohms`."""

    net: str
    feedback_ohms: float


@frozen
class Signal:
    net: str
    block: Block  # its origin is where the wire has got to
    ohms: float = 0.0  # behind it
    exposed: bool = False  # straight from the connector
    gain_error: float = 1.0  # what rounded values have made of the planned gain; the ladders follow it
    most_bias: float = 1.0  # amps that one stage may draw without moving it for the others
    filtered: bool = False  # a capacitor holds it, so `ohms` is for DC only
    summing: SummingNode | None = None  # of the amplifier that gives it

    @property
    def pack(self) -> float:
        """The dangerous volts that it may reach, or zero."""
        return packs.pack_volts(self.block.plan.recipe) * self.exposed

    def past(self, stage: Block, place: str = "out") -> "Signal":
        """The same signal, its wire having got to one of a stage's places."""
        return replace(self, block=replace(self.block, origin=stage.at(place).origin))

    def through(self, stage: Block, net: str, ohms: float = 0.0, gain_error: float = 1.0) -> "Signal":
        """What a stage makes of it, at the stage's place `out`."""
        return Signal(net, self.past(stage).block, ohms, False, self.gain_error * gain_error)


@frozen
class Divider:
    upper: Resistance
    lower: Resistance
    behind: float  # the source's ohms

    @property
    def gain(self) -> float:
        return self.lower.ohms / (self.behind + self.upper.ohms + self.lower.ohms)

    @property
    def ohms(self) -> float:
        return parallel(self.behind + self.upper.ohms, self.lower.ohms)


def size_divider(
    stock: Stock,
    gain: float,
    within: float,
    low: float,
    high: float,
    trim: Trim | None = None,
    behind: float = 0.0,
    pack: float = 0.0,
) -> Divider:
    """The upper resistor is from `low` to `high`. `trim`'s bounds are gains."""
    trim = trim and trim.mapped(lambda each: each / (1 - each))
    return Divider(*size_input(stock, pack, low, high, gain / (1 - gain), within / (1 - gain), trim, behind), behind)


def needs_guard(signal: Signal) -> bool:
    return signal.exposed and signal.block.plan.guarded


def feed_ohms(block: Block) -> float:
    """Low enough that the drivers' bias currents together move no threshold."""
    plan = block.plan
    first = plan.ladders.windows[0].high * plan.scale.first_tap
    ohms = min(10e3, min(1e-3, 0.004 * first) / plan.scale.bias.nominal)
    if plan.scale.in_decibels:
        return ohms
    return min(ohms, 0.15 * (plan.ladders.top - plan.ladders.foot) / plan.scale.steps / plan.scale.bias.high)


def open_volts(plan: Plan) -> float:
    """The most that an open input may rise to, and light no LED."""
    levels = (abs(mark.level) for mark in plan.scale.marks if abs(mark.level) > 1e-9)
    nearest = min(levels, default=abs(plan.scale.end - plan.scale.start))
    return 0.8 * nearest * abs((plan.source.end - plan.source.start) / (plan.scale.end - plan.scale.start))


def buffers_pin_5(plan: Plan) -> bool:
    """Whether a dB scale starts so low that no pull-down of a decent value could take one driver's bias current."""
    return plan.recipe.scale != "linear" and open_volts(plan) < LEAST_PULL_DOWN * plan.scale.stages[0].bias.high


def size_pull_down(plan: Plan, source_ohms: float) -> float:
    """Low enough that the largest bias currents light no LED while the input is open, unless that loads the source."""
    source, scale, first = plan.source, plan.scale, open_volts(plan)
    pairs = zip(plan.ladders.windows, scale.stages, strict=True)
    if plan.recipe.scale == "linear":
        unamplified = len(scale.stages) * (plan.ladders.top <= 1.001 * source.end)
    else:
        unamplified = sum(window.high <= 1.001 * source.end * stage.full_scale for window, stage in pairs)
        unamplified *= not buffers_pin_5(plan)
    # For less than 0.1 V, offset alone rules out an op-amp with a bipolar input.
    bias = unamplified * scale.stages[-1].bias.high + (
        BIPOLAR_BIAS if first >= 0.08 and unamplified < len(scale.stages) else CMOS_BIAS
    )
    bias += plan.needs.signal_bias * bool(unamplified)
    loading = 300 if plan.ladders.fixed_top else 20  # other ladders follow what it takes of the signal
    least = max(LEAST_PULL_DOWN, loading * source_ohms)
    return min(
        max(at_most(min(first / bias, plan.needs.most_pull_down or PULL_DOWN, PULL_DOWN), "E6"), at_least(least, "E6")),
        10e6,
    )


def pull_down(signal: Signal) -> Signal:
    """Darkens an open input, unless a shunt does, or another branch of a cascade has seen to it."""
    block, plan = signal.block.begin("guard", _GUARD), signal.block.plan
    if not signal.exposed:
        return signal
    block.run("wire", signal.net)
    across = (each for each in block.draft.components.values() if {*each.nets.values()} == {signal.net, block.common})
    needless = plan.scale.stimulus.kind == "current" or plan.recipe.supply.from_input
    if needless or any(isinstance(each.device, Resistor) for each in across):
        return signal
    ohms = size_pull_down(plan, signal.ohms)
    volts = GUARD_VOLTS if needs_guard(signal) else plan.source.end
    block.fixed("pull_down", ohms, signal.net, block.common, volts**2 / ohms)
    block.explain(
        "The pull-down keeps the display at rest while the input is open.",
        f"Up to {quantity(plan.scale.bias.high, 'A')} flows out of the drivers' inputs.",
    )
    kept = ohms / (ohms + signal.ohms)
    return replace(signal, ohms=signal.ohms * kept, gain_error=signal.gain_error * kept)


def unguarded(signal: Signal) -> Signal:
    """For an input that goes to nothing but pin 5, which survives ±35 V with no resistor."""
    return pull_down(signal).past(signal.block.using(_GUARD), "series") if signal.exposed else signal


def series_resistor(signal: Signal) -> Signal:
    """Limits the current of an overload."""
    if not signal.exposed:
        return signal
    signal, block = pull_down(signal), signal.block.begin("guard", _GUARD)
    net, guarded = block.name("guarded"), needs_guard(signal)
    ohms = GUARD_OHMS if guarded else block.stock.free(feed_ohms(block) / 2, feed_ohms(block))
    block.fixed("series", ohms, signal.net, net, GUARD_VOLTS**2 / ohms * guarded)
    block.explain(
        f"The {quantity(ohms, 'Ω')} in series with the input limits the current of an overload.",
        "Pin 5 survives ±35 V, or ±100 V behind 39 kΩ. An op-amp's or a comparator's input stands less.",
    )
    return replace(signal.through(block, net, signal.ohms + ohms), most_bias=signal.most_bias)


def clamps(signal: Signal) -> Signal:
    """An op-amp's input is not as tough as pin 5."""
    block, plan = signal.block.begin("clamp", _CLAMP), signal.block.plan
    span = abs(plan.scale.end - plan.scale.start)
    finest = min((abs(b.level - a.level) for a, b in pairwise(plan.scale.marks)), default=span) / span
    finest *= min(abs(plan.source.end - plan.source.start), plan.ladders.top)
    if (leak := semiconductors.SMALL_DIODE.saturation * signal.ohms) > 0.04 * finest:
        raise Infeasible(
            "protection", f"the clamp diodes' leakage adds {quantity(leak, 'V')} to a step of {quantity(finest, 'V')}"
        )
    diode = semiconductors.signal_diode(block.style)
    block.between("upper", diode, signal.net, block.positive)
    block.between("lower", diode, block.negative, signal.net)
    block.run("wire", signal.net)
    block.explain("The diodes hold the op-amp's input within its rails.", "An overload's current goes to the supply.")
    return signal.past(block)


def divider(signal: Signal, gain: float, within: float, trim: Trim | None = None) -> Signal:
    """`trim`'s bounds are gains."""
    block, source = signal.block.begin("divider", _DIVIDER), signal.block.plan.source
    # It must spare the source, and yet be stiff enough for the bias currents that it feeds.
    least = max(LEAST_PULL_DOWN * (1 - gain), 8 * signal.ohms, GUARD_OHMS * needs_guard(signal))
    most = max(1.25 * feed_ohms(block) / gain, 1.6 * least)
    trim = trim and replace(trim, stage_input=signal.net)
    made = size_divider(block.stock, gain, within, max(least, most / 2.5), most, trim, signal.ohms, signal.pack)
    net = block.name("divided")
    volts = GUARD_VOLTS if needs_guard(signal) else max(abs(source.end), abs(source.start))
    input_resistance(block, "upper", made.upper, signal.net, net, signal.pack, volts)
    block.resistance("lower", made.lower, net, block.common)
    block.run("wire", net)
    block.write("gain", f"Gain {ratio(made.gain)}")
    block.explain(
        f"The divider passes {ratio(made.gain)} of its input, to bring it within the ladder.",
        "Pins 4 to 7 stay 1.5 V under V+, and a ladder on pin 7 adds to the LED current.",
    )
    return signal.through(block, net, made.ohms, made.gain / gain)
