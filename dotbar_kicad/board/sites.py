"""A footprint somewhere on the board, with the lettering that goes wherever it goes."""

import math
from dataclasses import replace
from functools import cached_property

from dotbar_kicad.design.netlist import Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad import text
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.footprints import Footprint, Pad, footprint
from dotbar_kicad.kicad.pcb import BACK, FRONT, Label
from dotbar_kicad.parts.devices import Switch, Terminal
from dotbar_kicad.parts.pinouts import PINOUTS

_LINE = 1.6  # from one line of lettering to the next
_SHORTEST_LEGEND = 10.0
_SPUR = 1.905  # from the centre of a pin to where its private track may turn


@frozen
class Land:
    """A pad in its place."""

    role: str
    terminal: str
    net: str  # empty if it is open
    pad: Pad
    at: Point
    angle: float
    side: int = FRONT  # of its part

    @property
    def layers(self) -> tuple[int, ...]:
        return (FRONT, BACK) if self.pad.drill else (self.side,)


@frozen
class Site:
    key: str  # its component's role; a part that is only on the board has its reference
    footprint: Footprint
    at: Point = (0, 0)
    angle: float = 0
    component: Component | None = None
    reference: Label | None = None
    legends: tuple[Label, ...] = ()

    @cached_property
    def lands(self) -> tuple[Land, ...]:
        nets = self.component.nets if self.component else {}
        terminals = {pin.number: pin.terminal for pin in PINOUTS[self.component.part.symbol]} if self.component else {}
        named = ((terminals.get(pad.number, ""), pad) for pad in self.footprint.pads)
        return tuple(
            Land(self.key, name, nets.get(name, ""), pad, turn(pad.at, self.angle, self.at), self.angle, self.side)
            for name, pad in named
        )

    @property
    def side(self) -> int:
        return BACK if self.footprint.back else FRONT

    def land(self, terminal: str) -> Land:
        return next(land for land in self.lands if land.terminal == terminal)

    def spur_end(self, terminal: str, outwards: int) -> Point:
        """Of a short track straight out from a pin, or with -1 straight in."""
        land = self.land(terminal)
        (x, y), (centre_x, centre_y) = land.pad.at, self.footprint.courtyard.centre
        step: Point = math.copysign(_SPUR, (x - centre_x) * outwards), 0
        if land.pad.size[1] > land.pad.size[0]:
            step = 0, math.copysign(_SPUR, (y - centre_y) * outwards)
        return turn(step, land.angle, land.at)

    @cached_property
    def courtyard(self) -> Box:
        return self.footprint.courtyard.turned(self.angle, self.at)

    @cached_property
    def box(self) -> Box:
        labels = (*self.legends, self.reference)
        return Box.over((self.courtyard, *(label.box for label in labels if label)))

    def turned(self, angle: float, then: Point = (0, 0)) -> "Site":
        reference = self.reference.turned(angle, then) if self.reference else None
        legends = tuple(label.turned(angle, then) for label in self.legends)
        at = turn(self.at, angle, then)
        return Site(self.key, self.footprint, at, (self.angle + angle) % 360, self.component, reference, legends)


def is_connector(component: Component) -> bool:
    return isinstance(component.device, Terminal) and len(PINOUTS[component.part.symbol]) > 1


def lettered(component: Component, angle: float, back: bool = False, aside: bool = False) -> Site:
    """At the origin. Its reference is within its outline, above it or `aside`; its legend is along its longer side."""
    shape = footprint(component.part.footprint, back)
    box = shape.courtyard.turned(angle)
    upright = box.height > box.width + 0.5
    reference = Label(component.ref, (box.centre[0], box.top - _LINE / 2))
    if shape.reference:
        reference = Label(component.ref, *shape.reference).turned(angle)
    elif aside:
        x = box.left - _LINE / 2 if angle < 180 else box.right + _LINE / 2
        reference = Label(component.ref, (x, box.centre[1]), 90)
    elif upright and reference.length > box.width:
        reference = Label(component.ref, (box.centre[0], box.top - reference.length / 2), 90)
    limit = max(box.width, box.height, _SHORTEST_LEGEND)
    lines = text.wrap(" ".join(component.mounting.legend), 1, limit)
    legends = tuple(
        Label(line, (box.right + (k + 0.5) * _LINE, box.centre[1]), 90)
        if upright
        else Label(line, (box.centre[0], box.bottom + (k + 0.5) * _LINE))
        for k, line in enumerate(lines)
    )
    site = Site(component.role, shape, (0, 0), angle, component, reference, legends)
    if isinstance(component.device, Switch) and component.mounting.legend[1:]:
        site = replace(site, legends=_throws(site, component.mounting.legend))
    return _on_its_side(site)


def _on_its_side(site: Site) -> Site:
    if not site.footprint.back:
        return site
    reference = site.reference and replace(site.reference, back=True)
    return replace(site, reference=reference, legends=tuple(replace(each, back=True) for each in site.legends))


def _throws(switch: Site, words: tuple[str, ...]) -> tuple[Label, ...]:
    """Each word is at the end that the slider goes to for it, so that it stays true however the switch is turned."""
    box, (first, second) = switch.courtyard, (switch.land(throw).at for throw in ("A1", "B1"))
    x, y = box.centre
    if first[0] == second[0]:
        reach = math.copysign(box.height / 4, second[1] - first[1])
        places, angle = [(box.right + _LINE / 2, y + side) for side in (-reach, reach)], 90
    else:
        reach = math.copysign(box.width / 4, second[0] - first[0])
        places, angle = [(x + side, box.bottom + _LINE / 2) for side in (-reach, reach)], 0
    return tuple(Label(word, at, angle) for word, at in zip(words, places, strict=True))


def lettered_connector(component: Component, back: bool = False) -> Site:
    """At the origin, as it sits on the bottom edge. Each pin's name is above it, if they stand in one row."""
    shape, names = footprint(component.part.footprint, back), component.mounting.legend
    spread = Box.around(pad.at for pad in shape.pads)
    lengthwise = shape.mouth is None and spread.height > spread.width
    angle = 90 * lengthwise + 180 * back
    box, pins = shape.courtyard.turned(angle), [turn(pad.at, angle) for pad in shape.pads if pad.plated]
    if len({y for _, y in pins}) > 1 or len(pins) != len(names):
        words = " ".join(dict.fromkeys(filter(None, names)))
        lines = text.wrap(words, 1, max(box.width, _SHORTEST_LEGEND))[::-1]
        legends = tuple(Label(line, (box.centre[0], box.top - (k + 0.5) * _LINE)) for k, line in enumerate(lines))
    else:
        flat = all(text.width(name, 1) + 0.6 <= abs(pins[1][0] - pins[0][0]) for name in names)
        legends = tuple(
            Label(name, (x, box.top - _LINE / 2)) if flat else Label(name, (x, box.top - text.width(name, 1) / 2), 90)
            for (x, _), name in zip(pins, names, strict=True)
            if name
        )
    if volts := component.mounting.live:
        top = min(label.box.top for label in legends)
        legends += (
            Label(f"{volts:.0f} V DC", (box.centre[0], top - _LINE / 2)),
            Label("DANGER", (box.centre[0], top - 1.75 * _LINE), 0, 1.4),
        )
    reference = Label(component.ref, (box.left - _LINE / 2, min(box.centre[1], box.top + 2)), 90)
    return _on_its_side(Site(component.role, shape, (0, 0), angle, component, reference, legends))
