"""What is wrong with a recipe: each problem has a place, a cause and a cure, and all are told at once."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from dotbar_kicad.errors import RecipeError
from dotbar_kicad.frozen import frozen

MAX_TOLD = 25


@frozen
class Problem:
    cause: str
    cure: str = ""
    line: int = 0
    keys: tuple[str, ...] = ()


class Invalid(Exception):
    """Carries problems outward, to the callers that know their line and key."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems


def invalid(cause: str, cure: str = "", line: int = 0) -> Invalid:
    return Invalid(Problem(cause, cure, line))


@contextmanager
def gathering(problems: list[Problem], line: int = 0, key: str = "", cure: str = "") -> Iterator[None]:
    """Adds what goes wrong inside to `problems`, filling in what each lacks, and carries on."""
    try:
        yield
    except Invalid as error:
        outer = (key,) if key else ()
        problems += [
            replace(each, line=each.line or line, cure=each.cure or cure, keys=outer + each.keys)
            for each in error.problems
        ]


def recipe_error(file: str, problems: Iterable[Problem]) -> RecipeError:
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: problem.line)
    lines = []
    for problem in ordered[:MAX_TOLD]:
        place = f"{file}:{problem.line}" if problem.line else file
        lines.append(": ".join(filter(None, (place, ".".join(problem.keys), problem.cause))))
        if problem.cure:
            lines.append(f"  {problem.cure}")
    if len(ordered) > MAX_TOLD:
        lines.append(f"{file}: and {len(ordered) - MAX_TOLD} more problems.")
    return RecipeError("\n".join(map(printable, lines)))


def printable(text: str) -> str:
    """Spells out the characters that a terminal would obey or hide."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    return f"`{text}`" if len(text) <= 50 else f"`{text[:47]}...`"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Empty when nothing is close."""
    by_folded = {each.casefold(): each for each in known}
    word = word.casefold()[:50]
    close = difflib.get_close_matches(word, by_folded, n=1, cutoff=0.7)
    close = close or [each for each in by_folded if min(len(word), len(each)) > 2 and (word in each or each in word)]
    return f"Did you mean {' or '.join(quoted(by_folded[each]) for each in close[:3])}?" if close else ""
