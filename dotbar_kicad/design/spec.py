"""What the user is promised. It names no chip and no circuit."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, Self

from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import Mode


@frozen
class Stimulus:
    """What a level at the input is: DC volts, RMS volts of a sine, amps into it, ohms across it, a duty,
    or the hertz of some pulses."""

    kind: Literal["dc", "sine", "current", "resistance", "pwm", "frequency"]
    start: float  # a level with the display at rest
    end: float  # a level past the last LED
    source_ohms: float = 0.0
    pwm_volts: float = 0.0  # the height of any pulses
    pwm_hertz: float = 0.0
    winding: bool = False  # its sine is at the mains' frequency, and is not audio

    @property
    def pulsed(self) -> bool:
        return self.kind in ("pwm", "frequency")

    @property
    def unit(self) -> str:
        return {"current": "A", "resistance": "Ω", "pwm": "", "frequency": "Hz"}.get(self.kind, "V")


@frozen
class Behaviour:
    """What the display shows with the switches one way."""

    name: str
    thrown: bool
    lit: tuple[frozenset[int], ...]  # which steps are lit, by index: before the first threshold, then after each


@frozen
class Mark:
    """One LED's place on the scale."""

    level: float
    label: str
    color: str
    inverted: bool = False  # lit until the level is reached, and not from then on


@frozen
class Spec:
    marks: tuple[Mark, ...]  # in the order that a rising input meets them
    start: float  # the levels at the two ends of the scale
    end: float
    stimulus: Stimulus
    in_decibels: bool
    mode: Mode
    legend: str  # the unit of the labels: `VU`, `dB`, `V`, `litres`
    summary: str
    notes: tuple[str, ...] = ()
    centre: int = 0  # marks below zero, on a display that lights outward from its middle
    bar_from: int | None = None  # the mark at which a dot becomes a bar
    trips: tuple[tuple[int, ...], ...] = ()  # for each option that acts at some marks, those marks
    # Drivers are planned on what their signal follows in a straight line. For a thermistor that is not its ohms, but
    # its share of a divider with this many more. The Spec that the checks read never has any.
    series_ohms: float = 0.0
    top_siemens: float = 0.0  # roughly, of what the input hangs on the ladders' top

    @cached_property
    def steps(self) -> float:
        """How many of its smallest step would fill a linear scale."""
        gaps = [abs(above.level - below.level) for below, above in pairwise(self.marks)]
        return round(abs(self.end - self.start) / min(gaps), 6) if gaps else 1.0

    @cached_property
    def behaviours(self) -> tuple[Behaviour, ...]:
        if self.mode == "switch":
            return self._behaviour("dot", thrown=False), self._behaviour("bar", thrown=True)
        return (self._behaviour(self.mode, thrown=False),)

    def _behaviour(self, mode: str, thrown: bool) -> Behaviour:
        inverted = frozenset(index for index, mark in enumerate(self.marks) if mark.inverted)
        centre, bar_from = self.centre, len(self.marks) if self.bar_from is None else self.bar_from

        def lit(passed: int) -> frozenset[int]:
            reached = range(centre, passed) if passed >= centre else range(centre - 1, passed - 1, -1)
            return frozenset(reached if mode == "bar" or passed > bar_from else reached[-1:]) ^ inverted

        return Behaviour(mode, thrown, tuple(lit(passed) for passed in range(len(self.marks) + 1)))

    def gauged(self, level: float) -> float:
        """A level at the connector, as this Spec has it."""
        return level / (level + self.series_ohms) if self.series_ohms else level

    def at_connector(self, level: float) -> float:
        return self.series_ohms * level / (1 - level) if self.series_ohms else level

    def remapped(self, level: Callable[[float], float]) -> Self:
        """With each of its levels put through a function."""
        stimulus = replace(self.stimulus, start=level(self.stimulus.start), end=level(self.stimulus.end))
        marks = tuple(replace(mark, level=level(mark.level)) for mark in self.marks)
        return replace(self, marks=marks, start=level(self.start), end=level(self.end), stimulus=stimulus)

    def within_zone(self, passed: int, fraction: float = 0.5) -> float:
        """A level past that many thresholds, that far on to the next."""
        marks, stimulus = self.marks, self.stimulus
        edges = [2 * stimulus.start - marks[0].level if stimulus.start else 0.0, *(mark.level for mark in marks)]
        edges.append(2 * stimulus.end - marks[-1].level)
        return edges[passed] + fraction * (edges[passed + 1] - edges[passed])
