"""Where the centre of a track or a via may not go, for each width and clearance in use.

Samples are half a grid step apart, so that they fall on every node of the routing grid and on the middle of every
step between two nodes. Each counts the pieces of copper that are too near, so a piece can be lifted again.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.board.rules import CLEARANCE, GRID, SCREW_HEAD, TO_EDGE, VIA
from dotbar_kicad.board.sites import Land
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.pcb import BACK, FRONT

_STEP = GRID / 2
_BETWEEN = _STEP / math.sqrt(2)  # no point of a track is further than this from a sample
_MARGIN = 8  # nodes beyond the outline, so that no stamp hangs over
Cell = tuple[int, int, int]  # layer, column and row of a node
Window = tuple[int, int, int, int]  # the first and last column and row of nodes

Gauge = tuple[float, float]  # a width, and the gap that it keeps from other copper


class Stamp(NamedTuple):
    layers: slice
    rows: slice
    columns: slice
    mask: NDArray[np.int8]  # by gauge, layer, row and column

    def meets(self, window: Window) -> bool:
        left, top, right, bottom = window
        rows, columns = self.rows, self.columns
        return bool(
            columns.start <= 2 * right and columns.stop > 2 * left and rows.start <= 2 * bottom and rows.stop > 2 * top
        )


@lru_cache(maxsize=4096)
def _mask(
    offset: Point, half: Point, axis: Point, radius: float, slack: float, gap: float, gauges: tuple[Gauge, ...]
) -> tuple[int, int, NDArray[np.int8]]:
    """For a rounded rectangle whose centre is `offset` from a sample, and whose own x points along `axis`."""
    reaches = np.array([(radius + max(gap, own) + width / 2 - 1e-4) ** 2 + slack**2 for width, own in gauges])
    reach = math.sqrt(reaches.max())
    columns = math.ceil((abs(axis[0]) * half[0] + abs(axis[1]) * half[1] + reach) / _STEP)
    rows = math.ceil((abs(axis[1]) * half[0] + abs(axis[0]) * half[1] + reach) / _STEP)
    x = np.arange(-columns, columns + 1) * _STEP - offset[0]
    y = np.arange(-rows, rows + 1)[:, None] * _STEP - offset[1]
    along = np.maximum(np.abs(x * axis[0] + y * axis[1]) - half[0], 0)
    across = np.maximum(np.abs(y * axis[0] - x * axis[1]) - half[1], 0)
    return columns, rows, (along * along + across * across < reaches[:, None, None, None]).view(np.int8)


class Raster:
    def __init__(self, outline: Box, gauges: Iterable[Gauge]) -> None:
        self.gauges = tuple(sorted({*gauges, (VIA, CLEARANCE)}))
        self._origin = round(outline.left / GRID) - _MARGIN, round(outline.top / GRID) - _MARGIN
        columns, rows = (round(size / GRID) + 2 * _MARGIN for size in (outline.width, outline.height))
        self.last = columns, rows
        self._counts = np.ones((len(self.gauges), 2, 2 * rows + 1, 2 * columns + 1), np.int8)
        self._holes = np.zeros((2 * rows + 1, 2 * columns + 1), np.int8)
        for plane, (width, gap) in zip(self._counts, self.gauges, strict=True):
            inset = 2 * _MARGIN + math.ceil((max(TO_EDGE, gap) + 0.05 + width / 2) / _STEP)
            plane[:, inset:-inset, inset:-inset] = 0

    def node(self, point: Point) -> tuple[int, int]:
        return round(point[0] / GRID) - self._origin[0], round(point[1] / GRID) - self._origin[1]

    def point(self, cell: Cell) -> Point:
        return round((cell[1] + self._origin[0]) * GRID, 4), round((cell[2] + self._origin[1]) * GRID, 4)

    def pad(self, land: Land, gap: float = CLEARANCE) -> Stamp:
        layers = slice(land.layers[0], land.layers[-1] + 1)
        radius = land.pad.radius if land.pad.plated else SCREW_HEAD / 2
        return self._stamp(layers, land.at, land.pad.core[2:], turn((1, 0), land.angle), radius, _BETWEEN, gap)

    def track(self, layer: int, start: Point, end: Point, width: float, on_grid: bool, gap: float = CLEARANCE) -> Stamp:
        """Copper on the grid is nearest to a track at a sample. Other copper needs slack for what lies between."""
        length = math.dist(start, end)
        axis = round((end[0] - start[0]) / length, 6), round((end[1] - start[1]) / length, 6)
        centre = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        half, slack = (round(length / 2, 5), 0), 0 if on_grid else _BETWEEN
        return self._stamp(
            slice(layer, layer + 1), centre, half, max(axis, (-axis[0], -axis[1])), width / 2, slack, gap
        )

    def via(self, at: Point, on_grid: bool, gap: float = CLEARANCE) -> Stamp:
        return self._stamp(slice(0, 2), at, (0, 0), (1, 0), VIA / 2, 0 if on_grid else _BETWEEN, gap)

    def _stamp(
        self, layers: slice, centre: Point, half: Point, axis: Point, radius: float, slack: float, gap: float
    ) -> Stamp:
        column, row = round(centre[0] / _STEP), round(centre[1] / _STEP)
        offset = round(centre[0] - column * _STEP, 4), round(centre[1] - row * _STEP, 4)
        columns, rows, mask = _mask(offset, half, axis, radius, slack, gap, self.gauges)
        column, row = column - 2 * self._origin[0], row - 2 * self._origin[1]
        return Stamp(layers, slice(row - rows, row + rows + 1), slice(column - columns, column + columns + 1), mask)

    def lay(self, stamps: Iterable[Stamp]) -> None:
        for layers, rows, columns, mask in stamps:
            self._counts[:, layers, rows, columns] += mask

    def lift(self, stamps: Iterable[Stamp]) -> None:
        for layers, rows, columns, mask in stamps:
            self._counts[:, layers, rows, columns] -= mask

    def bar_vias(self, stamps: Iterable[Stamp], count: int = 1) -> None:
        """Even those of the stamps' own net, which would drain a pad's solder or break into a hole."""
        for _, rows, columns, mask in stamps:
            self._holes[rows, columns] += count * mask[self.gauges.index((VIA, CLEARANCE)), 0]

    def bar_vias_in(self, box: Box) -> None:
        (left, top), (right, bottom) = (self.node(corner) for corner in (box[:2], box[2:]))
        self._holes[max(2 * top, 0) : 2 * bottom + 1, max(2 * left, 0) : 2 * right + 1] += 1

    def free(self, gauge: Gauge, window: Window) -> NDArray[np.bool_]:
        """By layer, row and column of samples."""
        left, top, right, bottom = window
        plane = self._counts[self.gauges.index(gauge)]
        return np.asarray(plane[:, 2 * top : 2 * bottom + 1, 2 * left : 2 * right + 1] == 0)

    def free_for_vias(self, gap: float, window: Window) -> NDArray[np.bool_]:
        """By row and column of nodes."""
        left, top, right, bottom = window
        rows, columns = slice(2 * top, 2 * bottom + 1, 2), slice(2 * left, 2 * right + 1, 2)
        plane = self._counts[self.gauges.index((VIA, gap))]
        return np.asarray((plane[FRONT, rows, columns] | plane[BACK, rows, columns] | self._holes[rows, columns]) == 0)

    def blocked(self, samples: Iterable[tuple[float, Cell]], gap: float) -> list[tuple[int, ...]]:
        """Those that some copper is too near, for `covers` to find which."""
        indexes = ((self.gauges.index((width, gap)), layer, row, column) for width, (layer, column, row) in samples)
        return [index for index in dict.fromkeys(indexes) if self._counts[index]]

    @staticmethod
    def covers(stamp: Stamp, blocked: Sequence[tuple[int, ...]]) -> bool:
        layers, rows, columns, mask = stamp
        return any(
            mask[plane, 0, row - rows.start, column - columns.start]
            for plane, layer, row, column in blocked
            if columns.start <= column < columns.stop
            and rows.start <= row < rows.stop
            and layers.start <= layer < layers.stop
        )
