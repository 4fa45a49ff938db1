"""Problems on which a local method is easily misled. Each file's notes say what is right."""

import numpy as np
import pytest

import structtui
from structtui.methods.registry import choose
from structtui.model.assessment import Assessor
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem, revise
from structtui.runs.driver import Driver
from tests.support import PROBLEMS, solve

ONE_OPTIMUM = """circle-touching-its-bounds distant-peak distillation-column growth-fit-steep-start
    limit-that-always-holds refrigeration-plant rounded-square-far-start small-power-flow
    solar-cell-high-start thermistor-fit"""


def hard(name):
    return load_problem(PROBLEMS / f"hard/{name}.toml")


def started(problem, values):
    return revise(
        problem, start=dict(zip((v.name for v in problem.variables), values, strict=True))
    )


@pytest.mark.parametrize("name", ONE_OPTIMUM.split())
def test_auto_reaches_the_known_optimum(name):
    _, verdict, best = solve(problem := hard(name))
    assert verdict.status == "optimal"
    assert best.max_violation <= 1e-6
    assert best.objective == pytest.approx(problem.document["reference"]["objective"], rel=1e-5)


def test_overlapping_circles_are_parted():
    _, verdict, best = solve(hard("six-circles"))
    assert (verdict.status, best.max_violation <= 1e-6) == ("optimal", True)


def test_a_limit_that_was_huge_at_the_start_is_still_broken():
    assert solve(hard("diode-over-its-rating")).verdict.status == "infeasible"


def test_a_whole_number_does_not_hide_a_runaway():
    assert solve(hard("whole-number-without-floor")).verdict.status == "unbounded"


def test_a_fit_that_creeps_along_a_valley_is_begun_afresh():
    _, verdict, best = solve(started(hard("growth-fit-steep-start"), [0.023065, 3.2906]))
    assert (verdict.status, best.objective) == ("optimal", pytest.approx(0.3174739291))


def test_a_limit_that_bends_is_reached_without_zig_zags():
    problem = load_problem(PROBLEMS / "hock-schittkowski/hs089.toml")
    _, verdict, best = solve(started(problem, [10, -0.11938, 0.062933]))
    assert best.objective == pytest.approx(1.36265681)
    assert verdict.analyses < 100


def test_a_circle_that_touches_its_bounds_without_derivatives():
    circle = {"type": "eq", "fun": lambda x: x @ x - 1}
    found = structtui.minimize(
        lambda x: 2 * x[0] + x[1], [0.8, 0.6], bounds=[(-1, 1)] * 2, constraints=circle
    )
    assert (found.status, found.fun) == ("optimal", pytest.approx(-(5**0.5)))


@pytest.mark.parametrize(
    "areas",
    [
        (15, 5, 2.5, 2.3, 26, 34, 14, 20, 11, 37),
        (6.3, 8.1, 40, 12, 4.9, 4.6, 32, 4.4, 3.2, 5.3),
        (5.8, 3.9, 17, 4, 13, 14, 40, 2.8, 10, 21),
    ],
)
def test_the_ten_bar_truss_does_not_rest_on_a_slope(areas):
    _, verdict, best = solve(started(load_problem("ten-bar"), areas))
    assert (verdict.status, best.objective) == ("optimal", pytest.approx(5060.85, rel=1e-5))


@pytest.mark.parametrize("method", ["auto", "slp"])
def test_a_frame_that_starts_past_its_critical_load(method):
    problem = load_problem(PROBLEMS / "stability/direct-portal.toml")
    _, verdict, best = solve(started(problem, [6.7] * 3), method)
    assert (verdict.status, best.objective) == ("optimal", pytest.approx(5.07344, rel=1e-5))


class Gap:
    """A program whose one limit is `unit*(1 - x) <= 0`."""

    def __init__(self, unit):
        self.unit = unit

    def outputs(self, designs):
        return [np.array([d["x"] / 3, self.unit * (1 - d["x"])]) for d in designs]

    def slopes(self, design):
        return None


@pytest.mark.parametrize(("unit", "broken"), [(1, False), (1e-7, True)])
def test_a_small_output_is_judged_by_its_slope_in_a_run_and_in_an_assessment(unit, broken):
    problem = build_problem(
        {
            "variables": {"x": 1 - 1e-8 / unit},
            "analysis": {"command": ["gap"], "outputs": ["cost", "gap"]},
            "objective": {"minimize": "cost"},
            "constraints": {"closed": "gap <= 0"},
        }
    )
    first = next(Driver(problem, choose(problem), Gap(unit)).events())
    assert first.feasible != broken
    for recorded in (None, first.feasible):
        [state] = Assessor(problem, Gap(unit)).assess(feasible=recorded).constraints
        assert state.broken == broken


def test_a_run_outlives_a_decomposition_that_does_not_converge(monkeypatch):
    def failing(*given, **named):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(np.linalg, "svd", failing)
    outcome = solve("welded-beam")
    assert outcome.verdict.status == "optimal"
