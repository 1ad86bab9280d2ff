"""What an inspection finds. The names of the fields are the keys of `inspect --json`, and figures are in SI units."""

from typing import Literal

from dotbar_kicad.frozen import frozen


@frozen
class Finding:
    check: str  # such as `led-backwards`
    parts: tuple[str, ...]
    problem: str
    rule: str  # the datasheet's
    fix: str


@frozen
class SupplyNet:
    net: str
    low: float
    high: float
    guessed: bool  # the net, or its voltage


@frozen
class Input:
    """Where the thresholds are measured."""

    nets: tuple[str, ...]
    kind: Literal["dc", "sine", "supply", "pin 5"]
    guessed: bool


@frozen
class LedReading:
    ref: str | None  # None for an output that drives something else
    chip: str
    output: int
    threshold: float | None  # at the input; None if the output never switches, or the LED never lights
    at_pin_5: float | None
    lit_above: bool  # else it is lit below its threshold
    current: float | None


@frozen
class ChipReading:
    ref: str
    type: str
    mode: str
    reference: float  # pin 7 above pin 2
    reference_load: float
    watts: float  # the most at any level, supply and switch position
    junction: float  # °C


@frozen
class PotEnd:
    """Of the LEDs that a pot moves. What it does not move, or what is out of reach there, is None."""

    first_threshold: float | None
    last_threshold: float | None
    current: float | None


@frozen
class PotRange:
    ref: str
    setting: float  # the fraction of travel from pin 1 at which all other figures hold
    chips: tuple[str, ...]  # whose thresholds it moves
    at_pin_1: PotEnd
    at_pin_3: PotEnd


@frozen
class Unmodelled:
    ref: str
    reason: str


@frozen
class Inspection:
    file: str
    supplies: tuple[SupplyNet, ...]
    input: Input
    ambient: float
    assumptions: tuple[str, ...]
    unmodelled: tuple[Unmodelled, ...]
    leds: tuple[LedReading, ...]
    chips: tuple[ChipReading, ...]
    pots: tuple[PotRange, ...]
    mistakes: tuple[Finding, ...]
    warnings: tuple[Finding, ...]
