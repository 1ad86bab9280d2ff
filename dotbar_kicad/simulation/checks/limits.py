"""A limit on some figure of a part, and the checks that a list of them makes."""

from collections.abc import Callable, Iterable

import numpy as np

from dotbar_kicad.design.meter import Check
from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.checks.display import verdict, worst_at
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.units import quantity

_SLACK = 1e-3  # a part may be run at its limit exactly, and the solver's leads and contacts drop a little
_MAX_NAMED = 3


@frozen
class Limit:
    check: str
    what: str  # such as `The junction of U1`
    values: Array  # with a column for each case; not a number where the limit does not apply
    bound: float
    unit: str
    least: bool = False  # the bound is a minimum
    harms: bool = True  # passing it does damage, and not only a wrong reading


@frozen
class Finding:
    limit: Limit
    value: float
    column: int
    excess: float  # as a fraction of the bound; negative within it

    @property
    def passed(self) -> bool:
        return self.excess <= _SLACK

    def sentence(self, case: Callable[[int], str]) -> str:
        limit = self.limit
        value, bound = (_figure(number, limit.unit) for number in (self.value, limit.bound))
        verb, kind = ("falls to", "the least allowed") if limit.least else ("reaches", "the limit")
        return f"{limit.what} {verb} {value}{'' if self.passed else ' ' + case(self.column)}; {kind} is {bound}."


def _figure(value: float, unit: str) -> str:
    return f"{value:.0f} °C" if unit == "°C" else quantity(round(value, 9 if unit == "F" else 6), unit).strip()


def judge(limits: Iterable[Limit]) -> list[Finding]:
    """The worst case of each limit, the worst of them first."""
    findings = []
    for limit in limits:
        values = np.atleast_2d(limit.values)
        excess = (limit.bound - values if limit.least else values - limit.bound) / (abs(limit.bound) or 1.0)
        if not np.isnan(excess).all():
            where = worst_at(np.where(np.isnan(excess), -np.inf, excess))
            findings.append(Finding(limit, float(values[where]), int(where[1]), round(float(excess[where]), 5)))
    return sorted(findings, key=lambda finding: -finding.excess)


def summarise(name: str, findings: list[Finding], case: Callable[[int], str], excused: float = 0.0) -> Check:
    """A figure may go over its limit as far as `excused`, with a warning, if that does no harm."""
    failed = list({each.limit.what: each for each in findings if not each.passed}.values())
    detail = " ".join(finding.sentence(case) for finding in failed[:_MAX_NAMED] or findings[:1])
    if len(failed) > _MAX_NAMED:
        detail += f" And {len(failed) - _MAX_NAMED} more."
    within = all(
        not (each.limit.harms or each.limit.least) and each.value <= excused for each in findings if not each.passed
    )
    return verdict(name, not failed, detail, within)


def checks_of(
    limits: Iterable[Limit], case: Callable[[int], str], excused: Callable[[str], float] = lambda _: 0.0
) -> list[Check]:
    """One check for each name, which gives the part that is nearest its limit."""
    by_name: dict[str, list[Limit]] = {}
    for limit in limits:
        by_name.setdefault(limit.check, []).append(limit)
    judged = {name: judge(group) for name, group in by_name.items()}
    return [summarise(name, findings, case, excused(name)) for name, findings in judged.items() if findings]
