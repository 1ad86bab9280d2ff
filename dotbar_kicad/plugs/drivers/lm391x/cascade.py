"""Gives each driver of a dB scale its own share of the signal."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dotbar_kicad.blocks import amplifiers
from dotbar_kicad.blocks.conditioning import LOOSE, scaled
from dotbar_kicad.blocks.detectors.errors import AFTER_DETECTOR, FOR_WORST_OFFSETS
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import (
    CMOS_BIAS,
    LEAST_PULL_DOWN,
    Signal,
    buffers_pin_5,
    clamps,
    divider,
    open_volts,
    series_resistor,
)
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.meter import Adjustment
from dotbar_kicad.design.netlist import Mounting
from dotbar_kicad.design.plan import Brief, SourceVolts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import chips, passives
from dotbar_kicad.parts.opamps import OpAmpRequirements, catalogue
from dotbar_kicad.units import quantity, ratio

LEFT_WIDTH = 32  # of the lowest driver's stage, drawn before it
WIDEST = 52  # of any driver's stage
FEEDBACK_OHMS = 22e3  # low enough that an amplifier's loop seldom needs a capacitor
NULL_OHMS = 10e3
NULL_SPARE = 1.15  # for the tolerances of its own resistors and of the reference
TAP_SPREAD = 0.22  # of an LM3915's first threshold
MOST_LIFT = 1 / 6  # of the ladder's top, since the null weakens the signal by twice that
OUTPUT_FLOOR = 0.025  # volts over ground that every ground-sensing op-amp reaches
NULL_WITHIN = 0.002  # of the gain
LOSS_WITHIN = 0.01  # of a threshold, that an op-amp with another open-loop gain may move it
PULL_WITHIN = 0.04  # it only moves the trimmer from the middle of its travel
_BEFORE_NULL = {"null": At(9, 0)}
_NULL: Places = {
    "pull": At(-7, 9, "right"),
    "series": At(13, 1, "right"),
    "nulled": Run((20, 1), (26, 1)),
    "inject": At(22, 1),
    "trimmer": At(19, 14, "up", "x"),
    "out": At(26, 1),
}


@frozen
class Null:
    pull: Resistance  # from the ladder's top to the amplifier's − input
    series: Resistance
    inject: Resistance  # from the wiper
    setting: float


def gains(block: Block) -> list[float]:
    plan = block.plan
    pairs = zip(plan.ladders.windows, plan.scale.stages, strict=True)
    return [window.high / (plan.source.end * stage.full_scale) for window, stage in pairs]


def all_alike(block: Block) -> bool:
    wanted = gains(block)
    return max(wanted) / min(wanted) < 1 + 1e-6 and not block.plan.scale.stages[0].negative


def _first(block: Block, stage: int) -> float:
    """The lowest threshold that a driver uses, on its pin 5."""
    scale = block.plan.scale
    output = scale.marks[scale.indexes(stage)[0]].output
    return block.plan.ladders.windows[stage].high * scale.stages[stage].taps[output - 1]


def _within(block: Block) -> float:
    return LOOSE if block.plan.ladders.kind == "own" or len(block.plan.scale.stages) == 1 else block.plan.within


def amplifier_need(brief: Brief, gain: float, top: float, first: float) -> OpAmpRequirements:
    """Of the op-amp before a driver with that top and first threshold. A detector has had most of the error."""
    lowest = first / max(gain, 1)
    need = OpAmpRequirements((0, 1.15 * top / max(gain, 1)), (0.8 * first, top), offset=FOR_WORST_OFFSETS * lowest)
    return need if brief.recipe.detector == "none" else replace(need, typical_offset=AFTER_DETECTOR * lowest)


def _need(block: Block, stage: int, gain: float) -> OpAmpRequirements:
    need = amplifier_need(block.plan, gain, block.plan.ladders.windows[stage].high, _first(block, stage))
    return replace(need, saturates=gain > 1 and _shares_guard(block), most_bias=_open_bias(block))


def _open_bias(block: Block) -> float:
    """Each op-amp's share of the current that would light an LED, through the least pull-down of an open input."""
    plan = block.plan
    if plan.recipe.detector != "none" or not buffers_pin_5(plan):
        return math.inf
    return open_volts(plan) / LEAST_PULL_DOWN / len(plan.scale.stages)


