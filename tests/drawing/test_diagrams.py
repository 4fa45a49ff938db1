"""Diagrams, buckled shapes and loads, against hand solutions."""

import numpy as np
import pytest

from structtui.drawing.diagrams import Diagram, senses
from structtui.drawing.geometry import Figure, View
from structtui.drawing.loads import load_labels
from structtui.drawing.shown_design import ShownDesign
from tests.support import problem_from


def beams(member_loads, loads="", more=""):
    """Two simple spans of 10, each with a roller at its right."""
    return ShownDesign(
        problem_from(f"""
        [frame]
        units = {{ force = "kN", length = "m" }}
        E = 1000
        A = 1
        I = 1
        S = 1
        density = 1
        max_stress = 1000
        {more}
        nodes = [
          {{ id = 1, x = 0, y = 0, fix = "xy" }}, {{ id = 2, x = 10, y = 0, fix = "y" }},
          {{ id = 3, x = 20, y = 0, fix = "y" }},
        ]
        members = [{{ id = 1, from = 1, to = 2 }},
          {{ id = 2, from = 2, to = 3, release = "start" }}]
        member_loads = [{member_loads}]
        loads = [{loads}]
        """)
    )


def peaks(shown, name):
    diagram = Diagram(Figure(shown.sketch, View()), shown.member_forces["main"], name)
    return diagram, [(p.member, p.value, p.foot[0]) for p in diagram.peaks()]


def test_peaks_are_exact_and_moments_hang_on_the_side_in_tension():
    shown = beams(
        '{ member = 1, kind = "linear", w = 0, w_end = -9 },'
        '{ member = 2, kind = "point", p = -10, at = 0.3 }'
    )
    diagram, found = peaks(shown, "moment")
    assert np.array(found) == pytest.approx(np.array([(0, 100 / 3**0.5, 10 / 3**0.5), (1, 21, 13)]))
    assert diagram.curves[..., 1].min() == pytest.approx(0) and diagram.curves[..., 1].max() > 0
    forces = shown.member_forces["main"]
    assert (np.diff(forces.places) >= 0).all()
    assert forces.values["shear"][0, [0, -1]] == pytest.approx([15, -30])
    at_the_load = forces.values["shear"][1, np.isclose(forces.places[1], 0.3)]
    assert (at_the_load[0], at_the_load[-1]) == pytest.approx((7, -3))
    assert peaks(shown, "axial")[1] == []


def test_heat_that_meets_no_resistance_draws_nothing():
    shown = beams('{ member = 1, kind = "gradient", dT = 30, alpha = 1.2e-5, depth = 0.3 }')
    assert peaks(shown, "moment")[1] == peaks(shown, "shear")[1] == []


def test_a_strut_buckles_in_a_half_sine_at_eulers_load():
    shown = beams("", "{ node = 2, fx = -10 }, { node = 3, fx = 1 }")
    assert senses(shown.member_forces["main"]).tolist() == [-1, 1]
    shape = shown.buckled_shape
    assert shape.factor == pytest.approx(np.pi**2 * 1000 / 100 / 9, rel=1e-4)
    across = shape.movements[0, :, 1]
    assert across == pytest.approx(np.sin(np.linspace(0, np.pi, across.size)), abs=1e-3)


def test_only_a_released_end_is_a_hinge():
    nodes, others = Figure(beams("", "{ node = 3, fx = 1 }").sketch, View()).hinges()
    assert (nodes.tolist(), others.tolist()) == ([[10, 0]], [[20, 0]])


def test_loads_are_labelled_as_given_and_factored_in_a_combination():
    shown = beams(
        '{ member = 1, kind = "linear", w = -1, w_end = -3 },'
        '{ member = 2, kind = "moment", m = 4, at = 0.5 }',
        "{ node = 3, fx = 3, fy = -4, mz = -2 }",
        'self_weight = "main"\ncombinations = { twice = { main = 2 } }',
    )

    def texts(loading):
        labels = load_labels(shown.sketch, shown.problem.structure, loading, shown.units)
        return [label.text for label in labels]

    assert texts("main") == ["5 kN, mz -2 kN·m", "1 to 3 kN/m", "moment 4 kN·m"]
    assert texts("twice") == ["10 kN, mz -4 kN·m", "2 to 6 kN/m", "moment 8 kN·m"]
