"""A two-layer board, and its file in KiCad 7's dialect."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import field
from itertools import pairwise
from typing import Any

from kiutils.board import Board
from kiutils.items import brditems, gritems, zones
from kiutils.items.common import Effects, Font, Justify, Net, PageSettings, Position, TitleBlock
from kiutils.items.fpitems import FpText

from dotbar_kicad.design.netlist import LIBRARY, identifier
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad import text
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.footprints import Footprint, flipped_entry, library_entry

FRONT, BACK = 0, 1
_COPPER = ("F.Cu", "B.Cu")
_PAPERS = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
_TITLE_BLOCK = 45  # the room that it takes at the foot of the page


@frozen
class Label:
    """A line of silkscreen, by its centre."""

    text: str
    at: Point
    angle: float = 0
    size: float = 1.0
    back: bool = False

    @property
    def length(self) -> float:
        return text.width(self.text, self.size)

    @property
    def box(self) -> Box:
        x, y = self.length / 2, 0.8 * self.size
        return Box(-x, -y, x, y).turned(self.angle, self.at)

    def turned(self, angle: float, then: Point = (0, 0)) -> "Label":
        """It still reads from below or from the right."""
        upright = round(90 - (90 - self.angle - angle) % 180, 4)
        return Label(self.text, turn(self.at, angle, then), upright, self.size, self.back)


@frozen
class Placed:
    key: str  # unique on the board; its identifier comes from this
    footprint: Footprint
    at: Point
    angle: float
    ref: str
    value: str
    reference: Label | None = None  # none where there is no room to print it
    nets: Mapping[str, str] = field(default_factory=dict)  # by pad number
    path: str | None = None  # of its symbol
    properties: Mapping[str, str] = field(default_factory=dict)


@frozen
class Track:
    net: str
    layer: int
    width: float
    points: tuple[Point, ...]


@frozen
class Via:
    net: str
    at: Point
    diameter: float
    drill: float


@frozen
class Pour:
    net: str
    layer: int
    clearance: float
    min_width: float
    spoke: float
    fill: tuple[tuple[Point, ...], ...]  # outlines without holes
    keep_out: tuple[tuple[Point, ...], ...]
    keep_out_name: str


@frozen
class Pcb:
    title: str
    outline: Box
    corner: float  # radius
    parts: tuple[Placed, ...]
    labels: tuple[Label, ...]
    tracks: tuple[Track, ...] = ()
    vias: tuple[Via, ...] = ()
    pour: Pour | None = None


def pcb_text(pcb: Pcb) -> str:
    names = ["", *sorted({net for part in pcb.parts for net in part.nets.values()})]
    nets = {name: Net(number, text.verbatim(name)) for number, name in enumerate(names)}
    board = Board.create_new()
    board.version, board.generator = "20221018", "dotbar"
    board.paper = _paper(pcb.outline)
    board.titleBlock = TitleBlock(title=text.escape(pcb.title))
    board.setup.auxAxisOrigin = _at((pcb.outline.left, pcb.outline.bottom))
    board.nets = list(nets.values())
    board.footprints = [_footprint(part, nets) for part in pcb.parts]
    board.graphicItems = [*_edge(pcb.outline, pcb.corner), *map(_label, pcb.labels)]
    board.traceItems = list(_copper(pcb, nets))
    board.zones = list(_zones(pcb.pour, pcb.outline, nets)) if pcb.pour else []
    stem = identifier("board")[:-12]
    for number, item in enumerate((*board.graphicItems, *board.traceItems, *board.zones)):
        item.tstamp = f"{stem}{number:012x}"
    return str(board.to_sexpr())


def _at(point: Point, angle: float = 0) -> Any:
    return Position(text.number(point[0]), text.number(point[1]), text.number(angle % 360) or None)


def _paper(outline: Box) -> Any:
    needed = round(outline.right + outline.left), round(outline.bottom + _TITLE_BLOCK)
    fitting = [name for name, (width, height) in _PAPERS.items() if width >= needed[0] and height >= needed[1]]
    return PageSettings(fitting[0]) if fitting else PageSettings("User", *needed)


def _footprint(part: Placed, nets: Mapping[str, Any]) -> Any:
    entry = copy((flipped_entry if part.footprint.back else library_entry)(part.footprint.name))
    entry.libraryNickname, entry.version, entry.generator, entry.tedit = LIBRARY, None, None, "0"
    entry.tstamp, entry.path = identifier(f"footprint:{part.key}"), part.path
    entry.position = _at(part.at, part.angle)
    entry.properties = {name: text.escape(value) for name, value in part.properties.items()}
    entry.graphicItems = [_field(item, part) if isinstance(item, FpText) else item for item in entry.graphicItems]
    entry.pads = [copy(pad) for pad in entry.pads]
    for number, pad in enumerate(entry.pads):
        pad.position = _at((pad.position.X, pad.position.Y), part.angle)  # a pad's angle is the board's, as is a text's
        pad.net = nets[part.nets[pad.number]] if pad.number in part.nets else None
        pad.tstamp = f"{entry.tstamp[:-4]}{(int(entry.tstamp[-4:], 16) + number + 1) % 0x10000:04x}"
    return entry


def _field(template: Any, part: Placed) -> Any:
    item = copy(template)
    at, angle = (item.position.X, item.position.Y), part.angle
    if item.type == "value":
        item.text = text.escape(part.value)
    elif item.type == "reference":
        item.text, item.hide = part.ref, part.reference is None
        if part.reference:
            x, y = part.reference.at
            at, angle = turn((x - part.at[0], y - part.at[1]), -part.angle), part.reference.angle
    item.position = _at(at, angle)
    return item


def _label(label: Label) -> Any:
    font = Font(height=label.size, width=label.size, thickness=text.number(0.15 * label.size))
    position, layer = _at(label.at, label.angle), "B.SilkS" if label.back else "F.SilkS"
    return gritems.GrText(
        text.escape(label.text), position=position, layer=layer, effects=Effects(font, Justify(mirror=label.back))
    )


def _edge(outline: Box, radius: float) -> Iterator[Any]:
    centres = outline.grown(-radius).corners
    for k, centre in enumerate(centres):
        start, mid, end = (_at(turn((-radius, 0), -90 * k - angle, centre)) for angle in (0, 45, 90))
        onward = _at(turn((-radius, 0), -90 * k - 90, centres[(k + 1) % 4]))
        yield gritems.GrArc(start, mid, end, layer="Edge.Cuts", width=0.1)
        yield gritems.GrLine(end, onward, layer="Edge.Cuts", width=0.1)


def _copper(pcb: Pcb, nets: Mapping[str, Any]) -> Iterator[Any]:
    for track in pcb.tracks:
        for start, end in pairwise(map(_at, track.points)):
            yield brditems.Segment(start, end, track.width, _COPPER[track.layer], net=nets[track.net].number)
    for via in pcb.vias:
        number = nets[via.net].number
        yield brditems.Via(position=_at(via.at), size=via.diameter, drill=via.drill, layers=list(_COPPER), net=number)


def _zones(pour: Pour, outline: Box, nets: Mapping[str, Any]) -> Iterator[Any]:
    layer, hatch = _COPPER[pour.layer], zones.Hatch("edge", 0.5)
    yield zones.Zone(
        net=nets[pour.net].number,
        netName=pour.net,
        layers=[layer],
        hatch=hatch,
        clearance=pour.clearance,
        minThickness=pour.min_width,
        filledAreasThickness="no",
        fillSettings=zones.FillSettings(yes=True, thermalGap=pour.clearance, thermalBridgeWidth=pour.spoke),
        polygons=[zones.ZonePolygon([_at(corner) for corner in outline.corners])],
        filledPolygons=[zones.FilledPolygon(layer, False, [Position(x, y) for x, y in ring]) for ring in pour.fill],
    )
    for ring in pour.keep_out:
        yield zones.Zone(
            netName="",
            name=text.escape(pour.keep_out_name),
            layers=[layer],
            hatch=hatch,
            keepoutSettings=zones.KeepoutSettings(copperpour="not_allowed", footprints="allowed"),
            polygons=[zones.ZonePolygon([Position(x, y) for x, y in ring])],
        )
