"""A shunt reference and its feed: far tighter than a driver's own, and able to drive a ladder with no op-amp."""

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.stock import Resistance, Stock, Trim
from dotbar_kicad.design.candidate import Precision
from dotbar_kicad.design.plan import Brief, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.chips import Spread
from dotbar_kicad.parts.devices import ShuntReference
from dotbar_kicad.parts.part import Part
from dotbar_kicad.units import quantity

SPARE_AMPS = 0.3e-3  # over the least that it needs
LEAST_FEED_VOLTS = 0.4
MOST_WATTS = 0.15  # which warms a TO-92 by some 30 °C
_LOWER_OHMS = 1.5e3, 4.7e3  # the divider then carries over a hundred times the current of the REF pin

# Its output is at (0, 0).
_BARE: Places = {"feed": At(0, -5), "diode": At(0, 2)}
_RAISED: Places = {
    "feed": At(0, -5),
    "diode": At(0, 8),
    "upper": At(-9, 0),
    "lower": At(-9, 9),
    "output": Run((-9, 0), (0, 0)),
    "sense": Run((-9, 9), (-2, 9)),
}


@frozen
class Shunt:
    feed: float
    most_amps: float  # through the feed
    divider: tuple[Resistance, Resistance] | None  # its lower and upper legs


def reference_part(brief: Brief) -> tuple[Part, ShuntReference]:
    """A TL431, unless `accuracy` or a small current calls for an LM4040."""
    precise = brief.candidate.precision >= Precision.REFERENCE or brief.candidate.micropower
    part = (semiconductors.shunt_reference if precise else semiconductors.adjustable_reference)(brief.recipe.passives)
    assert isinstance(part.device, ShuntReference)
    return part, part.device


def reference_volts(brief: Brief) -> Spread:
    _, device = reference_part(brief)
    return Spread(device.volts * (1 - device.tolerance), device.volts, device.volts * (1 + device.tolerance))


def size_shunt(
    stock: Stock, device: ShuntReference, supply: Volts, amps: float, volts: float, within: float, trim: Trim | None
) -> Shunt:
    """For a load of up to `amps`. `trim`'s bounds are volts."""

    def upper(lower: float, volts: float = volts) -> float:
        return (volts - device.volts) / (device.volts / lower + device.reference_amps / 2)

    divider = None
    if volts > device.volts:
        bounds = (lambda lower: trim.mapped(lambda each: upper(lower, each))) if trim else None
        divider = stock.pair(*_LOWER_OHMS, upper, within * volts / (volts - device.volts), bounds)
    low, high = (trim.low, trim.high) if trim else (volts, volts * (1 + 2 * device.tolerance))
    amps = amps * high / volts + device.min_amps + SPARE_AMPS + (device.volts / divider[0].ohms if divider else 0)
    largest = max(supply.low - high, LEAST_FEED_VOLTS) / amps
    feed = stock.free(0.7 * largest, largest, largest)
    most = (supply.high - low) / feed
    if supply.low - high < LEAST_FEED_VOLTS or most > device.max_amps or most * volts > MOST_WATTS:
        raise Infeasible("supply", f"a {volts:.3g} V reference cannot be fed over this supply's whole range")
    return Shunt(feed, most, divider)


def shunt_reference(
    parent: Block, amps: float, out: str | None = None, volts: float = 0.0, trim: Trim | None = None
) -> str:
    """Returns its output, which is at its own voltage unless `volts` is more."""
    plan, room = parent.plan, parent.plan.power.headroom
    part, device = reference_part(plan)
    volts, supply = max(volts, device.volts), Volts(room.above, room.most_above)
    made = size_shunt(parent.stock, device, supply, amps, volts, plan.within, trim)
    block = parent.begin("shunt_reference", _RAISED if made.divider else _BARE)
    out = out or block.name("vref")
    sense = block.name("sense") if made.divider else out
    block.fixed("feed", made.feed, block.positive, out, made.most_amps**2 * made.feed)
    block.part("diode", part, {"K": out, "A": block.common} | ({"REF": sense} if device.adjustable else {}))
    if made.divider:
        block.resistance("lower", made.divider[0], sense, block.common)
        block.resistance("upper", made.divider[1], out, sense)
        block.run("output", out)
        block.run("sense", sense)
    block.draft.other_amps += made.most_amps
    raised = f", which the divider raises to {volts:.3g} V" if made.divider else ""
    block.explain(
        f"The {part.value} is a reference of {device.volts:g} V within {100 * device.tolerance:g} %{raised}. "
        f"Its feed resistor supplies it and a load of {quantity(amps, 'A', 2)}.",
        "A driver's own reference is only good to −4 % and +7 %."
        + " Fit no capacitor across a TL431: it may oscillate." * device.adjustable,
    )
    return out
