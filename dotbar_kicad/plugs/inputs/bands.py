"""One audio input, and a filtered channel for each band of a spectrum display."""

import math
from dataclasses import replace
from itertools import pairwise

from dotbar_kicad.blocks.detectors import front
from dotbar_kicad.blocks.detectors.duty import Duty, is_grounded
from dotbar_kicad.blocks.draft import Block, Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.meter import Channel
from dotbar_kicad.design.plan import Plan
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.preferred import between
from dotbar_kicad.plugs.inputs.voltage import Voltage
from dotbar_kicad.plugs.plug import SharedInput
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe.kinds import PlugKey, amount, one_or_more, switchable
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import from_db, quantity

LOWEST, HIGHEST = 25.0, 20e3
APART = 10.5  # dB down at a neighbour's centre, by design
LEAST_Q, MOST_Q = 1.4, 6.5  # with more, the capacitors' tolerance would put a centre off its own tone
CENTRE_WITHIN, GAIN_WITHIN = 0.05, 0.012  # the first is of the bandwidth
MOST_PEAK = 2.5
_PLACES: Places = {
    "input": At(0, 0, "right"),
    "joint": Run((8, 0), (10, 0), (10, -9)),
    "series": At(12, 0, "right"),
    "bridge": At(16, -9, "right"),
    "feedback": At(18, -5, "right"),
    "minus": Run((17, -5), (17, 0)),
    "amp": At(25, 1),
    "output": Run((28, -9), (28, 1), (30, 1)),
    "out": At(30, 1),
}

BANDS = PlugKey[tuple[float, ...]](
    "bands", switchable(one_or_more(amount("Hz")), ()), "[100 Hz, 1 kHz, 10 kHz]", "A channel for each.", default=()
)


class Bands(Voltage, SharedInput):
    keys = (BANDS,)
    conflicts = (Conflict((Trait.NOT_VOLTS, Trait.OWN_GROUND, Trait.SELF_POWERED), "the filters take one audio input"),)

    def chosen(self, recipe: Recipe) -> bool:
        return bool(BANDS.of(recipe))

    def named(self, recipe: Recipe) -> Named:
        return Named("bands", "bands")

    def check_keys(self, recipe: Recipe) -> None:
        if not (bands := BANDS.of(recipe)):
            return
        if list(bands) != sorted(set(bands)) or bands[0] < LOWEST or bands[-1] > HIGHEST:
            raise Infeasible("bands", f"they must rise, from {LOWEST:g} Hz at least to {HIGHEST / 1e3:g} kHz at most")
        if sharpness(bands) > MOST_Q:
            raise Infeasible("bands", "the filters cannot keep bands apart that are under a third of an octave wide")
        if recipe.detector in ("none", "transistor-peak") or (recipe.range and recipe.range.unit == "VAC"):
            raise Infeasible("bands", "each needs an audio detector with an op-amp", "detector")

    def bus(self, signal: Signal) -> Signal:
        """An amplifier drives all the filters, and allows for their gain."""
        block, plan = signal.block, signal.block.plan
        bands, duty = BANDS.of(plan.recipe), Duty.of(plan, signal.gain_error, BANDS.of(plan.recipe)[0])
        peak, level = _peak(plan) / filter_gain(bands), _level(block)
        front.require_gain(signal, peak / duty.peak)
        room = min(4 * peak, _peak(plan))  # music is louder as a whole than in any band
        sized = front.size_preamplifier(peak / duty.peak, room, signal.ohms, _level_volts(plan), block.stock)
        sized = replace(sized, need=replace(sized.need, amps=room * len(bands) / 5e3), unplugged=True)
        bus = front.preamplifier(front.coupled(signal, "coupling", duty), sized, level)[0]
        block.label(bus.net, "audio")
        return replace(bus, gain_error=signal.gain_error * sized.gain)

    def stage(self, signal: Signal, return_net: str) -> Signal:
        return _band_pass(signal, BANDS.of(signal.block.plan.recipe))

    def described(self, channel: Channel, staged: Signal) -> Channel:
        hertz = BANDS.of(staged.block.plan.recipe)[staged.block.channel]
        return replace(channel, input="IN", hertz=hertz, band=staged.net)


