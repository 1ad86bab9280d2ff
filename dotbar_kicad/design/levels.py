"""Points on the scale."""

from dotbar_kicad.design.conversion import along, conversion_of
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import Level, Recipe
from dotbar_kicad.recipe.quantities import symbol
from dotbar_kicad.units import from_db


@frozen
class TripPoint:
    """Where an alarm or an output acts: from an LED up, or anywhere short of a level."""

    step: int  # that LED, or the last one that is not past the level
    level: float
    name: str  # the level, in the user's words
    below: bool = False

    @classmethod
    def at_led(cls, spec: Spec, step: int, below: bool = False) -> "TripPoint":
        return cls(step, spec.marks[step].level, f"{spec.marks[step].label} {spec.legend}".strip(), below)

    def when(self, spec: Spec) -> str:
        """In words that hold on a scale that falls too."""
        falls = float(spec.marks[0].label) > float(spec.marks[-1].label)
        if self.below:
            return f"while the reading is {'over' if falls else 'under'} {self.name}"
        return f"from {self.name} {'down' if falls else 'up'}"


def trip_point(recipe: Recipe, spec: Spec, at: Level | None, below: Level | None, key: str) -> TripPoint:
    if below is None or below.unit == "led":
        return TripPoint.at_led(spec, step_at(recipe, spec, below or at, key), below is not None)
    level, marks = _level(recipe, spec, below, key), spec.marks
    rising = 1 if spec.end > spec.start else -1
    first = marks[0].level / 2 if spec.in_decibels else spec.stimulus.start
    if min(level - first, marks[-1].level - level, key=lambda room: rising * room) * rising < -1e-9 * abs(level):
        raise _off_scale(spec, below, key)
    step = max(sum(rising * (level - mark.level) > -1e-9 * abs(level) for mark in marks) - 1, 0)
    return TripPoint(step, level, f"{below.value:g} {symbol(below.unit).replace('ohm', 'Ω')}", below=True)


def step_at(recipe: Recipe, spec: Spec, level: Level | None, key: str) -> int:
    """The index of the LED nearest a level; with none, the last."""
    marks = spec.marks
    if level is None:
        return len(marks) - 1
    if level.unit == "led":
        if not 1 <= level.value <= len(marks):
            raise Infeasible(key, f"there is no LED {level.value:g}; the meter has {len(marks)}")
        return int(level.value) - 1
    value = _level(recipe, spec, level, key)
    step = min(range(len(marks)), key=lambda index: abs(marks[index].level - value))
    if abs(marks[step].level - value) > 0.7 * abs(spec.within_zone(step + 1) - spec.within_zone(step)):
        raise _off_scale(spec, level, key)
    return step


def _off_scale(spec: Spec, level: Level, key: str) -> Infeasible:
    return Infeasible(key, f"{level.value:g} {symbol(level.unit)} is off the scale, which is {spec.summary}")


def _level(recipe: Recipe, spec: Spec, level: Level, key: str) -> float:
    """From the unit of the range, or else of the marks, to the Spec's."""
    unit, conversion, marks = recipe.range.unit if recipe.range else "dB", conversion_of(recipe), recipe.marks
    if level.unit == unit == "dB":
        return recipe.zero_db.volts * from_db(level.value)
    if level.unit == unit or level.unit == conversion.unit == "W":
        return spec.gauged(conversion.level(level.value))
    if marks and recipe.range and symbol(level.unit) == marks.unit:
        figures = marks.figures or (marks.start, marks.end)
        ends = (recipe.range.start, recipe.range.end)
        levels = (
            [mark.level for mark in spec.marks]
            if marks.figures
            else [spec.gauged(conversion.level(each)) for each in ends]
        )
        return along(figures, levels, level.value)
    scale = conversion.unit if recipe.zero_db.marks_watts else symbol(unit)
    raise Infeasible(
        key, f"the level is in {symbol(level.unit)} and the scale in {scale}; use that, or an LED's number"
    )
