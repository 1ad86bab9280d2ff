"""The floor plan: the displays, an outline round them, and every other part packed into it."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from dotbar_kicad.board.display import Display
from dotbar_kicad.board.fanout import Lead, span_of
from dotbar_kicad.board.floor import EITHER, Area, Floor, Node, node_of
from dotbar_kicad.board.front import Front, draw_displays, draw_front
from dotbar_kicad.board.groups import Group, groups_of
from dotbar_kicad.board.heat import references
from dotbar_kicad.board.holes import mounting_holes
from dotbar_kicad.board.improving import improve
from dotbar_kicad.board.measures import LEAST_COVERED, NEAREST_BYPASS, courtyard_area, is_busy
from dotbar_kicad.board.outline import MARGIN, Outlines, given_size
from dotbar_kicad.board.packing import Packer
from dotbar_kicad.board.poses import Style, pad_areas, padded, star_areas
from dotbar_kicad.board.rules import GRID, HOLE_INSET, snap_up
from dotbar_kicad.board.sites import Site, is_connector
from dotbar_kicad.board.spreading import spread
from dotbar_kicad.board.title import place_title
from dotbar_kicad.board.weights import net_weights
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box, Point
from dotbar_kicad.kicad.footprints import footprint
from dotbar_kicad.kicad.pcb import BACK, FRONT, Label
from dotbar_kicad.parts.devices import Led

_COVERED = 0.461  # of a board, by its parts' courtyards: closer than that, tracks grow longer again
_STRICT_TRIES = 18  # ever larger outlines on which each bypass must be at its pin
_TWIN_TRIES = 22  # and on which the channels must be alike
_FINE_GROWTH, _COARSE_GROWTH = 0.02, 0.05  # for a busy board, and for one whose display sets its size
_FIRST_EFFORTS = [2, 4]  # rounds of search for shorter tracks: the quick one is nearly always enough
_RETRIES = 3  # at packing a board that is still compact
_BULKIEST = 2  # parts that are tried alone first, which soon rules out a board too shallow for them
_PAST_DRIVER = 1.0  # at most, for the tracks that go round a driver's end
_FEED_REACH = 70.0  # the supply comes in at the corner, or on a long board this far from the middle


class _Aims(NamedTuple):
    banked: bool = True  # the drivers stand in a row behind the LEDs
    alike: bool = True  # like channels are laid out alike
    strict: bool = True  # each bypass is at its pin


# What is given up, and in what order.
_NO_AIMS = _Aims(banked=False, alike=False, strict=False)
_IN_A_GIVEN_SIZE = (_Aims(), _Aims(banked=False), _Aims(banked=False, alike=False), _NO_AIMS)
_IN_ANY_SIZE = (_Aims(), _Aims(strict=False), _Aims(banked=False), _NO_AIMS)


@frozen
class Placement:
    outline: Box
    sites: tuple[Site, ...]
    displays: tuple[Display, ...]
    leads: tuple[Lead, ...]
    title: tuple[Label, ...]

    @property
    def lettering(self) -> list[Label]:
        """What the meter's user reads. Designators matter only until it is built."""
        scales = (label for display in self.displays for label in display.labels)
        return [*self.title, *scales, *(label for site in self.sites for label in site.legends)]


def placements(meter: Meter, room: float, aisle: float = 0) -> Iterator[Placement]:
    """The best first. `room` is extra space round every part and `aisle` round each display, for a board that could
    not be routed without them. Where the recipe gives the size, there may be none."""
    efforts = _FIRST_EFFORTS
    displays, exact = draw_displays(meter), all(given_size(meter.recipe.board))
    for aims in _IN_A_GIVEN_SIZE if exact else _IN_ANY_SIZE:
        for plan, outline in _tries(_Plan(meter, displays, room, aisle, aims)):
            for packed in plan.packings(outline):
                yield from (_finished(meter, outline, *packed, effort) for effort in efforts)
                efforts = efforts if exact else efforts[-1:]


def _tries(plan: "_Plan") -> Iterator[tuple["_Plan", Box]]:
    """A busy board gives up its LEDs' designators before it grows."""
    busy = is_busy(plan.meter)
    yield from ((plan, outline) for outline in plan.compact_outlines(busy))
    if busy and (slim := plan.slimmed()):
        plan = slim
        yield from ((plan, outline) for outline in plan.compact_outlines(busy))
    unlike = replace(plan, aims=plan.aims._replace(alike=False))
    grown = plan.outlines.grown(_FINE_GROWTH if busy else _COARSE_GROWTH)
    for attempt, outline in enumerate(islice(grown, _STRICT_TRIES if plan.aims.strict else None)):
        yield plan if attempt < _TWIN_TRIES else unlike, outline


