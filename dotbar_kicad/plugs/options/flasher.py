"""An alarm that flashes the display from a level upward.

A timer shorts the signal. Under the level, a comparator holds the timer's threshold pin down, so that a dark spell
cannot begin. Once begun it runs its course whatever the comparator sees, so the comparator may read the shorted signal
itself, and needs no hysteresis.
"""

from dataclasses import replace

from dotbar_kicad.blocks.blanking import blankable, distinct, short_while_low, timer_can_short
from dotbar_kicad.blocks.oscillator import HALF_CYCLE, TIMER_PLACES, Timing, explain_timer, size_timing, timer
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.blocks.taps import TapRequest, tap_strings
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.comparators import LM393
from dotbar_kicad.plugs.options.alarm import AlarmPlug, alarm_of, alarm_point, alarm_step
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe.model import Recipe

HOLD_RATIO = 3  # of the hold resistor to the timing resistor, with which it shares the capacitor's discharge

_PLACES: Places = {
    "taps": At(-22, -6),
    "comparator": At(-5, 1, mirror="y"),
    "hold": At(0, 2),
    "held": Run((-5, 1), (14, 1)),
    "oscillator": At(0, 0),
    "blanking": At(44, 3),
}


class Flasher(AlarmPlug):
    action = "flash"
    traits = (Trait.TRIPS,)
    conflicts = (Conflict((Trait.SHUNTED, Trait.GLOWING), "those LEDs stay lit when the driver is off"),)

    def named(self, recipe: Recipe) -> Named:
        return Named("alarm", "a flashing alarm")

    def needs(self, recipe: Recipe) -> Needs:
        return Needs(taps=1, signal_bias=LM393.bias, panels=2)

    def attach(self, channel: ChannelPorts) -> None:
        plan = channel.block.plan
        step, hertz = alarm_step(plan.recipe, plan.scale), alarm_of(plan.recipe).rate
        _flasher(channel, step, hertz)
        _prove(channel, step, hertz)
        channel.block.note(f"The display flashes {alarm_point(plan.recipe, plan.scale).when(plan.scale)}.")


@frozen
class FlasherValues:
    timing: Timing
    hold_ohms: float


def size_flasher(stock: Stock, hertz: float) -> FlasherValues:
    timing = size_timing(stock, hertz, HALF_CYCLE * (1 + HOLD_RATIO / (1 + HOLD_RATIO)), 330e3)
    return FlasherValues(timing, stock.near(HOLD_RATIO * timing.resistance.ohms, 0.12))


def _flasher(channel: ChannelPorts, step: int, hertz: float) -> None:
    by_stage, threshold = blankable(channel), channel.threshold(step)
    block = channel.block.panel("Flasher", 9, channel.options_sheet).begin("flasher", _PLACES)
    scale, nets, held = block.plan.scale, distinct(by_stage), block.name("held")
    (tap,) = tap_strings(block.at("taps"), channel, [TapRequest(step, threshold.volts, threshold.gap)])
    sized, direct = size_flasher(block.stock, hertz), timer_can_short(block, nets)
    clock_block = block.begin("oscillator", TIMER_PLACES)
    clock = timer(clock_block, sized.timing, held, nets[0].net if direct else None)
    explain_timer(clock_block, hertz)
    block.comparator("comparator", by_stage[scale.marks[step].stage].net, tap.net, held)
    block.fixed("hold", sized.hold_ohms, held, clock.ramp)
    block.run("held", held)
    block.canvas.labelled.extend(each.net for each in nets)
    if not direct:
        short_while_low(block, clock.square, nets)
    block.caption(
        f"From the LED at {scale.marks[step].label} {scale.legend} up, the timer shorts the signal {hertz:g} times a "
        "second. Under it, the comparator holds the timer."
    )
    block.explain(
        "It lets the comparator hold the timer's threshold pin down without emptying the capacitor.",
        "A 555's output stays high until that pin is over two thirds of the supply.",
    )


def _prove(channel: ChannelPorts, step: int, hertz: float) -> None:
    block, scale, period = channel.block, channel.block.plan.scale, 1 / hertz
    label, led = scale.marks[step].label, Measurement("", 0, 0, channel.led(step))
    flicker = Measurement("the LED below's flicker", 0, 0.05 * channel.lit_amps, channel.led(step - 1), measure="swing")
    if block.plan.needs.alternating:
        between = (blankable(channel)[scale.marks[step].stage].net, GROUND)
        led = Measurement("", 0, 0, between=between)
        flicker = Measurement("the signal's flicker", 0, 0.05 * channel.threshold(step).gap, "", between, "swing")
    flashing = (
        replace(led, what="the flashing", low=0.9 * hertz, high=1.1 * hertz, measure="rate"),
        replace(led, what="the time lit", low=0.35, high=0.7, measure="duty"),
    )
    over, under = scale.within_zone(step + 1, 0.2), scale.within_zone(step, 0.7)
    block.trial(Trial("flasher", f"just over {label}", over, flashing, period=period, settling=2 * period))
    if step:
        block.trial(Trial("flasher", f"just under {label}", under, (flicker,), period=period, settling=period))
