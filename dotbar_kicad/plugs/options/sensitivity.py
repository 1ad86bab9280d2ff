"""A knob before the detector, for a source of unknown level. The scale is true in the middle of its range."""

from dataclasses import replace

from dotbar_kicad.blocks.detectors.duty import Duty
from dotbar_kicad.blocks.detectors.front import coupled, input_watts
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Stock, parallel
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.netlist import GROUND, Mounting
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives
from dotbar_kicad.plugs.plug import OptionPlug
from dotbar_kicad.recipe import values
from dotbar_kicad.recipe.kinds import PlugKey, scalar, switchable
from dotbar_kicad.recipe.model import Microphone, Recipe
from dotbar_kicad.units import from_db

LEAST, MOST = 3.0, 30.0  # dB; with more, the quiet end is crowded into a sliver of the track
POT_OHMS, POT_VOLTS = 20e3, 20.0  # the second is RMS, for under half its rating
_LEG = "sensitivity/control"
_PLACES: Places = {
    "upper": At(0, 0, "right"),
    "control": At(6, 6, "up", "x"),
    "lower": At(6, 7),
    "wiper": Run((8, 4), (12, 4)),
    "out": At(12, 4),
}

SENSITIVITY = PlugKey[float | None](
    "sensitivity", switchable(scalar(values.decibels), None), "20 dB", "A knob with that much range.", default=None
)


class Sensitivity(OptionPlug):
    keys = (SENSITIVITY,)

    def check_keys(self, recipe: Recipe) -> None:
        if (decibels := SENSITIVITY.of(recipe)) is None:
            return
        if not LEAST <= decibels <= MOST:
            raise Infeasible(
                "sensitivity", f"{decibels:g} dB is outside the {LEAST:g} to {MOST:g} dB that a knob can set"
            )
        if recipe.detector == "none":
            raise Infeasible("sensitivity", "the knob is for audio, so it needs a detector", "detector")

    def on_input(self, signal: Signal) -> Signal:
        plan, decibels = signal.block.plan, SENSITIVITY.of(signal.block.plan.recipe) or LEAST
        loudest = max(plan.scale.end * from_db(decibels / 2), 100.0 * plan.guarded)
        if isinstance(plan.recipe.sensor, Microphone):  # its bias would make the knob scratch
            signal = coupled(signal, "knob_coupling", Duty.of(plan, hertz=100))
        block = signal.block.begin("sensitivity", _PLACES)
        made, top, foot, wiper = size_knob(block.stock, decibels, loudest), *map(block.name, ("top", "foot", "wiper"))
        if made.upper:
            block.fixed("upper", made.upper, signal.net, top, input_watts(signal, made.upper + POT_OHMS))
        nets = {"1": foot, "2": wiper, "3": top if made.upper else signal.net}
        block.part("control", passives.control(POT_OHMS, made.setting), nets, Mounting(legend=("SENS",)))
        block.fixed("lower", made.lower, foot, GROUND)
        block.run("wiper", wiper)
        told = (
            f"The scale is true with the sensitivity knob {100 * made.setting:.0f} % of the way up. Its ends make the "
            f"meter {decibels / 2:g} dB more or less sensitive."
        )
        block.caption(told)
        block.note(told)
        block.explain("They set how much of the input the detector gets.", "Clockwise is more sensitive.")
        under = made.lower + made.setting * POT_OHMS
        over = signal.ohms + made.upper + (1 - made.setting) * POT_OHMS
        return signal.through(block, wiper, parallel(under, over), under / (under + over))

    def attach(self, channel: ChannelPorts) -> None:
        """Behind a band's filter, the built-in simulation cannot turn the knob."""
        plan, block = channel.block.plan, channel.block
        if channel.channel.band:
            return
        half, last = (SENSITIVITY.of(plan.recipe) or LEAST) / 2, len(plan.scale.marks) - 1
        level, amps, led = plan.scale.marks[last].level, channel.lit_amps, channel.led(last)
        lit, dark = Measurement("the last LED", amps / 3, 3 * amps, led), Measurement("the last LED", 0, amps / 10, led)
        for setting, way, sign in ((1.0, "up", -1), (0.0, "down", 1)):
            for beyond, measurement in ((0.15 * half + 0.5, lit), (-0.15 * half - 0.5, dark)):
                when = f"turned {way}, with {sign * half + beyond:+.1f} dB of its usual level"
                trial = Trial("sensitivity", when, level * from_db(sign * half + beyond), (measurement,))
                block.trial(replace(trial, settings={block.name(_LEG): setting}))


@frozen
class Knob:
    upper: float  # zero for none
    lower: float
    setting: float


def size_knob(stock: Stock, decibels: float, loudest: float) -> Knob:
    lower = stock.near(POT_OHMS / (from_db(decibels) - 1), 0.06)
    excess = (POT_OHMS + lower) * (loudest / POT_VOLTS - 1)
    middle = (lower * (POT_OHMS + lower)) ** 0.5
    return Knob(
        stock.free(excess, 1.5 * excess, excess) if excess > 1e3 else 0.0, lower, round((middle - lower) / POT_OHMS, 3)
    )
