"""What is true of each classical method in particular."""

import threading
from itertools import groupby, pairwise

import numpy as np
import pytest

from structtui.errors import InputError
from structtui.methods.registry import choose
from structtui.methods.sumt.penalty import PENALTIES
from structtui.model.scaled_model import ScaledModel
from structtui.problem.load import load_problem
from structtui.runs.driver import Driver
from tests.support import PROBLEMS, formula_problem, problem_from, solve

QUADRATIC = """
    variables = { a = 1, b = 1, c = 1, d = 1 }
    objective.minimize = "(a-3)^2 + 5*(b+a)^2 + 20*(c-b-2)^2 + 60*(d+c-a)^2"
"""


def analyses_to_reach(objective, iterations):
    return next(i.analyses for i in iterations if i.feasible and i.objective <= objective)


@pytest.mark.parametrize("gradients", ["exact", "forward"])
def test_bfgs_and_mfd_need_no_more_evaluations_than_booth(gradients):
    banana = solve("booth-banana", "bfgs", gradients=gradients).iterations
    beam = solve("booth-beam", "mfd", gradients=gradients).iterations
    assert analyses_to_reach(4.002, banana) <= 66
    assert analyses_to_reach(6637.5, beam) <= 56


@pytest.mark.parametrize("method", ["dfp", "bfgs"])
def test_exact_searches_finish_a_quadratic_in_one_for_each_variable(method):
    iterations = solve(problem_from(QUADRATIC), method, search_accuracy=1e-6).iterations
    assert iterations[3].objective > 1e-3
    assert iterations[4].design == pytest.approx([3, -3, -1, 4], abs=1e-6)


def test_newton_finishes_a_quadratic_in_one_step():
    iterations = solve(problem_from(QUADRATIC), "sumt", inner="newton").iterations
    assert iterations[1].design == pytest.approx([3, -3, -1, 4], abs=1e-2)


@pytest.mark.parametrize("method", ["zoutendijk", "mfd"])
def test_feasible_directions_stay_feasible_and_only_descend(method):
    iterations = solve("ten-bar-stress", method).iterations
    assert all(iteration.max_violation == 0 for iteration in iterations)
    assert all(after.objective < before.objective for before, after in pairwise(iterations))
    assert iterations[-1].details["thickness"] < iterations[1].details["thickness"] / 100


def test_mfd_finds_its_own_way_back():
    iterations = solve("ten-bar", "mfd", max_iterations=5).iterations
    arrival = next(iteration for iteration in iterations if iteration.feasible)
    assert arrival.note.startswith("way back")


def test_slp_keeps_within_a_fifth_of_each_range():
    iterations = solve("booth-beam", "slp").iterations
    moves = np.abs(np.diff([iteration.design for iteration in iterations], axis=0))
    assert moves.max(axis=0)[0] == pytest.approx(0.2 * (5 - 0.5))
    assert moves.max(axis=0)[1] <= 0.2 * (20 - 1) + 1e-12


def test_slp_shrinks_its_limits_where_the_optimum_is_no_vertex():
    iterations = solve("svanberg-cantilever", "slp").iterations
    limits = [i.details["move_limit"] for i in iterations if "move_limit" in i.details]
    assert limits[-1] < limits[0] / 100


def test_slp_reports_the_weight_scaled_to_feasibility():
    first = solve("ten-bar-stress", "slp", max_iterations=1).iterations[1]
    assert first.max_violation > 0.01
    scaled = first.objective * (1 + first.max_violation)
    assert first.details["scaled_objective"] == pytest.approx(scaled)


def test_rsqp_leaves_equilibrium_and_regains_it():
    steps = [i.details for i in solve("seventy-two-bar", "rsqp").iterations if i.details]
    assert max(step["imbalance"] for step in steps) > 0.05
    assert steps[-1]["imbalance"] < 1e-6
    assert steps[-1]["kept"] < ScaledModel(load_problem("seventy-two-bar")).start.c.size / 3


@pytest.mark.parametrize(
    ("method", "settings"),
    [("dsfd", {}), ("sumt", {"inner": "stewart"}), ("sumt", {"inner": "powell", "penalty": "log"})],
)
def test_direct_methods_ask_for_no_exact_gradient(method, settings):
    _, verdict, best = solve("booth-beam", method, **settings)
    assert verdict.gradients == 0
    assert best.objective == pytest.approx(6603.85, rel=1e-4)


def test_dsfd_restarts_a_stalled_pattern_by_a_feasible_direction():
    notes = [iteration.note for iteration in solve("booth-beam", "dsfd").iterations]
    assert any(a.startswith("restart") and b.startswith("pattern") for a, b in pairwise(notes))


@pytest.mark.parametrize("penalty", ["inverse", "extended"])
def test_sumt_minima_follow_the_path_known_by_hand(penalty):
    # x + r/(x - 1) is least at x = 1 + √r.
    problem = problem_from("""
        variables.x = 1.25
        objective.minimize = "x"
        constraints.least = "x >= 1"
    """)
    model = ScaledModel(problem)
    iterations = solve(problem, "sumt", penalty=penalty, multiplier=0.01).iterations
    stages = groupby(iterations[1:], key=lambda iteration: iteration.details["multiplier"])
    minima = {multiplier: list(stage)[-1].objective for multiplier, stage in stages}
    assert list(minima)[:3] == pytest.approx([0.01, 0.01 / 20, 0.01 / 400])
    for multiplier, x in minima.items():
        assert x - 1 == pytest.approx(np.sqrt(multiplier * model.objective_scale), rel=0.05)


