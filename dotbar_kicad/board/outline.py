"""The outlines to try round a display: the one that the recipe gives, or ever larger ones."""

import math
from collections.abc import Iterator
from itertools import count, islice

from dotbar_kicad.board.front import Front
from dotbar_kicad.board.rules import GRID, HOLE_INSET, snap, snap_down, snap_up
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.recipe.model import Board

CHEAPEST = 100.0  # millimetres each way, up to which the makers charge least
MARGIN = 1.0  # from a display to the edge
_FIGURES_TO_EDGE = 0.2
_PAD_TO_EDGE = 1.8  # two steps of the grid and half the margin, so that a track can end on the pad
_ASPECT = 1.4
_FIRST_FILL = 0.94  # of the free floor
_JUST_COMPACT, _LAST_COMPACT = 1.015, 1.024  # of the compact area
_SHAPES, _MOST_OUTLINES = 7, 40
_CORNER = 2 * HOLE_INSET


def given_size(board: Board) -> tuple[float | None, float | None]:
    """Along the display and across it. A column is laid out as a row."""
    return (board.height, board.width) if board.shape == "column" else (board.width, board.height)


def _is_cheap(outline: Box) -> bool:
    return max(outline.width, outline.height) <= CHEAPEST


def least_outline(front: Front) -> Box:
    if not front.displays:
        return Box(-10, 0, 10, _CORNER + 2)
    box = Box.over(front.boxes).grown(MARGIN)
    ballasts = (lamp.ballast for display in front.displays for lamp in display.lamps if lamp.ballast)
    tops = (snap(land.at[1]) - _PAD_TO_EDGE for site in ballasts for land in site.lands)
    box = box._replace(top=round(min((box.top, *tops)), 4))
    if front.in_strips:  # the last is as deep as the others, or its driver's bypasses would not fit
        box = box._replace(bottom=box.top + len(front.displays) * front.offsets[1][1] + 2 * MARGIN)
    return box if front.edge is None else box._replace(top=front.edge)


@frozen
class Outlines:
    front: Front
    board: Board
    needed: float  # the floor that the loose parts take
    compact: float  # the area that a board is made no smaller than

    def first(self) -> list[Box]:
        """The size that the recipe gives, in each of its positions; or else the smallest that may do."""
        length, depth = given_size(self.board)
        least = least_outline(self.front)
        if (length or math.inf) < least.width - 2 * GRID or (depth or math.inf) < least.height - 2 * GRID:
            return []
        if length and depth:
            return list(_positions(self.front, least, length, depth))
        best = self._shapes(self.compact)[0]
        return [*self._cheapest_before(least, best), best]

    def reshaped(self) -> Iterator[Box]:
        """Where the parts just fail to fit, another shape of the same area often does better than a larger board."""
        if all(given_size(self.board)) or not (tried := self.first()[-1:]):
            return
        for area in (self.compact, self.compact * _JUST_COMPACT):
            shapes = (each for each in self._shapes(area) if each.width * each.height < self.compact * _LAST_COMPACT)
            for outline in islice(shapes, _SHAPES):
                if outline not in tried:
                    tried.append(outline)
                    yield outline

    def grown(self, step: float) -> Iterator[Box]:
        """By that share of the area at first, and ever faster."""
        for outline in [] if all(given_size(self.board)) else self.first()[-1:]:
            for attempt in range(_MOST_OUTLINES):
                last, outline = (
                    outline,
                    self._shapes(outline.width * outline.height * (1 + step * (1 + attempt // 3)))[0],
                )
                yield from (*self._cheapest_before(last, outline), outline)

    def _cheapest_before(self, last: Box, outline: Box) -> list[Box]:
        """The whole of the cheapest size, if that outline is the first to go past it."""
        passes = _is_cheap(last) and not _is_cheap(outline) and not any(given_size(self.board))
        return self._shapes(0, (CHEAPEST, CHEAPEST))[:1] if passes else []

    def _shapes(self, area: float, given: tuple[float, float] | None = None) -> list[Box]:
        front, least = self.front, least_outline(self.front)
        least = least._replace(top=least.top if front.edge is not None else round(least.top + MARGIN / 2, 2))
        floor = front.area + 2 * _CORNER**2 + self.needed / _FIRST_FILL
        return _shapes(front, least, floor, area, given or given_size(self.board))


def _shapes(front: Front, least: Box, floor: float, area: float, given: tuple[float | None, float | None]) -> list[Box]:
    """With that much floor behind the display, and that much area in all. The best is first."""
    length, depth = given
    fanning = 0.1 * len(front.displays) * bool(front.banks)

    def needed_width(bottom: float) -> float:
        return max(
            floor / max(bottom - least.top - front.band - 2 * MARGIN, 1) + 2 * MARGIN, area / (bottom - least.top)
        )

    def widened(bottom: float) -> Box:
        width = length or max(least.width, needed_width(bottom))
        # Strips grow at their low ends, so that their LEDs stay together.
        left = least.right - width if front.in_strips else least.centre[0] - width / 2
        if length:
            return Box(snap(left), least.top, round(snap(left) + length, 4), bottom)
        return Box(snap(left), least.top, snap(snap(left) + width + GRID / 2), bottom)

    def cost(box: Box) -> float:
        dear = _is_cheap(least) and not _is_cheap(box)
        # Wider than its display, a board has corners that are hard to fill, and its LEDs' tracks fan out further.
        oblong = abs(math.log(box.width / box.height / _ASPECT))
        awkward = 0.1 * max(oblong, oblong**2) + fanning * (box.width / least.width - 1)
        return box.width * box.height * (1 + awkward * (not front.in_strips)) * (1 + dear)

    if depth:
        return [widened(round(least.top + depth, 4))]
    options = []
    for bottom in (snap(snap_up(least.bottom) + k * GRID) for k in count()):
        narrow = needed_width(bottom) <= (length or least.width)
        options += [widened(bottom)] * (narrow or not length)
        if narrow or (front.in_strips and not length and bottom > least.bottom + 2 * _CORNER):
            break
    return sorted(options, key=cost)


def _positions(front: Front, least: Box, length: float, depth: float) -> Iterator[Box]:
    """With the display in the middle, if the parts are behind it; then ever further into a corner."""
    spare_x, spare_y = length - least.width, depth - least.height
    middle = front.edge is None and not front.banks and front.sided
    for share_x, share_y in dict.fromkeys(
        ((0.5, 0.5 * middle), (0.75, 0.5 * middle), (0.5, 0.0), (0.75, 0.0), (1.0, 0.0))
    ):
        left = snap(least.left - max(spare_x * share_x - _CORNER * (share_x == 1), spare_x / 2))
        top = least.top if front.edge is not None else snap(least.top - spare_y * share_y)
        yield Box(left, top, round(left + length, 4), round(top + depth, 4))
    if middle:  # at the last, its figures go to the very edge: a step more may let a chip in beside the LEDs
        left, top = snap(least.left - spare_x / 2), snap_down(least.top + MARGIN - _FIGURES_TO_EDGE)
        yield Box(left, top, round(left + length, 4), round(top + depth, 4))
