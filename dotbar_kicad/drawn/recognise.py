"""Finds the simulated device that a drawn part stands for, whoever's symbol it is."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from dotbar_kicad.drawn.catalogue import by_type_number
from dotbar_kicad.drawn.netlist import DrawnPart, DrawnPin
from dotbar_kicad.drawn.terminals import terminal_pins
from dotbar_kicad.drawn.values import Ratings, Unit, read_ratings, read_value
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import hardware, semiconductors
from dotbar_kicad.parts.devices import (
    Capacitor,
    Device,
    Diode,
    Driver,
    Mosfet,
    Regulator,
    Resistor,
    Terminal,
    Transistor,
    Trimmer,
)
from dotbar_kicad.parts.part import Part
from dotbar_kicad.parts.pinouts import MAX_CONNECTOR_PINS

LINK_OHMS = 0.01  # stands for a 0 Ω link, which the simulators cannot divide by
_COLORS = ("red", "orange", "yellow", "green", "blue", "white")
_CHIP_WATTS = {"0402": 0.0625, "0603": 0.1, "0805": 0.125, "1206": 0.25, "2512": 1.0}
_SIZES = r"(_(Small|US|45deg|Filled))*"
_RECTIFIER_VOLTS = {"1N4001": 50, "1N4002": 100, "1N4003": 200, "1N4005": 600, "1N4006": 800, "1N4007": 1000}


class NoModel(Exception):
    """Its text says why, in words that follow the part's reference and a colon."""


@frozen
class Recognised:
    ref: str  # `BAR1.3` for one LED of an array
    part: Part  # with our symbol, so that `PINOUTS[part.symbol]` has its terminals
    pins: Mapping[str, DrawnPin]  # by terminal
    assumed: tuple[str, ...] = ()  # what the schematic does not say, each a clause such as `it is taken to be red`

    @property
    def nets(self) -> dict[str, str]:
        """By terminal; an open one is absent."""
        return {terminal: pin.net for terminal, pin in self.pins.items() if pin.net is not None}


def recognise(drawn: DrawnPart) -> tuple[Recognised, ...]:
    """One device for most parts, several for an array, and none for a part that is not fitted or joins nothing."""
    if not drawn.fitted or all(pin.net is None for pin in drawn.pins):
        return ()
    if _is_terminal(drawn):
        return (_terminal(drawn),)
    if _is_led(drawn) and len(drawn.pins) > 2:
        return _led_array(drawn)
    part, assumed = _identify(drawn)
    pins = terminal_pins(drawn, part)
    if pins is None:
        raise NoModel(f"the pins of its symbol, {drawn.symbol}, are not those of {part.value}")
    return (Recognised(drawn.ref, part, pins, assumed),)


def stated_ratings(drawn: DrawnPart) -> Ratings:
    """From its Value, or else from the fields that usually hold them."""
    fields = (
        text for name, text in drawn.fields.items() if name.lower() in ("tolerance", "rating", "voltage", "power")
    )
    return read_ratings("; ".join((drawn.value, *fields)))


def _prefix(drawn: DrawnPart) -> str:
    return re.split(r"[^A-Z]", drawn.ref.upper())[0]


