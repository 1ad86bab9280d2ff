import math
from dataclasses import replace
from itertools import pairwise

import pytest
import reference
import shapely

from dotbar_kicad.board import layout as layout_module
from dotbar_kicad.board import packing, placement
from dotbar_kicad.board.heat import references
from dotbar_kicad.board.layout import lay_out
from dotbar_kicad.errors import Refusal
from dotbar_kicad.kicad.box import Box, turn
from dotbar_kicad.parts.devices import Driver, OpAmp, Resistor, Trimmer
from dotbar_kicad.parts.pinouts import PINOUTS

VU = {"scale": "vu", "range": "-40 dB .. +3 dB", "supply": "12 V"}


def placed(layout, role):
    return next(part for part in layout.pcb.parts if part.key == role)


def pads(part):
    return {pad.number: turn(pad.at, part.angle, part.at) for pad in part.footprint.pads}


def courtyard(part):
    return part.footprint.courtyard.turned(part.angle, part.at)


def centres(meter, layout, channel=0):
    return [Box.around(pads(placed(layout, step.led)).values()).centre for step in meter.channels[channel].steps]


@pytest.mark.parametrize(("shape", "step"), [("row", (6.1, 0)), ("column", (0, -6.1))])
def test_a_line_of_leds_rises_rightwards_or_upwards_on_its_pitch(built, shape, step):
    for a, b in pairwise(centres(*built(board=f"{{shape: {shape}, pitch: 6.1 mm}}"))):
        assert (b[0] - a[0], b[1] - a[1]) == pytest.approx(step, abs=1e-3)


@pytest.mark.parametrize(("shape", "bend"), [("arc", 10), ("circle", 36)])
def test_a_curve_of_leds_runs_clockwise_on_its_pitch(built, shape, bend):
    points = [complex(*point) for point in centres(*built(board=f"{{shape: {shape}, pitch: 7 mm}}"))]
    chords = [b - a for a, b in pairwise(points)]
    assert [abs(chord) for chord in chords] == pytest.approx([7] * 9, abs=1e-3)
    turns = [math.degrees(math.atan2((b / a).imag, (b / a).real)) for a, b in pairwise(chords)]
    assert turns == pytest.approx([bend] * 8, abs=0.02)


@pytest.mark.parametrize("count", [2, 3])
def test_channels_are_side_by_side_and_evenly_spaced(built, count):
    meter, layout = built(channels=count)
    rows = [centres(meter, layout, k) for k in range(count)]
    steps = {
        (round(b[0] - a[0], 3), round(b[1] - a[1], 3))
        for one, other in pairwise(rows)
        for a, b in zip(one, other, strict=True)
    }
    ((across, down),) = steps
    assert across == 0
    assert 0 < down < (10 if count == 2 else 35)


def test_a_bar_graph_has_holes_for_whole_packages(built):
    _, layout = built(**VU, leds="{package: bargraph}")
    segments = [part for part in layout.pcb.parts if "Bargraph" in part.footprint.name and part.footprint.pads]
    xs = sorted(part.at[0] for part in segments)
    assert [b - a for a, b in pairwise(xs)] == pytest.approx([2.54] * 19)
    assert sum(part.path is None for part in segments) == 1
    assert [part.at[0] for part in layout.pcb.parts if part.footprint.name.endswith("Body")] == [xs[0], xs[10]]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"board": "{pitch: 4 mm}", "leds": "{package: 5mm}"}, r"5mm LEDs would touch at a pitch of 4 mm.* 6\.04 mm"),
        ({"board": "{pitch: 3 mm}", "leds": "{package: bargraph}"}, r"2\.54 mm apart, not 3 mm"),
        ({"board": "{shape: arc}", "leds": "{package: bargraph}"}, "cannot make this arc"),
        ({"board": "{pitch: 40 mm}", "chips": 5}, "more than KiCad can hold"),
    ],
)
def test_an_impossible_display_is_refused_at_its_line(solved, keys, words):
    with pytest.raises(Refusal, match=rf"yaml:3: board: .*{words}"):
        lay_out(solved(**keys))


@pytest.mark.parametrize("keys", [VU, VU | {"passives": '"0805"'}])
def test_parts_are_where_their_mounting_asks(built, keys):
    meter, layout = built(**keys)
    bypasses = [part for part in meter.netlist.components if part.mounting.near]
    connectors = [part for part in meter.netlist.components if part.ref.startswith("J")]
    assert bypasses and connectors
    for part in bypasses:
        role, terminal = part.mounting.near
        number = next(
            pin.number for pin in PINOUTS[meter.netlist.by_role[role].part.symbol] if pin.terminal == terminal
        )
        pin = pads(placed(layout, role))[number]
        gap = min(math.dist(pin, pad) for pad in pads(placed(layout, part.role)).values())
        assert gap <= (6 if "bypass" in part.role else 10), part.role
    for part in connectors:
        assert layout.pcb.outline.bottom - courtyard(placed(layout, part.role)).bottom < 2.5


