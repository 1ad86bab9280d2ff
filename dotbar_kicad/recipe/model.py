"""A recipe as read: SI units, defaults filled in, no judgement yet on whether it can be built."""

from collections.abc import Mapping
from dataclasses import field, replace
from typing import Any, Literal

from dotbar_kicad.frozen import frozen

MAX_LEDS = 200
ScaleLaw = Literal["linear", "log", "vu"]
Mode = Literal["dot", "bar", "switch"]
Detector = Literal["none", "vu", "ppm", "peak", "average", "half-wave-peak", "half-wave-average", "transistor-peak"]
Cascade = Literal["auto", "references", "amplifier", "attenuator", "divider", "buffered"]
Color = Literal["red", "orange", "yellow", "green", "blue", "white"]
LedPackage = Literal["3mm", "5mm", "2x5mm", "0805", "1206", "bargraph"]
Protection = Literal["reverse", "vehicle", "input"]
Unit = Literal["V", "A", "ohm", "%", "dB", "VAC", "Vrms", "Vpp", "Vpk", "Hz", "rpm", "C", "F", "W"]
SINE_UNITS = {"VAC": 1.0, "Vrms": 1.0, "Vpk": 2**-0.5, "Vpp": 8**-0.5}  # with the RMS volts in each


@frozen
class Range:
    start: float  # where the display is at rest, which may be the higher end
    end: float
    unit: Unit = "V"  # "%" is a PWM duty, from 0 to 100
    names_leds: bool = False  # the ends are the first and last LED's own thresholds


@frozen
class Supply:
    low: float
    high: float
    split: bool = False  # the same again below ground
    from_input: bool = False  # the measured voltage powers the meter; low and high are 0
    bare: bool = field(default=False, compare=False)  # one figure was given, with no range or tolerance
    ac: bool = False  # RMS of a transformer's winding


@frozen
class LedSupply:
    low: float
    high: float
    ac: bool = False  # RMS of a winding


@frozen
class ZeroDb:
    volts: float = 0.6**0.5 * 10 ** (4 / 20)
    text: str = "+4 dBu"
    speaker_ohms: float | None = None  # set when it was given in watts
    of_crest: bool = False  # it was given as a peak, or from peak to peak
    marks_watts: bool = False  # so was the range


@frozen
class Leds:
    package: LedPackage = "3mm"
    colors: tuple[Color, ...] = ()  # none: as suits the scale; one: all alike; else one for each LED
    forward_voltage: float | None = None
    count: int | None = None  # on each channel
    mounting: Literal["upright", "edge", "remote"] = "upright"


@frozen
class Level:
    """A point on the scale."""

    value: float
    unit: Unit | Literal["led"]  # "led" counts LEDs from 1


@frozen
class Accuracy:
    value: float
    unit: Literal["%", "dB", "step", "V", "A"]  # "%" is of the span


@frozen
class Board:
    shape: Literal["row", "column", "arc", "circle"] = "row"
    pitch: float | None = None  # millimetres
    route: bool = True
    width: float | None = None  # of the outline as it is seen, in millimetres
    height: float | None = None
    parts: Literal["front", "back", "both"] = "front"  # the side for all but the LEDs


@frozen
class SourceWiring:
    resistance: float = 0.0
    ground: Literal["shared", "own"] = "shared"


@frozen
class Connectors:
    power: Literal["header", "terminal", "barrel", "usb-c", "eurorack"] | None = None  # none: as suits the current
    input: Literal["header", "terminal", "jack"] | None = None


@frozen
class Marks:
    """The user's own figures for the two ends of the range."""

    start: float
    end: float
    unit: str
    figures: tuple[float, ...] = ()  # or one for each LED


@frozen
class Shunt:
    resistance: float


@frozen
class Thermistor:
    resistance: float  # at 25 °C
    beta: float


@frozen
class Pulses:
    per_turn: float = 1.0
    high: float = 5.0


@frozen
class Microphone:
    """An electret capsule with two wires."""


Sensor = Shunt | Thermistor | Pulses | Microphone


@frozen
class Recipe:
    name: str
    supply: Supply
    title: str | None = None
    scale: ScaleLaw = "linear"
    range: Range | None = None
    levels: tuple[float, ...] = ()  # each LED's own; the range is then from the first to the last
    chips: int | None = None
    mode: Mode = "dot"
    led_current: float = 0.010
    zero_db: ZeroDb = field(default_factory=ZeroDb)
    detector: Detector = "none"  # the reader fills in the scale's default
    channels: int = 1
    led_supply: LedSupply | None = None  # none: made from `supply`
    leds: Leds = field(default_factory=Leds)
    chip: Literal["LM3914", "LM3915", "LM3916", "HT3914A", "LM339", "LM393"] | None = None
    package: Literal["dip", "sop", "plcc"] = "dip"
    passives: Literal["tht", "1206", "0805", "0603"] = "tht"
    resistors: Literal["E12", "E24", "E96"] = "E96"
    trim: Literal["auto", "none", "full"] = "auto"
    ambient: float = 40.0
    cascade: Cascade = "auto"
    accuracy: Accuracy | None = None
    board: Board = field(default_factory=Board)
    supplier_numbers: Mapping[str, str] = field(default_factory=dict)  # by designator, value or maker's number

    display: str = "led"
    protection: tuple[Protection, ...] = ()
    source: SourceWiring = field(default_factory=SourceWiring)
    marks: Marks | None = None
    sensor: Sensor | None = None
    connectors: Connectors = field(default_factory=Connectors)
    assembly: Literal["none", "jlcpcb"] = "none"
    # No key: `assembly` sets it. Values and LEDs are chosen for the assembler's list, until the search gives that up.
    fee_free: bool = field(default=False, compare=False)
    circuit: Mapping[str, str] = field(default_factory=dict)  # choices that are not left to the search
    settings: Mapping[str, Any] = field(default_factory=dict)  # of the keys that plugs bring, by name

    file: str = field(default="recipe", compare=False)  # as shown in messages
    lines: Mapping[str, int] = field(default_factory=dict, compare=False)  # of each top-level key that was given
    text: str = field(default="", compare=False)  # YAML that reads back as this very recipe

    @property
    def blocks_reverse(self) -> bool:
        """Whether a diode guards against a reversed supply."""
        return bool({"reverse", "vehicle"} & {*self.protection}) or self.connectors.power == "eurorack"

    @property
    def emerald(self) -> bool:
        """Whether green LEDs are the assembler's, which take a volt more than others."""
        return self.fee_free and self.leds.package == "0805"

    def changed(self, **values: Any) -> "Recipe":
        """With those keys' values, whether they are its own keys or a plug's."""
        own = {name: values.pop(name) for name in values.keys() & self.__dataclass_fields__.keys()}
        return replace(self, **{"settings": {**self.settings, **values}, **own})

    def place(self, key: str) -> str:
        """How a message about a key begins: `car.yaml:4: led_current`."""
        line = f":{self.lines[key]}" if key in self.lines else ""
        return f"{self.file}{line}: {key}"
