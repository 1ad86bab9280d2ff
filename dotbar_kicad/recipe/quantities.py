"""Numbers with units, and spans of them, as people type them: `7.5ma`, `3V3`, `2,5 V`, `4-20 mA`."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.problems import invalid, quoted

_SPELLINGS = {
    "V": "v volt volts vdc voltsdc",
    "VAC": "vac v~ voltsac",
    "Vrms": "vrms",
    "Vpp": "vpp vp-p vpk-pk vpeak-to-peak vpeaktopeak",
    "Vpk": "vpk vp vpeak voltspeak",
    "A": "a amp amps ampere amperes",
    "ohm": "ω ohm ohms r",
    "W": "w watt watts",
    "Hz": "hz hertz",
    "rpm": "rpm r/min /min",
    "s": "s sec secs second seconds",
    "K": "k kelvin",
    "dB": "db vu decibel decibels",
    "dBu": "dbu",
    "dBV": "dbv",
    "%": "% percent",
    "step": "step steps",
    "C": "c °c degc celsius ° degrees degreesc",
    "F": "f °f degf fahrenheit",
    "mm": "mm millimetre millimetres millimeter millimeters",
    "in": 'in inch inches " ”',
    "mil": "mil mils thou",
}
_PREFIXED_UNITS = ("V", "VAC", "Vrms", "Vpp", "Vpk", "A", "ohm", "W", "Hz", "rpm", "s")
_PREFIXES = {
    "": 0,
    "n": -9,
    "u": -6,
    "μ": -6,
    "micro": -6,
    "m": -3,
    "milli": -3,
    "k": 3,
    "kilo": 3,
    "meg": 6,
    "mega": 6,
}
_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—﹣－", "-") | {"…": "...", "‥": ".."})
_NUMBER = re.compile(r"([-+]?) ?([0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(e[-+]?[0-9]{1,3})? ?(.*)", re.IGNORECASE)
_LETTER_FOR_POINT = re.compile(r"^([-+]?[0-9]+)([vkmr])([0-9]+)", re.IGNORECASE)
_WORD_BETWEEN = re.compile(r" ?(?:\.{2,3}|(?<![a-z])to(?![a-z])|(?<=[0-9][a-z])to(?![a-z])) ?", re.IGNORECASE)
_DASH_BETWEEN = re.compile(r"(?<=[^-+ ])(?<![0-9]e)(?: - |- ?)", re.IGNORECASE)


@frozen
class Quantity:
    text: str
    number: Decimal  # so that 7.5 mA is the very same float however it is spelt
    power: int  # of ten, from the prefix
    unit: str  # empty when none was written

    @property
    def value(self) -> float:
        return float(self.number.scaleb(self.power)) + 0.0


def plain_signs(text: str) -> str:
    """One kind of dash, of ellipsis, of plus-or-minus and of space."""
    return re.sub(r"\+ ?/? ?-|-/\+", "±", " ".join(text.translate(_DASHES).split()))


def leading_number(text: str) -> tuple[Decimal, str]:
    """The number that the text begins with, and the rest."""
    match = _NUMBER.fullmatch(text)
    if not match or re.match(r"[-+.,'_0-9]", match[4]):
        raise invalid(f"{quoted(text)} is not a number.")
    sign, digits, exponent, rest = match.groups("")
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        readings = (quoted(f"{sign}{digits.replace(',', mark)} {rest}".strip()) for mark in ("", "."))
        cause = f"{quoted(text)} is ambiguous: the comma may mark thousands or decimals."
        raise invalid(cause, f"Write {' or '.join(readings)}")
    number = Decimal(sign + digits.replace(",", ".") + exponent)
    if number and not 1e-9 <= abs(number) <= 1e9:
        raise invalid(f"{quoted(text)} is beyond any meter.")
    return number, rest


def read_quantity(text: str, units: Sequence[str]) -> Quantity:
    # NFKC joins the two micro signs and the two omegas; it would also make 10² into 102.
    if any(unicodedata.category(char) == "No" for char in text):
        raise invalid(f"{quoted(text)} is not a plain decimal number.")
    spelt = unicodedata.normalize("NFKC", plain_signs(text).replace("º", "°"))
    number, rest = leading_number(_LETTER_FOR_POINT.sub(r"\1.\3 \2", spelt))
    rest = rest.replace(" ", "")
    folded = rest.casefold()
    for unit in (*units, ""):
        prefixes = _PREFIXES if any(each in _PREFIXED_UNITS for each in ([unit] if unit else units)) else {"": 0}
        for spelling in _SPELLINGS[unit].split() if unit else [""]:
            if folded.endswith(spelling) and (prefix := folded.removesuffix(spelling)) in prefixes:
                power = _milli_or_mega(text, rest, unit or units[0]) if prefix == "m" else prefixes[prefix]
                return Quantity(text, number, power, unit)
    raise invalid(f"{quoted(text)} is not in {_either([symbol(unit) for unit in units])}.")


def symbol(unit: str) -> str:
    return {"C": "°C", "F": "°F", "Vpk": "V peak"}.get(unit, unit)


def _milli_or_mega(text: str, suffix: str, unit: str) -> int:
    """Case cannot be relied on. No meter has megavolts or mega-amps, but it may have either kind of ohm."""
    if unit not in ("ohm", "Hz"):
        return -3
    if suffix.startswith("M"):
        return 6
    raise invalid(f"{quoted(text)} is ambiguous: `m` may be milli or mega.", "Write `M` for mega, `milli` for milli.")


def _either(units: Sequence[str]) -> str:
    return " or ".join(filter(None, (", ".join(units[:-1]), units[-1])))


def with_unit(quantity: Quantity, units: Sequence[str], bare: str | None) -> Quantity:
    """`bare` is the unit of a number without one; None where that is not plain."""
    if quantity.unit:
        return quantity
    if bare is None and not (quantity.power and len(units) == 1):
        raise invalid(f"{quoted(quantity.text)} is ambiguous without its unit.")
    return replace(quantity, unit=bare or units[0])


def positive(quantity: Quantity) -> float:
    if quantity.value <= 0:
        raise invalid(f"{quoted(quantity.text)} must be more than zero.")
    return quantity.value


def split_span(text: str) -> list[str]:
    """The ends of `0 V .. 5 V`, `0 to 5 V` or `0-5V`. A lone value gives one."""
    text = re.sub(r"(?i)^from ", "", plain_signs(text))
    ends = _WORD_BETWEEN.split(text)
    if len(ends) == 1:
        if re.search(r"[^-+ ] -[0-9.]", text) and " - " not in text:
            raise invalid(f"{quoted(text)} is ambiguous: the dash may be a minus sign.", "Put `..` between the ends.")
        ends = _DASH_BETWEEN.split(text, maxsplit=1)
    if len(ends) > 2 or not all(ends):
        raise invalid(f"{quoted(text)} is not a span with two ends.")
    return ends


def read_ends(texts: Sequence[str], units: Sequence[str]) -> tuple[Quantity, Quantity]:
    """Both ends in one unit: a bare end takes the other's, as in `4-20 mA`."""
    start, end = (read_quantity(text, units) for text in (texts[0], texts[-1]))
    if start.unit and end.unit and start.unit != end.unit:
        raise invalid(f"{quoted(start.text)} and {quoted(end.text)} are in different units.")
    return _like(start, end), _like(end, start)


def _like(end: Quantity, other: Quantity) -> Quantity:
    if end.unit or end.power or not end.number:
        return replace(end, unit=end.unit or other.unit)
    if other.power > 0:  # `33 .. 1k ohm`: a sender may fall, so the order does not settle it
        raise invalid(f"{quoted(end.text)} is ambiguous beside {quoted(other.text)}.", "Give each end its unit.")
    return replace(end, unit=other.unit, power=other.power)
