"""The bill of materials: like parts on one line, and the things to buy that have no symbol."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace
from itertools import groupby

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import Component, Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Driver, Led, Regulator
from dotbar_kicad.parts.led_mountings import PAIRS, REMOTE
from dotbar_kicad.parts.ordering.hardware import DIP18_SOCKET
from dotbar_kicad.parts.pinouts import PINOUTS
from dotbar_kicad.reports.prose import counted
from dotbar_kicad.reports.spreadsheet import counting_order, csv_text

COLUMNS = (
    "Quantity", "Designators", "Value", "Tolerance", "Rating", "Footprint", "Description", "MPN", "LCSC", "Note",
    "Manufacturer",
)  # fmt: skip
SUPPLIER_FIELD = "LCSC"
BAR_GRAPH_SEGMENT = "LED_Bargraph_Segment"
BOARD_FEATURES = ("TestPoint", "MountingHole")  # how the names of their footprints begin
_SEGMENTS = 10
_BYTE_ORDER_MARK = "\ufeff"  # without it Excel reads µ and Ω in the local code page

_OBSOLETE = "TI lists this chip as obsolete or about to be discontinued"
_AVAILABILITY = {
    "LM3914": f"{_OBSOLETE}. The HT3914A is a clone of it.",
    "HT3914A": "A clone of the LM3914.",
    "LM3915": f"{_OBSOLETE}, but clones exist. Some chips sold as LM3915 are fakes with a linear scale: "
    "the report's calibration steps show how to test yours.",
    "LM3916": f"{_OBSOLETE}, and we know of no clone: find the chips before you order boards.",
}
_SOP = "The footprint is for a 7.5 mm wide body with pins 1.27 mm apart: check that your chips match."


@frozen
class Line:
    quantity: int = 0
    designators: str = ""
    value: str = ""
    tolerance: str = ""
    rating: str = ""
    footprint: str = ""
    description: str = ""
    mpn: str = ""
    supplier_number: str = ""
    note: str = ""
    maker: str = ""

    @property
    def refs(self) -> list[str]:
        return self.designators.split(", ") if self.designators else []

    @property
    def is_bought(self) -> bool:
        return not self.footprint.startswith(BOARD_FEATURES)

    @property
    def is_numbered(self) -> bool:
        return bool(self.maker and self.mpn)


_Purchase = tuple[Line, list[str]]  # one of a line, and the designators that it serves


def bom_csv(meter: Meter, instead: str = "") -> str:
    return _BYTE_ORDER_MARK + csv_text([COLUMNS, *map(astuple, bom_lines(meter, instead))])


def bom_lines(meter: Meter, instead: str = "") -> list[Line]:
    """`instead` says how to do without an obsolete chip."""
    bar_graphs = list(_bar_graphs(meter))
    segments = {ref for _, refs in bar_graphs for ref in refs}
    singles = [(_line(one), [one.ref]) for one in meter.netlist.components if one.ref not in segments]
    singles = [
        (replace(line, note=f"{line.note} {instead}".strip()) if _OBSOLETE in line.note else line, refs)
        for line, refs in singles
    ]
    # Each designator stands in its column once, so a socket names its chip in the note.
    extras = [
        replace(line, designators="", note=f"For {line.designators}. {line.note}".strip())
        for line in _grouped(_accessories(meter.netlist))
    ]
    return _grouped(singles + bar_graphs) + extras + list(_led_headers(meter))


def _grouped(purchases: Iterable[_Purchase]) -> list[Line]:
    groups: dict[Line, list[list[str]]] = defaultdict(list)
    for line, refs in sorted(purchases, key=lambda purchase: counting_order(purchase[1][0])):
        groups[line].append(refs)
    return [
        replace(line, quantity=len(group), designators=", ".join(ref for refs in group for ref in refs))
        for line, group in groups.items()
    ]


def _line(component: Component) -> Line:
    part = component.part
    return Line(
        value=part.value,
        tolerance=part.tolerance,
        rating=part.rating,
        footprint=part.footprint,
        description=part.description,
        mpn=part.mpn,
        supplier_number=component.fields.get(SUPPLIER_FIELD, ""),
        note=_note(component),
        maker=part.maker,
    )


def _note(component: Component) -> str:
    if component.part.footprint.startswith(BOARD_FEATURES):
        return "Part of the board: nothing to buy."
    if component.part.symbol == "CJ431":
        return "A TL431 with its reference on pin 1. TI's has its cathode there, and does not fit."
    if isinstance(driver := component.device, Driver):
        return _AVAILABILITY[driver.chip.name] + (f" {_SOP}" if driver.package == "sop" else "")
    return ""


def _bar_graphs(meter: Meter) -> Iterator[_Purchase]:
    """Each channel's segments fill packages of ten, from its first LED."""
    for channel in meter.channels:
        leds = [meter.netlist.by_role[step.led] for step in channel.steps]
        segments = [led for led in leds if led.part.footprint == BAR_GRAPH_SEGMENT]
        for first in range(0, len(segments), _SEGMENTS):
            package = segments[first : first + _SEGMENTS]
            yield _bar_graph(package), [segment.ref for segment in package]


def _bar_graph(segments: list[Component]) -> Line:
    colors = [segment.device.color for segment in segments if isinstance(segment.device, Led)]
    runs = [f"{len(list(run))} {color}" for color, run in groupby(colors)]
    note = "The quantity counts packages of ten segments."
    if spare := _SEGMENTS - len(segments):
        note += f" This one has {counted(spare, 'unused segment')}."
    alike = {(segment.part.maker, segment.part.mpn) for segment in segments}
    maker, mpn = alike.pop() if len(alike) == 1 else ("", "")  # the codes are for packages of one color
    return replace(
        _line(segments[0]),
        maker=maker,
        mpn=mpn,
        value="Bar graph, " + (colors[0] if len(runs) == 1 else " + ".join(runs)),
        description="Ten-segment LED bar graph, 20 pins, separate anodes and cathodes",
        note=note,
    )


def _led_headers(meter: Meter) -> Iterator[Line]:
    """For LEDs on leads. Each channel has a strip of its own, and so has a warning LED."""
    remote = {each.role for each in meter.netlist.components if each.part.footprint == REMOTE}
    rows = [remote & {step.led for step in channel.steps} for channel in meter.channels]
    if count := sum(math.ceil(len(row) / PAIRS) for row in rows) + len(remote.difference(*rows)):
        yield Line(
            count,
            value="LED header",
            description=f"Pin header, 2 × {PAIRS}, 2.54 mm",
            mpn="61302021121",
            maker="Würth Elektronik",
            note="For the LEDs' leads: fit it where the board has the LEDs, cut to length.",
        )


def _accessories(netlist: Netlist) -> Iterator[_Purchase]:
    for component, driver in netlist.of_kind(Driver):
        if driver.package == "dip":
            socket = Line(value="DIP-18 socket", description="IC socket, 18 pins, rows 7.62 mm apart")
            yield replace(socket, maker=DIP18_SOCKET.maker, mpn=DIP18_SOCKET.mpn), [component.ref]
    for component, regulator in netlist.of_kind(Regulator):
        if regulator.heat_sink is not None:
            tab = "at the output's voltage" if PINOUTS[component.part.symbol][1].terminal == "VO" else "at ground"
            heat_sink = Line(
                value="Heat sink",
                rating=f"{regulator.heat_sink:g} °C/W or less",
                description="Heat sink for TO-220, with its screw and thermal compound",
                note=f"The tab is {tab}: keep the heat sink clear of other metal.",
            )
            yield heat_sink, [component.ref]
