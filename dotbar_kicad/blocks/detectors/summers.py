"""The inverting stage that adds a rectifier's currents, and holds their peaks or smooths them."""

import math
from collections.abc import Callable
from dataclasses import replace

from dotbar_kicad.blocks.detectors.duty import DIODE_VOLTS, Duty
from dotbar_kicad.blocks.detectors.errors import NOTICED, Stage, diode_volts
from dotbar_kicad.blocks.detectors.holder import TIMING_WITHIN, most_load, surge
from dotbar_kicad.blocks.detectors.response import VU_DAMPING, Response, vu_radians
from dotbar_kicad.blocks.detectors.smoother import DAMPING_WITHIN, SPEED_WITHIN
from dotbar_kicad.blocks.draft import Block, Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.preferred import at_most, between, nearest
from dotbar_kicad.parts.semiconductors import SMALL_DIODE

DIODE_OHMS = (500.0, 1e3, 2e3, 4e3, 10e3)  # as its current comes and goes in each cycle
HOLD_FARADS = 2.2e-6  # keeps the resistors low enough for 15 kHz
AVERAGE_FARADS, VU_FARADS = 1e-6, 2.2e-6
LEAD_SECONDS = 2.2e-6  # across a holder's feedback resistor: it steadies the loop, and costs 0.2 dB at 15 kHz
GUARD_OHMS = 22e3
FAINT_DIODE_OHMS = 50e3  # at the microamp that the middle of a range long enough for a guard gives
MOST_SURGE = 0.008  # amps: beyond this the op-amp may limit, which slows only the largest steps

_HOLDER: Places = {
    "feedback": At(5, -14, "right"),
    "lead": At(7, -18, "right"),
    "catch": At(2, -10, "right"),
    "second_catch": At(11, -10, "right"),
    "guard": At(7, -9),
    "guarded": Run((5, -10), (11, -10)),
    "amp": At(13, 1),
    "amp_compensation": At(0, 3),
    "pass": At(16, 1, "right"),
    "attack": At(23, 1, "right"),
    "capacitor": At(29, 3),
    "level": Run((26, 1), (35, 1)),
    "out": At(34, 1),
}
_UNGUARDED_HOLDER: Places = {
    **_HOLDER,
    "feedback": At(7, -9, "right"),
    "lead": At(9, -13, "right"),
    "catch": At(8, -4, "right"),
}
_AVERAGER: Places = {
    "feedback": At(2, -4, "right"),
    "capacitor": At(4, -9, "right"),
    "amp": At(10, 1),
    "sum": Run((1, -9), (1, 0)),
    "level": Run((12, -9), (12, 1)),
    "out": At(14, 1),
}
_VU: Places = {
    "feedback": At(8, -9, "right"),
    "series": At(3, 0, "right"),
    "reservoir": At(1, 2),
    "integrator": At(14, -4, "right"),
    "amp": At(19, 1),
    "sum": Run((-2, 0), (4, 0)),
    "level": Run((21, -9), (21, 1), (23, 1)),
    "out": At(23, 1),
}


@frozen
class Summer:
    response: Response  # as the real values make it
    input_ohms: float  # that it wants the rectified signal behind
    siemens: float  # of what then feeds its summing node
    feedback: Resistance
    farads: float
    series: Resistance  # a holder's attack resistor, or a VU filter's second; none in an averager

    @property
    def reading(self) -> float:
        """Volts, for a sine of 1 A peak."""
        return self.feedback.ohms * self.response.reading

    def stage(self, duty: Duty) -> Stage:
        noise_gain, most = 1 + self.feedback.ohms * self.siemens, 1.15 * duty.output
        ohms = self.feedback.ohms / noise_gain
        if not duty.response.attack:
            return Stage(OpAmpRequirements(outputs=(0, most), source_ohms=ohms + self.series.ohms), noise_gain)
        amps = min(surge(duty, self.series.ohms), MOST_SURGE)
        need = OpAmpRequirements((0, 0), (-DIODE_VOLTS, 1.05 * duty.output + DIODE_VOLTS), amps, source_ohms=ohms)
        gap = 2 * diode_volts(duty.lowest * (1 / duty.response.reading - 1) / self.series.ohms)
        return Stage(need, noise_gain, gap, climb=1.0, drive=1 / noise_gain, on_crests=True)


def size_summer(duty: Duty, siemens_of: Callable[[float], float], stock: Stock) -> Summer:
    """`siemens_of` gives the conductance of a rectifier that puts the signal behind a resistance."""
    response, series = duty.response, Resistance(())
    if response.attack:
        farads = HOLD_FARADS
        series = Resistance((stock.near(response.attack / farads, TIMING_WITHIN),))
        ohms = stock.near(response.decay / farads, TIMING_WITHIN)
        response = replace(response, attack=series.ohms * farads, decay=(ohms + series.ohms) * farads)
    elif response.decay:
        farads = AVERAGE_FARADS
        ohms = stock.near(response.decay / farads, TIMING_WITHIN)
        response = replace(response, decay=ohms * farads)
    else:
        return _size_vu(duty, siemens_of, stock)
    into = ohms * duty.peak * response.reading / duty.output
    return Summer(response, into, siemens_of(into), Resistance((ohms,)), farads, series)