def _identify(drawn: DrawnPart) -> tuple[Part, tuple[str, ...]]:
    # The Value is what is bought. The symbol's name serves only where the Value is a caption, with no type number.
    typed = by_type_number(drawn.value) or (None if re.search(r"\d\d", drawn.value) else by_type_number(drawn.symbol))
    if typed:
        return _in_its_package(typed, drawn), ()
    prefix, count = _prefix(drawn), len([pin for pin in drawn.pins if pin.number != "MP"])
    own_symbol = drawn.library != "Device"  # KiCad's also has thermistors and light sensors under R
    if count == 2 and (re.fullmatch(f"R{_SIZES}", drawn.symbol) or (own_symbol and prefix == "R")):
        return _resistor(drawn)
    if count == 2 and (re.fullmatch(f"C(_Polarized|P1?)?{_SIZES}", drawn.symbol) or (own_symbol and prefix == "C")):
        return _capacitor(drawn)
    if count == 3 and (re.match(r"R_(Pot|Trim)", drawn.symbol, re.IGNORECASE) or prefix in ("RV", "VR", "POT")):
        return _trimmer(drawn)
    if _is_led(drawn):
        return _led(drawn)
    if drawn.symbol == "SW_Push" and count == 2:
        return hardware.button(24, 0.5), ("it is taken to be pressed",)
    if (volts := _RECTIFIER_VOLTS.get(drawn.value.upper())) is not None:
        device = replace(semiconductors.RECTIFIER, max_reverse=volts)
        return replace(semiconductors.rectifier(0.1, "tht"), value=drawn.value, device=device, mpn=""), ()
    if drawn.value in ("", "~", drawn.symbol) and (usual := _usual(drawn.symbol)):
        return usual, (f"it has no type number, and is taken to be a {usual.value}",)
    raise NoModel(f"there is no model of {drawn.value or drawn.symbol}")


def _usual(symbol: str) -> Part | None:
    """For a generic symbol whose Value has been left as it was placed."""
    if re.fullmatch(f"D{_SIZES}", symbol):
        return semiconductors.signal_diode("tht")
    if re.fullmatch(f"D_Schottky{_SIZES}", symbol):
        return semiconductors.schottky(1.0, "tht")
    if found := re.fullmatch(r"Q_(NPN|PNP)(_[BCE]{3,4})?", symbol):
        return semiconductors.transistor(found[1] == "NPN", "tht")
    return None


def _in_its_package(part: Part, drawn: DrawnPart) -> Part:
    device = part.device
    if isinstance(device, Driver):
        surface = re.search(r"SO(IC|P)", drawn.footprint, re.IGNORECASE)
        package = "plcc" if any(pin.number == "20" for pin in drawn.pins) else "sop" if surface else "dip"
        if package not in device.chip.order_codes:
            raise NoModel(f"we know of no {device.chip.name} in {package.upper()}")
        return semiconductors.driver(device.chip, package)
    if isinstance(device, Regulator) and drawn.footprint.endswith("TO220_HeatSink"):
        cooled = semiconductors.SINK + semiconductors.SINK_MOUNTING
        return replace(part, device=replace(device, thermal_resistance=cooled, heat_sink=semiconductors.SINK))
    if isinstance(device, Diode | Transistor | Mosfet) and _is_led(drawn):
        raise NoModel(f"its symbol is an LED, but {drawn.value} is not one")
    return part


def _figure(drawn: DrawnPart, unit: Unit, text: str) -> float:
    figure = read_value(text, unit)
    if figure is None or not math.isfinite(figure):
        example = "4k7 or 4.7k" if unit == "ohm" else "100n or 2.2uF"
        raise NoModel(f"its value, `{drawn.value}`, cannot be read; write it as {example}")
    return figure


def _plain_part(drawn: DrawnPart, prefix: str, symbol: str, device: Device, description: str) -> Part:
    return Part(prefix, symbol, drawn.footprint.rpartition(":")[2], drawn.value, device, description)


def _tolerance(stated: Ratings, usual: float) -> tuple[float, tuple[str, ...]]:
    if stated.tolerance is None or stated.tolerance >= 1:
        return usual, (f"its tolerance is taken to be {usual * 100:g} %",)
    return stated.tolerance, ()


def _resistor(drawn: DrawnPart) -> tuple[Part, tuple[str, ...]]:
    ohms, stated = max(_figure(drawn, "ohm", drawn.value), LINK_OHMS), stated_ratings(drawn)
    tolerance, assumed = _tolerance(stated, 0.05)
    watts = stated.watts or next((watts for size, watts in _CHIP_WATTS.items() if f"R_{size}" in drawn.footprint), 0.25)
    assumed += () if stated.watts else (f"its rating is taken to be {watts:g} W",)
    device = Resistor(ohms, tolerance, watts, volts=stated.volts or math.inf)
    return _plain_part(drawn, "R", "R", device, "Resistor"), assumed


