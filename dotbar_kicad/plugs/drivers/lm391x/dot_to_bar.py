"""A comparator that turns a driver's dot into a bar, by its pin 9."""

from dataclasses import replace

from dotbar_kicad.blocks.comparator import BASE_VOLTS, FORCED_GAIN, SATURATED, Trip, tap_request
from dotbar_kicad.blocks.comparator_input import clamped, goes_negative, is_passive
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.mixer import with_resistance
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.blocks.taps import tap_strings
from dotbar_kicad.design.levels import TripPoint
from dotbar_kicad.design.meter import Measurement
from dotbar_kicad.design.netlist import GROUND, HEAVY
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors

MODE_OHMS, MODE_DROP = 120.0, 0.3
_LEAST_PULL_UP = 4.7e3  # which a comparator can sink on any supply

_PLACES: Places = {
    "signal": At(-12, -12),
    "taps": At(-9, -7),
    "comparator": At(10, 0),
    "hysteresis": At(6, 5, "right"),
    "tap": Run((-2, 1), (2, 1), (2, 5), (6, 5)),
    "pull_up": At(13, -5),
    "base": At(16, 0, "right"),
    "npn": At(22, 0),
    "pull": At(25, -7),
}
_GATED: Places = {"mosfet": At(0, 0), "pull": At(3, -7)}
_AT_DRIVER: Places = {"mode": At(43, -1)}


@frozen
class DotSwitch:
    """An NPN that draws a current from the mode pin until the comparator takes its base current away."""

    pull: float
    pull_up: float
    base: float

    def output_volts(self, supply: float) -> float:
        return BASE_VOLTS + (supply - BASE_VOLTS) * self.base / (self.base + self.pull_up)


def size_switch(stock: Stock, supply: Volts) -> DotSwitch:
    amps = MODE_DROP / MODE_OHMS
    pull = stock.near((supply.low - MODE_DROP - SATURATED) / amps, 0.1)
    feed = (supply.low - BASE_VOLTS) * FORCED_GAIN / amps
    pull_up = stock.free(_LEAST_PULL_UP, max(feed / 5, _LEAST_PULL_UP))
    return DotSwitch(pull, pull_up, stock.free(0.65 * (feed - pull_up), feed - pull_up, feed))


def dot_to_bar(channel: ChannelPorts, driver: Block, step: int) -> None:
    block = channel.block.panel("Dot to bar alarm", 9, channel.options_sheet).begin("alarm", _PLACES)
    plan, supply = block.plan, block.plan.power.chips
    sized, point = size_switch(block.stock, supply), TripPoint.at_led(plan.scale, step)
    signal = replace(channel.threshold(step).signal, block=block.at("signal"))
    passive = is_passive(signal)
    if signal.exposed or (goes_negative(plan, passive) and not passive):
        signal = with_resistance(signal)
    signal = clamped(signal, passive)
    (tap,) = tap_strings(block.at("taps"), channel, [tap_request(channel, point, sized.output_volts(supply.middle))])
    below, base, pulled, mode = block.name("below"), block.name("base"), block.name("pulled"), _mode_pin(driver)
    trip = Trip(block, point, signal.net, tap)
    trip.compare(block, below, inverting=True, falling=below)
    block.fixed("pull_up", sized.pull_up, block.positive, below, supply.high**2 / sized.pull_up)
    block.fixed("base", sized.base, below, base)
    block.part("npn", semiconductors.transistor(True, block.style), {"B": base, "C": pulled, "E": GROUND}, HEAVY)
    block.fixed("pull", sized.pull, mode, pulled, supply.high**2 / sized.pull)
    block.draft.other_amps += supply.high / sized.pull
    _explain(block)
    between = (block.positive, mode)
    dot = Measurement("pin 9's drop", 0.2, 2, between=between)
    trip.prove("alarm", dot, replace(dot, low=0, high=0.02))


def dot_while_high(channel: ChannelPorts, driver: Block, gate: str) -> None:
    block = channel.block.panel("Dot or bar", 9, channel.options_sheet).begin("mode", _GATED)
    ohms, pulled = size_switch(block.stock, block.plan.power.chips).pull, block.name("pulled")
    block.part("mosfet", semiconductors.mosfet(block.style), {"G": gate, "D": pulled, "S": GROUND}, HEAVY)
    block.fixed("pull", ohms, _mode_pin(driver), pulled, block.plan.power.chips.high**2 / ohms)
    block.draft.other_amps += block.plan.power.chips.high / ohms
    _explain(block)


def _mode_pin(driver: Block) -> str:
    """A low resistor holds pin 9 at V+, until a current through that selects dot mode."""
    block = driver.begin("alarm", _AT_DRIVER)
    block.fixed("mode", MODE_OHMS, block.positive, driver.name("mode"))
    _explain(block)
    return driver.name("mode")


def _explain(block: Block) -> None:
    block.explain(
        f"Pin 9 is held {MODE_DROP:g} V under V+ for a dot, and released for a bar.",
        "Pin 9 within 20 mV of V+ selects bar mode, and over 200 mV under it dot mode.",
    )
