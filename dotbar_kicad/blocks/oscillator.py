"""A CMOS 555, whose capacitor swings between a third and two thirds of its supply."""

import math
from dataclasses import replace

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.stock import Resistance, Stock, parallel
from dotbar_kicad.design.netlist import GROUND, HEAVY, Mounting
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, timers
from dotbar_kicad.parts.preferred import nearest
from dotbar_kicad.parts.timers import TLC555
from dotbar_kicad.units import quantity

HALF_CYCLE = math.log(2)  # time constants, from one threshold to the other
RATE_WITHIN = 0.025
DROPPER_OHMS, DROPPED_RAIL = 1.5e3, "VTIMER"
_TIMER_AMPS = 2 * TLC555.quiescent  # with its timing resistor's

# Blocks that time it in their own way add to this.
TIMER_PLACES: Places = {
    "ic": At(24, 0),
    "capacitor": At(6, 8),
    "timing": At(14, 13, "right"),
    "ramp": Run((14, 3), (11, 3), (11, 13), (14, 13)),
    "capacitor_wire": Run((0, 6), (11, 6)),
    "square": Run((24, 0), (28, 0), (28, 13), (21, 13)),
    "bypass": At(32, -8),
    "dropper": At(41, -16),
    "dropper_shunt": At(41, -8),
}


@frozen
class Timing:
    farads: float
    resistance: Resistance


@frozen
class TimerPorts:
    square: str
    ramp: str  # on the capacitor: a third of the supply from peak to peak
    supply: Volts
    rail: str


def size_timing(stock: Stock, hertz: float, time_constants: float, ohms: float) -> Timing:
    """For a period of that many time constants, with a resistor of very roughly `ohms`."""
    seconds = 1 / (hertz * time_constants)
    farads = min(nearest(seconds / ohms, "E3"), 1e-6)
    return Timing(farads, stock.resistance(seconds / farads, RATE_WITHIN))


def size_dropper(stock: Stock, supply: Volts) -> float | None:
    """The lower resistor of a divider for a supply that is too high. The timer's rate does not depend on its supply."""
    most = 0.97 * TLC555.max_supply
    if supply.high <= TLC555.max_supply:
        return None
    ohms = min(DROPPER_OHMS * most / (supply.high - most), 10e3)
    return stock.free(0.8 * ohms, ohms, ohms)


def timer(
    block: Block, timing: Timing, threshold: str | None = None, discharge: str | None = None, charge: str | None = None
) -> TimerPorts:
    """Its output is low from when `threshold` is over two thirds of the supply until the ramp is under one third,
    and meanwhile it shorts `discharge` to ground. The ramp is its threshold unless another is given, and is charged
    from its output unless from `charge`."""
    square, ramp, supply = block.name("square"), block.name("ramp"), block.plan.power.chips
    rail, volts = block.positive, supply
    if shunt := size_dropper(block.stock, supply):
        number = 1 + sum(name.startswith(DROPPED_RAIL) for name in block.draft.rails)
        rail, share = f"{DROPPED_RAIL}{number}", shunt / (DROPPER_OHMS + shunt)
        volts = Volts(share * supply.low - _TIMER_AMPS * parallel(DROPPER_OHMS, shunt), share * supply.high)
        block.fixed("dropper", DROPPER_OHMS, block.positive, rail, (supply.high - 0.9 * volts.high) ** 2 / DROPPER_OHMS)
        block.fixed("dropper_shunt", shunt, rail, GROUND, volts.high**2 / shunt, heavy=True)
        block.draft.rails[rail] = supply.high / DROPPER_OHMS
        block.draft.other_amps += volts.high / shunt
        block.explain(
            "They divide the supply down for the timer.", f"A TLC555 runs on {TLC555.max_supply:g} V at most."
        )
    part = replace(timers.timer(block.style), device=replace(TLC555, seen_high=True))
    nets = {"V+": rail, "RESET": rail, "GND": GROUND, "OUT": square, "TRIG": ramp, "THR": threshold or ramp}
    nets |= {"DISCH": discharge} if discharge else {}
    role = block.part("ic", part, nets, HEAVY, frozenset({"CONT", "DISCH"} - nets.keys()))
    bypass = passives.ceramic(100e-9, volts.high, block.style)
    block.between("bypass", bypass, rail, GROUND, Mounting((role, "V+"), heavy=True))
    block.between("capacitor", passives.film(timing.farads, volts.high), ramp, GROUND, HEAVY)
    block.resistance("timing", timing.resistance, *((charge, ramp) if charge else (ramp, square)))
    for run, net in (("ramp", ramp), ("capacitor_wire", ramp), ("square", square)):
        block.run(run, net)
    block.draft.other_amps += _TIMER_AMPS
    return TimerPorts(square, ramp, volts, rail)


def explain_timer(block: Block, hertz: float) -> None:
    block.explain(
        f"A timer that runs at {quantity(hertz, 'Hz')}.",
        "Its capacitor takes ln 2 × R × C to go between a third and two thirds of the supply.",
    )
