"""The netlist as SPICE elements."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from dotbar_kicad.design.meter import Feed, Meter, Step
from dotbar_kicad.design.netlist import GROUND, Component, Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Capacitor, Comparator, Device, Driver, OpAmp, Timer
from dotbar_kicad.simulation.engine.parts import units_of
from dotbar_kicad.simulation.feedback import OSCILLATOR_GAIN, reached, triggers
from dotbar_kicad.simulation.one_shot import one_shots
from dotbar_kicad.simulation.results import Reading
from dotbar_kicad.simulation.spice.models import Model, is_simulated, model_names, model_of, number


@frozen
class Element:
    """A component, or one unit of an op-amp or a comparator."""

    name: str
    role: str
    device: Device
    model: Model
    nets: Mapping[str, str]  # by terminal, in the model's order; an open terminal has a net to itself

    @property
    def driven(self) -> str | None:
        """The net that an op-amp, a comparator or a timer drives."""
        return self.nets.get("OUT")

    def named(self, model: str) -> "Element":
        """The same, with another model or value."""
        return replace(self, model=replace(self.model, name=model))


class Circuit:
    def __init__(self, meter: Meter, readings: Iterable[Reading] = ()) -> None:
        self.meter = meter
        self._deciders = {reading.ref: reading.decider for reading in readings}
        self.elements = tuple(_elements(meter.netlist))
        self._nodes = _node_names(
            [net for component in meter.netlist.components for net in component.nets.values()]
            + [net for element in self.elements for net in element.nets.values()]
        )

    def node(self, net: str) -> str:
        return self._nodes[net]

    def volts(self, net: str, reference: str = GROUND) -> str:
        """For the control language, where node 0 is not a vector."""
        high, low = ("0" if each == GROUND else f"v({self.node(each)})" for each in (net, reference))
        return high if reference == GROUND else f"{high} - {low}"

    def name(self, role: str) -> str:
        return next(element.name for element in self.elements if element.role == role)

    def line(self, element: Element, node: Callable[[str], str] | None = None, /, **changes: float) -> str:
        """`changes` replace such parameters as the element has."""
        model = element.model
        values = [f"{name}={number(changes.get(name, value))}" for name, value in model.parameters.items()]
        return " ".join([element.name, *map(node or self.node, element.nets.values()), model.name, *values])

    def metered(self, element: Element) -> list[str]:
        """With an ammeter, V + its name, at its first terminal. A diode's own figure lags an iteration behind."""
        name, first, rest = self.line(element).split(" ", 2)
        return [f"V{name} {first} {name}_meter 0", f"{name} {name}_meter {rest}"]

    @cached_property
    def oscillators(self) -> frozenset[str]:
        """The names of the timers and op-amps that oscillate, and of their timing capacitors."""
        found = [trigger for trigger in triggers(self.meter) if trigger.oscillates]
        outputs, timed = ({trigger.net(terminal) for trigger in found} for terminal in ("OUT", "-"))
        started = {shot.part.role for shot in one_shots(self.meter.netlist)}
        for timer in (part for part in self.elements if isinstance(part.device, Timer) and part.role not in started):
            outputs.add(timer.nets["OUT"])
            timed.add(timer.nets["TRIG"])
        capacitors = (part for part in self.elements if isinstance(part.device, Capacitor))
        timers = [part.name for part in capacitors if not timed.isdisjoint(part.nets.values())]
        return frozenset([*timers, *(part.name for part in self.elements if part.driven in outputs)])

    def at_rest(self, element: Element) -> dict[str, float]:
        """The changes that give an oscillator one DC solution: a timer stops, and an op-amp cannot regenerate."""
        return {"gain": OSCILLATOR_GAIN, "ropen": 1.0, "runs": 0} if element.name in self.oscillators else {}

    def overdrive(self, step: Step) -> str | None:
        """How far its comparator is past switching, if anything switches it."""
        if (decider := self._deciders.get(self.meter.netlist.by_role[step.led].ref)) is None:
            return None
        role, unit = decider
        chip = [element for element in self.elements if element.role == role]
        if isinstance(chip[0].device, Driver):
            return f"v({chip[0].name.lower()}.xcore.x{unit}.over)"
        return f"v({chip[unit - 1].name.lower()}.{'seen' if isinstance(chip[0].device, OpAmp) else 'over'})"

    def without_detectors(self) -> list[Element]:
        """Less all that `in_place_of_detectors` stands for. With no signal, a rectifier's loop would be open."""
        meter, detected = self.meter, self._detected()
        pins = (net for part, _ in meter.netlist.of_kind(Driver) for net in part.nets.values())
        ends = {GROUND, *detected, *meter.netlist.rails, *pins}
        joined = [set(part.nets.values()) - ends for part in self.elements]
        inputs = (channel.input for channel in meter.channels if channel.detected in detected)
        inside = reached(inputs, lambda net: set().union(*(nets for nets in joined if net in nets)))
        return [part for part, nets in zip(self.elements, joined, strict=True) if inside.isdisjoint(nets)]

    def in_place_of_detectors(self, volts: str) -> list[str]:
        """The sources stand on ground, so that they do not load the signal common."""
        nodes = ((self.node(net), self.node(common)) for net, common in self._detected().items())
        return [f"B{node} {node} 0 V = {volts} + V({common})" for node, common in nodes]

    def _detected(self) -> dict[str, str]:
        channels = self.meter.channels if self.meter.spec.stimulus.kind == "sine" else ()
        return {channel.detected: channel.common for channel in channels if channel.detected}

    def supplies(self) -> list[str]:
        return [supply(feed, self.node(feed.net)) for feed in self.meter.feeds]


