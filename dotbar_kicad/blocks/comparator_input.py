"""What stands between the signal and a comparator: a filter against hum, and clamps."""

from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.design import world
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.design.plan import Plan
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.comparators import LM393
from dotbar_kicad.parts.devices import Diode
from dotbar_kicad.units import quantity

FILTER_SECONDS = 0.047  # which leaves a fifteenth of 50 Hz
_FILM_FARADS = (1e-6, 2.2e-6, 4.7e-6)  # an electrolytic's leakage would move the levels
_BIAS_ERROR = 0.15  # of a step, with every comparator's bias current at its limit

_FILTER: Places = {"resistor": At(1, 0, "right"), "capacitor": At(7, 2), "wire": Run((4, 0), (14, 0)), "out": At(12, 0)}
_CLAMPS: Places = {"upper": At(2, -2, "up"), "lower": At(4, 5, "up"), "wire": Run((-2, 0), (10, 0)), "out": At(9, 0)}


@frozen
class HumFilter:
    ohms: float
    farads: float


def size_filter(stock: Stock, gap: float, comparators: int) -> HumFilter:
    """The smallest capacitor whose resistor can carry the comparators' bias currents."""
    most = _BIAS_ERROR * gap / (comparators * LM393.bias)
    farads = next((each for each in _FILM_FARADS if FILTER_SECONDS / each <= most), _FILM_FARADS[-1])
    return HumFilter(stock.near(FILTER_SECONDS / farads, 0.1), farads)


def hum_filter(signal: Signal, name: str, gap: float, comparators: int) -> Signal:
    block = signal.block.begin(name, _FILTER)
    sized, net = size_filter(block.stock, gap, comparators), block.name("smoothed")
    block.fixed("resistor", sized.ohms, signal.net, net)
    block.between("capacitor", passives.film(sized.farads, block.plan.power.chips.high), net, block.common)
    block.run("wire", net)
    block.explain(
        f"They keep mains hum from the outputs, which follow {quantity(sized.ohms * sized.farads, 's', 2)} late.",
        "Hum that is wider than a comparator's hysteresis makes its output chatter.",
    )
    return signal.through(block, net, signal.ohms + sized.ohms)


def is_passive(signal: Signal) -> bool:
    """Whether an overload of the input reaches it, with no amplifier to limit it."""
    return signal.block.plan.recipe.detector == "none" and (signal.exposed or signal.ohms > 0)


def goes_negative(plan: Plan, passive: bool) -> bool:
    """Whether the signal may be under ground in ordinary use. A dB scale with no detector may be given audio."""
    if passive:
        return plan.recipe.supply.split or plan.source.start < 0 or plan.scale.in_decibels
    return plan.power.negative.high > 0 and plan.recipe.detector == "none"


def clamped(signal: Signal, passive: bool) -> Signal:
    """For a net with a resistance behind it. A driver's input needs no diodes, but other parts do."""
    block, plan = signal.block.begin("comparator_clamp", _CLAMPS), signal.block.plan
    overloaded = passive and (plan.guarded or world.fault_volts(plan.recipe) > LM393.max_input)
    negative, diode = goes_negative(plan, passive), semiconductors.signal_diode(block.style)
    devices = (each.device for each in block.draft.components.values() if each.nets == {"A": GROUND, "K": signal.net})
    if not (overloaded or negative) or any(isinstance(device, Diode) for device in devices):
        return signal
    if overloaded:
        block.between("upper", diode, signal.net, block.positive)
    block.between("lower", semiconductors.schottky(0.01, block.style) if negative else diode, GROUND, signal.net)
    block.run("wire", signal.net)
    block.explain(
        "Clamping keeps the signal within what the parts that read it can take.",
        "A comparator's output may invert when an input is 0.3 V under ground.",
    )
    return signal.past(block)
