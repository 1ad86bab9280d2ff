"""Axes, lines and bars in SVG. The page's style sheet colours them, by class."""

import math
from collections.abc import Iterable, Sequence
from html import escape

from dotbar_kicad.frozen import frozen

_WIDTH, _HEIGHT = 440, 270  # small enough that the text is still legible at a phone's width
_LEFT, _RIGHT, _TOP, _BOTTOM = 44, 426, 26, 228


@frozen
class Axis:
    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False

    def fraction(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def linear_axis(label: str, values: Iterable[float]) -> Axis:
    """From one round figure to another."""
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    low, high = min(finite), max(finite)
    if high - low < 1e-9:
        low, high = low - 1, high + 1
    decade = 10.0 ** math.floor(math.log10((high - low) / 6))
    pitch = next(decade * k for k in (1, 2, 5, 10) if decade * k * 6 >= (high - low) * 0.999)
    marks = [k * pitch for k in range(math.floor(low / pitch + 1e-6), math.ceil(high / pitch - 1e-6) + 1)]
    return Axis(label, marks[0], marks[-1], tuple((mark, f"{mark:g}") for mark in marks))


def log_axis(label: str, values: Sequence[float]) -> Axis:
    low, high = min(values), max(*values, min(values) * 10)
    decades = range(math.ceil(math.log10(low) - 1e-6), math.floor(math.log10(high) + 1e-6) + 1)
    ticks = tuple((10.0**k, f"{10 ** (k - 3)}k" if k >= 3 else f"{10.0**k:g}") for k in decades)
    return Axis(label, low, high, ticks, log=True)


@frozen
class Chart:
    x: Axis
    y: Axis

    def line(self, style: str, points: Iterable[tuple[float, float]]) -> str:
        places = [f"{self._x(x)},{self._y(y)}" for x, y in points if math.isfinite(y)]
        return f'<polyline class="line {style}" points="{" ".join(places)}"/>'

    def bars(self, style: str, spans: Iterable[tuple[float, float, float]], width: float) -> str:
        """Upright, each from a low to a high. An unknown end runs off the chart."""
        strokes = []
        for x, low, high in spans:
            bottom = _BOTTOM if math.isnan(low) else self._y(low)
            top = _TOP if math.isnan(high) else self._y(high)
            strokes.append(f"M{self._x(x)} {bottom + 0.6:.1f}V{top - 0.6:.1f}")
        thickness = width * (_RIGHT - _LEFT) / (self.x.high - self.x.low)
        return f'<path class="{style}" stroke-width="{thickness:.2f}" d="{"".join(strokes)}"/>'

    def svg(self, title: str, marks: Iterable[str]) -> str:
        rules = [f"M{_LEFT} {self._y(y)}H{_RIGHT}" for y, _ in self.y.ticks]
        rules += [f"M{self._x(x)} {_TOP}V{_BOTTOM + 4}" for x, _ in self.x.ticks]
        texts = [_text(_LEFT - 6, self._y(y) + 4, "end", text) for y, text in self.y.ticks]
        texts += [_text(self._x(x), _BOTTOM + 18, "middle", text) for x, text in self.x.ticks]
        texts += [_text(0, 12, "start", self.y.label), _text((_LEFT + _RIGHT) / 2, _HEIGHT - 4, "middle", self.x.label)]
        return (
            f'<svg class="chart" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(title)}">'
            f'<path class="grid" d="{"".join(rules)}"/>{"".join(marks)}{"".join(texts)}</svg>'
        )

    def _x(self, value: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * self.x.fraction(value), 1)

    def _y(self, value: float) -> float:
        return round(_BOTTOM + (_TOP - _BOTTOM) * self.y.fraction(value), 1)


def _text(x: float, y: float, anchor: str, text: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'
