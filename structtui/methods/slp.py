"""Successive linear programming: Smith's method of approximate programming (1975).

Linearise the objective and limits, solve that linear program within move limits, and repeat.
Where fewer limits are active than there are variables, the steps swing to and fro about the
optimum, so a variable's move limit halves whenever it turns round. Smith takes every step; here
one that is worse than each of the last few designs is tried again with shorter limits.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.methods.method import Iterate, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import dense
from structtui.methods.shared.line_search import Line, LineSearch, penalty_weight
from structtui.methods.shared.local_model import nearest_rows, row_limits, solve_screened
from structtui.methods.shared.restoration import (
    FAR_OUTSIDE,
    NOT_RESTORED,
    Phase,
    finish,
    reach_feasible,
)
from structtui.model.protocol import Model, Point, violations
from structtui.model.scaling import objective_size, stretches, variable_sizes
from structtui.model.subproblems.lp import solve_lp
from structtui.model.subproblems.qp import QpSolution

_NEAR = 0.2
_REGROWTH = 1.3
_MEMORY = 3


@dataclass(frozen=True)
class _LinearStep:
    step: Vector
    multipliers: Vector
    objective_change: float
    violation: float
    """What the linear program expects after the step."""


class _MoveLimits:
    def __init__(self, model: Model, point: Point, settings: Settings) -> None:
        self.model, self.widest, self.shrink = model, settings["move_limit"], settings["shrink"]
        self.limits: Vector = self.widest * _ranges(model, point)
        self._previous = np.zeros(point.x.size)

    def refuse(self, reach: Vector) -> None:
        self.limits = np.minimum(self.limits, self.shrink * reach)

    def follow(self, step: Vector, reach: Vector, point: Point) -> None:
        turning = step * self._previous
        held_back = (turning > 0) & (np.abs(step) > 0.99 * self.limits)
        factors = np.where(turning < 0, self.shrink, np.where(held_back, _REGROWTH, 1))
        # No limit falls far below the others, or its variable would take ages to move again.
        widest = self.widest * _ranges(self.model, point)
        self.limits, self._previous = np.clip(self.limits * factors, reach / 1000, widest), step


def _search(model: Model, point: Point, settings: Settings) -> Search:
    point = yield from _descend(model, point, settings)
    if point.violation > FAR_OUTSIDE:
        point = yield from reach_feasible(model, point)
        if not point.feasible:
            return NOT_RESTORED
        point = yield from _descend(model, point, settings)
    return (yield from finish(model, point))


def _descend(model: Model, point: Point, settings: Settings) -> Phase:
    moves, tolerance = _MoveLimits(model, point, settings), settings["tolerance"]
    recent = deque([point], _MEMORY)
    unhindered: list[Point] = []
    penalty = 0.0
    while plan := _plan(model, point, moves.limits):
        penalty = _penalty(penalty, plan, point)
        promised = penalty * (point.violation - plan.violation) - plan.objective_change
        sizes = variable_sizes(model, point)
        distance = float(np.abs(plan.step / sizes).max())
        if promised <= 1e-3 * tolerance * objective_size(point) or distance < tolerance / 100:
            break
        trial = model.evaluate(point.x + plan.step)
        if trial is None or all(_loss(earlier, trial, penalty) > 0 for earlier in recent):
            moves.refuse(distance * sizes)
            continue
        yield _iterate(model, trial, plan, float(np.abs(plan.step / _ranges(model, point)).max()))
        moves.follow(plan.step, distance * sizes, trial)
        unhindered = [] if plan.multipliers.any() or not trial.feasible else [*unhindered, trial]
        point = trial
        if len(unhindered) > 2 * point.x.size + 2:
            point, unhindered = _along_valley(model, unhindered[0], trial), [trial]
            if point is not trial:
                yield Iterate(point, "along the valley")
        recent.append(point)
    return point


def _along_valley(model: Model, anchor: Point, point: Point) -> Point:
    """With no limit active the steps only zig-zag, but their sum points along the valley."""

    def feasible_objective(f: Vector, c: Matrix) -> Vector:
        return np.where((c <= model.slack).all(axis=1), f, np.inf)

    return LineSearch()(Line(model, point, point.x - anchor.x), feasible_objective, 1.0)[1]


def _ranges(model: Model, point: Point) -> Vector:
    """Each variable's range, with a stand-in where its bounds are missing or far away."""
    return np.minimum(model.upper - model.lower, 2.5 * stretches(model, point))


