"""Real values for a block's resistances, as a kit maker picks them: those in use first, then the commonest."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from dotbar_kicad.design.meter import Moves
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.ordering.fee_free import offers
from dotbar_kicad.parts.preferred import at_most, between, coarse, combine, nearest
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import marking

TRIMMER_LOW, TRIMMER_HIGH = 0.9, 1.1  # a trimmer may be a tenth off its value
# A `within` is under a third of what a check allows, so one resistor that misses by this many of them may still pass.
_STRETCH = 2.5
_COMMONEST_FIRST = ("E3", "E6", "E12", "E24", "E96")


@frozen
class Trim:
    """The resistances that calibration may call for, and the LED that is watched."""

    low: float
    high: float
    step: int
    purpose: str
    legend: str
    test_point: str | None = None
    safe_below: bool = True  # travel to spare goes under `low`; else over `high`, since less ohms is more LED current
    moves: Moves = "gain"
    stage_input: str | None = None  # the net before the stage whose gain it sets

    def mapped(self, ohms: Callable[[float], float]) -> "Trim":
        """From bounds on what it sets, to the resistances that give them."""
        low, high = sorted((ohms(self.low), ohms(self.high)))
        return replace(self, low=low, high=high)


@frozen
class Resistance:
    """One resistor, two in series, or a resistor and a trimmer."""

    fixed: tuple[float, ...]
    trim: Trim | None = None
    travel: float = 0.0
    setting: float = 0.0

    @property
    def ohms(self) -> float:
        return sum(self.fixed) + self.setting * self.travel

    def probed(self, test_point: str | None) -> "Resistance":
        return replace(self, trim=self.trim and replace(self.trim, test_point=test_point))

    @property
    def stops(self) -> tuple[float, float]:
        """The least and the most that it can be set to."""
        return sum(self.fixed), sum(self.fixed) + TRIMMER_HIGH * self.travel


@frozen
class Stock:
    series: str  # the finest that the recipe allows
    used: frozenset[float] = frozenset()
    exact: bool = False  # two resistors wherever one misses, and not only where it could not pass

    def having(self, *resistances: Resistance) -> "Stock":
        return replace(self, used=self.used.union(*(each.fixed for each in resistances)))

    def free(self, low: float, high: float, ideal: float = 10e3) -> float:
        """Any value in the range will do. If the range holds none, the nearest to it."""
        ideal = min(max(ideal, low), high)
        values = self._between(low, high) or [nearest(ideal, self._coarse)]
        return min(values, key=lambda value: (self._rarity(value), abs(math.log(value / ideal))))

    def near(self, ohms: float, within: float = 0.05) -> float:
        return self.free(ohms * (1 - within), ohms * (1 + within), ohms)

    def within(self, low: float, high: float) -> Resistance:
        """Any resistance in the range, from two resistors if it holds no value."""
        middle = (low + high) / 2
        if self._between(low, high):
            return Resistance((self.free(low, high, middle),))
        return Resistance(combine(middle, self._coarse, (high - low) / (high + low)))

    def resistance(self, ohms: float, within: float, trim: Trim | None = None) -> Resistance:
        """For a resistance that sets a figure."""
        if trim:
            return self._adjustable(ohms, trim)
        if self._between(ohms * (1 - within), ohms * (1 + within)):
            return Resistance((self.near(ohms, within),))
        single = min((nearest(ohms, series) for series in self._allowed), key=lambda value: abs(value - ohms))
        if not self.exact and abs(single / ohms - 1) <= _STRETCH * within:
            return Resistance((single,))
        pairs = (combine(ohms, series, within) for series in self._allowed)
        return Resistance(min(pairs, key=lambda parts: max(abs(sum(parts) / ohms - 1), within)))

    def pair(
        self,
        low: float,
        high: float,
        partner: Callable[[float], float],
        within: float,
        trim: Callable[[float], Trim] | None = None,
    ) -> tuple[Resistance, Resistance]:
        """A value in the range, and the resistance that `partner` gives for it: the two that are easiest to make."""
        ideal = math.sqrt(low * high)
        if trim:
            first = self.free(low, high, ideal)
            return Resistance((first,)), self._adjustable(partner(first), trim(first))
        firsts = self._between(low, high) or [nearest(ideal, self.series)]
        firsts = [first for first in firsts if partner(first) > 0]
        singles = [each for each in firsts if self._between(partner(each) * (1 - within), partner(each) * (1 + within))]

        def cost(made: tuple[Resistance, Resistance]) -> tuple[float, ...]:
            first, second = made
            miss = max(abs(second.ohms / partner(first.ohms) - 1), within)
            rarity = sum(map(self._rarity, {*first.fixed, *second.fixed}))
            return len(second.fixed), miss, rarity, abs(math.log(first.ohms / ideal))

        made = ((Resistance((first,)), self.resistance(partner(first), within)) for first in singles or firsts)
        return min(made, key=cost)

    def ratio(
        self, low: float, high: float, ratio: float, within: float, trim: Trim | None = None, behind: float = 0.0
    ) -> tuple[Resistance, Resistance]:
        """The second is `ratio` times the first and the ohms `behind` it. `trim`'s bounds are ratios."""
        bounds = (lambda first: trim.mapped(lambda each: (first + behind) * each)) if trim else None
        return self.pair(low, high, lambda first: (first + behind) * ratio, within, bounds)

    def _adjustable(self, ohms: float, trim: Trim) -> Resistance:
        """The fixed resistor keeps any setting from shorting what the pair feeds."""
        for travel in between(10, 2e6, "trimmer"):
            spare = max(travel * TRIMMER_LOW - (trim.high - trim.low), 0)
            most = 0.98 * max(trim.low - (0.8 if trim.safe_below else 0.1) * spare, 0.45 * trim.low)
            reaching = (at_most(most, self._coarse), at_most(0.98 * trim.low, self._coarse), at_most(most, self.series))
            fixed = next((each for each in reaching if 0.98 * each + travel * TRIMMER_LOW >= trim.high), None)
            if fixed:
                break
        fixed = fixed or at_most(most, self.series)
        return Resistance((fixed,), trim, travel, min(round((ohms - fixed) / travel, 4), 1.0))

    @property
    def _coarse(self) -> str:
        return coarse(self.series)

    @property
    def _allowed(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self._coarse, self.series)))

    def _between(self, low: float, high: float) -> list[float]:
        return sorted({value for series in self._allowed for value in between(low, high, series)})

    def _rarity(self, value: float) -> int:
        """Nothing for a value that the design has. An E96 value is worse than any two from E24, as is a fee."""
        if value in self.used:
            return 0
        listed = offers().get(self.series)
        return _rarity_in_shops(value) + (7 if listed and marking(value) not in listed else 0)


@cache
def _rarity_in_shops(value: float) -> int:
    rank = next(rank for rank, series in enumerate(_COMMONEST_FIRST) if between(value, value, series))
    return (2, 3, 3, 4, 9)[rank]


def parallel(*ohms: float) -> float:
    return 1 / sum(1 / each for each in ohms)


def series_of(recipe: Recipe) -> str:
    """The assembler lists too few 1206 resistors to design with."""
    if not recipe.fee_free or recipe.resistors == "E12":
        return recipe.resistors
    return f"R_{recipe.passives}" if recipe.passives in ("0603", "0805") else "E24"
