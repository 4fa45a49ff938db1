"""`optimal` is said at local minima, and nowhere else."""

import numpy as np
import pytest

from structtui.methods.method import Ending, Iterate, Method
from structtui.methods.registry import Choice, choose
from structtui.methods.settings import budgets
from structtui.model.optimality.check import judge
from structtui.model.scaled_model import ScaledModel
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem, revise
from structtui.runs.driver import Driver
from tests.support import PROBLEMS, formula_problem, solve

ROOT_HALF = 0.5**0.5
NOT_MINIMA = {
    "slope": ("(x - 1)^2", {"x": 1.01}),
    "slope under a large constant": ("1e9 + (x - 1)^2", {"x": 2}),
    "slope beside a stiff variable": ("1e20*(x - 1)^2 + (y - 2)^2", {"x": 1, "y": 1}),
    "slope beside a costly bound": ("1e8*x + (y - 2)^2", {"x": (1, 1), "y": 1}),
    "slope in tiny units": ("1e18*(x - 1e-9)^2", {"x": 0}),
    "crest": ("cos(x)", {"x": 0}),
    "saddle": ("x*y", {"x": 0, "y": 0}),
    "monkey saddle": ("x^3 - 3*x*y^2", {"x": 0, "y": 0}),
    "quartic saddle": ("x^4 - y^4", {"x": 0, "y": 0}),
    "Peano's saddle": ("(y - x^2)*(y - 3*x^2)", {"x": 0, "y": 0}),
    "inflection": ("(x - 1)^3 + 5", {"x": 1}),
    "just short of an inflection": ("(x - 1)^3 + 5", {"x": 1 + 1e-9}),
    "inflection at zero, beside level axes": ("x^3", {"x": 4e-6, **dict.fromkeys("abcde", 1)}),
    "circle that touches a bound": (
        "2*x + y/20",
        {"x": (-1, -1, 1), "y": (2e-6, -1, 1)},
        "x^2 + y^2 == 1",
    ),
    "plateau": ("max exp(-(x - 1e5)^2)", {"x": 0}),
    "asymptote": ("1 + 1/x", {"x": (1e15, 1)}),
    "corner of bounds": ("max x*y*z", dict.fromkeys("xyz", (0, 0, 1))),
    "top of a circle": ("x + y", {"x": ROOT_HALF, "y": ROOT_HALF}, "x^2 + y^2 == 1"),
    "saddle on a limit": ("x^2 + 2*y^2", {"x": 0, "y": 1}, "x^2 + y^2 >= 1"),
    "limit that pulls": ("(x - 1)^2", {"x": 2}, "x <= 2"),
    "short of a limit": ("-x", {"x": 1.999}, "x <= 2"),
    "concave kink": ("min(x^2, x)", {"x": 0}),
    "jump": ("if(x <= 1, (x - 1)^2, -1)", {"x": 1}),
}
MINIMA = {
    "bowl": ("(x - 1)^2 + (y + x)^2", {"x": 1, "y": -1}),
    "quartic": ("x^4 + y^6", {"x": 0, "y": 0}),
    "trough": ("(x + y - 1)^2", {"x": 3, "y": -2}),
    "vertex": ("-x - y", {"x": 1, "y": (1, 0, 1)}, "x <= y"),
    "repeated limit": ("-x", {"x": 2}, "x <= 2", "2*x <= 4", "x^2 <= 4"),
    "bound with no push": ("x^2 + 1", {"x": (0, 0)}),
    "concave but cornered": ("-x^2", {"x": (1, 0, 1)}),
    "bottom of a circle": ("x + y", {"x": -ROOT_HALF, "y": -ROOT_HALF}, "x^2 + y^2 == 1"),
    "any feasible design": ("0", {"x": 1, "y": 1}, "x + y == 2"),
}


def doubt_at_start(statement):
    model = ScaledModel(formula_problem(*statement))
    assert model.start.feasible
    with np.errstate(all="ignore"):
        return judge(model, model.start).doubt


@pytest.mark.parametrize("kind", NOT_MINIMA)
def test_is_not_confirmed(kind):
    assert doubt_at_start(NOT_MINIMA[kind])


@pytest.mark.parametrize("kind", MINIMA)
def test_is_confirmed(kind):
    assert doubt_at_start(MINIMA[kind]) == ""


