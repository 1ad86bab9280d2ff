"""Fits a DC signal to a ladder, with the least that does it: a wire, a divider, a gain, or a shift as well."""

import math
from dataclasses import replace

from dotbar_kicad.blocks import amplifiers
from dotbar_kicad.blocks.falling import falling
from dotbar_kicad.blocks.pack import input_resistance, size_input
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import (
    GUARD_OHMS,
    GUARD_VOLTS,
    LEAST_PULL_DOWN,
    Signal,
    clamps,
    divider,
    needs_guard,
    open_volts,
    series_resistor,
    unguarded,
)
from dotbar_kicad.blocks.stock import Resistance, Stock, Trim, parallel
from dotbar_kicad.design import packs
from dotbar_kicad.design.plan import Plan, SourceVolts, Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.preferred import at_most
from dotbar_kicad.units import ratio

LOOSE = 0.015  # for a gain whose error the ladder's own values take up
OFFSET_STEPS = 0.3  # that an op-amp's offset may cost: with a driver's own 0.2, a likely error stays under half a step
OFFSET_OF_FIRST = 0.06  # the same on a dB scale, of its first threshold: half a decibel

_LIFT: Places = {
    "pull_down": At(-2, 2),
    "input": At(0, 0, "right"),
    "upper": At(10, -8),
    "lower": At(10, 0),
    "wire": Run((7, 0), (16, 0)),
    "out": At(16, 0),
}


@frozen
class Lift:
    into: Resistance
    upper: Resistance  # from the ladder's top
    lower: Resistance | None  # to the common, where the range is too large as well
    pull_down: float | None


def scaled(
    signal: Signal,
    gain: float,
    top: float,
    step: float,
    within: float,
    trim: Trim | None = None,
    need: OpAmpRequirements | None = None,
    feedback_ohms: float = amplifiers.FEEDBACK_OHMS,
) -> Signal:
    """Multiplies by `gain`, for a ladder whose top and smallest step are given. `trim`'s bounds are gains."""
    block = signal.block
    need = need or OpAmpRequirements(
        (0, 1.15 * top / max(gain, 1)), (step / 2, top), offset=OFFSET_STEPS * step / max(gain, 1)
    )
    if trim and trim.low < 1.02 and trim.high > 0.98:  # a trimmer cannot pass through a gain of one
        signal = divider(signal, 0.5, LOOSE)
        gain, trim = 2 * gain / signal.gain_error, replace(trim, low=2 * trim.low, high=2 * trim.high)
        signal = replace(signal, gain_error=1.0)
    if gain > 1 + 1e-6:
        amplified = amplifiers.non_inverting(_for_opamp(signal), gain, need, within, trim, None, feedback_ohms)
        made = gain * amplified.gain_error / signal.gain_error
        block.child("gain").explain(
            f"A gain of {ratio(made)} lifts the steps clear of the comparators' offsets.",
            "Comparator offsets reach 10 mV; steps under 50 mV do not work in dot mode, nor under 20 mV in bar mode.",
        )
        return amplified
    if gain < 1 - 1e-6:
        return _stiff(divider(signal, gain, within, trim), need, step, signal.exposed)
    if needs_guard(signal) or not _is_stiff(signal, step):
        return _stiff(series_resistor(signal), need, step, signal.exposed)
    return unguarded(signal)


def _is_stiff(signal: Signal, step: float) -> bool:
    """Whether the bias current of the drivers leaves it nearly where it is."""
    plan = signal.block.plan
    bias, share = (plan.scale.bias, 0.2) if plan.recipe.scale == "linear" else (plan.scale.stages[-1].bias, 0.08)
    return signal.ohms * (bias.high + plan.needs.signal_bias) <= share * step


def _stiff(signal: Signal, need: OpAmpRequirements, step: float, exposed: bool) -> Signal:
    return signal if _is_stiff(signal, step) else amplifiers.follower(_clamped(signal, exposed), need)


def _clamped(signal: Signal, exposed: bool) -> Signal:
    return clamps(signal) if exposed and signal.block.plan.clamped else signal


def _for_opamp(signal: Signal) -> Signal:
    return _clamped(series_resistor(signal), signal.exposed)


