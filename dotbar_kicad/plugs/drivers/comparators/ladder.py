"""A ladder, solved as a whole: every tap is right at the moment that its comparator trips.

A resistor from each output to its tap gives hysteresis. All their currents flow in the ladder, and change as the
outputs do, so the legs allow for them. Each leg then makes up for the rounding of those below it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.comparators import LM393
from dotbar_kicad.parts.preferred import between, coarse

# Of a step: the hysteresis; and what rounding, the supply's range and the worst bias currents may each move a tap by.
BAND, ROUNDING, SUPPLY_SHIFT, BIAS_SHIFT = 0.03, 0.035, 0.04, 0.04
LEAST_BAND = 1e-3  # volts, under which a comparator may oscillate on a slow signal
THIN_BAND = 0.007  # of a step, which is put up with where it saves a resistor
LADDER_AMPS = 0.1e-3, 2e-3
GLOW_AMPS = 5e-6  # through an LED that is off; much more shows in the dark
MOST_FEEDBACK = 10e6
_LEAST_FEEDBACKS = (100e3, 470e3, 1e6, 2.2e6, 4.7e6, MOST_FEEDBACK)

Array = NDArray[np.float64]


@frozen
class Swing:
    """Of the net that gives a tap its hysteresis. Volts are from the signal common."""

    idle: float  # while the signal is well under the tap
    before: float  # just before it trips
    after: float
    through_led: bool  # its LED carries the hysteresis current while it is off


@frozen
class Rung:
    volts: float
    gap: float  # to its nearer neighbour
    scope: float  # the step that its errors are measured against
    swing: Swing
    rail: Volts  # by how much the LEDs' rail may differ, when it trips, from that which the swings are for


@frozen
class Feedback:
    band: float  # volts
    ohms: float
    series: float = 0.0  # from the tap, where that alone is too stiff to be moved


@frozen
class Ladder:
    legs: tuple[Resistance, ...]  # from the common up; there is none over a tap at the very top
    feedbacks: tuple[Feedback, ...]
    amps: float
    miss: float  # its worst rounding over what is allowed, and never under 1


def size_ladder(stock: Stock, top: float, rungs: Sequence[Rung]) -> Ladder:
    """Of those that round well, the one with the fewest resistors, and then the fewest values."""
    shares = np.array([rung.volts / top for rung in rungs])
    scopes = np.array([rung.scope for rung in rungs])
    amps = np.clip((LM393.bias * top * _coupling(shares).sum(axis=1) / scopes).max() / BIAS_SHIFT, *LADDER_AMPS)
    ideal = float(top / amps)
    feedbacks = _feedbacks(stock, rungs, ideal * _coupling(shares))
    bottoms = between(0.55 * ideal * shares[0], 1.1 * ideal * shares[0], coarse(stock.series))
    ladders = (_rounded(stock, top, rungs, feedbacks, bottom) for bottom in reversed(bottoms))

    def cost(ladder: Ladder) -> tuple[float, int, int]:
        values = [ohms for leg in ladder.legs for ohms in leg.fixed]
        return round(ladder.miss, 1), len(values), len({*values} - stock.used)

    best = min(ladders, key=cost)
    # The hysteresis follows the ladder's resistance, so it is chosen again for the one that was taken.
    feedbacks = _feedbacks(stock, rungs, top / best.amps * _coupling(shares))
    return min((_rounded(stock, top, rungs, feedbacks, best.legs[0].ohms), best), key=cost)


def _coupling(shares: Array) -> Array:
    """The volts at each tap for an amp into each other, on a ladder of one ohm."""
    coupling: Array = np.minimum.outer(shares, shares) * (1 - np.maximum.outer(shares, shares))
    return coupling


def _feedbacks(stock: Stock, rungs: Sequence[Rung], ohms: Array) -> tuple[Feedback, ...]:
    """With the fewest series resistors that keep the taps from following the LEDs' rail."""
    spread = np.array([max(-rung.rail.low, rung.rail.high) / rung.scope for rung in rungs])
    for least in _LEAST_FEEDBACKS:
        feedbacks: list[Feedback] = []
        for index, rung in enumerate(rungs):
            used = stock.used.union(*((each.ohms, each.series) for each in feedbacks))
            feedbacks.append(_feedback(replace(stock, used=used), rung, ohms[index, index], least))
        siemens = np.array([1 / (each.ohms + each.series) for each in feedbacks])
        if (np.triu(ohms) @ siemens * spread).max() <= SUPPLY_SHIFT:
            break
    return tuple(feedbacks)


