"""Correct circuits: the figures are the datasheet's, or worked out here by hand, and no mistake is found."""

import pytest
import reference
from datasheet_circuits import basic, cascade, expanded
from pytest import approx

from dotbar_kicad.api import inspect_schematic
from dotbar_kicad.kicad.schematic.draw import draw_book
from dotbar_kicad.kicad.schematic.sheet import sheet_files


def thresholds(found):
    return [led.threshold for led in found.leds]


def full_scale(upper, lower, ladder=12e3):
    """The datasheet's equation, with pin 8's current; and ten times what the divider and the ladder draw."""
    volts = 1.25 * (1 + lower / upper) + 75e-6 * lower
    return volts, 10 * (1.25 / upper + volts / ladder)


def test_the_basic_bar(inspect):
    found = inspect(basic(), "12 V")
    volts, amps = full_scale(1210, 3830)
    assert thresholds(found) == approx([volts * k / 10 for k in range(1, 11)], rel=1e-3)
    assert [(led.ref, led.current) for led in found.leds] == [(f"D{k}", approx(amps, rel=0.01)) for k in range(1, 11)]
    # Ten outputs that each drop 5 V less a red LED, and pin 3's current less what leaves by pin 7.
    watts = 10 * amps * (5 - 1.95) + 12 * (1.6e-3 + 0.4 * amps) - volts * 1.25 / 1210
    (chip,) = found.chips
    assert (chip.mode, chip.watts, chip.junction) == ("bar", approx(watts, rel=0.03), approx(40 + 55 * watts, abs=1))
    assert [(each.net, each.low) for each in found.supplies] == [("+12V", 12), ("+5V", 5)]
    assert (found.input.nets, found.input.guessed) == (("SIG",), True)
    assert found.mistakes == found.warnings == found.unmodelled == ()


def test_the_cascade_with_its_mode_switch(inspect):
    sketch = cascade().wire("U1", 9, "M1").wire("U2", 9, "M2")
    sketch.add("SW1", "Switch:SW_DPDT_x2", "Dot/bar", "K11", "M1", "+5V", "K19", "M2", "+5V")
    found = inspect(sketch)
    assert thresholds(found) == approx([0.125 * k for k in range(1, 21)], rel=1e-3)
    assert [led.current for led in found.leds] == approx([0.010] * 20, rel=0.16)  # the figure says 10 mA
    assert [chip.mode for chip in found.chips] == ["switched"] * 2
    assert found.mistakes == ()
    assert [(each.check, each.parts[0]) for each in found.warnings] == [("glow-shunt", "D11")]


def test_the_expanded_scale_can_be_set_to_its_table(inspect):
    found = inspect(expanded(), pots={"RV1": "25%", "RV2": "70 %"})
    assert thresholds(found) == approx([4.46 + 0.12 * k for k in range(10)], abs=0.02)
    span, offset = found.pots
    # The ladder has the whole reference with RV1 at its top, and nine tenths of that lie between the end LEDs.
    assert span.at_pin_1.last_threshold - span.at_pin_1.first_threshold == approx(0.9 * 1.25, rel=1e-3)
    through = 1.25 / (50 + 1 / (1 / 1360 + 1 / 12e3)) + 75e-6
    assert offset.at_pin_3.first_threshold - offset.at_pin_1.first_threshold == approx(1000 * through, rel=1e-3)
    assert (found.chips[0].mode, found.mistakes, found.warnings) == ("dot", (), ())


def test_a_users_own_symbol_and_a_bar_graph_package(inspect):
    sketch = basic(chip="LM3915").remove(*(f"D{k}" for k in range(1, 11)))
    sketch.add("BAR1", "LED:HDSP-4830_2", "HDSP-4830", *["+5V"] * 10, *(f"K{k}" for k in range(10, 0, -1)))
    found = inspect(sketch)
    volts, amps = full_scale(1210, 3830, ladder=28e3)
    assert thresholds(found) == approx([volts * 10 ** (db / 20) for db in range(-27, 1, 3)], rel=1e-3)
    assert [(led.ref, led.current) for led in found.leds] == [
        (f"BAR1.{k}", approx(amps, rel=0.01)) for k in range(1, 11)
    ]
    assert found.mistakes == found.warnings == ()


