"""A recipe's candidates, drafted and handed out cheapest first."""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from dotbar_kicad.design.candidate import Candidate, Precision
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.parts.devices import OpAmp, Regulator
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.search.cost import rank
from dotbar_kicad.solver.solve import Job, solve

STRUCTURE = ("ladders", "cascade", "detector", "regulator", "rail", "dot")  # the choices that make one circuit another
NO_CIRCUIT = Infeasible("circuit", "no circuit is made that way")


@dataclass(frozen=True, order=True)
class Circuit:
    rank: float
    candidate: Candidate = field(compare=False)
    meter: Meter = field(compare=False)

    def has(self, kind: type) -> bool:
        return any(self.meter.netlist.of_kind(kind))

    @property
    def has_dear_opamp(self) -> bool:
        return any(isinstance(each.device, OpAmp) and each.device.rarity for each in self.meter.netlist.components)

    @property
    def structure(self) -> tuple[str, ...]:
        return tuple(getattr(self.candidate, name) for name in STRUCTURE)


class Queue:
    """It begins with each circuit at its cheapest. A better-made one is drafted only when it is asked for."""

    def __init__(self, job: Job, demands: frozenset[str], last_resort: bool = False, first_only: bool = False) -> None:
        self.job = job
        self.obstacle: Infeasible | None = None  # of the most capable circuit that could not be drafted
        self.drafted: list[Circuit] = []
        self._waiting: list[Circuit] = []
        self._seen: set[object] = set()
        for candidate in _structures(job):
            self._begin(replace(candidate, demands=demands, last_resort=last_resort))
            if first_only and self.drafted:
                break

    def __iter__(self) -> Iterator[Circuit]:
        while self._waiting:
            yield heapq.heappop(self._waiting)

    def improve(self, circuit: Circuit) -> None:
        """Adds each way of making that circuit better."""
        candidate = circuit.candidate
        better = [replace(candidate, values="exact")]
        if circuit.has(OpAmp):
            better += [replace(candidate, opamps="precise"), replace(candidate, values="exact", opamps="precise")]
        for each in better:
            with suppress(Infeasible):
                self._add(each)

    def tighten(self, circuit: Circuit) -> None:
        """Adds the next step towards an `accuracy` that changes anything."""
        for precision in list(Precision)[circuit.candidate.precision + 1 :]:
            with suppress(Infeasible):
                if self._add(replace(circuit.candidate, precision=precision, values="exact", opamps="precise")):
                    return

    def _begin(self, candidate: Candidate) -> None:
        circuit = self._attempt(candidate)
        if circuit is None or circuit.has_dear_opamp:
            self._attempt(replace(candidate, regulator="fixed", rail="capped"), telling=False)
        if circuit is None or circuit.has(Regulator):
            self._attempt(replace(candidate, regulator="fixed"), telling=False)
            for regulator in ("adjustable", "fixed") if self.job.recipe.mode != "dot" else ():
                self._attempt(replace(candidate, regulator=regulator, rail="low"), telling=False)

    def _attempt(self, candidate: Candidate, telling: bool = True) -> Circuit | None:
        """With precise op-amps too, where common ones will not do or need a caution."""
        circuit = None
        for each in (candidate, replace(candidate, opamps="precise")):
            try:
                circuit = self._add(each) or circuit
            except Infeasible as obstacle:
                self.obstacle = obstacle if telling else self.obstacle
            if circuit and not circuit.meter.cautions:
                break
        return circuit

    def _add(self, candidate: Candidate) -> Circuit | None:
        """None if it is one that there has been already."""
        candidate = replace(candidate, **self.job.recipe.circuit)  # type: ignore[arg-type]
        if candidate in self._seen:
            return None
        self._seen.add(candidate)
        meter = solve(self.job, candidate)
        parts = tuple(
            (each.role, each.part.value, each.part.tolerance, *each.nets.items()) for each in meter.netlist.components
        )
        if parts in self._seen:
            return None
        self._seen.add(parts)
        circuit = Circuit(rank(meter), candidate, meter)
        self.drafted.append(circuit)
        heapq.heappush(self._waiting, circuit)
        return circuit


def first_limit(recipe: Recipe) -> Infeasible | None:
    """None if some circuit can be drafted."""
    try:
        queue = Queue(Job.of(recipe), frozenset(), last_resort=True, first_only=True)
    except Infeasible as limit:
        return limit
    return None if queue.drafted else queue.obstacle or NO_CIRCUIT


def can_be_drafted(recipe: Recipe) -> bool:
    return first_limit(recipe) is None


def _structures(job: Job) -> list[Candidate]:
    recipe = job.recipe
    circuits = list(job.driver.circuits(recipe, job.scale))
    for name in ("ladders", "cascade", "dot"):
        offered = dict.fromkeys(getattr(each, name) for each in circuits)
        if (word := recipe.circuit.get(name)) and word not in offered:
            raise Infeasible("circuit", f"this meter cannot have {name}: {word}; it can have {' or '.join(offered)}")
        circuits = [each for each in circuits if word in (None, getattr(each, name))]
    may_spare_a_rail = recipe.supply.split and job.scale.in_decibels and not job.scale.stages[0].negative
    if recipe.detector == "none" and not may_spare_a_rail:
        return circuits
    return [*(replace(each, detector="grounded") for each in circuits), *circuits]
