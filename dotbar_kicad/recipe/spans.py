"""The keys whose values have two ends or more: the range, the levels, the supplies and the user's own marks."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import cast

from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.kinds import TEXT_OR_NUMBER, Key, Kind, folded, items_of, label, record, scalar, text_of
from dotbar_kicad.recipe.model import MAX_LEDS, SINE_UNITS, LedSupply, Marks, Range, Supply, Unit
from dotbar_kicad.recipe.nodes import Items, Node, Pairs, Scalar
from dotbar_kicad.recipe.problems import invalid, quoted
from dotbar_kicad.recipe.quantities import leading_number, plain_signs, positive, read_ends, read_quantity, split_span

INPUT_UNITS = ("V", "A", "ohm", "%", "dB", "VAC", "Vrms", "Vpp", "Vpk", "Hz", "rpm", "C", "F", "W")
_NEVER_NEGATIVE = ("Hz", "rpm", *SINE_UNITS)
_LOAD = re.compile(r"(?i)(?:(?<=w)|(?<=watt)|(?<=watts)) ?(?:into\b|in\b|at\b|@|/) ?(.+)")
_END = scalar(str)
_UNIT_LABEL = label(16)
_LIMITS = Key("min", _END, "0 V", "The lower end."), Key("max", _END, "5 V", "The upper end.")
_SUPPLY_ENDS = record(dict, *_LIMITS)
_RANGE_ENDS = record(
    dict,
    *_LIMITS,
    Key("first_led", _END, "4.46 V", "Where the first LED lights."),
    Key("last_led", _END, "5.54 V", "Where the last LED lights."),
)


@frozen
class BareRange(Range):
    """Written without a unit, which the scale supplies."""


@frozen
class Levels:
    """As written: the unit is empty where the scale is to supply it."""

    values: tuple[float, ...]
    unit: str
    load: float = 0.0  # ohms, for watts


@frozen
class PowerRange(Range):
    """In watts, which the reader turns into a level in dB."""

    load: float = 0.0  # ohms


def _without_load(node: Node, loads: list[float]) -> Node:
    """Takes `into 8 ohm` from whichever values have it."""
    if isinstance(node, Items):
        return replace(node, items=tuple(_without_load(item, loads) for item in node.items))
    if isinstance(node, Pairs):
        return replace(node, pairs=tuple((key, _without_load(value, loads)) for key, value in node.pairs))
    ends = node.text.split("..")
    loads += [positive(read_quantity(load[1].strip(), ["ohm"])) for end in ends if (load := _LOAD.search(end))]
    return replace(node, text="..".join(_LOAD.sub("", end) for end in ends))


def _load_for(watts: Sequence[float], loads: list[float]) -> float:
    if len(set(loads)) != 1:
        raise invalid("watts need one load.", "For example: `range: 0.2 W .. 100 W into 8 ohm`")
    if min(watts) <= 0 or watts[0] > watts[-1]:
        raise invalid("watts are shown in dB, so they must rise from more than zero.", "Begin at, say, `0.2 W`")
    return loads[0]


def _span(read: Callable[[Node], object], mapping: Kind) -> Kind:
    two = {"type": "array", "items": TEXT_OR_NUMBER, "minItems": 2, "maxItems": 2}
    return Kind(read, {"anyOf": [TEXT_OR_NUMBER, two, mapping.schema]})


def _ends(node: Node, mapping: Kind) -> tuple[list[str], bool]:
    """The one or two ends as text, and whether they name the end LEDs."""
    if isinstance(node, Scalar):
        return split_span(text_of(node)), False
    if isinstance(node, Items):
        if len(items_of(node)) != 2:
            raise invalid(f"the list has {len(node.items)} values, and needs two.")
        return [plain_signs(text_of(item)) for item in node.items], False
    given = mapping.read(node)
    for names in (("min", "max"), ("first_led", "last_led")):
        if set(given) == set(names):
            return [plain_signs(given[name]) for name in names], "min" not in given
    others = ", or both `first_led` and `last_led`" if mapping is _RANGE_ENDS else ""
    raise invalid(f"needs both `min` and `max`{others}.")


def _range(node: Node) -> Range:
    node = _without_load(node, loads := list[float]())
    if isinstance(node, Items) and len(node.items) == 2:
        node = Items(node.line, node.items)  # `[0,5]` cannot be one number here
    texts, names_leds = _ends(node, _RANGE_ENDS)
    if len(texts) == 1:
        if not texts[0].startswith("±"):
            read_quantity(texts[0], INPUT_UNITS)
            raise invalid(f"{quoted(texts[0])} is only one end.")
        texts = [sign + texts[0][1:] for sign in "-+"]
    start, end = read_ends(texts, INPUT_UNITS)
    shown = quoted(" .. ".join(texts))
    if not start.unit and (start.power or end.power):
        raise invalid(f"{shown} is ambiguous without its unit.")
    if start.value == end.value:
        raise invalid(f"the ends of {shown} are the same.")
    if start.unit == "W":
        return PowerRange(start.value, end.value, "W", load=_load_for((start.value, end.value), loads))
    if start.unit in _NEVER_NEGATIVE and min(start.value, end.value) < 0:
        raise invalid(f"{shown} goes under zero, which a frequency or an AC level cannot.")
    if start.unit == "ohm" and min(start.value, end.value) < 0:
        raise invalid(f"{shown} has a negative resistance.", "For example: `range: 240 ohm .. 33 ohm`")
    if start.unit == "%" and (min(start.value, end.value) < 0 or max(start.value, end.value) > 100):
        raise invalid(f"{shown} is not a duty from 0 to 100 %.", "To print other figures on the scale, use `marks`.")
    if start.unit:
        return Range(start.value, end.value, cast(Unit, start.unit), names_leds)
    return BareRange(start.value, end.value, names_leds=names_leds)


def _rail(node: Node, may_split: bool) -> tuple[float, float, str, bool]:
    """A supply's lowest and highest voltage, its unit, and whether it is split."""
    spread = Decimal(0)
    if isinstance(node, Scalar) and (match := re.fullmatch(r"(.+?) ?± ?([^±]+%)", plain_signs(node.text))):
        node, spread = Scalar(node.line, match[1]), abs(read_quantity(match[2], ["%"]).number) / 100
    texts, _ = _ends(node, _SUPPLY_ENDS)
    split = texts[0].startswith("±")
    low, high = read_ends([text.removeprefix("±").strip() for text in texts] if split else texts, ("V", "VAC"))
    if low.value < 0 and low.unit != "VAC" and may_split:
        raise invalid(f"{quoted(low.text)} is negative.", "For a supply on both sides of ground, write `±12 V`")
    if positive(low) > positive(high):
        raise invalid(f"{quoted(' .. '.join(texts))} falls.", "Put the lower end first.")
    if spread >= 1:
        raise invalid("its tolerance takes it to zero.")
    lowest, highest = (float(end.number.scaleb(end.power) * (1 + by)) for end, by in ((low, -spread), (high, spread)))
    return lowest, highest, low.unit, split


