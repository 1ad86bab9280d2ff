"""A full-wave rectifier of one op-amp and one diode, for one supply.

The op-amp inverts the negative half of the wave. For the positive half its output rests at ground, the diode is off,
and the wave passes through the two resistors. So no input goes below ground, but the output takes only a light load.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from dotbar_kicad.blocks.detectors.duty import DIODE_VOLTS, Duty
from dotbar_kicad.blocks.detectors.errors import HIGHEST_HERTZ, Stage, diode_volts
from dotbar_kicad.blocks.detectors.front import input_watts
from dotbar_kicad.blocks.draft import Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal, clamps
from dotbar_kicad.blocks.stock import Resistance, parallel
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.devices import THERMAL_VOLTAGE, OpAmp
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.semiconductors import SMALL_DIODE

OPEN = 1e12
_SINE = np.sin(2 * np.pi * (np.arange(64) + 0.5) / 64)
_ATTENUATOR = {"series": At(0, 0, "right"), "out": At(8, 0)}
_INPUT: Places = {"shunt": At(1, 2), "audio": Run((-1, 0), (5, 0)), "input": At(3, 0, "right"), "guard": At(11, 0)}
_LOOP: Places = {
    "feedback": At(4, -9, "right"),
    "minus": Run((2, -9), (2, 0)),
    "amp": At(10, 1),
    "amp_compensation": At(5, -4),
    "pass": At(12, 1, "right"),
    "folded": Run((17, -9), (17, 1), (19, 1)),
    "out": At(19, 1),
}


@frozen
class Folder:
    series: Resistance | None  # before the coupling capacitor, to attenuate
    shunt: float  # after it. The two halves load it unequally, and this keeps it from charging far
    input: Resistance
    feedback: Resistance
    load: float = OPEN  # to a smoothing capacitor
    has_diode: bool = True  # without one, only the negative half comes out
    clamped: bool = False  # the − input has diodes to the rails, so that the input stands ±100 V

    @property
    def passed(self) -> float:
        return self.shunt / (self.shunt + self.series.ohms) if self.series else 1.0

    @property
    def source_ohms(self) -> float:
        return self.shunt * (1 - self.passed)

    @property
    def inverting_gain(self) -> float:
        return self.feedback.ohms / (self.input.ohms + self.source_ohms)

    def crests(self) -> tuple[float, ...]:
        """At its output with no load, for a sine of 1 V peak."""
        shift = _settled(self, 0.0)[0]
        negative = self.inverting_gain * (self.passed - shift)
        return (negative, self.passed + shift) if self.has_diode else (negative,)

    def smoothed(self) -> tuple[float, float]:
        """The volts that it gives the smoothing capacitor for a sine of 1 V peak, and the resistance behind them."""
        near = self.passed * self.inverting_gain * 2 / math.pi
        low, high = (_settled(self, near * share)[1] for share in (0.9, 1.1))
        ohms = 0.2 * near / (low - high)
        return 0.9 * near + low * ohms, ohms

    def stage(self, duty: Duty, gain: float) -> Stage:
        """`gain` follows it."""
        peak = duty.peak * self.passed
        swing = peak * self.inverting_gain
        ohms = self.input.ohms + self.source_ohms
        least = DIODE_VOLTS / 2 if self.has_diode else duty.lowest / gain / 2  # what it rests at must light no LED
        need = OpAmpRequirements(
            outputs=(least, duty.response.overload * swing + DIODE_VOLTS * self.has_diode),
            source_ohms=parallel(ohms, self.feedback.ohms),
            slew=2 * math.pi * HIGHEST_HERTZ * swing,
            saturates=True,
        )
        noise_gain = gain * (1 + self.inverting_gain)
        if duty.response.attack:  # it has crossed its gap by the crest, and its offset moves only one of the two
            return Stage(need, noise_gain / (1 + self.has_diode))
        gap = diode_volts(peak * duty.lowest / duty.output / ohms)
        return Stage(need, noise_gain / 2, gap, drive=peak / duty.output)

    def leak(self, opamp: OpAmp) -> float:
        """The volts that the diodes add to its output while the op-amp rests a little above ground."""
        from_clamp = SMALL_DIODE.saturation * max(self.input.ohms, self.feedback.ohms) * self.clamped
        if not self.has_diode:
            return from_clamp
        amps = SMALL_DIODE.saturation * math.expm1(opamp.swing_low / (SMALL_DIODE.emission * THERMAL_VOLTAGE))
        return from_clamp + amps * (self.input.ohms + self.feedback.ohms)


@lru_cache(maxsize=256)
def _settled(folder: Folder, smoothed: float) -> tuple[float, float]:
    """For a sine of 1 V peak: how far the coupling capacitor shifts it up, and the mean current into the load."""
    into, back = folder.input.ohms + folder.source_ohms, folder.feedback.ohms
    load, shift = folder.load if folder.has_diode else 0.0, 0.0
    for _ in range(6):
        wave = folder.passed * _SINE + shift
        passive = (wave - smoothed) / (into + back + load)
        inverts = wave - passive * into < 0
        drawn = np.where(inverts, wave / into, passive)
        shift = -float(drawn.mean()) * (folder.shunt - folder.source_ohms)
    return shift, float(np.where(inverts, (-drawn * back - smoothed) / folder.load, passive).mean())


def attenuated(signal: Signal, sized: Folder) -> Signal:
    if not sized.series:
        return signal
    block = signal.block.begin("attenuator", _ATTENUATOR)
    net = block.name("attenuated")
    block.resistance("series", sized.series, signal.net, net, input_watts(signal, sized.series.ohms + sized.shunt))
    block.explain("With the rectifier's shunt, it brings the input within the supply.", "The input is over 10 kΩ.")
    # A DC fault still reaches the coupling capacitor in full.
    return Signal(net, signal.block.using(_ATTENUATOR).at("out"), exposed=sized.clamped)


def folder(signal: Signal, sized: Folder, need: OpAmpRequirements) -> Signal:
    block = signal.block.begin("rectifier", _INPUT)
    minus, folded = block.name("minus"), block.name("half")
    out = block.name("out") if sized.has_diode else folded
    block.fixed("shunt", sized.shunt, signal.net, GROUND, sized.passed**2 * input_watts(signal, sized.shunt))
    block.resistance("input", sized.input, signal.net, minus, sized.passed**2 * input_watts(signal, sized.input.ohms))
    block.run("audio", signal.net)
    block = block.at("guard")
    if sized.clamped:
        block = clamps(Signal(minus, block)).block
    block = block.using(_LOOP)
    block.resistance("feedback", sized.feedback, minus, folded)
    if sized.has_diode:
        block.between("pass", semiconductors.signal_diode(block.style), out, folded)
    for name, net in (("minus", minus), ("folded", folded)):
        block.run(name, net)
    ohms = sized.feedback.ohms
    loop = Feedback((ohms, 2 * ohms) if sized.has_diode else (ohms,), sized.input.ohms, least_farads=2.2e-12)
    loop = replace(loop, shunt_farads=2 * SMALL_DIODE.farads * sized.clamped)
    block.opamp("amp", GROUND, minus, out, need, loop)
    positive = "passes through the resistors" if sized.has_diode else "is lost, since it cannot go below ground"
    block.caption(f"The rectifier inverts the negative half of the wave. The positive half {positive}.")
    block.explain(
        f"A precision {'full' if sized.has_diode else 'half'}-wave rectifier that needs no negative supply.",
        "A plain diode's drop would keep the lowest LEDs dark.",
    )
    return replace(signal, net=folded, block=replace(block.at("out"), path=signal.block.path), exposed=False)
