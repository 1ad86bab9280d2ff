"""What each kind of part is, electrically: its value, its spread and its ratings. Both simulators read these."""

import math
from collections.abc import Sequence
from dataclasses import field
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import Chip

THERMAL_VOLTAGE = 0.025865  # at 27 °C, SPICE's default


@frozen
class Resistor:
    ohms: float
    tolerance: float
    watts: float
    volts: float = field(default=math.inf, kw_only=True)  # its working voltage, where the BOM asks for one


@frozen
class Trimmer:
    """A preset, or a control that the user turns. The wiper is terminal 2."""

    ohms: float
    setting: float  # fraction of travel from terminal 1
    tolerance: float
    watts: float


@frozen
class Capacitor:
    farads: float
    tolerance: float
    volts: float
    polarized: bool = False  # terminal 1 is positive


@frozen
class Diode:
    saturation: float
    emission: float
    ohms: float
    max_amps: float
    max_reverse: float
    farads: float = 0.0
    breakdown: float | None = None  # a Zener's or suppressor's voltage, at `breakdown_amps`
    breakdown_amps: float = 1e-3
    watts: float | None = None


@frozen
class Coil(Resistor):
    """A relay's coil, between terminals 1 and 2. Its contacts are not simulated."""


@frozen
class Filament(Resistor):
    """A lamp, while it is hot."""

    surge: ClassVar[float] = 10.0  # times its current, while it is cold


@frozen
class Button(Resistor):
    """A push-button. It is simulated as pressed."""


@frozen
class Fuse(Resistor):
    amps: float
    blows: float = 2.75  # times its rating, within ten seconds


@frozen
class Optocoupler(Diode):
    """Its LED, between A and K. Its isolated transistor is not simulated."""

    output_watts: float = 0.0


@frozen
class Led:
    color: str
    forward_voltage: float  # at `at_amps`
    at_amps: float
    spread: float  # volts either way
    max_amps: float  # the rating that the BOM asks for
    max_reverse: float = 5.0

    @property
    def diode(self) -> Diode:
        emission, ohms = 2.0, 5.0
        junction = self.forward_voltage - ohms * self.at_amps
        saturation = self.at_amps * math.exp(-junction / (emission * THERMAL_VOLTAGE))
        return Diode(saturation, emission, ohms, self.max_amps, self.max_reverse)


@frozen
class Transistor:
    npn: bool
    saturation: float
    beta: float
    least_gains: tuple[tuple[float, float], ...]  # collector amps, and the least gain up to there
    max_volts: float
    max_amps: float
    watts: float
    emitter_farads: float = 0.0  # of each junction, with no bias
    collector_farads: float = 0.0

    def least_gain(self, amps: float) -> float:
        return next((gain for limit, gain in self.least_gains if amps <= limit), self.least_gains[-1][1])


@frozen
class OpAmp:
    """A dual or a quad in the standard layout. Limits are the maker's at 25 °C unless they say typical."""

    name: str
    min_supply: float
    max_supply: float
    input_low: float  # how far inside each rail the inputs must stay; negative is beyond it
    input_high: float
    swing_low: float  # how near each rail the output gets, lightly loaded
    swing_high: float
    swing_ohms: float  # and how much of that a load takes away
    max_amps: float
    typical_offset: float
    offset: float
    bias: float
    input_amps: float  # that an input's protection diodes stand
    clamped_inputs: bool  # diodes join the inputs, so it cannot compare
    reverses: bool  # its output turns over when an input goes under its range
    gain: float  # typical, as are the next seven
    bandwidth: float
    second_pole: float
    output_ohms: float  # with the loop open
    short_amps: float  # where it limits its output
    input_farads: float
    slew: float  # V/s
    quiescent: float  # of the package
    dip: str  # order codes; empty where there is no such package
    soic: str
    sources: Sequence[str]
    units: int = 2
    rarity: int = 0  # 0 is in every shop, 1 in every large catalogue, 2 a dear precision part, and 3 dearer
    dc_only: bool = False  # a chopper that is too slow, in its clock or out of saturation, for audio
    # Between these volts under V+ one input pair hands over to another, and only the larger offset holds.
    handover: Sequence[float] = (0.0, 0.0)
    handover_offset: float = 0.0

    def gain_at(self, hertz: NDArray[np.float64]) -> NDArray[np.complex128]:
        poles = (1 + 1j * hertz * self.gain / self.bandwidth) * (1 + 1j * hertz / self.second_pole)
        return np.asarray(self.gain / poles, dtype=np.complex128)


@frozen
class Comparator:
    """A dual or a quad with open collectors. An output sinks while its - input is over its + input."""

    units: int
    min_supply: float
    max_supply: float
    input_high: float  # how far under V+ one of the inputs must stay; both work down to V-
    max_input: float  # over V-, whatever the supply
    typical_offset: float
    offset: float
    typical_bias: float  # out of each input
    bias: float
    saturation_ohms: float  # of an output that sinks
    max_amps: float  # that an output is sure to sink
    leakage: float  # of an output that is off
    quiescent: float  # of the package


@frozen
class Timer:
    """A CMOS 555. A low RESET holds it low; else TRIG under a third of V+ sets it, and THR over two clears it."""

    min_supply: float
    max_supply: float
    source_ohms: float  # of its output, high and low
    sink_ohms: float
    discharge_ohms: float
    max_amps: float
    reset_volts: float  # RESET must be over this to run
    quiescent: float
    # A running timer has no steady state, so steady analyses look at the meter while the output is this way.
    seen_high: bool = False


@frozen
class Mosfet:
    """A switch, on the square law, with its body diode. Its figures are magnitudes."""

    threshold: float  # typical
    max_threshold: float
    transconductance: float  # A/V²: far under saturation it conducts this times the gate's volts over the threshold
    max_volts: float
    max_gate: float
    max_amps: float
    watts: float
    leakage: float  # at most, while off
    sign: int = 1  # -1 for a P channel


@frozen
class Regulator:
    """It holds VO `reference` above ADJ, and sources current only. A 78xx's ground pin is its ADJ.

    The defaults are an LM317's, from ST's LM317 and National's LM117 sheets. The dropout was not found there, and is a
    cautious guess.
    """

    max_differential: float
    thermal_resistance: float  # junction to air, with the heat sink if there is one
    heat_sink: float | None = None  # °C/W, at most
    reference: float = 1.25
    tolerance: float = 0.04
    adjust_current: float = 50e-6
    dropout: float = 2.25
    min_load: float = 0.010
    max_amps: float = 1.5
    max_junction: float = 125.0


@frozen
class ShuntReference:
    """It holds K at `volts` above A; or, if it is adjustable, it holds REF there."""

    volts: float
    tolerance: float
    min_amps: float
    max_amps: float
    adjustable: bool = False
    reference_amps: float = 0.0  # into REF, at most
    max_volts: float = 36.0
    watts: float = 0.2


@frozen
class Driver:
    chip: Chip
    package: str


@frozen
class Switch:
    """Each pole joins COM to A, as drawn, or to B when thrown."""

    poles: int


@frozen
class Terminal:
    """A connector or a test point."""


Device = (
    Resistor | Trimmer | Capacitor | Diode | Led | Transistor | OpAmp | Regulator | ShuntReference | Driver | Switch
    | Terminal | Comparator | Timer | Mosfet
)  # fmt: skip
