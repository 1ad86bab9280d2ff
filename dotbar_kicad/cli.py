"""The command line. Each command imports its work only when it runs, so that --help answers at once."""

import gc
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dotbar_kicad import __version__
from dotbar_kicad.commands.streams import emit, prepare_streams, say, tell

app = typer.Typer(
    help="From a few lines of YAML to a solved, simulated KiCad project for an LM3914, LM3915 or LM3916 LED meter."
    "\n\nTry: dotbar-kicad new vu-40db.yaml",
    no_args_is_help=True,
    rich_markup_mode=None,  # Rich alone takes longer to load than the rest of --help
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


class Simulator(StrEnum):
    auto = "auto"
    builtin = "builtin"
    ngspice = "ngspice"


def _complete_recipe(incomplete: str) -> list[str]:
    import glob

    from dotbar_kicad.recipe.bundled import bundled_recipes

    nearby = [path for ending in ("*.y*ml", f"*{os.sep}") for path in glob.glob(glob.escape(incomplete) + ending)]
    return sorted({*nearby, *(path.name for path in bundled_recipes().values() if path.name.startswith(incomplete))})


RecipePath = Annotated[
    Path,
    typer.Argument(metavar="RECIPE", help="A YAML file, or a bundled recipe's name.", autocompletion=_complete_recipe),
]
SimulatorOption = Annotated[
    Simulator, typer.Option(case_sensitive=False, help="auto adds ngspice to the built-in check where it is found.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that you have edited, and keep a backup.")]
Answer = Annotated[str | None, typer.Option(metavar="VALUE", help="As in a recipe.")]


def _print_version(asked: bool) -> None:
    if asked:
        say(f"dotbar-kicad {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def new(
    recipe: RecipePath,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="Default: ./NAME")] = None,
    simulator: SimulatorOption = Simulator.auto,
    force: Force = False,
) -> None:
    """Solve and check a recipe, and write its KiCad project."""
    from dotbar_kicad.commands import build

    raise typer.Exit(build.new(recipe, output, simulator.value, force))


@app.command()
def check(
    recipe: Annotated[
        Path,
        typer.Argument(
            metavar="RECIPE|PROJECT_DIR",
            help="A YAML file, a bundled recipe's name, or a project's folder.",
            autocompletion=_complete_recipe,
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print what report.json holds.")] = False,
    simulator: SimulatorOption = Simulator.auto,
) -> None:
    """Check a recipe, or a project's schematic as you have left it; write nothing."""
    if os.path.isdir(recipe) and any(recipe.glob("*.kicad_*")):  # another folder may share a bundled recipe's name
        from dotbar_kicad.commands import project

        raise typer.Exit(project.check(recipe, simulator.value, as_json))
    from dotbar_kicad.commands import build

    raise typer.Exit(build.check(recipe, simulator.value, as_json))


@app.command()
def batch(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recipes, and folders of them.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Each goes into DIR/NAME.")],
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, metavar="N", help="Default: all cores.")] = None,
    simulator: SimulatorOption = Simulator.auto,
    force: Force = False,
) -> None:
    """Build many recipes, and a gallery of them."""
    from dotbar_kicad.commands import batch

    raise typer.Exit(batch.batch(paths, output, simulator.value, force, jobs))


@app.command()
def fab(
    project: Annotated[Path, typer.Argument(metavar="PROJECT_DIR", exists=True, file_okay=False)],
    simulator: SimulatorOption = Simulator.auto,
) -> None:
    """Write Gerbers, drill and assembly files from the board."""
    from dotbar_kicad.commands.project import fab as check_and_fabricate

    check_and_fabricate(project, simulator.value)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE.kicad_sch", help="The schematic's root sheet.")],
    supply: Annotated[str | None, typer.Option(metavar="VOLTS", help='As "12 V" or "9 V .. 15 V".')] = None,
    supply_net: Annotated[str | None, typer.Option(metavar="NET", help="Where the supply comes in.")] = None,
    input_net: Annotated[list[str] | None, typer.Option(metavar="NET", help="Where a signal comes in.")] = None,
    rail: Annotated[list[str] | None, typer.Option(metavar="NET=VOLTS", help="A further supply.")] = None,
    pot: Annotated[list[str] | None, typer.Option(metavar="REF=PERCENT", help="Travel from its pin 1.")] = None,
    ambient: Annotated[str | None, typer.Option(metavar="DEGREES", help="Of the air. Default: 40 C")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
) -> None:
    """Say what any LM391x schematic will do, and what is wrong with it."""
    from dotbar_kicad.commands import inspect as command
    from dotbar_kicad.inspection.request import assignments, read_request

    rails, pots = assignments("--rail", rail or ()), assignments("--pot", pot or ())
    request = read_request(supply, supply_net, input_net or (), rails, pots, ambient)
    raise typer.Exit(command.inspect(file, request, as_json))


@app.command()
def recipes() -> None:
    """List the bundled recipes."""
    from dotbar_kicad.commands import info

    info.recipes()


@app.command()
def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The recipe to write.")] = Path("meter.yaml"),
    measure: Annotated[str | None, typer.Option(metavar="WORDS", help="Start from the nearest bundled recipe.")] = None,
    title: Answer = None,
    scale: Answer = None,
    range: Answer = None,
    zero_db: Answer = None,
    chips: Answer = None,
    channels: Answer = None,
    mode: Answer = None,
    led_current: Answer = None,
    supply: Answer = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Ask nothing; take the defaults.")] = False,
) -> None:
    """Start a commented recipe, from a few questions or from flags."""
    from dotbar_kicad.commands import start

    flags = {"title": title, "scale": scale, "range": range, "zero_db": zero_db, "chips": chips}
    flags |= {"channels": channels, "mode": mode, "led_current": led_current, "supply": supply}
    start.init(file, flags, yes, measure)


@app.command()
def schema() -> None:
    """Print the JSON Schema of recipes, for editors."""
    import json

    from dotbar_kicad.reader.schema import json_schema

    emit(json.dumps(json_schema(), indent=2))


@app.command()
def doctor() -> None:
    """Show which of KiCad and ngspice were found."""
    from dotbar_kicad.commands import info

    info.doctor()


def main() -> None:
    # The matrices are small, so numpy's threads only cost time, and a batch has a process on each core.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    gc.set_threshold(1_000_000)  # a run is short and makes little garbage, so searching for it often is a waste
    prepare_streams()
    try:
        app(prog_name="dotbar-kicad")
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        from dotbar_kicad.commands.failures import failure_of

        failure = failure_of(error)
        tell(failure.message)
        sys.exit(failure.status)
    finally:
        gc.freeze()  # and so is searching once more on the way out