def _feedback(stock: Stock, rung: Rung, tap_ohms: float, least: float) -> Feedback:
    swing = rung.swing
    fall = swing.before - swing.after
    ratio = fall / max(BAND * rung.gap, 1.5 * LEAST_BAND)
    least = min(max(least, swing.through_led * (swing.idle - rung.volts) / GLOW_AMPS), MOST_FEEDBACK)
    if (most := fall / max(THIN_BAND * rung.gap, LEAST_BAND) * tap_ohms) >= least:
        ideal = min(max(ratio * tap_ohms, least), MOST_FEEDBACK)
        ohms = stock.free(max(least, 0.65 * ideal), min(1.5 * ideal, most, MOST_FEEDBACK), ideal)
        return Feedback(fall * tap_ohms / ohms, ohms)
    least = min(max(least, 1e6), MOST_FEEDBACK)
    ohms = stock.free(least, min(2.2 * least, MOST_FEEDBACK), least)
    series = ohms / ratio - tap_ohms
    series = stock.free(0.65 * series, 1.5 * series, series)
    return Feedback(fall * (tap_ohms + series) / ohms, ohms, series)


def _lifts(rungs: Sequence[Rung], feedbacks: Sequence[Feedback], ohms: Array) -> Array:
    """What the hysteresis and bias currents add to each comparator's input, at the moment that it trips."""
    volts, idle, before, after, rail = np.array(
        [(each.volts, each.swing.idle, each.swing.before, each.swing.after, each.rail.middle) for each in rungs]
    ).T
    series = np.array([each.series for each in feedbacks])
    later = np.subtract.outer(np.arange(len(rungs)), np.arange(len(rungs)))
    outputs = np.where(later > 0, after, np.where(later < 0, idle, before) + rail[:, None])
    amps = (outputs - volts) / (series + [each.ohms for each in feedbacks]) + LM393.typical_bias
    lifts: Array = ((ohms + np.diag(series)) * amps).sum(axis=1)
    return lifts


def _rounded(stock: Stock, top: float, rungs: Sequence[Rung], feedbacks: tuple[Feedback, ...], bottom: float) -> Ladder:
    volts = np.array([rung.volts for rung in rungs])
    shares, at_top = volts / top, volts[-1] >= top * (1 - 1e-9)
    for _ in range(4):
        shares = (volts - _lifts(rungs, feedbacks, bottom / shares[0] * _coupling(shares))) / top
        shares[-1] = 1.0 if at_top else shares[-1]
    total, slack = bottom / shares[0], np.array([ROUNDING * rung.scope / top for rung in rungs])
    closing = (slack / shares).min() / 2  # the whole's error moves every tap in proportion
    ends = [*zip(shares, slack, strict=True)][1 : len(rungs) - at_top]
    legs = [Resistance((bottom,))]
    for share, within in (*ends, (1.0, closing)) if shares[0] < 1 else ():
        ohms = float(total * share) - sum(leg.ohms for leg in legs)
        play = min(float(total * within), 0.2 * ohms)
        legs.append(stock.having(*legs).within(ohms - play, ohms + play))
    sums = np.cumsum([leg.ohms for leg in legs])
    miss = (np.abs(sums[: len(rungs)] / sums[-1] - shares) / slack).max()
    return Ladder(tuple(legs), feedbacks, float(top / sums[-1]), max(float(miss), 1.0))
