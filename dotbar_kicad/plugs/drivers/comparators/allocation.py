"""Shares a scale's levels out among ladders: one, unless its lowest dB would be lost in the comparators' offsets."""

import math
from itertools import groupby

from dotbar_kicad.design.plan import Scale, Stage, WiredMark
from dotbar_kicad.design.spec import Mark, Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.parts.chips import Spread
from dotbar_kicad.parts.comparators import LM393
from dotbar_kicad.recipe.model import MAX_LEDS, Recipe
from dotbar_kicad.units import to_db

LADDER_DECIBELS = 30.0  # under a top of 5 V, the offset is then a quarter of a decibel


def allocate(recipe: Recipe, spec: Spec) -> Scale:
    if (count := len(spec.marks) * recipe.channels) > MAX_LEDS:
        key = "channels" if recipe.channels > 1 else "chips"
        raise Infeasible(key, f"the meter has {count} LEDs in all; the limit is {MAX_LEDS}")
    stages: list[Stage] = []
    marks: list[WiredMark] = []
    for own in _shares(spec):
        end = own[-1].level
        taps = tuple((mark.level - spec.start) / (end - spec.start) for mark in own)
        marks += [WiredMark(**vars(mark), stage=len(stages), output=output) for output, mark in enumerate(own, 1)]
        bias = Spread(0, len(own) * LM393.typical_bias, len(own) * LM393.bias)
        stages.append(Stage(recipe.chip or "LM339", taps, bias, end / spec.end if spec.in_decibels else 1.0))
    return Scale.of(spec, stages, marks, spec.start, spec.marks[-1].level)


def _shares(spec: Spec) -> list[list[Mark]]:
    """Each ladder of a dB scale spans as many dB as the next."""
    one_sided = spec.in_decibels and not spec.centre  # a null meter's conflicts say why it cannot be built
    span = to_db(spec.end / spec.marks[0].level) if one_sided else 0.0
    count = math.ceil(span / LADDER_DECIBELS - 1e-6)
    if count <= 1:
        return [list(spec.marks)]

    def share(mark: Mark) -> int:
        return min(int(to_db(spec.end / mark.level) / span * count), count - 1)

    return [list(own) for _, own in groupby(spec.marks, share)]
