"""What the pictures of the board, the panel and the schematic need of SVG."""

from collections.abc import Iterable
from html import escape

from dotbar_kicad.kicad.box import Box, Point
from dotbar_kicad.kicad.pcb import Label

# The part of each package that shows: its length along the leads, its width, and whether it is round.
LENSES = {
    "LED_3mm": (3.0, 3.0, True),
    "LED_5mm": (5.0, 5.0, True),
    "LED_2x5mm": (5.0, 2.0, False),
    "LED_0805": (2.0, 1.25, False),
    "LED_1206": (3.2, 1.6, False),
    "LED_Bargraph_Segment": (5.08, 1.78, False),
}


def figure(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"


def words(text: str) -> str:
    return escape("".join(glyph if glyph.isprintable() else " " for glyph in text))


def document(view: Box, title: str, body: Iterable[str], true_size: bool = False) -> str:
    size = f' width="{figure(view.width)}mm" height="{figure(view.height)}mm"' if true_size else ""
    box = " ".join(map(figure, (view.left, view.top, view.width, view.height)))
    head = f'<svg xmlns="http://www.w3.org/2000/svg"{size} viewBox="{box}" role="img"><title>{words(title)}</title>'
    return "\n".join((head, *body, "</svg>\n"))


def path(lines: Iterable[Iterable[Point]], style: str) -> str:
    """In hundredths of a millimetre from the point before, which takes half the bytes."""
    parts = []
    for line in lines:
        last = None
        for point in ((round(100 * x), round(100 * y)) for x, y in line):
            if last is None:
                parts.append(f"M{point[0] / 100:g} {point[1] / 100:g}l0 0")
            elif point != last:
                parts.append(f" {(point[0] - last[0]) / 100:g} {(point[1] - last[1]) / 100:g}")
            last = point
    data = "".join(parts).replace("l0 0 ", "l").replace(" 0.", " .").replace("-0.", "-.").replace(" -", "-")
    return f'<path {style} d="{data}"/>' if data else ""


def rectangle(centre: Point, size: Point, radius: float, angle: float = 0, style: str = "") -> str:
    x, y, style = figure(centre[0]), figure(centre[1]), f" {style}".rstrip()
    if size[0] == size[1] == 2 * radius:
        return f'<circle cx="{x}" cy="{y}" r="{figure(radius)}"{style}/>'
    if angle % 90:
        style += f' transform="rotate({figure(-angle)} {x} {y})"'
    width, height = size[::-1] if angle % 180 == 90 else size
    corner = f'x="{figure(centre[0] - width / 2)}" y="{figure(centre[1] - height / 2)}"'
    rounded = f' rx="{figure(radius)}"' if radius else ""
    return f'<rect {corner} width="{figure(width)}" height="{figure(height)}"{rounded}{style}/>'


def lettering(labels: Iterable[Label], color: str) -> list[str]:
    lines = [f'<g fill="{color}" font-family="Helvetica,Arial,sans-serif" font-size="1.4" text-anchor="middle">']
    for label in labels:
        x, y = map(figure, label.at)
        turned = f' transform="rotate({figure(-label.angle)} {x} {y})"' if label.angle else ""
        size = f' font-size="{figure(1.4 * label.size)}"' if label.size != 1 else ""
        lines.append(
            f'<text x="{x}" y="{figure(label.at[1] + label.size / 2)}"{size}{turned}>{words(label.text)}</text>'
        )
    return [*lines, "</g>"]