def test_a_battery_meter_behind_a_switch_and_a_regulator(inspect):
    sketch = basic(supply="+5V", lower="0R").remove("J1").add("BT1", "Device:Battery", "12V", "CELLS", "GND")
    sketch.add("SW1", "Switch:SW_SPST", "On", "CELLS", "ON").add(
        "U2", "Regulator_Linear:L7805", "L7805", "ON", "GND", "+5V"
    )
    found = inspect(sketch.resistor("R3", "110k", "ON", "SIG").resistor("R4", "10k", "SIG", "GND"), "12 V")
    assert (found.supplies[0].net, found.input.kind) == ("CELLS", "supply")
    assert thresholds(found)[4:] == approx([12 * 0.125 * k for k in range(5, 11)], rel=3e-3)
    assert found.mistakes == ()


def test_a_second_rail_that_is_only_measured_is_the_input(inspect):
    sketch = basic().remove("J1").resistor("R3", "30k", "+24V", "SIG").resistor("R4", "10k", "SIG", "GND")
    found = inspect(sketch)
    assert (found.input.nets, [each.net for each in found.supplies]) == (("+24V",), ["+12V", "+5V"])
    assert found.leds[-1].threshold == approx(4 * full_scale(1210, 3830)[0], rel=1e-3)


def test_a_knob_on_the_led_supply_is_no_input(inspect):
    found = inspect(basic().remove("J1").add("RV1", "Device:R_Potentiometer", "10k", "+5V", "SIG", "GND"))
    assert (found.input.kind, found.mistakes) == ("pin 5", ())
    assert found.leds[-1].threshold == approx(full_scale(1210, 3830)[0], rel=1e-3)


def test_a_zener_lifts_the_scale_of_a_meter_on_its_own_supply(inspect):
    sketch = basic(rail="+12V").wire("U1", 9, None).remove("J1").resistor("R3", "1k", "SIG", "GND")
    found = inspect(sketch.add("D11", "Device:D_Zener", "BZX55C9V1", "+12V", "SIG"))
    assert found.input.kind == "supply"
    assert found.leds[-1].threshold == approx(9.1 + full_scale(1210, 3830)[0], abs=0.05)


def test_a_part_with_no_model_is_named_and_casts_doubt(inspect):
    sketch = basic().remove("R1", "R2").wire("U1", 8, "GND").wire("U1", 6, "REF")
    sketch.add("R1", "Device:R_Photo", "GL5528", "REF", "GND")
    found = inspect(sketch)
    assert [each.ref for each in found.unmodelled] == ["R1"]
    assert found.mistakes == ()
    assert [(each.check, "leaves out R1" in each.problem) for each in found.warnings] == [("pin-7-unloaded", True)]


def test_the_options_correct_the_guesses(inspect):
    sketch = basic(supply="P", rail="Q").resistor("R3", "10k", "FAR", "SIG").resistor("R4", "10k", "SIG", "GND")
    found = inspect(sketch, "9 V .. 15 V", supply_net="P", input_nets=["FAR"], rails={"Q": "3V3"}, ambient="25 C")
    assert [(each.net, each.low, each.high, each.guessed) for each in found.supplies] == [
        ("P", 9, 15, False),
        ("Q", 3.3, 3.3, False),
    ]
    assert (found.leds[-1].threshold, found.leds[-1].at_pin_5) == approx((2 * 5.494, 5.494), rel=1e-3)
    assert found.chips[0].junction == approx(25 + 55 * found.chips[0].watts, abs=0.1)


@pytest.mark.parametrize("name", ["bar-regulated", "dot-30", "vu-40db", "alarm-flash"])
def test_our_own_meters_read_as_they_were_checked(name, tmp_path):
    meter, supply = reference.meter(name), reference.recipe(name).supply
    for path, text in sheet_files(draw_book(name, meter.title, meter.netlist, meter.panels, [], {})).items():
        (tmp_path / path).write_text(text, encoding="utf-8")
    found = inspect_schematic(tmp_path / f"{name}.kicad_sch", f"{supply.low} V .. {supply.high} V")
    checked = {each.ref: approx(each.threshold, rel=2e-3) for each in reference.findings(name).readings}
    assert {led.ref: led.threshold for led in found.leds if led.ref} == checked
    assert found.mistakes == found.warnings == found.unmodelled == ()
