"""From a meter to its board: place, route, check, pour, and set the result on KiCad's page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from dotbar_kicad.board.display import Display
from dotbar_kicad.board.front import draw_displays, draw_front
from dotbar_kicad.board.measures import LONGEST_NODE, NEAREST_BYPASS, bypass_gaps, copper_length
from dotbar_kicad.board.nets import plan_runs
from dotbar_kicad.board.outline import given_size, least_outline
from dotbar_kicad.board.placement import Placement, placements
from dotbar_kicad.board.pour import pour
from dotbar_kicad.board.router import Copper, route
from dotbar_kicad.board.rules import CORNER, capacity, snap, snap_down, snap_up
from dotbar_kicad.board.shapes import Shape, clashes, shapes
from dotbar_kicad.board.sites import Site
from dotbar_kicad.board.weights import summing_nodes
from dotbar_kicad.design.meter import Check, Meter
from dotbar_kicad.design.netlist import LIBRARY
from dotbar_kicad.errors import Refusal
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.footprints import footprint_source
from dotbar_kicad.kicad.net_names import kicad_names, open_pin_name
from dotbar_kicad.kicad.pcb import Label, Pcb, Placed, pcb_text
from dotbar_kicad.kicad.schematic.draw import file_names
from dotbar_kicad.units import quantity

# How many placements to try, by the millimetres left for tracks round every part and round each display.
_ATTEMPTS = {(0, 0): 12} | dict.fromkeys(((0.35, 0), (0.8, 0), (1.5, 0), (0.35, 4), (0.8, 8), (1.5, 12), (2.5, 18)), 1)
_MOST_GROWTH = 80
_PAGE_MARGIN = 25.4
_ROUTING, _WIDTHS, _NODES = "board routing", "supply tracks", "inverting inputs"
_MOST_RISE = 20.0


@frozen
class Layout:
    pcb: Pcb
    displays: tuple[Display, ...]
    legends: Mapping[str, tuple[Label, ...]]  # by part
    checks: tuple[Check, ...]


def lay_out(meter: Meter) -> Layout:
    """Raises Refusal if the parts cannot be placed and routed in the size that the recipe gives."""
    layout, sized = _best(meter), any(given_size(meter.recipe.board))
    if layout is None or (sized and not _is_routed(layout)):
        raise _too_small(meter)
    return layout


def _is_routed(layout: Layout) -> bool:
    return layout.checks[0].status != "fail"


def _warnings(layout: Layout) -> int:
    """Those that another placement might cure."""
    return sum(check.status == "warn" for check in layout.checks if check.name != _WIDTHS)


def _best(meter: Meter) -> Layout | None:
    """The first that routes with no warning of its own; or else the one with fewest; or else the last."""
    tried: list[Layout] = []
    for (room, aisle), count in _ATTEMPTS.items():
        for placement in islice(_distinct(placements(meter, room, aisle)), count):
            tried.append(_routed(meter, placement))
            if _is_routed(tried[-1]) and not _warnings(tried[-1]):
                return tried[-1]
        if not tried or any(map(_is_routed, tried)):
            return min(filter(_is_routed, tried), key=_warnings, default=None)
    return tried[-1]


def _distinct(each: Iterator[Placement]) -> Iterator[Placement]:
    """A longer search, or an aim given up, may well change nothing."""
    seen = set()
    for placement in each:
        if (
            key := (placement.outline, *sorted((site.key, site.at, site.angle) for site in placement.sites))
        ) not in seen:
            seen.add(key)
            yield placement


def _routed(meter: Meter, placement: Placement) -> Layout:
    names = kicad_names(meter.netlist)
    if not meter.recipe.board.route:
        reason = "board: {route: false} leaves the tracks and the ground pour to you."
        checks = [
            Check(name, "not run", reason)
            for name in (_ROUTING, _WIDTHS, *[_NODES] * bool(summing_nodes(meter.netlist)))
        ]
        return _on_page(meter, placement, names, (*checks, *_bypasses(placement)))
    left, top, right, bottom = placement.outline
    on_grid = Box(snap_up(left), snap_up(top), snap_down(right), snap_down(bottom))
    unconnected = [land for site in placement.sites for land in site.lands if not land.net]
    runs = plan_runs(meter, placement.sites, placement.displays, placement.leads)
    copper = route(on_grid, runs, unconnected, [label.box for label in placement.lettering])
    exact = shapes(copper, unconnected)
    checks = [
        _routing(copper, exact, names),
        _widths(meter, copper, names),
        *_nodes(meter, copper),
        *_bypasses(placement),
    ]
    return _on_page(meter, placement, names, tuple(checks), copper, exact)


def _too_small(meter: Meter) -> Refusal:
    """Grows the board, across its display before along it, until everything fits."""
    board, place = meter.recipe.board, meter.recipe.place("board")
    along, across = ("height", "width") if board.shape == "column" else ("width", "height")
    least = least_outline(draw_front(meter, draw_displays(meter), 0, 0, banked=False))
    floors = {along: least.width, across: least.height}
    given = {name: size for name in (along, across) if (size := getattr(board, name))}
    size = {name: math.ceil(floors[name]) if each < floors[name] else each for name, each in given.items()}
    grown = across if across in size else along
    for _ in range(_MOST_GROWTH):
        if size != given:
            layout = _best(replace(meter, recipe=replace(meter.recipe, board=replace(board, **size))))
            if layout and _is_routed(layout):
                break
        size[grown] = math.ceil(size[grown] * 1.03)
    else:
        return Refusal(f"{place}: no board of this size holds the parts.\n  Leave out the width and the height.")
    asked, works = (
        ", ".join(f"{name}: {each[name]:g} mm" for name in sorted(each, reverse=True)) for each in (given, size)
    )
    hint = "" if board.parts == "both" else " `parts: both` or smaller `passives` may fit a smaller board."
    return Refusal(f"{place}: the parts and their tracks do not fit in {asked}.{hint}\n  The least that works: {works}")


def board_files(meter: Meter, layout: Layout) -> dict[str, str]:
    """The board, and the footprints on it that no symbol names."""
    files = {f"{meter.recipe.name}.kicad_pcb": pcb_text(layout.pcb)}
    for name in sorted({site.footprint.name for display in layout.displays for site in display.extras}):
        files[f"libraries/{LIBRARY}.pretty/{name}.kicad_mod"] = footprint_source(name)
    return files


def _routing(copper: Sequence[Copper], exact: Sequence[Shape], names: Mapping[str, str]) -> Check:
    unrouted = sorted({names[one.run.net] for one in copper if not one.complete})
    crowded = sorted({names[shape.owner.run.net] for pair in clashes(exact) for shape in pair if shape.owner})
    faults = [f"Not routed: {', '.join(unrouted)}."] * bool(unrouted)
    faults += [f"Too near other copper: {', '.join(crowded)}."] * bool(crowded)
    if faults:
        cure = "Try a larger pitch or another shape, or give board: {route: false} and route it in KiCad."
        return Check(_ROUTING, "fail", " ".join((*faults, cure)))
    nets, vias = len({one.run.net for one in copper}), sum(len(one.vias) for one in copper)
    return Check(_ROUTING, "pass", f"All {nets} nets are routed on two layers, with {vias} via{'s' * (vias != 1)}.")


def _widths(meter: Meter, copper: Sequence[Copper], names: Mapping[str, str]) -> Check:
    rails = meter.netlist.rails
    runs = [one.run for one in copper if one.run.trunk_width and one.run.net in rails]
    run = max(runs, key=lambda run: rails[run.net] / capacity(run.trunk_width, _MOST_RISE))
    amps, most = rails[run.net], capacity(run.trunk_width, _MOST_RISE)
    detail = (
        f"{names[run.net]} carries up to {quantity(amps, 'A')} on {run.trunk_width:g} mm tracks; "
        f"{quantity(most, 'A', 2)} would warm them by {_MOST_RISE:g} °C."
    )
    if amps <= most:
        return Check(_WIDTHS, "pass", detail)
    thick = capacity(2 * run.trunk_width, _MOST_RISE)
    detail += f" Order 70 µm (2 oz) copper, which takes {quantity(thick, 'A')}."
    return Check(_WIDTHS, "warn" if amps <= thick else "fail", detail)


def _nodes(meter: Meter, copper: Sequence[Copper]) -> Iterator[Check]:
    nodes = summing_nodes(meter.netlist)
    if lengths := [(round(copper_length(one.tracks), 1), nodes[one.run.net]) for one in copper if one.run.net in nodes]:
        length, name = max(lengths)
        detail = f"The most copper on an op-amp's inverting input is {length:g} mm, on {name}"
        detail += f"; the limit is {LONGEST_NODE:g} mm."
        if length > LONGEST_NODE:
            detail += " It may pick up noise. Move its parts nearer in KiCad, or allow a larger board."
        yield Check(_NODES, "pass" if length <= LONGEST_NODE else "warn", detail)


def _bypasses(placement: Placement) -> Iterator[Check]:
    if gaps := bypass_gaps(placement.sites):
        gap, ref = max((round(gap, 2), ref) for ref, gap in gaps.items())
        detail = f"The bypass furthest from its pin is {ref}, at {gap:.1f} mm; the limit is {NEAREST_BYPASS:g} mm."
        if gap > NEAREST_BYPASS:
            detail += " A few millimetres more seldom matter. Move it nearer in KiCad, or allow a larger board."
        yield Check("bypasses", "pass" if gap <= NEAREST_BYPASS else "warn", detail)


def _on_page(
    meter: Meter,
    placement: Placement,
    names: Mapping[str, str],
    checks: tuple[Check, ...],
    copper: Sequence[Copper] = (),
    exact: Sequence[Shape] = (),
) -> Layout:
    angle = 90 if meter.recipe.board.shape == "column" else 0
    turned = placement.outline.turned(angle)
    shift = snap(_PAGE_MARGIN - turned.left), snap(_PAGE_MARGIN - turned.top)

    def moved(points: Sequence[Point]) -> tuple[Point, ...]:
        return tuple(turn(point, angle, shift) for point in points)

    sites = [site.turned(angle, shift) for site in placement.sites]
    displays = tuple(display.turned(angle, shift) for display in placement.displays)
    labels = tuple(label.turned(angle, shift) for label in placement.lettering)
    tracks = tuple(replace(t, net=names[t.net], points=moved(t.points)) for one in copper for t in one.tracks)
    vias = tuple(replace(v, net=names[v.net], at=turn(v.at, angle, shift)) for one in copper for v in one.vias)
    ground = pour(placement.outline, exact) if any(one.run.poured for one in copper) else None
    if ground:
        ground = replace(ground, fill=tuple(map(moved, ground.fill)), keep_out=tuple(map(moved, ground.keep_out)))
    sheets = file_names(meter.recipe.name, meter.panels)
    parts = tuple(_placed(site, number, names, sheets) for number, site in enumerate(sites))
    pcb = Pcb(meter.title, turned.turned(0, shift), CORNER, parts, labels, tracks, vias, ground)
    return Layout(pcb, displays, {site.key: site.legends for site in sites}, checks)


def _placed(site: Site, number: int, names: Mapping[str, str], sheets: Mapping[str, str]) -> Placed:
    component = site.component
    if component is None:
        ref = site.key if "/" not in site.key else f"BAR{number + 1}"
        return Placed(site.key, site.footprint, site.at, site.angle, ref, site.footprint.name)
    nets = {
        land.pad.number: names[land.net] if land.net else open_pin_name(component, land.terminal)
        for land in site.lands
        if land.terminal
    }
    sheet = {"Sheetfile": sheets[component.sheet], "Sheetname": component.sheet}
    return Placed(
        site.key,
        site.footprint,
        site.at,
        site.angle,
        component.ref,
        component.part.value,
        site.reference,
        nets,
        component.path,
        sheet,
    )
