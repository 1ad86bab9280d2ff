"""Gaussian elimination of many sparse systems that share one pattern.

The pattern is planned once. Each round then eliminates a set of unknowns that do not touch each other, in every
system at once, so that even a twenty-chip meter takes only a few dozen array operations.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.engine.dual import Array, Index

_WIDE = 10_000  # entries, from which it is quicker to add whole rows


def indexes(values: Iterable[int]) -> Index:
    return np.fromiter(values, dtype=np.intp)


class RowSums:
    """Adds each of the `sources` rows into the row of the result that `targets` names, in their order."""

    def __init__(self, sources: Index, targets: Index, count: int) -> None:
        self._sources, self._targets, self._count = sources, targets, count
        self._flat: dict[int, Index] = {}  # where each entry goes, by the rows' width

    def __call__(self, rows: Array) -> Array:
        count, width = self._count, rows.shape[1]
        if len(self._sources) * width < _WIDE:
            if width not in self._flat:
                self._flat[width] = (self._targets[:, None] * width + np.arange(width)).ravel()
            sums = np.bincount(self._flat[width], rows.take(self._sources, 0).ravel(), count * width)
            return sums.reshape(count, width).astype(np.float64, copy=False)
        ranks, layers = self._layers
        ranked = np.zeros((count, width))
        for layer in layers:
            ranked[: len(layer)] += rows.take(layer, axis=0)
        return ranked.take(ranks, axis=0)

    @cached_property
    def _layers(self) -> tuple[Index, list[Index]]:
        """With the targets ranked by how many rows they take, their first rows, their second rows and so on."""
        taken: list[list[int]] = [[] for _ in range(self._count)]
        for source, target in zip(self._sources.tolist(), self._targets.tolist(), strict=True):
            taken[target].append(source)
        order = sorted(range(self._count), key=lambda target: -len(taken[target]))
        layers: list[list[int]] = [[] for _ in taken[order[0]]]
        for target in order:
            for layer, source in zip(layers, taken[target], strict=False):
                layer.append(source)
        return np.argsort(order), [indexes(layer) for layer in layers]


def _in_order(targets: Index, count: int) -> RowSums:
    return RowSums(np.arange(len(targets)), targets, count)


@frozen
class _Round:
    """All but `pivots`, `into`, `owners` and `columns` are places in the table of entries."""

    pivots: Index
    upper: Index  # the pivots' rows, right-hand side included
    diagonal: Index  # the pivot of each of those
    owners: RowSums  # and which of `pivots` that is
    columns: Index  # and its column
    left: Index  # `changed[into]` loses the products of `left` and `right`
    right: Index
    into: RowSums
    changed: Index


class Elimination:
    """Solves A x + b = 0, with b as column `size`. It pivots on the diagonal, where every node has a conductance."""

    def __init__(self, size: int, pattern: Iterable[tuple[int, int]]) -> None:
        self.size = size
        self.places = {(row, row): row for row in range(size)}
        self._across: dict[int, set[int]] = {row: set() for row in range(size)}
        self._down: dict[int, set[int]] = {column: set() for column in range(size + 1)}
        for row, column in (*((row, size) for row in range(size)), *pattern):
            self._place(row, column)
        self._rounds: list[_Round] = []
        while self._across:
            self._rounds.append(self._plan(self._next_pivots()))

    def solve(self, entries: Array) -> Array:
        """`entries` has a row for each of `places`, and is spoilt. `take` is quicker than indexing."""
        for step in self._rounds:
            entries[step.upper] = entries.take(step.upper, 0) / entries.take(step.diagonal, 0)
            products = entries.take(step.left, 0) * entries.take(step.right, 0)
            entries[step.changed] = entries.take(step.changed, 0) - step.into(products)
        unknowns = np.ones((self.size + 1, entries.shape[1]))
        for step in reversed(self._rounds):
            known = entries.take(step.upper, 0) * unknowns.take(step.columns, 0)
            unknowns[step.pivots] = -step.owners(known)
        return unknowns[:-1]

    def _place(self, row: int, column: int) -> int:
        if (row, column) not in self.places:
            self.places[row, column] = len(self.places)
            self._across[row].add(column)
            self._down[column].add(row)
        return self.places[row, column]

    def _next_pivots(self) -> list[int]:
        """Those that cause the least fill, none of them a neighbour of another."""
        cost = {node: len(across) * len(self._down[node]) for node, across in self._across.items()}
        limit = 2 * min(cost.values()) + 12
        pivots: list[int] = []
        touched: set[int] = set()
        for node in sorted(cost, key=cost.__getitem__):
            if cost[node] <= limit and node not in touched:
                pivots.append(node)
                touched |= self._across[node] | self._down[node]
        return pivots

    def _plan(self, pivots: list[int]) -> _Round:
        upper, products = [], []
        for owner, pivot in enumerate(pivots):
            columns, rows = sorted(self._across.pop(pivot)), sorted(self._down.pop(pivot))
            for column in columns:
                self._down[column].remove(pivot)
                upper.append((self.places[pivot, column], pivot, owner, column))
            for row in rows:
                self._across[row].remove(pivot)
                left = self.places[row, pivot]
                products += [(left, self.places[pivot, column], self._place(row, column)) for column in columns]
        places, diagonal, owners, across = np.array(upper, dtype=np.intp).T
        lefts, rights, targets = np.array(products, dtype=np.intp).reshape(-1, 3).T
        changed = indexes(sorted(set(targets.tolist())))
        into = np.searchsorted(changed, targets)
        by_owner, by_entry = _in_order(owners, len(pivots)), _in_order(into, len(changed))
        return _Round(indexes(pivots), places, diagonal, by_owner, across, lefts, rights, by_entry, changed)
