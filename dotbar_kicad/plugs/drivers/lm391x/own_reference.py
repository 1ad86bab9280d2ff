"""Sizes the network that makes a driver's own reference its ladder's supply, and so sets its LED current too."""

from dataclasses import replace
from typing import Literal

from dotbar_kicad.blocks.stock import Resistance, Stock, parallel
from dotbar_kicad.blocks.trimming import top_trim
from dotbar_kicad.design.plan import LADDER_SHARE, Brief, Ladders, Rounding, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import ADJUST_CURRENT, CHIPS, REFERENCE, Spread
from dotbar_kicad.plugs.drivers.lm391x.trimming import foot_trim
from dotbar_kicad.units import quantity

_LEAST_SPARE = 0.05  # of the load, that is not the ladder's
_LEAST_DROP = 0.01  # volts across a trimmed resistor, so that it keeps a value


@frozen
class Load:
    """What a reference is to feed in all."""

    amps: float
    rounding: Rounding

    def ohms(self, volts: float, amps: float) -> tuple[float, float]:
        """The range of a resistor that takes `amps` of it."""
        return volts / (amps + self.rounding.up * self.amps), volts / max(
            amps - self.rounding.down * self.amps, amps / 2
        )

    def resistance(self, stock: Stock, volts: float, amps: float) -> Resistance:
        return stock.within(*self.ohms(volts, amps))


@frozen
class Pedestal:
    """Lifts a ladder's foot."""

    shunt: Resistance | None  # across the ladder
    lower: Resistance


@frozen
class OwnReference:
    # bare: pin 7 is the top. raised: pin 8 stands on `lower`. lowered: the top is a divider's tap.
    form: Literal["bare", "raised", "lowered"]
    upper: Resistance  # from pin 7
    lower: Resistance | None  # to the common
    pedestal: Pedestal | None
    ladder_amps: float

    def most_load(self, ladder: Spread, highest: float, at_stop: bool, tap_siemens: float) -> float:
        """With the highest reference and the lowest ladder. The top cannot pass `highest`."""

        def ohms(resistance: Resistance, stop: int) -> float:
            return resistance.stops[stop] if at_stop else resistance.ohms

        chain = ladder.low
        if self.pedestal:
            chain = _across(self.pedestal.shunt, chain) + ohms(self.pedestal.lower, 0)
        chain = 1 / (1 / chain + tap_siemens)
        upper, volts = ohms(self.upper, 0), REFERENCE.high
        if self.form == "lowered" and self.lower:
            return volts / (upper + parallel(self.lower.ohms, chain))
        lifted = (volts / upper + ADJUST_CURRENT.high) * ohms(self.lower, 1) if self.lower else 0.0
        return volts / upper + min(volts + lifted, highest) / chain


def size_reference(stock: Stock, brief: Brief, ladders: Ladders, stage: int, window: Volts, load: Load) -> OwnReference:
    ladder, volts = CHIPS[brief.scale.stages[stage].part].ladder, window.high
    pedestal = _pedestal(stock, brief, ladders, ladder, window, load.amps) if window.low else None
    ladder_amps = (volts - window.low) / _across(pedestal.shunt if pedestal else None, ladder.nominal)
    ladder_amps += brief.scale.tap_amps(stage, volts)
    spare = load.amps - ladder_amps
    if spare < _LEAST_SPARE * load.amps:
        raise Infeasible("led_current", f"the ladder alone sets {quantity(10 * ladder_amps, 'A')} at {volts:.3g} V")
    if not ladders.trim and abs(volts / REFERENCE.nominal - 1) <= brief.within:
        return OwnReference("bare", load.resistance(stock, REFERENCE.nominal, spare), None, pedestal, ladder_amps)
    if volts > REFERENCE.nominal:
        return OwnReference("raised", *_raised(stock, brief, ladders, stage, volts, load, spare), pedestal, ladder_amps)
    return OwnReference("lowered", *_lowered(stock, brief, ladders, stage, volts, load, spare), pedestal, ladder_amps)


