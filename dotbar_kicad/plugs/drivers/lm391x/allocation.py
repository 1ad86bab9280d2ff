"""Shares a scale's levels out among LM391x outputs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.plan import Scale, Stage, WiredMark
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import CHIPS, LOG_STEPS, SIGNAL_BIAS, VU_STEPS, Chip
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import from_db, to_db

MAX_DRIVERS = 20
MAX_DECIBEL_DRIVERS = 3
OUTPUTS = 10
_STEPS = {"LM3915": LOG_STEPS, "LM3916": [step - VU_STEPS[-1] for step in VU_STEPS]}  # in dB under full scale


@frozen
class _Share:
    """One driver's part of a dB scale."""

    model: str
    full_scale: float  # dB
    outputs: dict[float, int]  # by level


def allocate(recipe: Recipe, spec: Spec, needs: Needs) -> Scale | None:
    """None if no LM391x has those steps."""
    # Spare outputs are tied to the LED below them for a dot, and left open for a bar. For both, none may be spare.
    both = spec.mode == "switch" or needs.mode_input
    scale = _decibels(recipe, spec, needs, both) if spec.in_decibels else _linear(recipe, spec, both)
    if scale is None:
        return None
    drivers = len(scale.stages) * recipe.channels
    if drivers > MAX_DRIVERS:
        key = "channels" if recipe.channels > 1 else "chips"
        raise Infeasible(key, f"the meter has {drivers} drivers in all; the limit is {MAX_DRIVERS}")
    if recipe.chip and recipe.chip not in (stage.part for stage in scale.stages):
        return None
    return _with_spares_tied(scale) if spec.mode == "dot" or needs.in_series else scale


def _with_spares_tied(scale: Scale) -> Scale:
    def tied(mark: WiredMark) -> tuple[int, ...]:
        above = [each.output for each in scale.marks if each.stage == mark.stage and each.output > mark.output]
        return tuple(range(mark.output + 1, min(above, default=OUTPUTS + 1)))

    return replace(scale, marks=tuple(replace(mark, tied=tied(mark)) for mark in scale.marks))


def _chip(recipe: Recipe, model: str) -> Chip:
    fitting = [chip for chip in CHIPS.values() if chip.model == model]
    fitting = [chip for chip in fitting if chip.name == recipe.chip] or fitting
    for chip in fitting:
        if recipe.package in chip.order_codes:
            return chip
    raise Infeasible("package", f"the {fitting[0].name} is made in {' and '.join(fitting[0].order_codes)} only")


def _stage(chip: Chip, full_scale: float = 1.0) -> Stage:
    return Stage(chip.name, tuple(tap.nominal for tap in chip.taps), SIGNAL_BIAS, full_scale)


def _wired(spec: Spec, outputs: Sequence[tuple[int, int]]) -> list[WiredMark]:
    pairs = zip(spec.marks, outputs, strict=True)
    return [WiredMark(**vars(mark), stage=stage, output=output) for mark, (stage, output) in pairs]


def _linear(recipe: Recipe, spec: Spec, both: bool) -> Scale | None:
    """Each LED takes as many of the ladder's steps as it can. Those left over are above the last LED, so that the
    ladder's foot stays where the scale starts; or below the first, if the last LED must have the last output."""
    levels = [mark.level for mark in spec.marks]
    count, step = len(levels), levels[1] - levels[0] if levels[1:] else spec.end - spec.start
    if not all(math.isclose(above - below, step, rel_tol=1e-6) for below, above in pairwise(levels)):
        return None
    stages = -(-count // OUTPUTS)
    stride = OUTPUTS if count == 1 else 1 if both else max(OUTPUTS // count, 1)
    spare = stages * OUTPUTS - count * stride
    below = spare if both else 0
    start, end = levels[0] - step * (1 + below / stride), spec.end + step * (spare - below) / stride
    outputs = [divmod(below + stride * number - 1, OUTPUTS) for number in range(1, count + 1)]
    marks = _wired(spec, [(stage, index + 1) for stage, index in outputs])
    start = 0.0 if abs(start) < 1e-9 * abs(step) else spec.start if math.isclose(start, spec.start) else start
    return Scale.of(spec, [_stage(_chip(recipe, "LM3914"))] * stages, marks, start, end)


def _decibels(recipe: Recipe, spec: Spec, needs: Needs, both: bool) -> Scale | None:
    levels = [round(to_db(mark.level / spec.end), 3) for mark in spec.marks[spec.centre :]]
    models = sorted(_STEPS, key=lambda model: (model != recipe.chip, (model == "LM3916") != (recipe.scale == "vu")))
    if recipe.scale == "vu" and needs.extra_drivers and len(levels) > OUTPUTS:
        shares = _interleaved(levels)
    else:
        shares = _in_turn(levels, models, both, topmost=True)
    if len(shares) > min(MAX_DECIBEL_DRIVERS, -(-2 * len(levels) // OUTPUTS)):  # each must be half used, or so
        return None
    if spec.centre and len(shares) > 1:  # a null meter has one driver for each side
        return None
    top = shares[-1].full_scale
    stages = [_stage(_chip(recipe, share.model), from_db(share.full_scale - top)) for share in shares]
    outputs = {level: (stage, output) for stage, share in enumerate(shares) for level, output in share.outputs.items()}
    wired = [outputs[level] for level in levels]
    if spec.centre:
        stages = [replace(stages[0], full_scale=1.0, negative=True), stages[0]]
        wired = [*reversed(wired), *((1, output) for _, output in wired)]
    return Scale.of(spec, stages, _wired(spec, wired), 0.0, spec.end * from_db(top))


def _in_turn(levels: Sequence[float], models: Sequence[str], both: bool, topmost: bool) -> list[_Share]:
    """From the top down, each driver takes as many as it can of the levels that are left. A lower driver's last LED
    is on its last output, which is the one that the carry holds off."""
    if not levels:
        return []

    def shares() -> Iterator[_Share]:
        for last in range(OUTPUTS, 0 if topmost and not both else OUTPUTS - 1, -1):
            for model in models:
                yield _share(levels, model, levels[-1] - _STEPS[model][last - 1], both)

    best = max(shares(), key=lambda share: len(share.outputs))
    return [*_in_turn(levels[: -len(best.outputs)], models, both, topmost=False), best]


def _share(levels: Sequence[float], model: str, full_scale: float, gapless: bool) -> _Share:
    steps = {round(full_scale + step, 3): output for output, step in enumerate(_STEPS[model], 1)}
    outputs: dict[float, int] = {}
    for level in reversed(levels):
        if level not in steps or (gapless and steps[level] != OUTPUTS - len(outputs)):
            break
        outputs[level] = steps[level]
    return _Share(model, full_scale, outputs)


def _interleaved(levels: Sequence[float]) -> list[_Share]:
    """A second LM3916, moved down until its steps land on the levels that the first one lacks."""
    steps = _STEPS["LM3916"]
    lacking = sorted(set(levels) - set(steps))
    for top in (-half_decibels / 2 for half_decibels in range(1, 21)):
        if len((lower := _share(lacking, "LM3916", top, False)).outputs) == len(lacking):
            return [lower, _share(steps, "LM3916", 0.0, False)]
    raise Infeasible(
        "extra_levels",
        "one more LM3916 cannot add just these levels; it can add any of -25, -15, -12, -8, -6, -4 and -2 dB, "
        "or others as far apart as its own steps",
    )