def _plan(model: Model, point: Point, limits: Vector) -> _LinearStep | None:
    gradient = model.gradient(point)
    lower = np.maximum(model.lower - point.x, -limits)
    upper = np.minimum(model.upper - point.x, limits)

    def solve(rows: Indices) -> QpSolution | None:
        sides = row_limits(model, rows, point.c[rows])
        return _elastic_lp(gradient, model.jacobian(point, rows), *sides, lower, upper)

    solution, rows = solve_screened(model, point, nearest_rows(model, point, _NEAR), solve)
    if solution is None:
        return None
    expected = point.c + model.slopes(point, solution.step)
    multipliers = np.zeros(point.c.size)
    multipliers[rows] = solution.row_multipliers
    violation = np.abs(violations(expected, model.equality)).max(initial=0)
    return _LinearStep(
        solution.step, multipliers, float(gradient @ solution.step), float(violation)
    )


def _elastic_lp(
    cost: Vector,
    normals: Matrix,
    lower_rows: Vector,
    upper_rows: Vector,
    lower: Vector,
    upper: Vector,
) -> QpSolution | None:
    """If the move limits are too short to meet every row, first relax all by the least amount."""
    if not lower_rows.size:
        return QpSolution(np.where(cost > 0, lower, upper) * (cost != 0), lower_rows, -cost)
    # HiGHS has absolute tolerances, which tiny move limits would fall below.
    unit = max(upper.max(initial=0), -lower.min(initial=0)) or 1.0
    lower_rows, upper_rows, lower, upper = (
        lower_rows / unit,
        upper_rows / unit,
        lower / unit,
        upper / unit,
    )
    found = solve_lp(cost, normals, lower_rows, upper_rows, lower, upper)
    if found is None:
        ones, endless = np.ones((lower_rows.size, 1)), np.full(lower_rows.size, np.inf)
        least = solve_lp(
            np.append(0 * cost, 1),
            np.block([[normals, -ones], [normals, ones]]),
            np.append(-endless, lower_rows),
            np.append(upper_rows, endless),
            np.append(lower, 0),
            np.append(upper, np.inf),
        )
        if least is None:
            return None
        # A hundredth of the gain is given back, so that the second program has room to move.
        excess = least.step[-1] + 0.01 * (max(lower_rows.max(), -upper_rows.min()) - least.step[-1])
        found = solve_lp(cost, normals, lower_rows - excess, upper_rows + excess, lower, upper)
    return found and found._replace(step=found.step * unit)


def _penalty(penalty: float, plan: _LinearStep, point: Point) -> float:
    """What a unit of violation costs, high enough that the planned step is an improvement."""
    penalty = penalty_weight(penalty, plan.multipliers)
    if (removed := point.violation - plan.violation) > 0:
        return max(penalty, 2 * plan.objective_change / removed, 1e-3)
    return penalty


def _loss(point: Point, trial: Point, penalty: float) -> float:
    return trial.f - point.f + penalty * (trial.violation - point.violation)


def _iterate(model: Model, point: Point, plan: _LinearStep, move_limit: float) -> Iterate:
    note, details = f"move limit {move_limit:.2g}", {"move_limit": move_limit}
    if scaled := model.scaled_to_limits(point):
        note += f", scaled {scaled.objective:.6g}"
        details["scaled_objective"] = scaled.objective
    return Iterate(point, note, details, plan.multipliers)


METHOD = Method(
    "slp",
    "Successive linear programs with move limits: cheap where many limits are active",
    _search,
    (
        *budgets(5000),
        tolerance(),
        Setting("move_limit", 0.2, "Largest move, as a share of each variable's range", 1e-4, 1),
        Setting("shrink", 0.5, "Factor on a move limit when its variable turns round", 0.1, 0.95),
        GRADIENTS,
    ),
    dense,
)
