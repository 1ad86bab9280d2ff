"""Values as people type them on a schematic: `4k7`, `1.2K`, `2.2uF/16V`, `10k 1%`."""

import re
from typing import Literal

from dotbar_kicad.frozen import frozen

Unit = Literal["ohm", "farad"]

_EXPONENTS: dict[Unit, dict[str, int]] = {
    "ohm": {"": 0, "r": 0, "R": 0, "E": 0, "m": -3, "k": 3, "K": 3, "M": 6, "meg": 6, "G": 9},
    # `M` is left out: on an old drawing it means micro.
    "farad": {"p": -12, "P": -12, "n": -9, "N": -9, "u": -6, "U": -6, "m": -3},
}
_UNITS: dict[Unit, str] = {"ohm": "(?i:ohms?|Ω|R)", "farad": "[Ff]"}
_NUMBER = r"\d+(?:\.\d+)?|\.\d+"
_TOLERANCE = re.compile(rf"(?:±|\+/?-)?\s*({_NUMBER})\s*%")
_WATTS = re.compile(rf"(?<![\w.])(?:1/([1-9]\d?)|({_NUMBER}))\s*(m?)W(?:atts?)?\b", re.IGNORECASE)
_VOLTS = re.compile(rf"(?<![\w.])({_NUMBER})\s*(k?)V(\d?)(?:\s*DC)?\b", re.IGNORECASE)
# What may follow a value without changing it: a word such as `film` or `X7R`, or a package.
_REMARK = re.compile(r"[A-Za-z][\w.-]+|0402|0603|0805|1206|1210|2010|2512")


@frozen
class Ratings:
    tolerance: float | None = None  # as a fraction
    volts: float | None = None
    watts: float | None = None


def read_ratings(text: str) -> Ratings:
    """Whatever a Value, Tolerance or Rating field states. The first of each counts."""
    text = _plain(text)
    tolerance, volts, watts = (pattern.search(text) for pattern in (_TOLERANCE, _VOLTS, _WATTS))
    return Ratings(
        float(tolerance[1]) / 100 if tolerance else None,
        (float(volts[1]) + int(volts[3] or 0) / 10) * (1000 if volts[2] else 1) if volts else None,
        (1 / int(watts[1]) if watts[1] else float(watts[2])) / (1000 if watts[3] else 1) if watts else None,
    )


def read_value(text: str, unit: Unit) -> float | None:
    """In ohms or farads. None for anything that could be read in two ways, such as `10k+1k` or `1,000`."""
    text = _plain(text)
    for rating in (_TOLERANCE, _WATTS, _VOLTS):
        text = rating.sub(" ", text)
    prefixes = "|".join(sorted(filter(None, _EXPONENTS[unit]), key=len, reverse=True))
    forms = (
        rf"(?P<whole>\d*)(?P<prefix>{prefixes})(?P<fraction>\d+)(?<!\dE\d)",  # 4k7; but 1E3 may be a thousand
        rf"(?P<whole>(?:{_NUMBER})(?:e[-+]?\d\d?)?) ?(?P<prefix>{prefixes}|)(?P<fraction>)",
    )
    for form in forms:
        found = re.match(rf"{form}(?P<unit> ?{_UNITS[unit]})?(?=$|[\s/,;(])", text.strip())
        if found and all(map(_REMARK.fullmatch, re.findall(r"[^\s/,;()]+", found.string[found.end() :]))):
            figure = float(f"{found['whole'] or 0}.{found['fraction']}" if found["fraction"] else found["whole"])
            if unit == "farad" and not found["prefix"]:
                return figure if found["unit"] or "e" in found["whole"] else _bare_farads(found["whole"])
            return float(f"{figure * 10.0 ** _EXPONENTS[unit][found['prefix']]:.12g}")
    return None


def _bare_farads(figure: str) -> float | None:
    """`0.1` is in microfarads, and `104` is a body's code. `100` or `22` could be pico or micro."""
    if re.fullmatch(r"[1-9]\d[2-5]", figure):
        return float(f"{figure[:2]}e{int(figure[2]) - 12}")
    return float(f"{figure}e-6") if float(figure) < 1 else None


def _plain(text: str) -> str:
    text = text.translate({0xB5: "u", 0x3BC: "u", 0x2126: "Ω", 0xA0: " ", 0x202F: " ", ord("_"): " "})
    text = re.sub(r"(?<=\d),(?=\d\d?(?!\d|\s*[%VW]))", ".", text)  # a decimal comma
    return re.sub(r"(?i)meg(?:a(?=ohm))?", "meg", re.sub(r"(?i)kilo-?(?=ohm)", "k", text))