@pytest.mark.parametrize("inner", ["bfgs", "newton", "powell"])
def test_the_q_transformation_follows_the_path_known_by_hand(inner):
    # s/(F - x) + 1/(x - 1) is least where x - 1 = (F - 1)/(1 + √s), and that x is the next F.
    problem = formula_problem("x", {"x": 1.25}, "x >= 1")
    iterations = solve(problem, "sumt", penalty="q", inner=inner).iterations
    stages = groupby(iterations[1:], key=lambda iteration: iteration.details["multiplier"])
    gaps = np.array([list(stage)[-1].objective - 1 for _, stage in stages])
    share = 1 / (1 + np.sqrt(ScaledModel(problem).objective_scale))
    assert gaps.size > 10
    assert gaps[1:] / gaps[:-1] == pytest.approx(share, rel=0.05)


def test_the_q_transformation_refuses_an_equality():
    with pytest.raises(InputError, match="cannot meet an equality"):
        choose(formula_problem("x", {"x": 2}, "x^2 == 1"), "sumt", {"penalty": "q"})


@pytest.mark.parametrize("kind", PENALTIES.values())
def test_penalty_rates_agree_with_differences(kind):
    model = ScaledModel(load_problem(PROBLEMS / "hock-schittkowski/hs071.toml"))
    point = model.evaluate(model.start.x * [1.1, 0.99, 0.99, 1.1 if kind.interior else 0.9])
    penalty, step = kind(model, 0.01), 1e-5
    for row, nudge in enumerate(step * np.eye(point.c.size)):
        low, middle, high = penalty.merits(np.zeros(3), point.c + np.outer([-1, 0, 1], nudge))
        first, second = penalty.rates(point)
        assert first[row] == pytest.approx((high - low) / (2 * step), rel=1e-5)
        assert second[row] == pytest.approx((high - 2 * middle + low) / step**2, rel=1e-3)


@pytest.mark.parametrize("penalty", ["inverse", "log"])
def test_interior_penalties_never_leave_the_feasible_region(penalty):
    iterations = solve("booth-beam", "sumt", penalty=penalty).iterations
    assert all(iteration.max_violation == 0 for iteration in iterations)


def test_an_interior_penalty_says_when_there_is_no_interior():
    problem = problem_from("""
        variables = { x = 1, y = 3 }
        objective.minimize = "x^2 + y^2"
        constraints = { above = "x + y >= 2", below = "x + y <= 2" }
    """)
    assert "penalty=extended" in solve(problem, "sumt", penalty="inverse").verdict.message
    assert solve(problem, "sumt").best.objective == pytest.approx(2, rel=1e-4)


def test_lunds_search_and_extrapolation_each_save_analyses():
    default = solve("svanberg-cantilever", "sumt").verdict
    assert default.analyses < 3.5 * default.gradients
    for setting in ({"line_search": "polynomial"}, {"extrapolation": "none"}):
        assert default.analyses < solve("svanberg-cantilever", "sumt", **setting).verdict.analyses


def test_fsd_sizes_a_determinate_truss_in_one_step():
    problem = problem_from("""
        [truss]
        E = 1000
        density = 1
        max_stress = 10
        size = { start = 2, min = 0.01 }
        nodes = [
          { id = 1, x = 0, y = 0, fix = "xy" },
          { id = 2, x = 0, y = 3, fix = "xy" },
          { id = 3, x = 4, y = 0 },
        ]
        members = [{ id = 1, from = 1, to = 3 }, { id = 2, from = 2, to = 3 }]
        loads = [{ node = 3, fy = -30 }]
    """)
    assert [i.design for i in solve(problem, "fsd").iterations[1:]] == [pytest.approx([4, 5])]


@pytest.mark.parametrize("name", ["ten-bar", "cofer-3", "smith-9"])
def test_fsd_gives_a_safe_design_and_claims_no_more(name):
    _, verdict, best = solve(name, "fsd")
    assert verdict.status == "optimal" or "no optimiser" in verdict.message
    assert best.feasible
    assert 1 - 1e-5 < best.objective / solve(name).best.objective < 1.25


def test_slsqp_takes_scipys_own_steps():
    from scipy.optimize import minimize

    model = ScaledModel(load_problem("booth-banana"))
    direct = minimize(
        lambda x: model.evaluate(x).f,
        model.start.x,
        jac=lambda x: model.gradient(model.evaluate(x)),
        method="SLSQP",
        options={"maxiter": 5},
    )
    designs = [iteration.design for iteration in solve("booth-banana", "slsqp").iterations]
    assert pytest.approx(direct.x * model.scale) in designs[4:6]


def test_slsqp_ends_where_rounding_keeps_scipy_going():
    assert solve("ten-bar-frequency", "slsqp", max_iterations=150).verdict.status.solved


@pytest.mark.parametrize("settings", [{}, {"max_iterations": 2}, {"max_analyses": 3}])
def test_slsqp_leaves_no_thread_when_it_ends(settings):
    solve("booth-beam", "slsqp", **settings)
    assert "slsqp" not in [thread.name for thread in threading.enumerate()]


def test_slsqp_leaves_no_thread_when_it_is_abandoned():
    problem = load_problem("ten-bar")
    events = Driver(problem, choose(problem, "slsqp")).events()
    assert [next(events).iteration for _ in range(3)] == [0, 1, 2]
    events.close()
    assert "slsqp" not in [thread.name for thread in threading.enumerate()]
