"""From a netlist and its panels to the sheets of a schematic."""

import re
from collections.abc import Iterator, Mapping, Sequence
from math import ceil

from dotbar_kicad.design.netlist import Netlist
from dotbar_kicad.design.sketch import Panel
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.kicad.schematic.drawing import TEXT, Drawing, Paragraph, SheetSymbol
from dotbar_kicad.kicad.schematic.nets import net_styles
from dotbar_kicad.kicad.schematic.panel import draw_panel, heading, paragraphs
from dotbar_kicad.kicad.schematic.sheet import Book
from dotbar_kicad.kicad.text import width, wrap

_NOTES_WIDTH, _NOTES_PER_COLUMN = 48, 12
_SHEET_WIDTH, _SHEET_HEIGHT, _SHEET_GAP, _SHEETS_ROOM = 18, 6, 4, 100
_SHEET_LINES = 5  # of its panels' titles


def draw_book(
    name: str,
    title: str,
    netlist: Netlist,
    panels: Sequence[Panel],
    notes: Sequence[str],
    fields: Mapping[str, Mapping[str, str]],
) -> Book:
    """`notes` are the steps of calibration. `fields` are by role; `fields[""]["directives"]` is text for SPICE."""
    panels = [panel for panel in panels if panel.spots]
    files = file_names(name, panels)
    drawings: dict[str, list[Drawing]] = {sheet: [] for sheet in files}
    for panel, styles in zip(panels, net_styles(netlist, panels), strict=True):
        drawings[panel.sheet].append(draw_panel(panel, netlist, styles))
    drawings[""] += [
        *_contents(files, panels),
        *_calibration(notes),
        *_directives(fields.get("", {}).get("directives", "")),
    ]
    return Book(name, title, files, fields, drawings)


def file_names(name: str, panels: Sequence[Panel]) -> dict[str, str]:
    """In the order of each sheet's last panel, as its first may be only a supply."""
    files = {"": f"{name}.kicad_sch"}
    for sheet in reversed(dict.fromkeys(panel.sheet for panel in reversed(panels) if panel.sheet)):
        slug = "-".join(re.findall(r"[a-z0-9]+", sheet.lower())) or "sheet"
        while f"{name}-{slug}.kicad_sch" in files.values():
            slug += f"-{len(files) + 1}"
        files[sheet] = f"{name}-{slug}.kicad_sch"
    return files


def _contents(files: Mapping[str, str], panels: Sequence[Panel]) -> Iterator[Drawing]:
    """The other sheets' symbols, in even rows."""
    sheets = [sheet for sheet in files if sheet]
    if not sheets:
        return
    captions = [text for sheet in sheets for text in (sheet, f"File: {files[sheet]}")]
    wide = max(_SHEET_WIDTH, *(ceil(width(text, TEXT)) for text in captions))
    rows = ceil(len(sheets) / max(_SHEETS_ROOM // (wide + _SHEET_GAP), 1))
    symbols, prose = [], []
    for index, sheet in enumerate(sheets):
        row, column = divmod(index, ceil(len(sheets) / rows))
        x, y = column * (wide + _SHEET_GAP), row * (_SHEET_HEIGHT + _SHEET_GAP)
        symbols.append(SheetSymbol(sheet, Box(x, y, x + wide, y + _SHEET_HEIGHT)))
        titles = ", ".join(dict.fromkeys(panel.title for panel in panels if panel.sheet == sheet))
        if titles != sheet and (lines := wrap(titles, TEXT, wide - 2)[:_SHEET_LINES]):
            prose.append(Paragraph(tuple(lines), (x + 1, y + 1)))
    box = Box.over(symbol.box for symbol in symbols)
    box = box._replace(top=box.top - 1, bottom=box.bottom + 1)
    prose += heading("Sheets", box, _NOTES_WIDTH)
    yield Drawing(Box.over([box, prose[-1].box]), tuple(prose), sheets=tuple(symbols))


def _calibration(notes: Sequence[str]) -> Iterator[Drawing]:
    for first in range(0, len(notes), _NOTES_PER_COLUMN):
        column = paragraphs(notes[first : first + _NOTES_PER_COLUMN], (0, 0), _NOTES_WIDTH)
        yield _prose("Calibration, continued" if first else "Calibration", column)


def _directives(text: str) -> Iterator[Drawing]:
    if text.strip():
        yield _prose("Simulation", [Paragraph(tuple(text.splitlines()), (0, 0), is_directive=True)])


def _prose(title: str, body: list[Paragraph]) -> Drawing:
    prose = (*heading(title, Box(0, 0, 0, 0), _NOTES_WIDTH), *body)
    return Drawing(Box.over(paragraph.box for paragraph in prose), prose)