def _capacitor(drawn: DrawnPart) -> tuple[Part, tuple[str, ...]]:
    farads, stated = _figure(drawn, "farad", drawn.value), stated_ratings(drawn)
    if not farads:
        raise NoModel("its value is zero; mark it `Do not populate` to leave it out")
    polarized = bool(re.match(r"C_Pol|CP", drawn.symbol, re.IGNORECASE))
    tolerance, assumed = _tolerance(stated, 0.2 if polarized else 0.1)
    assumed += () if stated.volts else ("it states no voltage, so its rating is not checked",)
    device = Capacitor(farads, tolerance, stated.volts or math.inf, polarized)
    return _plain_part(drawn, "C", "C_Polarized" if polarized else "C", device, "Capacitor"), assumed


def _trimmer(drawn: DrawnPart) -> tuple[Part, tuple[str, ...]]:
    ohms = max(_figure(drawn, "ohm", re.sub(r"^B(?=\d)", "", drawn.value)), LINK_OHMS)  # B marks a linear track
    stated = stated_ratings(drawn)
    tolerance, assumed = _tolerance(stated, 0.2)
    setting = drawn.fields.get("Setting")
    percent = re.fullmatch(r"(\d+(?:\.\d*)?) ?%?", setting or "50")
    if percent is None or float(percent[1]) > 100:
        raise NoModel(f"its Setting, `{setting}`, cannot be read; write the per cent of travel from pin 1, as 50 %")
    assumed += () if setting else ("it has no Setting field, and is taken to be at mid travel",)
    device = Trimmer(ohms, float(percent[1]) / 100, tolerance, stated.watts or 0.1)
    return _plain_part(drawn, "RV", "R_Trim", device, "Potentiometer"), assumed


def _is_led(drawn: DrawnPart) -> bool:
    says_so = "LED" in drawn.symbol.upper() or drawn.library == "LED" or _prefix(drawn) in ("LED", "BAR")
    return says_so and {pin.name.upper()[:1] for pin in drawn.pins} == {"A", "K"}


def _led(drawn: DrawnPart) -> tuple[Part, tuple[str, ...]]:
    words = re.findall(r"[a-z]+", f"{drawn.value} {drawn.description}".lower().replace("amber", "orange"))
    color = next((word for word in words if word in _COLORS), None)
    device = semiconductors.led_device(color or "red", None, 0.010, 0.020)
    return _plain_part(drawn, "D", "LED", device, "LED"), () if color else ("it is taken to be red",)


def _led_array(drawn: DrawnPart) -> tuple[Recognised, ...]:
    """A bar graph in a dual-in-line body, where each anode faces its cathode."""
    part, assumed = _led(drawn)
    pins, count = drawn.pins, len(drawn.pins) // 2
    pairs = [{pin.name.upper()[0]: pin for pin in (pins[k], pins[-1 - k])} for k in range(count)]
    if count < 4 or len(pins) % 2 or any(len(pair) < 2 for pair in pairs):
        raise NoModel(f"there is no model of {drawn.symbol}; draw it as single LEDs")
    return tuple(Recognised(f"{drawn.ref}.{k}", part, pair, assumed) for k, pair in enumerate(pairs, 1))


def _is_terminal(drawn: DrawnPart) -> bool:
    return drawn.library.startswith("Connector") or _prefix(drawn) in ("J", "TP", "H") or len(drawn.pins) == 1


def _terminal(drawn: DrawnPart) -> Recognised:
    """Its pins do nothing, so they are only counted off."""
    pins = drawn.pins if len(drawn.pins) <= MAX_CONNECTOR_PINS else [pin for pin in drawn.pins if pin.net]
    pins = pins[:MAX_CONNECTOR_PINS]
    prefix, symbol = ("TP", "TestPoint") if len(pins) == 1 else ("J", f"Conn_{len(pins)}")
    part = _plain_part(drawn, prefix, symbol, Terminal(), "Connector")
    return Recognised(drawn.ref, part, {str(number): pin for number, pin in enumerate(pins, 1)})
