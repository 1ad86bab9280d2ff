"""What lights one LED: a resistor sets its current, on its way from a feed to a sink.

The sink is on from the LED's own level up. For a bar the feed is the rail. For a dot, the next comparator's
output takes the feed away.
"""

import math
from dataclasses import replace
from enum import Enum, auto

from dotbar_kicad.blocks.comparator import BASE_VOLTS, FORCED_GAIN
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.design.plan import Brief, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.comparators import LM393
from dotbar_kicad.parts.devices import THERMAL_VOLTAGE, Led, Transistor
from dotbar_kicad.parts.semiconductors import forward_volts
from dotbar_kicad.plugs.drivers.comparators.ladder import Swing
from dotbar_kicad.units import quantity

AMPLE_BALLAST, LEAST_BALLAST = 2.4, 0.5  # volts across the resistor; under the first, an LED's own spread tells
BALLAST_WITHIN = 0.04
MOST_WASTED = 0.05  # amps in the resistors under a chained dot, unless nothing else will work
PULL_UP_SHARE = 0.1  # of the LED's current, in a follower's pull-up: its base current then drops little
HOLD_OFF = 100e3  # on a PNP's base, against the comparator's leakage
NPN_SATURATED = 0.08
_FLOOR = 0.35  # volts: a diode with this across it, or an LED with this less than its own, passes only microamps
_ROUNDED = 1.05  # of a current, with its resistor's rounding and tolerance


class Sink(Enum):
    DIRECT = auto()  # the comparator's own open collector
    PNP = auto()  # a follower, which draws nothing while it is off
    NPN = auto()  # it saturates, and so suits a low rail


class Feed(Enum):
    RAIL = auto()
    CHAINED = auto()  # a diode to the next sink shorts it; every resistor under the dot then draws current
    FOLLOWER = auto()  # an NPN on the next output
    SWITCHED = auto()  # the same, which a diode can hold on for a bar


@frozen
class Cell:
    sink: Sink
    feed: Feed
    led: Led
    amps: float
    pull_up: float  # on its output; zero for none
    follower_ohms: float  # behind the base of its feed
    shunted: bool  # its sink is across the LED, which is lit until the level is reached
    chain_ohms: float  # the resistor of a chained LED below, whose current its sink takes too; else infinite

    @property
    def followed(self) -> bool:
        return self.feed in (Feed.FOLLOWER, Feed.SWITCHED)

    def low_volts(self, rail: float) -> float:
        """On the net that is pulled down: the comparator's output, or an NPN's collector."""
        if self.sink is Sink.NPN:
            return NPN_SATURATED
        pulled = rail / self.pull_up if self.pull_up else 0.0
        return LM393.saturation_ohms * (pulled + self.sunk(rail) * (self.sink is Sink.DIRECT))

    def sunk(self, rail: float) -> float:
        """While its LED is lit, on the rail that its resistor is for."""
        return self.amps + (rail - BASE_VOLTS) / self.chain_ohms

    def ballast_volts(self, rail: float) -> float:
        volts = rail - forward_volts(self.led.diode, self.amps)
        if self.shunted:
            return volts
        transistor = _transistor()
        junction = THERMAL_VOLTAGE * math.log(self.amps / transistor.saturation)
        volts -= self.low_volts(rail) + junction * (self.sink is Sink.PNP)
        return volts - (junction + self.amps / transistor.beta * self.follower_ohms) * self.followed

    def ohms(self, rail: float) -> float:
        return max(self.ballast_volts(rail), LEAST_BALLAST) / self.amps

    def amps_on(self, rail: float, sized_for: float) -> float:
        """On a lower rail than its resistor is for."""
        ohms, amps = self.ohms(sized_for), self.amps
        for _ in range(20):
            amps = max((amps + replace(self, amps=amps).ballast_volts(rail) / ohms) / 2, amps / 2)
        return amps

    def most_amps(self, rail: Volts) -> float:
        """Through the LED with the least forward voltage, on the highest rail."""
        return _ROUNDED * (self.ballast_volts(rail.high) + 1.5 * self.led.spread) / self.ohms(rail.middle)

    def most_sunk(self, rail: Volts) -> float:
        own = _ROUNDED * rail.high / self.ohms(rail.middle) if self.shunted else self.most_amps(rail)
        chained = _ROUNDED * (rail.high - _FLOOR) / self.chain_ohms
        return own + chained + (rail.high / self.pull_up if self.pull_up else 0.0)

    def swing(self, rail: float) -> Swing:
        """From ground. Until a chained LED below is lit, its diode holds this output higher."""
        low, lit = self.low_volts(rail), forward_volts(self.led.diode, self.amps)
        if self.pull_up:
            return Swing(rail, rail, low, False)
        if self.shunted:
            return Swing(lit, lit, low, False)
        before = rail - lit + _FLOOR - 0.5 * self.followed
        return Swing(rail - _FLOOR if self.chain_ohms < math.inf else before, before, low, True)