def _finished(meter: Meter, outline: Box, front: Front, packer: Packer, effort: int) -> Placement:
    improve(packer, effort)
    sites, labels = packer.sites, [label for display in front.displays for label in display.labels]
    leads = tuple(lead for bank in front.banks for lead in bank.leads)
    return Placement(outline, tuple(sites), front.displays, leads, place_title(meter.title, outline, sites, labels))


@frozen
class _Plan:
    meter: Meter
    displays: list[Display]
    room: float
    aisle: float
    aims: _Aims

    def slimmed(self) -> "_Plan | None":
        """None unless it has one line of LEDs, with its drivers behind it."""
        if len(self.displays) != 1 or not self._plain.banks or self.meter.recipe.board.shape == "arc":
            return None
        return replace(self, displays=[self.displays[0].slimmed()])

    def compact_outlines(self, any_shape: bool) -> Iterator[Box]:
        yield from self.outlines.first()
        yield from self.outlines.reshaped() if any_shape else ()

    @cached_property
    def outlines(self) -> Outlines:
        front, board = self._plain, self.meter.recipe.board
        cells = sum(group.cells for group in self._groups(front, ()))
        needed = cells * GRID**2 * (0.7 if board.parts == "both" else 1)
        return Outlines(front, board, needed, self._courtyards / _COVERED * (not front.sided))

    @cached_property
    def _plain(self) -> Front:
        """As one channel's is on a board of any width."""
        return self._front(0)

    def _front(self, width: float) -> Front:
        return draw_front(self.meter, self.displays, self.room, width, self.aims.banked, self.aisle)

    @cached_property
    def _known_groups(self) -> dict[tuple[Point, ...], list[Group]]:
        return {}

    def _groups(self, front: Front, offsets: tuple[Point, ...]) -> list[Group]:
        if offsets not in self._known_groups:
            fixed = {site.key for site in front.sites}
            loose = [part for part in self.meter.netlist.components if part.role not in fixed and part.part.footprint]
            recipe = self.meter.recipe
            style = Style(recipe.board.parts, self.room, _edges(front, self.meter), recipe.assembly == "jlcpcb")
            self._known_groups[offsets] = groups_of(loose, offsets, style)
        return self._known_groups[offsets]

    @cached_property
    def _weights(self) -> dict[str, int]:
        return net_weights(self.meter.netlist)

    @cached_property
    def _references(self) -> frozenset[str]:
        return references(self.meter.netlist)

    @cached_property
    def _courtyards(self) -> float:
        shapes = (part.part.footprint for part in self.meter.netlist.components)
        return courtyard_area(footprint(shape) for shape in shapes if shape)

    def packings(self, outline: Box) -> Iterator[tuple[Front, Packer]]:
        front = self._plain if len(self.meter.channels) == 1 else self._front(outline.width)
        groups = self._groups(front, front.offsets if self.aims.alike else ())
        inner = outline.grown(-MARGIN / 2)
        if any(box.left < inner.left or box.right > inner.right or box.bottom > inner.bottom for box in front.boxes):
            return
        if (holes := mounting_holes(outline, _no_holes(front))) is None:
            return
        floor, weights = _floor(outline, front, holes, _shelf(groups), self.room), self._weights
        side = BACK if front.sided else FRONT
        free = floor.free(side).sum() + floor.free(FRONT).sum() * (self.meter.recipe.board.parts == "both")
        if sum(group.cells * len(group.parts) for group in groups) > free:
            return
        pads, anchors = _fixed_pads(self.meter, front), _anchors(self.meter, front, groups, outline)
        packer = Packer(floor, weights, [*front.sites, *holes], pads, self._references)
        if not all(map(packer.has_room, heapq.nlargest(_BULKIEST, groups, lambda each: each.cells))):
            return
        pinned = anchors | {group: pin for group in groups if (pin := packer.pin_of(group))}
        compact = self._courtyards / (outline.width * outline.height) >= LEAST_COVERED and is_busy(self.meter)
        retries = _RETRIES * (compact or all(given_size(self.meter.recipe.board)))
        plan = spread(groups, weights, pads, pinned, floor, side)
        for packed in packer.packings(plan, anchors, retries, NEAREST_BYPASS if self.aims.strict else math.inf):
            yield front, packed


def _edges(front: Front, meter: Meter) -> dict[str, int]:
    """Where connectors may go, and at what cost. They keep to one edge, away from the display, while there is room."""
    if not front.displays:
        return {"top": 0, "bottom": 0, "left": 200, "right": 200}
    if front.in_strips:
        return {"left": 0, "bottom": 1500, "right": 1500, "top": 1500}
    return {"bottom": 0, "left": 1500, "right": 1500} | ({"top": 1500} if front.sided and front.edge is None else {})


