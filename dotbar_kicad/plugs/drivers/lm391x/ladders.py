"""Drives the ladders of one channel, in the way that the plan chose."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dotbar_kicad.blocks import layout
from dotbar_kicad.blocks.buffered_reference import SENSE_OHMS
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.layout import FOOT_Y, REFOUT_X, RHI_X, RLO_X, STRING_Y
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.stock import Resistance, Stock, parallel
from dotbar_kicad.blocks.trimming import top_trim
from dotbar_kicad.design.plan import TAP_OHMS, Plan, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import ADJUST_CURRENT, CHIPS, LOAD_RULE, OTHER_OFFSET, REFERENCE
from dotbar_kicad.plugs.drivers.lm391x.ladder_supply import ladder_supply
from dotbar_kicad.plugs.drivers.lm391x.own_reference import size_foot
from dotbar_kicad.plugs.drivers.lm391x.reference import LOAD, fixed_load, ladder_caption, own_reference
from dotbar_kicad.plugs.drivers.lm391x.reference_pins import ReferencePins
from dotbar_kicad.plugs.drivers.lm391x.trimming import probe
from dotbar_kicad.units import quantity

LONE_STRING_AMPS = 0.004  # swamps one ladder that stands on a resistor
_LEAST_SIEMENS = 1e-5  # of a shunt that is to swamp a ladder

# From a driver's origin.
_REFERENCE: Places = {
    "load": LOAD,
    "stacked": Run((RHI_X, FOOT_Y + 3), (REFOUT_X, FOOT_Y + 3)),
    "feed": At(17, 12, "right"),
    "fed": Run((11, 17), (24, 17)),
}
_STRING: Places = {"lower": At(3, STRING_Y + 1), "shunt": At(RLO_X - 1, STRING_Y, "right")}
_FED_STRING: Places = {"shunt": At(2, STRING_Y, "right"), "probe": At(14, STRING_Y - 1)}


def _taps_places(plan: Plan) -> Places:
    pitch, down = layout.driver_pitch(plan), ((RHI_X, FOOT_Y), (RHI_X, STRING_Y))
    return {
        "to_next_foot": Run(*down, (pitch + 1, STRING_Y)),
        "to_supply": Run(*down, (REFOUT_X, STRING_Y)),
        "to_next_top": Run((RHI_X, STRING_Y), (RHI_X + pitch, STRING_Y)),
    }


@frozen
class String:
    """Equal low resistors across the ladders, and one beneath them if the scale is expanded."""

    shunt: Resistance
    lower: Resistance | None
    amps: float  # at most


def size_string(stock: Stock, plan: Plan, window: Volts) -> String:
    """`window` is the lowest ladder's."""
    ladder, span = CHIPS[plan.scale.stages[0].part].ladder, window.high - window.low
    most = plan.ladders.swamping if plan.scale.stages[1:] else span / LONE_STRING_AMPS
    shunt = Resistance((stock.free(0.82 * most, most, most),))
    lower = size_foot(stock.having(shunt), plan, plan.ladders, ladder, shunt, window.low / span) if window.low else None
    return String(shunt, lower, span / parallel(shunt.ohms, ladder.low))


def size_fed_shunt(stock: Stock, plan: Plan, stage: int, span: float, feed: float) -> Resistance:
    """Across a ladder of a string that carries the current of the resistor `feed`."""
    ladder, trim = CHIPS[plan.scale.stages[stage].part].ladder, None

    def shunt(span: float, reference: float, bias: float, ohms: float) -> float:
        siemens = (reference / feed + bias) / span - 1 / ohms
        if siemens < _LEAST_SIEMENS:
            raise Infeasible("led_current", "the reference's load is too small a current to swamp the ladders")
        return 1 / siemens

    if plan.ladders.trim:
        reach = plan.ladders.reach + 2 * OTHER_OFFSET / span  # the comparators at both its ends
        least = shunt(span * (1 - reach), REFERENCE.high, ADJUST_CURRENT.high, ladder.high)
        most = shunt(span * (1 + reach), REFERENCE.low, ADJUST_CURRENT.low, ladder.low)
        trim = top_trim(plan.scale, stage, least, most)
    return stock.resistance(shunt(span, REFERENCE.nominal, ADJUST_CURRENT.nominal, ladder.nominal), plan.within, trim)


def drive_ladders(channel: Block, drivers: Sequence[Block], windows: Sequence[Volts], top: str) -> list[ReferencePins]:
    """`top` is the net of the highest ladder's top."""
    kind = channel.plan.ladders.kind
    if kind == "own":
        tops = [*(driver.name("top") for driver in drivers[:-1]), top]
        return [own_reference(driver, k, windows[k], tops[k]) for k, driver in enumerate(drivers)]
    taps = [channel.common, *(channel.name(f"tap{k}") for k in range(1, len(drivers))), top]
    references = {"stacked": _stacked, "current": _current_fed}.get(kind, _driven)(drivers, windows, taps)
    whose = "The ladders run" if drivers[1:] else "The ladder runs"
    drivers[-1].caption(ladder_caption(channel.plan, whose, Volts(windows[0].low, windows[-1].high)))
    return references


def _onward(drivers: Sequence[Block], taps: Sequence[str]) -> None:
    """From each pin 6 down to the string, and along it to the next driver's pin 4."""
    for driver, tap in zip(drivers, taps[1:], strict=True):
        driver.using(_taps_places(driver.plan)).run("to_supply" if driver is drivers[-1] else "to_next_foot", tap)


