"""`recipes` and `doctor`: what comes with the program, and what it finds on this machine."""

import platform
import re
import subprocess
from pathlib import Path

from dotbar_kicad import __version__, tools
from dotbar_kicad.commands.streams import say
from dotbar_kicad.reader.reader import read_recipes
from dotbar_kicad.recipe.bundled import bundled_recipes


def recipes() -> None:
    bundled = bundled_recipes()
    width = max(map(len, bundled), default=0)
    for name, path in bundled.items():
        say(f"{name:{width}}  {read_recipes(path)[0].title or ''}".rstrip())
    say("\nBuild one with: dotbar-kicad new NAME")


def doctor() -> None:
    say(f"dotbar-kicad {__version__} on Python {platform.python_version()}")
    kicad, program, library = tools.find_kicad_cli(), tools.find_ngspice_program(), tools.find_ngspice_library()
    say(f"kicad-cli        {_described(kicad)}")
    say(f"ngspice          {_described(program)}")
    say(f"ngspice library  {library or 'not found'}")
    complete = kicad and (program or library)
    say("\nNothing is missing." if complete else "\n`new`, `check RECIPE` and `batch` work without any of these.")
    if not kicad:
        cure = f"install it from kicad.org, or set {tools.KICAD_CLI_VARIABLE} to kicad-cli's path"
        say(f"`fab` needs KiCad, as does reading a schematic: {cure}.")
    if not (program or library):
        variables = f"{tools.NGSPICE_VARIABLE} or {tools.NGSPICE_LIBRARY_VARIABLE}"
        say(f"The ngspice checks will say `not run`: install ngspice or KiCad, or set {variables} to its path.")


def _described(program: Path | None) -> str:
    if program is None:
        return "not found"
    try:
        answer = subprocess.run(
            [program, "--version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=30, check=True
        )
    except (OSError, subprocess.SubprocessError):
        return f"{program} (found, but it does not run)"
    number = re.search(rb"\d+(\.\d+)*", answer.stdout)
    return f"{program} (version {number[0].decode() if number else 'unknown'})"
