"""What to cut and letter on the box: the panel over the board's front, and each wall that a part looks through."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dotbar_kicad.board.display import SEGMENT, Display
from dotbar_kicad.board.holes import HOLE
from dotbar_kicad.board.layout import Layout
from dotbar_kicad.board.sites import Site
from dotbar_kicad.board.title import place_title
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad import svg
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.footprints import Footprint
from dotbar_kicad.kicad.pcb import Label, Placed

_EASE = 0.1  # all round an LED
_BAR_GRAPH_WIDTH = 10.16
_THICKNESS = 1.6  # of the board
_RULE = 30.0
_WALLS = {0: "Bottom", 90: "Right", 180: "Top", 270: "Left"}


@frozen
class Cut:
    """A rectangle with rounded corners, which a circle is too."""

    centre: Point
    size: Point
    radius: float
    angle: float = 0

    @property
    def box(self) -> Box:
        x, y = self.size[0] / 2, self.size[1] / 2
        return Box(-x, -y, x, y).turned(self.angle, self.centre)

    def turned(self, angle: float, then: Point) -> "Cut":
        return replace(self, centre=turn(self.centre, angle, then), angle=self.angle + angle)


def _hole(at: Point, diameter: float) -> Cut:
    return Cut(at, (diameter, diameter), diameter / 2)


# In the footprint's frame. A slider's slot is its travel, as on KiCad's models, and 0.25 mm all round.
_CONTROLS = {
    "Pot_PTV09A": _hole((7.5, -2.5), 7.0),
    "SW_SPDT": Cut((2.0, 0.0), (4.5, 2.5), 0),
    "SW_DPDT": Cut((2.5, 1.65), (4.0, 2.0), 0),
}
# Each at the footprint's x, and at the height of its axis over the board. The jacks' heights are quoted from Same Sky's
# drawings, and the rest are from KiCad's models. A power socket ends at the wall, so its plug's body must pass.
_MOUTHS = {
    "Barrel_PJ102AH": _hole((0.0, 6.5), 10.0),
    "USB_C_USB4125": Cut((0.3175, 1.65), (13.0, 7.0), 2.0),
    "Jack_SJ1_3533NG": _hole((-0.9, 7.0), 6.5),
    "LED_3mm_Edge": _hole((1.27, 2.0), 3 + 2 * _EASE),
    "LED_5mm_Edge": _hole((1.27, 3.0), 5 + 2 * _EASE),
    "LED_2x5mm_Edge": Cut((1.27, 1.0), (5 + 2 * _EASE, 2 + 2 * _EASE), 0),
}


@frozen
class Panel:
    title: str
    cuts: tuple[Cut, ...]
    lettering: tuple[Label, ...]
    guides: tuple[Box, ...] = ()  # these and the notes are neither cut nor printed
    notes: tuple[Label, ...] = ()

    @property
    def box(self) -> Box:
        return Box.over(
            (*(each.box for each in self.cuts), *self.guides, *(each.box for each in (*self.lettering, *self.notes)))
        )

    def above(self, other: "Panel") -> "Panel":
        """With the other drawn beneath it."""
        own, box = self.box, other.box
        x, y = own.left - box.left, own.bottom + 4 - box.top
        return Panel(
            self.title,
            (*self.cuts, *(each.turned(0, (x, y)) for each in other.cuts)),
            (*self.lettering, *(each.turned(0, (x, y)) for each in other.lettering)),
            (*self.guides, *(each.turned(0, (x, y)) for each in other.guides)),
            (*self.notes, *(each.turned(0, (x, y)) for each in other.notes)),
        )


def draw_panel(meter: Meter, layout: Layout) -> Panel:
    panel = _face(meter, layout)
    for facing in _WALLS:
        parts = [part for part in layout.pcb.parts if part.footprint.mouth is not None and _facing(part) == facing]
        panel = panel.above(_wall(meter, layout, facing, parts)) if parts else panel
    note = Label(f"Print at 100 %: this line is {_RULE:g} mm", (_RULE / 2, 2))
    return panel.above(Panel("", (), (), (Box(0, 0, _RULE, 0),), (note,)))


def _face(meter: Meter, layout: Layout) -> Panel:
    """It has the board's outline and mounting holes, so that one set of screws and spacers holds both."""
    pcb, outline = layout.pcb, layout.pcb.outline
    shown = [display for display in layout.displays if display.lamps[0].site.footprint.name in svg.LENSES]
    in_displays = {site.key for display in layout.displays for site in display.sites}
    screws = [_hole(part.at, part.footprint.pads[0].drill) for part in pcb.parts if part.footprint.name == HOLE]
    cuts = [cut for display in shown for cut in _windows(display)]
    labels = [replace(label, size=1.1 * label.size) for display in shown for label in display.labels]
    for part in pcb.parts:
        if part.key not in in_displays and not part.footprint.back and (cut := _opening(part.footprint)):
            cuts.append(cut.turned(part.angle, part.at))
            labels += layout.legends[part.key]
    boxes = [*(cut.box.grown(1.6) for cut in screws), *(cut.box.grown(0.5) for cut in cuts)]
    title = place_title(meter.title, outline, [Site("", Footprint("", (), box, (), None)) for box in boxes], labels)
    edge = Cut(outline.centre, (outline.width, outline.height), pcb.corner)
    return Panel(meter.title, (edge, *screws, *cuts), (*labels, *(label for label in title if not label.back)))


