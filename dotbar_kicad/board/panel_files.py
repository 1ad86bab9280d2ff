"""The panel drawing at full size, as SVG and as DXF. Red is cut, black is printed or engraved, and grey is neither."""

import math
from collections.abc import Iterator

from dotbar_kicad.board.panel import Cut, Panel
from dotbar_kicad.kicad import svg
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.pcb import Label

_LAYERS = {"CUT": 1, "LETTERING": 7, "GUIDE": 8}  # with AutoCAD's numbers for their colors
_QUARTER_TURN = math.tan(math.pi / 8)  # as a polyline's bulge

Group = tuple[int, object]


def panel_svg(panel: Panel) -> str:
    body = (
        '<g id="cut" fill="none" stroke="#f00" stroke-width=".1">',
        *(svg.rectangle(cut.centre, cut.size, cut.radius, cut.angle) for cut in panel.cuts),
        "</g>",
        *svg.lettering(panel.lettering, "#000"),
        svg.path(
            ((*box.corners, box.corners[0]) for box in panel.guides), 'fill="none" stroke="#777" stroke-width=".2"'
        ),
        *svg.lettering(panel.notes, "#777"),
    )
    return svg.document(panel.box.grown(2), f"{panel.title}: panel", body, true_size=True)


def panel_dxf(panel: Panel) -> str:
    """Release 12, which every cutter's program reads. It is in millimetres, from the panel's lower left corner."""
    face = panel.cuts[0].box
    origin = face.left, face.bottom
    groups: list[Group] = [(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1009"), (9, "$INSUNITS"), (70, 4)]
    groups += [(0, "ENDSEC"), (0, "SECTION"), (2, "TABLES"), (0, "TABLE"), (2, "LAYER"), (70, len(_LAYERS))]
    for name, color in _LAYERS.items():
        groups += [(0, "LAYER"), (2, name), (70, 0), (62, color), (6, "CONTINUOUS")]
    groups += [(0, "ENDTAB"), (0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES")]
    guides = [Cut(box.centre, (box.width, box.height), 0) for box in panel.guides]
    for layer, cuts in (("CUT", panel.cuts), ("GUIDE", guides)):
        groups += [group for cut in cuts for group in _shape(cut, layer, origin)]
    for layer, labels in (("LETTERING", panel.lettering), ("GUIDE", panel.notes)):
        groups += [group for label in labels for group in _text(label, layer, origin)]
    return "".join(f"{code}\n{value}\n" for code, value in (*groups, (0, "ENDSEC"), (0, "EOF")))


def _point(at: Point, origin: Point, code: int = 10) -> list[Group]:
    """A DXF's y is upward."""
    return [(code, round(at[0] - origin[0], 4) + 0.0), (code + 10, round(origin[1] - at[1], 4) + 0.0)]


def _shape(cut: Cut, layer: str, origin: Point) -> Iterator[Group]:
    if cut.size[0] == cut.size[1] == 2 * cut.radius:
        yield from ((0, "CIRCLE"), (8, layer), *_point(cut.centre, origin), (40, round(cut.radius, 4)))
        return
    yield from ((0, "POLYLINE"), (8, layer), (66, 1), (10, 0), (20, 0), (70, 1))
    x, y = (size / 2 - cut.radius for size in cut.size)
    for k, corner in enumerate(Box(-x, -y, x, y).corners):  # clockwise from the upper left
        for step, bulge in enumerate((-_QUARTER_TURN, 0.0) if cut.radius else (0.0,)):
            at = turn(turn((-cut.radius, 0), -90 * (k + step), corner), cut.angle, cut.centre)
            yield from ((0, "VERTEX"), (8, layer), *_point(at, origin), (42, round(bulge, 8)))
    yield from ((0, "SEQEND"), (8, layer))


def _text(label: Label, layer: str, origin: Point) -> Iterator[Group]:
    yield from ((0, "TEXT"), (8, layer), *_point(label.at, origin), (40, round(label.size, 4)))
    yield from ((1, _escaped(label.text)), (50, label.angle), (72, 1), *_point(label.at, origin, 11), (73, 2))


def _escaped(text: str) -> str:
    """The file is ASCII. A backslash, a caret or two per cent signs would begin a code."""
    shown = (glyph if glyph.isprintable() and ord(glyph) <= 0xFFFF else " " for glyph in text)
    coded = (glyph if glyph.isascii() and glyph not in "\\^" else f"\\U+{ord(glyph):04X}" for glyph in shown)
    return "".join(coded).replace("%%", "%%%%%%")
