"""Any number of LEDs, and levels of the user's own, on the LM391x."""

import contextlib

import pytest
from random_recipes import random_recipe
from reference import found
from simulation.handmade import probe

from dotbar_kicad.errors import RecipeError, Refusal
from dotbar_kicad.parts.devices import Driver
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.reports.bom import bom_csv
from dotbar_kicad.reports.prose import in_production
from dotbar_kicad.search.candidates import can_be_drafted
from dotbar_kicad.search.find import find_meter

LINEAR = "range: 0 V .. 6 V; supply: 8 V .. 10 V; led_current: 5 mA; "


def chips(meter):
    return [chip for chip, _ in meter.netlist.of_kind(Driver)]


def outputs(meter):
    """Of the last driver, for each LED that it has."""
    chip = chips(meter)[-1]
    cathodes = (meter.netlist.by_role[step.led].nets["K"] for step in meter.channels[0].steps)
    return list(filter(None, ([k for k in range(1, 11) if chip.nets.get(f"LED{k}") == net] for net in cathodes)))


@pytest.mark.parametrize(
    ("count", "mode", "expected"),
    [
        (1, "dot", [[10]]),
        (3, "dot", [[3, 4, 5], [6, 7, 8], [9, 10]]),
        (5, "bar", [[2], [4], [6], [8], [10]]),
        (7, "dot", [[1], [2], [3], [4], [5], [6], [7, 8, 9, 10]]),
        (3, "switch", [[8], [9], [10]]),
        (12, "dot", [[1], list(range(2, 11))]),
        (12, "bar", [[1], [2]]),
        (11, "switch", [[k] for k in range(1, 11)]),
    ],
)
def test_the_range_is_spread_over_the_leds(count, mode, expected):
    meter, findings = found(f"{LINEAR}leds: {count}; mode: {mode}")
    assert outputs(meter) == expected
    step = 6 / count
    assert [each.threshold for each in findings.readings] == pytest.approx(
        [step * k for k in range(1, count + 1)], abs=step / 10
    )
    assert not findings.failed


def test_the_dot_is_never_dark_and_stays_on_the_last_led():
    meter, _ = found(f"{LINEAR}leds: 3")
    leds = [meter.netlist.by_role[step.led] for step in meter.channels[0].steps]
    for volts, lit in ((2.3, 0), (3.0, 0), (3.7, 0), (4.3, 1), (5.7, 1), (6.3, 2), (7.5, 2), (20, 2)):
        survey = probe(meter, volts)
        assert [survey.through(led)[0] > 0.004 for led in leds] == [k == lit for k in range(3)]


@pytest.mark.parametrize(
    ("keys", "labels", "models"),
    [
        ("scale: log; range: -15 dB .. 0 dB", "-15 -12 -9 -6 -3 0", ["LM3915"]),
        ("scale: log; range: -24 dB .. 0 dB; leds: 5", "-24 -18 -12 -6 0", ["LM3915"]),
        ("scale: log; leds: 12", " ".join(map(str, range(-33, 1, 3))), ["LM3915", "LM3915"]),
        ("scale: vu; range: -10 dB .. 0 dB", "-10 -7 -5 -3 -1 0", ["LM3916"]),
        ("levels: [-27 dB, -9 dB, -3 dB]", "-27 -9 -3", ["LM3915"]),
        ("levels: [-25 dB, -9 dB, -2 dB]", "-25 -9 -2", []),
    ],
)
def test_a_shorter_db_scale_uses_part_of_a_chip_if_one_has_its_steps(keys, labels, models):
    meter, findings = found(f"{keys}; zero_db: 4 V; detector: none; supply: 11 V .. 13 V; led_current: 5 mA")
    assert [each.label for each in findings.readings] == labels.split()
    assert [chip.part.value for chip in chips(meter)] == models
    expected = [4 * 10 ** (float(label) / 20) for label in labels.split()]
    assert [each.threshold for each in findings.readings] == pytest.approx(expected, rel=0.03)


def test_listed_marks_name_listed_levels():
    meter, findings = found("levels: [1 V, 2 V, 3 V]; marks: [5 %, 60 %, 90 %]; supply: 9 V")
    assert ([each.label for each in findings.readings], meter.spec.legend) == (["5", "60", "90"], "%")
    assert [each.asked for each in findings.readings] == [1, 2, 3]


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ("range: 0 V .. 5 V; leds: 201", RecipeError, "limit of 200"),
        ("range: 0 V .. 5 V; levels: [1 V]", RecipeError, "takes the place of `range`"),
        ("levels: [1 V, 3 V, 2 V]", RecipeError, "`2 V` does not come after `3 V`"),
        ("levels: [1 V, 2 mA]", RecipeError, "different units"),
        ("levels: [1 V, 2 V]; leds: 3", Refusal, "2 levels for 3 LEDs"),
        ("range: 0 V .. 5 V; leds: 12; chips: 1", Refusal, "12 LEDs take 2, not 1"),
        ("range: 0 V .. 5 V; marks: [1, 2, 3]", Refusal, "3 figures for 10 LEDs.*`leds: 3`"),
        ("range: 0 V .. 5 V; leds: {colors: [red, green]}", Refusal, "2 colours for 10 LEDs.*count: 2"),
        ("levels: [1 V, 2.5 V, 3 V]; chip: LM3914", Refusal, "(?s)does not have the steps.*leave out chip"),
    ],
)
def test_counts_and_levels_that_disagree_are_explained(keys, error, message):
    with pytest.raises(error, match=message):
        found(f"{keys}; supply: 9 V")


@pytest.mark.parametrize(
    "keys",
    [
        LINEAR + "mode: bar; hysteresis: 0.25 step; leds: 3",
        LINEAR + "display: exclamation; leds: 3",
        "range: 0 V .. 0.3 V; supply: ±5 V; mode: bar; protection: input; leds: 7; chip: LM339",
        "levels: [0.3 V]; supply: 9 V; protection: input",
        "scale: log; range: -21 dB .. 0 dB; detector: none; supply: 9 V; mode: bar; leds: 2",
        "scale: log; range: -21 dB .. 0 dB; detector: peak; supply: 9 V; mode: bar; leds: 2",
    ],
)
def test_an_option_works_with_few_leds(keys):
    meter, findings = found(keys)
    assert not findings.failed
    assert [each.threshold for each in findings.readings] == pytest.approx(
        [mark.level for mark in meter.spec.marks], rel=0.06
    )


def test_any_count_with_any_option_is_drafted_or_refused():
    drafted = 0
    for seed in range(10_000, 10_300):
        with contextlib.suppress(RecipeError):
            drafted += can_be_drafted(parse_recipe(random_recipe(seed, 1 + seed % 2, any_leds=True)))
    assert drafted > 50


def test_the_line_without_obsolete_chips_builds_the_same_meter():
    text = "range: 0 V .. 5 V\nleds: 4\nsupply: 9 V\n"
    meter, findings = find_meter(parse_recipe(text), runners_up=1)
    assert f"`{findings.without_obsolete}`" in bom_csv(meter, in_production(findings))
    other, own = find_meter(parse_recipe(text + findings.without_obsolete), runners_up=1)
    assert (chips(other), own.without_obsolete, other.spec) == ([], "", meter.spec)
