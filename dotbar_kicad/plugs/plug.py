"""The four kinds of plug. Each states, in its own module, its keys, needs, conflicts, circuit and trials."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, ClassVar

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.ports import ChannelPorts, Row
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.design.candidate import Candidate
from dotbar_kicad.design.meter import Channel
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.design.plan import Brief, Drive, LedRail, Plan, Scale, SourceVolts
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.design.world import HUM_HERTZ
from dotbar_kicad.frozen import frozen
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe.kinds import PlugKey
from dotbar_kicad.recipe.model import Recipe


class Plug:
    keys: ClassVar[tuple[PlugKey[Any], ...]] = ()
    traits: ClassVar[tuple[Trait, ...]] = ()
    conflicts: ClassVar[tuple[Conflict, ...]] = ()

    def chosen(self, recipe: Recipe) -> bool:
        return any(key.of(recipe) != key.default for key in self.keys)

    def named(self, recipe: Recipe) -> Named:
        return Named(self.keys[0].name, self.keys[0].name)

    def check_keys(self, recipe: Recipe) -> None:
        """Called on every plug, chosen or not. Raises Infeasible if its keys make no sense."""

    def cures(self, recipe: Recipe) -> Iterator[tuple[str, object]]:
        """Other values of its first key for a refusal to try, as typed and as read. Leaving it out is always tried."""
        return iter(())

    def decibels(self, recipe: Recipe, levels: Sequence[float]) -> Sequence[float]:
        """The levels of a dB scale, with any that it adds."""
        return levels

    def specify(self, recipe: Recipe, spec: Spec) -> Spec:
        """The Spec, with whatever it changes of the promise."""
        return spec

    def needs(self, recipe: Recipe) -> Needs:
        return Needs()


class InputPlug(Plug, ABC):
    def return_net(self, suffix: str) -> str:
        return GROUND

    @abstractmethod
    def source(self, brief: Brief) -> SourceVolts: ...

    def linearised(self, recipe: Recipe, spec: Spec) -> Spec:
        """The Spec in whatever its source follows in a straight line, for the drivers to be planned on."""
        return spec

    def fitted(self, plan: Plan) -> Plan:
        """With another source, if its stage can give the ladders just what they want."""
        return plan

    def stage(self, signal: Signal, return_net: str) -> Signal:
        """What stands between the connector and a voltage."""
        return signal

    def described(self, channel: Channel, staged: Signal) -> Channel:
        """With what the checks must know of its stage."""
        return replace(channel, hertz=HUM_HERTZ) if staged.block.plan.scale.stimulus.winding else channel


class SharedInput(InputPlug):
    """One connector for all the channels."""

    @abstractmethod
    def bus(self, signal: Signal) -> Signal:
        """What they share of its stage."""


class DisplayPlug(Plug, ABC):
    name: ClassVar[str]  # its word for `display`
    element: ClassVar[str] = "LED"

    def chosen(self, recipe: Recipe) -> bool:
        return recipe.display == self.name

    def named(self, recipe: Recipe) -> Named:
        return Named("display", f"display: {self.name}")

    def rail(self, brief: Brief, drive: Drive) -> LedRail | None:
        """None leaves it to the driver, as for LEDs in parallel."""
        return None

    @abstractmethod
    def row(self, driver: Block, stage: int, rail: str) -> Row:
        """The elements of one driver."""

    def on_signal(self, signal: Signal) -> Signal:
        return signal

    def attach(self, channel: ChannelPorts) -> None:
        """Whatever it adds to a finished channel."""


class OptionPlug(Plug):
    def on_input(self, signal: Signal) -> Signal:
        """Before a detector. The signal's `gain_error` then holds any gain that it gives."""
        return signal

    def on_signal(self, signal: Signal, top: str, rails: Sequence[str]) -> tuple[Signal, Sequence[str]]:
        """Just before the drivers: the signal and each driver's LED rail, with whatever it puts in their way."""
        return signal, rails

    def row(self, driver: Block, stage: int, rail: str) -> Row | None:
        """A row of LEDs in place of the display's."""
        return None

    def attach(self, channel: ChannelPorts) -> None:
        """Its circuit and its trials, on a finished channel."""

    def attach_to_all(self, channels: Sequence[ChannelPorts]) -> None:
        """What the channels share."""


class DriverPlug(Plug, ABC):
    @abstractmethod
    def allocate(self, recipe: Recipe, spec: Spec, needs: Needs) -> Scale | None:
        """None if it does not have the scale's steps."""

    @abstractmethod
    def circuits(self, recipe: Recipe, scale: Scale) -> Iterator[Candidate]:
        """The ways to build it. The last is the most capable, whose obstacle a refusal gives."""

    @abstractmethod
    def traits_of(self, recipe: Recipe, candidate: Candidate, scale: Scale) -> Mapping[Trait, Named]: ...

    @abstractmethod
    def plan(self, brief: Brief, source: SourceVolts, display: DisplayPlug) -> Plan: ...

    @abstractmethod
    def wire(
        self, block: Block, channel: Channel, signal: Signal, rails: Sequence[str], plugs: "Plugs"
    ) -> ChannelPorts:
        """From a channel's signal to its display. The channel has no steps yet."""


@frozen
class Plugs:
    """Those that a recipe has, besides its driver."""

    input: InputPlug
    display: DisplayPlug
    options: tuple[OptionPlug, ...]

    def __iter__(self) -> Iterator[Plug]:
        return iter((self.input, self.display, *self.options))

    def needs(self, recipe: Recipe) -> Needs:
        return reduce(Needs.__add__, (plug.needs(recipe) for plug in self))
