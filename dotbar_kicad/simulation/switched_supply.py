"""What a netlist says of a switch in its supply. Steady analyses see the meter while that is on."""

import math

import numpy as np

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import GROUND, Component, Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import THERMAL_VOLTAGE, Button, Capacitor, Diode, Mosfet, Resistor, Timer
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.element import Key
from dotbar_kicad.simulation.results import Zone

_HELD_ON = -50.0  # a threshold that no gate can undo


@frozen
class Blinking:
    switch: Component
    timer: Component
    lit: float  # seconds
    period: float


def _between(netlist: Netlist, *nets: str) -> list[object]:
    return [part.device for part in netlist.on_net[nets[0]] if {*part.nets.values()} == {*nets}]


def _ohms(netlist: Netlist, *nets: str) -> float:
    return sum(each.ohms for each in _between(netlist, *nets) if isinstance(each, Resistor))


def blinking(netlist: Netlist) -> Blinking | None:
    """A timer that drives the gate of a P-channel MOSFET, through a resistor."""
    for timer, _ in netlist.of_kind(Timer):
        nets = timer.nets
        for switch, mosfet in netlist.of_kind(Mosfet):
            if mosfet.sign < 0 and _ohms(netlist, nets["OUT"], switch.nets["G"]):
                across = _between(netlist, nets["THR"], nets["GND"])
                seconds = math.log(2) * sum(each.farads for each in across if isinstance(each, Capacitor))
                charge, discharge = (_ohms(netlist, nets["DISCH"], nets[end]) for end in ("V+", "THR"))
                return Blinking(switch, timer, seconds * discharge, seconds * (charge + 2 * discharge))
    return None


def held_on(netlist: Netlist) -> dict[Key, Array]:
    """A real timer runs on when a battery is nearly flat, so no check may count on the switch to darken the display."""
    found = blinking(netlist)
    return {(found.switch.role, "threshold"): np.array([_HELD_ON])} if found else {}


def how_to_hold_on(netlist: Netlist) -> str:
    if found := blinking(netlist):
        return f" Until it is calibrated, keep it on with a lead from the source of {found.switch.ref} to its drain."
    return "".join(f" Hold {part.ref} pressed for every reading." for part, _ in netlist.of_kind(Button))


def average_amps(meter: Meter, zone: Zone) -> float:
    """Over time, on the highest supply, with nobody pressing a button."""
    netlist = meter.netlist
    if not (found := blinking(netlist)):
        return 0.0 if any(netlist.of_kind(Button)) else zone.supply_amps
    volts = zone.level if meter.recipe.supply.from_input else meter.feeds[0].high
    idle = _idle_amps(netlist, found.timer, volts)
    # Each blink fills the capacitors afresh. None stands at more than the supply.
    own = found.timer.nets["GND"]
    farads = sum(each.farads for part, each in netlist.of_kind(Capacitor) if own not in part.nets.values())
    return idle + ((zone.supply_amps - idle) * found.lit + farads * volts) / found.period


def _idle_amps(netlist: Netlist, timer: Component, volts: float) -> float:
    """The timer's own, or more where a Zener is across it."""
    assert isinstance(timer.device, Timer)
    amps, foot = timer.device.quiescent, timer.nets["GND"]
    for zener in _between(netlist, foot, timer.nets["V+"]):
        if isinstance(zener, Diode) and zener.breakdown:
            knee = zener.breakdown - 2 * zener.emission * THERMAL_VOLTAGE
            amps = max(amps, (volts - knee) / _ohms(netlist, foot, GROUND))
    return amps
