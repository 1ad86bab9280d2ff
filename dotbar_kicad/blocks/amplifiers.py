"""Op-amp stages for DC. Each takes its input at (0, 0)."""

from dataclasses import replace

from dotbar_kicad.blocks.draft import Block, Feedback
from dotbar_kicad.blocks.pack import input_resistance, size_input
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import GUARD_VOLTS, Signal, SummingNode
from dotbar_kicad.blocks.stock import Resistance, Stock, Trim, parallel
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.units import ratio

FEEDBACK_OHMS = 47e3
LOWEST_SHARE = 0.45  # of the feedback resistance asked for, to which the search for a pair of values may go
LOW_GAIN = 3  # above it a loop is slow enough as it is, and more current would only rule out weak op-amps
STEADY_OHMS, STEADY_AMPS = 2e3, 0.4e-3  # at the − input, and the current that the loop may take for that
MOST_OHMS = 100e3  # to the common: more picks up hum
SHIFTING_OHMS = 200e3  # in all, around a stage that hangs on a ladder's top: on pin 7 less would add LED current
PULL_DOWN = 4.7e3

_FOLLOWER: Places = {"amp": At(9, 1, mirror="y"), "loop": Run((2, 5), (10, 5)), "out": At(12, 1)}
_GAIN: Places = {
    "amp": At(10, 1, mirror="y"),
    "amp_compensation": At(5, 5),
    "lower": At(2, 9),
    "feedback": At(3, 9, "right"),
    "minus": Run((2, 2), (2, 10)),
    "output": Run((10, 1), (14, 1)),
    "gain": At(10, 12),
    "trimmed_gain": At(10, 14),
    "out": At(14, 1),
}
_EXPANDER: Places = {**_GAIN, "pedestal": At(-7, 9, "right"), "lower": At(2, 10)}
_BEFORE_EXPANDER: Places = {"expander": At(11, 0)}
_INVERTER: Places = {
    "input": At(0, 0, "right"),
    "feedback": At(11, -8, "right"),
    "amp": At(19, 1),
    "amp_compensation": At(14, -4),
    "minus": Run((10, -8), (10, 0)),
    "output": Run((19, 1), (22, 1)),
    "out": At(22, 1),
}
_PULL_DOWN: Places = {"pull_down": At(3, 2), "out": At(7, 0)}


@frozen
class Gain:
    lower: Resistance
    feedback: Resistance

    @property
    def gain(self) -> float:
        return 1 + self.feedback.ohms / self.lower.ohms


@frozen
class Expander:
    pedestal: Resistance  # from the ladder's top
    feedback: Resistance
    lower: Resistance | None  # to the common

    @property
    def lift(self) -> float:
        return self.feedback.ohms / self.pedestal.ohms

    @property
    def boost(self) -> float:
        return self.feedback.ohms / self.lower.ohms if self.lower else 0.0


def size_gain(stock: Stock, gain: float, within: float, trim: Trim | None, feedback_ohms: float) -> Gain:
    """`trim`'s bounds are gains."""
    most = min(feedback_ohms / (gain - 1), MOST_OHMS)
    trim = trim and trim.mapped(lambda each: each - 1)
    return Gain(*stock.ratio(LOWEST_SHARE * most, 1.2 * most, gain - 1, within * gain / (gain - 1), trim))


def steady_feedback(gain: float, volts: float, most_ohms: float) -> float:
    """For an amplifier that gives `volts`. At a low gain, low resistors spare a fast op-amp its capacitor."""
    if gain > LOW_GAIN:
        return most_ohms
    return min(most_ohms, max(STEADY_OHMS * gain, volts * (1 - 1 / gain) / STEADY_AMPS))


def size_expander(stock: Stock, lift: float, boost: float, within: float, trim: Trim | None) -> Expander:
    """`trim`'s bounds are fractions of the lift."""
    most = SHIFTING_OHMS * (lift + boost) / (1 + lift + boost) / lift
    pedestal, feedback = stock.ratio(
        0.7 * most, 1.4 * most, lift, within, trim and trim.mapped(lambda each: each * lift)
    )
    lower = stock.having(pedestal, feedback).resistance(feedback.ohms / boost, within) if boost else None
    return Expander(pedestal, feedback, lower)


def follower(signal: Signal, need: OpAmpRequirements, name: str = "buffer", out: str | None = None) -> Signal:
    block = signal.block.begin(name, _FOLLOWER)
    out = out or block.name("buffered")
    block.opamp("amp", signal.net, out, out, replace(need, source_ohms=signal.ohms, bias=signal.most_bias))
    block.run("loop", out)
    return signal.through(block, out)


