"""The report's picture of each sheet, against the one that KiCad draws from the file."""

import io
import subprocess
import xml.etree.ElementTree as ElementTree
from collections import Counter

import numpy as np
import pytest
import reference
from PIL import Image, ImageFilter

from dotbar_kicad.kicad.cli import run_kicad
from dotbar_kicad.kicad.schematic.draw import draw_book
from dotbar_kicad.kicad.schematic.picture import sheet_svgs
from dotbar_kicad.kicad.schematic.sheet import sheet_files

SVG = "{http://www.w3.org/2000/svg}"
DOTS = 6  # to the millimetre


def book_of(meter):
    return draw_book("m", meter.title, meter.netlist, meter.panels, ["Turn RV1."], {})


def kicads(book, folder):
    """In the order of their pages."""
    for name, text in sheet_files(book).items():
        (folder / name).write_text(text, encoding="utf-8")
    options = "--no-background-color", "--exclude-drawing-sheet", "-o", folder
    run_kicad("sch", "export", "svg", *options, folder / "m.kicad_sch", settings=folder / "settings")
    return [ElementTree.parse(folder / (f"m-{sheet}.svg" if sheet else "m.svg")).getroot() for sheet in book.files]


def words(root):
    return Counter(word for text in root.iter(SVG + "text") for word in (text.text or "").replace("\u200b", "").split())


def ink(root, view, lettered):
    for parent in () if lettered else list(root.iter()):
        parent[:] = [each for each in parent if each.tag != SVG + "text" and each.get("class") != "stroked-text"]
    width, height = (str(round(DOTS * float(each))) for each in view.split()[2:])
    root.attrib |= {"viewBox": view, "width": width, "height": height}
    drawn = subprocess.run(["rsvg-convert", "-b", "white"], input=ElementTree.tostring(root), capture_output=True)
    return Image.open(io.BytesIO(drawn.stdout)).convert("L").point(lambda grey: 255 * (grey < 200))


def stray(one, other, dots):
    """The share of one's ink that is further than that from any of the other's."""
    near = np.array(other.filter(ImageFilter.BoxBlur(dots))) > 0
    return (np.array(one).astype(bool) & ~near).sum() / np.count_nonzero(one)


@pytest.mark.parametrize("name", ["vu-stereo", "gauge-lithium-ion", "staging"])
def test_a_picture_has_kicads_lines_and_words_in_their_places(name, tmp_path):
    book = book_of(reference.meter(name))
    for svg, theirs in zip(sheet_svgs(book), kicads(book, tmp_path), strict=True):
        ours = ElementTree.fromstring(svg)
        ours[1].remove(ours[1][-1])  # its foot, for KiCad's title block
        assert words(ours).keys() == words(theirs).keys()
        one, other = (ink(each, ours.get("viewBox"), lettered=True) for each in (ours, theirs))
        assert stray(one, other, DOTS) < 0.002  # KiCad's font is wider, so its lines of text reach further
        one, other = (ink(each, ours.get("viewBox"), lettered=False) for each in (ours, theirs))
        assert max(stray(one, other, DOTS // 2), stray(other, one, DOTS // 2)) < 0.002


def test_users_text_stays_text():
    (svg,) = sheet_svgs(book_of(reference.meter_from("title: a <b> & c\nrange: 0 V .. 5 V\nsupply: 12 V\n")))
    assert "a <b> & c: sheet 1 of 1" in ElementTree.fromstring(svg).itertext()
