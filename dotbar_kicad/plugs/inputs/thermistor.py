"""An NTC thermistor to ground, read in degrees.

With a well-chosen resistor in series, the current that a fixed voltage drives through the two is nearly even in
degrees. An op-amp holds that voltage and turns the current into the signal. Both come from the ladder's top, so the
reference's own error cancels.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.blocks.amplifiers import PULL_DOWN
from dotbar_kicad.blocks.conditioning import OFFSET_STEPS
from dotbar_kicad.blocks.draft import Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal, clamps
from dotbar_kicad.blocks.stock import Resistance, Stock, Trim, parallel
from dotbar_kicad.design import world
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.plan import Brief, Plan, SourceVolts
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.preferred import between
from dotbar_kicad.plugs.plug import InputPlug
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe import model
from dotbar_kicad.units import quantity

EVEN_ENOUGH = 0.055  # of a step, which leaves the rest of a tenth for rounded values
MOST_AMPS, MOST_WATTS = 0.2e-3, 0.1e-3  # the second warms a small bead by a tenth of a degree
LEAST_VOLTS = 0.1
DIVIDER_OHMS = 47e3, 150e3
UNTRIMMED_STEPS = 0.42
_FIRST_GUESS = 2.495
_PLACES: Places = {
    "series": At(0, 0, "right"),
    "clamps": At(9, 0),
    "offset": At(12, -14, "right"),
    "feedback": At(23, -8, "right"),
    "minus": Run((22, -14), (22, 0)),
    "amp": At(31, 1),
    "amp_compensation": At(26, -4),
    "output": Run((31, 1), (39, 1)),
    "upper": At(12, 9, "right"),
    "lower": At(22, 9),
    "pull_down": At(36, 3),
    "out": At(40, 1),
}


class Thermistor(InputPlug):
    conflicts = (Conflict((Trait.SOURCE_OHMS, Trait.GUARDED), "the thermistor is across the input itself"),)

    def chosen(self, recipe: model.Recipe) -> bool:
        return isinstance(recipe.sensor, model.Thermistor)

    def named(self, recipe: model.Recipe) -> Named:
        return Named("sensor", "a thermistor")

    def needs(self, recipe: model.Recipe) -> Needs:
        return Needs(taps=1, own_trimmer=True)

    def specify(self, recipe: model.Recipe, spec: Spec) -> Spec:
        if not 10 <= (least := min(spec.start, spec.end)) <= (most := max(spec.start, spec.end)) <= 2e6:
            ohms = f"{quantity(least, 'Ω')} to {quantity(most, 'Ω')}"
            raise Infeasible(
                "sensor", f"over this range the thermistor has {ohms}; the limits are 10 Ω and 2 MΩ", "range"
            )
        return replace(spec, stimulus=replace(spec.stimulus, kind="resistance"))

    def linearised(self, recipe: model.Recipe, spec: Spec) -> Spec:
        """Levels that come out nearly even are made so, and an LM3914 can then show them."""
        ohms = np.array([mark.level for mark in spec.marks])
        middle = math.sqrt(spec.stimulus.start * spec.stimulus.end)
        offered = (each for name in ("E12", recipe.resistors) for each in between(0.55 * middle, 1.05 * middle, name))
        series = min(offered, key=lambda each: max(_unevenness(ohms / (ohms + each))[0], EVEN_ENOUGH / 2))
        amps = _level(_FIRST_GUESS, series, series / (series + min(ohms))) / (series + middle)
        gauge = replace(spec, series_ohms=series, top_siemens=amps / _FIRST_GUESS + 0.5 / DIVIDER_OHMS[0])
        gauge, (miss, line) = gauge.remapped(gauge.gauged), _unevenness(ohms / (ohms + series))
        if miss > EVEN_ENOUGH or len(line) < 2:
            return gauge
        marks = tuple(replace(mark, level=level) for mark, level in zip(gauge.marks, line, strict=True))
        return replace(gauge, marks=marks, start=2 * line[0] - line[1], end=line[-1])

    def source(self, brief: Brief) -> SourceVolts:
        warming = brief.scale.start > brief.scale.end
        return SourceVolts(0, _FIRST_GUESS) if warming else SourceVolts(0.8 * _FIRST_GUESS, 0.2 * _FIRST_GUESS)

    def fitted(self, plan: Plan) -> Plan:
        top = plan.ladders.top
        warming = plan.scale.start > plan.scale.end
        return replace(plan, source=SourceVolts(plan.ladders.foot, top) if warming else SourceVolts(top, top / 5))

    def stage(self, signal: Signal, return_net: str) -> Signal:
        return _thermistor(signal)


def _unevenness(levels: NDArray[np.float64]) -> tuple[float, list[float]]:
    """The most steps by which they miss the straight line that suits them best, and that line."""
    if len(levels) < 3:
        return 0.0, list(map(float, levels))
    counts = np.arange(len(levels))
    slopes = (levels[-1] - levels[0]) / counts[-1] * np.linspace(0.97, 1.05, 161)
    left = levels - slopes[:, None] * counts
    best = int(np.ptp(left, axis=1).argmin())
    line = (left[best].max() + left[best].min()) / 2 + slopes[best] * counts
    return float(np.ptp(left[best]) / 2 / abs(slopes[best])), list(map(float, line))


def _level(top: float, series: float, most_share: float) -> float:
    """The volts across the thermistor and its resistor, of which the resistor takes up to that share."""
    return max(min(top / 2, MOST_AMPS * series / most_share, 2 * math.sqrt(MOST_WATTS * series)), LEAST_VOLTS)


@frozen
class Bridge:
    upper: Resistance  # of the divider that gives the thermistor its voltage
    lower: Resistance
    feedback: Resistance
    offset: Resistance
    volts: float


def size_bridge(stock: Stock, plan: Plan) -> Bridge:
    """The output is volts + feedback × (volts × (1 − share) ÷ series − (top − volts) ÷ offset)."""
    scale, source, top, series = plan.scale, plan.source, plan.ladders.source_volts, plan.scale.series_ohms
    per_share = (source.end - source.start) / (scale.start - scale.end)
    level = _level(top, series, 1 - min(scale.start, scale.end))
    standing = (1 - (scale.start + scale.end) / 2) / abs(scale.end - scale.start) * scale.steps  # in steps

    def made(upper: Resistance, lower: Resistance) -> Bridge:
        volts = top * lower.ohms / (upper.ohms + lower.ohms)
        feedback = stock.resistance(per_share * series / volts, 0.025 / scale.steps)
        middle, centre = (scale.start + scale.end) / 2, (source.start + source.end) / 2
        ohms = (top - volts) / (volts * (1 - middle) / series + (volts - centre) / feedback.ohms)
        if ohms <= 0:
            raise Infeasible("range", "the thermistor is too far from its middle at one end; use a narrower range")
        return Bridge(
            upper, lower, feedback, stock.resistance(ohms, 0.015 / standing, _trim(plan, ohms, standing)), volts
        )

    uppers = between(*DIVIDER_OHMS, "E12")
    bridges = (
        made(Resistance((each,)), Resistance((stock.near(each * level / (top - level), 0.1),))) for each in uppers
    )
    return min(bridges, key=lambda each: len(each.feedback.fixed) + len(each.offset.fixed))


def _trim(plan: Plan, ohms: float, standing: float) -> Trim | None:
    """Four resistors set the current that is taken away at mid-scale, which is worth `standing` steps."""
    steps = 2 * plan.tolerance * standing
    if plan.recipe.trim == "none" or (plan.recipe.trim == "auto" and steps <= UNTRIMMED_STEPS):
        return None
    reach = 8 * plan.tolerance + 0.03
    middle = (len(plan.scale.marks) - 1) // 2
    return Trim(ohms * (1 - reach), ohms * (1 + reach), middle, "the middle of the scale", "MID", moves="gain")


def _thermistor(signal: Signal) -> Signal:
    plan, top = signal.block.plan, signal.block.name("top")
    block, series = signal.block.begin("thermistor", _PLACES), plan.scale.series_ohms
    made, (minus, pivot, out) = size_bridge(block.stock, plan), map(block.name, ("minus", "pivot", "sensed"))
    block.resistance("series", Resistance((series,)), signal.net, minus, world.fault_volts(plan.recipe) ** 2 / series)
    if plan.in_vehicle:
        clamps(Signal(minus, block.at("clamps")))
    block.resistance("upper", made.upper, top, pivot)
    block.resistance("lower", made.lower, pivot, block.common)
    block.resistance("offset", made.offset, top, minus)
    block.resistance("feedback", made.feedback, minus, out)
    block.hang_on(top, parallel(made.offset.ohms, made.upper.ohms))
    block.fixed("pull_down", PULL_DOWN, out, block.common)
    block.run("minus", minus)
    block.run("output", out)
    low, high = sorted((plan.source.start, plan.source.end))
    step, shunt, feedback = (high - low) / plan.scale.steps, parallel(series, made.offset.ohms), made.feedback.ohms
    offset = OFFSET_STEPS * step / (1 + feedback / shunt)
    need = OpAmpRequirements(
        (made.volts,) * 2, (low + step / 2, high), high / PULL_DOWN, offset, parallel(shunt, feedback)
    )
    block.opamp("amp", pivot, minus, out, need, Feedback((feedback,), shunt))
    block.caption(f"The thermistor and {quantity(series, 'Ω')} take a current that is nearly even in degrees.")
    block.explain(
        f"The op-amp holds {made.volts:.2g} V across the thermistor and its series resistor, and reads their current.",
        "A thermistor's resistance does not change evenly with temperature.",
    )
    block.note(
        f"Connect the thermistor between {signal.net} and GND. A broken wire reads as very cold. The errors here leave "
        "out the thermistor's own: each 1 % of its resistance is about a quarter of a degree Celsius."
    )
    return signal.through(block, out)
