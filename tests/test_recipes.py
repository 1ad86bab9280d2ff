"""Whole projects, judged by KiCad and ngspice: every bundled recipe, and seeded random ones."""

import pytest
import reference
from judges.board import drc_violations, signal_return_faults
from judges.schematic import erc_violations, netlist_differences, overlaps
from random_recipes import OWN_UNITS, random_recipe, recipe_for_a_box, recipe_in_own_units

from dotbar_kicad import pipeline
from dotbar_kicad.checking.baseline import Baseline, circuit_of
from dotbar_kicad.checking.project import check_schematic
from dotbar_kicad.drawn.netlist import read_schematic
from dotbar_kicad.output.circuit import circuit_of_netlist
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.search.find import Choice, Extras, can_be_built, find_meter

# Seeds, and how many options each has. Each stands for the first recipe from that seed on that is not refused.
ANY_LEDS = [(100 * k, k % 2) for k in range(40, 48)]
SAMPLE = [(100 * k, 0) for k in range(16)] + [(100 * k, 1 + k % 2) for k in range(16, 40)]
SLOW_SEEDS = {0, 200, 300, 1700, 2400, 2800, 4500, 4600}  # forty are left for every run
# Both kinds of driver, and most displays, inputs and boards, are among these. The sweep has the rest.
ALWAYS = [
    "alarm-flash",
    "assembled",
    "car-ammeter",
    "dot-30",
    "e-bike-pack",
    "eurorack-level",
    "fluorescent",
    "fuel-gauge",
    "gauge-lithium-ion",
    "lamps",
    "lcd",
    "linear-divider",
    "log-60db",
    "pwm",
    "staging",
    "switched-20",
    "thermometer",
    "volume-towers",
    "vu-40db",
    "vu-stereo",
]


def case(*values, slow):
    return pytest.param(*values, marks=[pytest.mark.sweep] * slow)


@pytest.fixture(autouse=True)
def one_search(monkeypatch):
    """Takes the search that other tests share, unless ngspice rejects its circuit. Runners-up have their own tests."""

    def shared(recipe, verify):
        meter, findings = reference.searched(recipe)
        findings = verify(meter, findings)
        meter, findings = find_meter(recipe, verify) if findings.failed else (meter, findings)
        return Choice(meter, findings, lambda count: Extras(meter.netlist_text, ()))

    monkeypatch.setattr(pipeline, "choose", shared)


def judge(recipe, folder):
    outcome = pipeline.build(recipe, "ngspice")
    assert [check for check in outcome.findings.checks if check.status in ("fail", "not run")] == []
    for path, text in outcome.files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    assert erc_violations(folder, recipe.name) == []
    assert netlist_differences(folder, recipe.name) == []
    assert overlaps(folder, recipe.name) == []
    assert drc_violations(folder, recipe.name) == []
    assert signal_return_faults(outcome.meter, outcome.files[f"{recipe.name}.kicad_pcb"]) == []
    sheets = [text for path, text in outcome.files.items() if path.endswith(".kicad_sch")]
    assert all('(paper "A4")' in sheet or '(paper "A3")' in sheet for sheet in sheets)
    return outcome


@pytest.mark.parametrize("name", [case(name, slow=name not in ALWAYS) for name in reference.NAMES])
def test_a_bundled_recipe(name, tmp_path):
    outcome = judge(reference.recipe(name), tmp_path)
    checks = outcome.findings.checks
    assert [each for each in checks if each.status == "warn" and each.name in ("inverting inputs", "bypasses")] == []
    meter, written = outcome.meter, circuit_of_netlist(outcome.files[f"{name}.net"].encode())
    assert written == circuit_of(meter.netlist)  # by which `check` knows the project for this meter's
    baseline = Baseline(meter, outcome.findings, written, is_current=True)
    checked = check_schematic(baseline, read_schematic(tmp_path / f"{name}.kicad_sch"), "builtin")
    assert (checked.differences, checked.failed, checked.untried) == ((), False, False)
    assert checked.findings.readings == outcome.findings.readings


@pytest.mark.parametrize(("seed", "options"), [case(*each, slow=each[0] in SLOW_SEEDS) for each in SAMPLE + ANY_LEDS])
def test_a_random_recipe(seed, options, tmp_path):
    recipes = (
        parse_recipe(random_recipe(each, options, (seed, options) in ANY_LEDS)) for each in range(seed, seed + 100)
    )
    judge(next(filter(can_be_built, recipes)), tmp_path)


@pytest.mark.parametrize("seed", [1, 14, *(case(seed, slow=True) for seed in (10, 18, 23, 26))])
def test_a_random_recipe_in_its_own_units(seed, tmp_path):
    recipes = (parse_recipe(recipe_in_own_units(seed + k * len(OWN_UNITS))) for k in range(20))
    judge(next(filter(can_be_built, recipes)), tmp_path)


@pytest.mark.parametrize("seed", [case(seed, slow=True) for seed in (0, 1, 2, 3, 58, 59, 106)])
def test_a_random_recipe_for_a_box(seed, tmp_path):
    judge(parse_recipe(recipe_for_a_box(seed)), tmp_path)
