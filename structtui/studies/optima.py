"""The distinct local optima among the results of many starts."""

from collections.abc import Sequence
from dataclasses import dataclass

from structtui.problem.problem import Variable
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.studies.starts import sampled_range
from structtui.studies.study import Outcome

SAME_OBJECTIVE = 1e-3
SAME_VALUE = 0.02
"""Wider, because the objective is flat at an optimum and the variables are not."""
NEAR_ZERO = 1e-3
"""Of a variable's range; its square, of the objective's fall from the start."""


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
    found.sort(key=lambda one: (_signed_objective(one), one.finders[0].case.number))
    optima: list[Optimum] = []
    for candidate in found:
        if same := next((optimum for optimum in optima if _same(optimum, candidate)), None):
            same.finders.extend(candidate.finders)
        else:
            optima.append(candidate)
    return optima


def _signed_objective(optimum: Optimum) -> float:
    return -optimum.result.objective if optimum.run.header.maximize else optimum.result.objective


def _same(one: Optimum, other: Optimum) -> bool:
    first, second = one.result.objective, other.result.objective
    if abs(first - second) > SAME_OBJECTIVE * max(abs(first), abs(second)):
        fall = max(abs(o.run.iterations[0].objective - o.result.objective) for o in (one, other))
        if abs(first - second) > NEAR_ZERO**2 * fall:
            return False
    variables = one.finders[0].case.problem.variables
    return all(map(_same_value, variables, one.result.design, other.result.design))


def _same_value(variable: Variable, first: float | str, second: float | str) -> bool:
    if variable.discrete or isinstance(first, str) or isinstance(second, str):
        return first == second
    low, high = sampled_range(variable)
    size = min(max(abs(first), abs(second)), high - low)
    return abs(first - second) <= SAME_VALUE * size + NEAR_ZERO * (high - low)
