"""The parts to be fitted: what the schematic says each is, and where the board has it."""

import csv
from collections.abc import Mapping
from pathlib import Path

from dotbar_kicad.fab.gerbers import Point
from dotbar_kicad.fab.rules import Violation
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.cli import run_kicad
from dotbar_kicad.parts.led_mountings import REMOTE
from dotbar_kicad.reports.bom import BAR_GRAPH_SEGMENT, BOARD_FEATURES, SUPPLIER_FIELD
from dotbar_kicad.reports.spreadsheet import counting_order

_COMMENT_FIELDS = ("Value", "Tolerance", "Rating")


@frozen
class Placement:
    ref: str
    comment: str  # the value, tolerance and rating, so that a 0.1 % resistor is not grouped with a 1 % one
    footprint: str
    supplier_number: str
    mpn: str
    middle: Point  # millimetres, with y upward as in the Gerbers
    rotation: float
    side: str


@frozen
class Assembly:
    placements: list[Placement]
    by_hand: list[str]  # fitted, but not in a way that a placement file can say
    violations: list[Violation]
    on_board: frozenset[str]  # the references of real parts, as against holes, logos and marks


def read_assembly(schematic: Path, board: Path, middles: Mapping[str, Point], scratch: Path) -> Assembly:
    symbols, positions = _symbols(schematic, scratch / "bom.csv"), _positions(board, scratch / "positions.csv")
    on_board = frozenset(ref for ref, position in positions.items() if not position["Package"].startswith("Fiducial"))
    assembly = Assembly([], [], [], on_board)
    for symbol in sorted(symbols, key=lambda one: counting_order(one["Reference"])):
        ref, footprint = symbol["Reference"], symbol["Footprint"].rpartition(":")[2]
        position = positions.get(ref)
        if footprint.startswith(BOARD_FEATURES):
            continue
        if position and position["Package"] != footprint:
            differ = f"{ref} is {footprint} in the schematic, but {position['Package']} on the board"
            assembly.violations.append(Violation(True, f"board against schematic: {differ}"))
        elif position is None or footprint in (BAR_GRAPH_SEGMENT, REMOTE):  # ten of those are one part
            assembly.by_hand.append(ref)
        else:
            middle = middles.get(ref, (float(position["PosX"]), float(position["PosY"])))
            place = middle, float(position["Rot"]), position["Side"]
            comment = " ".join(filter(None, (symbol[field] for field in _COMMENT_FIELDS)))
            assembly.placements.append(
                Placement(ref, comment, footprint, symbol[SUPPLIER_FIELD], symbol["MPN"], *place)
            )
    return assembly


def _symbols(schematic: Path, file: Path) -> list[dict[str, str]]:
    fields = ",".join(("Reference", "Footprint", SUPPLIER_FIELD, "MPN", *_COMMENT_FIELDS))
    run_kicad("sch", "export", "bom", "--fields", fields, "--labels", fields, "--exclude-dnp", "-o", file, schematic)
    return _rows(file)


def _positions(board: Path, file: Path) -> dict[str, dict[str, str]]:
    run_kicad("pcb", "export", "pos", "--format", "csv", "--units", "mm", "--exclude-dnp", "-o", file, board)
    return {row["Ref"]: row for row in _rows(file)}


def _rows(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))
