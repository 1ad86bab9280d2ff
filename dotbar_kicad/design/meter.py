"""A meter as the checks see it: a Spec, a netlist, and which of its parts stand for what."""

from collections.abc import Mapping
from dataclasses import field, replace
from typing import Literal

from dotbar_kicad.design.netlist import Component, Netlist
from dotbar_kicad.design.sketch import Panel
from dotbar_kicad.design.spec import Spec, Stimulus
from dotbar_kicad.design.windings import Winding
from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import quantity

Status = Literal["pass", "warn", "fail", "not run"]
DETECTED_DECIBELS = 0.5  # how far a threshold may be out behind a detector
Moves = Literal["top", "foot", "gain", "offset"]  # a ladder's top or foot, or the signal's gain or offset


@frozen
class Check:
    name: str
    status: Status
    detail: str


@frozen
class Caution:
    """A shortfall that is owned up to. Its check warns as far as it says, and fails beyond that."""

    name: str  # of the check
    detail: str
    most: float = 0.0  # in the check's own measure
    steps: Mapping[int, float] = field(default_factory=dict)  # the same, for each LED that it excuses, by index


@frozen
class Feed:
    """A supply from outside, between a net and ground. VEE's figures are negative, `low` the nearer to zero."""

    net: str
    low: float
    high: float
    ohms: float = 0.0  # behind it


@frozen
class Step:
    """One LED of the display."""

    led: str  # its role
    level: float  # the input at which it is to change, in the stimulus's unit
    label: str  # the figure beside it


@frozen
class Channel:
    name: str  # empty for the only one
    input: str  # the net on its connector; with `supply: input` it powers the meter too
    steps: tuple[Step, ...]  # in the order that a sweep from `start` to `end` meets them
    detected: str | None = None  # the net that a detector drives
    common: str = "GND"  # the net that signals and ladders are measured from
    input_return: str = "GND"
    hertz: float = 0.0  # of the one tone that it is for: the mains', or a band's centre
    band: str | None = None  # the net that its band's filter drives
    gain: float = 1.0  # from the stimulus to its input, where the simulation has left a filter out

    @property
    def caption(self) -> str:
        return quantity(self.hertz, "Hz") if self.band else self.name


@frozen
class Adjustment:
    """A calibration step: apply a step's level, and turn the trimmer until that LED just changes."""

    trimmer: str  # its role
    channel: int  # indexes from 0
    step: int
    purpose: str
    test_point: str | None = None  # the role of the one for the multimeter's red lead
    moves: Moves = "offset"
    against: str | None = None  # that for its black lead, where a pot cannot put the level on the input
    stage_input: str | None = None  # the net before the stage whose gain it sets, as its block named it


@frozen
class Measurement:
    """A reading, and the bounds that it must lie in."""

    what: str
    low: float
    high: float
    through: str = ""  # the role of a two-terminal part whose current is read; else it is volts
    between: tuple[str, str] = ("GND", "GND")
    # Over time: `swing` is peak to peak, `rate` is in hertz, and `duty` is the fraction spent over half the peak.
    # `lag` is the seconds in which it makes 63 % of its last move, and `lasts` those for which it comes and goes.
    measure: Literal["mean", "rms", "swing", "rate", "duty", "lag", "lasts", "least", "most"] = "mean"


@frozen
class Trial:
    """Shows that an option does its job. Trials of one name make one check."""

    name: str
    when: str  # in words
    level: float  # at every input
    measurements: tuple[Measurement, ...]
    after: float | None = None  # a level that the input comes from
    settings: Mapping[str, float] = field(default_factory=dict)  # of controls, by role
    winding: Winding | None = field(default=None, kw_only=True)  # on VCC, in place of its feed
    steps: int = field(default=200, kw_only=True)  # of time, in a period
    feeds: Mapping[str, float] = field(default_factory=dict)  # other volts for some of the feeds, by net
    period: float = 0.0  # of what repeats, for ngspice to follow in time; zero for a steady state
    settling: float = 0.0  # seconds to let pass before reading
    pulsed: bool = False  # a PWM input's pulses are followed one by one; else its mean will do
    width: float = 0.5  # of a frequency input's pulses, as a share of their period
    smoothed: bool = False  # it is about the capacitors that slow the reading; else they are left out
    burst: float = 0.0  # seconds for which the input is at `after`, if it is at its level before and since


@frozen
class Reason:
    """Why some parts have their values."""

    roles: tuple[str, ...]
    why: str
    rule: str


@frozen
class Meter:
    recipe: Recipe
    spec: Spec
    title: str
    netlist: Netlist
    netlist_text: str  # as SKiDL writes it
    panels: tuple[Panel, ...]
    feeds: tuple[Feed, ...]
    channels: tuple[Channel, ...]
    adjustments: tuple[Adjustment, ...]  # in the order of calibration
    reasons: tuple[Reason, ...]
    notes: tuple[str, ...]  # worth knowing
    cautions: tuple[Caution, ...]  # what the solver could not do as well as usual
    lit_amps: float = 0.010  # through a step's part when it is lit
    lit_tolerance: float = 0.10
    ballasted: bool = False  # resistors set that current, so it follows the supply
    trials: tuple[Trial, ...] = ()
    smoothing: frozenset[str] = frozenset()  # the roles of capacitors that do nothing but slow the reading

    def excused(self, check: str, step: int | None = None) -> float:
        """How far the cautions let a check miss: at one LED, or else as a whole."""
        own = [caution for caution in self.cautions if caution.name == check]
        return max((each.most if step is None else each.steps.get(step, 0.0) for each in own), default=0.0)

    @property
    def has_hysteresis(self) -> bool:
        """Whether a trial finds an LED of the display to depend on where the input came from."""
        leds = {step.led for step in self.channels[0].steps}
        steady = (trial for trial in self.trials if trial.after is not None and not trial.period)
        return any(each.through in leds for trial in steady for each in trial.measurements)

    def driven_by(self, stimulus: Stimulus) -> "Meter":
        return replace(self, spec=replace(self.spec, stimulus=stimulus))

    @property
    def other_parts(self) -> list[Component]:
        """Those besides the display's LEDs. Test pads are only copper, and do not count."""
        display = {step.led for channel in self.channels for step in channel.steps}
        return [each for each in self.netlist.components if each.role not in display and each.part.prefix != "TP"]
