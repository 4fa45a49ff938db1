import numpy as np
import pytest

from structtui.errors import InputError
from structtui.model.assessment import Assessor
from structtui.model.scaled_model import ScaledModel
from structtui.problem.load import load_problem
from structtui.problem.validate import revise
from tests.support import PROBLEMS, formula_problem, solve


def test_only_distinct_designs_are_counted():
    model = ScaledModel(formula_problem("x^2", {"x": (1, 0, 2)}))
    for x in (0.5, 0.5, 1, 2, 7):
        model.evaluate(np.array([x]))
    assert model.analyses.count == 3


def test_a_design_outside_the_bounds_is_moved_inside():
    model = ScaledModel(formula_problem("sqrt(x)", {"x": (1, 0, 4)}))
    assert model.evaluate(np.array([-3.0])).objective == 0
    assert model.evaluate(np.array([9.0])).objective == 2


@pytest.mark.parametrize("x", [-1, 0, np.nan, np.inf])
def test_an_undefined_design_means_step_back(x):
    assert ScaledModel(formula_problem("log(x)", {"x": 1})).evaluate(np.array([x])) is None


def test_an_undefined_start_is_refused_with_its_definition_and_cause():
    with pytest.raises(InputError, match=r"depth.*square root of a negative number"):
        ScaledModel(load_problem(PROBLEMS / "awkward/undefined-at-start.toml"))


def test_scaling_to_the_limits_agrees_with_a_real_analysis():
    model = ScaledModel(load_problem("ten-bar"))
    scaled = model.scaled_to_limits(model.start)
    assert model.analyses.count == 1
    assert scaled.c.max() == pytest.approx(0, abs=1e-12)
    assert scaled.c == pytest.approx(model.evaluate(scaled.x).c)


@pytest.mark.parametrize(
    ("constraint", "violation"),
    [
        ("x <= 4", 0.25),
        ("8 <= x", 0.375),
        ("x <= -10", 1.5),
        ("x - 4 <= 0", 1),
        ("x <= y", 3),
        ("x == 10", 0.5),
        ("4 >= x >= 1", 0.25),
        ("max(x, y, 4.5) <= 4", 0.25),
        ("abs(y - x) <= 2", 0.5),
    ],
)
def test_a_violation_is_relative_to_a_constant_limit(constraint, violation):
    assessment = Assessor(formula_problem("x + y", {"x": 5, "y": 2}, constraint)).assess()
    assert [state.violation for state in assessment.constraints] == [pytest.approx(violation)]
    assert not assessment.feasible


def test_multipliers_of_booths_beam_match_the_hand_solution():
    outcome = solve("booth-beam")
    found = {constraint.name: constraint for constraint in outcome.verdict.constraints}
    # With h = 10 b the volume goes as the stress limit to the power -2/3.
    assert found["stress"].multiplier == pytest.approx(6603.85 * 2 / 3, rel=1e-5)
    assert [name for name in found if found[name].active] == ["stress", "aspect"]


def test_limits_that_say_the_same_share_a_price():
    problem = formula_problem("max 3*x", {"x": 1}, "x <= 2", "5*x <= 10")
    assert [c.multiplier for c in solve(problem).verdict.constraints] == pytest.approx([3, 3])


def test_the_saving_from_relaxing_a_limit_is_what_a_new_run_finds():
    problem = formula_problem("max x*y", {"x": 1, "y": 1}, "x + 2*y <= 10")
    relaxed = formula_problem("max x*y", {"x": 1, "y": 1}, "x + 2*y <= 10.1")
    outcome = solve(problem)
    gained = solve(relaxed).best.objective - outcome.best.objective
    design = dict(zip("xy", outcome.best.design, strict=True))
    priced = Assessor(revise(problem)).assess(design, prices=True)
    assert outcome.verdict.constraints[0].saving == pytest.approx(gained, rel=0.01)
    assert priced.constraints[0].saving == pytest.approx(gained, rel=0.01)