def _size_vu(duty: Duty, siemens_of: Callable[[float], float], stock: Stock) -> Summer:
    """A multiple-feedback low-pass. With G the conductance at its first node,
    ω0² = 1 ÷ (feedback · series · C1 · C2) and 2ζω0 = G ÷ C1."""
    omega, share = vu_radians(), duty.peak * duty.response.reading / duty.output
    # G is the inputs' and the feedback's conductance, and the series resistor's. That is given a quarter of it.
    noise_gain = 1 + 300e3 * siemens_of(300e3 * share)
    feedback = at_most(noise_gain / (0.7 * 2 * VU_DAMPING * omega * VU_FARADS), "E12")
    siemens, options = siemens_of(feedback * share), []
    for farads in between(4.7e-9, 1e-6, "E12"):
        # With x² the series conductance, the damping gives x² − b·x + siemens = 0.
        b, others = 2 * VU_DAMPING * math.sqrt(VU_FARADS / (feedback * farads)), siemens + 1 / feedback
        for sign in (1, -1) if b * b >= 4 * others else ():
            ideal = 4 / (b + sign * math.sqrt(b * b - 4 * others)) ** 2
            miss = abs(math.log(omega * math.sqrt(feedback * ideal * VU_FARADS * farads)))
            # The damping moves by less than half as much as the resistor.
            options.append((max(miss, SPEED_WITHIN), miss, ideal, farads))
    *_, ideal, farads = min(options)
    series = stock.resistance(ideal, 2 * DAMPING_WITHIN)
    return Summer(duty.response, feedback * share, siemens, Resistance((feedback,)), farads, series)


def summer(node: Signal, sized: Summer, duty: Duty, need: OpAmpRequirements) -> Signal:
    if duty.response.attack:
        block, out = _holder(node, sized, duty, need)
    else:
        block, out = (_averager if duty.response.decay else _vu_filter)(node, sized, duty, need)
    block.run("level", out)
    block.caption(sized.response.told()[0])
    block.explain(*sized.response.told())
    level = Signal(out, replace(block.at("out"), path=node.block.path))
    return (
        replace(level, most_bias=most_load(duty, sized.feedback.ohms), filtered=True) if duty.response.attack else level
    )


def _averager(node: Signal, sized: Summer, duty: Duty, need: OpAmpRequirements) -> tuple[Block, str]:
    block = node.block.begin("averager", _AVERAGER)
    out = block.name("level")
    block.resistance("feedback", sized.feedback, node.net, out)
    block.between("capacitor", passives.film(sized.farads, duty.output), node.net, out)
    block.opamp("amp", block.common, node.net, out, need)
    block.run("sum", node.net)
    return block, out


def _vu_filter(node: Signal, sized: Summer, duty: Duty, need: OpAmpRequirements) -> tuple[Block, str]:
    block = node.block.begin("vu", _VU)
    minus, out = block.name("minus"), block.name("level")
    block.resistance("feedback", sized.feedback, node.net, out)
    block.resistance("series", sized.series, node.net, minus)
    block.between("reservoir", passives.film(VU_FARADS, duty.output), node.net, block.common)
    block.between("integrator", passives.film(sized.farads, duty.output), minus, out)
    block.opamp("amp", block.common, minus, out, need)
    block.run("sum", node.net)
    return block, out


def _holder(node: Signal, sized: Summer, duty: Duty, need: OpAmpRequirements) -> tuple[Block, str]:
    guarded = SMALL_DIODE.saturation * sized.feedback.ohms > NOTICED * duty.lowest
    block = node.block.begin("peak", _HOLDER if guarded else _UNGUARDED_HOLDER)
    out, crest, held = block.name("out"), block.name("crest"), block.name("held")
    diode = semiconductors.signal_diode(block.style)
    block.resistance("feedback", sized.feedback, node.net, crest)
    lead = nearest(LEAD_SECONDS / sized.feedback.ohms, "E6")
    block.between("lead", passives.ceramic(lead, duty.output, block.style), node.net, crest)
    if guarded:  # two catch diodes with a resistor between, since one's leakage would reach the summing node
        guard = block.name("guard")
        block.between("catch", diode, node.net, guard)
        block.between("second_catch", diode, guard, out)
        block.fixed("guard", block.stock.near(GUARD_OHMS, 0.4), guard, block.common)
        block.run("guarded", guard)
    else:
        block.between("catch", diode, node.net, out)
    block.between("pass", diode, out, crest)
    block.fixed("attack", sized.series.ohms, crest, held)
    # To ground: a mid-rail could not take its charging current.
    block.between("capacitor", passives.film(sized.farads, duty.output), held, GROUND)
    diodes = 1 + guarded  # in series, in the loop between crests
    ohms = (*DIODE_OHMS, FAINT_DIODE_OHMS) if guarded else DIODE_OHMS
    loop = Feedback(tuple(diodes * each for each in ohms), 1 / sized.siemens, always=True, rectifies=True)
    loop = replace(loop, farads=SMALL_DIODE.farads / diodes, on_crests=(sized.feedback.ohms, lead))
    block.opamp("amp", block.common, node.net, out, need, loop)
    return block, held