def test_a_part_that_runs_hot_moves_away_from_the_drivers(built):
    meter, cool = built(range="0 V .. 1.25 V")
    driver = next(meter.netlist.of_kind(Driver))[0]

    def gap(layout, part):
        a, b = (shapely.box(*courtyard(placed(layout, each.role))) for each in (driver, part))
        return a.distance(b)

    part = min((part for part, _ in meter.netlist.of_kind(Resistor)), key=lambda part: gap(cool, part))
    hot = replace(part, mounting=replace(part.mounting, watts=1.0))
    parts = tuple(hot if other is part else other for other in meter.netlist.components)
    warm = lay_out(replace(meter, netlist=replace(meter.netlist, components=parts)))
    assert gap(cool, part) < 3 and gap(warm, part) >= 6


def test_the_silkscreen_has_the_scale_the_legends_and_the_title(built):
    meter, layout = built(**VU, trim="full")
    labels = layout.pcb.labels
    for step, (x, y) in zip(meter.channels[0].steps, centres(meter, layout), strict=True):
        assert any(k.text == step.label and k.at[0] == pytest.approx(x) and 0 < y - k.at[1] < 6 for k in labels)
    printed = " ".join(label.text for label in labels)
    legends = [words for part in meter.netlist.components for words in part.mounting.legend]
    assert any(meter.netlist.of_kind(Trimmer))
    assert all(words in printed for words in (meter.title, meter.spec.legend, *legends))
    assert all(part.reference.text == part.ref for part in layout.pcb.parts if part.path)


def inverting_copper(meter, layout):
    """By each op-amp's pad, from the tracks on its net."""
    lengths = {}
    for amp, _ in meter.netlist.of_kind(OpAmp):
        nets = placed(layout, amp.role).nets
        pins = {pin.terminal: nets[pin.number] for pin in PINOUTS[amp.part.symbol]}
        for terminal, net in pins.items():
            if terminal[0] == "-" and net != pins[f"OUT{terminal[1:]}"]:
                tracks = (track.points for track in layout.pcb.tracks if track.net == net)
                lengths[amp.ref, terminal] = sum(math.dist(a, b) for points in tracks for a, b in pairwise(points))
    return lengths


@pytest.mark.parametrize("keys", [VU, VU | {"channels": 2}])
def test_inverting_inputs_are_short_and_the_report_gives_the_longest(built, keys):
    meter, layout = built(**keys)
    longest = max(inverting_copper(meter, layout).values())
    check = next(check for check in layout.checks if check.name == "inverting inputs")
    assert 0 < longest <= 30
    assert (check.status, f"is {round(longest, 1):g} mm" in check.detail) == ("pass", True)


def test_a_placement_that_ignores_the_circuit_is_warned_of(solved, monkeypatch):
    monkeypatch.setattr(placement, "net_weights", lambda netlist: dict.fromkeys(netlist.on_net, 1))
    monkeypatch.setattr(packing, "AT_PIN", -1)
    monkeypatch.setattr(placement, "_STRICT_TRIES", 0)
    monkeypatch.setattr(layout_module, "_ATTEMPTS", {(1.5, 0): 1})
    layout = lay_out(solved(**VU))
    assert max(inverting_copper(solved(**VU), layout).values()) > 30
    assert {check.name for check in layout.checks if check.status == "warn"} == {"inverting inputs", "bypasses"}


def test_the_parts_cover_nearly_half_of_a_board_of_the_cheapest_size(built):
    _, layout = built(**VU)
    assert max(layout.pcb.outline.width, layout.pcb.outline.height) <= 100
    assert covered(layout) >= 0.45


def test_two_channels_are_laid_out_alike(built):
    _, layout = built(scale="log", supply="12 V", range="-27 dB .. 0 dB", channels=2)
    parts = {part.key: part for part in layout.pcb.parts if not part.footprint.name.startswith("LED")}
    twins = [
        (part, parts[other])
        for key, part in parts.items()
        if (other := key.replace("ch1/", "ch2/")) != key and other in parts
    ]
    assert len(twins) > 10
    assert len({(round(b.at[0] - a.at[0], 3), round(b.at[1] - a.at[1], 3), b.angle - a.angle) for a, b in twins}) == 1


def test_the_signal_comes_in_at_one_end_and_the_supply_at_the_other(built):
    _, layout = built(**VU)
    middle = layout.pcb.outline.centre[0]
    assert placed(layout, "ch1/input/connector").at[0] < middle < placed(layout, "meter/supply/connector").at[0]


@pytest.mark.parametrize(("shape", "width", "height"), [("row", 61.5, 40.2), ("column", 40.2, 61.5)])
def test_a_given_size_is_the_outline_and_a_small_board_has_two_holes(built, shape, width, height):
    _, layout = built(board=f"{{shape: {shape}, width: {width} mm, height: {height} mm}}")
    assert (layout.pcb.outline.width, layout.pcb.outline.height) == pytest.approx((width, height))
    assert sum(part.footprint.name.startswith("MountingHole") for part in layout.pcb.parts) == 2


