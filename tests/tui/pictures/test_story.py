"""What is written on a structure, against statics: sections, ratios, forces and loads."""

import math
import re

import pytest

from structtui.drawing.scene import Options, Scene, Tab
from structtui.drawing.terminal.renderer import Renderer
from structtui.problem.validate import revise
from tests.support import problem_from
from tests.tui.pictures.test_structure_picture import BRACKET, drawn

UNITS = 'units = { force = "kN", length = "m" }'
BEAM = f"""
[frame]
E = 2e8
density = 77
{UNITS}
nodes = [{{ id = 1, x = 0, y = 0, fix = "xyr" }}, {{ id = 2, x = 8, y = 0, fix = "y" }}]
members = [{{ id = 1, from = 1, to = 2, section = "IPE300" }}]
member_loads = [{{ member = 1, kind = "uniform", w = -10 }}]
"""
ROOF = f"""
[truss]
E = 2e8
density = 77
{UNITS}
nodes = [
  {{ id = 1, x = 0, y = 0, fix = "xy" }}, {{ id = 2, x = 4, y = 0 }},
  {{ id = 3, x = 8, y = 0, fix = "y" }}, {{ id = 4, x = 4, y = 1 }},
]
members = [
  {{ id = 1, from = 1, to = 4, section = "SHS90x4" }},
  {{ id = 2, from = 4, to = 3, section = "SHS90x4" }},
  {{ id = 3, from = 1, to = 2, section = "SHS50x4" }},
  {{ id = 4, from = 2, to = 3, section = "SHS50x4" }},
  {{ id = 5, from = 2, to = 4, section = "SHS40x4" }},
]
loads = [{{ node = 4, fy = -20 }}]
"""


def row_of(text, words):
    return next(row for row, line in enumerate(text.split("\n")) if row and words in line)


def red_words(problem, **options):
    (text,) = Renderer(False).paint(Scene(problem), Tab.STRUCTURE, Options(**options), 60, 16)
    return [text.plain[span.start : span.end] for span in text.spans if "red" in span.style]


@pytest.mark.parametrize("size", [(48, 13), (70, 19)])
def test_a_chords_force_and_section_stand_on_its_own_side(size):
    # Half the load, times the run or the slope over the rise.
    forces = drawn(ROOF, shows="axial", size=size)
    assert (
        row_of(forces, f"{-10 * math.sqrt(17):.1f}") < row_of(forces, "▲") < row_of(forces, " 40")
    )
    assert all(word in forces for word in ("tension", "compression", "to 40 kN"))
    sections = drawn(ROOF, ids="values", size=size)
    assert row_of(sections, "SHS90X90X4") < row_of(sections, "▲") < row_of(sections, "SHS50X50X4")
    assert "SHS40X40X4" in sections
    assert "↓20 kN" in sections


def test_a_propped_cantilevers_diagrams_have_their_peaks():
    moment, shear = (drawn(BEAM, shows=name) for name in ("moment", "shear"))
    assert "moment -80 to 45 kN·m" in moment  # wL²/8 and 9wL²/128
    assert row_of(moment, "-80") < row_of(moment, "■") < row_of(moment, "45")
    assert "shear -30 to 50 kN" in shear
    assert "axial is 0" in drawn(BEAM, shows="axial")


def test_loads_that_share_their_arrows_are_written_together():
    twice = BEAM.replace("w = -10 }", 'w = -10 }, { member = 1, kind = "uniform", w = -2 }')
    assert "10 kN/m + 2 kN/m" in drawn(twice)


def test_a_hinge_is_drawn_and_a_rigid_end_is_not():
    assert "∘" not in drawn(BEAM)
    assert drawn(BEAM.replace("section =", 'release = "start", section =')).count("∘") == 1


def test_the_buckled_shape_gives_eulers_load():
    strut = BEAM.replace('"xyr"', '"xy"').replace('section = "IPE300"', "A = 1, I = 1e-5")
    strut = strut.partition("member_loads")[0] + "loads = [{ node = 2, fx = -100 }]"
    factor = re.search(r"buckles at ([\d.]+)", drawn(strut, shows="buckled"))[1]
    assert float(factor) == pytest.approx(math.pi**2 * 2000 / 64 / 100, rel=5e-3)
    assert "no buckled shape" in drawn(strut.replace("-100", "100"), shows="buckled")


def test_red_is_kept_for_what_fails():
    # The bars carry 8 and 10, against a limit of 10.
    sound = revise(problem_from(BRACKET), start={"A1": 2, "A2": 1})
    for shows in ("size", "utilisation", "axial", "deflected"):
        assert red_words(sound, shows=shows) == []
    assert "1.25" in red_words(revise(sound, start={"A2": 0.8}), shows="utilisation")
    assert "1.002" in red_words(revise(sound, start={"A2": 0.998}), shows="utilisation")
