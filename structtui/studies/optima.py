"""The distinct local optima among the results of many starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from structtui.methods.shared.starts import sampled_range
from structtui.model.assessment import Assessor
from structtui.problem.problem import Variable
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.studies.study import Outcome

SAME_OBJECTIVE = 1e-3
SAME_VALUE = 0.02
"""Wider, because the objective is flat at an optimum and the variables are not."""
NEAR_ZERO = 1e-3
"""Of a variable's range."""
ZERO_OBJECTIVE = 1e-6
"""Less, if the objective is tiny throughout."""


@dataclass(frozen=True)
class Optimum:
    run: Run
    """The best of the runs that found it."""
    result: Iteration
    finders: list[Outcome]


def distinct_optima(outcomes: Sequence[Outcome]) -> list[Optimum]:
    """Best first, among the solved cases of one problem at one set of parameters.

    Designs count, and not objectives alone: a symmetric structure has mirrored optima.
    """
    found = [
        Optimum(outcome.run, outcome.run.result, [outcome])
        for outcome in outcomes
        if outcome.run and outcome.solved and outcome.run.result
    ]
    sense = -1 if found and found[0].run.header.maximize else 1
    found.sort(key=lambda one: (sense * one.result.objective, one.finders[0].case.number))
    optima: list[Optimum] = []
    for candidate in found:
        if same := next((optimum for optimum in optima if _same(optimum, candidate)), None):
            same.finders.extend(candidate.finders)
        else:
            optima.append(candidate)
    return optima


def _same(one: Optimum, other: Optimum) -> bool:
    if not _same_objective(one, other.result.objective):
        return False
    variables = one.finders[0].case.problem.variables
    alike = map(_same_value, variables, one.result.design, other.result.design)
    differing = [variable for variable, same in zip(variables, alike, strict=True) if not same]
    if not differing:
        return True
    return not any(variable.discrete for variable in differing) and _level_between(one, other)


def _level_between(one: Optimum, other: Optimum) -> bool:
    """Whether the designs lie on one flat floor, as a plate's nodal thicknesses often do."""
    assessor = Assessor(one.run.problem)
    first, second = (optimum.run.design(optimum.result) for optimum in (one, other))
    # Not half way, where a third optimum of a symmetric problem may well lie.
    between = {
        name: a if isinstance(a, str) or isinstance(b, str) else a + 0.382 * (b - a)
        for (name, a), b in zip(first.items(), second.values(), strict=True)
    }
    objective, violation = assessor.values(between) or (math.nan, math.nan)
    return violation <= SAME_OBJECTIVE and _same_objective(one, objective)


def _same_objective(optimum: Optimum, objective: float) -> bool:
    fall = abs(optimum.run.iterations[0].objective - optimum.result.objective)
    near_zero = ZERO_OBJECTIVE * min(fall, 1)
    return math.isclose(
        optimum.result.objective, objective, rel_tol=SAME_OBJECTIVE, abs_tol=near_zero
    )


def _same_value(variable: Variable, first: float | str, second: float | str) -> bool:
    if variable.discrete or isinstance(first, str) or isinstance(second, str):
        return first == second
    low, high = sampled_range(variable)
    size = min(max(abs(first), abs(second)), high - low)
    return abs(first - second) <= SAME_VALUE * size + NEAR_ZERO * (high - low)
