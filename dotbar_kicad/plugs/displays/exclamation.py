"""An exclamation point: a bright dot over a dim bar."""

from dotbar_kicad.blocks.blanking import blankable, distinct, short_while_low, timer_can_short
from dotbar_kicad.blocks.mixer import with_resistance
from dotbar_kicad.blocks.oscillator import HALF_CYCLE, TIMER_PLACES, Timing, explain_timer, size_timing, timer
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.preferred import nearest
from dotbar_kicad.plugs.displays.leds import Leds
from dotbar_kicad.plugs.traits import NEEDS_LM391X, Conflict, Trait

SWEEP_HERTZ = 500.0
SHORTED, RECOVERY = 0.03, 0.08  # of a period: the short, and the time constant of the signal's climb

_PLACES: Places = {
    "oscillator": At(0, 0),
    "diode": At(13, 19, "right"),
    "pulse": At(20, 19, "right"),
    "from_ramp": Run((11, 13), (11, 19), (13, 19)),
    "to_square": Run((23, 19), (28, 19), (28, 13)),
    "sweep": At(-6, 1),
    "signal": Run((-10, -1), (14, -1)),
    "blanking": At(44, 3),
}


class Exclamation(Leds):
    name = "exclamation"
    traits = (Trait.MOVING_SIGNAL,)
    conflicts = (
        NEEDS_LM391X,
        Conflict(
            (Trait.BAR, Trait.SWITCH, Trait.DB_CHAIN, Trait.MOVING_SIGNAL), "it sweeps one signal's dot up from zero"
        ),
        Conflict((Trait.TRIPS,), "the signal would go back and forth across every level"),
    )

    def on_signal(self, signal: Signal) -> Signal:
        return with_resistance(signal)

    def attach(self, channel: ChannelPorts) -> None:
        _exclamation(channel)
        _prove(channel)


@frozen
class Sweep:
    timing: Timing
    pulse_ohms: float  # which empties the timing capacitor, through a diode, in about one time constant
    farads: float  # across the signal


def size_sweep(stock: Stock, signal_ohms: float) -> Sweep:
    timing = size_timing(stock, SWEEP_HERTZ, HALF_CYCLE / (1 - SHORTED), 270e3)
    pulse_ohms = stock.near(SHORTED / SWEEP_HERTZ / timing.farads, 0.3)
    return Sweep(timing, pulse_ohms, nearest(RECOVERY / SWEEP_HERTZ / signal_ohms, "E6"))


def _exclamation(channel: ChannelPorts) -> None:
    """Each cycle shorts the signal for a moment. It climbs back, and the dot paints a dim bar on its way."""
    nets = distinct(blankable(channel))
    block = channel.block.panel("Exclamation point", 9, channel.options_sheet).begin("exclamation", _PLACES)
    signal, sized, direct = nets[0].net, size_sweep(block.stock, nets[0].ohms), timer_can_short(block, nets)
    clock_block, joint = block.begin("oscillator", TIMER_PLACES), block.name("joint")
    clock = timer(clock_block, sized.timing, discharge=signal if direct else None)
    explain_timer(clock_block, SWEEP_HERTZ)
    block.between("diode", semiconductors.signal_diode(block.style), clock.ramp, joint)
    block.fixed("pulse", sized.pulse_ohms, joint, clock.square)
    block.between("sweep", passives.film(sized.farads, block.plan.power.chips.high), signal, block.common)
    block.run("from_ramp", clock.ramp)
    block.run("to_square", clock.square)
    if direct:
        block.run("signal", signal)
    else:
        block.canvas.labelled.append(signal)
        short_while_low(block, clock.square, nets)
    block.caption(f"The dot sweeps up from zero {SWEEP_HERTZ:g} times a second, and rests on the reading.")
    block.explain(
        "The diode keeps the timer's short brief, and the capacitor has the signal recover in a fifth of a cycle.",
        "An LED's brightness follows the share of the time that it is lit.",
    )


def _prove(channel: ChannelPorts) -> None:
    scale, amps, period = channel.block.plan.scale, channel.lit_amps, 1 / SWEEP_HERTZ
    count = len(scale.marks)
    if count < 3:
        raise Infeasible("display", "an exclamation point takes three LEDs or more", "leds")
    dot = max(count - 3, 1)
    measurements = (
        Measurement("the dot", 0.5 * amps, 0.95 * amps, channel.led(dot)),
        Measurement("an LED of the bar below it", 0.02 * amps / count, 0.2 * amps, channel.led(max(dot - 2, 0))),
        Measurement("the LED above it", 0, 0.001 * amps, channel.led(dot + 1)),
    )
    level = scale.within_zone(dot + 1)
    channel.block.trial(
        Trial("exclamation point", "near the top", level, measurements, period=period, settling=3 * period)
    )
