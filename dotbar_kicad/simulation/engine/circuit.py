"""Newton's method on the nodal equations."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.engine.dual import Array, Dual, Index, Mask
from dotbar_kicad.simulation.engine.element import Builds, Element, Flow, Key, Memory, Model, pick, weight_key
from dotbar_kicad.simulation.engine.models import op_amp, op_amp_inputs
from dotbar_kicad.simulation.engine.sparse import Elimination, RowSums, indexes

_STRAY_SIEMENS = 1e-12  # from every node to ground, so that none floats
FINE, COARSE = 1e-4, 3e-3  # volts in the last step. They leave at most 0.2 µV and 0.2 mV, across a junction
_BATCH_ENTRIES = 250_000  # columns are solved in batches whose arrays stay about this size


@frozen
class _Attempt:
    iterations: int
    stride: float  # the longest step, in volts
    patience: int
    settled: float = FINE


# What one leaves unsolved, the next tries again more warily.
_ATTEMPTS = (_Attempt(30, np.inf, 2), _Attempt(60, np.inf, 5), _Attempt(150, 0.5, 3))


@frozen
class _Group:
    """The elements of one model, which are worked out together."""

    model: Model
    elements: tuple[Element, ...]
    nodes: dict[str, Index]  # by terminal
    moves: dict[str, bool]  # whether any of those nodes is an unknown
    nominal: dict[str, Array]

    @cached_property
    def _readers(self) -> dict[Key, tuple[str, list[int]]]:
        """The value and the rows that each key of a build sets. A unit's own comes after its whole part's, and wins."""
        readers: dict[Key, tuple[str, list[int]]] = {}
        for of_unit, name, (row, element) in product((False, True), self.nominal, enumerate(self.elements)):
            if element.unit or not of_unit:
                readers.setdefault((element.role, name + element.unit * of_unit), (name, []))[1].append(row)
        return readers

    def values(self, builds: Builds) -> dict[str, Array]:
        values = dict(self.nominal)
        for key in filter(builds.__contains__, self._readers):
            (name, rows), given = self._readers[key], builds[key]
            if values[name] is self.nominal[name] or values[name].shape[1] < len(given):
                values[name] = np.repeat(values[name], len(given), axis=1)
            values[name][rows if len(rows) > 1 else rows[0]] = given
        if any(element.instant is not None for element in self.elements):
            weights = [1.0 if each.instant is None else builds[weight_key(each.instant)] for each in self.elements]
            values["weight"] = np.array(np.broadcast_arrays(*weights))
        return values

    def flows(self, volts: Array, values: dict[str, Array], memory: Memory) -> list[Flow]:
        at = {
            end: Dual(volts.take(nodes, 0), {end: 1.0} if self.moves[end] else {}) for end, nodes in self.nodes.items()
        }
        return self.model(at, values, memory)


class Circuit:
    """Voltages are arrays with a row for each of `nets`. The `fixed` nets come last, and keep the values given."""

    def __init__(self, elements: Sequence[Element], fixed: Collection[str]) -> None:
        used = dict.fromkeys(net for element in elements for net in element.nets.values())
        unknown = [net for net in used if net not in fixed]
        self.elements = tuple(elements)
        self.unknowns = len(unknown)
        self.nets = {net: row for row, net in enumerate((*unknown, *sorted(fixed)))}
        kinds = dict.fromkeys(element.model for element in elements)
        self._groups = [self._group(tuple(each for each in elements if each.model is model)) for model in kinds]
        self._plan()

    def solve(self, guess: Array, builds: Builds, settled: float = FINE) -> tuple[Array, Mask]:
        """The voltages, and which columns converged. The others keep their guess."""
        volts, solved = guess.copy(), np.zeros(guess.shape[1], dtype=bool)
        values = [group.values(builds) for group in self._groups]
        for attempt in (replace(each, settled=settled) for each in _ATTEMPTS):
            left = np.flatnonzero(~solved)
            for first in range(0, len(left), self._batch):
                with np.errstate(all="ignore"):
                    self._newton(volts, solved, left[first : first + self._batch], values, attempt)
        return volts, solved

    def around(self, nets: set[str], also: Collection[str] = ()) -> tuple["Circuit", Index]:
        """The circuit in which only those nets are unknown, and its voltages' rows here. It keeps `also` in view."""
        elements = [each for each in self.elements if not nets.isdisjoint(each.nets.values())]
        elements = [
            replace(each, model=op_amp_inputs) if each.model is op_amp and each.nets["OUT"] not in nets else each
            for each in elements
        ]
        part = Circuit(elements, {*also, *(net for each in elements for net in each.nets.values())} - nets)
        return part, indexes(self.nets[net] for net in part.nets)

    def currents(self, volts: Array, builds: Builds) -> Iterator[tuple[Element, dict[str, Array]]]:
        """Each element, with the current into each of its terminals."""
        for group in self._groups:
            into = {end: np.zeros((len(group.elements), volts.shape[1])) for end in group.nodes}
            at = {end: Dual(volts[nodes], {}) for end, nodes in group.nodes.items()}
            for source, sink, current in group.model(at, group.values(builds), Memory(exact=True)):
                into[source] += current.value
                into[sink] -= current.value
            for row, element in enumerate(group.elements):
                yield element, {end: amps[row] for end, amps in into.items()}

    def slopes(self, volts: Array, builds: Builds) -> Iterator[tuple[Element, str, str, str, float]]:
        """In a solution's first column: each flow's two terminals, one whose voltage moves it, and the siemens."""
        for group in self._groups:
            flows = group.flows(volts[:, :1], group.values(pick(builds, slice(1))), Memory(exact=True))
            for source, sink, current in flows:
                for terminal, slope in current.slopes.items():
                    each = zip(group.elements, (slope + np.zeros((len(group.elements), 1)))[:, 0].tolist(), strict=True)
                    yield from ((element, source, sink, terminal, siemens) for element, siemens in each if siemens)

    def influences(self, volts: Array, builds: Builds) -> dict[str, list[str]]:
        """For each unknown net, the others that pull on it in any of these solved columns."""
        felt = np.zeros(len(self._system.places), dtype=bool)
        for first in range(0, volts.shape[1], self._batch):
            part = slice(first, first + self._batch)
            values = [group.values(pick(builds, part)) for group in self._groups]
            felt |= self._equations(volts[:, part], values, [Memory(exact=True) for _ in values]).any(axis=1)
        names = list(self.nets)
        found: dict[str, list[str]] = {net: [] for net in names[: self.unknowns]}
        for (row, column), place in self._system.places.items():
            if felt[place] and column < self.unknowns:
                found[names[row]].append(names[column])
        return found

    def _group(self, elements: tuple[Element, ...]) -> _Group:
        first = elements[0]
        nodes = {end: indexes(self.nets[element.nets[end]] for element in elements) for end in first.nets}
        moves = {end: bool((rows < self.unknowns).any()) for end, rows in nodes.items()}
        nominal = {name: np.array([[float(element.values[name])] for element in elements]) for name in first.values}
        return _Group(first.model, elements, nodes, moves, nominal)

    def _plan(self) -> None:
        """Runs each model once, to learn where in the equations each of its currents and slopes belongs."""
        size, count = self.unknowns, 0
        stamps: list[tuple[int, int, int, float]] = []
        self._wanted: list[list[tuple[int, str | None]]] = []
        for group in self._groups:
            self._wanted.append([])
            flows = group.flows(np.zeros((len(self.nets), 1)), group.nominal, Memory())
            for number, (source, sink, current) in enumerate(flows):
                if not (group.moves[source] or group.moves[sink]):
                    continue
                for term in (None, *current.slopes):
                    self._wanted[-1].append((number, term))
                    columns = group.nodes[term].tolist() if term else [size] * len(group.elements)
                    for end, sign in ((source, 1), (sink, -1)):
                        stamps += [
                            (count + n, row, columns[n], sign)
                            for n, row in enumerate(group.nodes[end].tolist())
                            if row < size and (term is None or columns[n] < size)
                        ]
                    count += len(group.elements)
        self._system = Elimination(size, ((row, column) for _, row, column, _ in stamps))
        self._terms = count
        # The terms are followed by their negatives.
        sources = indexes(term + count * (sign < 0) for term, _, _, sign in stamps)
        targets = indexes(self._system.places[row, column] for _, row, column, _ in stamps)
        self._stamp = RowSums(sources, targets, len(self._system.places))
        self._batch = max(_BATCH_ENTRIES // max(len(stamps), 1), 32)

    def _equations(self, volts: Array, values: list[dict[str, Array]], memories: list[Memory]) -> Array:
        terms, row = np.empty((2 * self._terms, volts.shape[1])), 0
        for group, wanted, given, memory in zip(self._groups, self._wanted, values, memories, strict=True):
            memory.limited.clear()
            flows, count = group.flows(volts, given, memory), len(group.elements)
            first = row
            for number, term in wanted:
                current = flows[number][2]
                terms[row : row + count] = current.slopes[term] if term else current.value
                row += count
            if "weight" in given:
                terms[first:row].reshape(-1, count, volts.shape[1])[:] *= given["weight"]
        np.negative(terms[:row], out=terms[row:])
        entries = self._stamp(terms)
        size = self.unknowns  # the table starts with the diagonal, then the right-hand side
        entries[:size] += _STRAY_SIEMENS
        entries[size : 2 * size] += _STRAY_SIEMENS * volts[:size]
        return entries

    def _newton(
        self, volts: Array, solved: Mask, columns: Index, values: list[dict[str, Array]], attempt: _Attempt
    ) -> None:
        """Fills in `volts` and `solved` for those of `columns` that converge."""
        trial, values = volts[:, columns], [_narrow(given, columns) for given in values]
        memories = [Memory(patience=attempt.patience) for _ in values]
        for _ in range(attempt.iterations):
            step = self._system.solve(self._equations(trial, values, memories))
            trial[: self.unknowns] += np.clip(step, -attempt.stride, attempt.stride)
            done = np.abs(step).max(axis=0, initial=0) < attempt.settled
            for limited in (mask for memory in memories for mask in memory.limited):
                done &= ~limited.any(axis=0)
            if done.any():
                volts[:, columns[done]], solved[columns[done]] = trial[:, done], True
                if done.all():
                    return
                rest = np.flatnonzero(~done)
                columns, trial, values = columns[rest], trial[:, rest], [_narrow(given, rest) for given in values]
                memories = [Memory(_narrow(memory.kept, rest), patience=attempt.patience) for memory in memories]


def _narrow(arrays: dict[str, Array], columns: Index) -> dict[str, Array]:
    return {name: array if array.shape[1] == 1 else array.take(columns, axis=1) for name, array in arrays.items()}
