"""The whole flow, from a recipe to the text of every file. It prints nothing and writes nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import field

from dotbar_kicad.beside import beside
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.search.find import Extras, choose, with_modern_choice
from dotbar_kicad.simulation.results import Findings
from dotbar_kicad.simulation.spice.verify import verify

RUNNERS_UP = 3
Progress = Callable[[str], None]


@frozen
class Outcome:
    meter: Meter
    findings: Findings
    files: dict[str, str] = field(default_factory=dict)  # by path within the project


def _silent(_: str) -> None:
    return None


def check(recipe: Recipe, simulator: str = "auto", progress: Progress = _silent, spare_core: bool = False) -> Outcome:
    with _found(recipe, simulator, progress, spare_core) as (meter, findings, extras):
        from dotbar_kicad.files import laid_out

        progress("Laying out the board")
        findings, _ = laid_out(meter, findings)
        return Outcome(*extras().added_to(meter, findings))


def build(recipe: Recipe, simulator: str = "auto", progress: Progress = _silent, spare_core: bool = False) -> Outcome:
    with _found(recipe, simulator, progress, spare_core) as (meter, findings, extras):
        from dotbar_kicad.files import design_files, drawn, laid_out, pictures_of, report_files

        progress("Drawing the schematic")
        book = drawn(meter, findings)
        progress("Laying out the board")
        findings, layout = laid_out(meter, findings)
        files, pictures = design_files(meter, findings, book, layout), pictures_of(book, layout)
        meter, findings = extras().added_to(meter, findings)
    files[f"{recipe.name}.net"] = meter.netlist_text
    return Outcome(meter, findings, files | report_files(meter, findings, pictures))


@contextmanager
def _found(
    recipe: Recipe, simulator: str, progress: Progress, spare_core: bool
) -> Iterator[tuple[Meter, Findings, Callable[[], Extras]]]:
    """The extras may be found meanwhile, so the callers leave their slow imports until now."""
    progress("Solving and simulating")
    choice = choose(recipe, lambda meter, findings: verify(meter, findings, simulator, progress))
    with beside(lambda: choice.extras(RUNNERS_UP), spare_core) as extras:
        yield choice.meter, with_modern_choice(choice.meter, choice.findings), extras
