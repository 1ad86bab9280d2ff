"""How an op-amp's offset and speed bend a detector's reading: what to ask of it, and what to own up to."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from dotbar_kicad.blocks.detectors.duty import Duty
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.design.meter import DETECTED_DECIBELS, Caution
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import THERMAL_VOLTAGE, OpAmp
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.semiconductors import SMALL_DIODE
from dotbar_kicad.units import from_db, to_db

TONE_HERTZ, HIGHEST_HERTZ = 1e3, 15e3
# Shares of the first LED's level. Offsets may add to the reading or take from it; slowness only takes.
ALLOWED = 1 - from_db(-DETECTED_DECIBELS)
FOR_OFFSETS, FOR_SLOWNESS = 0.7 * ALLOWED, 0.6 * ALLOWED
AFTER_DETECTOR = ALLOWED - FOR_OFFSETS
FOR_WORST_OFFSETS = from_db(1.0) - 1  # with a driver's own 1.5 dB, the likely error stays under 2 dB
TREBLE = 1 - from_db(-1.0)  # that 15 kHz may lose
CREST_AREA = 4 * 2**0.5 / 3  # a unit sine's area above 1 − x is this × x^1.5, in radians
UNREMARKED = ALLOWED + FOR_SLOWNESS / 2  # the errors do not all go one way
MOST_OFFSET = ALLOWED - AFTER_DETECTOR / 2  # where no better op-amp suits the board
MOST_ERROR = 0.4  # of a detector on ground, which owns up to it
NOTICED = 0.015
LINEAR_STEPS = 0.1  # that any threshold of a linear scale may be out


@frozen
class Stage:
    """An op-amp of a detector. With a diode in its loop, it must cross a gap before the diode conducts. It does that
    as an integrator of its input, so a faint signal takes longer, and the reading loses what passes meanwhile."""

    need: OpAmpRequirements  # its ranges and currents
    offset_gain: float  # from its offset to the reading
    gap: float = 0.0  # volts
    climb: float = 0.0  # more of them, for each volt of the reading
    drive: float = 1.0  # the peak at its input with the loop open, for each volt of the reading
    on_crests: bool = False  # it has only each crest to do it in, and not half a cycle

    def lost(self, bandwidth: float, hertz: float, volts: float) -> float:
        area = self._area(volts) * hertz / bandwidth
        return (area / CREST_AREA) ** (2 / 3) if self.on_crests else area / 2

    def bandwidth(self, lost: float, hertz: float, volts: float) -> float:
        return self._area(volts) * hertz / (CREST_AREA * lost**1.5 if self.on_crests else 2 * lost)

    def slew(self, lost: float, volts: float) -> float:
        """To cross in the half of a crest that is within `lost` of its top, or in as much of a half cycle's area."""
        angle = math.acos(1 - lost) if self.on_crests else math.acos(1 - 2 * lost)
        return (self.gap + self.climb * volts) * 2 * math.pi * HIGHEST_HERTZ / angle

    def _area(self, volts: float) -> float:
        return (self.gap + self.climb * volts) / (self.drive * volts)


def diode_volts(amps: float) -> float:
    return SMALL_DIODE.emission * THERMAL_VOLTAGE * math.log1p(amps / SMALL_DIODE.saturation)


def requirements(duty: Duty, stages: Sequence[Stage]) -> tuple[OpAmpRequirements, ...]:
    """Each stage's, when they share the error that is allowed."""
    gains = [stage.offset_gain for stage in stages]
    treble = max(duty.hertz, TONE_HERTZ) if duty.hertz else HIGHEST_HERTZ
    slow = max(sum(stage.gap > 0 for stage in stages), 1)
    return tuple(
        replace(
            stage.need,
            typical_offset=FOR_OFFSETS * duty.lowest / sum(gains),
            offset=FOR_WORST_OFFSETS * duty.lowest / math.hypot(*gains),
            bandwidth=max(
                stage.bandwidth(FOR_SLOWNESS, TONE_HERTZ, duty.lowest),
                stage.bandwidth(TREBLE / 2, treble, duty.output),
                stage.bandwidth(TREBLE / 2, treble, duty.lowest) * bool(duty.hertz),
            ),
            treble_bandwidth=stage.bandwidth(TREBLE / slow**0.5, treble, duty.lowest),
            slew=(stage.need.slew + stage.slew(TREBLE / 2, duty.output)) * treble / HIGHEST_HERTZ,
        )
        for stage in stages
    )


def offset_error(stages: Sequence[Stage], opamps: Sequence[OpAmp], leak: float) -> float:
    """The volts by which typical op-amps move a reading. `leak` is what diodes add to that."""
    pairs = zip(stages, opamps, strict=True)
    return leak + sum(each.offset_gain * (amp.typical_offset + amp.bias * each.need.source_ohms) for each, amp in pairs)


def error(stages: Sequence[Stage], opamps: Sequence[OpAmp], leak: float, volts: float) -> float:
    """With typical op-amps at 1 kHz, as a fraction of a reading."""
    lost = sum(stage.lost(opamp.bandwidth, TONE_HERTZ, volts) for stage, opamp in zip(stages, opamps, strict=True))
    return offset_error(stages, opamps, leak) / volts + lost


def own_up(block: Block, duty: Duty, error_at: Callable[[float], float], most: float = UNREMARKED) -> None:
    """Where the op-amps are too slow or too offset for the lowest LEDs, the report must say so."""
    if error_at(duty.lowest) > most:
        marks = block.plan.scale.marks
        errors = [error_at(duty.lowest * mark.level / marks[0].level) for mark in marks]
        why = "The lowest LEDs ask more speed and precision than the op-amps have"
        excuse_lowest(block, errors, why, "They are further out in the treble. A shorter range avoids that.")


def excuse_lowest(block: Block, errors: Sequence[float], why: str, cure: str) -> None:
    """`errors` are estimates, as fractions of each LED's level. They come on top of the error that any LED may have."""
    scale = block.plan.scale
    unit, step = "dB" if scale.in_decibels else "steps", (scale.end - scale.start) / scale.steps

    def amount(index: int, error: float) -> float:
        if scale.in_decibels:
            return round(DETECTED_DECIBELS + to_db(1 + error), 1)
        return round(LINEAR_STEPS + error * scale.marks[index].level / step, 2)

    steps = {index: amount(index, each) for index, each in enumerate(errors) if each > NOTICED}
    first, last = (f"{scale.marks[index].label} {scale.legend}" for index in (0, max(steps)))
    others = f", and the one at {last} up to {steps[max(steps)]:g} {unit}" * (len(steps) > 1)
    detail = f"{why}: the LED at {first} may be up to {steps[0]:g} {unit} out{others}. {cure}"
    block.caution(Caution("thresholds", detail, steps=steps))