def _shares_guard(block: Block) -> bool:
    """Whether every driver has an op-amp, and one resistor can guard them all. The lower ones saturate on a large
    signal, and one with diodes between its inputs would then draw current through it."""
    plan, wanted = block.plan, gains(block)
    all_amplified = min(wanted) > 1 + (-1e-6 if buffers_pin_5(plan) else 1e-6)
    if plan.recipe.detector != "none" or all_alike(block) or not all_amplified or plan.scale.stages[0].negative:
        return False
    chosen = plan.shelf.choose(amplifier_need(plan, wanted[0], plan.ladders.windows[0].high, _first(block, 0)))
    return chosen is not None and not chosen.clamped_inputs


def firm(signal: Signal) -> Signal:
    """Buffers a detector's capacitor from a divider, or from more bias current than it takes."""
    plan = signal.block.plan
    if not signal.filtered or plan.recipe.detector == "none":
        return signal
    if not plan.scale.in_decibels:
        as_it_is = math.isclose(plan.source.end, plan.ladders.top) and plan.source.start >= 0
        if as_it_is and not _overloads(signal, len(plan.scale.stages)):
            return signal
        first = plan.source.end * plan.scale.marks[0].level / plan.scale.end
        return amplifiers.follower(signal, amplifier_need(plan, 1, plan.source.end, first))
    wanted = gains(signal.block)
    divided = min(wanted) < 1 - 1e-6
    read_directly = all_alike(signal.block) and wanted[0] < 1 + 1e-6
    if not (divided or (read_directly and _overloads(signal, len(wanted)))):
        return signal
    return amplifiers.follower(signal, amplifier_need(plan, 1, plan.source.end, _first(signal.block, 0) / wanted[0]))


def _overloads(signal: Signal, pins: int) -> bool:
    """Whether so many pins 5, and the options that read them, are too much for it."""
    return signal.filtered and (pins * chips.SIGNAL_BIAS.high > signal.most_bias or signal.block.plan.needs.taps > 0)


def shared_gain(signal: Signal, top: str) -> tuple[Signal, float]:
    """What all the drivers can share: their gain if they have but one, else what brings it within the rails."""
    signal = firm(signal)
    block, wanted = signal.block, gains(signal.block)
    if all_alike(block):
        return _for_driver(signal, 0, wanted[0], top), wanted[0]
    plan = block.plan
    over_the_rail = max(wanted) > 1 and 1.15 * plan.source.end > plan.power.headroom.above
    guarded = plan.guarded and signal.exposed
    if not (signal.ohms or guarded or over_the_rail or _shares_guard(block)):
        return signal, 1.0
    gain = min(1.0, wanted[-1])
    signal = divider(signal, gain, plan.within) if gain < 1 - 1e-6 else series_resistor(signal)
    return (clamps(signal) if guarded else signal), gain


def branches(bus: Signal, shared: float, blocks: Sequence[Block], top: str) -> list[Signal]:
    """The signal for each pin 5, each drawn from its own block."""
    wanted = [gain / shared for gain in gains(bus.block)]
    lowest, pins = _first(bus.block, 0) / wanted[0], sum(abs(gain - 1) < 1e-6 for gain in wanted)
    # Pin 5's bias current would reach the amplifiers.
    left_open = buffers_pin_5(bus.block.plan) and (bus.exposed or (bus.ohms > 0 and _shares_guard(bus.block)))
    buffered = left_open or bus.ohms * chips.SIGNAL_BIAS.nominal > 0.005 * lowest or _overloads(bus, pins + 1)
    most_bias = CMOS_BIAS if left_open else min(0.01 * lowest / max(bus.ohms, 1), bus.most_bias / len(wanted))
    signals = []
    for stage, (block, gain) in enumerate(zip(blocks, wanted, strict=True)):
        signal = replace(bus, block=block, gain_error=1.0, most_bias=most_bias)
        if block.plan.scale.stages[stage].negative:
            signal = _negated(signal, gain, block.plan.ladders.windows[stage].high)
        elif abs(gain - 1) < 1e-6 and buffered:
            signal = amplifiers.follower(series_resistor(signal), _need(block, stage, 1))
        else:
            signal = _for_driver(signal, stage, gain, top)
        signals.append(replace(signal, gain_error=signal.gain_error * bus.gain_error))
    return signals


