"""Routes what the patterns leave: shortest connections first, ripping up those that wall a later one in."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.board.maze import Costs, Maze, Terrain
from dotbar_kicad.board.nets import Run
from dotbar_kicad.board.raster import Cell, Raster, Window
from dotbar_kicad.board.rules import BRANCH, SIGNAL, VIA, VIA_DRILL
from dotbar_kicad.board.sites import Land
from dotbar_kicad.board.trees import Piece, Tree, plant
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.pcb import Track, Via

# Along the display on the front, across it on the back; and the back is dearer, to leave the pour whole.
_COSTS = Costs(((2, 4, 3, 4), (3, 5, 3, 5)), 90)
_GROUND_COSTS = Costs(((4, 6, 4, 6), (2, 3, 2, 3)), 80)
_RIP_TOLL = 14
# The margin in nodes, and whether to rip up. A close row of LEDs is a wall, and its far end may be the only way round.
_SEARCHES = ((12, False), (36, False), (36, True), (150, True), (10_000, True))
_PASSES, _FEW_LEFT = 4, 4
_NECK = 4  # nodes from a crowded pad within which a trunk may narrow


@frozen
class Copper:
    run: Run
    tracks: tuple[Track, ...]
    vias: tuple[Via, ...]
    complete: bool


@dataclass(eq=False)
class _Job:
    tree: Tree
    a: Piece
    b: Piece
    ripped: set[int] = field(default_factory=set)  # never the same one twice, so that two cannot take turns

    @property
    def trunk(self) -> bool:
        return self.a.trunk and self.b.trunk

    @property
    def width(self) -> float:
        return self.tree.run.trunk_width if self.trunk else self.tree.run.width

    @property
    def urgency(self) -> tuple[int, int]:
        (_, x0, y0), (_, x1, y1) = self.a.cells[0], self.b.cells[0]
        length = abs(x1 - x0) + abs(y1 - y0)
        fanned = bool(self.tree.run.leads) and (self.a in self.tree.ports or self.b in self.tree.ports)
        return 0 if fanned else 1 if self.tree.run.sensitive else 2 if self.trunk else 3, length


def route(
    outline: Box, runs: Sequence[Run], unconnected: Sequence[Land], lettering: Sequence[Box] = ()
) -> list[Copper]:
    """No via is put in the `lettering`. If a few runs are left over, it starts again with those."""
    early: set[int] = set()
    for _ in range(_PASSES):
        copper = _routed(outline, runs, unconnected, lettering, early)
        left = {number for number, one in enumerate(copper) if not one.complete}
        if left <= early or len(left) > _FEW_LEFT:
            break
        early |= left
    return copper


def _routed(
    outline: Box, runs: Sequence[Run], unconnected: Sequence[Land], lettering: Sequence[Box], early: set[int]
) -> list[Copper]:
    raster = Raster(outline, ((w, run.gap) for run in runs for w in (BRANCH, VIA, run.width, run.trunk_width) if w))
    trees = [plant(run, raster) for run in runs]
    idle = [raster.pad(land) for land in unconnected]
    raster.lay(idle)
    for box in lettering:
        raster.bar_vias_in(box)
    for tree in trees:
        raster.lay(tree.stamps)
        raster.bar_vias([*tree.stamps[: len(tree.run.lands)], *(raster.via(via.at, False) for via in tree.vias)])
    _Router(raster, trees, {trees[number] for number in early}).work()
    return [_copper(tree) for tree in trees]


def _copper(tree: Tree) -> Copper:
    tees = sorted(
        {end for piece in tree.routes for track in piece.tracks for end in (track.points[0], track.points[-1])}
    )
    tracks = (*tree.tracks, *(_split(track, tees) for piece in tree.routes for track in piece.tracks))
    vias = (*tree.vias, *(via for piece in tree.routes for via in piece.vias))
    trunk = [piece for piece in tree.terminals if piece.trunk]
    whole = all(
        set(pieces) <= set(tree.group(pieces[0], pieces is trunk)) for pieces in (trunk, tree.terminals) if pieces
    )
    return Copper(tree.run, tracks, vias, whole)


def _split(track: Track, tees: Sequence[Point]) -> Track:
    """With a corner wherever another track joins it, as KiCad's own router leaves them."""
    points = [track.points[0]]
    for a, b in pairwise(track.points):
        low, high, length = min(a, b), max(a, b), math.dist(a, b)
        between = [p for p in tees if low < p < high and math.dist(a, p) + math.dist(p, b) < length + 1e-6]
        points += [*(between if a < b else reversed(between)), b]
    return replace(track, points=tuple(points))


