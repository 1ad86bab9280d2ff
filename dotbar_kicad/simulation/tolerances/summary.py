"""The whole meter's tolerances, from a study of each distinct channel."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from dotbar_kicad.parts import chips
from dotbar_kicad.simulation.bench import Bench
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.element import Builds, Key
from dotbar_kicad.simulation.nominal import Thresholds
from dotbar_kicad.simulation.results import Errors
from dotbar_kicad.simulation.targets import Targets, rounded
from dotbar_kicad.simulation.tolerances.batch import Batch
from dotbar_kicad.simulation.tolerances.path import SignalPath, deciding_nets, likeness
from dotbar_kicad.simulation.tolerances.spreads import SUPPLY, Variation
from dotbar_kicad.simulation.tolerances.study import BUILDS, Corner, Sample, Study, monte_carlo, own_variations, study

_LIKELY = (0.5, 99.5)  # percentiles


class Tolerances:
    """Bands are by side (low, high), channel and step. Each part is simulated when it is first asked for."""

    def __init__(self, bench: Bench, targets: Targets, thresholds: Thresholds, variations: Sequence[Variation]) -> None:
        self.targets = targets
        self._nominal = thresholds.middle
        self._variations = variations
        influences = bench.circuit.influences(thresholds.at.volts, thresholds.at.builds)
        for feed in bench.meter.feeds:  # each keeps the sag that it has in the nominal build
            influences.pop(feed.net, None)
        distinct: dict[Hashable, SignalPath] = {}
        self.paths: list[SignalPath] = []  # by channel
        for channel in range(len(bench.meter.channels)):
            nets = deciding_nets(thresholds, influences, channel)
            if (key := likeness(bench, thresholds, nets, channel)) not in distinct:
                distinct[key] = SignalPath(bench, targets, thresholds, nets, channel)
            self.paths.append(distinct[key])

    @cached_property
    def studies(self) -> list[Study]:
        done = {path: study(path, own_variations(path, self._variations)) for path in dict.fromkeys(self.paths)}
        return [done[path] for path in self.paths]

    @cached_property
    def samples(self) -> list[Sample]:
        done = {path: monte_carlo(path, own_variations(path, self._variations)) for path in dict.fromkeys(self.paths)}
        return [done[path] for path in self.paths]

    @cached_property
    def worst(self) -> Array:
        return self._band([each.worst for each in self.studies])

    @cached_property
    def uncalibrated(self) -> Array:
        return self._band([each.uncalibrated for each in self.studies])

    @cached_property
    def likely(self) -> Array:
        return self._likely([each.calibrated for each in self.samples], self.worst)

    def largest(self, band: Array, unit: str = "") -> float:
        return float(np.abs(self.targets.errors(band, unit)).max())

    def errors(self) -> Errors:
        before = self._likely([each.uncalibrated for each in self.samples], self.uncalibrated)
        figures = (rounded(self.largest(band)) for band in (self.worst, self.likely, self.uncalibrated, before))
        sources = {}
        for name in self.studies[0].sources:
            moved = np.array([each.sources.get(name, 0 * self._nominal[0]) for each in self.studies])
            sources[name] = round(self.largest(self.targets.asked + np.sign(self.targets.asked + 1e-30) * moved), 4)
        largest = sorted(sources.items(), key=lambda source: -source[1])[:3]
        worst, likely, worst_before, likely_before = figures
        return Errors(self.targets.unit, BUILDS, worst, likely, worst_before, likely_before, tuple(largest))

    def drift(self) -> float:
        """The most that the drivers' references move any threshold as they warm, in the scale's unit."""
        count, drivers = self.targets.count, self.paths[0].bench.drivers
        volts = chips.REFERENCE.nominal * np.repeat([1, 1 + chips.REFERENCE_DRIFT], count)
        builds, steps = {(chip.role, "reference"): volts for chip in drivers}, np.tile(np.arange(count), 2)
        done = {path: Batch(path, builds, 2 * count).search(steps)[0] for path in dict.fromkeys(self.paths)}
        cold, warm = map(self.targets.errors, np.hsplit(np.array([done[path] for path in self.paths]), 2))
        return float(np.abs(warm - cold).max())

    def calibrate(self, builds: Builds, count: int) -> dict[Key, Array]:
        """The settings of every channel's trimmers, for builds whose channels are all alike."""
        done = {path: Batch(path, builds, count).calibrate().settings for path in dict.fromkeys(self.paths)}
        settings: dict[Key, Array] = {}
        for channel, path in enumerate(self.paths):
            own = [each for each in self.targets.meter.adjustments if each.channel == channel]
            settings |= {(each.trimmer, "setting"): row for each, row in zip(own, done[path], strict=True)}
        return settings

    def corner(self, step: int, side: int) -> Corner:
        """Of the first channel: side 0 has the step's lowest threshold and side 1 its highest."""
        first, column = self.studies[0], side * self.targets.count + step
        values = {key: float(values[column]) for key, values in first.corners.items()}
        supply = values.pop(SUPPLY.key, SUPPLY.spread.nominal)
        return Corner(0, step, float(first.worst[side, step]), supply, values)

    def _band(self, by_channel: Sequence[Array]) -> Array:
        """It takes in the nominal build, whose trimmers are only near their true settings."""
        low, high = np.stack(by_channel, axis=1)
        return np.array([np.minimum(low, self._nominal), np.maximum(high, self._nominal)])

    def _likely(self, by_channel: Sequence[Array], within: Array) -> Array:
        finite = (np.clip(levels, -1e12, 1e12) for levels in by_channel)  # in some builds an LED may never change
        band = self._band([_percentiles(levels) for levels in finite])
        return np.clip(band, within[0], within[1])


def _percentiles(levels: Array) -> Array:
    """By side and step. numpy's own function is slow to load."""
    places = np.array(_LIKELY) / 100 * (levels.shape[1] - 1)
    return np.array([np.interp(places, np.arange(len(row)), row) for row in np.sort(levels)]).T
