"""What the simulations found, for the reports to show. Levels are in the stimulus's unit; the rest is SI."""

from collections.abc import Iterable, Mapping
from dataclasses import field

from dotbar_kicad.design.meter import Check
from dotbar_kicad.frozen import frozen

_GRAVITY = ("pass", "warn", "not run", "fail")


def merged(checks: Iterable[Check]) -> tuple[Check, ...]:
    """One for each name, with the gravest status and every detail."""
    by_name: dict[str, Check] = {}
    for check in checks:
        if first := by_name.get(check.name):
            status = max(first.status, check.status, key=_GRAVITY.index)
            check = Check(check.name, status, f"{first.detail} {check.detail}")
        by_name[check.name] = check
    return tuple(by_name.values())


@frozen
class Band:
    low: float
    high: float


@frozen
class Reading:
    """One LED. `worst` and `likely` are after calibration."""

    ref: str
    channel: int
    label: str
    color: str
    asked: float
    threshold: float  # of the nominal build
    current: float
    worst: Band  # over the corners
    likely: Band  # the middle 99 % of the Monte Carlo builds
    uncalibrated: Band  # over the corners, with each trimmer left at its stated setting
    decider: tuple[str, int] | None = None  # the role of the chip that switches it, and which output or unit


@frozen
class Zone:
    """The nominal meter between two thresholds, with every channel at the same level."""

    level: float  # where it was simulated
    lit: tuple[str, ...]  # references
    supply_amps: float  # from all positive supplies
    junctions: dict[str, float]  # °C, by driver's reference
    worst_junction: float  # of any driver, at worst-case chips and supply

    @property
    def junction(self) -> float | None:
        """Of the hottest LM391x, if there is one."""
        return max(self.junctions.values(), default=None)


@frozen
class Sweep:
    behaviour: str
    zones: tuple[Zone, ...]  # one more than a channel has steps


@frozen
class Errors:
    """The largest threshold error of any LED, in `unit`: steps on a linear scale, else dB."""

    unit: str
    builds: int
    worst: float
    likely: float
    worst_uncalibrated: float
    likely_uncalibrated: float
    sources: tuple[tuple[str, float], ...]  # the largest three, each named in plain words, with its error


@frozen
class Probe:
    """A line of the bring-up table: volts from ground with the input at rest."""

    where: str
    nominal: float
    band: Band


@frozen
class Instruction:
    full: str
    short: str  # for the schematic


@frozen
class Curve:
    title: str
    x_label: str
    y_label: str
    points: tuple[tuple[float, float], ...]
    log_x: bool = False


@frozen
class OperatingPoint:
    where: str  # on the scale, in words
    level: float
    instant: int  # of a periodic input
    lead_henries: float
    volts: Mapping[str, float]  # by net


@frozen
class Loop:
    """An op-amp's feedback loop, where its phase margin is least."""

    amplifier: str  # such as `U3A`
    margin: float  # degrees
    at: OperatingPoint


@frozen
class RunnerUp:
    """Another circuit for the same recipe. Its errors are in the unit of the chosen circuit's."""

    line: str  # of recipe, that picks it: "circuit: buffered mid-rail"
    summary: str
    parts: int  # besides the display's LEDs
    cost: float  # relative, as the search ranks circuits
    likely: float
    worst: float


@frozen
class Tallest:
    """The tallest part on one side of the board."""

    side: str
    ref: str
    millimetres: float
    allowance: bool  # it depends on what is bought, and errs high


@frozen
class Findings:
    readings: tuple[Reading, ...]
    sweeps: tuple[Sweep, ...]
    errors: Errors
    bring_up: tuple[Probe, ...]
    calibration: tuple[Instruction, ...]  # with a multimeter alone
    fine_calibration: tuple[str, ...]  # with a generator, where that does better
    checks: tuple[Check, ...]
    curves: tuple[Curve, ...] = ()  # from ngspice
    loops: tuple[Loop, ...] = ()
    hysteresis: float | None = None  # the least of any output, as a share of its level
    misses: Mapping[str, float] = field(default_factory=dict)  # how far each failed check of the world outside is out
    cost: float = 0.0  # of the chosen circuit
    without_obsolete: str = ""  # the line of recipe that builds the meter from parts in production
    runners_up: tuple[RunnerUp, ...] = ()
    tallest: tuple[Tallest, ...] = ()  # once the board is laid out

    @property
    def failed(self) -> bool:
        return any(check.status == "fail" for check in self.checks)
