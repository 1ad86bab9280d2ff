"""An electret microphone's bias."""

from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives
from dotbar_kicad.plugs.plug import OptionPlug
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe import model
from dotbar_kicad.units import quantity

# The usual limits of a two-wire capsule.
MOST_AMPS, LEAST_VOLTS, MOST_VOLTS = 0.5e-3, 1.5, 10.0
LOAD_OHMS = 2.2e3  # with which its sensitivity is stated
_PLACES: Places = {
    "feed": At(2, -14),
    "filter": At(8, -8),
    "limit": At(14, -8),
    "quiet": Run((2, -9), (14, -9)),
    "load": At(2, -6),
    "wire": Run((-8, 0), (18, 0)),
    "out": At(18, 0),
}


class Microphone(OptionPlug):
    conflicts = (Conflict((Trait.SOURCE_OHMS, Trait.GUARDED), "the microphone is across the input itself"),)

    def chosen(self, recipe: model.Recipe) -> bool:
        return isinstance(recipe.sensor, model.Microphone)

    def named(self, recipe: model.Recipe) -> Named:
        return Named("sensor", "a microphone")

    def on_input(self, signal: Signal) -> Signal:
        block, supply = signal.block.begin("microphone", _PLACES), signal.block.plan.power.chips
        made, quiet = size_bias(block.stock, supply), block.name("quiet")
        block.fixed("feed", made.feed, block.positive, quiet, supply.high**2 / made.feed)
        block.between("filter", passives.electrolytic(100e-6, supply.high, block.style), quiet, GROUND)
        if made.limit:
            block.fixed("limit", made.limit, quiet, GROUND)
        block.fixed("load", LOAD_OHMS, quiet, signal.net, supply.high**2 / LOAD_OHMS * signal.block.plan.in_vehicle)
        block.run("quiet", quiet)
        block.run("wire", signal.net)
        block.caption("The microphone's bias is filtered, so that the LEDs' current cannot be heard.")
        block.explain(
            f"They feed the microphone through {quantity(LOAD_OHMS, 'Ω')}, from a supply without its ripple.",
            f"An electret capsule takes up to {MOST_AMPS * 1e3:g} mA, on {LEAST_VOLTS:g} V to {MOST_VOLTS:g} V.",
        )
        block.note(f"Connect the microphone's + to {signal.net} and its case to GND, with screened wire.")
        bias = Measurement("the bias behind its resistor", MOST_AMPS * LOAD_OHMS, MOST_VOLTS, between=(quiet, GROUND))
        block.trial(Trial("microphone bias", "with the input shorted", 0.0, (bias,)))
        return signal.past(block)


@frozen
class Bias:
    feed: float
    limit: float | None  # to ground, where the supply is more than a capsule stands


def size_bias(stock: Stock, supply: Volts) -> Bias:
    share = min(0.9 * MOST_VOLTS / supply.high, 1.0) if supply.high > MOST_VOLTS else 1.0
    most = max((share * supply.low - LEAST_VOLTS) / MOST_AMPS - LOAD_OHMS, 470) / share
    feed = stock.free(0.45 * most, 0.95 * most, most)
    return Bias(feed, stock.near(feed * share / (1 - share), 0.1) if share < 1 else None)
