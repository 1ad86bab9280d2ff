"""The cheapest way through a two-layer grid, by Lee's wavefront with a cost for each kind of step.

A whole layer is one Python integer with a bit for each node, so a shift and a mask move every point of the front.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.board.raster import Cell
from dotbar_kicad.frozen import frozen

_HEADINGS = ((1, 0), (1, 1), (0, 1), (-1, 1))  # the other four are these backwards
# For each heading, and for none, the headings to try next: straight on first, so that tracks bend seldom and gently.
_TURNS = [[(heading + by) % 8 for by in (0, 1, -1, 2, -2, 3, -3)] for heading in range(8)] + [[0, 2, 4, 6, 1, 3, 5, 7]]
_ANY = 8


@frozen
class Costs:
    steps: tuple[tuple[int, ...], ...]  # by layer, then heading
    via: int


@frozen
class Terrain:
    free: NDArray[np.bool_]  # by layer, row and column of samples
    vias: NDArray[np.bool_]  # by row and column of nodes
    toll: int = 0  # on top of each step's cost


def _bits(plane: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(plane, bitorder="little").tobytes(), "little")


def _open_steps(free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """By layer and heading, the nodes from which a step is clear at both ends and in the middle."""
    nodes, centres = free[:, ::2, ::2], free[:, 1::2, 1::2]
    steps = np.zeros((2, 4, *nodes.shape[1:]), np.bool_)
    steps[:, 0, :, :-1] = nodes[:, :, :-1] & nodes[:, :, 1:] & free[:, ::2, 1::2]
    steps[:, 1, :-1, :-1] = nodes[:, :-1, :-1] & nodes[:, 1:, 1:] & centres
    steps[:, 2, :-1] = nodes[:, :-1] & nodes[:, 1:] & free[:, 1::2, ::2]
    steps[:, 3, :-1, 1:] = nodes[:, :-1, 1:] & nodes[:, 1:, :-1] & centres
    return steps


class Maze:
    def __init__(self, terrains: Sequence[Terrain], costs: Costs) -> None:
        self._columns = terrains[0].vias.shape[1]
        self._shifts = [x + y * self._columns for x, y in _HEADINGS]
        self._moves: list[list[list[tuple[int, int]]]] = [[[] for _ in _HEADINGS] for _ in range(2)]
        self._vias = []
        for terrain in terrains:
            steps = _open_steps(terrain.free)
            for layer, moves in enumerate(self._moves):
                for heading, options in enumerate(moves):
                    options.append((_bits(steps[layer, heading]), costs.steps[layer][heading] + terrain.toll))
            landings = terrain.vias & terrain.free[0, ::2, ::2] & terrain.free[1, ::2, ::2]
            self._vias.append((_bits(landings), costs.via + 3 * terrain.toll))

    def path(self, sources: Iterable[Cell], targets: Iterable[Cell]) -> list[Cell] | None:
        """From one of the targets back to one of the sources."""
        goals = self._pack(targets)
        horizon = max(cost for _, cost in self._vias) + 1  # no step costs more than a via
        due = [[0] * horizon, [0] * horizon]  # what the front reaches at each coming cost, in a ring
        due[0][0], due[1][0] = self._pack(sources)
        unseen = [-1, -1]
        waves: list[list[int]] = [[], []]
        moves = [
            [(shift, *option) for shift, options in zip(self._shifts, layer, strict=True) for option in options]
            for layer in self._moves
        ]
        now = idle = 0
        while idle <= 2 * horizon:
            for layer, ring in enumerate(due):
                front = ring[now % horizon] & unseen[layer]
                ring[now % horizon] = 0
                waves[layer].append(front)
                if not front:
                    idle += 1
                    continue
                if reached := front & goals[layer]:
                    return self._trace(waves, layer, (reached & -reached).bit_length() - 1, now)
                idle = 0
                unseen[layer] ^= front
                for shift, mask, cost in moves[layer]:
                    ring[(now + cost) % horizon] |= (front & mask) << shift | (front >> shift) & mask
                for mask, cost in self._vias:
                    due[1 - layer][(now + cost) % horizon] |= front & mask
            now += 1
        return None

    def _pack(self, cells: Iterable[Cell]) -> list[int]:
        layers = [0, 0]
        for layer, column, row in cells:
            layers[layer] |= 1 << row * self._columns + column
        return layers

    def _trace(self, waves: list[list[int]], layer: int, node: int, now: int) -> list[Cell]:
        trail, heading = [(layer, node)], _ANY
        while now:
            if step := self._step_back(waves[layer], layer, node, now, heading):
                heading, node, now = step
            else:
                layer, heading = 1 - layer, _ANY
                earlier = (now - cost for mask, cost in self._vias if cost <= now and mask >> node & 1)
                now = next(then for then in earlier if waves[layer][then] >> node & 1)
            trail.append((layer, node))
        return [(layer, node % self._columns, node // self._columns) for layer, node in trail]

    def _step_back(self, waves: list[int], layer: int, node: int, now: int, last: int) -> tuple[int, int, int] | None:
        for heading in _TURNS[last]:
            shift = self._shifts[heading % 4]
            other = node + shift if heading < 4 else node - shift
            for mask, cost in self._moves[layer][heading % 4] if other >= 0 else ():
                if cost <= now and waves[now - cost] >> other & 1 and mask >> min(node, other) & 1:
                    return heading, other, now - cost
        return None
