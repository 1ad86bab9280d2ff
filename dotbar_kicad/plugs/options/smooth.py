"""Dither, which fades one LED into the next."""

import math
from collections.abc import Sequence
from itertools import pairwise

from dotbar_kicad.blocks.mixer import with_resistance
from dotbar_kicad.blocks.oscillator import HALF_CYCLE, TIMER_PLACES, explain_timer, size_timing, timer
from dotbar_kicad.blocks.places import At, Places
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives
from dotbar_kicad.parts.preferred import nearest
from dotbar_kicad.plugs.plug import OptionPlug
from dotbar_kicad.plugs.traits import Conflict, Trait
from dotbar_kicad.recipe.kinds import (
    BOOLEAN,
    PlugKey,
)
from dotbar_kicad.recipe.model import Recipe

DITHER_HERTZ = 400.0
_PLACES: Places = {"oscillator": At(0, 0), "feed": At(-2, 6, "left"), "coupling": At(-9, 6, "left")}
TOP_SWING = 0.2  # half of a 3 dB step
SMOOTH = PlugKey("smooth", BOOLEAN, "true", "Each LED fades into the next.", default=False)


class Smooth(OptionPlug):
    keys = (SMOOTH,)
    traits = (Trait.MOVING_SIGNAL,)
    conflicts = (Conflict((Trait.TRIPS,), "the signal would go back and forth across every level"),)

    def needs(self, recipe: Recipe) -> Needs:
        return Needs(panels=1) if recipe.scale == "linear" else Needs(driven_top=True, top_swing=TOP_SWING, panels=1)

    def on_signal(self, signal: Signal, top: str, rails: Sequence[str]) -> tuple[Signal, Sequence[str]]:
        return signal if signal.block.plan.scale.in_decibels else with_resistance(signal), rails

    def attach(self, channel: ChannelPorts) -> None:
        if len(channel.block.plan.scale.marks) < 2:
            raise Infeasible("smooth", "one LED has no next to fade into", "leds")
        _dither(channel)
        _prove(channel)


@frozen
class Injection:
    ohms: float
    farads: float


def size_injection(stock: Stock, triangle: float, ohms: float, volts: float, divides: bool) -> Injection:
    """For `volts` across `ohms`, which are a divider's lower leg or else an amplifier's feedback."""
    feed = stock.near(ohms * (triangle / volts - divides))
    return Injection(feed, min(max(nearest(2 / (DITHER_HERTZ * feed), "E3"), 1e-9), 1e-6))


def _steps(channel: ChannelPorts) -> list[float]:
    """From each LED to the next: in volts on a linear scale, and as a share of their mean level on a dB scale."""
    scale = channel.block.plan.scale
    if scale.in_decibels:
        return [2 * (b.level - a.level) / (b.level + a.level) for a, b in pairwise(scale.marks)]
    return [abs(b - a) for a, b in pairwise(map(channel.threshold_volts, range(len(scale.marks))))]


def _height(channel: ChannelPorts) -> float:
    """The triangle's, as `_steps` has it. On an uneven scale it is the narrowest step, so two LEDs fade at most."""
    return min(*_steps(channel), 2 * TOP_SWING if channel.block.plan.scale.in_decibels else math.inf)


def _dither(channel: ChannelPorts) -> None:
    """A linear scale gets the triangle on its signal; a dB scale on its ladders, where it is a ratio."""
    block = channel.block.panel("Dither", 9, channel.options_sheet).begin("dither", _PLACES)
    marks, linear = block.plan.scale.marks, not block.plan.scale.in_decibels
    if linear:
        last = channel.threshold(len(marks) - 1)
        node, ohms, volts = last.signal.net, last.signal.ohms, _height(channel)
    elif summing := channel.top_summing:
        node, ohms, volts = summing.net, summing.feedback_ohms, channel.top_volts * _height(channel)
        block.label(node, "dither")
    else:
        raise Infeasible("smooth", "the supply leaves the ladders no room to swing")
    # The timing resistor is low, so that the feed hardly loads the triangle.
    clock_block = block.begin("oscillator", TIMER_PLACES)
    clock = timer(clock_block, size_timing(block.stock, DITHER_HERTZ, 2 * HALF_CYCLE, 15e3))
    explain_timer(clock_block, DITHER_HERTZ)
    sized, fed = size_injection(block.stock, clock.supply.middle / 3, ohms, volts, linear), block.name("fed")
    block.fixed("feed", sized.ohms, clock.ramp, fed)
    block.between("coupling", passives.film(sized.farads, block.plan.power.headroom.highest_supply), fed, node)
    block.caption("A triangle of one step makes each LED fade into the next.")
    block.explain(
        f"They add {volts:.3g} V of triangle wave to the signal, which is one step.",
        "Dither of 60 Hz to 1 kHz is seen as a fade.",
    )


def _prove(channel: ChannelPorts) -> None:
    scale, amps, period = channel.block.plan.scale, channel.lit_amps, 1 / DITHER_HERTZ
    step = max(len(scale.marks) - 2, 1)
    if channel.block.plan.needs.alternating:
        last, level = channel.threshold(len(scale.marks) - 1), scale.within_zone(len(scale.marks) - 1)
        height = _height(channel) * (last.volts if scale.in_decibels else 1)
        between = (channel.top if scale.in_decibels else last.signal.net, channel.block.common)
        triangle = Measurement("the triangle", 0.75 * height, 1.25 * height, between=between, measure="swing")
        channel.block.trial(Trial("dither", "near the top", level, (triangle,), period=period, settling=16 * period))
        return
    share = _height(channel) / _steps(channel)[step - 1]
    for when, level, low, high in (
        ("a quarter of a step under its level", scale.within_zone(step, 1 - share / 4), 0.08, 0.42),
        ("at its level", scale.within_zone(step + 1, 0.0), 0.35, 0.65),
    ):
        measurement = Measurement(f"the LED at {scale.marks[step].label}", low * amps, high * amps, channel.led(step))
        channel.block.trial(Trial("dither", when, level, (measurement,), period=period, settling=16 * period))
