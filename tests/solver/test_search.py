"""The search: what it ranks, what it falls back on, and what it offers besides."""

from dataclasses import replace

import pytest
import reference
from reference import found

from dotbar_kicad.design.meter import Check
from dotbar_kicad.errors import Refusal
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.search import verdict
from dotbar_kicad.search.candidates import Queue, first_limit
from dotbar_kicad.search.cost import cost
from dotbar_kicad.search.find import choose, find_meter
from dotbar_kicad.solver.solve import Job

PLAIN = "range: 0 V .. 5 V\nsupply: 11 V .. 13 V\n"
CHAIN = "scale: log\nrange: -57 dB .. 0 dB\ndetector: none\nzero_db: 5 V\nsupply: 11 V .. 13 V\n"


def values(meter):
    return sorted((part.role, part.part.value) for part in meter.netlist.components)


def failing(findings):
    return replace(findings, checks=(*findings.checks, Check("sabotage", "fail", "It was told to fail.")))


def test_cost_counts_parts_values_trimmers_and_chips():
    meter, findings = found(PLAIN)
    prefixes = [part.part.prefix for part in meter.other_parts]
    kinds = {(part.part.value, part.part.footprint) for part in meter.other_parts if part.part.prefix != "J"}
    assert (prefixes.count("U"), prefixes.count("RV"), prefixes.count("Q")) == (1, 1, 0)
    assert findings.cost == (len(prefixes) - 2) + 3 + 4 + len(kinds) / 2  # the weights in docs/solver.md


def test_the_cheapest_circuit_that_passes_is_taken():
    meter, findings = find_meter(parse_recipe(PLAIN), runners_up=3)
    drafts = Queue(Job.of(meter.recipe), frozenset()).drafted
    assert len(drafts) > 1
    assert findings.cost == min(cost(each.meter) for each in drafts)
    assert findings.runners_up and all(other.cost >= findings.cost for other in findings.runners_up)


@pytest.mark.parametrize("text", [PLAIN, CHAIN, "range: 0 V .. 5 V\nchips: 2\nsupply: 12 V\n"])
def test_a_runner_up_is_what_its_line_gives(text):
    _, findings = find_meter(parse_recipe(text), runners_up=2)
    assert findings.runners_up
    for other in findings.runners_up:
        meter, own = found(text + other.line)
        assert not own.failed
        assert (len(meter.other_parts), own.cost, own.errors.likely) == (other.parts, other.cost, other.likely)


def test_every_bundled_recipe_can_be_asked_whether_comparators_would_do():
    limits = {name: first_limit(replace(reference.recipe(name), chip="LM339")) for name in reference.NAMES}
    assert limits["linear-5v"] is None
    assert "null-meter conflicts with chip: LM339" in limits["null-meter"].reason


@pytest.mark.sweep
@pytest.mark.parametrize("name", reference.NAMES)
def test_a_bundled_recipe_has_its_runners_up_checked(name):
    others = choose(reference.recipe(name)).extras(3).runners_up
    assert len({other.line for other in others}) == len(others)
    assert all(0 <= other.likely <= other.worst for other in others)


def test_a_cheaper_circuit_is_passed_over_if_its_likely_error_is_large():
    text = "range: 0 V .. 10 V\nchips: 5\nsupply: 15 V\n"
    chosen, stacked = found(text)[1], found(text + "circuit: {ladders: stacked}")[1]
    assert stacked.cost < chosen.cost
    assert chosen.errors.likely < 0.5 < stacked.errors.likely


def test_the_next_circuit_is_tried_when_a_later_check_fails():
    first, _ = found(PLAIN)
    meter, findings = find_meter(
        parse_recipe(PLAIN), lambda meter, findings: failing(findings) if values(meter) == values(first) else findings
    )
    assert not findings.failed
    assert values(meter) != values(first)


def test_a_later_check_that_no_circuit_passes_is_reported():
    meter, findings = find_meter(parse_recipe(PLAIN), lambda meter, findings: failing(findings))
    assert findings.failed
    assert values(meter) == values(found(PLAIN)[0])


def test_a_cure_is_offered_only_if_it_passes_the_checks(monkeypatch):
    simulate = verdict.simulate

    def only_bars_pass(meter, **how):
        return simulate(meter) if meter.recipe.mode == "bar" else failing(simulate(meter))

    monkeypatch.setattr(verdict, "simulate", only_bars_pass)
    monkeypatch.setattr("dotbar_kicad.search.refusal._SUPPLIES", (9,))
    monkeypatch.setattr("dotbar_kicad.search.refusal._CURRENTS", (5,))
    with pytest.raises(Refusal, match=r"(?s)check of sabotage: It was told to fail\.\s+This works: mode: bar$"):
        find_meter(parse_recipe(PLAIN))


def test_a_circuit_that_the_meter_cannot_have_is_refused():
    with pytest.raises(Refusal, match=r"(?s):3: circuit: .*cannot have ladders: stacked.*leave out circuit"):
        found(PLAIN + "circuit: {ladders: stacked}")


def test_a_supplier_number_for_no_part_warns():
    _, findings = found(PLAIN + "supplier_numbers: {U9: C1}")
    assert [check.name for check in findings.checks if check.status == "warn" and "'U9'" in check.detail]
