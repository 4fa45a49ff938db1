"""Every classical method, over the problems that suit it."""

import tomllib

import pytest

from structtui.errors import InputError
from structtui.methods.registry import choose
from structtui.problem.examples import examples
from structtui.problem.load import load_problem
from structtui.problem.validate import revise
from structtui.runs.driver import Driver
from structtui.runs.records import Iteration
from tests.support import PROBLEMS, problem_from, solve

INSIDE_ONLY = ["mfd", "zoutendijk", "dsfd"]
WITH_EQUALITIES = ["slp", "sumt", "slsqp"]
CONSTRAINED = INSIDE_ONLY + WITH_EQUALITIES
TRUSSES = ["ten-bar", "twenty-five-bar"]
SUMT_VARIANTS = [
    ("penalty", "inverse"),
    ("penalty", "log"),
    ("penalty", "q"),
    *(("inner", inner) for inner in ("newton", "newton-frozen", "newton-dfp", "dfp")),
    ("inner", "stewart"),
    ("inner", "powell"),
    ("extrapolation", "lund"),
    ("extrapolation", "none"),
    ("line_search", "polynomial"),
]


def problem_and_optima(name):
    path = examples().get(name) or next(PROBLEMS.glob(f"*/{name}.toml"))
    reference = tomllib.loads(path.read_text(encoding="utf-8"))["reference"]
    return load_problem(path), [reference["objective"], *reference.get("local", [])]


def assert_solves(name, method, within=1e-4, **settings):
    problem, optima = problem_and_optima(name)
    _, verdict, best = solve(problem, method, **settings)
    assert verdict.status.solved, verdict.message
    assert best.max_violation <= 1e-6
    assert best.objective in [pytest.approx(value, rel=within, abs=1e-6) for value in optima]


def assert_comes_near(name, method, within=0.005, **settings):
    """Stops at the first feasible design that is near, which spares the long tail of the run."""
    problem, optima = problem_and_optima(name)
    near = [pytest.approx(value, rel=within, abs=1e-6) for value in optima]
    for event in Driver(problem, choose(problem, method, settings)).events():
        assert isinstance(event, Iteration), event.message
        if event.feasible and event.objective in near:
            return


@pytest.mark.parametrize("truss", TRUSSES)
@pytest.mark.parametrize("method", CONSTRAINED)
def test_constrained_methods_size_the_trusses(method, truss):
    assert_comes_near(truss, method)


@pytest.mark.parametrize("truss", TRUSSES)
@pytest.mark.parametrize(("setting", "value"), SUMT_VARIANTS)
def test_sumt_variants_size_the_trusses(setting, value, truss):
    assert_comes_near(truss, "sumt", **{setting: value})


@pytest.mark.parametrize(
    ("method", "settings"),
    [*((method, {}) for method in CONSTRAINED), *(("sumt", dict([v])) for v in SUMT_VARIANTS)],
)
def test_colville_3_is_solved_within_the_default_budgets(method, settings):
    assert_solves("eason-fenton-03-colville-3", method, **settings)


@pytest.mark.parametrize("name", [name for name in examples() if name.startswith("eason-fenton")])
def test_dsfd_solves_eason_and_fenton(name):
    assert_comes_near(name, "dsfd", within=1e-4)


@pytest.mark.parametrize("limits", ["-stress", ""])
@pytest.mark.parametrize("truss", ["ten-bar", "twenty-five-bar", "seventy-two-bar"])
def test_rsqp_solves_chaos_trusses(truss, limits):
    # The ten-bar has a local optimum 0.3% above its best, where Chao ends too.
    assert_solves(truss + limits, "rsqp", within=0.004 if truss + limits == "ten-bar" else 1e-4)


@pytest.mark.parametrize("name", ["cofer-1", "smith-4", "eighteen-bar-shape", "ten-bar-frequency"])
@pytest.mark.parametrize("method", ["rsqp", "slp", "mfd", "sumt"])
def test_frames_plates_shape_and_frequency(method, name):
    assert_comes_near(name, method)


