import numpy as np
import pytest

from structtui.model.scaled_model import ScaledModel
from structtui.problem.formulas.operations import FUNCTIONS
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from tests.support import formula_problem

UNARY = [name for name, operation in FUNCTIONS.items() if operation.arity == 1]
FORMULAS = [
    *(f"{name}(x*y)" for name in UNARY),
    "x^y + y^-2 + 2^x + (x - 1)^3",
    "x/y - y*x + -x^2",
    "atan2(x, y^2)",
    "min(x^2, y, 3) * max(x*y, -y)",
    "if(x < y, x^2*y, sqrt(-x))",
    "if(x > y, log(-x), exp(x*y))",
]


def assert_matches_differences(model):
    point = model.start
    rows = np.arange(point.c.size)
    random = np.random.default_rng(0)
    multipliers, direction = random.random(rows.size), random.standard_normal(point.x.size)
    ahead, behind = (model.evaluate(point.x + step * direction) for step in (1e-6, -1e-6))
    close = {"rel": 1e-5, "abs": 1e-7}

    rise = pytest.approx((ahead.c - behind.c) / 2e-6, **close)
    assert model.gradient(point) @ direction == pytest.approx((ahead.f - behind.f) / 2e-6, **close)
    assert model.jacobian(point, rows) @ direction == rise
    assert model.slopes(point, direction) == rise
    whole = model.gradient(point) + multipliers @ model.jacobian(point, rows)
    assert model.weighted_gradient(point, multipliers) == pytest.approx(whole, **close)
    turn = model.weighted_gradient(ahead, multipliers) - model.weighted_gradient(
        behind, multipliers
    )
    assert model.hessian(point, multipliers) @ direction == pytest.approx(turn / 2e-6, **close)


@pytest.mark.parametrize("formula", FORMULAS)
def test_formulas_agree_with_central_differences(formula):
    problem = formula_problem(formula, {"x": 0.4, "y": 0.7}, f"({formula})^2 <= 7*y")
    assert_matches_differences(ScaledModel(problem))


def test_responses_and_cells_that_are_formulas_are_chained():
    document = load_problem("three-bar").document
    document["variables"] = {"spread": 9.0}
    document["truss"]["nodes"][0]["x"] = "-spread^2/8"
    document["objective"] = {"minimize": "weight * uy(4, 'left')^2 + A1*spread"}
    document["constraints"] = {"mixed": "stress(1, 'right') * ux(4, 'right') <= A2"}
    assert_matches_differences(ScaledModel(build_problem(document)))


@pytest.mark.parametrize(("setting", "error"), [("forward", 1e-6), ("central", 1e-9)])
def test_differences_keep_within_the_bounds(setting, error):
    problem = formula_problem("sqrt(1 - x)^4 + x*y^3", {"x": (1, 0, 1), "y": (2, 2, 3)})
    model, exact = ScaledModel(problem, gradients=setting), ScaledModel(problem)
    slopes = model.gradient(model.start) * model.objective_scale / model.scale
    assert slopes == pytest.approx([8, 12], rel=error)
    assert model.analyses.count == {"forward": 3, "central": 5}[setting]
    assert exact.analyses.count == 1


def test_a_long_sum_needs_no_recursion():
    model = ScaledModel(formula_problem(" + ".join(f"(x - {k})^2" for k in range(2000)), {"x": 1}))
    assert model.gradient(model.start) * model.objective_scale == pytest.approx(
        [4000 - 1999 * 2000]
    )