def _is_word(node: Node, word: str) -> bool:
    if not isinstance(node, Scalar) or re.search(r"\d", text_of(node)):
        return False
    if folded(node.text) != word:
        raise invalid(f"{quoted(node.text)} is neither a voltage nor `{word}`.")
    return True


def _supply(node: Node) -> Supply:
    if _is_word(node, "input"):
        return Supply(0, 0, from_input=True)
    low, high, unit, split = _rail(node, may_split=True)
    if unit == "VAC":
        if split:
            raise invalid("a winding has no sign.", "Write `9 VAC`")
        return Supply(low, high, ac=True)
    one_figure = isinstance(node, Scalar) and "%" not in node.text and len(split_span(text_of(node))) == 1
    return Supply(low, high, split, bare=one_figure)


def _led_supply(node: Node) -> LedSupply | None:
    if _is_word(node, "auto"):
        return None
    low, high, unit, split = _rail(node, may_split=False)
    if split:
        raise invalid("the LEDs take one positive rail.")
    return LedSupply(low, high, ac=unit == "VAC")


def _figure(text: str) -> float:
    number, rest = leading_number(plain_signs(text))
    if rest:
        raise invalid(f"{quoted(text)} is not a plain number.", "The unit goes in `unit`.")
    return float(number)


_MARKED_ENDS = record(
    lambda min, max, unit="": Marks(min, max, unit),
    Key("min", scalar(_figure), "0", "The figure at the start of the range.", required=True),
    Key("max", scalar(_figure), "60", "The figure at its end.", required=True),
    Key("unit", _UNIT_LABEL, "litres", "Printed beside the scale."),
)


