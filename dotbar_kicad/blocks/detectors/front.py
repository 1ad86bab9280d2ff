"""What comes before a rectifier: coupling, clamps, and gain for a faint signal."""

import math
from dataclasses import replace

from dotbar_kicad.blocks.detectors.duty import Duty
from dotbar_kicad.blocks.detectors.errors import HIGHEST_HERTZ
from dotbar_kicad.blocks.draft import Block, Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import GUARD_VOLTS, Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.units import quantity, ratio

COUPLING_FARADS, MOST_COUPLING_VOLTS = 1e-6, 80.0
INPUT_OHMS = 22e3
LEAST_FEEDBACK_OHMS = 5e3  # of one that attenuates: low enough that its loop seldom needs a capacitor
MAX_GAIN = 100
GAIN_WITHIN = 0.012  # the ladders follow what rounding makes of a gain
BANDWIDTH_OVER_TREBLE = 5  # a pole this far over 15 kHz costs 0.17 dB there
OFFSET_ROOM = 0.1  # volts of swing that a preamplifier's offset may take
BIAS = "VBIAS"

_COUPLING = {"capacitor": At(1, 0, "right"), "out": At(7, 0)}
_CLAMP: Places = {"clamp_down": At(0, 2), "clamp_up": At(6, 5, "up"), "node": Run((-1, 0), (10, 0)), "out": At(11, 0)}
_PREAMPLIFIER: Places = {"input": At(0, 0, "right"), "clamp": At(9, 0)}
_PREAMPLIFIER_LOOP = {
    "feedback": At(1, -8, "right"),
    "amp": At(8, 1),
    "amp_compensation": At(4, -4),
    "out": At(11, 1),
}
_BIAS: Places = {"upper": At(0, -5), "lower": At(0, 2), "filter": At(6, 2), "tap": Run((0, 0), (12, 0))}


def coupled(signal: Signal, name: str, duty: Duty) -> Signal:
    block = signal.block.begin(name, _COUPLING)
    volts = max(duty.peak + block.plan.power.chips.high / 2, GUARD_VOLTS * signal.exposed * block.plan.guarded)
    capacitor = passives.film(coupling_farads(duty.hertz), min(volts, MOST_COUPLING_VOLTS))
    block.between("capacitor", capacitor, signal.net, block.name("audio"))
    block.explain("It blocks DC, and passes 40 Hz.", "A source's offset would light the lowest LEDs.")
    return replace(signal, net=block.name("audio"), block=signal.block.using(_COUPLING).at("out"))


def coupling_farads(hertz: float) -> float:
    """More, where a low tone is all that is to be read."""
    return 4.7e-6 if 0 < hertz < 140 else COUPLING_FARADS


def input_watts(signal: Signal, ohms: float) -> float:
    plan = signal.block.plan
    volts = GUARD_VOLTS if plan.guarded else 2 * plan.scale.end
    return volts**2 / ohms if signal.exposed else 0.0


def clamped(signal: Signal, block: Block, node: str, level: str) -> Block:
    """Diodes from a summing node to the `level` that it is held at, if the input is to stand ±100 V. They see no signal
    until the op-amp saturates. A lesser overload needs none: the input resistor leaves the op-amp under a milliamp."""
    if not (signal.exposed and block.plan.guarded):
        return block
    block, diode = block.using(_CLAMP), semiconductors.signal_diode(block.style)
    block.between("clamp_down", diode, node, level)
    block.between("clamp_up", diode, level, node)
    block.run("node", node)
    return block.at("out")


@frozen
class Preamplifier:
    input: Resistance
    feedback: Resistance
    gain: float
    need: OpAmpRequirements
    unplugged: bool = False  # it is made stable as a follower, which is what it is with nothing on its input


def size_preamplifier(gain: float, swing: float, source_ohms: float, level: float, stock: Stock) -> Preamplifier:
    """It swings that far each way from `level`."""
    least = max(INPUT_OHMS, LEAST_FEEDBACK_OHMS / gain, 5 * source_ohms)
    into, feedback = stock.ratio(least / 1.3, least * 1.3, gain, GAIN_WITHIN, behind=source_ohms)
    need = OpAmpRequirements(
        inputs=(level, level),
        outputs=(level - swing, level + swing),
        offset=OFFSET_ROOM,  # a coupling capacitor leaves it no gain for DC
        source_ohms=feedback.ohms,
        bandwidth=BANDWIDTH_OVER_TREBLE * HIGHEST_HERTZ * (1 + gain),
        slew=2 * math.pi * HIGHEST_HERTZ * swing,
    )
    return Preamplifier(into, feedback, feedback.ohms / (into.ohms + source_ohms), need)


def require_gain(signal: Signal, gain: float) -> None:
    if gain > MAX_GAIN:
        least = quantity(signal.block.plan.recipe.zero_db.volts * gain / MAX_GAIN, "V", 2)
        raise Infeasible(
            "zero_db", f"it needs a gain of {gain:.0f} before the detector, and the most is {MAX_GAIN}, for {least}"
        )


def preamplifier(signal: Signal, sized: Preamplifier, level: str) -> tuple[Signal, str]:
    """Returns its output and its summing node, which it holds at `level`."""
    block = signal.block.begin("preamplifier", _PREAMPLIFIER)
    minus, out = block.name("minus"), block.name("levelled")
    block.resistance("input", sized.input, signal.net, minus, input_watts(signal, sized.input.ohms))
    block = clamped(signal, block.at("clamp"), minus, level).using(_PREAMPLIFIER_LOOP)
    block.resistance("feedback", sized.feedback, minus, out)
    loop = Feedback((sized.feedback.ohms,), sized.input.ohms, least_farads=2.2e-12)  # more would cost treble
    loop = replace(loop, shunt_ohms=1e9) if sized.unplugged else loop
    block.opamp("amp", level, minus, out, sized.need, loop)
    block.explain(
        f"A gain of {ratio(sized.gain)} brings the input to the detector's level.",
        "The rectifier's offset and limited speed affect a faint signal most.",
    )
    return Signal(out, replace(block.at("out"), path=signal.block.path), gain_error=signal.gain_error), minus


def bias(parent: Block) -> str:
    """Half the supply, for the preamplifiers of every channel. It feeds only their + inputs."""
    if not any(BIAS in each.nets.values() for each in parent.draft.components.values()):
        block = parent.panel("Preamplifier bias", 2).begin("bias", _BIAS)
        ohms, volts = block.stock.free(47e3, 150e3, 100e3), block.plan.power.chips.high
        block.fixed("upper", ohms, block.positive, BIAS)
        block.fixed("lower", ohms, BIAS, GROUND)
        block.between("filter", passives.electrolytic(10e-6, volts, block.style), BIAS, GROUND)
        block.run("tap", BIAS)
        block.explain(
            f"They hold {BIAS} at half the supply, without its ripple.",
            "On one supply, a preamplifier needs a bias to swing above and below.",
        )
    return BIAS
