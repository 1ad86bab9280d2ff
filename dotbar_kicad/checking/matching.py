"""Pairs the drawn parts and nets with the generated ones, whatever they are now called."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from dotbar_kicad.drawn.netlist import DrawnPart
from dotbar_kicad.drawn.recognise import NoModel, recognise
from dotbar_kicad.frozen import frozen
from dotbar_kicad.output.circuit import Circuit, PlacedPart


@frozen
class Matching:
    kept: Mapping[str, DrawnPart]  # by the generated part's identifier
    added: tuple[DrawnPart, ...]
    removed: Mapping[str, PlacedPart]  # or marked "do not populate"
    nets: Mapping[str, str]  # the generated net that a drawn one stands for, if any

    @property
    def parts(self) -> tuple[DrawnPart, ...]:
        return (*self.kept.values(), *self.added)


def match(generated: Circuit, schematic: Sequence[DrawnPart]) -> Matching:
    """By a symbol's hidden identifier. One that was deleted and placed anew goes by its reference, or by its nets."""
    free = [each for part in schematic if part.fitted for each in _separated(part)]
    kept: dict[str, DrawnPart] = {}

    def pair(alike: Callable[[str, PlacedPart, DrawnPart], bool]) -> None:
        for key, old in generated.items():
            if key not in kept and (new := next((each for each in free if alike(key, old, each)), None)):
                kept[key] = new
                free.remove(new)

    def in_its_place(_: str, old: PlacedPart, new: DrawnPart) -> bool:
        joins = {nets.get(net) for net in wired_pins(new).values()}
        return joins == set(old.nets.values()) and _is_same_kind(old, new)

    pair(lambda key, _, new: any(path.endswith(f"/{key}") for path in new.paths))
    pair(lambda _, old, new: old.ref == new.ref)
    nets = _net_origins(generated, kept)
    pair(in_its_place)
    in_order = {key: kept[key] for key in generated if key in kept}
    removed = {key: old for key, old in generated.items() if key not in kept}
    return Matching(in_order, tuple(free), removed, _net_origins(generated, kept))


def wired_pins(part: DrawnPart) -> dict[str, str]:
    return {pin.number: pin.net for pin in part.pins if pin.net is not None}


def prefix_of(ref: str) -> str:
    return re.split(r"[^A-Za-z]", ref)[0]


def _is_same_kind(old: PlacedPart, new: DrawnPart) -> bool:
    if old.footprint.startswith("LED"):
        return "LED" in new.symbol.upper()
    return prefix_of(old.ref) == prefix_of(new.ref)


def _separated(part: DrawnPart) -> Iterator[DrawnPart]:
    """Each LED of a bar graph, as a part of its own."""
    with suppress(NoModel):
        if len(leds := recognise(part)) > 1:
            for led in leds:
                pins = replace(led.pins["K"], number="1", name="K"), replace(led.pins["A"], number="2", name="A")
                yield replace(part, ref=led.ref, symbol="LED", paths=(), pins=pins)
            return
    yield part


def _net_origins(generated: Circuit, kept: Mapping[str, DrawnPart]) -> dict[str, str]:
    """Each generated net goes to the drawn one that has most of its pins. A label settles a tie."""
    votes: Counter[tuple[str, str]] = Counter()
    for key, new in kept.items():
        was, now = generated[key].nets, wired_pins(new)
        votes.update((was[number], now[number]) for number in was.keys() & now.keys())
        if len(new.pins) == 2:  # it may only have been turned round, so it votes for both its ends as well
            votes.update(2 * [(old, net) for old in was.values() for net in now.values()])
        else:
            votes.update(2 * [(was[number], now[number]) for number in was.keys() & now.keys()])
    origins: dict[str, str] = {}
    taken: set[str] = set()
    for old, net in sorted(votes, key=lambda pair: (-votes[pair], pair[0] != pair[1], pair)):
        if net not in origins and old not in taken:
            origins[net] = old
            taken.add(old)
    return origins
