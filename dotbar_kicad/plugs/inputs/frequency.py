"""A frequency or a shaft's speed. Each rising edge starts a pulse of a fixed length and height, and a filter takes the
mean. So neither the input's own pulses nor the supply have any say in the reading."""

import math
from dataclasses import replace

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.low_pass import LOW_PASS, low_pass
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.shunt_reference import reference_volts, shunt_reference
from dotbar_kicad.blocks.signal import GUARD_VOLTS, Signal
from dotbar_kicad.blocks.stock import Stock, Trim
from dotbar_kicad.blocks.trimming import deviation, resistors_in_path
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.netlist import GROUND, HEAVY, Mounting
from dotbar_kicad.design.plan import Brief, Plan, SourceVolts
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import chips, passives, semiconductors, timers
from dotbar_kicad.parts.preferred import at_least, nearest
from dotbar_kicad.parts.timers import ONE_SHOT, ONE_SHOT_DELAY, ONE_SHOT_TOLERANCE, TLC555
from dotbar_kicad.plugs.inputs.voltage import checked
from dotbar_kicad.plugs.plug import InputPlug
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe.model import Pulses, Recipe
from dotbar_kicad.units import quantity

HIGHEST_HERTZ = 20e3
DUTY = 0.5  # of the timer's pulses at full scale. It misses edges from twice that frequency
RIPPLE_STEPS, SETTLED_STEPS = 0.1, 0.05  # peak to peak at the first LED; and left after the time to settle
LONGEST_SETTLING = 30.0
SLOWER_POLE = (3 + 5**0.5) / 2  # time constants, of two like RC sections with no buffer between
TIMING_OHMS = 100e3
JUNCTION, LEAST_HIGH, MOST_HIGH = 0.65, 2.0, 50.0
EDGE_SHARE = 1 / 100  # of the timer's pulse, for the time constant of the edge that starts it
_PLACES: Places = {
    "edge": At(0, 0, "right"),
    "input": At(4, 0, "right"),
    "threshold": At(9, 2),
    "guard": At(14, 5, "up"),
    "base": Run((7, 0), (19, 0)),
    "npn": At(19, 0),
    "pull_up": At(22, -9),
    "trigger": Run((22, -2), (34, -2)),
    "ic": At(44, -5),
    "timing": At(29, -16),
    "capacitor": At(29, 1),
    "ramp": Run((29, -8), (29, 1)),
    "shunt_reference": At(2, -18),
    "bypass": At(10, -18),
    "out": At(46, -5),
}


class Frequency(InputPlug):
    conflicts = (Conflict((Trait.SOURCE_OHMS,), "the pulses must come from a source that drives them both ways"),)

    def chosen(self, recipe: Recipe) -> bool:
        return isinstance(recipe.sensor, Pulses)

    def named(self, recipe: Recipe) -> Named:
        return Named("sensor", "a pulse input")

    def needs(self, recipe: Recipe) -> Needs:
        return Needs(own_trimmer=True)

    def specify(self, recipe: Recipe, spec: Spec) -> Spec:
        assert isinstance(recipe.sensor, Pulses)
        if not LEAST_HIGH <= (high := recipe.sensor.high) <= MOST_HIGH:
            limits = f"{LEAST_HIGH:g} V to {MOST_HIGH:g} V; an ignition coil's own terminal is not a logic pulse"
            raise Infeasible("sensor", f"pulses of {high:g} V are outside {limits}")
        if (hertz := max(spec.start, spec.end)) > HIGHEST_HERTZ:
            limit = f"{quantity(HIGHEST_HERTZ, 'Hz')} that the timer can follow; divide it with a counter first"
            raise Infeasible("range", f"{quantity(hertz, 'Hz')} is over the {limit}")
        if min(mark.level for mark in spec.marks) <= 0:
            raise Infeasible("range", "an LED cannot change at 0 Hz; end the range a step short of that")
        return replace(spec, stimulus=replace(spec.stimulus, kind="frequency", pwm_volts=high))

    def source(self, brief: Brief) -> SourceVolts:
        scale = brief.scale
        per_hertz = DUTY * reference_volts(brief).nominal / max(scale.start, scale.end)
        return checked(
            brief.recipe, SourceVolts(scale.start * per_hertz, scale.end * per_hertz, 2 * size_filter(brief).ohms)
        )

    def stage(self, signal: Signal, return_net: str) -> Signal:
        return _filter(_one_shot(signal))


