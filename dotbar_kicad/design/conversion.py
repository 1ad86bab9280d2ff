"""From the figures that the user thinks in to the levels at the input connector, and back."""

import math
from bisect import bisect
from collections.abc import Sequence
from typing import Protocol

from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import SINE_UNITS, Pulses, Recipe, Shunt, Thermistor
from dotbar_kicad.recipe.quantities import symbol

_KELVIN, _RATED_CELSIUS = 273.15, 25.0


class Conversion(Protocol):
    @property
    def unit(self) -> str: ...

    def level(self, figure: float) -> float: ...

    def figure(self, level: float) -> float: ...


@frozen
class Proportion:
    unit: str
    per_unit: float = 1.0

    def level(self, figure: float) -> float:
        return figure * self.per_unit

    def figure(self, level: float) -> float:
        return level / self.per_unit


@frozen
class Watts:
    ohms: float
    unit: str = "W"

    def level(self, figure: float) -> float:
        return math.sqrt(max(figure, 0) * self.ohms)

    def figure(self, level: float) -> float:
        return level**2 / self.ohms


@frozen
class Degrees:
    """By the beta equation."""

    sensor: Thermistor
    unit: str

    def level(self, figure: float) -> float:
        celsius = (figure - 32) / 1.8 if self.unit == "°F" else figure
        colder = 1 / max(celsius + _KELVIN, 100) - 1 / (_RATED_CELSIUS + _KELVIN)
        return self.sensor.resistance * math.exp(self.sensor.beta * colder)

    def figure(self, level: float) -> float:
        colder = math.log(max(level, 1e-3) / self.sensor.resistance) / self.sensor.beta
        celsius = 1 / max(colder + 1 / (_RATED_CELSIUS + _KELVIN), 1e-3) - _KELVIN
        return celsius * 1.8 + 32 if self.unit == "°F" else celsius


def conversion_of(recipe: Recipe) -> Conversion:
    """From the unit of its range. A dB scale's is that of its 0 dB."""
    sensor, unit = recipe.sensor, recipe.range.unit if recipe.range else "dB"
    if unit == "dB":
        return Watts(ohms) if (ohms := recipe.zero_db.speaker_ohms) else Proportion("V")
    if isinstance(sensor, Thermistor):
        return Degrees(sensor, symbol(unit))
    if isinstance(sensor, Shunt):
        return Proportion(unit, sensor.resistance)
    if isinstance(sensor, Pulses) and unit == "rpm":
        return Proportion(unit, sensor.per_turn / 60)
    return Proportion(symbol(unit).replace("ohm", "Ω"), {"%": 0.01, **SINE_UNITS}.get(unit, 1.0))


def is_voltage(recipe: Recipe) -> bool:
    """Whether that is what the connector gets."""
    return recipe.range is None or recipe.range.unit in ("V", "dB", *SINE_UNITS) or isinstance(recipe.sensor, Shunt)


def is_signed(recipe: Recipe) -> bool:
    """Whether its zero is no input at all, from which a bar grows either way."""
    return recipe.range is not None and recipe.range.unit in ("V", "A")


def along(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """On the straight lines through some points, which carry on beyond the two ends."""
    points = sorted(dict(zip(xs, ys, strict=True)).items())
    if len(points) == 1:
        return points[0][1] * (x / points[0][0] if points[0][0] else 1)
    index = min(max(bisect(points, (x,)), 1), len(points) - 1)
    (x0, y0), (x1, y1) = points[index - 1 : index + 1]
    return y0 + (x - x0) * (y1 - y0) / (x1 - x0)