@pytest.mark.parametrize("name", ["cofer-1", "smith-4"])
@pytest.mark.parametrize("method", ["zoutendijk", "dsfd", "slsqp"])
def test_the_other_methods_size_frames_and_plates(method, name):
    assert_comes_near(name, method)


@pytest.mark.parametrize(
    "name", ["booth-banana", "eason-fenton-04-wood", "eason-fenton-10-four-bar"]
)
@pytest.mark.parametrize("method", ["bfgs", "dfp"])
def test_variable_metric_methods_solve_unconstrained_problems(method, name):
    assert_solves(name, method)


@pytest.mark.parametrize("name", ["hs007", "hs071"])
@pytest.mark.parametrize("method", WITH_EQUALITIES)
def test_equalities(method, name):
    assert_solves(name, method)


@pytest.mark.parametrize("name", ["fixed-variable", "start-on-a-crest", "undefined-nearby"])
@pytest.mark.parametrize("method", ["bfgs", "dfp", "mfd", "sumt", "dsfd", "slsqp"])
def test_awkward_problems(method, name):
    assert_solves(name, method)


@pytest.mark.parametrize(
    ("method", "settings"),
    [("slp", {}), ("mfd", {}), ("zoutendijk", {}), ("slsqp", {}), ("sumt", {"inner": "newton"})],
)
def test_differences_serve_for_gradients(method, settings):
    assert_solves("booth-beam", method, gradients="forward", **settings)


@pytest.mark.parametrize(
    ("method", "settings"),
    [*((method, {}) for method in CONSTRAINED), ("sumt", {"penalty": "log"})],
)
def test_a_start_far_outside_the_limits(method, settings):
    flimsy = revise(load_problem("booth-beam"), start={"b": 0.5, "h": 1})
    iterations, verdict, best = solve(flimsy, method, **settings)
    assert iterations[0].max_violation > 1e4
    assert verdict.status.solved
    assert best.objective == pytest.approx(6603.85, rel=1e-4)


@pytest.mark.parametrize("method", CONSTRAINED)
def test_the_answer_does_not_depend_on_units(method):
    in_metres_and_newtons = problem_from("""
        variables.b = { start = 0.0889, min = 0.0127, max = 0.127 }
        variables.h = { start = 0.4064, min = 0.0254, max = 0.508 }
        objective.minimize = "5.08*b*h"
        constraints.stress = "6*44482.216*5.08/(b*h^2) <= 137895146"
        constraints.aspect = "h <= 10*b"
    """)
    best = solve(in_metres_and_newtons, method).best
    assert best.objective == pytest.approx(6603.85 * 0.0254**3, rel=1e-4)


@pytest.mark.parametrize("method", CONSTRAINED)
def test_limits_that_conflict_are_reported(method):
    problem = problem_from("""
        variables = { x = 1, y = 2 }
        objective.minimize = "x^2 + y^2"
        constraints = { disc = "x^2 + y^2 <= 1", far = "x + y >= 3" }
    """)
    assert solve(problem, method).verdict.status == "infeasible"


@pytest.mark.parametrize("method", [*CONSTRAINED[:-1], "bfgs", "dfp"])
def test_an_objective_with_no_floor_is_reported(method):
    problem = problem_from("""
        variables = { x = 1, y = { start = 1, min = 0, max = 2 } }
        objective.minimize = "y - x"
    """)
    assert solve(problem, method).verdict.status == "unbounded"


@pytest.mark.parametrize(
    ("method", "source", "reason"),
    [
        *(
            (method, PROBLEMS / "hock-schittkowski/hs071.toml", "equality")
            for method in INSIDE_ONLY
        ),
        ("bfgs", "booth-beam", "constraints"),
        ("dfp", "ten-bar", "constraints"),
        ("rsqp", "booth-beam", "structure"),
        ("fsd", "ten-bar-frequency", "stress"),
        ("slp", "ten-bar-discrete", "discrete"),
    ],
)
def test_a_method_that_does_not_apply_says_why(method, source, reason):
    with pytest.raises(InputError, match=reason):
        choose(load_problem(source), method)
