"""What lights one lamp: its comparator pulls down a MOSFET's gate. For a dot, the next one has a PNP pull it up."""

import math

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.lamps import switched_lamp
from dotbar_kicad.blocks.places import At, Places
from dotbar_kicad.design.plan import Brief, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.plugs.drivers.comparators.cell import Cell, Feed, Sink

OHMS = 15e3  # an output takes three such currents at most, which is 3.6 mA on the highest rail

_BAR: Places = {"switch": At(27, -2), "lamp": At(31, 2, "right")}
_DOT: Places = {
    "gate": At(25, 0, "right"),
    "base": At(25, -4, "right"),
    "off": At(30, -4),
    "switch": At(36, 0),
    "lamp": At(40, 2, "right"),
}


@frozen
class LampCell(Cell):
    """Its `amps` are what its output sinks besides its pull-up's, and its LED stands for nothing."""

    def most_amps(self, rail: Volts) -> float:
        return self.amps * rail.high / rail.middle


def lamp_cells(brief: Brief, rail: Volts) -> tuple[Cell, ...]:
    mode, marks = brief.scale.mode, brief.scale.marks
    if mode == "switch":
        raise Infeasible("mode", "lamps on comparators make a dot or a bar, and cannot be switched between them")
    feed, amps = (Feed.FOLLOWER, 2 * rail.middle / OHMS) if mode == "dot" else (Feed.RAIL, 1e-6)
    led = semiconductors.led_device("white", None, amps, 0)
    feeds = [feed] * (len(marks) - 1) + [Feed.RAIL]
    return tuple(LampCell(Sink.DIRECT, each, led, amps, OHMS, OHMS, False, math.inf) for each in feeds)


def lamp_of(parent: Block, step: int, cell: Cell, rail: str, output: str, next_output: str) -> str:
    """Returns the lamp's role."""
    block, gate = parent.using(_DOT if cell.followed else _BAR), output
    if cell.followed:
        gate, base = block.name("gate"), block.name("base")
        block.fixed("gate", OHMS, output, gate)
        block.fixed("base", OHMS, next_output, base)
        block.part("off", semiconductors.transistor(False, block.style), {"B": base, "E": rail, "C": gate})
    return switched_lamp(block, step, rail, gate, block.name("feed"))
