"""Finds what switches: comparators, and op-amps with positive feedback. Neither simulator treats them as amplifiers."""

from collections.abc import Callable, Iterable, Iterator

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import GROUND, Component, Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Capacitor, Comparator, OpAmp, Resistor
from dotbar_kicad.simulation.engine.parts import net_at, units_of

OSCILLATOR_GAIN = 1.5  # for DC: too little to regenerate, so it stands half way, or at a rail if it is held


@frozen
class Trigger:
    """A comparator, or an op-amp with a resistor from its output to its + input."""

    part: Component
    unit: str
    oscillates: bool  # its output reaches its - input too; else it is a comparator with hysteresis

    def net(self, terminal: str) -> str:
        return net_at(self.part, terminal + self.unit)


def reached(start: Iterable[str], neighbours: Callable[[str], Iterable[str]]) -> set[str]:
    """Those nets, their neighbours, and theirs in turn."""
    nets = fresh = set(start)
    while fresh := {other for net in fresh for other in neighbours(net)} - nets:
        nets = nets | fresh
    return nets


def triggers(meter: Meter) -> Iterator[Trigger]:
    return triggers_in(meter.netlist, [channel.common for channel in meter.channels])


def triggers_in(netlist: Netlist, commons: Iterable[str] = ()) -> Iterator[Trigger]:
    rails = {GROUND, *netlist.rails, *commons}
    resistors = [set(part.nets.values()) for part, _ in netlist.of_kind(Resistor)]
    capacitors = [set(part.nets.values()) for part, _ in netlist.of_kind(Capacitor)]
    conductors = [
        set(part.nets.values()) for part in netlist.components if not isinstance(part.device, OpAmp | Capacitor)
    ]
    for part, comparator in netlist.of_kind(Comparator):
        yield from (Trigger(part, unit, False) for unit in units_of(comparator) if f"OUT{unit}" in part.nets)
    for part, opamp in netlist.of_kind(OpAmp):
        for unit in units_of(opamp):
            plus, minus, out = (part.nets.get(terminal + unit) for terminal in ("+", "-", "OUT"))
            if minus not in (None, out) and plus not in rails and {plus, out} in resistors:
                # An oscillator's timing resistance may be two parts in series.
                beside = {net for nets in conductors if out in nets for net in nets} - rails - {plus}
                fed_back = any(minus in nets and nets & beside for nets in conductors)
                # With negative feedback too, and no timing capacitor, it is an amplifier: a current source.
                if not fed_back or any(minus in nets and nets & rails for nets in capacitors):
                    yield Trigger(part, unit, fed_back)