class _Router:
    def __init__(self, raster: Raster, trees: Sequence[Tree], early: set[Tree]) -> None:
        self._raster, self._trees = raster, trees
        jobs = (_Job(tree, a, b) for tree in trees for a, b in tree.wanted())
        self._jobs = sorted(jobs, key=lambda job: (job.urgency[0] > 1 and job.tree not in early, *job.urgency))
        self._queue = list(range(len(self._jobs)))
        self._rips_left = 20 + len(self._jobs) // 2

    def work(self) -> None:
        while self._queue:
            number = heapq.heappop(self._queue)
            job = self._jobs[number]
            sources = job.tree.group(job.a, job.trunk)
            if job.b in sources:
                continue
            targets = job.tree.group(job.b, job.trunk)
            for margin, rip in _SEARCHES:
                if (self._rips_left > 0 or not rip) and self._connect(number, sources, targets, margin, rip):
                    break

    def _connect(self, number: int, sources: list[Piece], targets: list[Piece], margin: int, rip: bool) -> bool:
        job, raster = self._jobs[number], self._raster
        (_, x0, y0), (_, x1, y1) = job.a.cells[0], job.b.cells[0]
        left, top = max(min(x0, x1) - margin, 0), max(min(y0, y1) - margin, 0)
        window = left, top, min(max(x0, x1) + margin, raster.last[0]), min(max(y0, y1) + margin, raster.last[1])
        starts, goals = _cells(sources, window), _cells(targets, window)
        necks = [group[0] for group in (sources, targets) if job.trunk and len(group) == 1]
        own = [s for s in (*job.tree.stamps, *(s for r in job.tree.routes for s in r.stamps)) if s.meets(window)]
        movable = list(self._movable(job, window)) if rip else []
        raster.lift(own)
        terrain, wide = self._terrain(job, window, necks, 0)
        terrains = [terrain]
        if rip:
            stamps = [stamp for _, piece in movable for stamp in piece.stamps]
            raster.lift(stamps)
            terrain, wide = self._terrain(job, window, necks, _RIP_TOLL)
            terrains.append(terrain)
            raster.lay(stamps)
        raster.lay(own)
        path = Maze(terrains, _GROUND_COSTS if job.tree.run.poured else _COSTS).path(starts, goals)
        if path is None:
            return False
        full = [bool(wide[a[0], a[2] + b[2], a[1] + b[1]] and _both(wide, a, b)) for a, b in pairwise(path)]
        widths = [job.width if fits else BRANCH for fits in full]
        cells = [(layer, column + left, row + top) for layer, column, row in path]
        blocked = raster.blocked(_samples(cells, widths), job.tree.run.gap) if rip else []
        for tree, piece in movable if blocked else ():
            if any(raster.covers(stamp, blocked) for stamp in piece.stamps) and piece in tree.routes:
                job.ripped.add(piece.job)
                self._rip(tree, piece)
        self._lay(number, cells, widths, (goals[path[0]], starts[path[-1]]))
        return True

    def _movable(self, job: _Job, window: Window) -> Iterator[tuple[Tree, Piece]]:
        for tree in self._trees:
            for piece in tree.routes if tree is not job.tree else ():
                if piece.job not in job.ripped and any(stamp.meets(window) for stamp in piece.stamps):
                    yield tree, piece

    def _terrain(self, job: _Job, window: Window, necks: list[Piece], toll: int) -> tuple[Terrain, NDArray[np.bool_]]:
        """Also where the whole width fits."""
        gap = job.tree.run.gap
        free = wide = self._raster.free((job.width, gap), window)
        for piece in necks:
            if piece.land and not piece.land.pad.drill:
                column, row = piece.cells[0][1] - window[0], piece.cells[0][2] - window[1]
                rows, columns = (slice(max(2 * (k - _NECK), 0), 2 * (k + _NECK) + 1) for k in (row, column))
                free = free.copy()
                side = piece.land.side
                free[side, rows, columns] = self._raster.free((BRANCH, gap), window)[side, rows, columns]
        vias = self._raster.free_for_vias(gap, window) & (job.tree.run.trunk_vias or not job.trunk)
        return Terrain(free, vias, toll), wide

    def _rip(self, tree: Tree, piece: Piece) -> None:
        self._rips_left -= 1
        for gone in tree.remove(piece):
            self._raster.lift(gone.stamps)
            self._raster.bar_vias(gone.stamps[len(gone.stamps) - len(gone.vias) :], -1)
        for number, job in enumerate(self._jobs):
            if job.tree is tree and number not in self._queue:
                heapq.heappush(self._queue, number)

    def _lay(self, number: int, cells: list[Cell], widths: list[float], ends: tuple[Piece, Piece]) -> None:
        job, raster = self._jobs[number], self._raster
        net, tracks, vias = job.tree.run.net, [], []
        steps = zip(pairwise(cells), widths, strict=True)
        for (layer, onward, width), stretch in groupby(steps, lambda step: (step[0][0][0], step[0][1][0], step[1])):
            pairs = [pair for pair, _ in stretch]
            if layer == onward:
                tracks.append(Track(net, layer, width, tuple(map(raster.point, _corners(pairs)))))
            else:
                vias.append(Via(net, raster.point(pairs[0][0]), VIA, VIA_DRILL))
        gap = job.tree.run.gap
        stamps = [raster.track(t.layer, a, b, t.width, True, gap) for t in tracks for a, b in pairwise(t.points)]
        holes = [raster.via(via.at, True, gap) for via in vias]
        raster.lay((*stamps, *holes))
        raster.bar_vias(holes)
        for piece, cell in zip(ends, (cells[0], cells[-1]), strict=True):
            if piece.land and (inside := _into_pad(piece.land, raster.point(cell))):
                tracks.append(Track(net, cell[0], SIGNAL, (raster.point(cell), inside)))
        piece = Piece(tuple(cells), job.trunk, None, ends, tuple(tracks), tuple(vias), (*stamps, *holes), number)
        job.tree.add(piece)


