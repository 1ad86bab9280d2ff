"""A pin may be open only if its block says so. Both rule checks must catch any other."""

from dataclasses import replace

import pytest
import reference
from judges.schematic import erc_violations

from dotbar_kicad.circuit.wiring import wire
from dotbar_kicad.kicad.project import project_files
from dotbar_kicad.kicad.schematic.draw import draw_book
from dotbar_kicad.kicad.schematic.sheet import sheet_files

FORGOTTEN = [
    ("linear-5v", "U1", "V+"),
    ("linear-5v", "U1", "LED4"),
    ("linear-5v", "D3", "A"),
    ("dot-30", "U1", "MODE"),
    ("vu-28db", "SW1", "B2"),
    ("vu-28db", "SW1", "A1"),
]


def rewired(netlist, ref, terminal, net=None):
    (part,) = (part for part in netlist.components if part.ref == ref)
    nets = {name: each for name, each in {**part.nets, terminal: net}.items() if each}
    assert nets != part.nets
    return replace(netlist, components=tuple(replace(x, nets=nets) if x is part else x for x in netlist.components))


def kicads_findings(meter, netlist, folder):
    files = project_files("test", netlist) | sheet_files(draw_book("test", meter.title, netlist, meter.panels, [], {}))
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    return erc_violations(folder, "test")


@pytest.mark.parametrize(("name", "ref", "terminal"), FORGOTTEN)
def test_skidl_rejects_a_forgotten_pin(name, ref, terminal):
    with pytest.raises(RuntimeError, match=rf"Unconnected pin.*/{terminal.replace('+', '.')} of \w+/{ref}\b"):
        wire(rewired(reference.meter(name).netlist, ref, terminal))


@pytest.mark.parametrize(
    ("name", "ref", "terminal", "net"), [*((*case, None) for case in FORGOTTEN), ("linear-5v", "U1", "RLO", "a/typo")]
)
def test_kicad_reports_a_forgotten_pin(name, ref, terminal, net, tmp_path):
    meter = reference.meter(name)
    findings = kicads_findings(meter, rewired(meter.netlist, ref, terminal, net), tmp_path)
    assert any("pin_not_connected" in finding and f"Symbol {ref} " in finding for finding in findings)


@pytest.mark.parametrize("name", ["vu-28db", "expanded-window", "linear-divider", "accurate"])
def test_pins_that_are_open_on_purpose_pass(name, tmp_path):
    """Spare outputs and both switches' open throws; a PLCC's and a reference's NC pins; pin 9 in dot mode."""
    meter = reference.meter(name)
    assert kicads_findings(meter, meter.netlist, tmp_path) == []
