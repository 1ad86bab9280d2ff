"""Detectors with room below the signal common: on split supplies, or on a mid-rail.

Every stage inverts, with its + input on the common. Twice a half-wave rectifier's output, added to the signal, is the
full wave; the stage that adds them also holds its peaks or smooths it.
"""

import math
from dataclasses import replace
from functools import partial

from dotbar_kicad.blocks.detectors import errors, front
from dotbar_kicad.blocks.detectors.duty import DIODE_VOLTS, Duty
from dotbar_kicad.blocks.detectors.errors import HIGHEST_HERTZ, Stage, diode_volts
from dotbar_kicad.blocks.detectors.front import GAIN_WITHIN, INPUT_OHMS, Preamplifier, input_watts
from dotbar_kicad.blocks.detectors.summers import DIODE_OHMS, Summer, size_summer, summer
from dotbar_kicad.blocks.draft import Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance, Stock, parallel
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.opamps import OpAmpRequirements, Shelf
from dotbar_kicad.parts.semiconductors import SMALL_DIODE

LEAST_FEEDBACK = 15e3
MOST_GAIN = 4  # of the rectifier: more leaves its op-amp too little speed
LEAST_GAIN = 0.4  # before a holder: with less, its summing node's resistance is too high for a steady loop
SWINGS = (1.0, 0.6, 0.35)  # of what a rail-to-rail op-amp has room for
PREAMPLIFIER_PARTS = 3  # besides its op-amp
BALANCE = 0.008  # between the two halves of the wave, which differ by twice this
_INPUT: Places = {"input": At(1, 0, "right"), "clamp": At(10, 0)}
_DIRECT: Places = {"direct": At(0, 0, "right"), "clamp": At(9, 0)}
_RECTIFIER: Places = {
    "direct": At(8, -13, "right"),
    "feedback": At(8, -9, "right"),
    "minus": Run((6, -9), (6, 0)),
    "catch": At(12, -4, "left"),
    "amp": At(13, 1),
    "amp_compensation": At(1, 4),
    "pass": At(18, 1, "left"),
    "summing": At(20, 1, "right"),
    "out": At(29, 1),
}


@frozen
class HalfWave:
    input: Resistance
    feedback: Resistance
    summing: Resistance

    @property
    def gain(self) -> float:
        return self.feedback.ohms / self.input.ohms


@frozen
class Rectifier:
    """Currents into a summing node, whose sum is the rectified signal over `ohms`."""

    direct: Resistance | None
    half: HalfWave | None
    full_wave: bool

    @property
    def ohms(self) -> float:
        if self.half:  # the halves differ a little if its path is not quite twice the direct one; this is their mean
            return (1 + self.full_wave) * self.half.summing.ohms / self.half.gain
        assert self.direct
        return self.direct.ohms

    @property
    def siemens(self) -> float:
        """Of all that feeds the node, on average."""
        direct, half = 1 / self.direct.ohms if self.direct else 0.0, self.half
        return direct + ((1 / half.summing.ohms + 1 / (half.summing.ohms + half.feedback.ohms)) / 2 if half else 0)

    def stage(self, duty: Duty, feedback_ohms: float) -> Stage:
        half = self.half
        assert half
        swing = half.gain * duty.peak
        need = OpAmpRequirements(
            outputs=(-duty.response.overload * swing - DIODE_VOLTS, DIODE_VOLTS),
            source_ohms=parallel(half.input.ohms, half.feedback.ohms),
            slew=2 * math.pi * HIGHEST_HERTZ * swing,
        )
        onward = feedback_ohms / half.summing.ohms
        if duty.response.attack:  # it has crossed its gap by the crest
            return Stage(need, onward * (1 + half.gain))
        gap = 2 * diode_volts(duty.peak * duty.lowest / duty.output / half.input.ohms)
        return Stage(
            need, onward * (1 + half.gain / 2), gap, drive=duty.peak / duty.output * half.gain / (1 + half.gain)
        )


def size_rectifier(duty: Duty, ohms: float, stock: Stock) -> Rectifier:
    response, gain = duty.response, 0.9 * duty.most_peak / duty.peak  # rounding may add a tenth
    if response.attack and not response.full_wave:  # the holder's own diode rectifies
        return Rectifier(stock.resistance(ohms, GAIN_WITHIN), None, False)
    direct, weight = stock.resistance(ohms, GAIN_WITHIN) if response.full_wave else None, 1 + response.full_wave
    ohms = direct.ohms if direct else ohms
    summing = stock.near(ohms * gain / weight, 0.09)
    gain = weight * summing / ohms
    least = max(INPUT_OHMS, LEAST_FEEDBACK / gain)
    into, feedback = stock.ratio(least / 1.2, least * 1.4, gain, BALANCE)
    return Rectifier(direct, HalfWave(into, feedback, Resistance((summing,))), response.full_wave)


