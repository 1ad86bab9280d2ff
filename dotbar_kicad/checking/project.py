"""From a project's folder to the verdict on its schematic. It prints nothing and writes nothing."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.linalg import LinAlgError

from dotbar_kicad.checking.baseline import Baseline, find_baseline
from dotbar_kicad.checking.differences import Difference, differences
from dotbar_kicad.checking.edits import check_edits
from dotbar_kicad.checking.folder import open_project
from dotbar_kicad.checking.matching import match
from dotbar_kicad.checking.promises import CannotSimulate, tie
from dotbar_kicad.checking.rebuild import Rebuilt, rebuild
from dotbar_kicad.design.meter import Check, Meter
from dotbar_kicad.drawn.netlist import DrawnPart, read_schematic
from dotbar_kicad.frozen import frozen
from dotbar_kicad.search.verdict import with_warnings
from dotbar_kicad.simulation.builtin import CheckFailed, simulate
from dotbar_kicad.simulation.results import Findings, merged
from dotbar_kicad.simulation.spice.decks import experiments
from dotbar_kicad.simulation.spice.verify import verify

Progress = Callable[[str], None]
OTHER_CIRCUIT = (
    "The recipe now gives another circuit than the one that was generated, because it has been edited or another "
    "version of dotbar-kicad wrote the project. The schematic is still held to the recipe, with this version's checks. "
    "They may find a fault that an earlier version did not look for; `dotbar-kicad new` gives a circuit without it."
)
# The checks were written for circuits that have a meter's shape, and an edit can make anything.
_NOT_A_METER = (LookupError, ValueError, ArithmeticError, StopIteration, AssertionError, LinAlgError, RecursionError)


@frozen
class Checked:
    meter: Meter  # with the drawn circuit, if that could be simulated
    findings: Findings | None  # None if it could not
    checks: tuple[Check, ...]
    differences: tuple[Difference, ...]
    notes: tuple[str, ...]
    unmodelled: tuple[str, ...]  # references
    untried: bool  # a check was not run because of the circuit, and not merely for want of ngspice

    @property
    def failed(self) -> bool:
        return any(check.status == "fail" for check in self.checks)


def check_project(folder: Path, simulator: str = "auto", progress: Progress = lambda _: None) -> Checked:
    project = open_project(folder)
    progress("Reading the schematic")
    schematic = read_schematic(project.schematic)
    progress("Solving the recipe")
    return check_schematic(find_baseline(project), schematic, simulator, progress)


def check_schematic(
    baseline: Baseline, schematic: Sequence[DrawnPart], simulator: str, progress: Progress = lambda _: None
) -> Checked:
    matching = match(baseline.generated, schematic)
    rebuilt = rebuild(baseline, matching)
    of_edits = tuple(check_edits(baseline, matching, rebuilt))
    changes, notes = differences(baseline, matching), (*[OTHER_CIRCUIT] * (not baseline.is_current), *rebuilt.notes)
    unmodelled = tuple(each.ref for each in rebuilt.unmodelled)
    progress("Simulating the schematic")
    try:
        meter, findings, untried = _simulated(baseline, rebuilt, of_edits, simulator, progress)
    except CannotSimulate as reason:
        names = [check.name for check in baseline.findings.checks] + _in_ngspice(baseline)
        failed = {check.name for check in reason.failures}
        checks = (*of_edits, *reason.failures, *_not_run((name for name in names if name not in failed), str(reason)))
        return Checked(baseline.meter, None, checks, changes, notes, unmodelled, untried=True)
    return Checked(meter, findings, findings.checks, changes, notes, unmodelled, untried)


def _simulated(
    baseline: Baseline, rebuilt: Rebuilt, of_edits: Sequence[Check], simulator: str, progress: Progress
) -> tuple[Meter, Findings, bool]:
    """With whether any check was left untried."""
    tied = tie(baseline, rebuilt)
    meter = tied.meter
    try:
        with np.errstate(all="ignore"):  # a dead circuit has gains of zero
            findings = simulate(meter)
    except _NOT_A_METER as error:
        raise CannotSimulate(_cannot_follow("The built-in simulator", error), _first_failure(meter)) from None
    if not baseline.is_current:  # no one knows what it was designed to stand, so it gets the warnings of a new one
        meter, findings = with_warnings(meter, findings)
    void = {
        each.name: Check(each.name, "not run", tied.void[each.name])
        for each in findings.checks
        if each.name in tied.void
    }
    checks = (*of_edits, *(void.get(check.name, check) for check in findings.checks), *tied.not_run)
    findings = replace(findings, checks=merged(checks))
    left_out = "ngspice runs once the other checks pass."
    if not findings.failed:
        try:
            return meter, verify(meter, findings, simulator, progress), bool(tied.not_run or void or rebuilt.unmodelled)
        except _NOT_A_METER as error:
            left_out = _cannot_follow("ngspice's bench", error)
    names = [name for name in _in_ngspice(baseline) if name not in {check.name for check in tied.not_run}]
    return meter, replace(findings, checks=merged((*findings.checks, *_not_run(names, left_out)))), True


def _first_failure(meter: Meter) -> tuple[Check, ...]:
    """A fault that stops a late study must not hide that an early check has failed."""
    try:
        with suppress(*_NOT_A_METER), np.errstate(all="ignore"):
            simulate(meter, give_up=True)
    except CheckFailed as failed:
        return (failed.check,)
    return ()


def _cannot_follow(what: str, error: Exception) -> str:
    return f"{what} cannot follow this circuit ({type(error).__name__}: {error})."


def _in_ngspice(baseline: Baseline) -> list[str]:
    return [experiment.check for experiment in experiments(baseline.meter, baseline.findings)]


def _not_run(names: Iterable[str], reason: str) -> list[Check]:
    return [Check(name, "not run", reason) for name in dict.fromkeys(names)]