def _for_driver(signal: Signal, stage: int, gain: float, top: str) -> Signal:
    block = signal.block
    volts = block.plan.ladders.windows[stage].high
    if stage == 0 and block.plan.ladders.null:
        return _nulled(signal, gain, volts, top)
    need = _need(block, stage, gain)
    ohms = _feedback_ohms(block, stage, gain, need)
    return scaled(signal, gain, volts, _first(block, stage), _within(block), need=need, feedback_ohms=ohms)


def _feedback_ohms(block: Block, stage: int, gain: float, need: OpAmpRequirements) -> float:
    """A lower driver's amplifier goes to its rail, and a weak op-amp must then still carry its loop's current."""
    chosen = block.plan.shelf.choose(need) if stage < len(block.plan.scale.stages) - 1 else None
    least = block.plan.power.headroom.most_above / chosen.max_amps if chosen else 0.0
    return max(amplifiers.steady_feedback(gain, need.outputs[1], FEEDBACK_OHMS), least / amplifiers.LOWEST_SHARE)


def _negated(signal: Signal, gain: float, volts: float) -> Signal:
    block, first = signal.block, _first(signal.block, 0)
    need = OpAmpRequirements((0, 0), (first / 2, volts), volts / 4e3, 0.03 * first / (1 + gain))
    inverted = amplifiers.inverter(signal, gain, block.common, need, block.plan.within)
    block.child("inverter").explain(
        "It inverts a negative input, for the left half of the display.", "Pin 5 reads only positive volts."
    )
    return inverted


def _lift(offset: float, first: float) -> float:
    """How far each way a null must move the first threshold: for the offset, the ladder's tap and the comparator."""
    return NULL_SPARE * offset + TAP_SPREAD * first + chips.FIRST_OFFSET


def _reach(brief: Brief, top: float, first: float) -> float:
    """The largest offset at the amplifier's output that a null takes away."""
    if brief.power.headroom.below:
        return (MOST_LIFT * top - _lift(0, first)) / NULL_SPARE
    return (first - OUTPUT_FLOOR - _lift(0, first)) / (1 + NULL_SPARE)  # lowered by both, it must stay over ground


def nulled_need(brief: Brief, source: SourceVolts, gain: float, top: float, first: float) -> OpAmpRequirements:
    """A null leaves the offset's drift, which is about a tenth of it in a room. Behind a detector it is busy with the
    detector's offsets, which are taken to be as this op-amp's."""
    need = replace(amplifier_need(brief, gain, top, first), outputs=(first / 3, 1.15 * top))
    most = max(_reach(brief, top, first), 0) / source.offset_gain / gain
    # A detector's gain for offsets errs high, so the check of the trimmer's range has the last word.
    return replace(need, offset=first / 2 / gain, most_offset=most * (1 if brief.recipe.detector == "none" else 2))


def _bound_detector_offsets(block: Block, most: float) -> Iterator[float]:
    """Holds the detector's op-amps to what the null can take away, or as near as parts go, and gives their offsets."""
    halves, shelf = block.draft.halves, block.plan.shelf
    for index, half in enumerate(halves):
        if half.need.typical_offset < math.inf:
            offsets = [half.need.offset_of(each, shelf.room) for each in catalogue() if shelf.offers(half.need, each)]
            bound = max(most, min(offsets, default=most))
            halves[index] = replace(half, need=replace(half.need, most_offset=bound))
            yield max((each for each in offsets if each <= bound), default=0.0)


