"""Each sheet as SVG, for the report. It is made from the same drawings and symbols as KiCad's file."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from kiutils.items.syitems import SyCircle, SyRect

from dotbar_kicad.design.sketch import Spot
from dotbar_kicad.kicad import svg
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.kicad.schematic.drawing import LINE, TEXT, Caption, Drawing, Label
from dotbar_kicad.kicad.schematic.geometry import STEP, Direction, Place
from dotbar_kicad.kicad.schematic.paper import PAPERS, pack
from dotbar_kicad.kicad.schematic.placing import ANGLES, facing, on_sheet
from dotbar_kicad.kicad.schematic.sheet import Book
from dotbar_kicad.kicad.symbols import POWER_FLAG, definition
from dotbar_kicad.kicad.text import width

_SYMBOL, _BODY, _WIRE, _FIELD, _NOTE = "#840000", "#ffffc2", "#009600", "#006464", "#0000c2"  # near KiCad's own
_FILLS = {"none": "none", "background": _BODY, "outline": _SYMBOL}
_HEADINGS = {angle: heading for heading, angle in ANGLES.items()}
_STYLE = 'font-family="Helvetica,Arial,sans-serif" stroke-width=".15" stroke-linecap="round" stroke-linejoin="round"'
_EM = 1.4  # a font's size, over the height of its capitals
_MARGIN = 8.0  # millimetres


def sheet_svgs(book: Book) -> list[str]:
    """The root first."""
    return [_sheet(book, sheet) for sheet in book.files]


def _sheet(book: Book, sheet: str) -> str:
    """As wide as its paper, so that all have one scale, and no deeper than what is on it."""
    drawings = book.drawings[sheet]
    page, body = pack([drawing.box for drawing in drawings]), []
    for drawing, (x, y) in zip(drawings, page.offsets, strict=True):
        moved = f"translate({svg.figure(x * STEP)} {svg.figure(y * STEP)})"
        body += [f'<g transform="{moved}">', *_drawing(drawing, book), "</g>"]
    used = Box.over(drawing.box.turned(0, offset) for drawing, offset in zip(drawings, page.offsets, strict=True))
    view = Box(0, used.top * STEP - _MARGIN, PAPERS[page.paper][0], used.bottom * STEP + _MARGIN)
    title = f"{sheet or book.title}: sheet {book.page(sheet)} of {len(book.files)}"
    foot = _text(title, ((view.right - _MARGIN) / STEP, (view.bottom - _MARGIN / 3) / STEP), _SYMBOL, anchor="end")
    return svg.document(view, title, [f"<g {_STYLE}>", *filter(None, body), foot, "</g>"])


def _drawing(drawing: Drawing, book: Book) -> Iterator[str]:
    for placed in drawing.symbols:
        yield from _symbol(definition(placed.component.part.symbol), placed.spot)
    for power in drawing.powers:
        source = definition(power.symbol, power.symbol != POWER_FLAG)
        yield from _symbol(source, Spot("", power.at, _HEADINGS[power.angle]))
    yield _lines(drawing.wires, _WIRE)
    yield from (_circle(point, 0.18, f'fill="{_WIRE}"') for point in drawing.junctions)
    crosses = ([(x - 0.24, y - by), (x + 0.24, y + by)] for x, y in drawing.no_connects for by in (0.24, -0.24))
    yield _lines(crosses, _NOTE)
    yield from chain.from_iterable(map(_label, drawing.labels))
    fields = [caption for each in drawing.fields.values() for caption in each.values()]
    yield from (_caption(each, _FIELD) for each in (*fields, *(power.caption for power in drawing.powers)) if each)
    yield from (_caption(each, _NOTE) for each in drawing.captions)
    for paragraph in drawing.paragraphs:
        (x, y), size = paragraph.at, paragraph.size
        for row, line in enumerate(paragraph.lines):
            yield _text(line, (x, y + (0.75 + LINE * row) * size), _NOTE, size, "start", bold=paragraph.bold)
    for symbol in drawing.sheets:
        box = symbol.box
        yield _lines([(*box.corners, box.corners[0])], _SYMBOL)
        yield _text(symbol.sheet, (box.left, box.top - 0.6), _FIELD, anchor="start")
        yield _text(f"File: {book.files[symbol.sheet]}", (box.left, box.bottom + 0.6), _FIELD, anchor="start")


def _symbol(source: Any, spot: Spot) -> Iterator[str]:
    unit = source.units[spot.unit - 1]
    for item in sorted(unit.graphicItems, key=lambda item: item.fill.type != "background"):
        style = f'fill="{_FILLS[item.fill.type]}" stroke="{_SYMBOL}"'
        style += f' stroke-width="{item.stroke.width:g}"' if item.stroke.width else ""
        if isinstance(item, SyCircle):
            yield _circle(on_sheet(item.center, spot), item.radius / STEP, style)
        elif isinstance(item, SyRect):
            corners = Box.around(on_sheet(corner, spot) for corner in (item.start, item.end)).corners
            yield _path([(*corners, corners[0])], style)
        else:
            yield _path([[on_sheet(point, spot) for point in item.points]], style)
    for pin in (pin for pin in unit.pins if pin.length and not pin.hide):
        yield from _pin(pin, source, on_sheet(pin.position, spot), facing(pin, spot))


def _pin(pin: Any, source: Any, at: Place, outwards: Direction) -> Iterator[str]:
    (x, y), (dx, dy), length = at, outwards, pin.length / STEP
    yield _lines([[at, (x - dx * length, y - dy * length)]], _SYMBOL)
    if not source.hidePinNumbers:
        size = pin.numberEffects.font.height / STEP
        aside = 0.5 * size + 0.12
        middle = x - dx * length / 2 - abs(dy) * aside, y - dy * length / 2 - abs(dx) * aside
        yield _text(pin.number, middle, _SYMBOL, size, upright=bool(dy))
    if not source.pinNamesHide and pin.name != "~":
        inside, size = length + source.pinNamesOffset / STEP, pin.nameEffects.font.height / STEP
        yield _along(pin.name, (x - dx * inside, y - dy * inside), (-dx, -dy), _FIELD, size)


def _label(label: Label) -> Iterator[str]:
    """An arrow that points the way that its signal goes."""
    (x, y), (dx, dy), half = label.at, label.direction, 0.45
    length, leaves = width(label.net, TEXT) + 0.85, label.shape == "output"
    near, far = (0, length - half) if leaves else (half, length)
    outline = [(0, 0), (near, half), (far, half), (length, 0), (far, -half), (near, -half), (0, 0)]
    yield _lines([[(x + on * dx - off * dy, y + on * dy + off * dx) for on, off in outline]], _SYMBOL)
    start = near + 0.2
    yield _along(label.net, (x + start * dx, y + start * dy), label.direction, _SYMBOL, TEXT)


def _along(text: str, start: Place, direction: Direction, color: str, size: float) -> str:
    """It reads from the left or from below, whichever way it runs."""
    dx, dy = direction
    return _text(text, start, color, size, "start" if dx - dy > 0 else "end", upright=bool(dy))


def _caption(caption: Caption, color: str) -> str:
    return _text(caption.text, caption.at, color, caption.size)


def _text(
    text: str,
    at: Place,
    color: str,
    size: float = TEXT,
    anchor: str = "middle",
    upright: bool = False,
    bold: bool = False,
) -> str:
    """`at` is half way up its capitals."""
    x, y = (svg.figure(each * STEP) for each in at)
    style = f'font-size="{svg.figure(_EM * size * STEP)}" text-anchor="{anchor}" fill="{color}"'
    style += f' transform="rotate(-90 {x} {y})"' * upright + ' font-weight="bold"' * bold
    return f'<text x="{x}" y="{svg.figure((at[1] + size / 2) * STEP)}" {style}>{svg.words(text)}</text>'


def _lines(lines: Iterable[Iterable[Place]], color: str) -> str:
    return _path(lines, f'fill="none" stroke="{color}"')


def _path(lines: Iterable[Iterable[Place]], style: str) -> str:
    return svg.path(([(x * STEP, y * STEP) for x, y in line] for line in lines), style)


def _circle(centre: Place, radius: float, style: str) -> str:
    across = 2 * radius * STEP
    return svg.rectangle((centre[0] * STEP, centre[1] * STEP), (across, across), across / 2, style=style)
