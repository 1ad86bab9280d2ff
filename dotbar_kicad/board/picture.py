"""A side of the board as it comes from the maker, with its LEDs lit. It needs no KiCad."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from dotbar_kicad.board.layout import Layout
from dotbar_kicad.kicad import svg
from dotbar_kicad.kicad.box import turn
from dotbar_kicad.kicad.pcb import BACK, FRONT, Pcb
from dotbar_kicad.parts.devices import Led

_MASK, _COPPER, _PAD, _SILK, _HOLE = "#0f4a2c", "#237a48", "#d9c48c", "#f4f4ee", "#10140f"
_LIGHT = {
    "red": "#ff4436",
    "orange": "#ff9226",
    "yellow": "#ffe03d",
    "green": "#5df060",
    "blue": "#4d9dff",
    "white": "#ffffff",
}
_STROKE = 'fill="none" stroke-linecap="round" stroke-linejoin="round"'


def board_svg(layout: Layout, side: Literal["front", "back"]) -> str:
    """The back is seen from behind, as when the board is turned over."""
    pcb, layer = layout.pcb, {"front": FRONT, "back": BACK}[side]
    outline = pcb.outline
    body = [svg.rectangle(outline.centre, (outline.width, outline.height), pcb.corner, style=f'fill="{_MASK}"')]
    body += [*_copper(pcb, layer), *_pads(pcb, layer)]
    body += _silk(pcb, layer == BACK)
    labels = (*pcb.labels, *(part.reference for part in pcb.parts if part.reference))
    labels = tuple(label for label in labels if label.back == (layer == BACK))
    if layer == FRONT:
        body += [*svg.lettering(labels, _SILK), *_lamps(layout)]
    else:
        across = 2 * outline.centre[0]
        body = [f'<g transform="matrix(-1 0 0 1 {svg.figure(across)} 0)">', *body, "</g>"]
        turned = (replace(label, at=(across - label.at[0], label.at[1]), angle=-label.angle) for label in labels)
        body += svg.lettering(turned, _SILK) if labels else ()
    return svg.document(outline.grown(0.5), f"{pcb.title}: the board's {side}", filter(None, body))


def _copper(pcb: Pcb, layer: int) -> Iterator[str]:
    if pcb.pour and pcb.pour.layer == layer:
        yield svg.path(pcb.pour.fill, f'fill="{_COPPER}"')
    tracks = [track for track in pcb.tracks if track.layer == layer]
    for width in sorted({track.width for track in tracks}):
        lines = (track.points for track in tracks if track.width == width)
        yield svg.path(lines, f'{_STROKE} stroke="{_COPPER}" stroke-width="{width}"')
    for diameter, drill in sorted({(via.diameter, via.drill) for via in pcb.vias}):
        dots = [(via.at,) for via in pcb.vias if (via.diameter, via.drill) == (diameter, drill)]
        yield svg.path(dots, f'{_STROKE} stroke="{_COPPER}" stroke-width="{diameter}"')
        yield svg.path(dots, f'{_STROKE} stroke="{_HOLE}" stroke-width="{drill}"')


def _pads(pcb: Pcb, layer: int) -> Iterator[str]:
    pads = [(pad, turn(pad.at, part.angle, part.at), part) for part in pcb.parts for pad in part.footprint.pads]
    yield f'<g fill="{_PAD}">'
    for pad, at, part in pads:
        if pad.plated and (pad.drill or part.footprint.back == (layer == BACK)):
            yield svg.rectangle(at, pad.size, pad.radius, part.angle)
    yield "</g>"
    for drill in sorted({pad.drill for pad, _, _ in pads if pad.drill}):
        dots = ((at,) for pad, at, _ in pads if pad.drill == drill)
        yield svg.path(dots, f'{_STROKE} stroke="{_HOLE}" stroke-width="{drill}"')


def _silk(pcb: Pcb, back: bool) -> Iterator[str]:
    parts = (part for part in pcb.parts if part.footprint.back == back)
    lines = ([turn(p, part.angle, part.at) for p in line] for part in parts for line in part.footprint.silk)
    yield svg.path(lines, f'{_STROKE} stroke="{_SILK}" stroke-width=".15"')


def _lamps(layout: Layout) -> Iterator[str]:
    yield '<g opacity=".88">'
    lamps = (lamp for display in layout.displays for lamp in display.lamps)
    for lamp in (lamp for lamp in lamps if lamp.site.footprint.name in svg.LENSES):
        site = lamp.site
        assert site.component is not None and isinstance(site.component.device, Led)
        length, width, domed = svg.LENSES[site.footprint.name]
        color = _LIGHT.get(site.component.device.color, _SILK)
        yield svg.rectangle(lamp.centre, (length, width), width / 2 if domed else 0.2, site.angle, f'fill="{color}"')
    yield "</g>"