def _transistor() -> Transistor:
    device = semiconductors.transistor(True, "tht").device
    assert isinstance(device, Transistor)
    return device


def size_cells(brief: Brief, rail: Volts, key: str) -> tuple[Cell, ...]:
    """One for each LED, all with the simplest sink that will do. `key` is to blame for a rail that is too low."""
    feed = _feed(brief)
    direct, pnp, npn = (_cells(brief, rail, sink, feed) for sink in Sink)

    def room(cells: tuple[Cell, ...]) -> float:
        return min(cell.ballast_volts(rail.low) for cell in cells)

    if room(direct) >= LEAST_BALLAST and max(cell.most_sunk(rail) for cell in direct) <= LM393.max_amps:
        cells = direct
    else:
        cells = pnp if room(pnp) >= AMPLE_BALLAST and feed is not Feed.CHAINED else npn
    if room(cells) < LEAST_BALLAST:
        led = min(cells, key=lambda cell: cell.ballast_volts(rail.low)).led
        raise Infeasible(
            key,
            f"the LEDs get {rail.low:.3g} V, and a {led.color} one needs {rail.low + LEAST_BALLAST - room(cells):.2f} V"
            " with its resistor and its switches",
        )
    wasted = sum(cell.sunk(rail.middle) - cell.amps for cell in cells)
    if feed is Feed.CHAINED and wasted > MOST_WASTED and room(_cells(brief, rail, Sink.NPN, Feed.FOLLOWER)) >= 1.5:
        raise Infeasible("circuit", f"a chained dot would waste {quantity(wasted, 'A', 2)} at full scale")
    return cells


def _feed(brief: Brief) -> Feed:
    if brief.scale.mode == "switch" or brief.needs.mode_input:
        return Feed.SWITCHED
    if brief.scale.mode == "bar":
        return Feed.RAIL
    return Feed.CHAINED if brief.candidate.dot == "chained" else Feed.FOLLOWER


def _cells(brief: Brief, rail: Volts, sink: Sink, feed: Feed) -> tuple[Cell, ...]:
    recipe, marks, amps = brief.recipe, brief.scale.marks, brief.recipe.led_current
    followed = feed in (Feed.FOLLOWER, Feed.SWITCHED)
    ideal = min(rail.middle / amps / PULL_UP_SHARE, HOLD_OFF)
    pull_up = Stock(recipe.resistors).free(0.65 * ideal, 1.45 * ideal, ideal) if followed else HOLD_OFF
    cells: list[Cell] = []
    for index, mark in enumerate(marks):
        cell = Cell(
            sink=sink,
            feed=feed if index < len(marks) - 1 else Feed.RAIL,
            led=semiconductors.led_device(mark.color, recipe.leds.forward_voltage, amps, 0, recipe.emerald),
            amps=amps,
            pull_up=pull_up * (sink is Sink.PNP or (followed and index > 0)),
            follower_ohms=pull_up * (2 if feed is Feed.SWITCHED else 1),
            shunted=mark.inverted,
            chain_ohms=cells[-1].ohms(rail.middle) if cells and feed is Feed.CHAINED else math.inf,
        )
        cells.append(cell)
    return tuple(cells)


def size_ballast(stock: Stock, cell: Cell, rail: float) -> float:
    """E12 alone is too coarse for an even row."""
    stock = replace(stock, series="E24") if stock.series == "E12" else stock
    return stock.near(cell.ohms(rail), BALLAST_WITHIN)


def size_base_feed(stock: Stock, supply: Volts, amps: float) -> float:
    """What turns an NPN on, once its comparator lets go."""
    most = (supply.low - BASE_VOLTS) * 1.5 * FORCED_GAIN / amps
    return stock.free(0.6 * most, most, most)
