"""For fitting parts by hand: each side that has parts, with every part's designator and value on it."""

from collections.abc import Iterator

from dotbar_kicad.kicad import svg
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.pcb import Pcb, Placed

_HEADING = 5.0  # the room for it over each side
_LARGEST = 1.8  # of lettering
_GLYPH = 0.62  # a letter's width, over its size
_INK, _OUTLINE, _PAD, _FIRST_PAD = "#000", "#8a939c", "#e6e9ec", "#c2c9d0"


def assembly_svg(pcb: Pcb) -> str:
    """The back is seen from behind. It stands under the front of a wide board, and beside that of another."""
    outline = pcb.outline
    step = (0.0, outline.height + _HEADING + 2) if outline.width > 2.5 * outline.height else (outline.width + 6, 0.0)
    sides = sorted({part.footprint.back for part in pcb.parts if _is_fitted(part)})
    body, boxes = ['<g font-family="Helvetica,Arial,sans-serif" text-anchor="middle">'], []
    for index, back in enumerate(sides):
        shift = index * step[0], index * step[1]
        body += [f'<g transform="translate({svg.figure(shift[0])} {svg.figure(shift[1])})">', *_side(pcb, back), "</g>"]
        boxes.append(outline._replace(top=outline.top - _HEADING).turned(0, shift))
    return svg.document(Box.over(boxes).grown(1), f"{pcb.title}: assembly drawing", filter(None, [*body, "</g>"]))


def _is_fitted(part: Placed) -> bool:
    """A mounting hole has no symbol, and neither has the outline of a bar graph."""
    return part.path is not None


def _side(pcb: Pcb, back: bool) -> Iterator[str]:
    outline = pcb.outline

    def seen(point: Point) -> Point:
        return (2 * outline.centre[0] - point[0] if back else point[0]), point[1]

    yield _text("Back" if back else "Front", (outline.centre[0], outline.top - _HEADING / 2), 3)
    edge = f'fill="#fff" stroke="{_INK}" stroke-width=".25"'
    yield svg.rectangle(outline.centre, (outline.width, outline.height), pcb.corner, style=edge)
    parts = [part for part in pcb.parts if part.footprint.back == back]
    holes = [part for part in pcb.parts if part not in parts and part.footprint.name.startswith("MountingHole")]
    for first, color in ((False, _PAD), (True, _FIRST_PAD)):
        yield f'<g fill="{color}">'
        for part in (*parts, *holes):
            for pad in (pad for pad in part.footprint.pads if (pad.number == "1") == first):
                at = seen(turn(pad.at, part.angle, part.at))
                yield svg.rectangle(at, pad.size, pad.radius, -part.angle if back else part.angle)
        yield "</g>"
    lines = ([seen(turn(p, part.angle, part.at)) for p in line] for part in parts for line in part.footprint.silk)
    yield svg.path(lines, f'fill="none" stroke="{_OUTLINE}" stroke-width=".12"')
    for part in filter(_is_fitted, parts):
        court = part.footprint.courtyard
        yield _part(part, seen(turn(court.centre, part.angle, part.at)), -part.angle if back else part.angle)


def _part(part: Placed, centre: Point, angle: float) -> str:
    """Its lettering runs the long way, and reads from below or from the right."""
    court = part.footprint.courtyard
    length, width = max(court.width, court.height), min(court.width, court.height)
    angle = 0 if length - width < 0.5 and angle % 90 == 0 else angle + 90 * (court.height > court.width)
    upright = 90 - (90 - angle) % 180
    layouts = [(part.ref, part.value), (f"{part.ref} {part.value}",)]
    size, rows = max(((_size(rows, length, width), rows) for rows in layouts), key=lambda each: each[0])
    lettering = [_text(row, (0, (k - (len(rows) - 1) / 2) * size), size) for k, row in enumerate(rows)]
    place = f"translate({svg.figure(centre[0])} {svg.figure(centre[1])}) rotate({svg.figure(-upright)})"
    room = svg.rectangle((0, 0), (length, width), 0.3, style='fill="none"')  # which the report lights
    return f'<g data-ref="{svg.words(part.ref)}" transform="{place}">{room}{"".join(lettering)}</g>'


def _size(rows: tuple[str, ...], length: float, width: float) -> float:
    return min(_LARGEST, 0.95 * width / len(rows), length / (_GLYPH * max(map(len, rows))))


def _text(text: str, centre: Point, size: float) -> str:
    x, y = svg.figure(centre[0]), svg.figure(centre[1] + 0.35 * size)
    return f'<text x="{x}" y="{y}" font-size="{svg.figure(size)}">{svg.words(text)}</text>'
