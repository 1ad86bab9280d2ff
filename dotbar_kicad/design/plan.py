"""The solver's decisions, before any part has a value. Every channel is built to the same plan."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, astuple, fields
from typing import Literal

from dotbar_kicad.design import world
from dotbar_kicad.design.candidate import Candidate, LadderKind, Precision
from dotbar_kicad.design.meter import Caution, Feed
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.spec import Mark, Spec
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import Spread
from dotbar_kicad.parts.devices import Led
from dotbar_kicad.parts.opamps import Headroom, Shelf
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import to_db

LADDER_SHARE = 0.55  # of a reference's load, at most: the ladder is too loose a resistor to be more of it
TAP_OHMS = 10e3  # the least of a divider that hangs on the ladders' top
SHORT_RANGE = 43.5  # dB: an LM3915 under an LM3916
STRING_OHMS = 33e3  # of a string of taps for comparators


@frozen
class Volts:
    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


@frozen
class Stage:
    """One driver's share of the scale."""

    part: str  # its chip's name
    taps: tuple[float, ...]  # each output's threshold, as a fraction of the way up its ladder
    bias: Spread  # the amps that flow out of it into its signal
    full_scale: float = 1.0  # on a dB scale, as a fraction of the top driver's
    negative: bool = False  # it shows the input's negative half, from the middle outward


@frozen
class WiredMark(Mark):
    _: KW_ONLY
    stage: int
    output: int
    tied: tuple[int, ...] = ()  # spare outputs above it that light it too, so that a dot has no gaps


@frozen
class Scale(Spec):
    """A Spec, shared out among drivers. Its ends are the levels that the ladders' foot and top stand for."""

    _: KW_ONLY
    marks: tuple[WiredMark, ...]
    stages: tuple[Stage, ...]

    @classmethod
    def of(cls, spec: Spec, stages: Sequence[Stage], marks: Sequence[WiredMark], start: float, end: float) -> "Scale":
        promised = {each.name: getattr(spec, each.name) for each in fields(Spec)}
        return cls(**{**promised, "marks": tuple(marks), "start": start, "end": end}, stages=tuple(stages))

    @property
    def most_lit(self) -> int:
        """On one driver."""
        return max(len(self.indexes(stage)) for stage in range(len(self.stages)))

    @property
    def first_tap(self) -> float:
        """The lowest threshold in use, as a fraction of its ladder."""
        return self.stages[0].taps[min(mark.output for mark in self.marks if mark.stage == 0) - 1]

    @property
    def bias(self) -> Spread:
        """Of all the drivers together."""
        return Spread(*(sum(each) for each in zip(*(astuple(stage.bias) for stage in self.stages), strict=True)))

    @property
    def is_short(self) -> bool:
        """Whether through-hole op-amps are precise enough for it."""
        levels = [abs(mark.level) for mark in self.marks]
        return not self.in_decibels or to_db(max(levels) / min(levels)) <= SHORT_RANGE

    def skips_pin_1(self, stage: int) -> bool:
        """Whether a driver must hand the dot down without its first output."""
        return stage > 0 and all(mark.output > 1 for mark in self.marks if mark.stage == stage)

    def at_top(self, step: int) -> bool:
        """Whether that LED's threshold is the ladders' top itself. A dB scale's ladders stand side by side."""
        mark = self.marks[step]
        highest = self.in_decibels or mark.stage == len(self.stages) - 1
        return highest and mark.output == len(self.stages[mark.stage].taps)

    def strings(self, steps: Sequence[int]) -> list[list[int]]:
        """Shares taps for those steps out among strings of resistors, as rising indexes into `steps`.
        A string has one tap at a level, and a tap at the very top has one to itself."""
        shared: list[list[int]] = []
        order = sorted(range(len(steps)), key=steps.__getitem__)
        for index in (index for index in order if not self.at_top(steps[index])):
            if (string := next((each for each in shared if steps[each[-1]] != steps[index]), None)) is None:
                shared.append(string := [])
            string.append(index)
        return shared + [[index] for index in order if self.at_top(steps[index])]

    def tap_amps(self, stage: int, top: float) -> float:
        """What the strings draw from that stage's top. One for the very top draws next to nothing."""
        strings = sum(not self.at_top(steps[each[0]]) for steps in self.trips for each in self.strings(steps))
        return top * (strings / STRING_OHMS + self.top_siemens) * (stage == len(self.stages) - 1)

    def indexes(self, stage: int) -> list[int]:
        """Of the marks that a stage drives."""
        return [index for index, mark in enumerate(self.marks) if mark.stage == stage]


@frozen
class Regulation:
    """A regulator's output."""

    volts: float
    tolerance: float
    fixed: bool = False  # a 78xx; else an LM317

    @property
    def range(self) -> Volts:
        return Volts(self.volts * (1 - self.tolerance), self.volts * (1 + self.tolerance))


@frozen
class Power:
    """From the supply's connector to the drivers' pin 3."""

    feeds: tuple[Feed, ...]  # VCC, and VEE if there is one
    supply: Volts  # at the connector, under load
    inner: Volts  # after any protection
    chips: Volts
    regulated: Regulation | None  # the drivers' own rail, when the supply is too high for them
    negative: Volts  # the op-amps' lower rail, in magnitudes; zero where that is ground
    mid_fraction: float  # of the drivers' rail, for a detector on one supply; else zero
    surge: float  # the most that gets past the protection
    in_decibels: bool

    @property
    def headroom(self) -> Headroom:
        mid = self.mid_fraction * self.chips.low
        span, most_above = self.chips.high + self.negative.high, (1 - self.mid_fraction) * self.chips.high
        return Headroom(mid + self.negative.low, self.chips.low - mid, span, most_above, self.in_decibels)


