"""The printed steps, followed with a cheap multimeter on boards whose parts are at their limits."""

import re
from functools import cache

import numpy as np
import pytest
import reference
from simulation.builder import FIGURE, Builder, value

from dotbar_kicad.design.multimeter import displayed
from dotbar_kicad.parts.devices import Diode
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.simulation.targets import Targets
from dotbar_kicad.simulation.tolerances.spreads import builds_at, variations_of

BOARDS = 16
GAINS = np.resize([1.005, 0.995], BOARDS)  # of their multimeters
OTHERS = {
    "negative": "range: -12 V .. 0 V\nsupply: 5 V\ntrim: full",
    "tiny behind 10 k": "range: 0 V .. 20 mV\nsupply: 5 V\nsource: {resistance: 10k}",
    "60 V": "range: 0 V .. 60 V\nsupply: 12 V\ntrim: full",
    "500 mA": "range: 0 mA .. 500 mA\nsupply: 12 V",
    "lithium cell": "range: 3.3 V .. 4.2 V\nsupply: input",
    "audio null": "scale: vu\nrange: -70 dB .. +3 dB\nsupply: ±15 V\ntrim: full",
    **{
        f"{name}, trimmed": f"{reference.recipe(name).text}\ntrim: full"
        for name in ("current-loop", "fuel-gauge", "log-60db", "log-90db", "vu-40db")
    },
}


@cache
def design(name):
    if name not in OTHERS:
        return reference.meter(name), reference.findings(name)
    return reference.searched(parse_recipe(OTHERS[name]))


def texts(name):
    return [step.full for step in design(name)[1].calibration]


def at_limits(name, source=""):
    variations = [each for each in variations_of(design(name)[0].netlist) if source in each.source]
    return builds_at(variations, np.random.default_rng(0).choice([-1.0, 1.0], (len(variations), BOARDS)))


def before_and_after(name, builds, steps=None):
    """The worst error of those LEDs, by default the trimmed ones, in steps or dB."""
    meter = design(name)[0]
    builder, scale = Builder(meter, builds, GAINS), Targets.of(meter)
    steps = steps or sorted({each.step for each in meter.adjustments})

    def worst():
        levels, asked = builder.thresholds(steps), scale.asked[0, steps, None]
        ratios = np.maximum(levels / asked, 1e-3)
        return np.abs(20 * np.log10(ratios) if meter.spec.in_decibels else (levels - asked) / scale.step).max()

    before = worst()
    builder.follow(texts(name))
    return before, worst()


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        # From a pot, little is left but the multimeter's 0.5 %: 0.05 of a step on ten LEDs from zero, or 0.04 dB.
        ("linear-5v", 0.06),
        ("linear-divider", 0.06),
        ("negative", 0.06),
        ("remote-source", 0.06),
        ("tiny behind 10 k", 0.06),
        ("current-loop, trimmed", 0.07),
        ("fuel-gauge, trimmed", 0.08),
        ("stacked-dividers", 0.16),
        ("expanded-car", 0.32),
        ("log-60db, trimmed", 0.06),
        ("log-90db, trimmed", 0.25),
        # Test points also leave the input stage's resistors and the comparator's offset.
        ("pwm", 0.35),
        ("60 V", 0.35),
        ("500 mA", 0.45),
        ("vu-40db, trimmed", 0.45),
        ("lithium cell", 1.4),
        ("battery-gauge", 3.6),
    ],
)
def test_the_steps_bring_the_trimmed_leds_to_their_levels(name, bound):
    before, after = before_and_after(name, at_limits(name))
    assert after < bound < before / 2


@pytest.mark.parametrize("name", ["linear-5v", "pwm", "vu-40db, trimmed", "battery-gauge"])
def test_the_steps_take_out_the_reference_for_every_led(name):
    steps = list(range(len(design(name)[0].channels[0].steps)))
    before, after = before_and_after(name, at_limits(name, "reference voltage"), steps)
    assert after < (0.9 if name == "battery-gauge" else 0.25) < before / 2


def test_a_null_with_the_input_shorted_takes_out_the_op_amps_offsets():
    before, after = before_and_after("audio null", at_limits("audio null", "op-amps"), [0, 2])
    assert after < 0.4 < before / 4


def test_a_zero_with_the_input_shorted_takes_out_a_junctions_mismatch():
    name = "detector-transistor-peak"
    diode = next(part for part, _ in design(name)[0].netlist.of_kind(Diode) if part.role.endswith("transistor/diode"))
    before, after = before_and_after(name, {(diode.role, "shift"): np.linspace(-0.05, 0.05, BOARDS)})
    assert after < 0.2 < before / 4


@pytest.mark.parametrize("name", ["battery-gauge", "60 V"])
def test_the_error_that_a_step_owns_up_to_is_the_one_found(name):
    meter = design(name)[0]
    stated = float(re.search(r"leaves D10 ([\d.]+)", " ".join(texts(name)))[1])
    multimeter = 0.005 * meter.channels[0].steps[9].level / Targets.of(meter).step
    assert before_and_after(name, at_limits(name), [9])[1] == pytest.approx(stated + multimeter, rel=0.15)


