"""A batch's index.html: each design's picture, figures and links."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from dotbar_kicad.design.meter import Feed, Meter
from dotbar_kicad.errors import DotbarError
from dotbar_kicad.frozen import frozen
from dotbar_kicad.output.manifest import is_project
from dotbar_kicad.output.single import replace_file
from dotbar_kicad.simulation.results import Findings
from dotbar_kicad.units import quantity

INDEX = "index.html"
_SIGNATURE = b'<meta name="generator" content="dotbar-kicad">'


@frozen
class Card:
    name: str
    title: str
    figures: tuple[tuple[str, str], ...]


def card_of(meter: Meter, findings: Findings) -> Card:
    recipe, steps = meter.recipe, meter.channels[0].steps
    channels = f"{len(meter.channels)} × " if len(meter.channels) > 1 else ""
    draw = max(zone.supply_amps for sweep in findings.sweeps for zone in sweep.zones)
    statuses = Counter(check.status for check in findings.checks)
    figures = {
        "Scale": f"{steps[0].label} to {steps[-1].label} {meter.spec.legend}",
        "Display": f"{channels}{len(steps)} steps, {recipe.mode}, {quantity(meter.lit_amps, 'A')} each",
        "Supply": "the input" if recipe.supply.from_input else ", ".join(map(_voltage, meter.feeds)),
        "Draws": f"up to {quantity(draw, 'A')}",
        "Worst error": f"{findings.errors.worst:.2f} {findings.errors.unit}",
        "Checks": ", ".join(f"{statuses[each]} {each}" for each in ("pass", "warn", "not run") if statuses[each]),
    }
    return Card(recipe.name, meter.title, tuple(figures.items()))


def _voltage(feed: Feed) -> str:
    return " to ".join(dict.fromkeys(f"{volts:.3g}" for volts in (feed.low, feed.high))) + " V"


def ensure_gallery_is_ours(folder: Path) -> None:
    index = folder / INDEX
    if is_project(folder) or (folder.exists() and not folder.is_dir()):
        raise DotbarError(f"{folder} cannot hold a batch: it is a project or a file.\n  Choose another with -o.")
    if index.exists() and not (index.is_file() and _SIGNATURE in index.read_bytes()):
        raise DotbarError(
            f"{index} is not a dotbar-kicad gallery. Nothing was written.\n  Choose another folder with -o."
        )


def write_gallery(folder: Path, cards: Sequence[Card], failed: Sequence[str]) -> None:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
    replace_file(folder / INDEX, template.render(cards=cards, failed=[Path(name).name for name in failed]))
