"""One channel over its spreads: each spread alone, the worst corners that those point to, and random builds."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.engine.dual import Array, Index, Mask
from dotbar_kicad.simulation.engine.element import Builds, Key, pick
from dotbar_kicad.simulation.tolerances.batch import Batch
from dotbar_kicad.simulation.tolerances.path import SignalPath
from dotbar_kicad.simulation.tolerances.spreads import SUPPLY, Variation, builds_at

BUILDS = 1000
_SEED = 3914
_IDLE = 1e-3  # a spread with less than this share of an error has no clear worse side


@frozen
class Corner:
    """A build that takes one LED's threshold as far as it goes, in plain values."""

    channel: int
    step: int
    threshold: float
    supply: float  # from 0 at the low end of every feed's range to 1 at the high end
    values: Mapping[Key, float]  # by role and name; the calibrated `setting` of each trimmer is among them


@frozen
class Study:
    """Bands have a row of lows and a row of highs, with a column for each step."""

    worst: Array
    uncalibrated: Array
    found: Mask  # like a band: whether the LED changes at all in that calibrated corner
    sources: dict[str, Array]  # how far each alone moves each calibrated threshold
    travel: Array  # the band of each adjustment's setting
    reached: Mask  # for each adjustment, whether every corner could be set
    seams: dict[int, float]  # the least that the next step lies beyond this one, unless one driver has both
    corners: Builds  # the lows' builds, then the highs'


@frozen
class Sample:
    """Thresholds by step and build."""

    calibrated: Array
    uncalibrated: Array


def own_variations(path: SignalPath, variations: Sequence[Variation]) -> list[Variation]:
    supply = [SUPPLY] if any(feed.low != feed.high for feed in path.bench.meter.feeds) else []
    return [*supply, *(each for each in variations if each.key[0] in path.roles)]


def _measure(path: SignalPath, variations: Sequence[Variation], sides: Array) -> tuple[Sample, Batch]:
    """Column 0 must be the nominal build: what the estimate misses of its true thresholds is added to all."""
    batch = Batch(path, builds_at(variations, sides), sides.shape[1], rough=True)
    before = batch.estimate()
    before += path.nominal[:, None] - before[:, :1]
    if not path.adjustments:
        return Sample(before, before), batch
    after, steps = batch.calibrate().estimate(), np.arange(path.targets.count)
    nominal, _ = Batch(path, pick(batch.builds, 0 * steps), len(steps)).search(steps)
    return Sample(after + nominal[:, None] - after[:, :1], before), batch


def monte_carlo(path: SignalPath, variations: Sequence[Variation]) -> Sample:
    """The sum of three uniform draws is a bell whose ends, the datasheet's limits, are three deviations out."""
    random = np.random.Generator(np.random.PCG64(_SEED))
    sides = sum(random.random((len(variations), BUILDS)) for _ in range(3)) * 2 / 3 - np.ones((1, 1))
    if variations[0] is SUPPLY:  # which is anywhere in its range
        sides[0] = 2 * random.random(BUILDS) - 1
    sample, _ = _measure(path, variations, np.hstack([np.zeros((len(variations), 1)), sides]))
    return Sample(sample.calibrated[:, 1:], sample.uncalibrated[:, 1:])


def _effects(values: Array) -> Array:
    """From nominal, each spread's low and each spread's high, to changes by side, spread and row."""
    changes = np.nan_to_num(values[:, 1:] - values[:, :1], posinf=0, neginf=0)
    return changes.T.reshape(2, -1, len(values))


def _raising(effects: Array, idle: float = 0.0) -> Array:
    """The side of each spread that most raises each row. Those that hardly matter go to `idle`."""
    size = np.abs(effects).max(axis=0)
    sides = np.where(effects.max(axis=0) <= 0, 0.0, np.where(effects[1] >= effects[0], 1.0, -1.0))
    return np.where(size <= _IDLE * size.max(axis=0) + 1e-12, idle, sides)


def _both_ways(effects: Array, idle: float = 0.0) -> Array:
    return np.hstack([_raising(-effects, idle), _raising(effects, idle)])


def _corners(path: SignalPath, variations: Sequence[Variation], sides: Array) -> Batch:
    return Batch(path, builds_at(variations, sides), sides.shape[1])


def _worst(path: SignalPath, variations: Sequence[Variation], effects: Array) -> tuple[Array, Mask, Builds]:
    """A spread that calibration cancels still scales the others' effects, so it is tried at both ends."""
    count = path.targets.count
    sides = np.hstack([_both_ways(effects, idle) for idle in (-1.0, 1.0)])
    batch = _corners(path, variations, sides).calibrate()
    levels, found = (each.reshape(2, -1) for each in batch.search(np.tile(np.arange(count), 4)))
    chosen: Index = np.argmax(np.round(levels * np.repeat([-1, 1], count) / path.targets.step, 7), axis=0)
    columns = chosen * 2 * count + np.arange(2 * count)
    corners = {key: values[columns] for key, values in batch.builds.items()}
    return levels.ravel()[columns].reshape(2, -1), found.all(axis=0).reshape(2, -1), corners


def _seams(path: SignalPath, variations: Sequence[Variation], effects: Array) -> dict[int, float]:
    pairs = enumerate(pairwise(path.deciders))
    seams = np.array([n for n, (below, above) in pairs if not (below.in_driver and below.part is above.part)])
    if not len(seams):
        return {}
    closing = _raising(path.targets.direction * (effects[:, :, seams] - effects[:, :, seams + 1]))
    batch = _corners(path, variations, np.hstack([closing, closing])).calibrate()
    below, above = batch.search(np.concatenate([seams, seams + 1]))[0].reshape(2, -1)
    return dict(zip(seams.tolist(), (path.targets.direction * (above - below)).tolist(), strict=True))


def _travel(path: SignalPath, variations: Sequence[Variation], settings: Array) -> tuple[Array, Mask]:
    if not path.adjustments:
        return np.empty((2, 0)), np.empty(0, dtype=bool)
    corners = _corners(path, variations, _both_ways(_effects(settings))).calibrate()
    travel = np.array([corners.settings.min(axis=1), corners.settings.max(axis=1)])
    return travel, np.asarray(corners.reached.all(axis=1))


def study(path: SignalPath, variations: Sequence[Variation]) -> Study:
    alone = np.eye(len(variations))
    sample, calibrated = _measure(path, variations, np.hstack([np.zeros((len(alone), 1)), -alone, alone]))
    effects = _effects(sample.calibrated)
    worst, found, corners = _worst(path, variations, effects)
    uncalibrated = worst
    if path.adjustments:
        batch = _corners(path, variations, _both_ways(_effects(sample.uncalibrated)))
        uncalibrated = batch.search(np.tile(np.arange(path.targets.count), 2))[0].reshape(2, -1)
    sources: dict[str, Array] = {}
    for variation, size in zip(variations, np.abs(effects).max(axis=0), strict=True):
        sources[variation.source] = sources.get(variation.source, 0) + size
    travel, reached = _travel(path, variations, calibrated.settings)
    return Study(worst, uncalibrated, found, sources, travel, reached, _seams(path, variations, effects), corners)
