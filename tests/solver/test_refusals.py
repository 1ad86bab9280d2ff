import re

import pytest
from random_recipes import random_recipe
from reference import found, meter_from

from dotbar_kicad.errors import Refusal
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.search import refusal as refusal_module
from dotbar_kicad.search.candidates import can_be_drafted
from dotbar_kicad.search.find import can_be_built

METER = "range: 0 V .. 5 V\n"


def cured(text, cure):
    """The recipe with a cure typed into it."""
    keys = dict(line.split(": ", 1) for line in text.splitlines())
    for change in cure.split(" and "):
        if change.startswith("leave out "):
            del keys[change.removeprefix("leave out ")]
        elif change == "use the default LEDs":
            del keys["leds"]
        else:
            keys.update([change.split(": ", 1)])
    return "".join(f"{key}: {value}\n" for key, value in keys.items())


def assert_cures_work(text, refusal):
    cures = re.search(r"works: (.*)", str(refusal))[1].split(", or ")
    for cure in cures:
        assert can_be_built(parse_recipe(cured(text, cure)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (METER + "supply: 2.5 V", r":2: supply: .*2\.5 V.* 3 V"),
        (METER + "supply: 70 V", r":2: supply: 70 V is over the 58 V"),
        (METER + "supply: 5 V\nchips: 21", r":3: chips: .*21 drivers.* 20"),
        (METER + "supply: 5 V\nchannels: 21", r":3: channels: .*21 drivers"),
        (METER + "supply: 12 V\nled_current: 40 mA", r":3: led_current: 40 mA .*30 mA"),
        (METER + "supply: 12 V\nled_current: 1 mA", r":3: led_current: 1 mA .*2 mA"),
        (METER + "supply: 5 V\nchips: 10", r"100 steps of 50 mV take 5 V"),
        (METER + "supply: 12 V\nmode: bar\nled_current: 30 mA", r"heats a driver to 1\d\d °C.*100 °C"),
        (METER + "supply: 12 V\nambient: 85 C", r":3: ambient: 85 °C .*70 °C"),
        (METER + "supply: 12 V\nchip: LM3915", r":3: chip: the LM3915"),
        (METER + "supply: 12 V\nleds: {colors: [red, green]}", r"2 colours for 10 LEDs"),
        (METER + "supply: 12 V\noutputs: [{at: 9 V}]", r"9 V is off the scale"),
        ("scale: log\nrange: -100 dB .. 0 dB\nsupply: 12 V", r":2: range: .*99 dB.* 90 dB"),
        ("scale: vu\npackage: sop\nsupply: 12 V", r":2: package: the LM3916 is made in dip only"),
        ("scale: vu\nsupply: 3.3 V", r"a detector on one supply needs 4\.5 V"),
        (METER + "supply: 12 V\nhysteresis: 0.2 step", r"hysteresis conflicts with mode: dot"),
        (
            METER + "supply: 12 V\ndisplay: hole\nbrightness: control",
            r"brightness: control conflicts with display: hole",
        ),
        ("range: {first_led: 11 V, last_led: 14 V}\nleds: 1\nsupply: 12 V", "there is only one"),
        (
            "scale: log\ndisplay: null-meter\ndetector: none\nchip: LM393\nsupply: ±9 V",
            "null-meter conflicts with chip",
        ),
        (METER + "supply: 12 V\ndisplay: exclamation\nleds: 2", "takes three LEDs or more"),
    ],
)
def test_a_refusal_gives_the_place_the_figures_and_a_cure(text, message):
    with pytest.raises(Refusal, match=message) as refused:
        meter_from(text)
    assert_cures_work(text, refused.value)


def test_limits_are_lifted_one_after_another_when_no_mild_change_will_do():
    recipe = parse_recipe(
        "scale: log\nrange: -87 dB .. 0 dB\nzero_db: 0.1 V\ndetector: none\nmode: bar\nsupply: 12 V\n"
        "led_supply: 5 V\ndisplay: lamp\nlamp: {voltage: 12 V, current: 40 mA}"
    )
    assert refusal_module._in_turn(recipe, can_be_drafted) == ["led_supply: auto and range: -57 dB .. 0 dB"]


def test_an_accuracy_out_of_reach_names_the_best_that_can_be_had():
    text = METER + "supply: 12 V\naccuracy: 0.5 %"
    with pytest.raises(Refusal, match=r"the worst case is 2\.\d+ %") as refused:  # the LM3914's taps are good to 2 %
        meter_from(text)
    assert_cures_work(text, refused.value)


@pytest.mark.parametrize("seed", range(500, 524))
@pytest.mark.sweep
def test_a_random_recipe_is_right_or_has_a_cure(seed):
    """benchmarks/fuzz.py takes a thousand."""
    text = random_recipe(seed, seed % 3)
    try:
        _, findings = found(text)
    except Refusal as refusal:
        assert_cures_work(text, refusal)
    else:
        assert [check for check in findings.checks if check.status == "fail"] == []
