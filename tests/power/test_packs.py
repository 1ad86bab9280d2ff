"""Inputs at a dangerous voltage."""

import json
from dataclasses import replace

import pytest
import reference
from judges.board import drc_violations
from spice_bench import run

from dotbar_kicad import pipeline
from dotbar_kicad.errors import Refusal
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.simulation.builtin import simulate


@pytest.mark.parametrize(("count", "level"), list(enumerate((88, 95, 98.5, 102, 106), 1)))
def test_each_led_of_the_pack_lights_at_its_level(count, level):
    for volts, lit in ((level - 0.35, count - 1), (level + 0.35, count)):
        sources = ["Vsupply VCC 0 12", f"Vpack IN 0 PWL(0 0 1 {volts})"]
        measured = run(
            reference.meter("e-bike-pack"), sources, "1m 1.2 1.1", **{f"d{k}": f"i(vd{k})" for k in range(1, 6)}
        )
        assert [amps > 0.005 for amps in measured.values()] == [k < lit for k in range(5)]


@pytest.mark.parametrize(
    ("recipe", "volts"),
    [
        ("levels: [88 V, 95 V, 98.5 V, 102 V, 106 V]; mode: bar", 127.2),
        ("range: 180 V .. 250 V; passives: 0603", 300),
        ("range: -100 V .. 100 V", -120),
        ("range: 0 V .. -120 V; chip: LM339", -144),
    ],
)
def test_two_equal_resistors_stand_the_pack_on_charge(recipe, volts):
    meter = reference.meter_from(f"{recipe}; supply: 12 V")
    terminal, first = sorted(meter.netlist.on_net["IN"], key=lambda part: part.ref)
    (second,) = (part for part in meter.netlist.on_net[first.nets["2"]] if part is not first)
    assert (terminal.part.footprint, first.part) == ("Terminal_2", second.part)
    amps = abs(run(meter, ["Vsupply VCC 0 12", f"Vpack IN 0 {volts}"], "1m 10m", amps="i(vpack)")["amps"])
    assert amps == pytest.approx(abs(volts) / 2 / first.device.ohms, rel=0.1)
    assert amps < 0.55e-3
    assert amps**2 * first.device.ohms < first.device.watts / 2
    assert amps * first.device.ohms < 0.8 * first.device.volts
    assert first.part.rating.endswith(f"{first.device.volts} V")


def test_a_resistor_of_too_low_a_working_voltage_fails():
    meter = reference.meter("e-bike-pack")
    parts = tuple(
        replace(each, part=replace(each.part, device=replace(each.device, volts=50))) if each.ref == "R1" else each
        for each in meter.netlist.components
    )
    checks = simulate(replace(meter, netlist=replace(meter.netlist, components=parts))).checks
    assert [check.name for check in checks if check.status == "fail"] == ["pack on charge"]


@pytest.mark.parametrize(
    ("recipe", "gap"), [("range: 80 V .. 110 V", 0.6), ("range: 180 V .. 250 V\npassives: 0603", 1.25)]
)
def test_kicad_judges_the_spacing_and_every_output_warns(recipe, gap, tmp_path):
    recipe = parse_recipe(f"name: pack\n{recipe}\nsupply: 12 V")
    files = pipeline.build(recipe, "builtin").files
    for path, text in files.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text, encoding="utf-8")
    for name in ("pack.kicad_sch", "pack.kicad_pcb", "report.html", "report.json"):
        assert "DANGER" in files[name]
    project = json.loads(files["pack.kicad_pro"])
    assert project["net_settings"]["classes"][1]["clearance"] == gap
    assert drc_violations(tmp_path, "pack") == []
    # KiCad does apply the class to both nets: ask for more, and it complains of each.
    project["net_settings"]["classes"][1]["clearance"] = 3.0
    (tmp_path / "pack.kicad_pro").write_text(json.dumps(project), encoding="utf-8")
    faults = str(drc_violations(tmp_path, "pack"))
    assert [f"[{each['pattern']}]" in faults for each in project["net_settings"]["netclass_patterns"]] == [True, True]


def test_calibration_asks_for_no_stack_of_batteries():
    assert "batteries" not in " ".join(step.full for step in reference.findings("e-bike-pack").calibration)


def test_over_250_v_is_refused():
    with pytest.raises(Refusal, match="250 V DC, and never the mains"):
        reference.found("range: 200 V .. 320 V; supply: 12 V")
