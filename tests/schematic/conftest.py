"""A bench for drawing small circuits without the solver."""

from dataclasses import dataclass, field

import pytest

from dotbar_kicad.design.netlist import Component, Netlist
from dotbar_kicad.design.sketch import Guide, Panel, Spot, Text
from dotbar_kicad.kicad.net_names import kicad_names, open_pin_name
from dotbar_kicad.kicad.project import project_files
from dotbar_kicad.kicad.schematic.draw import draw_book
from dotbar_kicad.kicad.schematic.sheet import sheet_files
from dotbar_kicad.parts.part import Part
from dotbar_kicad.parts.pinouts import PINOUTS


@dataclass
class Bench:
    components: list = field(default_factory=list)
    panels: list = field(default_factory=list)
    spots: list = field(default_factory=list)
    rails: tuple = ("GND", "VCC", "VEE", "VLED")

    def add(self, prefix, symbol, value, nets, *where, sheet="", **more):
        """`where` is a Spot's place and turn; `nets` are by terminal, or a list by pin with None for unused."""
        ref = f"{prefix}{1 + sum(component.part.prefix == prefix for component in self.components)}"
        if not isinstance(nets, dict):
            nets = {pin.terminal: net for pin, net in zip(PINOUTS[symbol], nets, strict=True)}
        unused = frozenset(terminal for terminal, net in nets.items() if net is None)
        nets = {terminal: net for terminal, net in nets.items() if net}
        part = Part(prefix, symbol, "R_0805", value, None, "A part")
        self.components.append(Component(ref, ref, part, nets, sheet, unused=unused, **more))
        self.spots.append(Spot(ref, *where))
        return ref

    def close(self, title, sheet="", **more):
        self.panels.append(Panel(title, sheet, tuple(self.spots), **more))
        self.spots = []

    @property
    def netlist(self):
        used = {net for component in self.components for net in component.nets.values()}
        return Netlist(tuple(self.components), {rail: 0.1 for rail in self.rails if rail in used})

    def expected_nets(self):
        """By the names that we expect KiCad to give them."""
        names, nets = kicad_names(self.netlist), {}
        for component in self.components:
            for pin in PINOUTS[component.part.symbol]:
                net = component.nets.get(pin.terminal)
                name = names[net] if net else open_pin_name(component, pin.terminal)
                nets.setdefault(name, set()).add((component.ref, pin.number))
        return nets

    def draw(self, title="A test", notes=(), fields=None):
        return sheet_files(draw_book("test", title, self.netlist, self.panels, notes, fields or {}))

    def write(self, folder, **more):
        for path, text in (project_files("test", self.netlist) | self.draw(**more)).items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8")
        return folder

    def supply(self):
        self.add("J", "Conn_3", "Supply", ["VCC", "GND", "VEE"], (0, 0))
        self.add("U", "LM317", "LM317", ["led/adj", "VLED", "VCC"], (14, 0))
        self.add("R", "R", "240", ["VLED", "led/adj"], (23, 1))
        self.add("R", "R", "715", ["led/adj", "GND"], (23, 6))
        self.add("C", "C_Polarized", "10u", ["VLED", "GND"], (29, 1))
        self.close("Supply", notes=("The LEDs run from 5 V.",))

    def amplifier(self):
        self.add("J", "Conn_2", "Input", ["IN", "GND"], (0, 1))
        self.add("C", "C", "1u", ["IN", "amp/in"], (7, 1), "right")
        self.add("R", "R", "100k", ["amp/in", "GND"], (12, 3))
        nets = ["SIG", "amp/back", "amp/in", "VEE", "GND", "amp/spare", "amp/spare", "VCC"]
        amplifier = self.add("U", "OpAmp_Dual", "TL072", nets, (24, 2), "down", "y")
        self.spots += [Spot(amplifier, (46, 2), unit=2), Spot(amplifier, (52, 0), unit=3)]
        self.add("RV", "R_Trim", "10k", ["amp/back", "SIG", "SIG"], (20, 7), "right", "x", fields={"Setting": "48 %"})
        self.add("R", "R", "4.99k", ["amp/back", "GND"], (17, 8))
        self.add("TP", "TestPoint", "Signal", ["SIG"], (28, 1))
        self.close("Amplifier")

    def display(self, chips, sheet=""):
        """Dot mode, with its carry and shunts."""
        texts = []
        for chip in range(chips):
            x, own = 46 * chip, f"{sheet}{chip}/"
            nets = {f"LED{k + 1}": f"{own}k{k}" for k in range(10)} | {"SIG": "SIG", "RLO": "GND", "V-": "GND"}
            nets |= {"V+": "VCC", "RHI": f"{own}ref", "REFOUT": f"{own}ref", "REFADJ": f"{own}adj"}
            nets |= {"MODE": f"{sheet}{chip + 1}/k0" if chip < chips - 1 else None}
            self.add("U", "LM3915", "LM3915", nets, (x, 0), sheet=sheet)
            for k in range(10):
                self.add("D", "LED", "Green", [f"{own}k{k}", "VLED"], (x + 4 * k, -7), sheet=sheet)
                texts.append(Text(str(3 * (10 * (chip - chips) + k + 1)), (x + 4 * k, -9)))
            if chip < chips - 1:
                self.add("R", "R", "20k", ["VLED", f"{own}k8"], (x + 34, -5), sheet=sheet)
            self.add("R", "R", "1.21k", [f"{own}ref", f"{own}adj"], (x + 17, 11), sheet=sheet)
            self.add("R", "R", "3.48k", [f"{own}adj", "GND"], (x + 17, 16), sheet=sheet)
            self.add("C", "C", "100n", ["VCC", "GND"], (x + 35, 11), sheet=sheet)
        guides = Guide("VLED", (-4, -8), (46 * chips, -8)), Guide("SIG", (-4, 23), (46 * chips, 23))
        self.close("Display", sheet, texts=tuple(texts), guides=guides, notes=("Full scale 5.1 V, 10 mA per LED.",))


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def meter_bench(bench):
    bench.supply()
    bench.amplifier()
    bench.display(2)
    return bench