def claim(problem, ending, *designs, picked_for=""):
    """Drive a method that visits these designs and then makes a claim."""

    def search(model, start, settings):
        for design in designs:
            yield Iterate(model.evaluate(np.array(design) / model.scale))
        return Ending(ending)

    method = Method("claimant", "", search, budgets(10))
    choice = Choice(
        method, {setting.name: setting.default for setting in method.settings}, picked_for
    )
    *_, verdict = Driver(problem, choice).events()
    return verdict


def test_the_claim_of_a_method_does_not_set_the_status():
    problem = formula_problem("(x - 3)^2", {"x": 5}, "x >= 4")
    assert claim(problem, "converged", [4.01]).status == "converged"
    assert claim(problem, "converged", [4.01], picked_for="auto's reason").status == "stalled"
    assert claim(problem, "converged", [4.5]).status == "stalled"
    assert claim(problem, "proved", [4.5]).status == "stalled"
    assert claim(problem, "stalled", [4]).status == "optimal"
    boxed_in = formula_problem("x", {"x": (1, 0, 3)}, "x >= 4")
    assert claim(boxed_in, "converged", [3]).status == "infeasible"


def test_the_result_is_the_best_feasible_design_seen():
    problem = formula_problem("(x - 3)^2", {"x": 9}, "x >= 4")
    assert claim(problem, "converged", [6], [4.5], [3], [5]).best == 2


def test_a_design_far_out_on_an_asymptote_is_not_optimal():
    problem = formula_problem("1 + exp(-x) + (y - 1)^2", {"x": 1, "y": 3})
    assert claim(problem, "converged", [1e9, 1]).status == "converged"


def test_a_violation_is_not_hidden_by_tiny_units():
    problem = formula_problem("x", {"x": 3e-9, "y": 1e-9}, "x <= y", "x >= y + 1e-9")
    assert solve(problem).verdict.status == "infeasible"


def test_conflicting_limits_are_named():
    problem = load_problem(PROBLEMS / "awkward/conflicting-limits.toml")
    for start in (1, 5):
        verdict = solve(revise(problem, start={"x": start})).verdict
        assert verdict.status == "infeasible"
        assert "total" in verdict.message and "least_x" in verdict.message


@pytest.mark.parametrize("objective", ["x^3", "-log(x)", "x*y - y^2"])
def test_a_runaway_is_unbounded(objective):
    assert solve(formula_problem(objective, {"x": 1, "y": 1})).verdict.status == "unbounded"


def test_a_huge_gain_within_bounds_is_not_unbounded():
    outcome = solve(formula_problem("max exp(-(x - 12)^2)", {"x": (0, -20, 20)}))
    assert (outcome.verdict.status, outcome.best.design) == ("optimal", [pytest.approx(12)])


@pytest.mark.parametrize("budget", ["max_iterations", "max_analyses"])
def test_a_budget_ends_the_run_and_is_named(budget):
    outcome = solve("eason-fenton-05-rosenbrock", **{budget: 4})
    spent = {
        "max_iterations": len(outcome.iterations) - 1,
        "max_analyses": outcome.verdict.analyses,
    }
    assert (outcome.verdict.status, spent[budget]) == ("limit", 4)
    assert budget in outcome.verdict.message


class RoundingProgram:
    """Booth's beam, printed to so many digits."""

    def __init__(self, digits):
        self.digits = digits

    def outputs(self, designs):
        exact = [(200 * d["b"] * d["h"], 600 / (d["b"] * d["h"] ** 2)) for d in designs]
        return [np.array([float(f"{n:.{self.digits}g}") for n in each]) for each in exact]

    def slopes(self, design):
        return None


@pytest.mark.parametrize("digits", [6, 10, 17])
def test_difference_steps_fit_the_digits_that_a_program_prints(digits):
    document = load_problem("booth-beam").document
    document["analysis"] = {"command": ["beam"], "outputs": ["bulk", "ratio"]}
    document["objective"] = {"minimize": "bulk"}
    document["constraints"]["stress"] = "ratio <= 1"
    problem = build_problem(document)
    *iterations, verdict = Driver(problem, choose(problem), RoundingProgram(digits)).events()
    assert verdict.status == "optimal"
    assert iterations[verdict.best].objective == pytest.approx(6603.85, rel=1e-5)
    assert verdict.analyses < 30
