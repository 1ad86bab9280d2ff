"""KiCad's electrical and design rule checks, under the project's own settings."""

import json
from pathlib import Path
from typing import Any

from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.cli import run_kicad

# KiCad only warns of these, but with any of them the copper is not the circuit that was drawn.
_WRONG_BOARD = ("missing_footprint", "duplicate_footprints", "net_conflict")


@frozen
class Violation:
    stops: bool
    text: str
    stray: str = ""  # the reference of a footprint that has no symbol, if that is the complaint


def electrical_violations(schematic: Path, scratch: Path) -> list[Violation]:
    report = _report(("sch", "erc"), schematic, scratch)
    found = [(sheet["path"], entry) for sheet in report["sheets"] for entry in sheet["violations"]]
    # KiCad 9 scales this report's positions wrongly, so the sheet is all that can be given.
    return [_violation(entry, "schematic" + sheet.rstrip("/")) for sheet, entry in found]


def board_violations(board: Path, scratch: Path) -> list[Violation]:
    report = _report(("pcb", "drc", "--schematic-parity"), board, scratch)
    return [
        *(_violation(entry, _place(entry)) for entry in report["violations"]),
        *(_violation(entry, _place(entry), stops=True) for entry in report["unconnected_items"]),
        *(
            _violation(entry, "board against schematic", stops=entry["type"] in _WRONG_BOARD)
            for entry in report["schematic_parity"]
        ),
    ]


def _report(command: tuple[str, ...], file: Path, scratch: Path) -> Any:
    report = scratch / f"{command[1]}.json"
    run_kicad(*command, "--format", "json", "--severity-error", "--severity-warning", "-o", report, file)
    return json.loads(report.read_text(encoding="utf-8"))


def _place(entry: Any) -> str:
    return next((f"board at {item['pos']['x']:.1f}, {item['pos']['y']:.1f} mm" for item in entry["items"]), "board")


def _violation(entry: Any, place: str, stops: bool = False) -> Violation:
    items = "; ".join(item["description"] for item in entry["items"])
    text = ": ".join(filter(None, (place, entry["description"].rstrip("."), items)))
    stray = items.rpartition(" ")[2] if entry["type"] == "extra_footprint" else ""
    return Violation(stops or entry["severity"] == "error", text, stray)
