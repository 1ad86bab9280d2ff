"""`new` and `check`: one recipe, or each member of its matrix."""

import json
import os
from collections.abc import Callable
from pathlib import Path

from dotbar_kicad.beside import has_spare_core
from dotbar_kicad.commands.display import activity, show
from dotbar_kicad.commands.failures import failure_of
from dotbar_kicad.commands.remarks import remarks
from dotbar_kicad.commands.streams import emit, say, tell
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.errors import Refusal
from dotbar_kicad.output.manifest import is_project
from dotbar_kicad.output.project import Written, write_project
from dotbar_kicad.reader.matrix import is_member
from dotbar_kicad.reader.reader import read_recipes
from dotbar_kicad.recipe.bundled import find_recipe
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.reports.prose import counted
from dotbar_kicad.simulation.results import Findings


def new(path: Path, output: Path | None, simulator: str, force: bool) -> int:
    source, recipes = load(path)
    from dotbar_kicad import pipeline

    def build(recipe: Recipe) -> None:
        with activity(recipe.name) as progress:
            outcome = pipeline.build(recipe, simulator, progress, has_spare_core())
        _summarise(outcome.meter, outcome.findings)
        require_passed(recipe, outcome.findings, " Nothing was written.")
        written = write_project(_folder(recipe, source, output), recipe, outcome.files, source=source, force=force)
        say("\n".join([_headline(written, recipe), *remarks(written)]))

    return _each(recipes, build)


def check(path: Path, simulator: str, as_json: bool) -> int:
    _, recipes = load(path)
    from dotbar_kicad import pipeline
    from dotbar_kicad.reports.data import report_json

    reports: dict[str, str] = {}

    def examine(recipe: Recipe) -> None:
        with activity(recipe.name) as progress:
            outcome = pipeline.check(recipe, simulator, progress, has_spare_core())
        if as_json:
            reports[recipe.name] = report_json(outcome.meter, outcome.findings)
        else:
            _summarise(outcome.meter, outcome.findings)
        require_passed(recipe, outcome.findings)

    status = _each(recipes, examine)
    if as_json and is_member(recipes[0]):
        family = {recipe.name: json.loads(reports.get(recipe.name, "null")) for recipe in recipes}
        emit(json.dumps(family, indent=2, ensure_ascii=False))
    elif reports:
        emit(reports[recipes[0].name])
    return status


def load(path: Path) -> tuple[Path, list[Recipe]]:
    source = find_recipe(path)
    if source != path:
        tell(f"Using the bundled recipe {source.name}, as there is no such file here.")
    return source, read_recipes(source, tell, shown_as=source.name if source != path else None)


def require_passed(recipe: Recipe, findings: Findings, consequence: str = "") -> None:
    if findings.failed:
        failed = [f"  {check.name}: {check.detail}" for check in findings.checks if check.status == "fail"]
        raise Refusal("\n".join([f"{recipe.file}: {recipe.name} failed its checks.{consequence}", *failed]))


def _summarise(meter: Meter, findings: Findings) -> None:
    from dotbar_kicad.reports.terminal import summary

    show(summary(meter, findings))


def _headline(written: Written, recipe: Recipe) -> str:
    if written.fresh:
        return f"Wrote {written.folder}{os.sep}. Open {recipe.name}.kicad_pro in KiCad, or report.html in a browser."
    if not (written.changed or written.removed):
        return f"{written.folder}{os.sep}: no file needed changing."
    counts = f"{counted(len(written.changed), 'file')} written, {len(written.removed)} removed"
    return f"Updated {written.folder}{os.sep}: {counts}."


def _folder(recipe: Recipe, source: Path, output: Path | None) -> Path:
    if is_member(recipe):
        return (output or Path()) / recipe.name
    in_own_project = is_project(Path()) and source.resolve() == Path(f"{recipe.name}.yaml").resolve()
    return output or Path("." if in_own_project else recipe.name)


def _each(recipes: list[Recipe], work: Callable[[Recipe], None]) -> int:
    """One member's failure does not stop the rest."""
    status = 0
    for recipe in recipes:
        try:
            work(recipe)
        except Exception as error:
            failure = failure_of(error)
            tell(f"{recipe.name}: {failure.message}" if len(recipes) > 1 else failure.message)
            status = max(status, failure.status)
    return status
