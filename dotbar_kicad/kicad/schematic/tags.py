"""Labels, power symbols and flags: what is hung on a net, and the room that each takes."""

from collections.abc import Iterator
from typing import ClassVar

from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.design.sketch import Point
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.kicad.schematic.drawing import TEXT, Caption, Label, Power
from dotbar_kicad.kicad.schematic.geometry import DOWN, LEFT, RIGHT, UP, Direction
from dotbar_kicad.kicad.symbols import NEGATIVE_RAILS, POWER_FLAG
from dotbar_kicad.kicad.text import width

_FLAG_ANGLES = {UP: 0, LEFT: 90, DOWN: 180, RIGHT: 270}
_CLEAR_OF_WIRE = 0.3  # a tag's box starts this far out, so that it may stand on a wire
_LAST_RESORT = 16.0
_LABEL_OUTLINE = 1.0  # adds this to the length of the text


@frozen
class RailTag:
    net: str
    on_stub: ClassVar[bool] = False  # whether it needs a wire of its own, in line with it

    def directions(self) -> dict[Direction, float]:
        """The ways that it may point, each with its price."""
        return {DOWN if self.net in (GROUND, *NEGATIVE_RAILS) else UP: 0}

    def boxes(self, at: Point, direction: Direction) -> Iterator[Box]:
        yield _beyond(at, direction, 1.05, 0.55 if self.net == GROUND else 0.3)
        if caption := self.mark(at, direction).caption:
            yield caption.box._replace(left=caption.box.left - 0.2, right=caption.box.right + 0.2)

    def mark(self, at: Point, direction: Direction) -> Power:
        caption = Caption(self.net, (at[0], at[1] + 1.5 * direction[1]))
        return Power(self.net, at, caption=None if self.net == GROUND else caption)


@frozen
class FlagTag:
    on_stub: ClassVar[bool] = True

    def directions(self) -> dict[Direction, float]:
        return {UP: 0, RIGHT: 1, DOWN: 2, LEFT: 2}

    def boxes(self, at: Point, direction: Direction) -> Iterator[Box]:
        yield _beyond(at, direction, 1, 0.45)

    def mark(self, at: Point, direction: Direction) -> Power:
        return Power(POWER_FLAG, at, _FLAG_ANGLES[direction])


@frozen
class LabelTag:
    net: str
    leaves: bool
    upright: bool = False  # in a row of pins too close for level labels
    on_stub: ClassVar[bool] = True

    def directions(self) -> dict[Direction, float]:
        if self.upright:
            return {UP: 0}
        return ({RIGHT: 0, LEFT: 4} if self.leaves else {LEFT: 0, RIGHT: 4}) | {UP: _LAST_RESORT, DOWN: _LAST_RESORT}

    def boxes(self, at: Point, direction: Direction) -> Iterator[Box]:
        yield _beyond(at, direction, width(self.net, TEXT) + _LABEL_OUTLINE, 0.85)

    def mark(self, at: Point, direction: Direction) -> Label:
        return Label(self.net, at, direction, "output" if self.leaves else "input")


Tag = RailTag | FlagTag | LabelTag


def _beyond(at: Point, direction: Direction, length: float, half_width: float) -> Box:
    (x, y), (dx, dy) = at, direction
    near = x + _CLEAR_OF_WIRE * dx - half_width * dy, y + _CLEAR_OF_WIRE * dy - half_width * dx
    return Box.around([near, (x + length * dx + half_width * dy, y + length * dy + half_width * dx)])