@frozen
class Summing:
    duty: Duty  # at the rectifier
    preamplifier: Preamplifier | None
    rectifier: Rectifier
    summer: Summer

    @property
    def stages(self) -> list[Stage]:
        rectifying = [self.rectifier.stage(self.duty, self.summer.feedback.ohms)] if self.rectifier.half else []
        return [self.summer.stage(self.duty), *rectifying]

    @property
    def needs(self) -> tuple[OpAmpRequirements, ...]:
        return errors.requirements(self.duty, self.stages)

    def error(self, shelf: Shelf, volts: float) -> float:
        """Of a reading, with the op-amps that it would get."""
        half, opamps = self.rectifier.half, [shelf.cheapest([need])[1] for need in self.needs]
        # What the diode that is off leaks is lost from the current of the one that is on.
        leak = (
            SMALL_DIODE.saturation * half.feedback.ohms * self.summer.feedback.ohms / half.summing.ohms if half else 0
        )
        return errors.error(self.stages, opamps, leak, volts)

    def cost(self, shelf: Shelf) -> float:
        needs = (*self.needs, *([self.preamplifier.need] if self.preamplifier else []))
        return sum(shelf.cheapest([need])[0] for need in needs) + PREAMPLIFIER_PARTS * bool(self.preamplifier)


def size_summing(duty: Duty, source_ohms: float, stock: Stock) -> Summing:
    gain, preamplifier = duty.most_peak / duty.peak, None
    if source_ohms or gain > MOST_GAIN or (gain < LEAST_GAIN and duty.response.attack):
        preamplifier = front.size_preamplifier(gain, duty.most_peak * duty.response.overload, source_ohms, 0.0, stock)
        duty = replace(duty, peak=duty.peak * preamplifier.gain)
    adding = size_summer(duty, lambda ohms: size_rectifier(duty, ohms, stock).siemens, stock)
    return Summing(duty, preamplifier, size_rectifier(duty, adding.input_ohms, stock), adding)


def summing_detector(signal: Signal, duty: Duty) -> Signal:
    """The more the rectifier swings the less offsets matter, but not every op-amp can swing so far."""
    block, shelf = signal.block, signal.block.plan.shelf
    duties = [replace(duty, most_peak=share * duty.most_peak) for share in SWINGS]
    front.require_gain(signal, duty.most_peak / duty.peak)
    sized = min((size_summing(each, signal.ohms, block.stock) for each in duties), key=lambda each: each.cost(shelf))
    errors.own_up(block, duty, partial(sized.error, shelf))
    signal = front.coupled(signal, "coupling", duty)
    if sized.preamplifier:
        signal = front.preamplifier(signal, sized.preamplifier, block.common)[0]
        signal = front.coupled(signal, "second_coupling", sized.duty)
    needs = sized.needs
    output = summer(_rectifier(signal, sized.rectifier, needs[-1]), sized.summer, duty, needs[0])
    return replace(output, gain_error=sized.summer.reading * sized.duty.peak / sized.rectifier.ohms / duty.output)


def _rectifier(signal: Signal, sized: Rectifier, need: OpAmpRequirements) -> Signal:
    """Returns the summing node."""
    half = sized.half
    block = signal.block.begin("rectifier", _INPUT if half else _DIRECT)
    minus, out, halved, node = (block.name(leaf) for leaf in ("minus", "out", "half", "sum"))
    if half:
        block.resistance("input", half.input, signal.net, minus, input_watts(signal, half.input.ohms))
        block = front.clamped(signal, block.at("clamp"), minus, block.common).using(_RECTIFIER)
    if sized.direct:
        block.resistance("direct", sized.direct, signal.net, node, input_watts(signal, sized.direct.ohms))
    if not half:
        block = front.clamped(signal, block.at("clamp"), node, block.common)
        block.explain("It sets the detector's gain and the input resistance.", "The input is over 10 kΩ.")
        return Signal(node, replace(block, path=signal.block.path))
    diode = semiconductors.signal_diode(block.style)
    block.resistance("feedback", half.feedback, minus, halved)
    block.between("catch", diode, out, minus)
    block.between("pass", diode, halved, out)
    block.resistance("summing", half.summing, halved, node)
    block.run("minus", minus)
    loop = Feedback((half.feedback.ohms, *DIODE_OHMS), half.input.ohms, farads=SMALL_DIODE.farads, rectifies=True)
    block.opamp("amp", block.common, minus, out, need, loop)
    block.explain(
        f"A precision {'full' if sized.full_wave else 'half'}-wave rectifier: the op-amp hides the diodes' drop.",
        "A plain diode's drop would keep the lowest LEDs dark.",
    )
    return Signal(node, replace(block.at("out"), path=signal.block.path))
