"""Tables and progress, through Rich. Progress is shown only on a terminal."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO, cast

from rich.console import Console, RenderableType
from rich.text import Text

from dotbar_kicad.commands.streams import Forgiving, write
from dotbar_kicad.recipe.problems import printable


def _console(stream: TextIO | None) -> Console:
    """Left to itself, Rich ends the program at a closed pipe. It writes to its stream even while it captures."""
    return Console(file=cast(TextIO, Forgiving(stream)) if stream else io.StringIO(), highlight=False)


def show(renderable: RenderableType) -> None:
    console = _console(sys.stdout)
    with console.capture() as captured:
        console.print(renderable)
    write(sys.stdout, captured.get())


@contextmanager
def activity(name: str) -> Iterator[Callable[[str], None]]:
    """Yields a function that says what is being done now."""
    console = _console(sys.stderr)
    if not console.is_terminal:
        yield lambda step: None
        return
    with console.status(Text(name), spinner="line") as status:
        yield lambda step: status.update(Text(printable(f"{name}: {step}")))


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[], None]]:
    """Yields a function that counts one more as done."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = _console(sys.stderr)
    columns = TextColumn("Building"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.advance(task)
