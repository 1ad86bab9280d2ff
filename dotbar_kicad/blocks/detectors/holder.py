"""Holds the peaks of a rectified wave on a capacitor to ground, with the diode inside an op-amp's loop."""

from collections.abc import Sequence
from dataclasses import replace

from dotbar_kicad.blocks.detectors.duty import DIODE_VOLTS, Duty
from dotbar_kicad.blocks.detectors.errors import Stage, diode_volts
from dotbar_kicad.blocks.detectors.front import GAIN_WITHIN
from dotbar_kicad.blocks.detectors.response import Response, held_level
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.opamps import OpAmpRequirements

HOLD_FARADS = (2.2e-6, 1e-6, 470e-9, 220e-9)
SURGE = 3e-3  # amps that every op-amp in the catalogue gives
TIMING_WITHIN = 0.05  # half of what DIN 45406 allows the fall
LEAD_FARADS = 22e-12  # more than the op-amp's input has, so that the divider does not delay the feedback
_PLACES: Places = {
    "amp": At(9, 1, mirror="y"),
    "pass": At(11, 1, "right"),
    "crest": Run((16, 1), (16, 10)),
    "attack": At(18, 1, "right"),
    "capacitor": At(24, 3),
    "held": Run((21, 1), (30, 1)),
    "minus": Run((1, 2), (1, 10)),
    "feedback": At(5, 10, "right"),
    "lead": At(7, 6, "right"),
    "lower": At(1, 10),
    "out": At(30, 1),
}


@frozen
class Holder:
    response: Response  # as the real values make it
    farads: float
    attack: float
    feedback: Resistance | None  # none for a gain of one
    lower: Resistance  # with the feedback, it discharges the capacitor
    reading: float

    @property
    def gain(self) -> float:
        return 1 + self.feedback.ohms / self.lower.ohms if self.feedback else 1.0

    def stage(self, duty: Duty) -> Stage:
        """Between crests the op-amp falls to ground, and must climb back."""
        most = duty.output / duty.response.reading
        need = OpAmpRequirements(
            inputs=(0, most / self.gain),
            outputs=(DIODE_VOLTS / 2, most + DIODE_VOLTS),
            source_ohms=self.lower.ohms if self.feedback else 0.0,
            surge=surge(duty, self.attack),
            saturates=True,
        )
        gap = diode_volts(duty.lowest * (1 / duty.response.reading - 1) / self.attack)
        return Stage(need, self.gain, gap, climb=1.0, drive=1 / self.gain, on_crests=True)


def surge(duty: Duty, attack_ohms: float) -> float:
    """The current that a full-scale sine puts into the empty capacitor, on average."""
    return 0.6 * duty.output / attack_ohms


def most_load(duty: Duty, ohms: float) -> float:
    """The bias current that a hold capacitor may take. In silence it must light no LED; a signal sweeps it away."""
    return 0.5 * duty.lowest / ohms


def size_holder(duty: Duty, crests: Sequence[float], stock: Stock) -> Holder:
    """`crests` are the volts at its input at full scale. The largest capacitor suffers least from leakage."""
    wanted = duty.response
    farads = next((each for each in HOLD_FARADS if surge(duty, wanted.attack / each) <= SURGE), HOLD_FARADS[-1])
    attack = stock.near(wanted.attack / farads, TIMING_WITHIN)
    gain, total = duty.output / held_level(attack * farads, wanted.decay, crests), wanted.decay / farads
    low, high = total / gain * (1 - TIMING_WITHIN), total / gain * (1 + TIMING_WITHIN)
    if gain < 1 + 2 * GAIN_WITHIN:
        lower, feedback = Resistance((stock.free(low, high, total),)), None
    else:
        lower, feedback = stock.ratio(low, high, gain - 1, GAIN_WITHIN * gain / (gain - 1))
    ohms = lower.ohms + (feedback.ohms if feedback else 0)
    made = replace(wanted, attack=attack * farads, decay=(ohms + attack) * farads)
    return Holder(
        made, farads, attack, feedback, lower, ohms / lower.ohms * held_level(made.attack, made.decay, crests)
    )


def holder(signal: Signal, sized: Holder, duty: Duty, need: OpAmpRequirements) -> Signal:
    block = signal.block.begin("peak", _PLACES)
    out, crest, held = block.name("out"), block.name("crest"), block.name("held")
    minus = block.name("minus") if sized.feedback else crest
    block.opamp("amp", signal.net, minus, out, need)
    block.between("pass", semiconductors.signal_diode(block.style), out, crest)
    if sized.feedback:
        block.resistance("feedback", sized.feedback, minus, crest)
        block.between("lead", passives.ceramic(LEAD_FARADS, duty.output, block.style), minus, crest)
    block.resistance("lower", sized.lower, minus, GROUND)
    block.fixed("attack", sized.attack, crest, held)
    block.between("capacitor", passives.film(sized.farads, duty.output), held, GROUND)
    for name, net in (("minus", minus), ("crest", crest), ("held", held)):
        block.run(name, net)
    block.caption(sized.response.told()[0])
    block.explain(*sized.response.told())
    most_bias = most_load(duty, sized.response.decay / sized.farads)
    return Signal(held, signal.block.using(_PLACES).at("out"), most_bias=most_bias, filtered=True)
