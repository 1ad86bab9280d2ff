"""Where a symbol's body and pins fall once it is turned and set on its Spot."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from kiutils.items.syitems import SyCircle, SyRect

from dotbar_kicad.design.netlist import Component
from dotbar_kicad.design.sketch import Heading, Point, Spot
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.kicad.schematic.geometry import DOWN, LEFT, RIGHT, STEP, UP, Direction, Place, Space, ahead
from dotbar_kicad.kicad.symbols import definition
from dotbar_kicad.parts.pinouts import PINOUTS

ANGLES: dict[Heading, int] = {"down": 0, "right": 90, "up": 180, "left": 270}  # anticlockwise, as KiCad turns
_FACING = {0: LEFT, 90: DOWN, 180: RIGHT, 270: UP}  # a library pin's angle points at the body
_NUMBER_HEIGHT = 0.7
_ELBOW_ROOM = 0.2
_MOVED_ROOM = 3.5  # no one has planned the wires and tags of a symbol that has been moved


@frozen
class PlacedPin:
    number: str
    net: str | None
    at: Point
    facing: Direction  # away from the body
    lead: Box  # with its number, if that is shown
    may_be_open: bool


@frozen
class Placed:
    component: Component
    spot: Spot
    body: Box
    pins: tuple[PlacedPin, ...]
    homes: tuple[Place, ...]  # where the library has the reference and the value, top first

    @property
    def key(self) -> tuple[str, int]:
        return self.spot.role, self.spot.unit


def place_apart(wanted: Iterable[tuple[Component, Spot]], texts: Iterable[Box]) -> tuple[Placed, ...]:
    """Blocks are sketched one by one, so two may want the same room. The later symbol moves to the nearest gap."""
    space, placed = Space(), []
    nets: dict[Point, str | None] = {}  # at each pin, and a step ahead of it
    for box in texts:
        space.take(box)
    for component, spot in wanted:
        tries = (place(component, replace(spot, at=at)) for at in _outward(spot.at))
        placed.append(next(symbol for symbol in tries if _has_room(symbol, space, nets, symbol.spot != spot)))
        for box in _solids(placed[-1]):
            space.take(box)
        nets |= {point: pin.net for pin in placed[-1].pins for point in (pin.at, ahead(pin.at, pin.facing))}
    return tuple(placed)


def _outward(centre: Point) -> Iterator[Point]:
    yield centre
    for reach in count(1):
        for dx in range(reach, -reach - 1, -1):
            for dy in dict.fromkeys((reach - abs(dx), abs(dx) - reach)):
                yield centre[0] + dx, centre[1] + dy


def _solids(symbol: Placed) -> list[Box]:
    return [symbol.body, *(pin.lead for pin in symbol.pins)]


def _has_room(symbol: Placed, space: Space, nets: dict[Point, str | None], moved: bool) -> bool:
    """It touches nothing, and each pin has a step of its own net to leave by."""
    if not all(space.is_free(box.grown(_MOVED_ROOM if moved else _ELBOW_ROOM)) for box in _solids(symbol)):
        return False
    covered = (point for box in _solids(symbol) for point in box.grown(_ELBOW_ROOM).points())
    own = {point: pin.net for pin in symbol.pins for point in (pin.at, ahead(pin.at, pin.facing))}
    return all(nets[point] == own.get(point) for point in (*covered, *own) if point in nets)


def place(component: Component, spot: Spot) -> Placed:
    symbol = definition(component.part.symbol)
    unit = symbol.units[spot.unit - 1]
    body = Box.around(_moved(corner, spot) for item in unit.graphicItems for corner in _extremes(item))
    pins = (_pin(pin, component, spot, not symbol.hidePinNumbers) for pin in unit.pins if not pin.hide)
    homes = (on_sheet(field.position, spot) for field in symbol.properties[:2])
    return Placed(component, spot, body, tuple(pins), tuple(sorted(homes, key=lambda home: home[1])))


def _pin(pin: Any, component: Component, spot: Spot, numbered: bool) -> PlacedPin:
    ours = next(each for each in PINOUTS[component.part.symbol] if each.number == pin.number)
    x, y = _whole(on_sheet(pin.position, spot))
    dx, dy = facing(pin, spot)
    lead = Box.around([(x, y), (x - dx * pin.length / STEP, y - dy * pin.length / STEP)])
    if numbered:
        lead = lead._replace(top=lead.top - _NUMBER_HEIGHT) if dx else lead._replace(left=lead.left - _NUMBER_HEIGHT)
    return PlacedPin(pin.number, component.nets.get(ours.terminal), (x, y), (dx, dy), lead, component.may_be_open(ours))


def on_sheet(position: Any, spot: Spot) -> Place:
    """Of a point in a library's symbol."""
    return _moved(_steps(position), spot)


def facing(pin: Any, spot: Spot) -> Direction:
    return _whole(_turned(_FACING[pin.position.angle], spot))


def _extremes(item: Any) -> Iterator[Place]:
    if isinstance(item, SyCircle):
        yield from Box.around([_steps(item.center)]).grown(item.radius / STEP).corners
    else:
        yield from map(_steps, (item.start, item.end) if isinstance(item, SyRect) else item.points)


def _steps(position: Any) -> Place:
    return round(position.X / STEP, 3), round(-position.Y / STEP, 3)  # y is up in a library


def _turned(place: Place, spot: Spot) -> Place:
    x, y = place
    x, y = -x if spot.mirror == "x" else x, -y if spot.mirror == "y" else y
    return {"down": (x, y), "right": (y, -x), "up": (-x, -y), "left": (-y, x)}[spot.heading]


def _moved(place: Place, spot: Spot) -> Place:
    x, y = _turned(place, spot)
    return spot.at[0] + x, spot.at[1] + y


def _whole(place: Place) -> Point:
    return round(place[0]), round(place[1])
