from itertools import pairwise
from xml.etree import ElementTree

import pytest

from dotbar_kicad.board.panel import draw_panel
from dotbar_kicad.board.panel_files import panel_svg
from dotbar_kicad.board.picture import board_svg

SVG = "{http://www.w3.org/2000/svg}"


def texts(root):
    return [element.text for element in root.iter(f"{SVG}text")]


def cuts(meter, layout):
    return ElementTree.fromstring(panel_svg(draw_panel(meter, layout))).find(f"{SVG}g[@id='cut']")


def test_the_front_has_the_lettering_and_the_back_is_mirrored(built):
    meter, layout = built(title="'<script>&</script>'")
    front, back = (ElementTree.fromstring(board_svg(layout, side)) for side in ("front", "back"))
    assert {"U1", *(step.label for step in meter.channels[0].steps)} <= set(texts(front))
    assert [*texts(front), *texts(back)].count(meter.title) == 1  # on whichever side has room
    assert set(texts(back)) <= {meter.title}
    assert front.find(f".//{SVG}script") is None and back.find(f".//{SVG}script") is None
    assert back.find(f"{SVG}g").get("transform").startswith("matrix(-1 0 0 1")


def test_the_panel_is_full_size_with_a_hole_over_each_led_and_screw(built):
    meter, layout = built(board="{shape: row, pitch: 6.1 mm}")
    root = ElementTree.fromstring(panel_svg(draw_panel(meter, layout)))
    assert [f"{size}mm" for size in root.get("viewBox").split()[2:]] == [root.get("width"), root.get("height")]
    holes = [[float(hole.get(key)) for key in ("cx", "cy", "r")] for hole in cuts(meter, layout).iter(f"{SVG}circle")]
    screws = [part.at for part in layout.pcb.parts if part.footprint.name == "MountingHole_M3"]
    assert [hole[:2] for hole in holes[: len(screws)]] == [pytest.approx(at, abs=0.01) for at in screws]
    leds = holes[len(screws) :]
    assert [b[0] - a[0] for a, b in pairwise(leds)] == pytest.approx([6.1] * 9, abs=0.011)
    first = next(part for part in layout.pcb.parts if part.ref == "D1")
    assert leds[0] == pytest.approx([first.at[0], first.at[1] - 1.27, 1.6], abs=0.01)
    assert {step.label for step in meter.channels[0].steps} <= set(texts(root))


@pytest.mark.parametrize(("package", "size"), [("bargraph", (25.6, 10.36)), ("2x5mm", (25.06, 5.2))])
def test_leds_that_nearly_touch_share_one_slot(built, package, size):
    _, slot = cuts(*built(leds=f"{{package: {package}}}")).findall(f"{SVG}rect")
    assert (float(slot.get("width")), float(slot.get("height"))) == pytest.approx(size)
