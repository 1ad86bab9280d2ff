"""A peak detector in which a PNP follower's drop cancels most of the diode's."""

import math
from dataclasses import replace

from dotbar_kicad.blocks.detectors import front
from dotbar_kicad.blocks.detectors.duty import Duty
from dotbar_kicad.blocks.detectors.errors import excuse_lowest
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.design.meter import Adjustment
from dotbar_kicad.design.netlist import GROUND, Mounting
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.devices import THERMAL_VOLTAGE, Transistor
from dotbar_kicad.parts.semiconductors import SMALL_DIODE

HOLD_OHMS, HOLD_FARADS = 1e6, 470e-9
ZERO_OHMS, ZERO_SETTING = 10e3, 0.35
EMITTER_AMPS, BASE_VOLTS = 0.5e-3, 0.65
MISMATCH = 0.1  # volts
SHIFT_ERROR = 0.02  # of the first LED's level, from the load's bias current
_SINE = [math.sin(2 * math.pi * (k + 0.5) / 720) for k in range(720)]
_PLACES: Places = {
    "follower": At(2, 0),
    "emitter": At(5, -9),
    "diode": At(11, -4, "right"),
    "capacitor": At(17, -2),
    "decay": At(23, -2),
    "held": Run((14, -4), (30, -4)),
    "bias": At(-20, -12, "right"),
    "zero": At(-24, -10, "up", "x"),
    "out": At(27, -4),
}


@frozen
class Follower:
    emitter_ohms: float
    stretch: float  # of the wave at its base
    shift: float  # volts by which that wave is lowered


def size_follower(duty: Duty, above: float, ohms: float, device: Transistor) -> Follower:
    """Gain and shift are fitted at two levels, which shares the diode's curvature between the ends."""
    levels = (1.2 * duty.lowest, 0.7 * duty.output)
    surplus = [_surplus(level, (above - level - BASE_VOLTS) / ohms, device) for level in levels]
    stretch = 1 + (surplus[0] - surplus[1]) / (levels[1] - levels[0])
    return Follower(ohms, stretch, surplus[0] + (stretch - 1) * levels[0])


def _surplus(peak: float, emitter_amps: float, device: Transistor) -> float:
    """The shift that the base needs for a sine to be held at its peak."""
    slope = SMALL_DIODE.emission * THERMAL_VOLTAGE
    conducting = sum(math.exp(peak * (phase - 1) / slope) for phase in _SINE) / len(_SINE)
    crest_amps = (peak / HOLD_OHMS + SMALL_DIODE.saturation) / conducting
    diode = slope * math.log(crest_amps / SMALL_DIODE.saturation)
    return THERMAL_VOLTAGE * math.log(max(emitter_amps - crest_amps, 1e-5) / device.saturation) - diode


def transistor_detector(signal: Signal, duty: Duty, top: str) -> Signal:
    plan, stock = signal.block.plan, signal.block.stock
    if len(plan.scale.stages) > 1:
        raise Infeasible(
            "detector", "its two junctions cancel only within about 0.1 V, which is good for one driver's range"
        )
    part, above = semiconductors.transistor(False, signal.block.style), plan.power.headroom.above
    assert isinstance(part.device, Transistor)
    sized = size_follower(duty, above, stock.near((above - duty.output - BASE_VOLTS) / EMITTER_AMPS, 0.1), part.device)
    gain = sized.stretch * duty.output / duty.peak
    front.require_gain(signal, gain)
    amplifier = front.size_preamplifier(gain, duty.output, signal.ohms, 0.0, stock)
    signal, minus = front.preamplifier(front.coupled(signal, "coupling", duty), amplifier, signal.block.common)
    block = signal.block.begin("transistor", _PLACES)
    _bias(block, top, minus, amplifier.feedback.ohms * plan.ladders.top / sized.shift)
    emitter, held = block.name("emitter"), block.name("held")
    block.run("held", held)
    block.part("follower", part, {"B": signal.net, "E": emitter, "C": block.negative})
    block.fixed("emitter", sized.emitter_ohms, block.positive, emitter)
    block.between("diode", semiconductors.signal_diode(block.style), emitter, held)
    block.between("capacitor", passives.film(HOLD_FARADS, duty.output), held, GROUND)
    block.fixed("decay", HOLD_OHMS, held, block.common)
    block.explain(
        f"The follower's drop cancels the diode's, but for {sized.shift:.2f} V, which the bias resistor takes away.",
        "This detector is good for one driver's range.",
    )
    errors = [MISMATCH / (duty.output * mark.level / plan.scale.end) for mark in plan.scale.marks]
    why = f"This detector leans on two junctions that match only within about {MISMATCH:g} V"
    excuse_lowest(block, errors, why, "Trimming takes away most of that, but it drifts. `peak` has no such error.")
    level = Signal(held, signal.block.using(_PLACES).at("out"), gain_error=amplifier.gain / gain, filtered=True)
    return replace(level, most_bias=SHIFT_ERROR * duty.lowest / HOLD_OHMS)


def _bias(block: Block, top: str, minus: str, ohms: float) -> None:
    """Shifts the amplifier's output down as `ohms` from the ladder's top would; a trimmer gives none to treble that."""
    block.canvas.labelled.append(top)
    if block.plan.recipe.trim == "none":
        block.resistance("bias", block.stock.resistance(ohms, front.GAIN_WITHIN), top, minus)
        return
    wiper, ohms = block.name("wiper"), ZERO_SETTING * (ohms - (1 - ZERO_SETTING) * ZERO_OHMS)
    block.resistance("bias", block.stock.resistance(ohms, front.GAIN_WITHIN), wiper, minus)
    trimmer, nets = passives.trimmer(ZERO_OHMS, ZERO_SETTING, block.style), {"1": block.common, "2": wiper, "3": top}
    role = block.part("zero", trimmer, nets, Mounting(legend=("ZERO",)))
    block.draft.adjustments.append(Adjustment(role, block.channel, 0, "the junctions' mismatch"))