def _opening(shape: Footprint) -> Cut | None:
    """For a knob, a slider or a warning LED."""
    if shape.name not in svg.LENSES:
        return _CONTROLS.get(shape.name)
    length, width, domed = svg.LENSES[shape.name]
    size = length + 2 * _EASE, width + 2 * _EASE
    return Cut(Box.around(pad.at for pad in shape.pads).centre, size, size[0] / 2 if domed else 0)


def _windows(display: Display) -> Iterator[Cut]:
    """A hole for each LED; or one slot for them all, where too little would be left between the holes."""
    first = display.lamps[0].site
    one = _opening(first.footprint)
    assert one
    centres = [lamp.centre for lamp in display.lamps]
    if first.footprint.name == SEGMENT:
        one = replace(one, size=(_BAR_GRAPH_WIDTH + 2 * _EASE, display.pitch + 2 * _EASE))
        spares = (site for site in display.extras if site.footprint.pads)
        centres += [Box.around(land.at for land in site.lands).centre for site in spares]
    if display.pitch - one.size[1] < 0.6 and all(lamp.site.angle % 180 == first.angle % 180 for lamp in display.lamps):
        slot = Box.over(replace(one, centre=centre, angle=first.angle).box for centre in centres)
        yield Cut(slot.centre, (slot.width, slot.height), 0)
        return
    for lamp in display.lamps:
        yield replace(one, centre=lamp.centre, angle=lamp.site.angle)


def _facing(part: Placed) -> float:
    return (part.angle + 180 * part.footprint.back) % 360


def _wall(meter: Meter, layout: Layout, facing: int, parts: Sequence[Placed]) -> Panel:
    """From outside the box, with the board's front uppermost at y = 0. The guide is the board's edge."""
    cuts = {}
    for part in parts:
        cut = _MOUTHS[part.footprint.name]
        (x, height), back = cut.centre, part.footprint.back
        along = turn(turn((x, 0), part.angle, part.at), -facing)[0]
        cuts[part.key] = replace(cut, centre=(along, _THICKNESS + height if back else -height))
    board = layout.pcb.outline.turned(-facing)._replace(top=0, bottom=_THICKNESS)
    box = Box.over((board, *(cut.box for cut in cuts.values())))
    labels = [label for display in layout.displays for label in _scale(display, facing, cuts, box.top - 1.6)]
    for key, cut in cuts.items():
        if words := " ".join(meter.netlist.by_role[key].mounting.legend):
            labels.append(Label(words, (cut.centre[0], box.top - 1.6)))
    note = Label(f"{_WALLS[facing]} wall, from outside. Grey is the board, front upwards.", (0, box.bottom + 2))
    return Panel("", tuple(cuts.values()), tuple(labels), (board,), (note.turned(0, (box.left + note.length / 2, 0)),))


def _scale(display: Display, facing: int, cuts: dict[str, Cut], y: float) -> Iterator[Label]:
    """Of LEDs that look through a wall. The figures of a column are level when that wall is upright."""
    if display.lamps[0].site.key not in cuts:
        return
    for label in display.labels:
        at, angle = turn(label.at, -facing), (label.angle - facing + 90) % 180 - 90
        yield Label(label.text, (at[0], y - label.length / 2 * bool(angle)), angle, label.size)
