"""A block's table of where things are drawn, by name. design/sketch.py gives the grid and each symbol's pins."""

from collections.abc import Mapping

from dotbar_kicad.design.sketch import Heading, Mirror, Point
from dotbar_kicad.frozen import frozen

_STEPS: dict[Heading, Point] = {"down": (0, 1), "right": (1, 0), "up": (0, -1), "left": (-1, 0)}


def along(at: Point, heading: Heading, steps: int) -> Point:
    return at[0] + _STEPS[heading][0] * steps, at[1] + _STEPS[heading][1] * steps


@frozen
class At:
    """A symbol's anchor pin, a text's centre, or the origin of another block."""

    x: int
    y: int
    heading: Heading = "down"
    mirror: Mirror = ""

    @property
    def point(self) -> Point:
        return self.x, self.y


class Run:
    """The corners of a path that a net's wire should follow. Unused ends are trimmed."""

    def __init__(self, *corners: Point) -> None:
        self.corners = corners


Places = Mapping[str, At | Run]
