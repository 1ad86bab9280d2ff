"""The levels that were asked for, and errors measured against them."""

from functools import cached_property

import numpy as np

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.units import quantity

_MAX_DECIBELS = 60.0  # stands for the error of a threshold that has gone to nothing


def rounded(value: float) -> float:
    """To fewer digits than machines disagree on."""
    return float(f"{round(float(value), 9):.6g}") + 0.0


@frozen
class Targets:
    meter: Meter
    asked: Array  # by channel and step

    @classmethod
    def of(cls, meter: Meter) -> "Targets":
        return cls(meter, np.array([[step.level for step in channel.steps] for channel in meter.channels], float))

    @property
    def count(self) -> int:
        return int(self.asked.shape[1])

    @property
    def direction(self) -> float:
        return 1.0 if self.meter.spec.stimulus.end > self.meter.spec.stimulus.start else -1.0

    @property
    def unit(self) -> str:
        return "dB" if self.meter.spec.in_decibels else "step"

    @cached_property
    def gaps(self) -> Array:
        """The step at each LED: the way to its nearer neighbour. A lone LED's is a tenth of the input's range."""
        apart = np.abs(self.asked[:, :, None] - self.asked[:, None, :])
        gaps = np.where(apart > 0, apart, np.inf).min(axis=2)
        return np.where(np.isinf(gaps), abs(self.meter.spec.stimulus.end - self.meter.spec.stimulus.start) / 10, gaps)

    @property
    def widths(self) -> Array:
        """The mean of the steps on either side of each LED."""
        return np.maximum(np.abs(np.gradient(self.asked, axis=1)), self.gaps) if self.count > 1 else self.gaps

    @property
    def step(self) -> float:
        """The mean."""
        return float(np.ptp(self.asked[0])) / max(self.count - 1, 1) or float(self.gaps[0, 0])

    @property
    def span(self) -> float:
        return float(np.abs(self.asked).max()) if self.meter.spec.in_decibels else self.step * self.count

    @property
    def bounds(self) -> tuple[float, float]:
        """How far a search for a threshold may go."""
        stimulus = self.meter.spec.stimulus
        low, high = sorted((stimulus.start, stimulus.end))
        floor = 0.0 if stimulus.kind in ("sine", "resistance", "frequency") else -np.inf
        return max(low - self.span, floor), high + self.span

    def zones(self, thresholds: Array) -> Array:
        """A level in each zone: at rest, midway between each two thresholds, and past the last."""
        ends = np.ones((len(thresholds), 1))
        middles = (thresholds[:, :-1] + thresholds[:, 1:]) / 2
        return np.hstack([ends * self.meter.spec.stimulus.start, middles, ends * self.meter.spec.stimulus.end])

    def errors(self, levels: Array, unit: str = "") -> Array:
        """Of thresholds by channel and step, in one of an Accuracy's units. The default is the scale's own."""
        unit = unit or self.unit
        if unit == "step" and self.meter.spec.in_decibels and self.count - self.meter.spec.centre > 1:
            # A null meter's two halves meet at equal levels, which is no step.
            sides = np.abs(np.diff(20 * np.log10(np.abs(self.asked)), axis=1))
            sides = np.pad(sides, ((0, 0), (1, 1)))
            decibels: Array = (sides[:, :-1] + sides[:, 1:]) / (1.0 * (sides[:, :-1] > 0) + (sides[:, 1:] > 0))
            return self.errors(levels) / decibels
        if unit == "dB":
            with np.errstate(all="ignore"):
                ratio = np.maximum(levels / self.asked, 10 ** (-_MAX_DECIBELS / 20))
            return 20 * np.log10(ratio)
        return (levels - self.asked) / (self.gaps if unit == "step" else self.span / 100 if unit == "%" else 1.0)

    def text(self, level: float) -> str:
        unit = self.meter.spec.stimulus.unit
        if not unit:
            return f"{100 * level:.4g} % duty"
        digits = 5 if self.step < 0.004 * np.abs(self.asked).max() else 4
        return quantity(rounded(level), unit, digits) + (" RMS" if self.meter.spec.stimulus.kind == "sine" else "")


def amount(error: float, unit: str) -> str:
    """An error in words."""
    if unit in ("V", "A"):
        return quantity(abs(error), unit)
    return f"{abs(error):.2f} {'of a step' if unit == 'step' and abs(error) < 1 else unit.replace('step', 'steps')}"
