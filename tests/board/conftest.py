from functools import cache

import pytest
import reference

from dotbar_kicad.board.layout import board_files, lay_out
from dotbar_kicad.kicad.project import project_files
from dotbar_kicad.kicad.schematic.draw import draw_book
from dotbar_kicad.kicad.schematic.sheet import sheet_files

_ONE_CHIP = {"range": "0 V .. 5 V", "supply": "9 V"}


@cache
def _solved(text):
    return reference.meter_from(text)


@cache
def _built(text):
    return _solved(text), lay_out(_solved(text))


def _text(keys):
    return "".join(f"{key}: {value}\n" for key, value in (_ONE_CHIP | keys).items())


@pytest.fixture(scope="session")
def solved():
    """A one-chip voltmeter, with any keys of its recipe changed."""
    return lambda **keys: _solved(_text(keys))


@pytest.fixture(scope="session")
def built():
    """The same, with its layout."""
    return lambda **keys: _built(_text(keys))


@pytest.fixture
def project(tmp_path):
    """Writes a meter's KiCad project, and returns the board's path."""

    def write(meter, layout):
        name = meter.recipe.name
        files = project_files(name, meter.netlist) | board_files(meter, layout)
        for path, text in (
            files | sheet_files(draw_book(name, meter.title, meter.netlist, meter.panels, [], {}))
        ).items():
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(text, encoding="utf-8")
        return tmp_path / f"{name}.kicad_pcb"

    return write
