"""Mounting holes: in the corners, or as near them as the display lets them be. A small board has two."""

import math
from collections.abc import Sequence

from dotbar_kicad.board.rules import GRID, HOLE_INSET
from dotbar_kicad.board.sites import Site
from dotbar_kicad.kicad.box import Box, Point
from dotbar_kicad.kicad.footprints import footprint

HOLE = "MountingHole_M3"
_SMALL_AREA, _NARROW = 3300.0, 26.0
_SPAN = 160.0  # a longer board gets holes between its ends
_LEAST_APART = 14.0


def mounting_holes(outline: Box, taken: Sequence[Box]) -> list[Site] | None:
    """None if there is no room for two."""
    inset, body = outline.grown(-HOLE_INSET), footprint(HOLE).courtyard.grown(0.1)
    if inset.width < 0 or inset.height < 0:
        return None

    def clear(points: Sequence[Point]) -> Point | None:
        low, high = min(x for x, _ in points) - HOLE_INSET, max(x for x, _ in points) + HOLE_INSET
        near = [box for box in taken if box.left < high and box.right > low]
        return next((at for at in points if not any(map(body.turned(0, at).meets, near))), None)

    def upright(x: float, start: float, sign: int) -> Point | None:
        return clear([(x, start + sign * k * GRID) for k in range(int(inset.height / GRID) + 1)])

    uppers, lowers = (
        [upright(x, y, sign) for x in (inset.left, inset.right)] for y, sign in ((inset.top, 1), (inset.bottom, -1))
    )
    if not (uppers[0] and uppers[1] and lowers[0] and lowers[1]):
        return None
    level = max(uppers[0][1], uppers[1][1])
    points = [
        clear([(inset.left, level)]) or uppers[0],
        clear([(inset.right, level)]) or uppers[1],
        lowers[1],
        lowers[0],
    ]
    if outline.height < _NARROW:
        middle = inset.centre[1]
        points = [clear([(x, middle)]) or lower for x, lower in ((inset.left, lowers[0]), (inset.right, lowers[1]))]
    elif (
        outline.width * outline.height < _SMALL_AREA
        or inset.width < _LEAST_APART
        or lowers[0][1] - level < _LEAST_APART
    ):
        points = [points[0], points[2]]
    if math.dist(points[0], points[1]) < 2 * HOLE_INSET:
        return None
    spans = math.ceil(inset.width / _SPAN)
    for k in range(1, spans):
        x = inset.left + inset.width * k / spans
        points += filter(None, [clear([(x + shift, inset.bottom) for shift in sorted(range(-40, 41, 2), key=abs)])])
    return [Site(f"H{k}", footprint(HOLE), (round(x, 3), round(y, 3))) for k, (x, y) in enumerate(points, 1)]
