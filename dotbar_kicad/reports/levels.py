"""A meter's input levels as people read them."""

import math

from dotbar_kicad.design.conversion import Watts, along, conversion_of
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.reports.prose import UNKNOWN, fixed
from dotbar_kicad.units import quantity, to_db


@frozen
class Levels:
    unit: str
    largest: float
    step: float  # the mean, on a linear scale
    zero_db: float | None  # none on a linear scale

    @classmethod
    def of(cls, meter: Meter) -> "Levels":
        levels = [step.level for step in meter.channels[0].steps]
        largest = max(map(abs, levels))
        step = abs(levels[-1] - levels[0]) / max(len(levels) - 1, 1) or largest
        return cls(
            meter.spec.stimulus.unit, largest, step, meter.recipe.zero_db.volts if meter.spec.in_decibels else None
        )

    def text(self, level: float) -> str:
        """With digits enough to show a small error. On a linear scale all have the same, so that columns line up."""
        if not math.isfinite(level):
            return UNKNOWN
        if self.zero_db:
            return fixed(level, abs(level), abs(level) / 100, self.unit) if level else f"0 {self.unit}"
        if not self.unit:
            return fixed(100 * level, 100, 2 * self.step, "%")
        return fixed(level, self.largest, self.step / 50, self.unit)

    def own_figure(self, meter: Meter, level: float) -> str:
        """In the user's unit, where that is not the connector's."""
        recipe, conversion, marks = meter.recipe, conversion_of(meter.recipe), meter.spec.marks
        if recipe.marks:
            place = (lambda each: to_db(max(abs(each), 1e-9))) if self.zero_db else conversion.figure
            figures = [float(mark.label) for mark in marks]
            if recipe.range and not recipe.marks.figures:
                ends, figures = (recipe.range.start, recipe.range.end), [recipe.marks.start, recipe.marks.end]
                figure, unit = along(ends, figures, place(level)), recipe.marks.unit
            else:
                figure, unit = along([place(mark.level) for mark in marks], figures, place(level)), recipe.marks.unit
                figure = max(figure, min(0, *figures)) if figures[0] < figures[-1] else figure
        elif conversion.unit in (self.unit, "%"):
            return ""
        else:
            figure, unit, figures = (
                conversion.figure(level),
                conversion.unit,
                [conversion.figure(each.level) for each in marks],
            )
        if isinstance(conversion, Watts) and not recipe.marks:
            return quantity(figure, unit)
        step = abs(figures[-1] - figures[0]) / len(marks) or abs(figures[0]) or 1
        places = max(0, math.ceil(-math.log10(step / 10)))
        return f"{round(figure, places) + 0.0:.{places}f} {unit}".strip()

    def decibels(self, level: float) -> str:
        if not self.zero_db or not level:
            return ""
        return f"{round(to_db(abs(level) / self.zero_db), 1) + 0.0:+.1f} dB".replace("+0.0", "0.0")

    def error(self, asked: float, level: float) -> float:
        """In steps, or dB. Not a number where an offset has carried a dB threshold through zero."""
        if not self.zero_db:
            return (level - asked) / self.step
        return to_db(level / asked) if level * asked > 0 else math.nan

    def between(self, start: float, end: float, fraction: float) -> float:
        if self.zero_db and start * end > 0:
            return start * math.pow(end / start, fraction)
        return start + (end - start) * fraction
