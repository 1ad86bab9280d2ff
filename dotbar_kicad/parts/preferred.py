"""Preferred values (IEC 60063), and how to make other values from them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cache

from dotbar_kicad.parts.ordering.fee_free import offers
from dotbar_kicad.units import marking

_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
_DECADES = {
    "trimmer": (10, 20, 50),
    "E3": _E24[::8],
    "E6": _E24[::4],
    "E12": _E24[::2],
    "E24": _E24,
    "E96": tuple(round(100 * 10 ** (k / 96)) / 10 for k in range(96)),
}
_EXACT = 1e-9


def coarse(series: str) -> str:
    """The one to choose from where a value need not be exact."""
    return "E24" if series == "E96" else series


@cache
def _values(series: str) -> tuple[float, ...]:
    """A resistor's footprint names the E24 values that are fee-free in it, and all beyond the list's usual range."""
    if series not in _DECADES:
        return tuple(each for each in _values("E24") if not 47 <= each <= 680e3 or marking(each) in offers()[series])
    return tuple(float(f"{figure}e{exponent}") for exponent in range(-14, 10) for figure in _DECADES[series])


def at_most(value: float, series: str) -> float:
    values = _values(series)
    return values[max(bisect_right(values, value * (1 + _EXACT)) - 1, 0)]


def at_least(value: float, series: str) -> float:
    values = _values(series)
    return values[min(bisect_left(values, value * (1 - _EXACT)), len(values) - 1)]


def nearest(value: float, series: str) -> float:
    return min(at_most(value, series), at_least(value, series), key=lambda near: abs(near - value))


def between(low: float, high: float, series: str) -> tuple[float, ...]:
    values = _values(series)
    return values[bisect_left(values, low * (1 - _EXACT)) : bisect_right(values, high * (1 + _EXACT))]


def combine(value: float, series: str, within: float) -> tuple[float, ...]:
    """One value if it comes `within` that fraction, else the nearest two in series."""
    single = nearest(value, series)
    if abs(single / value - 1) <= within:
        return (single,)
    firsts = reversed(between(value / 2.5, value * (1 - 1e-4), series))
    pairs = [(first, nearest(value - first, series)) for first in firsts]
    return min([(single,), *pairs], key=lambda parts: max(abs(sum(parts) / value - 1), within / 2))


def anchor(ideal: float, leeway: float, partner: Callable[[float], float], series: str, within: float) -> float:
    """A value within `leeway` of ideal, picked so that the value that depends on it is easy to make too."""

    def cost(value: float) -> tuple[float, int, float]:
        wanted = partner(value)
        parts = combine(wanted, series, within)
        return max(abs(sum(parts) / wanted - 1), within), len(parts), abs(value - ideal)

    candidates = between(ideal * (1 - leeway), ideal * (1 + leeway), series)
    return min(candidates or (sum(combine(ideal, series, leeway)),), key=cost)