def non_inverting(
    signal: Signal,
    gain: float,
    need: OpAmpRequirements,
    within: float,
    trim: Trim | None = None,
    out: str | None = None,
    feedback_ohms: float = FEEDBACK_OHMS,
) -> Signal:
    """`trim`'s bounds are gains."""
    block = signal.block.begin("gain", _GAIN)
    made = size_gain(block.stock, gain, within, trim and replace(trim, stage_input=signal.net), feedback_ohms)
    minus, out = block.name("minus"), out or block.name("amplified")
    block.resistance("lower", made.lower, minus, block.common)
    block.resistance("feedback", made.feedback, minus, out)
    loop_amps = need.outputs[1] / (made.feedback.ohms + made.lower.ohms)
    _amplifier(block, signal, replace(need, amps=need.amps + loop_amps), out, made.feedback.ohms, made.lower.ohms)
    block.write("trimmed_gain" if trim else "gain", f"Gain {ratio(made.gain)}")
    amplified = signal.through(block, out, gain_error=made.gain / gain)
    return replace(amplified, summing=SummingNode(minus, made.feedback.ohms))


def expander(signal: Signal, lift: float, boost: float, top: str, need: OpAmpRequirements, trim: Trim | None) -> Signal:
    """Gives input × (1 + lift + boost) − top × lift. With no boost it turns about the top of the scale."""
    block = signal.block.using(_BEFORE_EXPANDER).begin("expander", _EXPANDER)
    # Its ratios act on the span alone, and not on the whole level.
    within = block.plan.within * max(1 + lift, 1)
    made = size_expander(block.stock, lift, boost, within, trim and replace(trim, stage_input=signal.net))
    minus, out = block.name("minus"), block.name("amplified")
    block.resistance("pedestal", made.pedestal, top, minus)
    block.hang_on(top, made.pedestal.ohms)
    block.resistance("feedback", made.feedback, minus, out)
    if made.lower:
        block.resistance("lower", made.lower, minus, block.common)
    _amplifier(block, signal, need, out, made.feedback.ohms, made.feedback.ohms / (lift + boost))
    block.caption(
        f"The amplifier takes away the bottom of the range and magnifies the rest {1 + lift + boost:.3g} times."
    )
    block.explain(
        "The amplifier subtracts the bottom of the range. Without that, the steps would be too small.",
        "Steps under 50 mV do not work in dot mode, nor under 20 mV in bar mode.",
    )
    error = (1 + made.boost / (1 + made.lift)) / (1 + boost / (1 + lift))
    return _pulled_down(signal.through(block, out, gain_error=error))


def inverter(signal: Signal, gain: float, pivot: str, need: OpAmpRequirements, within: float) -> Signal:
    """Gives pivot − gain × (input − pivot)."""
    block = signal.block.begin("inverter", _INVERTER)
    ideal = SHIFTING_OHMS / (1 + gain)
    into, feedback = size_input(block.stock, signal.pack, 0.6 * ideal, 1.5 * ideal, gain, within, behind=signal.ohms)
    minus, out, before = block.name("minus"), block.name("inverted"), into.ohms + signal.ohms
    source, guarded = block.plan.source, block.plan.guarded
    most = max(abs(source.start), abs(source.end), GUARD_VOLTS * guarded) * signal.exposed
    input_resistance(block, "input", into, signal.net, minus, signal.pack, most)
    block.resistance("feedback", feedback, minus, out)
    need = replace(need, source_ohms=parallel(before, feedback.ohms))
    block.opamp("amp", pivot, minus, out, need, Feedback((feedback.ohms,), before))
    block.run("minus", minus)
    block.run("output", out)
    return replace(_pulled_down(signal.through(block, out)), summing=SummingNode(minus, feedback.ohms))


def _amplifier(block: Block, signal: Signal, need: OpAmpRequirements, out: str, feedback: float, lower: float) -> None:
    minus = block.name("minus")
    need = replace(need, source_ohms=max(signal.ohms, parallel(feedback, lower)), bias=signal.most_bias)
    block.opamp("amp", signal.net, minus, out, need, Feedback((feedback,), lower))
    block.run("minus", minus)
    block.run("output", out)


def _pulled_down(signal: Signal) -> Signal:
    """The feedback sends current into the output, which few op-amps can sink near their lower rail."""
    if signal.block.plan.power.headroom.below:
        return signal
    block = signal.block.begin("output", _PULL_DOWN)
    block.fixed("pull_down", PULL_DOWN, signal.net, block.common)
    return signal.past(block)
