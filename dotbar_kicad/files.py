"""The text of a meter's files, each by its path within the project."""

from dataclasses import replace
from typing import NamedTuple

from dotbar_kicad.board.assembly_drawing import assembly_svg
from dotbar_kicad.board.layout import Layout, board_files, lay_out
from dotbar_kicad.board.panel import draw_panel
from dotbar_kicad.board.panel_files import panel_dxf, panel_svg
from dotbar_kicad.board.picture import board_svg
from dotbar_kicad.board.tallest import tallest_parts
from dotbar_kicad.circuit.script import skidl_script
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.kicad.project import project_files
from dotbar_kicad.kicad.schematic.draw import draw_book
from dotbar_kicad.kicad.schematic.picture import sheet_svgs
from dotbar_kicad.kicad.schematic.sheet import Book, sheet_files
from dotbar_kicad.reports.bom import bom_csv
from dotbar_kicad.reports.data import report_json
from dotbar_kicad.reports.page import report_html
from dotbar_kicad.reports.prose import in_production
from dotbar_kicad.simulation.results import Findings
from dotbar_kicad.simulation.spice.decks import sim_files
from dotbar_kicad.simulation.spice.fields import simulation_fields

Files = dict[str, str]


class Pictures(NamedTuple):
    sides: list[str]  # of the board: the front, then the back
    sheets: list[str]
    assembly: str


def drawn(meter: Meter, findings: Findings) -> Book:
    steps = [instruction.short for instruction in findings.calibration]
    return draw_book(meter.recipe.name, meter.title, meter.netlist, meter.panels, steps, simulation_fields(meter))


def laid_out(meter: Meter, findings: Findings) -> tuple[Findings, Layout]:
    """Adds the board's checks and heights."""
    layout = lay_out(meter)
    checks = (*findings.checks, *layout.checks)
    return replace(findings, checks=checks, tallest=tuple(tallest_parts(layout.pcb))), layout


def design_files(meter: Meter, findings: Findings, book: Book, layout: Layout) -> Files:
    name, panel = meter.recipe.name, draw_panel(meter, layout)
    return {
        **project_files(name, meter.netlist),
        **sheet_files(book),
        **board_files(meter, layout),
        **sim_files(meter, findings),
        f"{name}-skidl.py": skidl_script(meter),
        f"{name}-panel.svg": panel_svg(panel),
        f"{name}-panel.dxf": panel_dxf(panel),
    }


def pictures_of(book: Book, layout: Layout) -> Pictures:
    sides = [board_svg(layout, "front"), board_svg(layout, "back")]
    return Pictures(sides, sheet_svgs(book), assembly_svg(layout.pcb))


def report_files(meter: Meter, findings: Findings, pictures: Pictures) -> Files:
    name = meter.recipe.name
    return {
        f"{name}-bom.csv": bom_csv(meter, in_production(findings)),
        f"{name}-board.svg": pictures.sides[0],
        f"{name}-assembly.svg": pictures.assembly,
        "report.json": report_json(meter, findings),
        "report.html": report_html(meter, findings, *pictures),
    }