def _across(shunt: Resistance | None, ladder: float) -> float:
    return parallel(shunt.ohms, ladder) if shunt else ladder


def _raised(
    stock: Stock, brief: Brief, ladders: Ladders, stage: int, volts: float, load: Load, spare: float
) -> tuple[Resistance, Resistance]:
    def lower(
        upper: float, volts: float = volts, reference: float = REFERENCE.nominal, bias: float = ADJUST_CURRENT.nominal
    ) -> float:
        return max(volts - reference, _LEAST_DROP) / (reference / upper + bias)

    within = brief.within * volts / (volts - REFERENCE.nominal)
    upper, trim = load.resistance(stock, REFERENCE.nominal, spare), None
    if ladders.trim:
        least = lower(upper.ohms, volts * (1 - ladders.reach), REFERENCE.high, ADJUST_CURRENT.high)
        most = lower(upper.ohms, volts * (1 + ladders.reach), REFERENCE.low, ADJUST_CURRENT.low)
        trim = top_trim(brief.scale, stage, least, most)
    elif len(upper.fixed) == 1:
        return stock.pair(*load.ohms(REFERENCE.nominal, spare), lower, within)
    return upper, stock.having(upper).resistance(lower(upper.ohms), within, trim)


def _lowered(
    stock: Stock, brief: Brief, ladders: Ladders, stage: int, volts: float, load: Load, spare: float
) -> tuple[Resistance, Resistance]:
    """All the load passes through the divider, so that it swamps the ladder as far as it can."""
    ladder = CHIPS[brief.scale.stages[stage].part].ladder

    def upper(
        shunt: float, volts: float = volts, reference: float = REFERENCE.nominal, ladder: float = ladder.nominal
    ) -> float:
        return max(reference - volts, _LEAST_DROP) / (
            volts / parallel(shunt, ladder) + brief.scale.tap_amps(stage, volts)
        )

    within = brief.within * REFERENCE.nominal / (REFERENCE.nominal - volts)
    shunt, trim = load.resistance(stock, volts, spare), None
    if ladders.trim:
        least = upper(shunt.ohms, volts * (1 + ladders.reach), REFERENCE.low, ladder.low)
        most = upper(shunt.ohms, volts * (1 - ladders.reach), REFERENCE.high, ladder.high)
        trim = replace(top_trim(brief.scale, stage, least, most), safe_below=False)
    elif len(shunt.fixed) == 1:
        return stock.pair(*load.ohms(volts, spare), upper, within)[::-1]
    return stock.having(shunt).resistance(upper(shunt.ohms), within, trim), shunt


def _pedestal(stock: Stock, brief: Brief, ladders: Ladders, ladder: Spread, window: Volts, load: float) -> Pedestal:
    across, shunt = (window.high - window.low) / (LADDER_SHARE * load), None
    if across < 0.9 * ladder.nominal:  # else a shunt would change too little to be worth its place
        shunt = Resistance((stock.near(1 / (1 / across - 1 / ladder.nominal), 0.06),))
    return Pedestal(shunt, size_foot(stock, brief, ladders, ladder, shunt, window.low / (window.high - window.low)))


def size_foot(
    stock: Stock, brief: Brief, ladders: Ladders, ladder: Spread, shunt: Resistance | None, ratio: float
) -> Resistance:
    """The resistor under the lowest ladder, which drops `ratio` times as much as that ladder does."""
    trim = None
    if ladders.trim_foot:
        least, most = (ratio * _across(shunt, each) for each in (ladder.low, ladder.high))
        trim = replace(foot_trim(least * (1 - ladders.foot_reach), most * (1 + ladders.foot_reach)), safe_below=False)
    within = brief.within * ladders.top / (ladders.top - ladders.foot)
    return stock.resistance(ratio * _across(shunt, ladder.nominal), within, trim)
