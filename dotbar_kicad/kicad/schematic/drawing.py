"""What is on a sheet, before it is put into KiCad's terms."""

from collections.abc import Mapping
from dataclasses import field

from dotbar_kicad.design.sketch import Point
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.kicad.schematic.geometry import STEP, Direction, Place
from dotbar_kicad.kicad.schematic.placing import Placed
from dotbar_kicad.kicad.text import width

TEXT = 1.27 / STEP  # KiCad's usual size
LINE = 1.62  # from one line of a paragraph to the next, in text sizes
Wire = tuple[Point, Point]


@frozen
class Caption:
    """One line of text."""

    text: str
    at: Place  # its centre
    size: float = TEXT

    @property
    def box(self) -> Box:
        (x, y), half = self.at, width(self.text, self.size) / 2
        return Box(x - half, y - 0.65 * self.size, x + half, y + 0.75 * self.size)


@frozen
class Paragraph:
    lines: tuple[str, ...]
    at: Place  # its top left corner
    size: float = TEXT
    bold: bool = False
    is_directive: bool = False

    @property
    def box(self) -> Box:
        (x, y), widest = self.at, max(width(line, self.size) for line in self.lines)
        return Box(x, y, x + widest, y + LINE * self.size * len(self.lines))


@frozen
class Label:
    net: str
    at: Point
    direction: Direction
    shape: str  # as KiCad names it


@frozen
class Power:
    """A rail's symbol, or a PWR_FLAG."""

    symbol: str
    at: Point
    angle: int = 0
    caption: Caption | None = None


@frozen
class SheetSymbol:
    sheet: str
    box: Box


@frozen
class Drawing:
    """Things that move about the sheet as one."""

    box: Box
    paragraphs: tuple[Paragraph, ...] = ()
    symbols: tuple[Placed, ...] = ()
    fields: Mapping[tuple[str, int], Mapping[str, Caption]] = field(default_factory=dict)  # by role and unit
    captions: tuple[Caption, ...] = ()
    wires: tuple[Wire, ...] = ()
    junctions: tuple[Point, ...] = ()
    no_connects: tuple[Point, ...] = ()
    labels: tuple[Label, ...] = ()
    powers: tuple[Power, ...] = ()
    sheets: tuple[SheetSymbol, ...] = ()