def test_a_duty_meter_with_no_test_point_for_its_trimmer_is_set_with_pulses():
    _, findings = reference.found("range: 5 % .. 10 %; pwm: {frequency: 50 Hz}; supply: 9 V; chip: LM393")
    assert re.match(r"Apply 5 V pulses at 50 Hz and 10 % duty .* Turn RV1 ", findings.calibration[-1].full)


@pytest.mark.parametrize("name", reference.NAMES)
def test_every_trimmer_is_set_by_figures_that_a_multimeter_shows(name):
    meter, findings = design(name)
    refs = {part.ref for part in meter.netlist.components}
    turned = [step for step in findings.calibration if re.search(r"Turn RV\d+", step.full)]
    trimmers = [meter.netlist.by_role[each.trimmer].ref for each in meter.adjustments]
    assert [re.search(r"Turn (RV\d+)", step.full)[1] for step in turned] == trimmers
    if meter.spec.stimulus.kind == "frequency":  # no DC level can show how long a one-shot's pulse is
        assert all(re.search(r"pulses at [\d.]+ k?Hz.*multimeters can count", step.full) for step in turned)
        return
    for step in turned:
        figure = re.search(rf"(?:reads|set) {FIGURE}", step.full)[1]
        assert figure in step.short
        assert int(re.sub(r"\D", "", figure)) <= 1999
        assert abs(value(figure)) >= 0.05 or not figure.endswith("V") or step.full.startswith("Join")
    for text in texts(name):
        assert not re.search("sine|pulses|RMS|µV", text)
        assert set(re.findall(r"TP\d+", text)) <= refs
    assert bool(findings.fine_calibration) >= (meter.spec.stimulus.kind in ("sine", "pwm"))


@pytest.mark.parametrize("name", ["linear-divider", "negative", "log-90db", "vu-40db-attenuator", "supply-48v"])
def test_a_pot_hangs_from_something_that_reaches_its_level(name):
    supplies = {feed.net: feed.low for feed in design(name)[0].feeds}
    fractions = []
    for text in texts(name):
        if found := re.search(r"pot between (?:(VCC|VEE)|the ([+−]) of (a|\d))", text):
            rail, sign, count = found.groups()
            volts = supplies[rail] if rail else (8 if sign == "+" else -8) * int(count.replace("a", "1"))
            divider = re.search(rf"through {FIGURE} to \w+, and {FIGURE} from", text)
            gain = value(divider[2]) / (value(divider[1]) + value(divider[2])) if divider else 1
        elif found := re.search(rf"reads {FIGURE} DC between (the wiper)?", text):
            fractions.append(value(found[1]) / volts / (1 if found[2] else gain))
    assert 0.05 < min(fractions) <= max(fractions) < 0.96


def test_a_tiny_sine_comes_with_its_divider():
    meter, findings = design("audio null")
    step = next(text for text in findings.fine_calibration if "offset null" in text)
    lower, upper, applied = map(value, re.findall(FIGURE, step)[:3])
    assert applied > 1
    assert applied * lower / (upper + lower) == pytest.approx(meter.channels[0].steps[0].level, rel=0.01)
    assert all(value(volts) >= 0.05 for volts in re.findall(rf"sine of {FIGURE}", " ".join(findings.fine_calibration)))


def test_an_audio_meter_with_no_trimmer_is_checked_without_a_generator():
    ladder, _, confirm = texts("ppm")
    top = next(probe.nominal for probe in design("ppm")[1].bring_up if "U1 pin 6" in probe.where)
    assert "16 kΩ to 36 kΩ" in ladder
    assert value(re.search(FIGURE, confirm)[1]) == pytest.approx(top, abs=0.01)


def test_test_points_are_added_only_where_a_pot_will_not_do():
    def nets(meter):
        return {part.nets["1"] for part in meter.netlist.components if part.ref.startswith("TP")}

    assert len(nets(reference.meter("linear-5v"))) == 1
    assert nets(reference.meter("ppm")) == set()
    mid_rail = reference.meter_from("scale: vu; supply: 12 V; trim: full; circuit: {detector: mid-rail}")
    assert nets(mid_rail) & {"VMID", "GND"} == {"VMID"}


@pytest.mark.parametrize(
    ("figure", "unit", "text"),
    [
        (5, "V", "5.00 V"),
        (1.9996, "V", "2.00 V"),
        (1.7334, "V", "1.733 V"),
        (0.4467, "V", "447 mV"),
        (-0.0713, "V", "-71.3 mV"),
        (-0.00002, "V", "0.0 mV"),
        (0.0056, "A", "5.60 mA"),
        (219.3, "Ω", "219 Ω"),
        (1385, "Ω", "1.385 kΩ"),
    ],
)
def test_figures_are_rounded_as_a_multimeter_shows_them(figure, unit, text):
    assert displayed(figure, unit) == text
