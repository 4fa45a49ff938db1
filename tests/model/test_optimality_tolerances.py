"""Each tolerance of the check, from just inside it and just outside. The edges are by hand."""

import numpy as np
import pytest

from structtui.model.optimality import check, tolerances
from structtui.model.scaled_model import ScaledModel
from tests.support import formula_problem

SLOPES, BETTER = "the objective still slopes", "a better design lies close by"
BOTH = {"x": 1, "y": 1}
# The design is 1 in every variable. One test of the slope, and no other, passes up to `edge`.
EDGES = {
    # Along the limit the slope is 0.02 p of the forces that cancel.
    "share of the forces": (5e-3, "", "x + y + {p}*(x - y - 0.02)^2", BOTH, "x + y >= 2"),
    # Curvatures of 4e12 cancel along the valley, where the slope is p √2.
    "rounding in a valley": (4e-3 / 2**0.5, "", "1e12*(x - y)^2 + {p}*(x + y - 2)", BOTH),
    # The slope is accepted, so the probes are made, and they do find the way down.
    "flat": (1e-8, BETTER, "1 + {p}*x", {"x": (1, 0.5)}),
    # From here on the Newton step is p, and it gains p².
    "tiny step": (1e-6, "", "(x - 1 - {p})^2", {"x": 1}),
    "small gain": (1e-7**0.5, "", "1 + (x - 1 - {p})^2", {"x": 1}),
    "small gain, longest step": (3e-3, "", "1000 + (x - 1 - {p})^2", {"x": 1}),
    # For a power n the Newton step is p/(n - 1), and it gains n/(2n - 2) of the objective.
    "zero, gain": (1.5e-12**0.25, "", "(x - 1 - {p})^4", {"x": (1, 0.5)}),
    "zero, longest step": (0.15, BETTER, "(x - 1 + {p})^16", {"x": (1, 0.5)}),
    "zero, share": (5e-12 / 3, "", "{p} + (x - 1.001)^4", {"x": (1, 0.5)}),
}


def judged(problem, design, multipliers=None):
    """The multipliers are in the user's units."""
    model = ScaledModel(problem)
    point = model.evaluate(np.array(design) / model.scale)
    assert point.feasible
    hint = multipliers and multipliers / model.unscaled(np.ones(point.c.size))
    with np.errstate(all="ignore"):
        return check.judge(model, point, hint).doubt


@pytest.mark.parametrize("name", EDGES)
def test_a_slope_is_accepted_up_to_its_edge_and_no_further(name):
    edge, inside, objective, variables, *constraints = EDGES[name]
    problems = [
        formula_problem(objective.format(p=share * edge), variables, *constraints)
        for share in (0.9, 1.1)
    ]
    assert [judged(problem, [1.0] * len(variables)) for problem in problems] == [inside, SLOPES]


def test_a_limit_that_holds_the_design_back_must_be_met_closely():
    problem = formula_problem("-x", {"x": 1}, "x <= 1")
    assert judged(problem, [1 - 0.9e-5]) == ""
    assert "not met exactly" in judged(problem, [1 - 1.1e-5])


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(tolerances, "MOST_DENSE", 1)
    monkeypatch.setattr(tolerances, "FEWEST_SPARSE", 1)


@pytest.mark.parametrize(
    ("design", "multiplier", "confirmed"),
    [
        ((1, 1), 1, True),
        ((1, 1), 1 + 0.9e-4, True),
        ((1, 1), 0, False),
        ((2, 0.5), 0.5, False),
        ((2, 0.5), 0.8, False),
        ((2, 0.5), 2, False),
        # This multiplier balances the slope exactly, but its limit is not met.
        ((2, 2), 0.5, False),
    ],
)
def test_many_variables_are_judged_by_the_methods_multipliers(
    as_if_large, design, multiplier, confirmed
):
    problem = formula_problem("x + y", BOTH, "x*y >= 1")
    assert (judged(problem, design, [multiplier]) == "") == confirmed


def test_only_an_equality_may_have_a_negative_multiplier(as_if_large):
    assert judged(formula_problem("x^2 + y^2", BOTH, "x + y <= 2"), (1, 1), [-2]) != ""
    assert judged(formula_problem("x^2 + y^2", BOTH, "x + y == 2"), (1, 1), [-2]) == ""


def test_a_bound_takes_up_only_a_slope_that_leads_into_it(as_if_large):
    problem = formula_problem("x + y", dict.fromkeys("xy", (2, 1, 3)), "x <= 5")
    assert judged(problem, (1, 1), [0]) == ""
    assert judged(problem, (1, 3), [0]) != ""


def test_many_variables_are_not_confirmed_without_multipliers(as_if_large):
    assert "too many variables" in judged(formula_problem("x + y", BOTH, "x*y >= 1"), (1, 1))
