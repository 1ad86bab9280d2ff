"""A rule that a circuit breaks."""

from collections.abc import Iterable

from dotbar_kicad.design.netlist import Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.inspection.results import Finding
from dotbar_kicad.parts.pinouts import PINOUTS
from dotbar_kicad.units import quantity


@frozen
class Breach:
    finding: Finding
    certain: bool  # a mistake; else a warning
    nets: frozenset[str]  # a part with no model on one of these could make it untrue


def breach(
    check: str,
    parts: Iterable[Component],
    problem: str,
    rule: str,
    fix: str,
    nets: Iterable[str | None] = (),
    certain: bool = True,
) -> Breach:
    finding = Finding(check, tuple(dict.fromkeys(part.ref for part in parts)), problem, rule, fix)
    return Breach(finding, certain, frozenset(filter(None, nets)))


def pin(chip: Component, terminal: str) -> str:
    """By its number in the chip's own package."""
    return "pin " + next(each.number for each in PINOUTS[chip.part.symbol] if each.terminal == terminal)


def volts(value: float) -> str:
    return quantity(round(value, 3), "V")


def amps(value: float) -> str:
    return quantity(round(value, 6), "A") if round(value, 6) else "under 1 µA"
