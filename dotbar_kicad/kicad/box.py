"""Points and upright boxes, with y down as KiCad has it."""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product
from math import ceil, floor
from typing import NamedTuple

Point = tuple[float, float]


def turn(point: Point, angle: float, then: Point = (0, 0)) -> Point:
    """Turned about the origin, then moved. Rounding hides the last digit of the platform's sine."""
    cos, sin = _cos_sin(angle)
    x, y = point
    return round(then[0] + x * cos + y * sin, 4), round(then[1] - x * sin + y * cos, 4)


@cache
def _cos_sin(angle: float) -> Point:
    return round(math.cos(math.radians(angle)), 12), round(math.sin(math.radians(angle)), 12)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def around(points: Iterable[Point]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))

    @staticmethod
    def over(boxes: Iterable["Box"]) -> "Box":
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> tuple[Point, ...]:
        return (self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def turned(self, angle: float, then: Point = (0, 0)) -> "Box":
        if not angle:  # most are only moved
            (left, top, right, bottom), (x, y) = self, then
            return Box(round(x + left, 4), round(y + top, 4), round(x + right, 4), round(y + bottom, 4))
        corners = self.corners if angle % 90 else (self[:2], self[2:])
        return Box.around([turn(corner, angle, then) for corner in corners])

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def points(self) -> Iterator[tuple[int, int]]:
        return product(range(ceil(self.left), floor(self.right) + 1), range(ceil(self.top), floor(self.bottom) + 1))
