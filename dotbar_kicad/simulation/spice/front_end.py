"""Picks out what decides a detector's output, so that the time domain need not carry the display."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from dotbar_kicad.design.meter import Channel
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import SIGNAL_BIAS
from dotbar_kicad.parts.devices import Capacitor, Comparator, Device, Diode, Driver, Led, Mosfet, OpAmp, Transistor
from dotbar_kicad.simulation.engine.periodic import HOLDING_FARADS
from dotbar_kicad.simulation.feedback import triggers
from dotbar_kicad.simulation.results import Reading
from dotbar_kicad.simulation.spice.circuit import Circuit, Element
from dotbar_kicad.simulation.spice.models import Model, model_of, number
from dotbar_kicad.simulation.spice.sweep import ref

_IDEAL = {
    "offset": 0,
    "gbw": 1e9,
    "slew": 1e9,
    "pole2": 1e11,
    "cin": 0,
}  # as the built-in simulation takes a nominal op-amp to be


@frozen
class FrontEnd:
    circuit: Circuit
    channels: tuple[Channel, ...]  # all that are built alike; the first is simulated
    parts: tuple[Element, ...]  # from the input to `detected`, and the load there
    supports: tuple[Element, ...]  # what makes their rails
    timing: frozenset[str]  # the names of the capacitors that smooth or hold the reading
    coupling: frozenset[str]  # and of those that the signal must pass through
    levels: tuple[float, ...]  # at which its LEDs are expected to change, rising
    suffix: str  # tells its decks from another front end's

    @property
    def channel(self) -> Channel:
        return self.channels[0]

    def lines(self, real: bool) -> list[str]:
        """They use `speedup` and `coupling_speedup`. Unless `real`, parts are fast and have no offset."""
        circuit = self.circuit
        lines = [*circuit.supplies(), *(self._line(part, real) for part in (*self.parts, *self.supports))]
        nets = {net for part in self.parts for net in part.nets.values()}
        names = {part.name for part in self.parts}
        for driver in circuit.elements:  # any other driver is only the current out of its pin 5
            if isinstance(driver.device, Driver) and driver.nets["SIG"] in nets and driver.name not in names:
                lines.append(f"I{driver.name} 0 {circuit.node(driver.nets['SIG'])} {number(SIGNAL_BIAS.nominal)}")
        return lines

    def _line(self, part: Element, real: bool) -> str:
        circuit = self.circuit
        if part.name in self.timing | self.coupling:
            speedup = "speedup" if part.name in self.timing else "coupling_speedup"
            return circuit.line(part.named(f"{{{part.model.name} / {speedup}}}"))
        if isinstance(part.device, Capacitor) and part.device.farads < HOLDING_FARADS and not real:
            return circuit.line(part.named("0"))
        if isinstance(part.device, Driver):
            ladder = number(part.device.chip.ladder.nominal)
            return circuit.line(part.named(f"{part.name}_load LM391X_REFERENCE ladder={ladder}"))
        if not real and (ideal := _without_capacitance(part.device)):
            return circuit.line(part.named(f"IDEAL_{part.name}")) + f"\n.model IDEAL_{part.name} {ideal.card}"
        return circuit.line(part, **({} if real else _IDEAL))


def _without_capacitance(device: Device) -> Model | None:
    if isinstance(device, Transistor):
        return model_of(replace(device, emitter_farads=0.0, collector_farads=0.0))
    return model_of(replace(device, farads=0.0)) if isinstance(device, Diode) else None


def front_ends(circuit: Circuit, readings: Iterable[Reading] = ()) -> list[FrontEnd]:
    meter = circuit.meter
    expected = {reading.ref: reading.threshold for reading in readings if reading.threshold > 0}
    fed = {GROUND, *(feed.net for feed in meter.feeds)}
    rails = {*fed, *meter.netlist.rails, *(channel.common for channel in meter.channels)}
    rails -= {channel.input for channel in meter.channels}
    # An oscillator belongs to the display, even one that chops the detector's output. So does a comparator.
    switching = {trigger.net("OUT") for trigger in triggers(meter)}
    elements = [_without_outputs(part) for part in circuit.elements if part.name not in circuit.oscillators]
    elements = [part for part in elements if switching.isdisjoint(part.nets.values())]
    found = [(channel, _reach(elements, [channel.detected], rails)) for channel in meter.channels if channel.detected]
    signal_names = {part.name for _, parts in found for part in parts}
    others = [part for part in elements if part.name not in signal_names]
    others = [part for part in others if not isinstance(part.device, Driver | Led)]

    alike: dict[object, list[tuple[Channel, list[Element]]]] = {}
    for channel, parts in found:
        alike.setdefault(_likeness(channel, parts), []).append((channel, parts))
    ends: list[FrontEnd] = []
    for group in alike.values():
        channel, parts = group[0]
        used = [channel.common, *(net for part in parts for net in part.nets.values() if net in rails)]
        supports = _supports(others, used, fed)
        large = [part for part in parts if isinstance(part.device, Capacitor) and part.device.farads >= HOLDING_FARADS]
        coupling = frozenset(part.name for part in large if _is_only_way_in(part, parts, channel, rails))
        timing = frozenset(part.name for part in large) - coupling
        levels = tuple(sorted(expected.get(ref(meter, step), step.level) for step in channel.steps))
        suffix = f"-{len(ends) + 1}" if len(alike) > 1 else ""
        channels = tuple(channel for channel, _ in group)
        ends.append(FrontEnd(circuit, channels, tuple(parts), tuple(supports), timing, coupling, levels, suffix))
    return ends


def _without_outputs(part: Element) -> Element:
    """A driver is wanted here only where its reference biases the detector."""
    if not isinstance(part.device, Driver):
        return part
    return replace(part, nets={pin: part.nets[pin] for pin in ("V-", "V+", "RLO", "SIG", "RHI", "REFOUT", "REFADJ")})


def _moves(part: Element) -> Iterable[str]:
    """The nets whose voltage it has a say in. An input only listens."""
    if isinstance(part.device, OpAmp | Comparator):
        return [part.nets["OUT"]]
    if isinstance(part.device, Mosfet):
        return [part.nets["D"], part.nets["S"]]
    if isinstance(part.device, Driver):
        return [part.nets["REFOUT"]]
    return part.nets.values()


def _reach(elements: Sequence[Element], starts: Iterable[str], stops: Collection[str]) -> list[Element]:
    """Everything that moves the `starts`, or moves what moves them, without passing through the `stops`."""
    nets = {net for net in starts if net not in stops}
    while True:
        parts = [part for part in elements if not nets.isdisjoint(_moves(part))]
        reached = nets | {net for part in parts for net in part.nets.values() if net not in stops}
        if reached == nets:
            return parts
        nets = reached


def _supports(elements: Sequence[Element], rails: Collection[str], fed: Collection[str]) -> list[Element]:
    """What makes the rails. The other loads on a rail that an op-amp holds have no say in it."""
    buffers = [part for part in elements if part.driven in rails]
    held = {*fed, *(part.nets["OUT"] for part in buffers)}
    starts = [*rails, *(net for part in buffers for net in part.nets.values())]
    reached = _without_loose_ends([*buffers, *_reach(elements, starts, held)], {*fed, *rails})
    bypasses = [part for part in elements if isinstance(part.device, Capacitor) and held >= set(part.nets.values())]
    return reached + [part for part in bypasses if not set(part.nets.values()) <= set(fed)]


def _without_loose_ends(parts: list[Element], anchors: Collection[str]) -> list[Element]:
    """Drops what led only to the parts that were left out."""
    while True:
        nets = [net for part in parts for net in set(part.nets.values())]
        loose = {net for net in nets if nets.count(net) == 1 and net not in anchors}
        kept = [part for part in parts if len(set(part.nets.values())) > 2 or loose.isdisjoint(part.nets.values())]
        if len(kept) == len(parts):
            return kept
        parts = kept


def _is_only_way_in(part: Element, parts: Sequence[Element], channel: Channel, rails: Collection[str]) -> bool:
    rest = _reach([other for other in parts if other is not part], [channel.detected or ""], rails)
    return not any(channel.input in other.nets.values() for other in rest)


def _likeness(channel: Channel, parts: Sequence[Element]) -> object:
    """Equal for two channels with the same values, wired the same way and read at the same levels."""
    numbers = {channel.input: 0, channel.detected: 1}
    wiring = tuple(
        (repr(part.model), tuple(numbers.setdefault(net, len(numbers)) for net in part.nets.values())) for part in parts
    )
    return wiring, tuple(step.level for step in channel.steps)