def condition(signal: Signal, source: SourceVolts, window: Volts, top: str) -> Signal:
    """For a linear meter: maps the source's two ends onto the window. `top` is the net at the window's top."""
    plan = signal.block.plan
    count = plan.scale.steps
    gain = (window.high - window.low) / (source.end - source.start)
    step = (window.high - window.low) / count
    fixed = plan.ladders.fixed_top
    within = plan.within if fixed else LOOSE
    span, full = _trims(plan, gain)
    need = OpAmpRequirements(
        (0, 1.1 * window.high), (step / 2, window.high), window.high / 4e3, offset=OFFSET_STEPS * step / (1 + abs(gain))
    )
    if math.isclose(source.start * gain, window.low, abs_tol=1e-9) and gain > 0:
        if fixed and not 1 / (1 + 2 * within) < signal.gain_error < 1 + 2 * within:  # the ladder cannot follow it
            gain, full = gain / signal.gain_error, full and full.mapped(lambda each: each / signal.gain_error)
        return scaled(signal, gain, window.high, step, within, full)
    if gain < 0:
        return falling(signal, source, window.high, top, need)
    if source.start < 0:
        return _lifted(signal, source, window.high, top, need, step)
    lift = source.start / (source.end - source.start)
    exposed, boost = signal.exposed, (window.high - source.end) / (source.end - source.start)
    if boost < -1e-9:
        signal = _clamped(divider(signal, window.high / source.end, within), exposed)
    else:
        signal = _for_opamp(signal)
    need = replace(need, offset=OFFSET_STEPS * step / (1 + lift + max(boost, 0)) * (2 if span else 1))
    return amplifiers.expander(signal, lift, boost if boost > 1e-9 else 0, top, need, None if boost > 1e-9 else span)


def _trims(plan: Plan, gain: float) -> tuple[Trim | None, Trim | None]:
    """For the bottom of an expanded scale, and for full scale where the ladder's top cannot be moved."""
    ladders, last, foot = plan.ladders, len(plan.scale.marks) - 1, plan.ladders.foot_reach
    low, high = gain * (1 - ladders.reach), gain * (1 + ladders.reach)
    return (
        Trim(1 - foot, 1 + foot, 0, "the bottom of the scale", "LOW") if ladders.trim_foot else None,
        Trim(low, high, last, "full scale", "FULL") if ladders.fixed_top and ladders.trim else None,
    )


def size_lift(stock: Stock, plan: Plan, source: SourceVolts, volts: float, behind: float, exposed: bool) -> Lift:
    lift = volts / -source.start
    from_top = 22e3 if plan.ladders.stiff else 220e3  # on pin 7 it would change the LED current
    # While the input is open, a pull-down holds it near zero against the lift. It must not load the source.
    pack = packs.pack_volts(plan.recipe) * exposed
    pulled = exposed and not pack and source.end > 0 and plan.scale.stimulus.kind == "dc" and behind < 30
    if pulled:
        from_top = max(from_top, LEAST_PULL_DOWN * volts / open_volts(plan) * lift / (1 + lift))
    least = max(min(from_top / lift, 330e3), LEAST_PULL_DOWN, 10 * behind, GUARD_OHMS * plan.guarded)
    into, upper = size_input(stock, pack, least, 2 * least, lift, plan.within, behind=behind)
    before, lower = into.ohms + behind, None
    if source.end > volts * (1 + plan.within):
        lower = stock.having(into, upper).resistance(before * volts / (source.end - volts), plan.within)
    pull_down = max(at_most((before + upper.ohms) * open_volts(plan) / volts, "E6"), LEAST_PULL_DOWN)
    return Lift(into, upper, lower, pull_down if pulled else None)


def _lifted(
    signal: Signal, source: SourceVolts, volts: float, top: str, need: OpAmpRequirements, step: float
) -> Signal:
    """A resistor from the ladder's top lifts the negative end of the range to zero."""
    block, plan = signal.block.begin("lift", _LIFT), signal.block.plan
    made = size_lift(block.stock, plan, source, volts, signal.ohms, signal.exposed)
    net, most = block.name("lifted"), GUARD_VOLTS if plan.guarded else max(-source.start, source.end)
    input_resistance(block, "input", made.into, signal.net, net, signal.pack, most)
    block.resistance("upper", made.upper, top, net)
    block.hang_on(top, made.upper.ohms)
    block.run("wire", net)
    legs = [made.into.ohms + signal.ohms, made.upper.ohms]
    if made.pull_down:
        block.fixed("pull_down", made.pull_down, signal.net, block.common, most**2 / made.pull_down)
    if made.lower:
        block.resistance("lower", made.lower, net, block.common)
        legs.append(made.lower.ohms)
    block.explain(
        f"The resistor from the ladder's top lifts an input of {source.start:g} V to the ladder's low end.",
        "Pin 5 and the ladder cannot read below pin 2.",
    )
    lifted = signal.through(block, net, parallel(*legs))
    if source.end < volts * (1 - plan.within):
        gain = (volts - source.start) / (source.end - source.start)
        amplified = amplifiers.non_inverting(_clamped(lifted, signal.exposed), gain, need, plan.within)
        return replace(amplified, gain_error=1.0)
    return _stiff(lifted, need, step / 2, signal.exposed)
