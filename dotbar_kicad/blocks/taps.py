"""Strings of resistors from the ladders' top, which give comparators the thresholds of some LEDs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.plan import STRING_OHMS
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.preferred import between, coarse

WITHIN = 0.025  # of a step, for each resistor's rounding
LARGEST_OHMS = 10e6
TOP_OHMS = 10e3  # over a tap at the very top, for its hysteresis to work against
_PITCH_X, _PITCH_Y = 16, 9


@frozen
class Hysteresis:
    """A resistor from the tap to a net that falls when the comparator trips. Volts are from the signal common."""

    band: float  # by which the tap is to fall
    before: float | None  # none where that net is open until then
    after: float


@frozen
class TapRequest:
    step: int
    volts: float
    gap: float
    hysteresis: Hysteresis | None = None


@frozen
class TapString:
    legs: tuple[Resistance | None, ...]  # from the common up; none is an open lowest leg
    feedback_ohms: tuple[float, ...]  # of each tap's hysteresis; zero for none


@frozen
class Tap:
    net: str
    feedback_ohms: float = 0.0


def size_top_tap(stock: Stock, top: float, tap: TapRequest) -> TapString:
    """For the top itself. Its lower leg takes what the hysteresis resistor gives, and next to nothing else."""
    ohms, before = _feedback_ohms(tap, TOP_OHMS), tap.hysteresis.before if tap.hysteresis else None
    feedback = ohms and stock.free(0.75 * ohms, 0.95 * ohms)
    amps = (top - tap.volts) / TOP_OHMS + (0.0 if before is None else (before - tap.volts) / feedback)
    lower = stock.resistance(tap.volts / amps, 0.12) if amps > tap.volts / LARGEST_OHMS else None
    return TapString((lower, Resistance((TOP_OHMS,))), (feedback,))


def size_string(stock: Stock, top: float, taps: Sequence[TapRequest]) -> TapString:
    """`taps` rise. Each is right at the moment it trips: with those below it tripped, and those above it not."""
    shares = [tap.volts / top for tap in taps]
    bottom = STRING_OHMS * shares[0]
    bottoms = between(0.85 * bottom, 1.15 * bottom, coarse(stock.series))
    strings = [_string(stock, top, taps, shares, first) for first in bottoms]
    return min(strings, key=lambda string: (len(values := _values(string)), len({*values} - stock.used)))


def _values(string: TapString) -> list[float]:
    return [ohms for leg in string.legs if leg for ohms in leg.fixed]


def _feedback_ohms(tap: TapRequest, ohms_at_tap: float) -> float:
    if not (hysteresis := tap.hysteresis):
        return 0.0
    swing = (tap.volts if hysteresis.before is None else hysteresis.before) - hysteresis.after
    return min(ohms_at_tap * (swing / hysteresis.band - 1), LARGEST_OHMS)


def _shares(
    top: float, taps: Sequence[TapRequest], total: float, shares: Sequence[float], feedback: Sequence[float]
) -> list[float]:
    """Better ones: by superposition, less what the currents in the hysteresis resistors add to each tap."""

    def lift(at: int, source: int) -> float:
        hysteresis = taps[source].hysteresis
        if hysteresis is None or (volts := hysteresis.after if source < at else hysteresis.before) is None:
            return 0.0
        lower, upper = sorted((shares[at], shares[source]))
        return total * lower * (1 - upper) * (volts - taps[source].volts) / feedback[source]

    lifts = (sum(lift(at, source) for source in range(len(taps))) for at in range(len(taps)))
    return [(tap.volts - each) / top for tap, each in zip(taps, lifts, strict=True)]


def _string(stock: Stock, top: float, taps: Sequence[TapRequest], shares: list[float], bottom: float) -> TapString:
    """From the bottom up, each leg making up for the rounding of those below it."""
    total, feedback = bottom / shares[0], list[float]()
    for tap, share in zip(taps, shares, strict=True):
        ohms = _feedback_ohms(tap, total * share * (1 - share))
        feedback.append(ohms and replace(stock, used=stock.used | {*feedback}).free(0.75 * ohms, 0.95 * ohms))
    for _ in range(3):
        shares = _shares(top, taps, total, shares, feedback)
        total = bottom / shares[0]
    slack = [WITHIN * tap.gap / top for tap in taps]
    closing = min(each / share for each, share in zip(slack, shares, strict=True))
    legs = [Resistance((bottom,))]
    for share, within in zip((*shares[1:], 1.0), (*slack[1:], closing), strict=True):
        ohms = total * share - sum(leg.ohms for leg in legs)
        legs.append(stock.having(*legs).resistance(ohms, min(within * total / ohms, 0.05)))
    return TapString(tuple(legs), tuple(feedback))


def tap_strings(parent: Block, ports: ChannelPorts, requests: Sequence[TapRequest]) -> list[Tap]:
    """A tap for each request. The strings hang from the origin, side by side to its left."""
    scale, taps = parent.plan.scale, dict[int, Tap]()
    hung = parent.plan.ladders.hung_from  # no threshold is then at the top itself
    if len(requests) == 1 and scale.at_top(requests[0].step) and not hung and not requests[0].hysteresis:
        return [Tap(ports.top)]
    for column, indexes in enumerate(scale.strings([request.step for request in requests])):
        own = [requests[index] for index in indexes]
        block = parent.begin(f"taps{column + 1}", _places(-_PITCH_X * column, len(own)))
        if scale.at_top(own[0].step) and not hung:
            string = size_top_tap(block.stock, ports.top_volts, own[0])
        else:
            string = size_string(block.stock, ports.top_volts, own)
        nets = [block.name(f"tap{number}") for number in range(1, len(own) + 1)]
        for number, (leg, (lower, upper)) in enumerate(
            zip(string.legs, pairwise((block.common, *nets, ports.top)), strict=True), 1
        ):
            if leg:
                block.resistance(f"leg{number}", leg, upper, lower)
        for number, net in enumerate(nets, 1):
            block.run(f"tap{number}", net)
        taps |= dict(zip(indexes, map(Tap, nets, string.feedback_ohms), strict=True))
        block.explain(
            f"They divide the ladders' top down to {', '.join(f'{each.volts:.3g} V' for each in own)}.",
            "In dot mode an LED's own output goes off again above its level, so it cannot serve.",
        )
    return [taps[index] for index in range(len(requests))]


def _places(x: int, taps: int) -> dict[str, At | Run]:
    places: dict[str, At | Run] = {f"leg{taps + 1 - k}": At(x, _PITCH_Y * k) for k in range(taps + 1)}
    return places | {
        f"tap{taps + 1 - k}": Run((x, _PITCH_Y * k - 1), (x + 7, _PITCH_Y * k - 1)) for k in range(1, taps + 1)
    }
