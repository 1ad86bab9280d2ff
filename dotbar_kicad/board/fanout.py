"""The regular part of the board: a row of drivers behind the LEDs, and the tracks between them, drawn by pattern."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from dotbar_kicad.board.display import Display
from dotbar_kicad.board.rules import GRID, SIGNAL, VIA, VIA_DRILL, snap, snap_down, snap_up
from dotbar_kicad.board.sites import Land, Site, lettered
from dotbar_kicad.design.netlist import Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box, Point
from dotbar_kicad.kicad.pcb import BACK, FRONT, Track, Via

_CHAMFER = 0.95  # any more would cut into the next lane
_PAST_PAD = 0.4
_TO_PORT = 0.8 + _PAST_PAD  # from the last lane, which passes the pins beside it
_PORT_PITCH = 2 * GRID
_UNPATTERNED_DEPTH = 5.5  # room for the router to cross tracks over


@frozen
class Lead:
    """Copper from a pad to a point on the grid, where the router takes over."""

    land: Land
    tracks: tuple[Track, ...]
    vias: tuple[Via, ...] = ()


@frozen
class Bank:
    drivers: tuple[Site, ...]
    leads: tuple[Lead, ...]
    fan: Box  # no part may stand here


@frozen
class _Link:
    land: Land
    port: float  # the x at which it arrives above its driver
    layer: int
    jog: float  # sideways, to pass between the pads of a nearer row

    @property
    def start(self) -> float:
        return round(self.land.at[0] + self.jog, 4)


def fan_out(
    netlist: Netlist, displays: Sequence[Display], layers: Sequence[int], room: float, width: float = 0
) -> Bank:
    """A display whose tracks are on the back may lie beyond one whose tracks are on the front.
    The drivers are spread over `width` at least."""
    row = _driver_row(netlist, displays, room, width)
    ports = {role: _ports(site) for role, site in row.items()}
    rivers = [_links(display, ports, layer) for display, layer in zip(displays, layers, strict=True)]
    lanes = [_lanes(links) for links in rivers]
    lamps = Box.over(site.courtyard for display in displays for site in display.sites)
    pads = (land for display in displays for site in display.sites for land in site.lands)
    first_lane = max(land.at[1] + max(land.pad.size) / 2 for land in pads) + _PAST_PAD + _CHAMFER * (BACK in layers)
    depth = GRID * max((lane for river in lanes for lane in river), default=0) + _TO_PORT
    if any(len(links) < len(display.lamps) for links, display in zip(rivers, displays, strict=True)):
        depth = max(depth, _UNPATTERNED_DEPTH)
    driver, port_y = next(iter(row.values())), snap_up(first_lane + depth)
    boxes = [label.box for display in displays for label in display.labels]
    boxes += [site.box for display in displays for site in display.sites]
    over = (box for box in boxes if any(_in_line(box, site.courtyard) for site in row.values()))
    lettering = Box.over((lamps, *over)).bottom
    drop = snap_up(max(port_y + _escape(driver), lettering) + room - driver.courtyard.top)
    leads = tuple(
        _lead(link, first_lane + lane * GRID, port_y)
        for links, river in zip(rivers, lanes, strict=True)
        for link, lane in zip(links, river, strict=True)
    )
    reach = Box.around((x, port_y - _TO_PORT) for chip in ports.values() for x in chip.values())
    fan = Box.over((lamps, reach)).grown(0.3)
    return Bank(tuple(site.turned(0, (0, drop)) for site in row.values()), leads, fan)


def _in_line(one: Box, other: Box) -> bool:
    return one.left < other.right and other.left < one.right


def _escape(driver: Site) -> float:
    """Between the ports and the chip: a surface-mount pad may need a via, but a pin is its own port."""
    pin = driver.land("LED10")
    return driver.courtyard.top - pin.at[1] if pin.pad.drill else 1.0


def _driver_row(netlist: Netlist, displays: Sequence[Display], room: float, width: float) -> dict[str, Site]:
    """Each driver as nearly behind the middle of its LEDs as its neighbours allow, with its outputs towards them."""
    served: dict[str, list[float]] = {}
    for display in displays:
        for lamp in display.lamps:
            served.setdefault(lamp.output.driver, []).append(lamp.centre[0])
    wanted = sorted(((round((xs[0] + xs[-1]) / 2, 2), role) for role, xs in served.items()), key=lambda pair: pair[0])
    sites = [lettered(netlist.by_role[role], 90) for _, role in wanted]
    spans = [span_of(site) for site in sites]
    apart = snap_up(max(span.width for span in spans) + 1.2 + 2 * max(_escape(sites[0]), 0) + 2 * room)
    xs = _spread([x for x, _ in wanted], max(apart, snap_down(width / len(sites))))
    return {
        site.key: site.turned(0, (snap(x - span.centre[0]), 0)) for site, span, x in zip(sites, spans, xs, strict=True)
    }


def span_of(driver: Site) -> Box:
    """With the tracks that reach some of its outputs round its ends."""
    box, xs = driver.courtyard, _ports(driver).values()
    return box._replace(left=min(box.left, *xs), right=max(box.right, *xs))


def _spread(wanted: list[float], apart: float) -> list[float]:
    """The nearest positions that are far enough apart: neighbours that crowd each other move as one."""
    clumps: list[list[float]] = []
    for k, x in enumerate(wanted):
        clumps.append([x - k * apart])
        while len(clumps) > 1 and _mean(clumps[-2]) > _mean(clumps[-1]):
            last = clumps.pop()
            clumps[-1] += last
    return [x + k * apart for k, x in enumerate(snap(_mean(clump)) for clump in clumps for _ in clump)]


def _mean(values: list[float]) -> float:
    return math.fsum(values) / len(values)


def _ports(driver: Site) -> dict[int, float]:
    """An output on the top row is reached from straight above; the others, round the ends of the package."""
    outputs = {k: driver.land(f"LED{k}").at for k in range(1, 11)}
    top = min(y for _, y in outputs.values())
    ports = {k: snap(x) for k, (x, y) in outputs.items() if y == top}
    first, last = min(ports), max(ports)
    left, right = snap_down(driver.courtyard.left - 0.3), snap_up(driver.courtyard.right + 0.3)
    ports |= {k: snap(left - (first - 1 - k) * _PORT_PITCH) for k in range(1, first)}
    return ports | {k: snap(right + (k - last - 1) * _PORT_PITCH) for k in range(last + 1, 11)}


def _links(display: Display, ports: Mapping[str, dict[int, float]], layer: int) -> list[_Link]:
    """The LEDs that are wired straight to their outputs, if none of their tracks would cross."""
    links = []
    for lamp in display.lamps:
        land = max(lamp.site.lands, key=lambda land: land.at[1])
        if land.net == lamp.output.net:
            jog = min(display.pitch / 2, 2.54) if layer == BACK and land.pad.drill else 0
            links.append(_Link(land, ports[lamp.output.driver][lamp.output.number], layer, jog))
    return links if all(a.port < b.port for a, b in pairwise(links)) else []


def _lanes(links: list[_Link]) -> list[int]:
    """River routing: a track runs sideways one lane below the neighbour that it must pass under."""
    lanes = [0] * len(links)
    for k in range(1, len(links)):
        if links[k].port < links[k].start and links[k].port < links[k - 1].start + _PORT_PITCH:
            lanes[k] = lanes[k - 1] + 1
    for k in reversed(range(len(links) - 1)):
        if links[k].port > links[k].start and links[k].port > links[k + 1].start - _PORT_PITCH:
            lanes[k] = lanes[k + 1] + 1
    return lanes


def _lead(link: _Link, lane: float, port_y: float) -> Lead:
    land, (x, y) = link.land, link.land.at
    run = link.port - link.start
    cut = min(_CHAMFER, abs(run) / 2)
    side = math.copysign(cut, run)
    bends = [(link.start, lane - cut), (link.start + side, lane), (link.port - side, lane), (link.port, lane + cut)]
    river = [*(bends if cut > 1e-3 else ()), (link.port, port_y)]
    if link.layer == FRONT or land.pad.drill:
        return Lead(land, (_track(land, link.layer, [(x, y), (link.start, y + link.jog), *river]),))
    via = x, round(y + land.pad.size[0] / 2 + VIA / 2 + 0.3, 4)
    tracks = _track(land, FRONT, [land.at, via]), _track(land, BACK, [via, *river])
    return Lead(land, tracks, (Via(land.net, via, VIA, VIA_DRILL),))


def _track(land: Land, layer: int, points: list[Point]) -> Track:
    return Track(land.net, layer, SIGNAL, tuple(dict.fromkeys((round(x, 4), round(y, 4)) for x, y in points)))


def common_rails(display: Display) -> list[tuple[Land, Land]]:
    """Neighbouring LEDs' pads that a straight track joins: the anodes, as a rule."""
    if display.edge is not None:  # all their pads are in one line
        return []
    return [
        (a, b)
        for one, other in pairwise(lamp.site for lamp in display.lamps)
        for a, b in zip(one.lands, other.lands, strict=True)
        if a.net == b.net and abs((one.angle - other.angle + 180) % 360 - 180) < 90
    ]
