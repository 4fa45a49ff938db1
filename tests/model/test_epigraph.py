"""A kinked objective restated as a smooth one has the same values, and the same optimum."""

import numpy as np
import pytest

from structtui.model.epigraph import epigraph_form
from structtui.model.scaled_model import ScaledModel
from tests.support import formula_problem, solve

START = {"x": 3, "y": 1}


def restated(objective):
    model = ScaledModel(formula_problem(objective, START))
    return epigraph_form(model.evaluation(model.start))


@pytest.mark.parametrize(
    ("objective", "added", "rows", "value"),
    [
        ("max(x, y, 2*y)", 1, 3, 3),
        ("7 + abs(x - 5) + y^2 + 2*abs(y)", 2, 4, 12),
        ("x - min(x, y)", 1, 2, 2),
        ("max min(x, y) - abs(x)", 2, 4, -2),
    ],
)
def test_the_start_keeps_its_value_and_no_auxiliary_variable_can_fall(
    objective, added, rows, value
):
    model = ScaledModel(restated(objective))
    start = model.start
    assert (start.x.size, start.c.size) == (2 + added, rows)
    assert start.feasible and start.objective == pytest.approx(value)
    for move in 0.01 * np.eye(start.x.size)[2:]:
        lower = model.evaluate(start.x - move)
        assert lower.f < start.f and not lower.feasible


@pytest.mark.parametrize("objective", ["x*y", "min(x, y)", "max abs(x)", "abs(x)*y"])
def test_other_objectives_are_left_alone(objective):
    assert restated(objective) is None


def test_the_best_line_through_three_points_is_chebyshevs():
    # Through (0, 0), (1, 1) and (2, 4) it is 2t - 1/2, which misses each by 1/2.
    outcome = solve(formula_problem("max(abs(y), abs(x + y - 1), abs(2*x + y - 4))", START))
    assert (outcome.verdict.status, outcome.verdict.constraints) == ("optimal", [])
    assert outcome.best.design == pytest.approx([2, -0.5])
    assert outcome.best.objective == pytest.approx(0.5)
