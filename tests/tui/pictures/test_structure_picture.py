import tomllib

import numpy as np
import pytest

from structtui.drawing.scene import Options, Scene, Tab
from structtui.drawing.terminal.canvas import Canvas, Ink
from structtui.drawing.terminal.raster import Pen, Raster
from structtui.drawing.terminal.renderer import Renderer
from structtui.problem.load import load_problem
from structtui.problem.validate import revise
from tests.support import problem_from
from tests.tui.stage import picture

BRACKET = """
[truss]
E = 1000
density = 1
max_stress = 10
size = { start = 1, min = 0.01 }
nodes = [
  { id = "a", x = 0, y = 0, fix = "xy" },
  { id = "b", x = 0, y = 3, fix = "xy" },
  { id = "c", x = 4, y = 0 },
]
members = [{ id = 1, from = "a", to = "c" }, { id = 2, from = "b", to = "c" }]
loads = [{ case = "dead", node = "c", fy = -6 }, { case = "wind", node = "c", fx = 1 }]
"""
BEAM = """
[frame]
E = 1000
density = 1
nodes = [{ id = 1, x = 0, y = 0, fix = "xyr" }, { id = 2, x = 10, y = 0, fix = "y" }]
members = [{ id = 1, from = 1, to = 2, A = 1, I = 1, S = 1 }]
member_loads = [
  { member = 1, kind = "uniform", w = -1, end = 0.5 },
  { member = 1, kind = "point", p = 2, at = 0.75 },
]
"""


def drawn(problem, highlight=None, **options):
    problem = problem_from(problem) if isinstance(problem, str) else problem
    return picture(Scene(problem, highlight=highlight), Tab.STRUCTURE, **options)


def places(text, glyph):
    """Column and row, under the caption."""
    rows = enumerate(text.split("\n")[1:])
    return [(at, row) for row, line in rows for at, each in enumerate(line) if each == glyph]


def selected_words(scene):
    (text,) = Renderer(False).paint(scene, Tab.STRUCTURE, Options(), 60, 16)
    return [text.plain[span.start : span.end] for span in text.spans if span.style == Ink.SELECTED]


@pytest.mark.parametrize("size", [(45, 9), (75, 20), (30, 30)])
def test_proportions_are_true_in_any_pane(size):
    text = drawn(BRACKET, size=size)
    (left, top), (_, bottom) = places(text, "▲")
    ((right, under),) = places(text, "↓")
    assert under == bottom + 1
    assert 2 * (bottom - top) == pytest.approx(0.75 * (right - left), abs=2)


def test_each_load_case_has_its_own_arrows_and_deflection():
    dead, wind = (drawn(BRACKET, loading=case, shows="deflected") for case in (0, 1))
    assert ("dead 1/2" in dead, len(places(dead, "↓")), places(dead, "→")) == (True, 1, [])
    assert ("wind 2/2" in wind, len(places(wind, "→")), places(wind, "↓")) == (True, 1, [])
    # The lower bar stretches by PL/EA = 0.004, and c rises by 4/3 of that to leave the other be.
    assert "moves 0.00667" in wind


def test_member_loads_are_drawn_where_they_act():
    text = drawn(BEAM)
    ((left, level),), ((right, _),) = places(text, "■"), places(text, "△")
    down = [(at - left) / (right - left) for at, row in places(text, "↓") if row == level - 1]
    assert len(down) > 5
    assert 0 < min(down) < 0.1 < 0.4 < max(down) < 0.5
    assert places(text, "↑") == [(pytest.approx(left + 0.75 * (right - left), abs=1), level + 1)]


def test_utilisation_is_told_by_the_stroke_and_not_by_colour_alone():
    # The bars carry 8 and 10, so at these areas they are at 40% and 125% of their limit.
    problem = revise(problem_from(BRACKET), start={"A1": 2, "A2": 0.8})
    text = drawn(problem, shows="utilisation", ids="nodes", ascii_only=True)
    assert "### over" in text
    assert "... <0.5" in text
    assert "." * 20 in next(line for line in text.split("\n") if line.strip().startswith("aA"))


@pytest.mark.parametrize(
    ("highlight", "words"),
    [(("nodes", "b"), ["b"]), (("members", "2"), ["2"]), (("loads", "2"), ["c"]),
     (("variables", "A1"), ["1"]), (("nodes", "gone"), []), (None, [])],
)  # fmt: skip
def test_the_row_being_edited_is_picked_out(highlight, words):
    assert selected_words(Scene(problem_from(BRACKET), highlight=highlight)) == words


def test_a_load_being_edited_brings_up_its_case():
    assert "wind 2/2" in drawn(BRACKET, highlight=("loads", "2"))


def test_a_mechanism_is_still_drawn():
    text = drawn(BRACKET.replace('y = 3, fix = "xy"', "y = 3"), shows="deflected")
    assert text.startswith("start, unsound")
    assert len(places(text, "▲")) == len(places(text, "↓")) == 1


def test_an_unfinished_problem_is_drawn_as_far_as_it_goes():
    document = tomllib.loads(BRACKET)
    document["truss"]["nodes"] += [{"id": "d", "x": 2, "y": 3}, {"id": "e", "x": "2 +"}, 7]
    document["truss"]["members"] += [{"id": 3, "from": "c"}, {"id": 4, "from": "c", "to": "e"}]
    scene = Scene(document=document, highlight=("nodes", "d"))
    assert picture(scene, Tab.STRUCTURE).startswith("unfinished")
    assert len(places(picture(scene, Tab.STRUCTURE), "▲")) == 2
    assert selected_words(scene) == ["d"]


def test_from_above_a_tower_is_its_square_plan():
    text = drawn(load_problem("seventy-two-bar"), azimuth=0, elevation=90, ids="")
    (left, top), (right, _), _, (_, bottom) = places(text, "▲")
    assert right - left == pytest.approx(2 * (bottom - top), abs=2)


def test_a_filled_triangle_has_its_area_and_no_holes():
    raster, canvas = Raster(40, 20, ascii_only=False), Canvas(40, 20)
    raster.polygons(np.array([[[3.0, 5], [70, 20], [30, 75]]]), Pen(Ink.PLAIN))
    raster.draw_on(canvas, 0, 0)
    glyphs = canvas.text().plain
    dots = sum((ord(glyph) - 0x2800).bit_count() for glyph in glyphs if not glyph.isspace())
    assert dots == pytest.approx((67 * 70 - 15 * 27) / 2, rel=0.06)
    assert glyphs.split("\n")[8][12:24] == "⣿" * 12


@pytest.mark.parametrize(
    ("name", "options"),
    [("ten-bar", {"shows": "deflected"}), ("twenty-five-bar", {}), ("smith-16", {}),
     ("smith-16", {"shows": "utilisation"}), ("two-bay-three-storey", {"ids": "elements"})],
)  # fmt: skip
def test_each_kind_of_structure(snapshot, name, options):
    assert drawn(load_problem(name), size=(60, 18), **options) == snapshot
