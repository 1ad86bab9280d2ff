"""What is fixed before the outline is known: each channel's display, and the drivers behind it."""

import math
from collections.abc import Sequence
from functools import cached_property

from dotbar_kicad.board.ballasts import with_ballasts
from dotbar_kicad.board.display import Display, draw_display, steps_on_board
from dotbar_kicad.board.fanout import Bank, fan_out
from dotbar_kicad.board.outputs import has_lm391x
from dotbar_kicad.board.poses import padded
from dotbar_kicad.board.rules import GRID, snap, snap_down, snap_up
from dotbar_kicad.board.sites import Site, lettered
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box, Point
from dotbar_kicad.kicad.pcb import BACK, FRONT

_RING_WIDTH = 12.0  # of a circle's LEDs, with their lettering
_LEADED_STRIP, _SMALL_STRIP = 26.0, 12.0  # between comparators' displays: a resistor and a chip
_AISLES_DEEPER = 5  # a strip holds two aisles, and parts that then stand further apart
_NARROW = 26.0


@frozen
class Front:
    displays: tuple[Display, ...]
    banks: tuple[Bank, ...] = ()  # none where the drivers are placed like any other part
    offsets: tuple[Point, ...] = ()  # from the first channel's parts to each channel's; none if they cannot be alike
    sided: bool = False  # parts may be on the back
    in_strips: bool = False  # each channel has one, across the whole board
    aisle: float = 0.0  # kept for tracks round each display, on both sides of the board

    @property
    def edge(self) -> float | None:
        """The y of the board's edge, if the LEDs look over it."""
        return self.displays[0].edge if self.displays else None

    @property
    def drivers(self) -> list[Site]:
        return [site for bank in self.banks for site in bank.drivers]

    @property
    def sites(self) -> list[Site]:
        return [site for display in self.displays for site in display.sites] + self.drivers

    @cached_property
    def lettered(self) -> list[Box]:
        """Its parts and their lettering."""
        labels = (label.box for display in self.displays for label in display.labels)
        return [*(site.box for site in self.sites), *labels]

    @cached_property
    def aisles(self) -> list[Box]:
        return [display.box.grown(self.aisle) for display in self.displays if self.aisle and not display.ring]

    @cached_property
    def boxes(self) -> list[Box]:
        return [*self.lettered, *(bank.fan for bank in self.banks), *self.aisles]

    @cached_property
    def band(self) -> float:
        """The depth, across the whole board, that the display takes from the other parts."""
        if not self.displays or self.in_strips or self.displays[0].ring:
            return 0.0
        box = Box.over((*(display.box for display in self.displays), *(bank.fan for bank in self.banks), *self.aisles))
        curved = (
            self.displays[0].lamps[0].centre[1] != self.displays[0].lamps[len(self.displays[0].lamps) // 2].centre[1]
        )
        return box.height * (0.6 if (self.sided and not self.aisle) or (curved and not self.banks) else 1)

    @cached_property
    def area(self) -> float:
        """That it takes from them besides."""
        rings = (2 * math.pi * display.ring[1] * _RING_WIDTH for display in self.displays if display.ring)
        strips = [Box.over((display.box, bank.fan)) for display, bank in zip(self.displays, self.banks, strict=False)]
        strips = strips or self.aisles or [display.box for display in self.displays]
        drivers = ((site.box.width + 2) * site.box.height for site in self.drivers)
        return sum(rings) + sum(drivers) + sum(box.width * box.height for box in strips) * self.in_strips


def draw_displays(meter: Meter) -> list[Display]:
    """On a narrow board the LEDs' designators give way to the pins of the parts behind them."""
    board = meter.recipe.board
    narrow = (
        board.parts != "front" and ((board.width if board.shape == "column" else board.height) or math.inf) < _NARROW
    )
    shown = (channel for channel in meter.channels if steps_on_board(meter, channel))
    return [with_ballasts(draw_display(meter, channel), meter).without(references=narrow) for channel in shown]


def draw_front(
    meter: Meter, displays: list[Display], room: float, width: float, banked: bool, aisle: float = 0
) -> Front:
    """`width` is the board's, over which channels that share a display are to stand side by side. Unless `banked`, the
    drivers are left to be placed like any other part."""
    shape, count, sided = meter.recipe.board.shape, len(meter.channels), meter.recipe.board.parts != "front"
    tiles = tuple((k * snap_down((width - 2) / count), 0.0) for k in range(count)) * (count > 1)
    if not displays:
        return Front((), (), tiles, sided)
    abreast = shape in ("arc", "circle") or displays[0].edge is not None
    # Comparators have no row of outputs to fan out to, and on the back a driver has its outputs in the wrong order.
    loose = not banked or sided or displays[0].ring or displays[0].edge is not None or not has_lm391x(meter.netlist)
    walled = count > 1 if aisle else count > 2 and not has_lm391x(meter.netlist)
    if loose and walled and not abreast:  # too many tracks to pass between nearer LEDs
        depth = _LEADED_STRIP if meter.recipe.passives == "tht" else _SMALL_STRIP
        strips = _stacked(displays, depth + _AISLES_DEEPER * aisle)
        return Front(strips, (), _offsets(strips), sided, in_strips=True, aisle=aisle)
    if loose:
        shown = _side_by_side(displays) if abreast else _stacked(displays)
        return Front(shown, (), _offsets(shown) if abreast else tiles, sided, aisle=aisle)
    if abreast or count == 1:
        shown = _side_by_side(displays)
        return Front(shown, (fan_out(meter.netlist, shown, [FRONT] * count, room),), _offsets(shown))
    return _pair(meter.netlist, displays, room, width) if count == 2 else _strips(meter.netlist, displays, room)


def _offsets(displays: Sequence[Display]) -> tuple[Point, ...]:
    x, y = displays[0].lamps[0].centre
    return tuple(
        (snap(each.lamps[0].centre[0] - x), snap(each.lamps[0].centre[1] - y))
        for each in displays[: len(displays) * bool(displays[1:])]
    )


def _side_by_side(displays: list[Display]) -> tuple[Display, ...]:
    apart = snap_up(max(display.box.width for display in displays) + 4) * (-1 if displays[0].runs_left else 1)
    return tuple(display.turned(0, (k * apart, 0)) for k, display in enumerate(displays))


def _stacked(displays: list[Display], gap: float = 2.0) -> tuple[Display, ...]:
    apart = snap_up(max(display.box.height for display in displays) + gap)
    return tuple(display.turned(0, (0, k * apart)) for k, display in enumerate(displays))


def _pair(netlist: Netlist, displays: list[Display], room: float, width: float) -> Front:
    """A stereo pair shares its scale and its row of drivers, which is spread over the board's width."""
    far, near = displays
    apart = snap_up(far.lamps[0].site.courtyard.height + 2.2)
    pair = far.without(references=True), near.without(figures=True).turned(0, (0, apart))
    bank = fan_out(netlist, pair, (BACK, FRONT), room, width - 2)
    xs = {site.key: site.at[0] for site in bank.drivers}
    first, second = (xs[display.lamps[0].output.driver] for display in pair)
    return Front(pair, (bank,), ((0, 0), (snap(second - first), 0)))


def _strips(netlist: Netlist, displays: list[Display], room: float) -> Front:
    """Evenly spaced, each just deep enough for its drivers and their bypass capacitors."""
    displays = [display.without(references=True) for display in displays]  # longer ones would make strips unlike
    drivers = fan_out(netlist, displays[:1], [FRONT], room).drivers
    roles = {site.key for site in drivers}
    bypasses = [part for part in netlist.components if part.mounting.near and part.mounting.near[0] in roles]
    gap = max((padded(lettered(part, 0), room).height for part in bypasses), default=0) + 2 * GRID
    depth = snap_up(padded(drivers[0], room).bottom + gap - min(display.box.top for display in displays))
    displays = [display.turned(0, (0, k * depth)) for k, display in enumerate(displays)]
    banks = tuple(fan_out(netlist, [display], [FRONT], room) for display in displays)
    return Front(tuple(displays), banks, _offsets(displays), in_strips=True)
