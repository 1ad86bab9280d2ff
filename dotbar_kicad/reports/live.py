"""The live meter. All that it shows is worked out here, from the simulation; the page's script only looks it up."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.reports.levels import Levels
from dotbar_kicad.reports.prose import current_text
from dotbar_kicad.simulation.results import Findings, Reading, Zone

_LONGEST_ROW = 50
_PHONE_CHARACTERS, _DESK_CHARACTERS = 46, 110  # that fit under a row


@frozen
class Lamp:
    reading: Reading
    room: str  # the narrowest screen with room for its figure: `phone`, `desk` or `none`


@frozen
class LiveMeter:
    channels: list[tuple[str, list[Lamp]]]
    columns: int
    modes: list[str]
    last_stop: int
    first_stop: int  # where the slider starts
    table: dict[str, Any]  # for the script


def live_meter(meter: Meter, findings: Findings) -> LiveMeter:
    rows = [[one for one in findings.readings if one.channel == index] for index in range(len(meter.channels))]
    count = len(rows[0])
    columns = math.ceil(count / math.ceil(count / _LONGEST_ROW))
    rooms = _rooms([reading.label for reading in rows[0]], columns)
    stops_per_zone = 10 if count <= _LONGEST_ROW else 2
    levels = Levels.of(meter)
    stops = _stops(meter, rows[0], levels, stops_per_zone)
    rms = " RMS" if meter.spec.stimulus.kind == "sine" else ""
    readouts = [(levels.own_figure(meter, one), levels.decibels(one), levels.text(one) + rms) for one in stops]
    refs = [reading.ref for row in rows for reading in row]
    return LiveMeter(
        channels=[
            (channel.caption, list(map(Lamp, row, rooms))) for channel, row in zip(meter.channels, rows, strict=True)
        ],
        columns=columns,
        modes=[sweep.behaviour for sweep in findings.sweeps],
        last_stop=len(stops) - 1,
        first_stop=round(0.7 * count) * stops_per_zone + stops_per_zone // 2,
        table={
            "stopsPerZone": stops_per_zone,
            "stops": [" · ".join(filter(None, readout)) for readout in readouts],
            "modes": [[_zone(zone, refs) for zone in sweep.zones] for sweep in findings.sweeps],
        },
    )


def marked(labels: Sequence[str], columns: int, characters: int, multiple_of: int = 1) -> range:
    """Which labels to show where `columns` LEDs share the width of some characters. Zero is one, or else the last."""
    need = (max(map(len, labels)) + 1.5) * columns / characters
    strides = (stride for stride in (1, 2, 3, 4, 5, 10, 20, 50, 100) if stride >= need and stride % multiple_of == 0)
    stride = next((one for one in strides if one < 3 or len(labels) % 10 or one % 5 == 0), len(labels))
    anchor = labels.index("0") if "0" in labels else len(labels) - 1
    return range(anchor % stride, len(labels), stride)


def _rooms(labels: Sequence[str], columns: int) -> list[str]:
    desk = marked(labels, columns, _DESK_CHARACTERS)
    phone = marked(labels, columns, _PHONE_CHARACTERS, desk.step)
    return ["phone" if k in phone else "desk" if k in desk else "none" for k in range(len(labels))]


def _stops(meter: Meter, readings: Sequence[Reading], levels: Levels, per_zone: int) -> list[float]:
    """Each zone gets the same travel, so the slider's knob passes an LED as it changes, on any scale."""
    start, end = meter.spec.stimulus.start, meter.spec.stimulus.end
    thresholds = [one.threshold if math.isfinite(one.threshold) else one.asked for one in readings]
    edges = [start, *sorted(thresholds, reverse=end < start), end]
    return [levels.between(*zone, k / per_zone) for zone in pairwise(edges) for k in range(per_zone)] + [end]


def _zone(zone: Zone, refs: Sequence[str]) -> dict[str, str]:
    lit = set(zone.lit)
    return {
        "lit": "".join("1" if ref in lit else "0" for ref in refs),
        "supply": current_text(zone.supply_amps),
        "junction": f"{zone.junction:.0f} °C" if zone.junctions else "",
    }
