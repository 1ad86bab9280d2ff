"""What an analogue engineer measures on a board."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from dotbar_kicad.board.groups import is_bypass
from dotbar_kicad.board.sites import Site
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.kicad.footprints import Footprint
from dotbar_kicad.kicad.pcb import Pcb, Track

LONGEST_NODE, NEAREST_BYPASS = 30.0, 6.0  # millimetres
LEAST_COVERED = 0.45
_FEW_PARTS = 20


def is_busy(meter: Meter) -> bool:
    """With fewer parts, the display sets the board's size and they cannot cover much of it."""
    return len(meter.other_parts) > _FEW_PARTS


def copper_length(tracks: Iterable[Track]) -> float:
    return math.fsum(math.dist(a, b) for track in tracks for a, b in pairwise(track.points))


def bypass_gaps(sites: Sequence[Site]) -> dict[str, float]:
    """From each bypass capacitor's pad to the pin that it serves, by reference."""
    by_role, gaps = {site.key: site for site in sites}, {}
    for site in sites:
        if (part := site.component) and part.mounting.near and is_bypass(part):
            pin = by_role[part.mounting.near[0]].land(part.mounting.near[1])
            own = [land for land in site.lands if land.net == pin.net] or site.lands
            gaps[part.ref] = min(math.dist(land.at, pin.at) for land in own)
    return gaps


def courtyard_area(shapes: Iterable[Footprint]) -> float:
    return math.fsum(shape.courtyard.width * shape.courtyard.height for shape in shapes)


def coverage(pcb: Pcb) -> float:
    """The share of the board that the courtyards of its parts cover. Mounting holes are not parts."""
    return courtyard_area(part.footprint for part in pcb.parts if part.path) / (pcb.outline.width * pcb.outline.height)
