"""What the user says about the circuit's surroundings, read from text."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from dotbar_kicad.errors import DotbarError
from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import Recipe, Supply
from dotbar_kicad.recipe.nodes import Scalar
from dotbar_kicad.recipe.problems import Invalid, invalid, quoted
from dotbar_kicad.recipe.quantities import read_quantity
from dotbar_kicad.recipe.spans import SUPPLY
from dotbar_kicad.recipe.values import temperature

T = TypeVar("T")
_MAX_VOLTS = 1000.0


class RequestError(DotbarError):
    """An option cannot be read, or one that is needed is missing."""

    exit_status = 2


@frozen
class Request:
    supply: Supply | None
    supply_net: str | None
    input_nets: tuple[str, ...]
    rails: Mapping[str, float]  # volts, by net
    pots: Mapping[str, float]  # fraction of travel from pin 1, by reference
    ambient: float


def read_request(
    supply: str | None,
    supply_net: str | None,
    input_nets: Sequence[str],
    rails: Mapping[str, str],
    pots: Mapping[str, str],
    ambient: str | None,
) -> Request:
    return Request(
        None if supply is None else _read("--supply", _supply, supply, '"12 V", "9 V .. 15 V" or "±12 V"'),
        supply_net,
        tuple(input_nets),
        {net: _read("--rail", _volts, text, '"VLED=5 V"') for net, text in rails.items()},
        {ref: _read("--pot", _travel, text, "RV1=30%") for ref, text in pots.items()},
        Recipe.ambient if ambient is None else _read("--ambient", temperature, ambient, '"25 C"'),
    )


def assignments(flag: str, texts: Sequence[str]) -> dict[str, str]:
    """Of an option that is given as NAME=VALUE."""
    pairs = [text.rpartition("=") for text in texts]
    for name, _, value in pairs:
        if not name.strip():
            raise RequestError(f"{flag}: {quoted(value)} does not say which.\n  Write it as NAME=VALUE.")
    return {name.strip(): value for name, _, value in pairs}


def _read(flag: str, reader: Callable[[str], T], text: str, example: str) -> T:
    try:
        return reader(text)
    except Invalid as error:
        raise RequestError(f"{flag}: {error.problems[0].cause}\n  Write it as {example}.") from None


def _supply(text: str) -> Supply:
    if not re.search(r"\d", text):
        raise invalid(f"{quoted(text)} is not a number.")
    supply = SUPPLY.read(Scalar(0, re.sub(r"^\s*\+(?=\d)", "", text)))
    assert isinstance(supply, Supply)
    if supply.ac or supply.high > _MAX_VOLTS:
        raise invalid(f"{quoted(text)} is not a DC voltage of up to {_MAX_VOLTS:g} V.")
    return supply


def _volts(text: str) -> float:
    volts = read_quantity(text, ["V"]).value
    if abs(volts) > _MAX_VOLTS:
        raise invalid(f"{quoted(text)} is over {_MAX_VOLTS:g} V.")
    return volts


def _travel(text: str) -> float:
    percent = read_quantity(text, ["%"]).value
    if not 0 <= percent <= 100:
        raise invalid(f"{quoted(text)} is not from 0 % to 100 %.")
    return percent / 100
