"""An experiment is some decks, and a judge that reads what they print."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence

from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.results import Curve
from dotbar_kicad.simulation.spice.models import ANALOG, DRIVERS, PROJECT

# epsmin: ngspice would otherwise raise a blue LED's saturation current to 1e-28 A.
# gear: the trapezoidal rule rings on an op-amp's pole. rshunt: open pins need a path to ground.
OPTIONS = ".options epsmin=1e-60 method=gear rshunt=1e12 reltol=1e-4 itl1=300 itl2=200"
FINISHED = "Finished"
_RESULT = re.compile(r"([\w .+-]+?) *= *((?:[-+]?[\d.]+(?:e[-+]?\d+)?(?: +|$))+)[a-z%]*")


class RunFailed(Exception):
    """ngspice gave no result that can be trusted."""


@frozen
class Deck:
    name: str  # of its file, without .cir
    purpose: str
    circuit: tuple[str, ...]
    control: tuple[str, ...]  # prints each result as `name = numbers unit`

    def text(self, title: str) -> str:
        lines = [
            f"* Meter: {plain(title)}",
            *textwrap.wrap(self.purpose, 110, initial_indent="* ", subsequent_indent="* "),
            f"* Run it with: ngspice -b {self.name}.cir",
            *(f".include {library}" for library in (DRIVERS, ANALOG, PROJECT)),
            f"{OPTIONS} noinit",
            "",
            *self.circuit,
            "",
            ".control",
            "set no_mem_check",  # it would take a third of the time
            "optran 1 1 1 0 0 0",  # no falling back on a short transient for an operating point: it may not be at rest
            *self.control,
            f"echo {FINISHED}",
            *("if $?batchmode", "  quit", "end"),
            ".endc",
            ".end",
        ]
        return "\n".join(lines) + "\n"


def plain(text: str) -> str:
    """One line with nothing in it that SPICE acts on, even in a comment."""
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^A-Za-z0-9.,:%()+/-]", " ", text).split())[:200]


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")


def analysis(command: str) -> list[str]:
    """ngspice carries on after an analysis fails, and would measure whatever was left."""
    return [command, *fail_if("$sim_status ne 0", "the analysis did not finish")]


def fail_if(condition: str, message: str) -> list[str]:
    return [f"if {condition}", f"  echo Error: {message}", "  quit 1", "end"]


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def show(name: str, vector: str, unit: str = "") -> str:
    return f'echo "{name} =" $&{vector} {unit}'.rstrip()


class Printed:
    """The results in a deck's output, by name."""

    def __init__(self, output: str) -> None:
        matches = (_RESULT.fullmatch(line.strip().lower()) for line in output.splitlines())
        self._results = {match[1]: tuple(map(float, match[2].split())) for match in matches if match}

    def numbers(self, name: str) -> tuple[float, ...]:
        values = self._results.get(name.lower())
        if not values or not all(map(math.isfinite, values)):
            raise RunFailed(f"ngspice printed no result for {name}")
        return values

    def number(self, name: str) -> float:
        return self.numbers(name)[0]


@frozen
class Verdict:
    passed: bool
    detail: str
    curves: tuple[Curve, ...] = ()
    caution: bool = False  # it passed, but with something that the user should know


@frozen
class Experiment:
    check: str  # the name of the Check that it gives
    decks: tuple[Deck, ...]  # experiments may share one; it runs once
    judge: Callable[[Sequence[Printed]], Verdict]  # is given each deck's results, in order


def unique_decks(experiments: Iterable[Experiment]) -> list[Deck]:
    return list({deck.name: deck for experiment in experiments for deck in experiment.decks}.values())
