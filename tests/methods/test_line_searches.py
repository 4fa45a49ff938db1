"""The searches along a line, on functions whose minima and limits are known."""

import numpy as np
import pytest

from structtui.methods.shared.feasible_directions import search_boundary
from structtui.methods.shared.line_search import Line, LineSearch
from structtui.model.scaled_model import ScaledModel
from tests.support import formula_problem

KINDS = ["polynomial", "lund"]


def line_from_one(objective, *constraints, bounds=()):
    """A length along it is x - 1. The objective's slope comes with it."""
    model = ScaledModel(formula_problem(objective, {"x": (1, *bounds)}, *constraints))
    return Line(model, model.start, np.ones(1)), float(model.gradient(model.start)[0])


def objective_alone(f, c):
    return f


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("first", [1e-3, 1, 50])
@pytest.mark.parametrize(
    ("objective", "least"),
    [("(x - 3)^2", 3), ("exp(x) - 5*x", np.log(5)), ("x + 9/x", 3), ("-x - log(4 - x)", 3)],
)
def test_the_minimum_is_found_from_any_first_length(kind, first, objective, least):
    line, slope = line_from_one(objective)
    length, point = LineSearch(kind, 1e-4)(line, objective_alone, first, slope)
    assert point.x == pytest.approx([1 + length])
    assert point.x == pytest.approx([least], rel=5e-3)


def test_a_parabola_takes_two_analyses():
    line, slope = line_from_one("(x - 3)^2")
    assert LineSearch()(line, objective_alone, 1.0, slope)[0] == pytest.approx(2)
    assert len(line.tried) == 1 + 2


@pytest.mark.parametrize("kind", KINDS)
def test_without_a_slope_it_looks_both_ways(kind):
    line, _ = line_from_one("(x + 2)^2")
    assert LineSearch(kind, 1e-3)(line, objective_alone, 1.0)[0] == pytest.approx(-3, rel=1e-2)
    line, _ = line_from_one("(x - 1)^2")
    assert LineSearch(kind)(line, objective_alone, 1.0) == (0, line.origin)


@pytest.mark.parametrize("kind", KINDS)
def test_it_ends_exactly_on_a_bound(kind):
    line, slope = line_from_one("-x", bounds=(0, 1.7))
    assert LineSearch(kind)(line, objective_alone, 0.1, slope)[1].x == [1.7]


def test_lunds_search_follows_the_wall_of_a_barrier():
    # -x + 1e-4 / (2 - x) is least at 1.99.
    def barrier(f, c):
        return np.where(c[:, 0] < 0, f - 0.5e-4 / np.minimum(c[:, 0], -1e-300), np.inf)

    line, _ = line_from_one("-x", "x <= 2")
    length, _ = LineSearch("lund", 1e-3)(line, barrier, 0.3, -1.0)
    assert length == pytest.approx(0.99, abs=1e-3)
    assert len(line.tried) <= 5


@pytest.mark.parametrize("first", [0.05, 10])
def test_the_boundary_search_stops_just_inside_the_first_limit(first):
    line, slope = line_from_one("-x", "x^3 <= 8", "x <= 3")
    found = search_boundary(line, slope, first, clearance=1e-3)
    assert not found.at_minimum
    assert -3e-3 <= found.point.c[0] <= 0


def test_the_boundary_search_stops_at_a_minimum_or_a_bound_that_comes_first():
    found = search_boundary(*line_from_one("(x - 1.5)^2", "x <= 3"), 0.1, clearance=1e-3)
    assert found.at_minimum and found.length == pytest.approx(0.5, rel=0.05)
    found = search_boundary(*line_from_one("-x", "x <= 3", bounds=(0, 2)), 0.1, clearance=1e-3)
    assert (found.at_minimum, found.length) == (False, 1)
