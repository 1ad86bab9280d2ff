"""The ways that a part may stand, and the room that it needs in each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product

from dotbar_kicad.board.floor import BORDER, EITHER, Area, Pose
from dotbar_kicad.board.heat import HOT
from dotbar_kicad.board.rules import GRID
from dotbar_kicad.board.sites import Site, is_connector, lettered, lettered_connector
from dotbar_kicad.design.netlist import Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box, Point
from dotbar_kicad.kicad.footprints import footprint
from dotbar_kicad.parts.devices import Driver, Led, Mosfet, Resistor, Switch, Trimmer

_LIVE = 1.25  # the widest spacing that a pack needs
_LYING, _REVERSED, _OFF_THE_BACK = 200, 60, 40
_EDGE_TURNS = {"bottom": 0, "right": 90, "top": 180, "left": 270}
_LOW = ("R_0", "R_1", "R_2", "R_Axial_0207", "C_0", "C_1", "D_DO35", "D_SOD", "D_SM", "SOIC", "SOP", "SOT")
_PAD_ROOM = 0.4
_BY_HAND, _BY_MACHINE = (0.25, 0.9), (0.1, 0.6)  # round a surface-mount part: a small one, and a chip


@frozen
class Style:
    """What all of a board's parts keep to."""

    parts: str  # the recipe's word for their side
    room: float  # more round every part, for a board that could not be routed without it
    edges: Mapping[str, int]  # those open to a connector, with their costs
    by_machine: bool  # which fits small parts closer, and needs no designators on them


def padded(site: Site, room: float, by_machine: bool = False) -> Box:
    """With the room that its tracks, its heat or a screwdriver need."""
    assert site.component is not None
    pads, device, margin = site.footprint.pads, site.component.device, room
    if not pads[0].drill:
        margin += (_BY_MACHINE if by_machine else _BY_HAND)[len(pads) > 3]
    if isinstance(device, Trimmer):
        margin += 0.3
    live_tab = isinstance(device, Mosfet) and site.footprint.name == "TO220"
    if site.component.mounting.watts >= HOT or live_tab:
        margin += 1.0
    if isinstance(device, Resistor) and math.isfinite(device.volts):  # one end at least is at a dangerous voltage
        margin += _LIVE
    return site.courtyard.grown(margin)


def pad_areas(site: Site) -> list[Area]:
    """What its pins take on the other side."""
    pins = (land for land in site.lands if land.pad.drill)
    return [Area.of(Box(*land.at, *land.at).grown(max(land.pad.size) / 2 + _PAD_ROOM), 1 - site.side) for land in pins]


def star_areas(site: Site) -> list[Area]:
    """Where the signal returns come to a driver's ground pin."""
    if not (site.component and isinstance(site.component.device, Driver)):
        return []
    end = site.spur_end("V-", 1)
    return [Area.of(Box(*end, *end).grown(_PAD_ROOM), site.land("V-").layers[0])]


def _sides(component: Component, parts: str) -> tuple[bool, ...]:
    """Whether it is on the back, for each side that it may take. With both, nothing on the front is taller than an LED
    but the controls."""
    if parts == "front" or isinstance(component.device, Led):
        return (False,)
    if parts == "both" and (isinstance(component.device, Switch) or component.part.footprint.startswith("Pot_")):
        return (False,)
    return (True, False) if parts == "both" and component.part.footprint.startswith(_LOW) else (True,)


