"""Finds the schematic and the recipe in a project's folder."""

from pathlib import Path

from dotbar_kicad.errors import RecipeError
from dotbar_kicad.frozen import frozen
from dotbar_kicad.reader.reader import read_recipes
from dotbar_kicad.recipe.model import Recipe


@frozen
class Project:
    schematic: Path  # the root sheet
    recipe: Recipe


def open_project(folder: Path) -> Project:
    # KiCad's autosaves, and the resource forks that macOS leaves on other disks, have the same ending.
    found = sorted(one for one in folder.glob("*.kicad_pro") if not one.name.startswith(("_autosave-", "._")))
    if not found:
        raise RecipeError(f"{folder}: no KiCad project is here. Give a recipe, or a folder made by `dotbar-kicad new`.")
    with_recipe = [one for one in found if one.with_suffix(".yaml").is_file()]
    if not with_recipe:
        raise RecipeError(
            f"{found[0].with_suffix('.yaml')}: the project's recipe is missing, so there is nothing to check against.\n"
            "  Put it back, or use `dotbar-kicad inspect`, which needs no recipe."
        )
    if len(with_recipe) > 1:
        names = ", ".join(one.name for one in with_recipe)
        raise RecipeError(f"{folder}: it holds several projects ({names}). Give each a folder of its own.")
    source = with_recipe[0].with_suffix(".yaml")
    recipe, *others = read_recipes(source)
    if others:
        raise RecipeError(f"{source}: a matrix is several meters, and a project is one. Take `matrix` out.")
    return Project(source.with_suffix(".kicad_sch"), recipe)
