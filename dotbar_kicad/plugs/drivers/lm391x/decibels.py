"""The ladders of a log or VU meter, and the cascade that sets the drivers apart."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from dotbar_kicad.blocks.detectors.duty import detected_volts
from dotbar_kicad.blocks.detectors.errors import FOR_WORST_OFFSETS
from dotbar_kicad.design.meter import Caution
from dotbar_kicad.design.plan import LADDER_SHARE, Brief, Ladders, Scale, SourceVolts, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.parts import chips
from dotbar_kicad.plugs.drivers.lm391x import headroom
from dotbar_kicad.plugs.drivers.lm391x.cascade import amplifier_need, nulled_need
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import quantity, to_db

COMFORTABLE_TOP = 5.0
LIGHT_AMPS = 0.7e-3  # for the ladders: with tolerances and its feedback, a spare unit of any op-amp gives that
LEAST_LIGHT_TOP = 3.0
LONG_RANGE = 56.0  # dB
PRECISION_OFFSET = 100e-6  # of a good op-amp
MOST_UNNULLED = 0.3  # of the first threshold, that an offset may be: it then moves the LED by one step


def plan_decibels(brief: Brief, source: SourceVolts, load: float, precise: bool) -> tuple[SourceVolts, Ladders]:
    recipe, scale, power, kind = brief.recipe, brief.scale, brief.power, brief.candidate.ladders
    if kind == "own":
        ladder = min(chips.CHIPS[stage.part].ladder.nominal for stage in scale.stages)
        highest = min(headroom.highest_raised(power, (1 - LADDER_SHARE) * load), LADDER_SHARE * load * ladder)
    else:
        highest = headroom.highest_buffered(power, precise) / (1 + brief.needs.top_swing)
    source, ladders = _plan(brief, source, highest, precise)
    if _needs_null(brief, source, ladders):
        if kind == "own":
            raise Infeasible("circuit", "the offset null needs the ladders on an op-amp")
        ladders = replace(ladders, null=True)
    return source, replace(
        ladders, trim=_needs_trim(recipe, scale, ladders, load), cautions=tuple(_cautions(recipe, scale, ladders))
    )


def _plan(brief: Brief, source: SourceVolts, highest: float, precise: bool) -> tuple[SourceVolts, Ladders]:
    recipe, scale, power, kind = brief.recipe, brief.scale, brief.power, brief.candidate.ladders

    def tidy(top: float) -> float:
        if kind == "buffered" and not precise and not _needs_trim(recipe, scale, Ladders(kind, (), trim=False), 0):
            return math.floor(top * 20 + 1e-9) / 20  # with no trimmer it may be near the bare reference
        return 2 * headroom.rounded_down(top / 2) if precise else headroom.rounded_down(top)

    if highest < 0.5 or headroom.ceiling(power) < chips.REFERENCE.high:
        raise Infeasible("supply", f"{power.chips.low:.3g} V leaves the ladders only {headroom.ceiling(power):.2f} V")
    if recipe.detector == "transistor-peak":  # its amplifier carries the whole wave
        highest = min(highest, (power.headroom.below - 0.2) / 1.2)
    top = tidy(min(highest, COMFORTABLE_TOP))
    if kind == "buffered" and recipe.detector == "none":
        light = LIGHT_AMPS / sum(1 / chips.CHIPS[stage.part].ladder.low for stage in scale.stages)
        top = tidy(min(top, max(light, LEAST_LIGHT_TOP)))
    if recipe.detector != "none":
        source = detected_volts(recipe.detector, power, top)
    direct = source.end <= highest and headroom.settable(source.end / (2 if precise else 1))
    divided = source.end if direct else tidy(min(highest, 0.9 * source.end))
    fractions = [stage.full_scale for stage in scale.stages]
    lowest = source.end * fractions[0]
    ways = {
        "amplifier": [divided if divided >= 2.5 else top] * len(fractions),
        "attenuator": [lowest if lowest <= highest else top] * len(fractions),
        "references": [(divided if source.end >= 1 else top) * fraction for fraction in fractions],
    }
    first = scale.first_tap
    if brief.needs.top_swing:  # the ripple is fed in at the ladder amplifier's gain resistors
        tops = [top] * len(fractions)
    elif min(fractions) == 1:
        tops = [divided if divided >= headroom.LOWERED - 0.1 else top] * len(fractions)
    else:
        tops = ways[brief.candidate.cascade]
    if scale.stages[0].negative and tops[0] > source.end and not recipe.supply.split:
        raise Infeasible(
            "supply",
            f"a null meter for under {headroom.LOWERED + 0.1:g} V amplifies negative volts, which takes a split supply",
        )
    if tops[0] * first < chips.FIRST_OFFSET:
        raise Infeasible(
            "cascade",
            f"the first LED would light at {quantity(tops[0] * first, 'V')}, "
            f"within the comparator's offset of {quantity(chips.FIRST_OFFSET, 'V')}",
        )
    return source, Ladders(kind, tuple(Volts(0, top) for top in tops), trim=False, precise=precise)


def _needs_null(brief: Brief, source: SourceVolts, ladders: Ladders) -> bool:
    """Where even a good op-amp's offset would show, or where a null lets a through-hole one do."""
    recipe, scale, shelf, top = brief.recipe, brief.scale, brief.shelf, ladders.windows[0].high
    lowest, gain = scale.marks[0].level / scale.end * source.end, top / (source.end * scale.stages[0].full_scale)
    if recipe.trim == "none" or gain < 1.5 or brief.candidate.cascade == "references" or scale.stages[0].negative:
        return False
    need = amplifier_need(brief, gain, top, gain * lowest)
    nulling = nulled_need(brief, source, gain, top, gain * lowest)
    plain, nulled = shelf.choose(need), shelf.choose(nulling)
    good = plain is not None and need.shortfall(plain, shelf.room) <= 1
    if nulled is None:  # a low ladder leaves a null no room. Where the offset shows too, the null's refusal says so
        return plain is not None and plain.offset * source.offset_gain > MOST_UNNULLED * lowest
    long = to_db(source.end / lowest) >= LONG_RANGE
    if long and recipe.trim == "full":
        return True
    if recipe.detector != "none":
        return long and PRECISION_OFFSET * source.offset_gain > FOR_WORST_OFFSETS * lowest
    if plain and good and not shelf.is_misfit(plain):
        return False
    return (long and not good) or (not shelf.is_misfit(nulled) and nulling.shortfall(nulled, shelf.room) <= 1)


