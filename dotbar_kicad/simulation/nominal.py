"""The nominal build at both ends of the supply range: where each LED changes, and the circuit in between."""

from collections.abc import Mapping, Sequence

import numpy as np

from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.bench import Bench
from dotbar_kicad.simulation.comparisons import Comparison, Margins
from dotbar_kicad.simulation.deciders import find_deciders
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.element import pick
from dotbar_kicad.simulation.engine.search import find_zero
from dotbar_kicad.simulation.switching import Solution
from dotbar_kicad.simulation.targets import Targets

ENDS = np.array([0.0, 1.0])  # of the supply range
CLOSE = 1e-3  # of a step: the last stride of a search, which leaves far less


@frozen
class Thresholds:
    levels: Array  # by end of the supply range, channel and step; not a number where an LED never changes
    slopes: Array  # of each comparator's margin against the input, by channel and step
    at: Solution  # the circuit just before each changes: a column for each end and step
    deciders: Sequence[Mapping[int, Comparison]]  # by channel and step; an LED that nothing switches has none

    @property
    def middle(self) -> Array:
        middle: Array = self.levels.mean(axis=0)
        return middle

    @property
    def complete(self) -> bool:
        return bool(np.isfinite(self.levels).all())


def find_thresholds(bench: Bench, targets: Targets) -> Thresholds:
    """Each is approached with the outputs as they were in the zone before, as a slow sweep from rest would."""
    meter, count = bench.meter, targets.count
    steps, columns = np.tile(np.arange(count), 2), np.arange(2 * count)
    asked, gaps = targets.asked[:, steps], targets.gaps[:, steps]
    switches = bench.switched(np.array([float(meter.spec.behaviours[0].thrown)]))
    short_of_zero = 0.8 * np.abs(asked) if meter.spec.in_decibels else np.inf  # a gap in dB can be many times the level
    before = asked - targets.direction * np.minimum(gaps / 3, short_of_zero)
    state = bench.settle(bench.powered(ENDS.repeat(count)), switches | bench.driven(before))
    second = min(1, count - 1)  # by which a display that shuts down when idle has woken
    deciders = find_deciders(bench, state.pick(np.array([count + second])), asked[:, [second]])
    readers = [Margins(bench.circuit, list(own.values())) for own in deciders]

    def margins() -> Array:
        found = np.full((len(deciders), count, 2 * count), np.nan)
        for channel, (own, read) in enumerate(zip(deciders, readers, strict=True)):
            found[channel, list(own)] = read(state.volts, {})
        return np.where(state.solved, found[:, steps, columns], np.nan)

    def margins_at(levels: Array) -> Array:
        nonlocal state
        state = bench.hold(state.volts, {**state.builds, **bench.driven(np.where(np.isnan(levels), asked, levels))})
        return margins()

    slopes = (margins() - margins_at(asked)) / (before - asked)
    levels, found = find_zero(margins_at, asked, slopes, targets.bounds, CLOSE * gaps)
    by_end = np.where(found, levels, np.nan).reshape(-1, 2, count).swapaxes(0, 1)
    return Thresholds(by_end, slopes[:, count:], state, deciders)


@frozen
class Zones:
    levels: Array  # by channel and zone
    solution: Solution  # a column for each end of the supply range, behaviour and zone
    thresholds: Thresholds


def sweep_zones(bench: Bench, targets: Targets, thresholds: Thresholds) -> Zones:
    in_order = (targets.direction * np.diff(thresholds.middle) > 0).all()
    levels = targets.zones(thresholds.middle if in_order else targets.asked)
    behaviours = bench.meter.spec.behaviours
    end, behaviour, zone = np.indices((2, len(behaviours), targets.count + 1)).reshape(3, -1)
    nearest = end * targets.count + np.minimum(zone, targets.count - 1)
    thrown = np.array([float(each.thrown) for each in behaviours])[behaviour]
    builds = pick(thresholds.at.builds, nearest) | bench.switched(thrown) | bench.driven(levels[:, zone])
    return Zones(levels, bench.settle(thresholds.at.volts[:, nearest], builds), thresholds)
