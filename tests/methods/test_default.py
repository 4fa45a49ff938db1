"""What `auto` achieves, against published optima and hand solutions."""

import numpy as np
import pytest

from benchmarks.large import frame, plate
from benchmarks.variations import other_geometry, other_start, other_units
from structtui.errors import InputError
from structtui.methods.registry import choose
from structtui.problem.examples import examples
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem, revise
from tests.support import PROBLEMS, formula_problem, solve

CHAO = [f"{n}-bar{kind}" for n in ("ten", "twenty-five", "seventy-two") for kind in ("-stress", "")]
NAMED_LOCAL_OPTIMA = {
    "ten-bar": [5076.67],
    "two-hundred-bar": [25448.8, 25450.2],
    "cofer-2": [2.54366, 2.5609],
    "two-bay-three-storey": [11.2334],
}
NO_KKT_POINT = "hs013"
AWKWARD = "fixed-variable repeated-equality start-on-a-crest tiny-objective undefined-nearby"
FILES = [
    *examples().values(),
    *sorted(PROBLEMS.glob("hock-schittkowski/*.toml")),
    *(PROBLEMS / f"awkward/{name}.toml" for name in AWKWARD.split()),
]


def continuous(path):
    problem = load_problem(path)
    return not problem.outside and not any(variable.discrete for variable in problem.variables)


def optima(problem):
    reference = problem.document["reference"]
    found = [reference["objective"], *reference.get("local", [])]
    return found + NAMED_LOCAL_OPTIMA.get(problem.name, [])


def assert_solved(problem, outcome, known, factor=1):
    assert outcome.best.max_violation <= 1e-6
    if problem.name == NO_KKT_POINT:
        assert outcome.verdict.status != "optimal" or outcome.best.objective / factor > 0.9999
        return
    assert outcome.verdict.status == "optimal" or problem.name == "hs087"  # it has jumps
    near = [pytest.approx(value, rel=1e-4, abs=0 if value else 1e-6) for value in known]
    assert outcome.best.objective / factor in near


@pytest.mark.parametrize("path", filter(continuous, FILES), ids=lambda path: path.stem)
def test_reaches_the_reference(path):
    problem = load_problem(path)
    assert_solved(problem, solve(problem), optima(problem))


@pytest.mark.parametrize("path", sorted(PROBLEMS.glob("hock*/*.toml"))[::3], ids=lambda p: p.stem)
def test_the_answer_does_not_depend_on_units(path):
    stated = load_problem(path)
    problem, factor = other_units(stated, np.random.default_rng(0))
    assert_solved(problem, solve(problem), optima(stated), factor)


def analyses_to_come_close(name):
    problem = load_problem(name)
    goal = 1.005 * optima(problem)[0]
    return next(i.analyses for i in solve(problem).iterations if i.feasible and i.objective <= goal)


def test_trusses_take_few_analyses():
    assert sum(map(analyses_to_come_close, CHAO)) <= 35
    assert analyses_to_come_close("two-hundred-bar") <= 10


@pytest.mark.parametrize("name", CHAO)
def test_agrees_with_scipy_on_a_truss_of_another_shape_and_start(name):
    random = np.random.default_rng(2)
    problem = other_start(other_geometry(load_problem(name), random), random)
    outcome = solve(problem)
    assert outcome.verdict.status == "optimal"
    assert outcome.best.objective <= 1.005 * solve(problem, "slsqp").best.objective


@pytest.mark.parametrize("problem", [plate(14, 7), frame(3, 4)], ids=["plate", "frame"])
def test_many_variables_agree_with_plain_sqp(problem):
    outcome = solve(problem)
    assert outcome.verdict.status == "optimal"
    assert outcome.best.objective <= 1.01 * solve(problem, "sqp").best.objective


@pytest.mark.parametrize(
    ("least", "statement"),
    [
        (3, ("abs(x - 3) + 2*abs(y + 1) + 3", {"x": 0, "y": 5})),
        # Charalambous and Bandler's minimax problem.
        (1.9522245, ("max(x^2 + y^4, (2-x)^2 + (2-y)^2, 2*exp(y - x))", {"x": 2, "y": 2})),
        (0.5, ("max min(x, y)", {"x": 0, "y": 0.2}, "x + y <= 1")),
        (-2, ("-x - y", {"x": 0, "y": 0}, "max(abs(x), abs(y)) <= 1")),
        (-(2**0.5), ("x + y", {"x": 0, "y": 0}, "x^2 + y^2 == 1")),
        (-1, ("x^2 - y^2", {"x": (1, -1, 1), "y": (0, -1, 1)})),
        (-0.25, ("x - sqrt(x)", {"x": (0, 0)})),
        (2, ("exp(x) + exp(-x)", {"x": 50})),
        (1e8, ("1e8*x + (y - 2)^2", {"x": (5, 1), "y": 0})),
    ],
)
def test_kinks_crests_and_scales(least, statement):
    problem = formula_problem(*statement)
    outcome = solve(problem)
    assert (outcome.verdict.status, outcome.best.objective) == ("optimal", pytest.approx(least))
    assert len(outcome.best.design) == len(problem.variables)
    assert len(outcome.verdict.constraints) == len(problem.constraints)


def test_least_deflection_under_a_weight_cap_is_the_dual_of_least_weight():
    document = load_problem("ten-bar").document
    del document["truss"]["max_stress"], document["truss"]["max_displacement"]
    deflection = "max(abs(uy(1)), abs(uy(2)))"
    capped = {"objective": {"minimize": deflection}, "constraints": {"cap": "weight <= 4000"}}
    stiffest = solve(build_problem(document | capped))
    limited = {"constraints": {"sag": f"{deflection} <= {stiffest.best.objective}"}}
    start = {f"A{k}": 1.1 * area for k, area in enumerate(stiffest.best.design, start=1)}
    lightest = solve(revise(build_problem(document | limited), start=start))
    assert stiffest.verdict.status == lightest.verdict.status == "optimal"
    assert lightest.best.objective == pytest.approx(4000, rel=1e-5)


@pytest.mark.parametrize("settings", [{"hessian": "bfgs"}, {"gradients": "forward"}])
def test_sqp_without_second_derivatives(settings):
    outcome = solve("welded-beam", "sqp", **settings)
    assert (outcome.verdict.status, outcome.best.objective) == ("optimal", pytest.approx(1.724852))


@pytest.mark.parametrize(
    ("name", "method"),
    [("booth-beam", "sqp"), ("ten-bar", "sizing"), ("ten-bar-discrete", "discrete")],
)
def test_auto_says_which_and_why(name, method):
    choice = choose(load_problem(name))
    assert choice.method.name == method
    assert choice.reason


def test_settings_are_layered():
    document = load_problem("booth-beam").document
    document["solver"] = {"method": "sqp", "max_iterations": 7, "tolerance": 1e-4}
    own = {"sqp": {"max_iterations": 5, "move_limit": 0.5}}
    settings = choose(build_problem(document), None, {"tolerance": "1e-5"}, own).settings
    assert [settings[k] for k in ("move_limit", "max_iterations", "tolerance")] == [0.5, 7, 1e-5]


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("sqq", {}, "did you mean 'sqp'"),
        ("sqp", {"tolerence": 1}, "did you mean 'tolerance'"),
        ("sqp", {"max_iterations": 2.5}, "whole number"),
        ("sqp", {"hessian": "exct"}, "did you mean 'exact'"),
        ("sizing", {}, "does not apply"),
    ],
)
def test_a_bad_choice_is_refused(method, settings, message):
    with pytest.raises(InputError, match=message):
        choose(load_problem("booth-beam"), method, settings)
