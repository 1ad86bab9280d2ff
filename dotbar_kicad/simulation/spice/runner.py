"""Runs decks, each in its own process and within a time limit, in a folder that is then removed."""

import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from dotbar_kicad import tools
from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.spice.deck import FINISHED, Printed, RunFailed

TIME_LIMIT = 120.0  # seconds for one deck
_TROUBLE = re.compile(r"\berror\b|timestep too small|aborted", re.IGNORECASE)
# A run that gets stuck at a sharp edge says nothing of the circuit, so it is tried again with each of these.
_OTHER_NUMERICS = ("cshunt=1e-12 itl4=100", "cshunt=1e-10 method=trap", "abstol=1e-12 trtol=7 itl4=40")
# It does nothing, so whatever ngspice says with it is about the installation: a code model that spinit lacks, say.
_IDLE_NAME = "idle.sp"
_IDLE = f"* Idle\nR1 a 0 1\n.control\necho {FINISHED}\nif $?batchmode\nquit\nend\n.endc\n.end\n"


def find_ngspice() -> list[str] | None:
    """The command that runs a deck, less the deck's name."""
    if program := tools.find_ngspice_program():
        return [str(program), "--batch", "--no-spiceinit"]
    if library := tools.find_ngspice_library():
        return [sys.executable, "-I", "-S", str(Path(__file__).with_name("library_host.py")), str(library)]
    return None


def run_decks(
    command: Sequence[str], files: Mapping[str, str], progress: Callable[[str], object]
) -> dict[str, Printed | RunFailed]:
    """What each .cir among the files printed, or why it did not, by its name without the suffix."""
    decks = [name for name in files if name.endswith(".cir")]
    with tempfile.TemporaryDirectory(prefix="dotbar-", ignore_cleanup_errors=True) as folder:
        for name, text in {**files, _IDLE_NAME: _IDLE}.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            runs = {name.removesuffix(".cir"): pool.submit(_run, command, folder, name) for name in decks}
            progress(f"Simulating in ngspice: 0 of {len(runs)} decks done")
            for done, _ in enumerate(as_completed(runs.values()), 1):
                progress(f"Simulating in ngspice: {done} of {len(runs)} decks done")
        finally:
            pool.shutdown(cancel_futures=True)  # so that Ctrl-C starts no more
    return {name: run.result() for name, run in runs.items()}


@frozen
class _Run:
    output: str
    troubles: Counter[str]  # lines, in the order said
    status: int
    finished: bool


def _run(command: Sequence[str], folder: str, deck: str) -> Printed | RunFailed:
    try:
        run = _start(command, folder, deck)
        for options in _OTHER_NUMERICS:
            if any("timestep too small" in line.lower() for line in run.troubles):
                run = _start(command, folder, _with_options(Path(folder, deck), options))
        troubles = run.troubles
        if troubles and (idle := _start(command, folder, _IDLE_NAME)).finished:
            troubles = troubles - idle.troubles
    except subprocess.TimeoutExpired:
        return RunFailed(f"ngspice did not finish {deck} in {TIME_LIMIT:g} s")
    except OSError as error:
        return RunFailed(f"ngspice could not be started: {error.strerror}")
    if troubles:
        return RunFailed(f"ngspice failed on {deck}: {next(iter(troubles))}")
    if not run.finished:
        return RunFailed(f"ngspice stopped before the end of {deck}, with status {run.status}")
    return Printed(run.output)


def _with_options(deck: Path, options: str) -> str:
    """The name of a copy that has them."""
    copy = deck.with_suffix(".again")
    text = deck.read_text(encoding="utf-8")
    copy.write_text(text.replace("\n.control\n", f"\n.options {options}\n.control\n"), encoding="utf-8")
    return copy.name


def _start(command: Sequence[str], folder: str, deck: str) -> _Run:
    # The deck goes by its bare name, so ngspice never has to parse a path with spaces or accents.
    process = subprocess.run(
        [*command, deck], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIME_LIMIT
    )
    output = process.stdout.decode(errors="replace")
    lines = (*process.stderr.decode(errors="replace").splitlines(), *output.splitlines())
    said = [line for line in lines if "* meter:" not in line.lower()]  # the title is the user's, and ngspice repeats it
    troubles = Counter(" ".join(line.split()) for line in said if _TROUBLE.search(line))
    return _Run(output, troubles, process.returncode, process.returncode == 0 and FINISHED in said)
