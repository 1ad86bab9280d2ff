"""Times whole commands, start-up included, and prints the table in docs/speed.md.

Run it on an idle Linux machine. With --quick, it stops after the comparison with plain SKiDL.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

RUNS, ROUNDS = 3, 11  # of each job; and of the two that are compared, which take turns so that both meet the same noise
TOOL = [sys.executable, "-m", "dotbar_kicad"]
METER = "range: 0 V .. 10 V\nmode: bar\nsupply: 12 V\n"
SYMBOLS = os.environ.get("KICAD9_SYMBOL_DIR", "/usr/share/kicad/symbols")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def run(command: list[str], home: Path, tries: int = 4) -> Cost:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        environment = {**os.environ, "XDG_DATA_HOME": str(home), "KICAD9_SYMBOL_DIR": SYMBOLS}
        environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(home / "compiled")}  # as if installed
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status and tries > 1:  # SKiDL's placement is random, and now and then its router crashes
            return run(command, home, tries - 1)
        if status:
            log.seek(0)
            sys.exit(f"{command} failed:\n{log.read().decode(errors='replace')}")
    return Cost(seconds, usage.ru_maxrss / 1e3)


def measure(label: str, command: list[str], home: Path, runs: int = RUNS) -> float:
    return row(label, [run(command, home) for _ in range(runs)])


def row(label: str, costs: Sequence[Cost]) -> float:
    seconds = statistics.median(cost.seconds for cost in costs)
    print(f"| {label} | {seconds:.2f} s | {max(cost.megabytes for cost in costs):.0f} MB |", flush=True)
    return seconds


def main(home: Path) -> None:
    def recipe(name: str, text: str) -> str:
        (home / f"{name}.yaml").write_text(METER + text)
        return str(home / f"{name}.yaml")

    yardstick = [sys.executable, str(Path(__file__).resolve().with_name("plain_skidl.py"))]
    two, twenty = ([*TOOL, "new", recipe(f"chips{n}", f"chips: {n}"), "--simulator", "builtin"] for n in (2, 20))
    family = recipe("family", "matrix: {chips: [1, 2, 3, 4], led_current: [4 mA, 5 mA, 6 mA, 8 mA, 10 mA, 12 mA]}")
    batch = [*TOOL, "batch", family, "-o", "out", "--simulator", "builtin", "--jobs"]
    run(yardstick, home)  # fills SKiDL's cache of the stock libraries, and Python's of compiled modules
    run(two, home)

    print("| Job | Time | Memory |\n|---|---|---|")
    theirs, own = zip(*((run(yardstick, home), run(two, home)) for _ in range(ROUNDS)), strict=True)
    plain = row("Plain SKiDL, 20 LEDs: netlist and schematic", theirs)
    ours = row("`new`, 20 LEDs: the whole project", own)
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, cores[:1])
    alone = measure("The same on one core", two, home)
    os.sched_setaffinity(0, cores)
    print(f"\nFaster than plain SKiDL: {plain / ours:.1f} times, or {plain / alone:.1f} on one core.\n", flush=True)
    if "--quick" in sys.argv:
        return
    large = measure("`new`, 20 drivers", twenty, home)
    measure("`new vu-40db.yaml`, with ngspice", [*TOOL, "new", "vu-40db.yaml", "--simulator", "ngspice"], home)
    measure("`--help`", [*TOOL, "--help"], home)
    times = []
    for count in (1, 2):
        times.append(measure(f"`batch` of 24, on {count} of the cores", [*batch, str(count)], home, 1))
    serial, parallel = times
    print(f"\nTwenty drivers take {large / ours:.1f} times as long as two.")
    print(f"Two cores are {serial / parallel:.2f} times as fast as one.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
