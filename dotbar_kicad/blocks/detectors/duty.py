"""What a detector is asked to do, in volts, whatever scale it feeds."""

from dataclasses import replace

from dotbar_kicad.blocks.detectors.response import Response, response_of
from dotbar_kicad.design.plan import Plan, Power, SourceVolts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen

DIODE_VOLTS = 0.7  # at most
SWING_MARGIN = 0.1  # that a rail-to-rail output keeps from its rail
LEAST_ROOM, AMPLE_ROOM = 1.5, 6.0  # each side of the signal common
RIPPLE_STEPS, LONGEST_DECAY = 0.15, 1.5  # from peak to peak, of the mains' frequency; and seconds


@frozen
class Duty:
    response: Response
    peak: float  # at its input, of the sine that fills the scale
    most_peak: float  # that its rectifier has room for
    output: float  # for that sine
    lowest: float  # the output that lights the first LED
    hertz: float = 0.0  # of the one tone that it is for; zero for all audio

    @classmethod
    def of(cls, plan: Plan, gain: float = 1.0, hertz: float = 0.0) -> "Duty":
        """`gain` comes before it."""
        scale, source, response = plan.scale, plan.source, response_of(plan.recipe.detector)
        if scale.stimulus.winding and response.decay:  # a narrow scale magnifies the ripple
            ripple = (1 if response.attack else 0.21 if response.full_wave else 0.55) / hertz / len(response.crests)
            steps = scale.end / (scale.end - scale.start) * scale.steps
            response = replace(response, decay=min(max(response.decay, ripple * steps / RIPPLE_STEPS), LONGEST_DECAY))
        lowest = source.end * scale.marks[0].level / scale.end
        return cls(response, gain * scale.end * 2**0.5, source.rectified, source.end, lowest, hertz)


def is_grounded(power: Power) -> bool:
    """Whether the op-amps have no room below the signal common."""
    return power.headroom.below == 0


def detected_volts(detector: str, power: Power, output: float) -> SourceVolts:
    """For the planner: a detector that gives `output` at full scale."""
    response, room = response_of(detector), power.headroom
    if is_grounded(power):
        most = (room.above - DIODE_VOLTS - SWING_MARGIN) / response.overload
        return SourceVolts(0, output, rectified=most, offset_gain=2 * max(output / most / response.reading, 1))
    each_side = min(room.below, room.above, AMPLE_ROOM)
    if each_side < LEAST_ROOM:
        raise Infeasible(
            "supply", f"a detector needs {LEAST_ROOM:g} V each side of its common, and has {each_side:.2g} V"
        )
    most = (each_side - DIODE_VOLTS - SWING_MARGIN) / response.overload
    # The summing amplifier's noise gain, and as much again for the rectifier.
    return SourceVolts(0, output, rectified=most, offset_gain=2 * (1 + 2 * output / most / response.reading))