def test_too_small_a_board_is_refused_with_a_size_that_works(solved, built):
    with pytest.raises(Refusal, match=r"(?s)yaml:3: board: .*do not fit in width: 60 mm, height: 20 mm") as refusal:
        lay_out(solved(board="{width: 60 mm, height: 20 mm}"))
    cure = str(refusal.value).split("The least that works: ")[1]
    assert built(board=f"{{{cure}}}")[1].checks[0].status == "pass"


def test_with_parts_on_the_back_the_leds_have_the_front_to_themselves(built):
    meter, layout = built(**VU, board="{parts: back}")
    in_front = {part.key for part in layout.pcb.parts if part.path and not part.footprint.back}
    assert in_front == {step.led for step in meter.channels[0].steps}


def test_both_sides_make_a_smaller_board(built):
    one, both = (built(**VU, **keys)[1].pcb for keys in ({}, {"board": "{parts: both}"}))
    assert {part.footprint.back for part in both.parts if part.ref.startswith("R")} == {True, False}
    assert both.outline.width * both.outline.height < one.outline.width * one.outline.height


def covered(layout):
    outline, boxes = layout.pcb.outline, [courtyard(part) for part in layout.pcb.parts if part.path]
    return sum(box.width * box.height for box in boxes) / (outline.width * outline.height)


@pytest.mark.sweep
def test_parts_cover_much_of_every_busy_bundled_board():
    meters = {name: reference.meter(name) for name in reference.NAMES}
    shares = {
        name: covered(lay_out(meter))
        for name, meter in meters.items()
        if len(meter.other_parts) > 20 and meter.recipe.board.shape in ("row", "column")
    }
    assert shares.pop("assembled") >= 0.37  # its 0805 parts' tracks and vias take more room than they do
    assert len(shares) > 30 and {name: share for name, share in shares.items() if share < 0.45} == {}


def test_a_long_row_puts_its_figures_under_the_leds_before_it_grows():
    meter = reference.meter("null-meter")
    layout = lay_out(meter)
    y = centres(meter, layout)[0][1]
    figures = [label for label in layout.pcb.labels if label.text in {step.label for step in meter.channels[0].steps}]
    assert len(figures) == 20 and all(label.at[1] > y for label in figures)
    assert covered(layout) >= 0.45


def test_small_series_resistors_stand_at_their_leds():
    meter = reference.meter("assembled")
    layout = lay_out(meter)
    for number, step in enumerate(meter.channels[0].steps, 1):
        led, resistor = placed(layout, step.led), placed(layout, f"ch1/step{number}/ballast")
        (net,) = {*led.nets.values()} & {*resistor.nets.values()}
        ends = (pads(part)[pad] for part in (led, resistor) for pad, own in part.nets.items() if own == net)
        assert math.dist(*ends) < 2.5


def test_a_large_series_resistor_leaves_room_for_its_track_at_the_edge(solved, monkeypatch):
    monkeypatch.setattr(layout_module, "_ATTEMPTS", {(0, 0): 2})
    layout = lay_out(solved(chip="LM393", leds=4, mode="bar", led_current="25 mA", supply="15 V", passives="1206"))
    led, resistor = placed(layout, "ch1/step4/led"), placed(layout, "ch1/step4/ballast")
    assert "2512" in resistor.footprint.name and resistor.at[0] == led.at[0]
    assert layout.checks[0].status == "pass"


def test_rows_move_apart_when_their_tracks_cannot_pass_each_other(solved, monkeypatch):
    meter = solved(chips=3, channels=2, passives="0805", leds="{mounting: remote}", board="{parts: both}")
    monkeypatch.setattr(layout_module, "_ATTEMPTS", {(0.35, 4): 1})
    layout = lay_out(meter)
    assert layout.checks[0].status == "pass"
    far, near = (placed(layout, channel.steps[0].led).at[1] for channel in meter.channels)
    drivers = [part.role for part, _ in meter.netlist.of_kind(Driver) if part.role.startswith("ch1/")]
    assert len(drivers) == 3 and all(far < placed(layout, role).at[1] < near for role in drivers)


def test_three_channels_of_comparators_are_laid_out_alike(built):
    _, layout = built(chip="LM339", channels=3, leds=4, mode="bar")
    parts = {part.key: part for part in layout.pcb.parts}
    twins = [(part, parts[key.replace("ch1/", "ch3/")]) for key, part in parts.items() if key.startswith("ch1/")]
    assert len(twins) > 20
    assert len({(round(b.at[0] - a.at[0], 3), round(b.at[1] - a.at[1], 3), b.angle - a.angle) for a, b in twins}) == 1


@pytest.mark.parametrize(
    "name, drivers",
    [("linear-5v", [1]), ("linear-1v", [1]), ("log-60db", [2]), ("stacked-dividers", [3]), ("accurate", [])],
    ids=["straight", "through a trimmer", "shared", "through an op-amp", "on a shunt reference"],
)
def test_a_driver_counts_as_a_reference_only_if_it_feeds_a_ladder(name, drivers):
    found = references(reference.meter(name).netlist)
    assert {role for role in found if role.endswith("/ic")} == {f"ch1/driver{number}/ic" for number in drivers}