@frozen
class SourceVolts:
    """What the input's own network delivers at the two ends of the scale, unloaded, and from what resistance."""

    start: float
    end: float
    ohms: float = 0.0
    rectified: float = 0.0  # the peak inside a detector, at full scale
    offset_gain: float = 1.0  # from an op-amp's offset to this signal


@frozen
class Ladders:
    kind: LadderKind
    windows: tuple[Volts, ...]  # across each ladder, from the signal common
    trim: bool
    trim_foot: bool = False
    swamping: float = 0.0  # the most ohms across each ladder of a chain
    precise: bool = False  # an external reference
    null: bool = False  # of the offsets before the lowest driver
    cautions: tuple[Caution, ...] = ()
    fixed_top: bool = False  # it is a reference's own voltage, so the signal is fitted to it
    reach: float = 0.0  # of a full-scale trimmer, either way, as a fraction
    foot_reach: float = 0.0  # the same, of the trimmer for the bottom of the scale
    hung_from: float = 0.0  # the volts of a reference over the top, with a resistor between; zero for none

    @property
    def stiff(self) -> bool:
        """Whether the top can be loaded without changing an LED current."""
        return self.kind in ("buffered", "shunt")

    @property
    def foot(self) -> float:
        return self.windows[0].low

    @property
    def top(self) -> float:
        return self.windows[-1].high

    @property
    def source_volts(self) -> float:
        """On the net that they hang from."""
        return self.hung_from or self.top


@frozen
class Rounding:
    """The fractions by which rounded values may move an LED current."""

    down: float
    up: float


@frozen
class Drive:
    """The outputs' currents."""

    loads: tuple[float, ...]  # on each stage's reference
    dimmest: float  # the fraction of the LED current that a brightness control cannot take away
    amps: float  # through a lit output
    shunt_ohms: float  # across an LED, in dot mode; zero for none
    worst_amps: float  # of an output
    stop_amps: float  # the same, with a trimmer at its stop
    leds: tuple[Led, ...]  # one for each mark
    supply_amps: Spread  # of one driver
    rounding: Rounding
    ballasted: bool = False  # resistors set every LED's current


RailKind = Literal["direct", "diode", "dropper", "regulator"]
RailSource = Literal["chips", "inner", "own"]  # the drivers' rail, the supply before their regulator, or led_supply


@frozen
class LedRail:
    kind: RailKind
    source: RailSource
    supply: Volts  # of that source
    volts: Volts  # at the anodes
    amps: float  # the most for one driver
    dropper_ohms: float = 0.0
    regulated: Regulation | None = None
    drivers_each: int = 0  # on one regulator
    shunts_fitted: bool = True  # those that reach a pin 9
    why: str = ""

    def feeder(self, driver: int) -> int:
        """Which of the rail's droppers or regulators a driver hangs on. Drivers count on through the channels."""
        return 0 if self.kind in ("direct", "diode") else driver // (self.drivers_each or 1)


@frozen
class Brief:
    """What is settled before the drivers are planned."""

    recipe: Recipe
    candidate: Candidate
    needs: Needs
    scale: Scale
    power: Power

    @property
    def shelf(self) -> Shelf:
        through_hole, candidate = self.recipe.passives == "tht", self.candidate
        dip_only = through_hole and self.scale.is_short and not candidate.last_resort
        precise = candidate.opamps == "precise"
        return Shelf(self.power.headroom, through_hole, precise, dip_only, candidate.micropower, self.recipe.fee_free)

    @property
    def demands(self) -> frozenset[str]:
        return self.candidate.demands

    @property
    def trim(self) -> str:
        """The recipe's, as it bears on the ladders."""
        return "none" if self.needs.own_trimmer else self.recipe.trim

    @property
    def tolerance(self) -> float:
        """Of the resistors that set thresholds."""
        return 0.001 if self.candidate.precision >= Precision.RESISTORS else 0.01

    @property
    def within(self) -> float:
        """How nearly a resistor that sets thresholds must have its value: a fraction of the accuracy promised."""
        scale = self.scale
        if self.recipe.scale != "linear":
            return 0.006
        allowed = max(0.1 / scale.steps, 0.0025) * abs(scale.end - scale.start)
        return 0.3 * allowed / max(abs(scale.end), abs(scale.start), abs(scale.end - scale.start))


@frozen
class Plan(Brief):
    source: SourceVolts
    ladders: Ladders
    drive: Drive
    rail: LedRail

    @property
    def in_vehicle(self) -> bool:
        """Whether every wire is to stand the battery."""
        return world.WIRING_FAULTS in self.demands and "vehicle" in self.recipe.protection

    @property
    def guarded(self) -> bool:
        """Whether the input is to stand ±100 V."""
        return "input" in self.recipe.protection or self.in_vehicle

    @property
    def clamped(self) -> bool:
        """Whether the input may go beyond an op-amp's rails."""
        return self.guarded or world.WIRING_FAULTS in self.demands

    @property
    def drivers(self) -> int:
        return len(self.scale.stages) * self.recipe.channels