def poses(twins: Sequence[tuple[Component, Point]], bypasses: Sequence[Component], style: Style) -> list[Pose]:
    """For a part and its twins, each with its offset. `bypasses` must sit at its pins."""
    made, leaded = [], any(footprint(each.part.footprint).pads[0].drill for each in bypasses)
    # Above a bypass, its reference may come between it and its pin.
    for back, aside in product(_sides(twins[0][0], style.parts), (False, True)[: 1 + bool(twins[0][0].mounting.near)]):
        for turn, edge in _turns(twins[0][0], style):
            stood = [_stood(part, turn, bool(edge), back, aside, style) for part, _ in twins]
            sites = tuple(site.turned(0, offset) for (site, _), (_, offset) in zip(stood, twins, strict=True))
            each_takes = [
                _areas(site, box.turned(0, at)) for site, (_, box), (_, at) in zip(sites, stood, twins, strict=True)
            ]
            if any(_overlap(a, b) for one, other in combinations(each_takes, 2) for a in one for b in other):
                continue
            takes = [area for own in each_takes for area in own]
            strips = [
                each.turned(0, offset) for each in _strips(*stood[0], bypasses, style.room) for _, offset in twins
            ]
            pinned = style.parts != "front" and any(pad.drill for pad in sites[0].footprint.pads)
            takes += [area for site in sites for area in pad_areas(site)] if pinned else []
            needs = [*takes, *(Area.of(each, EITHER if leaded else sites[0].side) for each in strips)]
            shelved = not edge and twins[0][0].mounting.near is None and not isinstance(twins[0][0].device, Driver)
            cost = style.edges[edge] if edge else _awkwardness(sites[0], shelved)
            cost += _OFF_THE_BACK * (style.parts == "both" and not back)
            cells = sum(area.cells for area in each_takes[0])
            made.append(Pose(sites, tuple(takes), tuple(needs), cost, edge, shelved, cells))
    return made


def _turns(component: Component, style: Style) -> list[tuple[int, str]]:
    if is_connector(component):
        return [(_EDGE_TURNS[edge], edge) for edge in style.edges]
    return [(angle, "") for angle in (270, 90, 0, 180)]


def _stood(component: Component, angle: int, at_edge: bool, back: bool, aside: bool, style: Style) -> tuple[Site, Box]:
    if not at_edge:
        site = lettered(component, angle, back, aside)
        if style.by_machine and not site.footprint.pads[0].drill and len(site.footprint.pads) == 2:
            site = replace(site, reference=None)
        return site, padded(site, style.room, style.by_machine)
    site, mouth = lettered_connector(component, back), footprint(component.part.footprint).mouth
    box = site.courtyard.grown(0.3 + _LIVE * bool(component.mounting.live))
    if mouth is not None:  # it then reaches the edge, or a little beyond
        box = box._replace(bottom=mouth - BORDER - 2 * GRID)
    return site.turned(angle), box.turned(angle)


def _areas(site: Site, body: Box) -> list[Area]:
    """Its body's, then those of the lettering that lies beyond that."""
    lettering = [
        Box.over(label.box for label in labels)
        for labels in (site.legends, [site.reference] if site.reference else [])
        if labels
    ]
    beyond = (box for box in lettering if Box.over((box, site.courtyard)) != site.courtyard)
    return [*(Area.of(box, site.side) for box in (body, *beyond)), *star_areas(site)]


def _overlap(one: Area, other: Area) -> bool:
    return Box(*one[1:]).meets(Box(*other[1:]))


def _strips(site: Site, own: Box, bypasses: Sequence[Component], room: float) -> Iterator[Box]:
    """Room for each bypass, beside its pin. Those of neighbouring pins stand shoulder to shoulder."""
    pins = [site.land(bypass.mounting.near[1]).at for bypass in bypasses if bypass.mounting.near]
    for bypass, pin in zip(bypasses, pins, strict=True):
        gaps = [abs(edge - at) for edge, at in zip(site.courtyard, (*pin, *pin), strict=True)]
        side = gaps.index(min(gaps))
        across, along = side % 2, 1 - side % 2
        body = padded(lettered(bypass, 0 if across else 90), room)
        half, centre = (body.width / 2, body.height / 2), [*pin]
        centre[across] = own[side] + math.copysign(half[across], side - 1.5)
        for apart in (pin[along] - other[along] for other in pins if other != pin and other[across] == pin[across]):
            centre[along] += math.copysign(max(half[along] - abs(apart) / 2, 0), apart)
        yield Box(-half[0], -half[1], *half).turned(0, (centre[0], centre[1]))


def _awkwardness(site: Site, shelved: bool) -> int:
    """Small parts stand side by side on a shelf, and chips lie along it with pin 1 on the left."""
    box = site.courtyard
    if len(site.lands) > 3:
        return _REVERSED * (site.angle >= 180) + _LYING * (box.height > 12.7 and shelved)
    return _LYING * (box.width > box.height + 1) // (1 if shelved else 4)