def _no_holes(front: Front) -> list[Box]:
    """A hole may stand beside the LEDs, above their tracks, but not where a driver's bypasses must."""
    fans, leds = {bank.fan for bank in front.banks}, [site.courtyard for each in front.displays for site in each.sites]
    if len(fans) == 1:
        fans = {fan._replace(top=Box.over(leds).bottom) for fan in fans}
    pins = (driver.land("V-").at for driver in front.drivers)
    return [*front.lettered, *fans, *(Box(x - 4, y, x + 4, y + NEAREST_BYPASS + 2) for x, y in pins)]


def _shelf(groups: Sequence[Group]) -> float:
    """As deep as the commonest resistor stands."""
    resistors = [group for group in groups if group.first.part.footprint.startswith("R_")]
    if not resistors:
        return 12.7
    commonest = Counter(group.first.part.footprint for group in resistors).most_common(1)[0][0]
    areas = (group.poses[0].takes[0] for group in resistors if group.first.part.footprint == commonest)
    return GRID * min(area.bottom - area.top for area in areas)


def _behind(front: Front) -> float:
    """Where the first channel's LEDs and their tracks end."""
    return front.banks[0].fan.bottom if front.banks else front.displays[0].box.bottom + 0.6


def _first_shelf(front: Front, shelf: float) -> float:
    """Its top. It is level with the drivers, or else just behind the display."""
    if front.banks or front.in_strips:
        return snap_up(_behind(front))
    if front.displays and not front.displays[0].ring:
        return snap_up(max(display.box.bottom for display in front.displays) + 0.6)
    return snap_up(Box.over(front.boxes).top) if front.displays else 2 * GRID


def _floor(outline: Box, front: Front, holes: list[Site], shelf: float, room: float) -> Floor:
    first, most = _first_shelf(front, shelf), math.ceil(outline.height / shelf)
    lines = [first + (k + 0.5) * shelf for k in range(-most, most + 1)]
    if front.in_strips:  # as many as fit in each
        each = int(front.offsets[1][1] / shelf + 0.05)
        lines = [first + y + (k - each // 2 + 0.5) * shelf for _, y in front.offsets for k in range(each)]
    floor = Floor(outline, lines, shelf)
    floor.take(Area.of(site.courtyard, EITHER) for site in holes)
    floor.take(Area.of(bank.fan, FRONT) for bank in front.banks)
    floor.take(Area.of(box, EITHER) for box in front.aisles)
    for site in front.drivers:
        box, span = Box.over((padded(site, room), site.box)), span_of(site)
        left, right = max(span.left, box.left - _PAST_DRIVER), min(span.right, box.right + _PAST_DRIVER)
        floor.take([Area.of(Box.over((box, box._replace(left=left, right=right))), FRONT), *star_areas(site)])
    for display in front.displays:
        floor.take(area for site in display.sites for area in pad_areas(site))
        if display.ring:
            centre, radius = display.ring
            floor.take_ring(
                FRONT, centre, radius - display.lamps[0].site.footprint.courtyard.width / 2 - 3 - room, radius
            )
        boxes = (*(site.box for site in display.sites), *(label.box for label in display.labels))
        whole = not (display.ring or front.sided or front.banks)  # its LEDs' tracks need the room between
        floor.take(Area.of(box.grown(0.5), FRONT) for box in ([display.box] if whole else boxes))
    return floor


def _fixed_pads(meter: Meter, front: Front) -> dict[str, list[Node]]:
    """Behind a row of drivers, a part across an LED goes by its chip and not out in the display."""
    pads = defaultdict(list)
    outputs = {land.net for site in front.drivers for land in site.lands}
    for site in front.sites:
        shown = site.component is not None and isinstance(site.component.device, Led)
        for land in site.lands:
            if land.net and not (shown and (land.net in outputs or land.net in meter.netlist.rails)):
                pads[land.net].append(node_of(land.at))
    return pads


def _anchors(meter: Meter, front: Front, groups: Sequence[Group], outline: Box) -> dict[Group, Node]:
    """The signal comes in at the left and the supply at the right, so that LED current passes no input stage. A warning
    LED stands before the display's first."""
    inputs, anchors = {channel.input for channel in meter.channels}, {}
    reach = min(outline.width / 2 - 3 * HOLE_INSET, _FEED_REACH)
    for group in groups:
        nets = {*group.first.nets.values()}
        if isinstance(group.first.device, Led) and front.displays:
            x, y = front.displays[0].lamps[0].centre
            anchors[group] = node_of((x - 2 * front.displays[0].pitch, y))
        elif is_connector(group.first) and (nets & inputs or len(nets & meter.netlist.rails.keys()) > 1):
            powers = len(nets & meter.netlist.rails.keys()) > 1
            at = outline.centre[0] + (reach if powers else -reach), outline.bottom - 3
            if front.in_strips:
                at = outline.left + 3, outline.bottom - 3 * HOLE_INSET if powers else _behind(front)
            anchors[group] = node_of(at)
    return anchors
