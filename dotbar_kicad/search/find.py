"""Finds the cheapest circuit that passes its checks."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice
from typing import NamedTuple

from dotbar_kicad.circuit.wiring import skidl_netlist
from dotbar_kicad.design import world
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.errors import Infeasible, Refusal
from dotbar_kicad.parts.devices import Driver
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.search.candidates import NO_CIRCUIT, Circuit, Queue, can_be_drafted
from dotbar_kicad.search.cost import cost
from dotbar_kicad.search.naming import line_for, summary
from dotbar_kicad.search.refusal import refusal
from dotbar_kicad.search.verdict import Verdict, Verifier
from dotbar_kicad.simulation.builtin import CheckFailed, worst_error
from dotbar_kicad.simulation.results import Findings, RunnerUp
from dotbar_kicad.solver.solve import Job

MOST_WEIGHED = 8  # circuits that pass but are not flawless, before the best of them is taken
MOST_FAILED = 16  # circuits, before the search gives up
MOST_VERIFIED = 4  # ngspice takes seconds for each
AS_GOOD = 1.15  # where no likely error is good, those within this of the best count as equal


def _unverified(meter: Meter, findings: Findings) -> Findings:
    return findings


class Extras(NamedTuple):
    """What neither the schematic nor the board needs. It takes longer to find than the choice did."""

    netlist_text: str
    runners_up: tuple[RunnerUp, ...]

    def added_to(self, meter: Meter, findings: Findings) -> tuple[Meter, Findings]:
        return replace(meter, netlist_text=self.netlist_text), replace(findings, runners_up=self.runners_up)


class Choice(NamedTuple):
    meter: Meter
    findings: Findings
    extras: Callable[[int], Extras]  # with so many runners-up


def choose(recipe: Recipe, verify: Verifier = _unverified) -> Choice:
    """Raises Refusal if no circuit passes the built-in checks. If none passes `verify`, the best with its failures."""
    search = Search(recipe)
    tried = []
    for verdict in islice(search.best_first(), MOST_VERIFIED):
        tried.append(verdict.verified(verify))
        if not tried[-1].findings.failed:
            break
    if not tried:
        raise search.refusal()
    chosen = tried[0] if tried[-1].findings.failed else tried[-1]

    def extras(count: int) -> Extras:
        others = tuple(islice(search.runners_up([each.circuit for each in tried]), count))
        return Extras(skidl_netlist(chosen.meter.netlist), others)

    return Choice(chosen.meter, replace(chosen.findings, cost=cost(chosen.meter)), extras)


def find_meter(recipe: Recipe, verify: Verifier = _unverified, runners_up: int = 0) -> tuple[Meter, Findings]:
    meter, findings, extras = choose(recipe, verify)
    return extras(runners_up).added_to(meter, with_modern_choice(meter, findings) if runners_up else findings)


def with_modern_choice(meter: Meter, findings: Findings) -> Findings:
    """Adds the line of recipe that does without an LM391x, if there is one."""
    can = any(meter.netlist.of_kind(Driver)) and can_be_drafted(replace(meter.recipe, chip="LM339"))
    return replace(findings, without_obsolete="chip: LM339" * can)


def can_be_built(recipe: Recipe) -> bool:
    """Whether one of the cheapest few circuits passes the built-in checks."""
    return any(Search(replace(recipe, fee_free=False)).passing(frozenset(), last_resort=True, failures=3))


class Search:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self._queue: Queue | None = None
        self._verdicts: list[Verdict] = []
        self._obstacle = NO_CIRCUIT
        self._best_accuracy = math.inf

    def best_first(self) -> Iterator[Verdict]:
        """A short through-hole meter takes a surface-mount op-amp only if it cannot be built, or be good, without."""
        ranked = self._ranked(last_resort=False)
        best, queue = next(ranked, None), self._queue
        if queue and self.recipe.passives == "tht" and queue.job.scale.is_short and (best is None or best.excess > 1):
            mixed = self._ranked(last_resort=True)
            if (other := next(mixed, None)) and (best is None or other.excess == 1):
                best, ranked = other, mixed
            else:
                self._queue = queue
        if self.recipe.fee_free and _flaws(best) > (0, 1):
            recipe, self.recipe = self.recipe, replace(self.recipe, fee_free=False)
            others = self._ranked(last_resort=False)
            if _flaws(other := next(others, None)) < _flaws(best) or best is None:
                best, ranked = other, others
            else:
                self.recipe, self._queue = recipe, queue
        if best:
            yield best
            yield from ranked

    def _ranked(self, last_resort: bool) -> Iterator[Verdict]:
        """Designed to every demand of the world outside, then to ever fewer."""
        demands = world.demands(self.recipe)
        for given_up in (each for count in range(len(demands) + 1) for each in combinations(demands, count)):
            flawed: list[Verdict] = []
            for verdict in self.passing(frozenset(demands) - frozenset(given_up), last_resort):
                if verdict.flawless or self._is_named():
                    yield verdict
                else:
                    flawed.append(verdict)
                if len(flawed) >= MOST_WEIGHED:
                    break
            yield from _least_flawed_first(flawed)

    def passing(self, demands: frozenset[str], last_resort: bool, failures: int = MOST_FAILED) -> Iterator[Verdict]:
        """Cheapest first. To ask for the next is to say that the last would not do, so it is improved."""
        try:
            self._queue = queue = Queue(Job.of(self.recipe), demands, last_resort)
        except Infeasible as obstacle:
            self._obstacle = obstacle
            return
        self._obstacle = queue.obstacle or self._obstacle
        for circuit in queue:
            if not self._is_accurate(circuit.meter):
                queue.tighten(circuit)
                continue
            try:
                verdict = self._verdict(circuit)
            except CheckFailed as failed:
                reason = f"no circuit for it passes the check of {failed.check.name}: {failed.check.detail.rstrip('.')}"
                self._obstacle = Infeasible("circuit" if self.recipe.circuit else "supply", reason)
                if (failures := failures - 1) == 0:
                    return
            else:
                yield verdict
            queue.improve(circuit)

    def runners_up(self, taken: list[Circuit]) -> Iterator[RunnerUp]:
        """The other circuits that pass, cheapest first, each as its line of recipe gives it."""
        drafted = sorted(self._queue.drafted) if self._queue else []
        seen = {circuit.structure for circuit in taken}
        for circuit in drafted:
            if circuit.structure in seen:
                continue
            seen.add(circuit.structure)
            choices, line = line_for(circuit, drafted)
            if verdict := self._as_named(circuit, choices):
                meter, errors = verdict.meter, verdict.findings.errors
                yield RunnerUp(
                    line, summary(circuit, drafted), len(meter.other_parts), cost(meter), errors.likely, errors.worst
                )

    def refusal(self) -> Refusal:
        recipe, wanted, best = self.recipe, self.recipe.accuracy, self._best_accuracy
        if wanted is None or best <= wanted.value or math.isinf(best):
            return refusal(recipe, self._obstacle, can_be_built)
        reachable = f"{float(f'{best * 1.05:.2g}'):g} {wanted.unit}"
        return Refusal(
            f"{recipe.place('accuracy')}: {wanted.value:g} {wanted.unit} cannot be promised. With "
            f"{'' if recipe.trim == 'none' else 'every trimmer, '}0.1 % resistors and an external reference, "
            f"the worst case is {best:.3g} {wanted.unit}.\n  This works: accuracy: {reachable}"
        )

    def _verdict(self, circuit: Circuit, to_build: bool = True) -> Verdict:
        """Raises CheckFailed. With more op-amps on offer most circuits come out the same, and are not checked again."""
        for known in self._verdicts:
            if known.circuit.candidate.demands == circuit.candidate.demands and known.circuit.meter == circuit.meter:
                return replace(known, circuit=circuit)
        self._verdicts.append(Verdict.of(circuit, to_build))
        return self._verdicts[-1]

    def _as_named(self, circuit: Circuit, choices: dict[str, str]) -> Verdict | None:
        """What a recipe with those `choices` gets: that circuit, unless it must be made better to pass."""
        if self._is_accurate(circuit.meter):
            with suppress(CheckFailed):
                return self._verdict(circuit, to_build=False)
        pinned, candidate = Search(replace(self.recipe, circuit=choices)), circuit.candidate
        return next(pinned.passing(candidate.demands, candidate.last_resort, failures=2), None)

    def _is_named(self) -> bool:
        """Whether the recipe's `circuit` leaves no other, so that the user has weighed its flaws."""
        drafted = self._queue.drafted if self._queue else []
        return bool(self.recipe.circuit) and len({circuit.structure for circuit in drafted}) == 1

    def _is_accurate(self, meter: Meter) -> bool:
        wanted, recipe = self.recipe.accuracy, self.recipe
        if wanted is None:
            return True
        if (wanted.unit == "dB") != (recipe.scale != "linear") and wanted.unit != "step":
            units = "%, steps or the range's own unit" if recipe.scale == "linear" else "dB or steps"
            raise Refusal(f"{recipe.place('accuracy')}: on a {recipe.scale} scale, give it in {units}.")
        error = worst_error(meter, wanted.unit)
        self._best_accuracy = min(self._best_accuracy, error)
        return error <= wanted.value


def _flaws(verdict: Verdict | None) -> tuple[float, float]:
    """No fee is saved at the price of a caution, or of an error that is no longer good."""
    return (len(verdict.meter.cautions), verdict.excess) if verdict else (math.inf, math.inf)


def _least_flawed_first(verdicts: list[Verdict]) -> list[Verdict]:
    fewest = min((len(each.findings.misses) for each in verdicts), default=0)
    best = min((each.excess for each in verdicts if len(each.findings.misses) == fewest), default=1.0)
    enough = best if best == 1 else AS_GOOD * best
    return sorted(verdicts, key=lambda each: (len(each.findings.misses), max(each.excess, enough), each.circuit.rank))
