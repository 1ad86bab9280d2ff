"""What is connected to what, as read back from the SKiDL circuit."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from functools import cached_property
from typing import TypeVar
from uuid import UUID, uuid5

from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Device
from dotbar_kicad.parts.part import Part
from dotbar_kicad.parts.pinouts import Pin

GROUND = "GND"
LIBRARY = "dotbar"  # the nickname of our symbol and footprint libraries
_NAMESPACE = UUID("6f1d3c52-7b0e-4a39-9c14-d07ba2391400")
D = TypeVar("D")


def identifier(role: str) -> str:
    """Derived from a role alone, so that a board stays linked to its schematic when values change."""
    return str(uuid5(_NAMESPACE, role))


def sheet_identifier(sheet: str) -> str:
    return identifier(f"sheet:{sheet}")


def is_named(net: str) -> bool:
    """A net such as `IN` or `VLED` shows its name on the schematic. One such as `driver1/adj` is only a wire."""
    return "/" not in net


@frozen
class Mounting:
    """What the board's layout needs to know that the connections do not say."""

    near: tuple[str, str] | None = None  # the role and terminal that it must sit at, as a bypass capacitor does
    heavy: bool = False  # its ground carries LED or supply current; other grounds are signal returns
    watts: float = 0.0  # a hot part stays away from the references
    legend: tuple[str, ...] = ()  # silkscreen: each pin of a connector, a switch's throws, or what it sets
    live: float = 0.0  # dangerous volts that its nets, but for ground, may stand at


HEAVY = Mounting(heavy=True)


@frozen
class Component:
    role: str  # such as `ch1/driver2/load`; unique, and the same from one run to the next
    ref: str
    part: Part
    nets: Mapping[str, str]  # by terminal; an open terminal is absent
    sheet: str = ""  # of the schematic; empty for the root sheet
    mounting: Mounting = field(default_factory=Mounting)
    fields: Mapping[str, str] = field(default_factory=dict)  # further symbol fields, such as Setting
    unused: frozenset[str] = frozenset()  # terminals that are open on purpose; any other open one is a fault

    @property
    def device(self) -> Device:
        return self.part.device

    def may_be_open(self, pin: Pin) -> bool:
        return pin.function == "no_connect" or pin.terminal in self.unused

    @property
    def path(self) -> str:
        """What links a footprint to its symbol."""
        sheet = f"/{sheet_identifier(self.sheet)}" if self.sheet else ""
        return f"{sheet}/{identifier(self.role)}"


@frozen
class Netlist:
    components: tuple[Component, ...]
    rails: Mapping[str, float]  # the supply nets, ground among them, with the most amps that each carries

    @cached_property
    def by_role(self) -> Mapping[str, Component]:
        return {component.role: component for component in self.components}

    @cached_property
    def on_net(self) -> Mapping[str, list[Component]]:
        found: dict[str, list[Component]] = {}
        for component in self.components:
            for net in dict.fromkeys(component.nets.values()):
                found.setdefault(net, []).append(component)
        return found

    @cached_property
    def live(self) -> Mapping[str, float]:
        """The nets that may stand at a dangerous voltage, with the most that each may."""
        parts = sorted((each for each in self.components if each.mounting.live), key=lambda each: each.mounting.live)
        return {net: each.mounting.live for each in parts for net in each.nets.values() if net != GROUND}

    def of_kind(self, kind: type[D]) -> Iterator[tuple[Component, D]]:
        for component in self.components:
            if isinstance(component.device, kind):
                yield component, component.device
