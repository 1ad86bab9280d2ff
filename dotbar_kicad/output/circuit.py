"""Reads the circuit from a netlist or a board in a project's folder. Either may be damaged, or saved by any KiCad."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from dotbar_kicad.frozen import frozen

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*+)"?|([()])|([^\s()"]+)', re.DOTALL)
_Node: TypeAlias = list["str | _Node"]


@frozen
class PlacedPart:
    ref: str
    value: str
    footprint: str
    nets: Mapping[str, str]  # by pin number; an open pin is absent


Circuit = Mapping[str, PlacedPart]  # by identifier; empty if the file cannot be read


def circuit_of_netlist(data: bytes) -> Circuit:
    root = _parsed(data)
    nets: dict[str, dict[str, str]] = defaultdict(dict)
    for net in _find(root, "export", "nets", "net"):
        name = _word(net, "name")
        for node in _find(net, "node"):
            nets[_word(node, "ref")][_word(node, "pin")] = name
    circuit = {}
    for part in _find(root, "export", "components", "comp"):
        ref = _word(part, "ref")
        circuit[_word(part, "tstamps")] = _part(ref, _word(part, "value"), _word(part, "footprint"), nets[ref])
    return circuit


def circuit_of_board(data: bytes) -> Circuit:
    """Without the footprints that have no symbol, such as mounting holes and logos."""
    circuit = {}
    for footprint in _find(_parsed(data), "kicad_pcb", "footprint"):
        if identifier := _word(footprint, "path").rpartition("/")[2]:
            # KiCad 7 has `fp_text value`, and later ones `property "Value"`.
            fields = (*_find(footprint, "fp_text"), *_find(footprint, "property"))
            texts = {_at(field, 1).casefold(): _at(field, 2) for field in fields}
            nets = {_at(pad, 1): _word(pad, "net") for pad in _find(footprint, "pad")}
            circuit[identifier] = _part(texts.get("reference", ""), texts.get("value", ""), _at(footprint, 1), nets)
    return circuit


def differences(one: Circuit, other: Circuit) -> int:
    """How many parts differ in any way that KiCad's comparison of a board with its schematic would report."""
    return sum(one.get(identifier) != other.get(identifier) for identifier in {*one, *other})


def _part(ref: str, value: str, footprint: str, nets: Mapping[str, str]) -> PlacedPart:
    wired = {pin: net for pin, net in nets.items() if net and not net.startswith("unconnected-")}
    return PlacedPart(ref, value, footprint.rpartition(":")[2], wired)


def _parsed(data: bytes) -> _Node:
    open_lists: list[_Node] = [[]]
    for quoted, bracket, bare in _TOKEN.findall(data.decode(errors="replace")):
        if bracket == "(":
            inner: _Node = []
            open_lists[-1].append(inner)
            open_lists.append(inner)
        elif not bracket:
            open_lists[-1].append(bare or quoted)
        elif len(open_lists) > 1:
            open_lists.pop()
    return open_lists[0] if len(open_lists) == 1 else []  # a file that was cut short is not half a circuit


def _find(node: _Node, name: str, *deeper: str) -> Iterator[_Node]:
    for child in node:
        if isinstance(child, list) and _at(child, 0) == name:
            yield from _find(child, *deeper) if deeper else [child]


def _word(node: _Node, name: str) -> str:
    return _at(next(_find(node, name), []), -1)


def _at(node: _Node, index: int) -> str:
    item = node[index] if -len(node) <= index < len(node) else ""
    return item if isinstance(item, str) else ""
