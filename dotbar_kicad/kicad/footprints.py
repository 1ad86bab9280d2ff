"""The footprint library, as shapes. Millimetres, y down; angles are degrees anticlockwise, as in KiCad."""

import math
from copy import deepcopy
from dataclasses import replace
from functools import cache
from typing import Any

from kiutils.footprint import Footprint as LibraryEntry
from kiutils.items.fpitems import FpArc, FpCircle, FpLine, FpRect, FpText
from kiutils.utils.sexpr import parse_sexp

from dotbar_kicad.design.netlist import LIBRARY
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.resources import LIBRARIES


@frozen
class Pad:
    """A rectangle with rounded corners, which a circle is too."""

    number: str  # empty for a hole that only holds the part
    at: Point
    size: Point
    radius: float
    drill: float  # 0 on the surface; a slot's width
    plated: bool

    @property
    def core(self) -> Box:
        """What is left when `radius` is taken off all round."""
        x, y = self.size[0] / 2 - self.radius, self.size[1] / 2 - self.radius
        return Box(-x, -y, x, y)


@frozen
class Footprint:
    name: str
    pads: tuple[Pad, ...]
    courtyard: Box
    silk: tuple[tuple[Point, ...], ...]
    reference: tuple[Point, float] | None  # the place and angle for it, where there is room within the outline
    # A part that looks over the board's edge faces down, and has a line on Dwgs.User at this y, where that edge is.
    mouth: float | None = None
    back: bool = False

    def flipped(self) -> "Footprint":
        """On the back, seen through the board. Top and bottom change places, as they do in KiCad's file."""
        box, reference = self.courtyard, self.reference
        return Footprint(
            self.name,
            tuple(replace(pad, at=_over(pad.at)) for pad in self.pads),
            Box(box.left, -box.bottom, box.right, -box.top),
            tuple(tuple(map(_over, line)) for line in self.silk),
            reference and (_over(reference[0]), reference[1]),
            None if self.mouth is None else -self.mouth,
            back=True,
        )


def _over(point: Point) -> Point:
    return point[0], -point[1] + 0.0


def footprint_source(name: str) -> str:
    return (LIBRARIES / f"{LIBRARY}.pretty" / f"{name}.kicad_mod").read_text(encoding="utf-8")


@cache
def library_entry(name: str) -> Any:
    """Shared between callers, who must copy it to change it."""
    return LibraryEntry.from_sexpr(parse_sexp(footprint_source(name)))


@cache
def flipped_entry(name: str) -> Any:
    """The same, as KiCad writes it for the back."""
    entry = deepcopy(library_entry(name))
    entry.layer = "B.Cu"
    for item in (*entry.graphicItems, *entry.pads):
        for point in (getattr(item, each, None) for each in ("position", "start", "mid", "end", "center")):
            if point:
                point.Y = -point.Y + 0.0
    for item in entry.graphicItems:
        item.layer = item.layer.replace("F.", "B.")
        if isinstance(item, FpText):
            item.effects.justify.mirror = True
    for pad in entry.pads:
        pad.layers = [layer.replace("F.", "B.") for layer in pad.layers]
    return entry


@cache
def footprint(name: str, back: bool = False) -> Footprint:
    if back:
        return footprint(name).flipped()
    entry = library_entry(name)
    drawn = [item for item in entry.graphicItems if not isinstance(item, FpText)]
    silk = tuple(_points(item) for item in drawn if item.layer == "F.SilkS")
    fence = [_points(item) for item in drawn if item.layer == "F.CrtYd"]
    courtyard = Box.around(point for line in fence or silk for point in line)
    text = next(item.position for item in entry.graphicItems if isinstance(item, FpText) and item.type == "reference")
    reference = (_xy(text), text.angle or 0) if courtyard.top < text.Y else None
    mouth = next((item.start.Y for item in drawn if item.layer == "Dwgs.User"), None)
    return Footprint(name, tuple(map(_pad, entry.pads)), courtyard, silk, reference, mouth)


def _xy(position: Any) -> Point:
    return position.X, position.Y


def _pad(pad: Any) -> Pad:
    size = _xy(pad.size)
    ratio = {"rect": 0, "roundrect": pad.roundrectRatio, "circle": 0.5, "oval": 0.5}[pad.shape]
    drill = min(pad.drill.diameter, pad.drill.width or math.inf) if pad.drill else 0
    return Pad(str(pad.number), _xy(pad.position), size, ratio * min(size), drill, pad.type != "np_thru_hole")


def _points(item: Any) -> tuple[Point, ...]:
    if isinstance(item, FpLine):
        return _xy(item.start), _xy(item.end)
    if isinstance(item, FpRect):
        corners = Box.around((_xy(item.start), _xy(item.end))).corners
        return (*corners, corners[0])
    if isinstance(item, FpCircle):
        return _curve(complex(*_xy(item.center)), complex(*_xy(item.end)), 360)
    assert isinstance(item, FpArc)
    start, mid, end = (complex(*_xy(point)) for point in (item.start, item.mid, item.end))
    ratio = (end - start) / (mid - start)
    centre = start + (mid - start) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
    half = (mid - centre) / (start - centre)
    return _curve(centre, start, -2 * math.degrees(math.atan2(half.imag, half.real)))


def _curve(centre: complex, start: complex, sweep: float) -> tuple[Point, ...]:
    arm, steps = start - centre, int(abs(sweep) / 14) + 1
    return tuple(turn((arm.real, arm.imag), sweep * k / steps, (centre.real, centre.imag)) for k in range(steps + 1))
