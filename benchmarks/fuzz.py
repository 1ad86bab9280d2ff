"""Solves seeded random recipes. Each must pass its checks or be refused, and each cure in a refusal must pass too.

Seed N has N % 3 options, and every fourth has any number of LEDs or comparators.
Exits with 1 if anything failed or crashed.
"""

import argparse
import re
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from runpy import run_path

from dotbar_kicad.board.layout import lay_out
from dotbar_kicad.errors import RecipeError, Refusal
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.search.candidates import can_be_drafted
from dotbar_kicad.search.find import find_meter
from dotbar_kicad.simulation.spice.verify import verify

generators = run_path(str(Path(__file__).resolve().parents[1] / "tests" / "random_recipes.py"))
FAULTS = ("failed", "crashed", "bad cure")


@dataclass(frozen=True)
class Outcome:
    kind: str
    detail: str = ""


def attempt(text: str, simulator: str, runners_up: int = 0, board: bool = False) -> Outcome:
    try:
        meter, findings = find_meter(parse_recipe(text), runners_up=runners_up)
        checks = (*verify(meter, findings, simulator).checks, *(lay_out(meter).checks if board else ()))
    except RecipeError as error:  # the generator also pairs keys that the reader rejects
        return Outcome("unreadable", str(error))
    except Refusal as refusal:
        return Outcome("refused", str(refusal))
    except Exception:
        return Outcome("crashed", traceback.format_exc(-3))
    failed = [f"{check.name}: {check.detail}" for check in checks if check.status == "fail"]
    return Outcome("failed" if failed else "built", "\n".join(failed))


def cured(text: str, cure: str) -> str:
    """The recipe with a cure typed into it, as a user would."""
    keys = dict(line.split(": ", 1) for line in text.splitlines())
    for change in cure.split(" and "):
        if change.startswith("leave out "):
            del keys[change.removeprefix("leave out ")]
        elif change == "use the default LEDs":
            package = re.search(r"package: \w+", keys.pop("leds"))
            keys |= {"leds": f"{{{package[0]}}}"} if package else {}
        else:
            keys.update([change.split(": ", 1)])
    return "".join(f"{key}: {value}\n" for key, value in keys.items())


def examine(simulator: str, board: bool, text: str) -> Outcome:
    outcome = attempt(text, simulator, 1, board)  # as `new` does, it also asks whether comparators would do
    if outcome.kind != "refused":
        return outcome
    if not (cures := re.search(r"works: (.*)", outcome.detail)):
        return Outcome("refused without a cure", outcome.detail)
    for number, cure in enumerate(cures[1].split(", or ")):
        try:  # each has passed the checks already; typed into the recipe, the first is built again and the rest drafted
            typed = cured(text, cure)
            drafted = number > 0 and can_be_drafted(parse_recipe(typed))
            result = Outcome("built") if drafted else attempt(typed, "builtin")
        except (KeyError, ValueError, RecipeError):
            result = Outcome("cannot be typed into the recipe")
        if result.kind != "built":
            return Outcome("bad cure", f"{outcome.detail}\nWith `{cure}`: {result.kind}. {result.detail}")
    return outcome


def draft(text: str) -> Outcome:
    """A hundred times quicker, and enough to find most crashes. A refusal's cures try the other kind of driver too."""
    try:
        recipe = parse_recipe(text)
        drafted = [can_be_drafted(each) for each in (recipe, recipe.changed(chip=None if recipe.chip else "LM339"))]
    except RecipeError as error:
        return Outcome("unreadable", str(error))
    except Exception:
        return Outcome("crashed", traceback.format_exc(-3))
    return Outcome("drafted" if drafted[0] else "refused")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1000, help="default: 1000")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="default: 0")
    parser.add_argument("--jobs", "-j", type=int, metavar="N", help="default: all cores")
    parser.add_argument("--units", action="store_true", help="take recipes with sensors, bands and the like instead")
    parser.add_argument("--boxes", action="store_true", help="take recipes with any packages and sides, and --boards")
    parser.add_argument("--ngspice", action="store_true", help="run the ngspice checks too")
    parser.add_argument("--boards", action="store_true", help="place and route each board too")
    parser.add_argument("--drafts", action="store_true", help="only draft each circuit, and run no check")
    parser.add_argument("--verbose", "-v", action="store_true", help="print every recipe, and not only the faults")
    arguments = parser.parse_args()
    special = "recipe_in_own_units" if arguments.units else "recipe_for_a_box" if arguments.boxes else None
    texts = {
        seed: generators[special](seed) if special else generators["random_recipe"](seed, seed % 3, seed % 4 == 3)
        for seed in range(arguments.first, arguments.first + arguments.count)
    }
    counts = Counter(dict.fromkeys(("built", "refused", *FAULTS), 0))
    with ProcessPoolExecutor(arguments.jobs) as pool:
        simulator = "ngspice" if arguments.ngspice else "builtin"
        work = draft if arguments.drafts else partial(examine, simulator, arguments.boards or arguments.boxes)
        outcomes = pool.map(work, texts.values())
        for (seed, text), outcome in zip(texts.items(), outcomes, strict=True):
            counts[outcome.kind] += 1
            if arguments.verbose or outcome.kind in (*FAULTS, "refused without a cure"):
                lines = ["; ".join(text.splitlines()), *outcome.detail.splitlines()]
                print(f"Seed {seed}: {outcome.kind}", *lines, sep="\n  ", flush=True)
    print(f"{len(texts)} recipes: " + ", ".join(f"{count} {kind}" for kind, count in counts.items()))
    return 1 if any(counts[kind] for kind in FAULTS) else 0


if __name__ == "__main__":
    sys.exit(main())
