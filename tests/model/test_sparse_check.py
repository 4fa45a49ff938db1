"""Designs that meet the first-order conditions, with too many variables for the dense check."""

import numpy as np
import pytest

from structtui.model.optimality import tolerances as tol
from structtui.model.optimality.check import judge
from structtui.model.scaled_model import ScaledModel
from structtui.problem.validate import build_problem
from tests.support import formula_problem, solve

COUNT = tol.MOST_DENSE + 10


def among_many(objective, variables, *constraints):
    """With enough further variables, each at the bottom of a parabola."""
    bowls = " + ".join(f"(z{i} - 1)^2" for i in range(COUNT))
    idle = {f"z{i}": 1.0 for i in range(COUNT)}
    return formula_problem(f"{objective} + {bowls}", variables | idle, *constraints)


def judged(problem, *multipliers):
    """At the start, given the multipliers of the rows as written."""
    model = ScaledModel(problem)
    hint = np.array(multipliers, dtype=float) / model.unscaled(np.ones(len(multipliers)))
    return model.start, judge(model, model.start, hint)


@pytest.mark.parametrize(
    ("objective", "variables", "constraints", "multipliers"),
    [
        ("1 + x^2 - y^2 + y^4", {"x": 0.0, "y": 0.0}, [], []),
        ("1 + x^2 + y^2 - 2.01*x*y + x^4", {"x": 0.0, "y": 0.0}, [], []),
        ("1 + (x - 1)^3", {"x": (1.0, 0, 2)}, [], []),
        ("1 + (x - 1)^3", {"x": (1.00001, 0, 2)}, [], []),
        # The objective is convex or linear, and it is the limit that curves away.
        ("y", {"x": 0.0, "y": 1.0}, ["x^2 + y^2 == 1"], [-0.5]),
        ("y + 0.25*x^2", {"x": 0.0, "y": 1.0}, ["x^2 + y^2 == 1"], [0]),  # the multiplier is wrong
        ("y + 0.25*x^2", {"x": 0.0, "y": 1.0}, ["x^2 + y^2 >= 1"], [0.5]),
        # The steepest way down is shut by bounds that do not bind, and a gentler one is open.
        ("1 + 9*a*b - x*y", dict.fromkeys("abxy", (0.0, 0, 1)), [], []),
        ("1 + 9*a*b - 0.1*a^2 + b^2", dict.fromkeys("ab", (0.0, 0, 1)), [], []),
        ("1 + 9*a*b + a^2 - 0.1*b^2", dict.fromkeys("ab", (0.0, 0, 1)), [], []),
        ("1 - a*b*c*d*x*y", dict.fromkeys("abcdxy", (0.0, 0, 1)), [], []),
    ],
)
def test_a_saddle_is_left(objective, variables, constraints, multipliers):
    start, found = judged(among_many(objective, variables, *constraints), *multipliers)
    assert found.doubt
    assert found.better.feasible
    assert found.better.objective < start.objective


def test_a_saddle_along_a_long_row_is_left():
    total = " + ".join(f"(z{i} - 1)" for i in range(COUNT))
    start, found = judged(among_many(f"1 - {1.5 / COUNT}*({total})^2", {}))
    assert found.better.objective < start.objective


@pytest.mark.parametrize(
    ("objective", "variables", "constraints", "multipliers"),
    [
        ("1 + x^2 + y^2 - 1.99*x*y", {"x": 0.0, "y": 0.0}, [], []),
        ("y + 0.75*x^2", {"x": 0.0, "y": 1.0}, ["x^2 + y^2 >= 1"], [0.5]),
        ("1 + x - 9*x^2", {"x": (0.0, 0, 1)}, [], []),
        ("1 + 9*a*b + a^2 + b^2", dict.fromkeys("ab", (0.0, 0, 1)), [], []),
        ("x + y", {"x": 0.5, "y": 0.5}, ["x + y >= 1"], [1]),
    ],
)
def test_a_minimum_is_confirmed(objective, variables, constraints, multipliers):
    assert not judged(among_many(objective, variables, *constraints), *multipliers)[1].doubt


@pytest.mark.parametrize(
    ("objective", "constraints", "multipliers"),
    [
        ("1 + 1e-3*(x - 2)^2", [], []),  # one slope among many
        ("x", ["x <= 1"], [1]),  # a multiplier that pulls
        ("x", ["x >= 0.9"], [1]),  # on a limit that is not met
        ("1 + abs(x - 1) - 2*max(1 - x, 0)", [], []),
    ],
)
def test_wrong_multipliers_confirm_nothing(objective, constraints, multipliers):
    assert judged(among_many(objective, {"x": 1.0}, *constraints), *multipliers)[1].doubt


def test_a_run_from_a_crest_ends_in_a_valley():
    wells = " + ".join(f"(x{i}^2 - 1)^2" for i in range(3))
    problem = formula_problem(f"1 + {wells}", {f"x{i}": 0.0 for i in range(3)})
    outcome = solve(problem, "interior")
    assert outcome.verdict.status == "optimal"
    assert outcome.best.objective == pytest.approx(1)


def hangers(cost):
    """Pairs of like bars that share a load. Any split of the area they need is as strong."""
    pairs = range(COUNT // 2)
    nodes = [
        {"id": f"{name}{i}", "x": 10 * i + x, "y": y, "fix": fix}
        for i in pairs
        for name, x, y, fix in (("up", 0, 1, "xy"), ("down", 0, -1, "xy"), ("n", 0, 0, "x"))
    ]
    members = [
        {"id": f"{end}{i}", "from": f"n{i}", "to": f"{end}{i}", "area": f"{end}_{i}"}
        for i in pairs
        for end in ("up", "down")
    ]
    names = [member["area"] for member in members]
    loads = [{"node": f"n{i}", "fy": -2} for i in pairs]
    truss = {"E": 100, "max_tension": 1, "nodes": nodes, "members": members, "loads": loads}
    return build_problem(
        {
            "variables": {name: {"start": 1, "min": 0.1} for name in names},
            "objective": {"minimize": f"volume + {cost}*(up_0 - down_0)^2"},
            "truss": truss,
        }
    )


@pytest.mark.parametrize("cost", [0.1, -0.1])
def test_the_curvature_of_a_structure_is_taken_along_its_equilibrium(cost):
    model = ScaledModel(hangers(cost))
    hint = np.where(model.start.c > -1e-9, 2.0, 0.0) / model.objective_scale
    found = judge(model, model.start, hint)
    assert bool(found.doubt) == bool(found.better) == (cost < 0)
