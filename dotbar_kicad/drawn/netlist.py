"""A schematic's parts and connections as plain data. kicad-cli reads the file, so any KiCad's will do."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from dotbar_kicad.errors import DotbarError
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.cli import KicadError, run_kicad
from dotbar_kicad.tools import find_kicad_cli

_NOT_SHOWN = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_SHEET_FILE = re.compile(r'\(property\s+"Sheet ?file"\s+"((?:\\.|[^"\\])*)"')
_ANNOTATE = "In KiCad, choose Tools > Annotate Schematic, and save."


class SchematicError(DotbarError):
    """The schematic cannot be read."""

    exit_status = 2


@frozen
class DrawnPin:
    number: str
    name: str  # empty if it has none
    kind: str  # KiCad's electrical type, such as `passive` or `power_in`
    net: str | None  # None if it is open


@frozen
class DrawnPart:
    ref: str
    value: str
    library: str
    symbol: str
    description: str  # of the library's symbol
    footprint: str
    fields: Mapping[str, str]  # those that are not empty
    paths: tuple[str, ...]  # its sheet's identifier and its own, for each unit; they outlast a change of reference
    pins: tuple[DrawnPin, ...]
    fitted: bool = True  # not marked "do not populate"
    on_board: bool = True


def read_schematic(root: Path) -> tuple[DrawnPart, ...]:
    """The parts of every sheet. Nets have KiCad's names: `VCC`, `/IN` for a local label, or `Net-(U1-REFOUT)`."""
    _require_sheets(root, set())
    with TemporaryDirectory(prefix="dotbar-") as scratch:
        exported = Path(scratch) / "netlist.xml"
        arguments = ("sch", "export", "netlist", "--format", "kicadxml", "-o", exported, root.absolute())
        try:
            run_kicad(*arguments, settings=Path(scratch) / "settings")
        except KicadError as error:
            if find_kicad_cli() is None:
                raise
            raise SchematicError(f"{root}: {error}") from None
        try:
            tree = ElementTree.parse(exported).getroot()
        except (OSError, ElementTree.ParseError):
            raise SchematicError(f"{root}: kicad-cli made no netlist of it. See whether KiCad can open it.") from None
    _require_references(root, tree)
    connected = _connected_pins(tree)
    symbols = {(each.get("lib"), each.get("part")): each for each in tree.iterfind("libparts/libpart")}
    return tuple(_part(each, connected[each.get("ref", "")], symbols) for each in tree.iterfind("components/comp"))


def _require_sheets(sheet: Path, seen: set[Path]) -> None:
    """kicad-cli takes a sheet that is missing to be empty."""
    try:
        text = sheet.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise SchematicError(f"{sheet}: the schematic cannot be read: {error.strerror}.") from None
    if not text.lstrip("\ufeff \t\r\n").startswith("(kicad_sch"):
        raise SchematicError(f"{sheet}: this is not a schematic of KiCad 6 or later. Open it in KiCad, and save it.")
    seen.add(sheet.resolve())
    for name in _SHEET_FILE.findall(text):
        if "${" not in name and (sheet.parent / name).resolve() not in seen:
            _require_sheets(sheet.parent / name, seen)


def _require_references(root: Path, tree: Element) -> None:
    """A netlist knows a part by its reference alone, so it makes one part of two that share one."""
    refs = [each.get("ref", "") for each in tree.iterfind("components/comp")]
    if unnumbered := sorted({_text(ref) for ref in refs if ref.endswith("?")}):
        raise SchematicError(f"{root}: some parts have no number: {', '.join(unnumbered)}. {_ANNOTATE}")
    pins = Counter((node.get("ref", ""), node.get("pin")) for node in tree.iterfind("nets/net/node"))
    shared = {ref for ref, count in Counter(refs).items() if count > 1}
    shared |= {ref for (ref, _), count in pins.items() if count > 1}
    if shared:
        raise SchematicError(f"{root}: two parts share a reference: {_text(', '.join(sorted(shared)))}. {_ANNOTATE}")


def _connected_pins(tree: Element) -> dict[str, dict[str, DrawnPin]]:
    """By reference and number."""
    pins: dict[str, dict[str, DrawnPin]] = defaultdict(dict)
    for net in tree.iterfind("nets/net"):
        name, nodes = _text(net.get("name")), net.findall("node")
        is_open = len(nodes) == 1 and name.startswith(("unconnected-(", "Net-("))
        for node in nodes:
            number, kind = _text(node.get("pin")), node.get("pintype", "").partition("+")[0]
            pin = DrawnPin(number, _pin_name(node.get("pinfunction")), kind, None if is_open else name)
            pins[node.get("ref", "")][number] = pin
    return pins


def _part(
    comp: Element, connected: Mapping[str, DrawnPin], symbols: Mapping[tuple[str | None, str | None], Element]
) -> DrawnPart:
    source, sheet = (_attributes(comp, tag) for tag in ("libsource", "sheetpath"))
    symbol = symbols.get((source.get("lib"), source.get("part")))
    # A unit that was never placed is in no net.
    unplaced = {
        pin.get("num", ""): DrawnPin(_text(pin.get("num")), _pin_name(pin.get("name")), pin.get("type", ""), None)
        for pin in ([] if symbol is None else symbol.findall("pins/pin"))
    }
    flags = {each.get("name") for each in comp.iterfind("property")}
    return DrawnPart(
        ref=_text(comp.get("ref")),
        value=_text(comp.findtext("value")),
        library=_text(source.get("lib")),
        symbol=_text(source.get("part")),
        description=_text(source.get("description")),
        footprint=_text(comp.findtext("footprint")),
        fields={_text(each.get("name")): _text(each.text) for each in comp.iterfind("fields/field") if each.text},
        paths=tuple(sheet.get("tstamps", "/") + unit for unit in comp.findtext("tstamps", "").split()),
        pins=tuple(sorted({**unplaced, **connected}.values(), key=lambda pin: (len(pin.number), pin.number))),
        fitted="dnp" not in flags,
        on_board="exclude_from_board" not in flags,
    )


def _attributes(parent: Element, tag: str) -> Mapping[str, str]:
    child = parent.find(tag)
    return {} if child is None else child.attrib


def _pin_name(name: str | None) -> str:
    return "" if name == "~" else _text(name)


def _text(text: str | None) -> str:
    """On one line, so that it is safe in a deck's comment or on a terminal."""
    return _NOT_SHOWN.sub(" ", (text or "").replace("\u200b", "")).strip()
