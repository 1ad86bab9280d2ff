"""A channel of LM391x drivers, as options see it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.ports import ChannelPorts, Dimmer
from dotbar_kicad.frozen import frozen
from dotbar_kicad.plugs.drivers.lm391x.dimmer import dimmer
from dotbar_kicad.plugs.drivers.lm391x.dot_to_bar import dot_to_bar, dot_while_high
from dotbar_kicad.plugs.drivers.lm391x.reference_pins import ReferencePins


@frozen
class Lm391xPorts(ChannelPorts):
    drivers: Sequence[Block]
    references: Sequence[ReferencePins]

    def divert(self, signal: str, net: str) -> None:
        components = self.block.draft.components
        for driver in self.drivers:
            if (chip := components[driver.name("ic")]).nets["SIG"] == signal:
                components[chip.role] = replace(chip, nets={**chip.nets, "SIG": net})
                driver.canvas.labelled.append(net)

    def bar_from(self, step: int) -> None:
        (driver,) = self.drivers
        dot_to_bar(self, driver, step)

    def dot_while_high(self, net: str) -> None:
        (driver,) = self.drivers
        dot_while_high(self, driver, net)

    def dimmer(self, channels: Sequence[Self]) -> Dimmer:
        return dimmer(
            self.block, [pair for each in channels for pair in zip(each.drivers, each.references, strict=True)]
        )
