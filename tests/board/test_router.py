"""The router and the last check of clearances, on small boards made for the purpose."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

from dotbar_kicad.board.nets import Run
from dotbar_kicad.board.router import route
from dotbar_kicad.board.rules import capacity, trunk_width
from dotbar_kicad.board.shapes import clashes, shapes
from dotbar_kicad.board.sites import Land
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.kicad.footprints import Pad
from dotbar_kicad.kicad.pcb import FRONT, Track

BOARD = Box(0, 0, 25.4, 25.4)


def land(net, x, y, size=(0.8, 0.8), drill=0.0):
    return Land(f"{net}{x},{y}", "1", net, Pad("1", (0, 0), size, 0, drill, True), (x, y), 0)


def run(net, *points):
    return Run(net, tuple(land(net, *point) for point in points), 0.3)


def length(copper):
    return sum(math.dist(a, b) for track in copper.tracks for a, b in pairwise(track.points))


def test_a_free_track_is_as_short_as_45_degree_corners_allow():
    (copper,) = route(BOARD, [run("a", (2.54, 2.54), (22.86, 7.62))], [])
    assert length(copper) == pytest.approx(15.24 + 5.08 * math.sqrt(2))
    assert [len(track.points) for track in copper.tracks] == [3]


def test_tracks_that_must_cross_change_layer():
    copper = route(BOARD, [run("a", (1.27, 12.7), (24.13, 12.7)), run("b", (12.7, 1.27), (12.7, 24.13))], [])
    assert all(one.complete for one in copper)
    assert sorted(len(one.vias) for one in copper) == [0, 2]
    assert not clashes(shapes(copper, []))


def test_no_via_is_put_in_lettering():
    runs = [run("a", (1.27, 12.7), (24.13, 12.7)), run("b", (12.7, 1.27), (12.7, 24.13))]
    first, _ = (via.at for one in route(BOARD, runs, []) for via in one.vias)
    lettering = Box(*first, *first).grown(1)
    copper = route(BOARD, runs, [], [lettering])
    vias = [via.at for one in copper for via in one.vias]
    assert all(one.complete for one in copper) and len(vias) == 2
    assert not any(lettering.meets(Box(*at, *at).grown(0.2)) for at in vias)


def test_a_track_that_walls_another_in_is_ripped_up():
    """`b` is in a slot too narrow for a via, and the shorter `a` first runs straight across its mouth."""
    walls = [land("", x, 10.16, (0.8, 5.08)) for x in (11.75, 13.65)] + [land("", 12.7, 7.1, (2.7, 0.6))]
    across = run("a", (10.16, 13.335), (15.24, 13.335))
    slot = Run("b", (land("b", 12.7, 10.16, (0.5, 0.5)), land("b", 12.7, 22.86)), 0.3)
    (alone,) = route(BOARD, [across], walls)
    copper = route(BOARD, [across, slot], walls)
    assert length(alone) == pytest.approx(5.08)
    assert all(one.complete for one in copper)
    assert copper[0].tracks != alone.tracks
    assert not clashes(shapes(copper, walls))


def test_a_net_with_no_way_through_is_left_incomplete():
    wall = [land("", 12.7, 12.7, (2, 25.4), drill=1.0)]
    cut, whole = route(BOARD, [run("a", (5.08, 5.08), (20.32, 5.08)), run("b", (5.08, 10.16), (5.08, 20.32))], wall)
    assert (cut.complete, whole.complete) == (False, True)


@pytest.mark.parametrize(("gap", "found"), [(0.19, 1), (0.2, 0)])
def test_copper_nearer_than_the_rule_is_found(gap, found):
    (copper,) = route(BOARD, [run("a", (2.54, 2.54))], [])
    y = 12.7 + 0.4 + gap + 0.15
    passing = replace(copper, tracks=(Track("a", FRONT, 0.3, ((5, y), (20, y))),))
    assert len(clashes(shapes([passing], [land("", 12.7, 12.7)]))) == found


def test_trunks_widen_with_current():
    assert capacity(1.0, 10) == pytest.approx(2.39, abs=0.01)  # 0.048 × 10^0.44 × (39.37 × 1.378)^0.725
    assert [trunk_width(amps) for amps in (0.1, 1.2, 3)] == [0.8, 1.2, 2.0]
