import io
import json
from dataclasses import replace
from functools import cache
from itertools import pairwise

import ezdxf
import ezdxf.bbox
import pytest
import reference
from pytest import approx

from dotbar_kicad import pipeline
from dotbar_kicad.board.layout import lay_out
from dotbar_kicad.board.panel import draw_panel
from dotbar_kicad.board.panel_files import panel_dxf
from dotbar_kicad.board.tallest import tallest_parts
from dotbar_kicad.kicad.box import turn
from dotbar_kicad.parts.devices import Driver
from dotbar_kicad.parts.heights import HEIGHTS
from dotbar_kicad.reader.reader import parse_recipe
from dotbar_kicad.reports.bom import bom_lines
from dotbar_kicad.resources import LIBRARIES

PLAIN = "range: 0 V .. 5 V; supply: 9 V; "
CONTROLS = PLAIN + "brightness: control; alarm: {below: 0.4 V}; board: {route: false, parts: %s}"
EDGE = PLAIN + "leds: {mounting: edge}; connectors: {power: barrel, input: jack}; board: {route: false, %s}"


@cache
def drawn(keys):
    meter = reference.meter_from(keys)
    layout = lay_out(meter)
    return layout.pcb, draw_panel(meter, layout)


def on(pcb, name):
    return [part for part in pcb.parts if part.footprint.name == name]


@pytest.mark.parametrize("side", ["front", "both", "back"])
def test_the_panel_has_a_hole_for_each_control_that_faces_it(side):
    pcb, panel = drawn(CONTROLS % side)
    (knob,), warning = on(pcb, "Pot_PTV09A"), on(pcb, "LED_3mm")[-1]
    centres = [cut.centre for cut in panel.cuts]
    assert turn((1.27, 0), warning.angle, warning.at) in centres
    assert (turn((7.5, -2.5), knob.angle, knob.at) in centres) == (side != "back")
    assert len(centres) == 1 + len(on(pcb, "MountingHole_M3")) + 11 + (side != "back")
    assert ("BRIGHT" in [label.text for label in panel.lettering]) == (side != "back")


def test_a_sliders_slot_lies_along_its_pins():
    pcb, panel = drawn(PLAIN + "mode: switch; board: {route: false}")
    (switch,) = on(pcb, "SW_SPDT")
    first, middle, last = (turn(pad.at, switch.angle, switch.at) for pad in switch.footprint.pads[:3])
    (slot,) = (cut.box for cut in panel.cuts if cut.centre == middle)
    assert (slot.width > slot.height) == (first[1] == last[1])


@pytest.mark.parametrize("board", ["shape: row", "shape: column", "parts: back"])
def test_the_walls_have_holes_for_what_looks_over_the_edge(board):
    pcb, panel = drawn(EDGE % board)
    leds = [cut.centre for cut in panel.cuts if cut.size == (3.2, 3.2) and cut.centre[1] > pcb.outline.bottom]
    # Seen from outside with the board's front uppermost, a row rises to the right. A column rises up the board.
    assert [b[0] - a[0] for a, b in pairwise(leds)] == approx([-5.08 if "column" in board else 5.08] * 9)
    for diameter, height in ((3.2, 2.0), (6.5, 7.0), (10.0, 6.5)):
        y = [cut.centre[1] for cut in panel.cuts if cut.size == (diameter, diameter)][-1]
        behind = board == "parts: back" and diameter > 4
        assert any(y == approx(edge.bottom + height if behind else edge.top - height) for edge in panel.guides)


def test_the_dxf_reads_back_with_every_cut_and_word():
    pcb, panel = drawn(CONTROLS % "front")
    panel = replace(panel, lettering=(*panel.lettering, replace(panel.lettering[0], text="±5 µV ^J \\P")))
    drawing = ezdxf.read(io.StringIO(panel_dxf(panel)))
    assert not drawing.audit().has_errors
    edge, *holes = drawing.modelspace().query("*[layer=='CUT']")
    extent = ezdxf.bbox.extents([edge])
    assert (*extent.extmin.vec2, *extent.extmax.vec2) == approx((0, 0, pcb.outline.width, pcb.outline.height), abs=1e-3)
    corners = [arc.dxf.center.vec2 for arc in edge.virtual_entities() if arc.dxftype() == "ARC"]
    assert (*min(corners), len(corners)) == approx((pcb.corner, pcb.corner, 4), abs=1e-3)
    for hole, cut in zip(holes, panel.cuts[1:], strict=True):
        x, y = cut.centre[0] - pcb.outline.left, pcb.outline.bottom - cut.centre[1]
        assert (*hole.dxf.center.vec2, hole.dxf.radius) == approx((x, y, cut.radius), abs=1e-3)
    words = [ezdxf.decode_dxf_unicode(each.dxf.text) for each in drawing.modelspace().query("*[layer=='LETTERING']")]
    assert words == [label.text for label in panel.lettering]


def test_every_footprint_has_a_height():
    assert sorted(HEIGHTS) == sorted(path.stem for path in LIBRARIES.glob("dotbar.pretty/*.kicad_mod"))


def test_a_project_has_the_dxf_and_reports_its_tallest_parts():
    text = PLAIN + "board: {parts: back, route: false}; connectors: {power: terminal}"
    files = pipeline.build(parse_recipe(text.replace("; ", "\n"), "box.yaml"), "builtin").files
    tallest = [(each["side"], each["ref"], each["millimetres"]) for each in json.loads(files["report.json"])["tallest"]]
    assert tallest == [("front", "D1", 5.3), ("back", "J2", 13.8)]
    assert "Tallest on the back" in files["report.html"] and "box-panel.dxf" in files


def test_the_eurorack_module_is_20_mm_wide_with_nothing_taller_than_the_leds_on_their_side():
    meter = reference.meter("eurorack-level")
    layout = lay_out(meter)
    assert (layout.pcb.outline.width, layout.pcb.outline.height) == approx((20, 108))
    front, back = tallest_parts(layout.pcb)
    assert (front.side, front.ref, back.side) == ("front", "D1", "back")
    assert meter.title in " ".join(label.text for label in draw_panel(meter, layout).lettering)


def test_the_towers_have_a_linear_scale_through_a_detector_and_a_header_for_their_leds():
    meter, findings = reference.meter("volume-towers"), reference.findings("volume-towers")
    assert [chip.part.value for chip, _ in meter.netlist.of_kind(Driver)] == ["LM3914"] * 2
    assert all(channel.detected for channel in meter.channels)
    assert [one.threshold for one in findings.readings] == approx([k / 10 for k in range(1, 11)] * 2, abs=0.01)
    layout = lay_out(replace(meter, recipe=meter.recipe.changed(board=replace(meter.recipe.board, route=False))))
    pairs = on(layout.pcb, "LED_Remote")
    assert [part.ref for part in pairs] == [f"D{k}" for k in range(1, 21)]
    for header in (pairs[:10], pairs[10:]):
        assert [part.at for part in header] == [turn((2.54 * k, 0), 0, header[0].at) for k in range(10)]
        assert {part.angle for part in header} == {90}
    assert [line.quantity for line in bom_lines(meter) if line.mpn == "61302021121"] == [2]
    assert not [cut for cut in draw_panel(meter, layout).cuts if cut.size == (5.2, 5.2)]


def test_leds_on_the_edge_are_routed():
    """Their pads are all in one line, so no straight track may join the anodes."""
    assert lay_out(reference.meter_from(PLAIN + "leds: {mounting: edge}")).checks[0].status == "pass"
