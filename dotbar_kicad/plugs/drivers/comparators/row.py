"""One row of the drawing: a leg of the ladder, a comparator, and its LED. The comparator's output is on y = 0."""

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.leds import led_part
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.design.netlist import GROUND, HEAVY
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.plugs.drivers.comparators.cell import Cell, Feed, Sink, size_ballast, size_base_feed
from dotbar_kicad.plugs.drivers.comparators.ladder import Feedback
from dotbar_kicad.plugs.drivers.comparators.lamp_cell import LampCell, lamp_of

SIGNAL_X, LADDER_X = 2, 5


@frozen
class RowNets:
    signal: str
    tap: str
    rail: str
    output: str  # low from the LED's level up
    next_output: str
    bar: str  # high for a bar, where a dot can be made one


@frozen
class Shape:
    """What the rows of one meter share."""

    pitch: int
    sink_x: int  # where an LED's wire begins
    led_y: int
    rail_x: int

    @classmethod
    def of(cls, cell: Cell) -> "Shape":
        """From the first cell, whose feed is that of all but the last."""
        if isinstance(cell, LampCell):
            return cls(15, 23, 0, 50 if cell.followed else 41)
        direct = cell.sink is Sink.DIRECT
        sink_x = 23 if direct else 32
        width = {Feed.RAIL: 16, Feed.CHAINED: 19, Feed.FOLLOWER: 25, Feed.SWITCHED: 25}[cell.feed]
        pitch = 15 if cell.feed is Feed.SWITCHED else 10 if direct and not cell.followed else 13
        return cls(pitch, sink_x, 0 if direct else -2, sink_x + width)


def _places(shape: Shape, cell: Cell) -> Places:
    x, y, rail, above = shape.sink_x, shape.led_y, shape.rail_x, 5 - shape.pitch
    tapped = 34 if cell.sink is Sink.NPN else 23  # where the hysteresis is taken
    return {
        "comparator": At(22, 0, mirror="y" if cell.sink is Sink.NPN else ""),
        "signal": Run((SIGNAL_X, -1), (16, -1)),
        "tap": Run((LADDER_X, 1), (10, 1)),
        "series": At(10, 1, "right"),
        "input": Run((10, 1), (15, 1), (15, 5), (17, 5)),
        "hysteresis": At(18, 5, "right"),
        "output": Run((tapped, y if cell.sink is Sink.NPN else 0), (tapped, 5), (21, 5)),
        "onward": Run((tapped, 5), (rail - 5, 5)),
        "pull_up": At(rail - 2, 5, "left"),
        "base_feed": At(25, -4),
        "sink": At(28, 0),
        "led": At(x + 7, y, "left"),
        "shunted_led": At(x + 5, y + 1),
        "ballast": At(x + (17 if cell.feed is Feed.CHAINED else 14), y, "left"),
        "chain": At(x + 10, y - 1, "up"),
        "follower": At(x + 16, y - 2),
        "base": At(x + 6, y - 4, "right"),
        "hold": At(x + 18, above + 2, "left"),
        "level": At(rail + 4, y),
    }


def row(parent: Block, shape: Shape, step: int, cell: Cell, feedback: Feedback, nets: RowNets, lit_on: float) -> str:
    """Returns the LED's role. `lit_on` is the rail that its resistor is sized for."""
    block = parent.using(_places(shape, cell))
    rail = block.plan.rail.volts
    sink = _sink(block, cell, nets, _threshold(block, feedback, nets), rail)
    block.run("signal", nets.signal)
    block.run("output", nets.output)
    block.run("onward", nets.output)
    if cell.pull_up:
        block.fixed("pull_up", cell.pull_up, nets.rail, nets.output, rail.high**2 / cell.pull_up)
    block.write("level", block.plan.scale.marks[step].label)
    if isinstance(cell, LampCell):
        return lamp_of(block, step, cell, nets.rail, nets.output, nets.next_output)
    anode = sink if cell.shunted else block.name("anode")
    if cell.feed is Feed.CHAINED:
        block.between("chain", semiconductors.signal_diode(block.style), anode, nets.next_output)
    ohms = size_ballast(block.stock, cell, lit_on)
    shorted = cell.shunted or cell.feed is Feed.CHAINED
    watts = rail.high**2 / ohms if shorted else cell.most_amps(rail) ** 2 * ohms
    block.fixed("ballast", ohms, _feed(block, cell, nets), anode, watts)
    part = led_part(block, step)
    if cell.shunted:
        return block.between("shunted_led", part, anode, GROUND, HEAVY)
    return block.between("led", part, anode, sink)


def _threshold(block: Block, feedback: Feedback, nets: RowNets) -> str:
    """The tap, with its hysteresis."""
    net = block.name("threshold") if feedback.series else nets.tap
    if feedback.series:
        block.fixed("series", feedback.series, nets.tap, net)
    block.fixed("hysteresis", feedback.ohms, net, nets.output)
    block.run("tap", nets.tap)
    block.run("input", net)
    return net


def _sink(block: Block, cell: Cell, nets: RowNets, threshold: str, rail: Volts) -> str:
    """Returns the net that takes the LED's current."""
    if cell.sink is Sink.NPN:
        base, supply = block.name("base"), block.plan.power.chips
        ohms = size_base_feed(block.stock, supply, cell.most_sunk(rail))
        block.comparator("comparator", nets.signal, threshold, base)
        block.fixed("base_feed", ohms, block.positive, base, supply.high**2 / ohms)
        block.part(
            "sink", semiconductors.transistor(True, block.style), {"B": base, "C": nets.output, "E": GROUND}, HEAVY
        )
        block.draft.other_amps += supply.high / ohms
        return nets.output
    block.comparator("comparator", threshold, nets.signal, nets.output)
    if cell.sink is Sink.DIRECT:
        return nets.output
    emitter = block.name("cathode")
    block.part(
        "sink", semiconductors.transistor(False, block.style), {"B": nets.output, "E": emitter, "C": GROUND}, HEAVY
    )
    return emitter


def _feed(block: Block, cell: Cell, nets: RowNets) -> str:
    """Returns the net that gives the LED's current."""
    if not cell.followed:
        return nets.rail
    base, emitter = nets.next_output, block.name("fed")
    if cell.feed is Feed.SWITCHED:
        base = block.name("held")
        block.fixed("base", cell.follower_ohms / 2, nets.next_output, base)
        block.between("hold", semiconductors.signal_diode(block.style), nets.bar, base)
    block.part("follower", semiconductors.transistor(True, block.style), {"B": base, "C": nets.rail, "E": emitter})
    return emitter
