"""A channel as far as it has been built, for options to attach to."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from dotbar_kicad.blocks import layout
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.signal import Signal, SummingNode
from dotbar_kicad.design.levels import TripPoint
from dotbar_kicad.design.meter import Channel
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen


@frozen
class Row:
    outputs: dict[int, str]  # nets, by the driver's output
    leds: dict[int, str]  # roles, by the mark's index
    anodes: str  # empty where the outputs do not sink straight from LEDs on a rail
    rail_y: int | None  # None where the rail is drawn on another panel
    rail_end: int = 40  # the x at which the rail's wire ends
    bypassed: bool = True  # its rail needs a capacitor at the driver


@frozen
class Threshold:
    """Where an LED changes. Volts are from the signal common."""

    signal: Signal
    volts: float
    gap: float  # to the threshold beside it


@frozen
class Dimmer:
    control: str  # its role
    dimmest: float  # amps through the last LED, with it turned down


@frozen
class ChannelPorts(ABC):
    """Each kind of driver has its own, for what it does in its own way."""

    channel: Channel
    block: Block
    signals: Sequence[Signal]  # at each driver
    windows: Sequence[Volts]
    foot: str  # of the lowest ladder
    top: str  # the net that taps hang from
    top_volts: float
    top_summing: SummingNode | None  # where a current moves every threshold in proportion

    @property
    def options_sheet(self) -> str:
        return layout.options_sheet(self.block.plan, self.block.channel)

    def led(self, step: int) -> str:
        return self.channel.steps[step].led

    @property
    def lit_amps(self) -> float:
        return (self.block.draft.lit or (self.block.plan.drive.amps,))[0]

    def threshold_volts(self, step: int) -> float:
        mark = self.block.plan.scale.marks[step]
        return self._tap(mark.stage, mark.output)

    def threshold(self, step: int) -> Threshold:
        """For a comparator to trip at, on a tap from the top."""
        plan, mark = self.block.plan, self.block.plan.scale.marks[step]
        apart = self.windows[mark.stage].high < self.top_volts / 2 or not plan.ladders.trim
        if plan.ladders.kind == "own" and mark.stage < len(self.windows) - 1 and apart:
            raise Infeasible("cascade", "a comparator cannot follow a lower driver's own reference", "circuit")
        upper = min(max(mark.output, 2), len(plan.scale.stages[mark.stage].taps))
        gap = self._tap(mark.stage, upper) - self._tap(mark.stage, upper - 1)
        return Threshold(self.signals[mark.stage], self.threshold_volts(step), gap)

    def threshold_at(self, point: TripPoint) -> Threshold:
        """The same for a level that may lie between two LEDs."""
        own, scale = self.threshold(point.step), self.block.plan.scale
        mark = scale.marks[point.step]
        if scale.in_decibels:
            return replace(own, volts=own.volts * point.level / mark.level)
        per_level = (self.windows[-1].high - self.windows[0].low) / (scale.end - scale.start)
        return replace(own, volts=own.volts + (point.level - mark.level) * per_level)

    def _tap(self, stage: int, output: int) -> float:
        window, taps = self.windows[stage], (0.0, *self.block.plan.scale.stages[stage].taps)
        return window.low + (window.high - window.low) * taps[output]

    @abstractmethod
    def divert(self, signal: str, net: str) -> None:
        """Has the drivers that read one net read another instead."""

    @abstractmethod
    def bar_from(self, step: int) -> None:
        """Turns the dot into a bar from that LED up."""

    @abstractmethod
    def dot_while_high(self, net: str) -> None:
        """Turns the bar into a dot while an open collector lets that net rise."""

    @abstractmethod
    def dimmer(self, channels: Sequence[Self]) -> Dimmer:
        """Adds one brightness control for this channel and the rest."""
