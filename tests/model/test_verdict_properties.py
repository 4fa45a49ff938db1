"""The verdict depends on the problem and the design alone: not on the start, nor on the units."""

import numpy as np
import pytest

from structtui.model.assessment import Assessor
from structtui.model.optimality.check import judge
from structtui.model.scaled_model import ScaledModel
from tests.model.convex import Convex
from tests.support import formula_problem, solve

DECADES = 8


def named(problem, values):
    return {v.name: float(value) for v, value in zip(problem.variables, values, strict=True)}


def verdict_on(problem, design):
    model = ScaledModel(problem)
    point = model.evaluate(design / model.scale)
    assert point.feasible == Assessor(problem).assess(named(problem, design)).feasible
    with np.errstate(all="ignore"):
        return "infeasible" if not point.feasible else judge(model, point).doubt or "optimal"


@pytest.mark.parametrize("seed", range(12))
def test_a_design_has_one_verdict_from_any_start_and_in_any_units(seed):
    random = np.random.default_rng(seed)
    convex = Convex(random)
    for offset in (0, 0.03, 1):
        design = convex.optimum * (1 + offset * random.uniform(-1, 1, convex.optimum.size))
        verdicts = set()
        for _ in range(3):
            problem, units, _ = convex.in_units(random, convex.wild_start(random, DECADES))
            verdicts.add(verdict_on(problem, design * units))
        [verdict] = verdicts
        assert (verdict == "optimal") == (offset == 0)
        assert (verdict == "infeasible") == (convex.violation(design) > 0)


def from_a_wild_start(seed, method, **settings):
    random = np.random.default_rng(seed)
    convex = Convex(random)
    problem, units, _ = convex.in_units(random, convex.wild_start(random, DECADES))
    _, verdict, best = solve(problem, method, **settings)
    assert best.feasible == Assessor(problem).assess(named(problem, best.design)).feasible
    assert best.feasible != any(each.broken for each in verdict.constraints)
    return convex, verdict.status, np.array(best.design) / units


@pytest.mark.parametrize("seed", range(30, 50))
def test_auto_finds_the_minimum_from_a_wild_start(seed):
    convex, status, design = from_a_wild_start(seed, "auto")
    assert status == "optimal"
    assert convex.violation(design) < 1e-5
    assert abs(convex.excess(design)) < 1e-4


@pytest.mark.parametrize("method", ["mfd", "slsqp"])
def test_no_other_method_succeeds_outside_a_limit_or_far_up_a_slope(method):
    statuses = set()
    for seed in range(6):
        convex, status, design = from_a_wild_start(seed, method, max_iterations=40)
        statuses.add(status)
        assert status != "unbounded"
        if status.solved:
            assert convex.violation(design) < 1e-5
            most = 1e-4 if status == "optimal" else 0.03 * (10 + abs(convex.least))
            assert convex.excess(design) < most
    assert "optimal" in statuses


@pytest.mark.parametrize("start", [1e-9, 1, 1e9])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_runaway_is_told_from_a_far_optimum_and_from_an_asymptote(start, unit):
    def status(objective):
        text = objective.replace("u", f"(x/{unit})")
        return solve(formula_problem(text, {"x": (start * unit, 1e-12 * unit)})).verdict.status

    assert status("-sqrt(u)") == "unbounded"
    assert status("-u + u^2/1e12") == "optimal"
    assert status("1 + 1/u") in ("stalled", "converged")
