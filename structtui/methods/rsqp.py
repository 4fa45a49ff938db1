"""Chao, Fenves and Westerberg's reduced successive quadratic programming (1982).

Sizes and displacements are both unknowns, and equilibrium is an equality that holds only in the
end. Stresses and deflections are linear in the displacements, so a step lands on those limits and
leaves its error in equilibrium, which is bilinear and quickly regained. Each quadratic program has
the displacements condensed out, and only the critical and near-critical limits in it.

A diagonal term controls the step. The paper leaves its adjustment open. Here it rises when a step
leaves equilibrium far behind and falls when one stays close. If a few steps in a row bring no
better design, the method returns to the best one and raises it sharply.
"""

from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.methods.method import Iterate, Method, Search
from structtui.methods.settings import Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import dense
from structtui.methods.shared.line_search import penalty_weight
from structtui.methods.shared.local_model import nearest_rows, row_limits, solve_screened
from structtui.methods.shared.quasi_newton import damped_bfgs
from structtui.methods.shared.restoration import finish
from structtui.model.protocol import Model, Point
from structtui.model.scaling import objective_size, variable_sizes
from structtui.model.subproblems.qp import QpSolution, QuadraticProgram, elastic_qp
from structtui.problem.problem import Problem

_PATIENCE = 3
_MOST_DAMPING = 1e8
_FAIR_IMBALANCE, _POOR_IMBALANCE = 0.1, 0.3
_MOST_CUT, _MOST_GROWTH = 0.6, 10.0
"""A tangent to 1/size would let an understressed member vanish in one step."""


@dataclass(frozen=True)
class _ReducedStep:
    step: Vector
    state: Vector
    """The displacements after the step."""
    multipliers: Vector
    kept: int
    promise: float
    """Powell's measure of what is left to gain."""


class _Reduced:
    def __init__(self, model: Model, point: Point, settings: Settings) -> None:
        self.model, self.point, self.settings = model, point, settings
        self.state: Vector | None = None
        self.damping: float = settings["damping"]
        self.curvatures = 1.5 * self._diagonal()
        self.active = np.empty(0, dtype=np.intp)
        self.best, self.penalty, self.misses = point, 0.0, 0

    def run(self) -> Search:
        while self.damping < _MOST_DAMPING:
            plan = self._plan()
            if plan and self._is_idle(plan):
                break
            trial = plan and self.model.evaluate(self.point.x + plan.step)
            if plan and trial:
                yield self._advance(trial, plan)
            if not trial or self.misses >= _PATIENCE:
                self.point, self.state, self.misses = self.best, None, 0
                self.damping = max(5 * self.damping, 0.1)
        return (yield from finish(self.model, self.point))

    def _is_idle(self, plan: _ReducedStep) -> bool:
        negligible = 1e-3 * self.settings["tolerance"]
        still = (np.abs(plan.step) < negligible * variable_sizes(self.model, self.point)).all()
        return bool(still) or plan.promise < negligible * objective_size(self.point)

    def _judge(self, plan: _ReducedStep, imbalance: float) -> None:
        self.penalty = penalty = penalty_weight(self.penalty, plan.multipliers)
        point, best = self.point, self.best
        if point.f + penalty * point.violation < best.f + penalty * best.violation:
            self.best, self.misses = point, 0
        else:
            self.misses += 1
        if imbalance > _POOR_IMBALANCE:
            self.damping = max(2 * self.damping, 0.1)
        elif imbalance < _FAIR_IMBALANCE and not self.misses:
            self.damping /= 3

    def _diagonal(self) -> Matrix:
        """Half the curvature of the Lagrangian at an optimum, if the limits go as 1/size."""
        sizes = variable_sizes(self.model, self.point)
        shares = np.abs(self.model.gradient(self.point)) * sizes
        return np.diag(np.maximum(shares, 1e-3 * shares.mean() or 1.0) / sizes**2)

    def _plan(self) -> _ReducedStep | None:
        model, point = self.model, self.point
        hessian = self.curvatures + self.damping * self._diagonal()
        sizes = variable_sizes(model, point)
        lower = np.maximum(model.lower - point.x, -_MOST_CUT * sizes)
        upper = np.minimum(model.upper - point.x, _MOST_GROWTH * sizes)

        def solve(rows: Indices) -> QpSolution | None:
            local = model.condensed(point, self.state, rows)
            limits = local.jacobian, *row_limits(model, rows, local.c), lower, upper
            return elastic_qp(QuadraticProgram(hessian, local.gradient, *limits))

        near = np.union1d(nearest_rows(model, point, self.settings["near_critical"]), self.active)
        solution, rows = solve_screened(model, point, near, solve)
        if solution is None:
            return None
        local = model.condensed(point, self.state, rows)
        multipliers = np.zeros(point.c.size)
        multipliers[rows] = solution.row_multipliers
        state = local.restored + local.state_by_x @ solution.step
        promise = abs(local.gradient @ solution.step) + np.abs(multipliers * point.c).sum()
        return _ReducedStep(solution.step, state, multipliers, rows.size, float(promise))

    def _advance(self, point: Point, plan: _ReducedStep) -> Iterate:
        self._learn(point, plan)
        self.point, self.state, self.active = point, plan.state, np.flatnonzero(plan.multipliers)
        imbalance = self.model.condensed(point, plan.state, self.active).imbalance
        details = {"imbalance": imbalance, "damping": self.damping, "kept": plan.kept}
        self._judge(plan, imbalance)
        note = f"imbalance {imbalance:.1g}, {plan.kept} limits kept"
        return Iterate(point, note, details, plan.multipliers)

    def _learn(self, point: Point, plan: _ReducedStep) -> None:
        """BFGS on the reduced Lagrangian, whose curvatures then follow the sizes as 1/size."""
        model, ends = self.model, (self.point, point)
        before, after = (model.weighted_gradient(end, plan.multipliers) for end in ends)
        old, new = (np.sqrt(variable_sizes(model, end)) for end in ends)
        learnt = damped_bfgs(self.curvatures, plan.step, after - before)
        self.curvatures = learnt * np.outer(old / new, old / new)


def _why_not(problem: Problem) -> str | None:
    if problem.structure is None:
        return "it needs a structure, whose displacements it treats as unknowns; use sqp"
    if problem.outside:
        return "it cannot see inside an outside analysis; use sqp"
    return dense(problem)


METHOD = Method(
    "rsqp",
    "Reduced SQP on sizes and displacements together: very few analyses on trusses",
    lambda model, start, settings: _Reduced(model, start, settings).run(),
    (
        *budgets(500),
        tolerance(),
        Setting("damping", 0.3, "The first diagonal term; more gives shorter steps", 1e-6, 1e6),
        Setting("near_critical", 0.3, "How near its limit a constraint is always kept", 0.01, 10),
    ),
    _why_not,
)
