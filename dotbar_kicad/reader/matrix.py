"""`matrix`: one recipe swept over some of its keys, to give a family."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

from dotbar_kicad.frozen import frozen
from dotbar_kicad.reader.keys import KEYS
from dotbar_kicad.recipe.kinds import COUNT, Entry, Key, Kind, items_of, read_each, record
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.recipe.nodes import Items, Node, Scalar
from dotbar_kicad.recipe.problems import invalid
from dotbar_kicad.recipe.quantities import plain_signs

MAX_MEMBERS = 256


@frozen
class Setting:
    """One value of a swept key."""

    entry: Entry
    value: Any
    tag: str  # its part of the member's name


Axes = dict[str, tuple[Setting, ...]]


def members(axes: Axes) -> Iterator[tuple[Setting, ...]]:
    return itertools.product(*axes.values())


def is_member(recipe: Recipe) -> bool:
    return MATRIX.name in recipe.lines


def _axis(key: Key) -> Key:
    def read(node: Node) -> tuple[Setting, ...]:
        if not isinstance(node, Items) or not node.items:
            raise invalid("takes a list of the values to sweep.")
        nodes = node.items if key.kind is COUNT else items_of(node)
        values = read_each(key.kind, nodes)
        if any(value in values[:index] for index, value in enumerate(values[:MAX_MEMBERS])):
            raise invalid("lists one value twice.", "Keep one.")
        entries = (Entry(key, each.line, each) for each in nodes)
        return tuple(map(Setting, entries, values, _tags(key.name, nodes)))

    schema = {"type": "array", "items": key.kind.schema, "minItems": 1}
    return Key(key.name, Kind(read, schema), f"[{key.example}]", key.help)


def _tags(key: str, nodes: tuple[Node, ...]) -> list[str]:
    """`5v`, `dot`, `chips2`; or, where the values make no short and distinct words, `leds1`, `leds2`."""
    tags = [_tag(key, node.text) if isinstance(node, Scalar) else "" for node in nodes]
    if len(set(tags)) == len(tags) and all(0 < len(tag) <= 20 for tag in tags):
        return tags
    return [f"{key}{number}" for number in range(1, len(nodes) + 1)]


def _tag(key: str, text: str) -> str:
    tag = plain_signs(text).lower()
    for pattern, word in (("±", "pm"), (r"\.{2,}", "to"), (r"(?<=\d)[.,](?=\d)", "p"), (r"(?<!\w)-(?=\d)", "m")):
        tag = re.sub(pattern, word, tag)
    tag = re.sub("[^a-z0-9-]", "", tag.replace("µ", "u").replace("μ", "u")).strip("-")
    if re.fullmatch("true|false|yes|no|on|off|none|auto", tag):
        return f"{key}-{tag}"
    return f"{key}{tag}" if re.fullmatch(r"\d{1,3}", tag) else tag


def _limited(**axes: tuple[Setting, ...]) -> Axes:
    if (size := math.prod(map(len, axes.values()))) > MAX_MEMBERS:
        raise invalid(f"gives {size} recipes; the limit is {MAX_MEMBERS}.", "Sweep fewer values.")
    return axes


MATRIX = Key(
    "matrix",
    record(_limited, *(_axis(key) for key in KEYS if key.name != "name")),
    "{supply: [5 V, 12 V], mode: [dot, bar]}",
    "Gives a project for every combination of the values listed.",
)