@frozen
class Filter:
    """Two like RC sections."""

    ohms: float
    farads: float
    settling: float  # seconds from nothing to full scale


def size_filter(brief: Brief) -> Filter:
    """Pulses of duty d and period P leave a ripple of d (1 − d) P² ÷ (8 R² C²) of their height."""
    scale = brief.scale
    full, slowest = max(scale.start, scale.end), min(mark.level for mark in scale.marks)
    step = abs(scale.end - scale.start) / scale.steps
    shape = slowest / step * (1 - DUTY * slowest / full) / (8 * slowest**2)
    seconds = max(math.sqrt(shape / RIPPLE_STEPS), 2e-3)
    # The resistor must dwarf the timer's own, which differs between high and low.
    ohms = at_least(max(100e3 if full / step <= 12 else 470e3, seconds / 4.7e-6), "E6")
    farads = at_least(max(seconds / ohms, 4.7e-9), "E6")
    settling = SLOWER_POLE * ohms * farads * math.log(1.2 * full / step / SETTLED_STEPS) + 1 / slowest
    if settling > LONGEST_SETTLING:
        raise Infeasible(
            "range",
            f"smoothing {quantity(slowest, 'Hz')} at the first LED would take {settling:.0f} s to settle; use more "
            "pulses for each turn",
        )
    return Filter(ohms, farads, float(f"{1.05 * settling:.2g}"))


def _pulse_seconds(plan: Plan) -> float:
    """A little longer than the duty calls for, as the timer's output is weaker high than low."""
    skew = (1 - DUTY) * (TLC555.source_ohms - TLC555.sink_ohms) / size_filter(plan).ohms
    return DUTY * (1 + skew) / max(plan.scale.start, plan.scale.end)


def _trim(plan: Plan, ohms: float, capacitor_tolerance: float) -> Trim | None:
    """It takes up every error of the scale, the ladder's reference among them."""
    if plan.recipe.trim == "none":
        return None
    reach = capacitor_tolerance + ONE_SHOT_TOLERANCE + deviation(reference_volts(plan)) + deviation(chips.REFERENCE)
    reach += (resistors_in_path(plan, plan.source) + 2) * plan.tolerance + 0.02
    step = len(plan.scale.marks) - 1 if plan.scale.end > plan.scale.start else 0
    return Trim(ohms * (1 - reach), ohms * (1 + reach), step, "the scale", "SCALE")


def _one_shot(signal: Signal) -> Signal:
    block, plan = signal.block.begin("one_shot", _PLACES), signal.block.plan
    seconds, volts = _pulse_seconds(plan), reference_volts(plan)
    trigger, ramp, square = map(block.name, ("trigger", "ramp", "pulses"))
    amps = TLC555.quiescent + volts.high / 10e3 + 0.1e-3
    reference = shunt_reference(block, amps, "VREF" + f"_{block.channel + 1}" * (plan.recipe.channels > 1))
    block.draft.rails[reference] = amps
    _edge(block, signal.net, trigger, seconds * EDGE_SHARE)
    block.fixed("pull_up", 10e3, reference, trigger)
    block.run("trigger", trigger)
    nets = {
        "V+": reference,
        "RESET": reference,
        "GND": GROUND,
        "OUT": square,
        "TRIG": trigger,
        "THR": ramp,
        "DISCH": ramp,
    }
    role = block.part("ic", timers.timer(block.style), nets, unused=frozenset({"CONT"}))
    # A TL431 is unstable with less.
    block.between(
        "bypass", passives.electrolytic(22e-6, volts.high, block.style), reference, GROUND, Mounting((role, "V+"))
    )
    farads = min(max(nearest(seconds / ONE_SHOT / TIMING_OHMS, "E3"), 1e-9), 4.7e-6)
    capacitor, ohms = passives.film(farads, volts.high), (seconds - ONE_SHOT_DELAY) / ONE_SHOT / farads
    block.between("capacitor", capacitor, ramp, GROUND)
    timing = block.stock.resistance(ohms, plan.within / 2, _trim(plan, ohms, 0.05))
    block.resistance("timing", timing, reference, ramp)
    block.run("ramp", ramp)
    block.caption(f"Each rising edge starts a pulse of {quantity(seconds, 's')} and {volts.nominal:g} V.")
    block.explain(
        f"The timer answers each rising edge with {quantity(seconds, 's')} of the reference's voltage.",
        "Its pulse lasts ln 3 × R × C, whatever its supply. Edges that come meanwhile, such as ringing, are ignored.",
    )
    return signal.through(block, square)