def sharpness(bands: tuple[float, ...]) -> float:
    """The Q of them all, so that the channels are alike."""
    closest = min((above / below for below, above in pairwise(bands)), default=4.0)
    return max(math.sqrt(from_db(APART) ** 2 - 1) / (closest - 1 / closest), LEAST_Q)


def filter_gain(bands: tuple[float, ...]) -> float:
    return 2 * sharpness(bands) ** 2


def _level_volts(plan: Plan) -> float:
    return plan.power.headroom.above / 2 if is_grounded(plan.power) else 0.0


def _level(block: Block) -> str:
    """The net that the wave swings about."""
    return front.bias(block) if is_grounded(block.plan.power) else block.common


def _peak(plan: Plan) -> float:
    """At a filter's output, for a tone that fills the scale."""
    room = _level_volts(plan) or min(plan.power.headroom.below, plan.power.headroom.above)
    return min(0.55 * room, MOST_PEAK, plan.source.rectified)


@frozen
class BandPass:
    """A multiple-feedback filter with two like capacitors. Its gain is feedback ÷ (2 × input), which is 2 Q²."""

    farads: float
    input: Resistance
    feedback: Resistance

    @property
    def hertz(self) -> float:
        return 1 / (2 * math.pi * self.farads * math.sqrt(self.input.ohms * self.feedback.ohms))


def size_band_pass(stock: Stock, hertz: float, sharp: float) -> BandPass:
    within, ways = CENTRE_WITHIN / sharp, []
    for farads in between(1 / (4 * math.pi * hertz * sharp * 15e3), 1 / (4 * math.pi * hertz * sharp * 3.3e3), "E6"):
        into = 1 / (4 * math.pi * hertz * sharp * farads)
        made = BandPass(farads, *stock.ratio(into * (1 - within), into * (1 + within), 4 * sharp**2, GAIN_WITHIN))
        ways.append((abs(made.hertz / hertz - 1) > 1.5 * within, len(made.feedback.fixed), farads < 220e-12, made))
    return min(ways, key=lambda way: way[:3])[3]


def _band_pass(signal: Signal, bands: tuple[float, ...]) -> Signal:
    block, plan = signal.block.begin("band", _PLACES), signal.block.plan
    hertz, sharp, level = bands[block.channel], sharpness(bands), _level_volts(plan)
    made, (joint, minus, out) = size_band_pass(block.stock, hertz, sharp), map(block.name, ("joint", "minus", "band"))
    capacitor = passives.film(made.farads, plan.power.chips.high)
    block.resistance("input", made.input, signal.net, joint)
    block.between("series", capacitor, joint, minus)
    block.between("bridge", capacitor, joint, out)
    block.resistance("feedback", made.feedback, minus, out)
    for name, net in (("joint", joint), ("minus", minus), ("output", out)):
        block.run(name, net)
    swing = 1.25 * _peak(plan)
    need = OpAmpRequirements((level, level), (level - swing, level + swing), offset=front.OFFSET_ROOM)
    need = replace(need, source_ohms=made.feedback.ohms, bandwidth=40 * sharp * hertz, slew=4 * math.pi * hertz * swing)
    block.opamp("amp", _level(signal.block), minus, out, need, Feedback())
    block.caption(f"The filter passes {quantity(hertz, 'Hz')}, with a Q of {sharp:.1f}.")
    block.explain(
        f"A band-pass filter for {quantity(hertz, 'Hz')}.", "A tone is to read at least 9 dB less in the next band."
    )
    return signal.through(block, out, gain_error=filter_gain(bands))