def _plain_load(driver: Block, stage: int, drawn: float = 0.0) -> str:
    block, load = driver.begin("reference", _REFERENCE), fixed_load(driver.plan, stage)
    out = block.name("ref")
    block.resistance("load", load.resistance(block.stock, REFERENCE.nominal, load.amps - drawn), out, block.common)
    block.explain(f"The resistor on pin 7 draws {quantity(load.amps, 'A')}, which sets the LED current.", LOAD_RULE)
    return out


def _driven(drivers: Sequence[Block], windows: Sequence[Volts], taps: list[str]) -> list[ReferencePins]:
    """From a TL431 or an op-amp: in a string on a linear scale, and side by side on a dB scale."""
    plan, common, top = drivers[0].plan, taps[0], windows[-1].high
    if plan.recipe.scale == "linear" and (drivers[1:] or windows[0].low):
        amps = _string(drivers, windows[0], taps)
        ends = list(pairwise(taps))
    else:
        amps = sum(top / CHIPS[stage.part].ladder.low for stage in plan.scale.stages)
        amps += top / TAP_OHMS * (plan.ladders.null or plan.recipe.detector == "transistor-peak")
        ends = [(common, taps[-1])] * len(drivers)
        for driver in drivers[:-1]:
            driver.using(_taps_places(plan)).run("to_next_top", taps[-1])
    divided = plan.ladders.kind == "buffered" and not plan.ladders.precise and top < REFERENCE.nominal
    outs = [
        _plain_load(driver, k, REFERENCE.nominal / SENSE_OHMS if divided and driver is drivers[-1] else 0)
        for k, driver in enumerate(drivers)
    ]
    summing = ladder_supply(drivers[-1], outs[-1], taps[-1], top, amps)
    pins = (ReferencePins(foot, head, out, common) for (foot, head), out in zip(ends, outs, strict=True))
    return [replace(each, summing=summing) for each in pins]


def _string(drivers: Sequence[Block], window: Volts, taps: list[str]) -> float:
    """Returns its current."""
    first = drivers[0].begin("string", _STRING)
    made = size_string(first.stock, first.plan, window)
    if made.lower:
        taps[0] = first.name("foot")
        first.resistance("lower", made.lower, taps[0], first.common, window.low**2 / made.lower.ohms)
        first.explain(
            f"The resistor under the ladders holds their low end at {window.low:.3g} V.", "The scale is expanded."
        )
    for k, driver in enumerate(drivers):
        block = driver.begin("string", _STRING)
        block.resistance("shunt", made.shunt, taps[k], taps[k + 1])
        block.explain(
            f"{quantity(made.shunt.ohms, 'Ω')} across each ladder shares the span out, whatever its own value.",
            "The chip's ladder divides accurately, but its resistance varies from 8 to 17 kΩ.",
        )
    _onward(drivers, taps)
    return made.amps


def _stacked(drivers: Sequence[Block], windows: Sequence[Volts], taps: list[str]) -> list[ReferencePins]:
    """The current of each ladder and pin 8 comes down into the reference below, and lessens its load."""
    references = []
    for k, driver in enumerate(drivers):
        block, load = driver.begin("reference", _REFERENCE), fixed_load(driver.plan, k)
        ladder_amps = REFERENCE.nominal / CHIPS[block.plan.scale.stages[k].part].ladder.nominal
        returned = 0.0 if driver is drivers[-1] else ladder_amps + ADJUST_CURRENT.nominal
        volts = REFERENCE.nominal * (k + 1)
        tapped = block.plan.scale.tap_amps(k, volts)
        made = load.resistance(block.stock, volts, load.amps - ladder_amps + returned - tapped)
        block.resistance("load", made, taps[k + 1], block.common)
        block.run("stacked", taps[k + 1])
        block.explain(f"The resistor sets the LED current from the {volts:g} V on this driver's pin 7.", LOAD_RULE)
        references.append(ReferencePins(taps[k], taps[k + 1], taps[k + 1], taps[k], volts))
    _onward(drivers, taps)
    return references


def _current_fed(drivers: Sequence[Block], windows: Sequence[Volts], taps: list[str]) -> list[ReferencePins]:
    """The last reference sends a fixed current down the string, so a trimmer moves no tap beneath its own."""
    last = drivers[-1].begin("reference", _REFERENCE)
    out, load = last.name("out"), fixed_load(last.plan, len(drivers) - 1)
    feed = load.resistance(last.stock, REFERENCE.nominal, load.amps)
    last.resistance("feed", feed, out, taps[-1])
    last.run("fed", taps[-1])
    last.explain("The resistor on pin 7 sets both the string's current and this driver's LED current.", LOAD_RULE)
    for k, driver in enumerate(drivers):
        block, span = driver.begin("string", _FED_STRING), windows[k].high - windows[k].low
        shunt = size_fed_shunt(block.stock, block.plan, k, span, feed.ohms)
        point = probe(block, k, taps[k + 1]) if shunt.trim else None
        block.resistance("shunt", shunt.probed(point), taps[k], taps[k + 1])
        block.explain(
            f"The resistance across this ladder sets it to {span:.3g} V.",
            "A ladder's resistance varies, so in series it needs a low resistor across it or a trimmer.",
        )
    _onward(drivers, taps)
    references = [
        ReferencePins(taps[k], taps[k + 1], _plain_load(driver, k), taps[0]) for k, driver in enumerate(drivers[:-1])
    ]
    return [*references, ReferencePins(taps[-2], taps[-1], out, taps[-1], windows[-1].high + REFERENCE.nominal)]
