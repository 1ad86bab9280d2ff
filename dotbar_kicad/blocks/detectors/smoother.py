"""Smooths a rectified wave on ground, and amplifies the result: one pole, or the VU meter's two."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import product

from dotbar_kicad.blocks.detectors.duty import DIODE_VOLTS, Duty
from dotbar_kicad.blocks.detectors.errors import FOR_WORST_OFFSETS, Stage
from dotbar_kicad.blocks.detectors.front import GAIN_WITHIN
from dotbar_kicad.blocks.detectors.holder import most_load
from dotbar_kicad.blocks.detectors.response import VU_DAMPING, Response, vu_radians
from dotbar_kicad.blocks.draft import Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.preferred import between, nearest
from dotbar_kicad.units import ratio

LOWER_OHMS = (3.3e3, 10e3)  # of the gain's divider. It carries the filter's ripple, of which a hundredth then shows
SPEED_WITHIN = 0.04  # of the 10 % that the VU standard allows
DAMPING_WITHIN = 0.004  # a quarter of what its 1 to 1.5 % of overshoot allows
_FIRST: Places = {
    "smoothing": At(1, 0, "right"),
    "reservoir": At(7, 2),
    "smoothed": Run((4, 0), (13, 0)),
    "out": At(11, 0),
}
_SECOND: Places = {
    "smoothing": At(1, 0, "right"),
    "first": Run((6, 0), (6, 7)),
    "bootstrap": At(9, 7, "right"),
    "series": At(7, 0, "right"),
    "reservoir": At(16, 2),
    "smoothed": Run((14, 0), (22, 0)),
    "out": At(20, 0),
}
_AMPLIFIER: Places = {
    "amp": At(10, 1, mirror="y"),
    "amp_compensation": At(5, 5),
    "feedback": At(3, 9, "right"),
    "lower": At(2, 9),
    "minus": Run((2, 2), (2, 10)),
    "level": Run((10, 1), (14, 1)),
    "out": At(14, 1),
}
_WITH_DIODE: Places = {**_AMPLIFIER, "floor": At(12, 1, "right"), "level": Run((15, 1), (20, 1)), "out": At(20, 1)}


@frozen
class Smoother:
    response: Response  # as the real values make it
    ohms: float  # from the rectifier to the op-amp
    reservoir: float
    divider: tuple[Resistance, Resistance] | None  # lower and feedback; none for a gain of one
    series: float = 0.0  # with the bootstrap capacitor, it makes a Sallen-Key filter
    bootstrap: float = 0.0
    has_diode: bool = False  # at the op-amp's output, so that the divider can pull the reading all the way to ground

    @property
    def gain(self) -> float:
        return _gain(self.divider)

    def stage(self, duty: Duty) -> Stage:
        most = 1.15 * duty.output  # past the last LED, whatever its tolerance
        outputs = (DIODE_VOLTS / 2, most + DIODE_VOLTS) if self.has_diode else (0.8 * duty.lowest, most)
        amps = most / self.gain / self.divider[0].ohms if self.divider else 0.0
        need = OpAmpRequirements((0, most / self.gain), outputs, amps, source_ohms=self.ohms)
        return Stage(need, self.gain)


def _gain(divider: tuple[Resistance, Resistance] | None) -> float:
    return 1 + divider[1].ohms / divider[0].ohms if divider else 1.0


def size_smoother(duty: Duty, volts: float, ohms: float, stock: Stock) -> Smoother:
    """For a rectifier that gives `volts` at full scale, from behind `ohms`."""
    gain, divider = duty.output / volts, None
    if gain > 1 + 2 * GAIN_WITHIN:
        divider = stock.ratio(*LOWER_OHMS, gain - 1, GAIN_WITHIN * gain / (gain - 1))
    if duty.response.decay:
        farads = nearest(duty.response.decay / ohms, "E6")
        return Smoother(replace(duty.response, decay=ohms * farads), ohms, farads, divider)
    bootstrap, series, reservoir = _movement(ohms, stock.series)
    return Smoother(duty.response, ohms + series, reservoir, divider, series, bootstrap)


@lru_cache(maxsize=64)
def _movement(first: float, finest: str) -> tuple[float, float, float]:
    """The bootstrap capacitor C1, the series resistor R2 and the reservoir C2, where R1 is `first`.
    1 ÷ ω0² = R1·R2·C1·C2 and 2ζ ÷ ω0 = (R1 + R2)·C2."""
    omega, options = vu_radians(), []
    for bootstrap, reservoir in product(between(68e-9, 1e-6, "E12"), repeat=2):
        ideal, leeway = 1 / (omega**2 * first * bootstrap * reservoir), (1 + 2 * SPEED_WITHIN) ** 2
        if not first / 4 < ideal < 3 * first:
            continue
        for rarity, values in enumerate(("E12", "E12" if finest == "E12" else "E24", finest)):
            for series in between(ideal / leeway, ideal * leeway, values):
                speed = math.sqrt(ideal / series)
                damping = (first + series) * reservoir * omega * speed / 2
                miss = max(abs(damping / VU_DAMPING - 1) / DAMPING_WITHIN, abs(speed - 1) / SPEED_WITHIN, 1)
                options.append((miss, rarity, abs(speed - 1), bootstrap, series, reservoir))
    return min(options)[3:]


def smoother(signal: Signal, load: float, sized: Smoother, duty: Duty, need: OpAmpRequirements | None) -> Signal:
    """`load` is the resistor from the rectifier. With no `need` there is no op-amp."""
    block = signal.block.begin("vu" if sized.series else "averager", _SECOND if sized.series else _FIRST)
    smoothed, out = block.name("smoothed"), block.name("level")
    minus = block.name("minus") if sized.divider else out
    first = block.name("first") if sized.series else smoothed
    block.fixed("smoothing", load, signal.net, first)
    if sized.series:
        block.resistance("series", Resistance((sized.series,)), first, smoothed)
        # To the − input, so that the filter has a gain of one, where the capacitors' tolerance moves it least.
        block.between("bootstrap", passives.film(sized.bootstrap, duty.output), first, minus)
        block.run("first", first)
    block.between("reservoir", passives.film(sized.reservoir, duty.output), smoothed, GROUND)
    block.run("smoothed", smoothed)
    block, most_bias = block.at("out"), 1.0
    if need:
        block = block.using(_WITH_DIODE if sized.has_diode else _AMPLIFIER)
        loop = None
        if sized.divider:
            lower, feedback = sized.divider
            block.resistance("lower", lower, minus, GROUND)
            block.resistance("feedback", feedback, minus, out)
            block.run("minus", minus)
            loop = Feedback((feedback.ohms,), lower.ohms, always=sized.has_diode)
        driven = block.name("driven") if sized.has_diode else out
        block.opamp("amp", smoothed, minus, driven, need, loop)
        if sized.has_diode:
            block.between("floor", semiconductors.signal_diode(block.style), driven, out)
        block.run("level", out)
        block = block.at("out")
        if sized.has_diode and sized.divider:  # it cannot sink, so a bias current lifts the divider in silence
            most_bias = most_load(duty, sum(each.ohms for each in sized.divider))
    else:
        out, most_bias = smoothed, FOR_WORST_OFFSETS / 2 * duty.lowest / sized.ohms
    what, rule = sized.response.told()
    block.caption(what)
    block.explain(what + f" Its gain is {ratio(sized.gain)}." * bool(sized.divider), rule)
    return Signal(out, replace(block, path=signal.block.path), most_bias=most_bias, filtered=most_bias < 1)