def _marks(node: Node) -> Marks:
    if isinstance(node, Items) and len(node.items) != 2:
        return _marked([plain_signs(text_of(item)) for item in _some(node)], node.line, each_led=True)
    marks: Marks = _MARKED_ENDS.read(node) if isinstance(node, Pairs) else _marked_span(node)
    if marks.start == marks.end:
        raise invalid("its ends are the same.")
    return marks


def _marked_span(node: Node) -> Marks:
    texts, _ = _ends(node, _MARKED_ENDS)
    if len(texts) == 1:
        raise invalid(f"{quoted(texts[0])} is only one end.")
    return _marked(texts, node.line, each_led=False)


def _marked(texts: list[str], line: int, each_led: bool) -> Marks:
    figures, units = zip(*map(leading_number, texts), strict=True)
    named = [(text, unit) for text, unit in zip(texts, units, strict=True) if unit]
    for (one, unit), (other, other_unit) in pairwise(named):
        if unit.casefold().rstrip("s") != other_unit.casefold().rstrip("s"):
            raise invalid(f"{quoted(one)} and {quoted(other)} are in different units.")
    unit = named[-1][1] if named else ""
    if re.match(r"(?i)[kv]\d", unit):
        raise invalid("a letter for the point, as in `4k7`, would be taken for the unit.", "Write the figure in full.")
    unit = unit and _UNIT_LABEL.read(Scalar(line, unit))
    return Marks(float(figures[0]), float(figures[-1]), unit, tuple(map(float, figures)) if each_led else ())


def _some(node: Items) -> tuple[Node, ...]:
    if not 0 < len(node.items) <= MAX_LEDS:
        raise invalid(f"the list has {len(node.items)} values, and needs one for each of 1 to {MAX_LEDS} LEDs.")
    return items_of(node)


def _levels(node: Node) -> Levels:
    node = _without_load(node, loads := list[float]())
    items = _some(node) if isinstance(node, Items) else (node,)
    given = [read_quantity(text_of(item), INPUT_UNITS) for item in items]
    like = next((each for each in reversed(given) if each.unit or each.power), given[0])
    if like.power and not like.unit:
        raise invalid(f"{quoted(like.text)} is ambiguous without its unit.")
    levels = [read_ends([each.text, like.text], INPUT_UNITS)[0] for each in given]
    falls = levels[0].value > levels[-1].value
    for before, after in pairwise(levels):
        if (before.value - after.value) * (1 if falls else -1) <= 0:
            cause = f"{quoted(after.text)} does not come after {quoted(before.text)}."
            raise invalid(cause, "List each LED's level once, from the first LED to the last.")
    values = tuple(each.value for each in levels)
    if like.unit in ("ohm", "%") and (min(values) <= 0 or (like.unit == "%" and max(values) > 100)):
        raise invalid("a resistance must be over zero, and a duty over 0 % and at most 100 %.")
    if like.unit in _NEVER_NEGATIVE and min(values) <= 0:
        raise invalid("a frequency or an AC level must be over zero.")
    return Levels(values, like.unit, _load_for(values, loads) if like.unit == "W" else 0.0)


RANGE = _span(_range, _RANGE_ENDS)
SUPPLY = _span(_supply, _SUPPLY_ENDS)
LED_SUPPLY = _span(_led_supply, _SUPPLY_ENDS)
_LIST = {"type": "array", "items": TEXT_OR_NUMBER, "minItems": 1, "maxItems": MAX_LEDS}
MARKS = Kind(_marks, {"anyOf": [TEXT_OR_NUMBER, _LIST, _MARKED_ENDS.schema]})
LEVELS = Kind(_levels, {"anyOf": [TEXT_OR_NUMBER, _LIST]})