def _cells(pieces: list[Piece], window: Window) -> dict[Cell, Piece]:
    """Counted from the window's corner. Where a route ends on a pad or on an older route, the cell is theirs."""
    left, top, right, bottom = window
    return {
        (layer, column - left, row - top): piece
        for piece in pieces
        for layer, column, row in (piece.cells[1:-1] if piece.ends else piece.cells)
        if left <= column <= right and top <= row <= bottom
    }


def _samples(cells: list[Cell], widths: list[float]) -> Iterator[tuple[float, Cell]]:
    """The raster's samples that a path uses, each with the width of the copper there."""
    for (a, b), width in zip(pairwise(cells), widths, strict=True):
        for sample in ((a[0], 2 * a[1], 2 * a[2]), (a[0], a[1] + b[1], a[2] + b[2]), (b[0], 2 * b[1], 2 * b[2])):
            yield width if a[0] == b[0] else VIA, sample


def _both(free: NDArray[np.bool_], a: Cell, b: Cell) -> bool:
    return bool(free[a[0], 2 * a[2], 2 * a[1]] and free[b[0], 2 * b[2], 2 * b[1]])


def _corners(steps: list[tuple[Cell, Cell]]) -> list[Cell]:
    straights = groupby(steps, lambda step: (step[1][1] - step[0][1], step[1][2] - step[0][2]))
    return [*(next(straight)[0] for _, straight in straights), steps[-1][1]]


def _into_pad(land: Land, node: Point) -> Point | None:
    """The nearest point well inside a pad, if its node is not."""
    x, y = turn((node[0] - land.at[0], node[1] - land.at[1]), -land.angle)
    reach_x, reach_y = (size / 2 - 0.2 for size in land.pad.size)
    inside = min(max(x, -reach_x), reach_x), min(max(y, -reach_y), reach_y)
    return None if inside == (x, y) else turn(inside, land.angle, land.at)
