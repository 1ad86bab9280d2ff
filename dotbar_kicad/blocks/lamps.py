"""A lamp to ground, on a MOSFET from the rail. Either kind of driver pulls the gate down."""

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.design.netlist import GROUND, Mounting
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import hardware, high_side
from dotbar_kicad.parts.devices import Filament
from dotbar_kicad.recipe.kinds import Key, PlugKey, amount, record
from dotbar_kicad.units import quantity

MOST_GATE = 18.0  # of the 20 V that it stands
OUTPUT_VOLTS = 0.5  # that an output leaves
_, _SWITCH = high_side.STRONG


@frozen
class Lamp:
    voltage: float
    current: float


_RATING = record(
    Lamp,
    Key("voltage", amount("V"), "12 V", "A lamp's rated voltage.", required=True),
    Key("current", amount("A", bare=False), "80 mA", "Its current at that voltage.", required=True),
)
LAMP = PlugKey[Lamp | None](
    "lamp", _RATING, "{voltage: 12 V, current: 80 mA}", "The lamps of `display: lamp`.", default=None
)


def gate_rail(lamp: Lamp) -> Volts:
    """The rails that switch it fully. On the least of them the MOSFET may hold a cold filament's surge to a third."""
    return Volts(high_side.gate_volts(_SWITCH, 3 * lamp.current) + OUTPUT_VOLTS, MOST_GATE)


def bare_lamp(block: Block, step: int, feed: str) -> str:
    """At the place `lamp`. Returns its role."""
    rating, label = LAMP.of(block.plan.recipe), block.plan.scale.marks[step].label
    assert rating
    part = hardware.lamp(rating.voltage, rating.current)
    return block.between("lamp", part, feed, GROUND, Mounting(heavy=True, legend=(label, "")))


def switched_lamp(block: Block, step: int, rail: str, gate: str, feed: str) -> str:
    """With its MOSFET, at the place `switch`. Returns the lamp's role."""
    plan, rating, volts = block.plan, LAMP.of(block.plan.recipe), block.plan.rail.volts
    assert rating
    block.part("switch", high_side.p_mosfet(*high_side.STRONG), {"G": gate, "S": rail, "D": feed})
    block.draft.lit = rating.current * volts.middle / rating.voltage, 0.1 + (volts.high - volts.low) / volts.middle
    amps = plan.drivers * plan.rail.amps
    block.note(
        f"The lamps take up to {quantity(amps, 'A', 2)}, and up to {Filament.surge:g} times that for a moment while "
        "cold. Use a supply that does not trip or dip on that, short thick leads, and a time-lag fuse at the supply. "
        "Each MOSFET's tab is live while its lamp is lit: keep the tabs apart."
    )
    return bare_lamp(block, step, feed)