def _nulled(signal: Signal, gain: float, volts: float, top: str) -> Signal:
    """A fixed resistor pulls the amplifier down, and the trimmer lifts it by nothing to twice as much.
    That needs no negative rail, and sends no current into the source."""
    plan, first = signal.block.plan, _first(signal.block, 0)
    need, reach = nulled_need(plan, plan.source, gain, volts, first), _reach(plan, volts, first)
    signal = series_resistor(signal)
    need = replace(need, saturates=_shares_guard(signal.block), source_ohms=signal.ohms, bias=signal.most_bias)
    need = replace(need, most_bias=_open_bias(signal.block))
    chosen = plan.shelf.choose(need)
    if chosen is None:
        level = quantity(first / gain, "V")
        reason = f"the first LED's {level} is too near the best op-amp's offset for a null to reach"
        raise Infeasible("zero_db", reason, "range")
    offsets = [need.offset_of(chosen, plan.power.headroom), *_bound_detector_offsets(signal.block, need.most_offset)]
    offset = gain * plan.source.offset_gain * max(offsets)
    lift = _lift(min(3 * offset + first / 4, reach), first)
    share = 2 * lift / volts
    block, wanted = signal.block.using(_BEFORE_NULL).begin("null", _NULL), gain / (1 - share)
    # The values make up for this op-amp's finite gain, so one that takes its place in a package must be like it.
    wanted /= 1 - wanted / chosen.gain
    leeway = LOSS_WITHIN / wanted / max(lift / first, 1)
    need = replace(need, inverse_gain=(1 / chosen.gain - leeway, 1 / chosen.gain + leeway))
    amplified = amplifiers.non_inverting(
        replace(signal, block=block), wanted, need, plan.within, feedback_ohms=_feedback_ohms(block, 0, wanted, need)
    )
    made, node = wanted * amplified.gain_error / signal.gain_error, amplified.summing
    assert node
    sized = size_null(block.stock, share, node.feedback_ohms, made / chosen.gain)
    net, wiper = block.name("nulled"), block.name("wiper")
    block.resistance("pull", sized.pull, top, node.net)
    block.resistance("series", sized.series, amplified.net, net)
    block.resistance("inject", sized.inject, net, wiper)
    block.run("nulled", net)
    trimmer, nets = passives.trimmer(NULL_OHMS, sized.setting, block.style), {"1": block.common, "2": wiper, "3": top}
    role = block.part("trimmer", trimmer, nets, Mounting(legend=("NULL",)))
    block.draft.adjustments.append(Adjustment(role, block.channel, 0, "the offset null"))
    block.hang_on(top, NULL_OHMS)
    block.explain(
        f"A gain of {ratio(made)} for the lowest driver, with a null for offsets of up to {lift / gain * 1e3:.2g} mV.",
        "The op-amp's offset is a large part of the first threshold.",
    )
    return replace(amplified.past(block), net=net, ohms=sized.series.ohms, summing=None)


def size_null(stock: Stock, share: float, feedback_ohms: float, gain_lost: float) -> Null:
    """The trimmer adds up to `share` of the ladder's top. `gain_lost` is to the op-amp's finite gain."""
    wiper_ohms = NULL_OHMS / 4
    # The mixing loses `share` of the signal, which the amplifier makes up, so it is a small part of that error.
    within = min(NULL_WITHIN / share, PULL_WITHIN)
    series, inject = stock.pair(
        0.8 * NULL_OHMS, 1.2 * NULL_OHMS, lambda ohms: ohms * (1 / share - 1) - wiper_ohms, within
    )
    pull = Resistance((stock.near(2 * feedback_ohms * (1 / share - 1), PULL_WITHIN),))
    setting = 0.5
    for _ in range(3):  # the wiper's own resistance depends a little on where it is
        behind = inject.ohms + NULL_OHMS * setting * (1 - setting)
        setting = feedback_ohms / pull.ohms * behind / series.ohms / (1 + gain_lost)
    return Null(pull, series, inject, round(setting, 4))