def size_edge(stock: Stock, high: float, seconds: float, guarded: bool) -> tuple[float, float, float]:
    """The capacitor, the resistor in series, and the one from the base, which ignores a third of a pulse's height."""
    into = 47e3 if guarded else 10e3
    lower = stock.near(into * JUNCTION / max(high / 3 - JUNCTION, JUNCTION / 5), 0.2)
    return min(max(nearest(seconds / into, "E3"), 100e-12), 10e-9), into, lower


def _edge(parent: Block, net: str, trigger: str, seconds: float) -> None:
    block, plan = parent.child("edge"), parent.plan
    high = plan.scale.stimulus.pwm_volts
    farads, into, lower = size_edge(block.stock, high, seconds, plan.guarded)
    stepped, base = block.name("stepped"), block.name("base")
    block.between(
        "edge", passives.ceramic(farads, 0.8 * GUARD_VOLTS if plan.guarded else high, block.style), net, stepped
    )
    block.fixed("input", into, stepped, base)
    block.fixed("threshold", lower, base, GROUND)
    if plan.guarded:
        block.between("guard", semiconductors.signal_diode(block.style), GROUND, base)
    block.part("npn", semiconductors.transistor(True, block.style), {"B": base, "C": trigger, "E": GROUND}, HEAVY)
    block.run("base", base)
    block.explain(
        "They turn a rising edge into a short dip at the timer's trigger.", "It must end before the pulse does."
    )
    shortest = quantity(max(2 * (into + lower) * farads, 3e-6), "s", 1)
    block.note(
        f"Each pulse, and each gap, must last {shortest} or more, with a sharp edge of about {high:g} V; give an open "
        "collector a pull-up. From twice full scale the meter misses pulses, and reads low."
    )


def _filter(signal: Signal) -> Signal:
    block, plan = signal.block.begin("smoothing", LOW_PASS), signal.block.plan
    made = size_filter(plan)
    net, capacitors = low_pass(block, signal.net, made.ohms, passives.film(made.farads, reference_volts(plan).high))
    block.draft.smoothing.update(capacitors)
    told = (
        f"The pulses leave at most {RIPPLE_STEPS:g} of a step of ripple at the first LED. From rest to full scale, the "
        f"reading settles in {quantity(made.settling, 's', 2)}."
    )
    block.caption(told)
    block.note(told)
    block.explain(told, "Ripple lights two LEDs.")
    _prove(block, net, made)
    return replace(signal.past(block), net=net, ohms=2 * made.ohms, filtered=True)


def _prove(block: Block, net: str, made: Filter) -> None:
    """With narrow pulses on the lowest supply, and wide ones on the highest. Each is read once it is said to settle."""
    plan = block.plan
    scale, source = plan.scale, plan.source
    per_hertz, step = (
        (source.end - source.start) / (scale.end - scale.start),
        abs(source.end - source.start) / scale.steps,
    )
    ends = sorted((scale.marks[0], scale.marks[-1]), key=lambda mark: mark.level)
    for mark, width, end in zip(ends, (0.05, 0.9), ("low", "high"), strict=True):
        volts = mark.level * per_hertz
        measurements = (
            Measurement("the mean", volts - step / 10, volts + step / 10, between=(net, GROUND)),
            Measurement("the ripple", 0, 1.1 * RIPPLE_STEPS * step, between=(net, GROUND), measure="swing"),
        )
        feeds = {feed.net: getattr(feed, end) for feed in plan.power.feeds}
        when = f"{made.settling:g} s after {mark.label} {scale.legend} begins, with pulses of {100 * width:g} % duty"
        trial = Trial("pulses", when, mark.level, measurements, feeds=feeds, period=1 / mark.level)
        block.trial(replace(trial, settling=made.settling, pulsed=True, smoothed=True, width=width))
