"""Runs kicad-cli."""

import os
import subprocess
from pathlib import Path

from dotbar_kicad.errors import DotbarError
from dotbar_kicad.tools import KICAD_CLI_VARIABLE, find_kicad_cli

TIME_LIMIT = 300.0  # seconds; the largest board's DRC takes a small part of it
HOW_TO_GET = (
    "It comes with KiCad: install KiCad 8 or later from https://www.kicad.org/download/.\n"
    f"  If it is installed in an unusual place, set {KICAD_CLI_VARIABLE} to the program's path."
)


class KicadError(DotbarError):
    """kicad-cli is missing, or could not do what it was asked."""


def run_kicad(*arguments: str | Path, settings: Path | None = None, seconds: float = TIME_LIMIT) -> str:
    """Returns what it printed. `settings` is a folder to use in place of the user's own preferences."""
    program = find_kicad_cli()
    if program is None:
        raise KicadError(f"kicad-cli was not found. {HOW_TO_GET}")
    words = [word for word in arguments[:3] if isinstance(word, str) and not word.startswith("-")]
    command = " ".join(["kicad-cli", *words])
    try:
        done = subprocess.run(
            [program, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=seconds,
            env={**os.environ, "KICAD_CONFIG_HOME": str(settings)} if settings else None,
        )
    except subprocess.TimeoutExpired:
        raise KicadError(f"`{command}` was stopped after {seconds:g} s. Try the same step in KiCad itself.") from None
    except OSError as error:
        raise KicadError(f"{program} would not start: {error.strerror}. {HOW_TO_GET}") from None
    if done.returncode:
        said = " ".join((done.stderr.strip() or done.stdout).split())[-400:] or f"exit status {done.returncode}"
        raise KicadError(f"`{command}` failed: {said}\n  See whether KiCad itself can open the project.")
    return done.stdout