def _needs_trim(recipe: Recipe, scale: Scale, ladders: Ladders, load: float) -> bool:
    if recipe.trim != "auto":
        return recipe.trim == "full"
    spread = 1.02 * (1 if ladders.precise else chips.REFERENCE.high / chips.REFERENCE.nominal)
    if ladders.kind == "own":
        if len(scale.stages) > 1:  # two references can err opposite ways at a seam
            return True
        ladder = chips.CHIPS[scale.stages[0].part].ladder
        ladder_amps = ladders.top / ladder.nominal
        adjust = (chips.ADJUST_CURRENT.high - chips.ADJUST_CURRENT.nominal) / (load - ladder_amps + 75e-6)
        spread += adjust * max(1 - chips.REFERENCE.nominal / ladders.top, 0.3)
    levels = [mark.level for mark in scale.marks if mark.level > 0]
    last_step = to_db(levels[-1] / levels[-2]) if levels[1:] else math.inf
    return to_db(spread) > min(last_step, -chips.LOG_STEPS[-2]) / 2


def _offset_decibels(threshold: float) -> float:
    """How far the comparator's offset can lower a threshold, rounded up."""
    return math.ceil(-to_db(max(1 - chips.FIRST_OFFSET / threshold, 0.03)))


def _cautions(recipe: Recipe, scale: Scale, ladders: Ladders) -> Iterator[Caution]:
    first = ladders.windows[0].high * scale.first_tap
    if first < 0.04:
        detail = (
            f"The first LED lights at {quantity(first, 'V')} on its driver, where the comparator's offset can move it "
            f"by {to_db(1 + chips.FIRST_OFFSET / first):.1f} dB. `cascade: amplifier` or a higher supply avoids that."
        )
        yield Caution("comparator offset", detail)
    seams = [index for index, (below, above) in enumerate(pairwise(scale.marks)) if below.stage != above.stage]
    if not seams:
        return
    if first < 0.04:
        why, most = "The comparators' offsets are large beside their thresholds", _offset_decibels(first)
    elif len(seams) >= len(scale.stages):
        why, most = "An LM3916's lower steps are good to only 0.5 or 1 dB", 1.5
    elif recipe.trim == "none" and ladders.kind == "own":
        why, most = "With no trimmers the drivers' references can differ by 1 dB or more", 1.5
    else:
        return
    leds = ", ".join(scale.marks[index].label for index in seams)
    which = f"{'each' if seams[1:] else 'the'} LED at {leds} {scale.legend}"
    detail = f"{why}, so {which} may change places with the next, by up to {most:g} dB."
    yield Caution("order", detail, steps=dict.fromkeys(seams, most))
