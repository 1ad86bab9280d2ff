"""A channel of comparators, as options see it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from dotbar_kicad.blocks.ports import ChannelPorts, Dimmer
from dotbar_kicad.frozen import frozen
from dotbar_kicad.plugs.drivers.comparators.bar_select import bar_from
from dotbar_kicad.plugs.drivers.comparators.dimmer import dimmer


@frozen
class ComparatorPorts(ChannelPorts):
    outputs: Sequence[str]  # each is low from its LED's level up
    rail: str  # of the LEDs
    source: str  # of that rail, where a brightness control makes it

    def divert(self, signal: str, net: str) -> None:
        units, own = self.block.draft.comparators, self.block.name("step")
        for index, unit in enumerate(units):
            if unit.role.startswith(own) and signal in unit.nets:
                plus, minus, out = (net if each == signal else each for each in unit.nets)
                units[index] = replace(unit, nets=(plus, minus, out))
                canvas = unit.canvas
                canvas.guides[:] = [replace(each, net=net) if each.net == signal else each for each in canvas.guides]

    def bar_from(self, step: int) -> None:
        self.block.label(self.outputs[step], "alarm")  # the LED's own comparator does it, so the two cannot disagree
        bar_from(self, self.outputs[step], self.rail)

    def dot_while_high(self, net: str) -> None:
        bar_from(self, net, self.rail)

    def dimmer(self, channels: Sequence[Self]) -> Dimmer:
        return dimmer(self.block, self.source)