def supply(feed: Feed, node: str) -> str:
    volts = number((feed.low + feed.high) / 2)
    if not feed.ohms:
        return f"V{node} {node} 0 {volts}"
    return f"V{node} {node}_source 0 {volts}\nR{node}_source {node}_source {node} {number(feed.ohms)}"


def _elements(netlist: Netlist) -> Iterable[Element]:
    names = model_names(netlist)
    for component in filter(is_simulated, netlist.components):
        model = model_of(component.device)
        assert model is not None
        model = replace(model, name=names.get(component.role, model.name))
        name = component.ref if component.ref.startswith(model.letter) else model.letter + component.ref
        nets = {terminal: _net(component, terminal) for terminal in model.terminals}
        element = Element(name, component.role, component.device, model, nets)
        if isinstance(component.device, OpAmp | Comparator):
            yield from (_unit(element, unit) for unit in units_of(component.device))
        else:
            yield element


def _net(component: Component, terminal: str) -> str:
    return component.nets.get(terminal, f"{component.ref}/open/{terminal}")


def _unit(package: Element, unit: str) -> Element:
    """Each unit stands on its own, so that a deck can leave one out."""
    terminals = {"+": f"+{unit}", "-": f"-{unit}", "V+": "V+", "V-": "V-", "OUT": f"OUT{unit}"}
    nets = {terminal: package.nets[own] for terminal, own in terminals.items()}
    model = replace(package.model, name=package.model.name.partition("_")[2], terminals=tuple(terminals))
    return replace(package, name=package.name + "ABCD"[int(unit) - 1], model=model, nets=nets)


def _node_names(nets: Iterable[str]) -> dict[str, str]:
    """SPICE ignores case, and its control language reads signs as arithmetic and some words as its own."""
    nodes = {GROUND: "0"}
    taken = {"gnd", "time", "all", "level", "point", "and", "or", "not", "eq", "ne", "gt", "lt", "ge", "le"}
    for net in nets:
        if net not in nodes:
            node = re.sub(r"[^A-Za-z0-9]", "_", net)
            node = node if node[0].isalpha() else f"n{node}"
            while node.lower() in taken:
                node += "_"
            taken.add(node.lower())
            nodes[net] = node
    return nodes
