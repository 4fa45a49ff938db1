"""Subproblems around one design, screened to hold only the rows that matter to a step."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.model.protocol import Model, Point, violations
from structtui.model.subproblems.nonconvex_qp import solve_nonconvex_qp
from structtui.model.subproblems.qp import QpSolution, QuadraticProgram, least_violation

_FEW_ENTRIES = 5_000
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Step:
    """A subproblem's solution, and what its model expects of it."""

    change: Vector
    gain: float
    """The fall in f that the model predicts."""
    infeasibility: float
    """What the model predicts to be left."""
    multipliers: Vector
    restoring: bool
    """The rows could not all be met within the move limits, so the step only nears them."""

    @property
    def active(self) -> int:
        return int(np.count_nonzero(self.multipliers))


def infeasibility(equality: np.ndarray, c: Vector) -> float:
    return float(np.linalg.norm(violations(c, equality)))


class LocalModel(ABC):
    """A model of the problem on the rows that are nearly met, or that a step would break."""

    def __init__(self, model: Model, point: Point, multipliers: Vector) -> None:
        self.model, self.point = model, point
        self.gradient = model.gradient(point)
        self.is_size = np.array([variable.is_size for variable in model.variables]) & (point.x > 0)
        self.units = np.where(self.is_size, point.x, np.maximum(np.abs(point.x), 1))
        """What a move limit is a share of."""
        self.rows: Indices = np.empty(0, dtype=np.intp)
        self.jacobian: Matrix = np.empty((0, point.x.size))
        everything = point.c.size * point.x.size <= _FEW_ENTRIES
        near = self._worst(point.c)
        self._take(
            np.union1d(np.flatnonzero(everything | model.equality | (multipliers != 0)), near)
        )

    def solve(self, down: Vector, up: Vector, missed: Vector | None = None) -> Step | None:
        """The best step within move limits, which are shares of `units`.

        `missed` shifts each row by what an earlier step showed the model to lack.
        """
        values = self.point.c + (0 if missed is None else missed)
        low = np.maximum(-down, (self.model.lower - self.point.x) / self.units)
        high = np.minimum(up, (self.model.upper - self.point.x) / self.units)
        for _ in range(_MOST_ROUNDS):
            step = self._solve_rows(values[self.rows], low, high)
            if step is None or self.rows.size == values.size:
                break
            reached = values + self._rise(step.change)
            allowed = np.maximum(values, 0) if step.restoring else 0
            excess = reached - allowed
            excess[self.rows] = -np.inf
            # The model's own error is of second order in the step; no row need be met closer.
            if excess.max() <= 1e-9 + 0.01 * min(np.abs(step.change / self.units).max(), 1) ** 2:
                break
            self._take(self._worst(excess))
        return step

    @abstractmethod
    def _solve_rows(self, values: Vector, low: Vector, high: Vector) -> Step | None: ...

    def _violation_curvature(self, room: Vector) -> Matrix | None:
        """For a step that can only near the limits, in the variables of `_quadratic_step`."""
        return None

    def _rise(self, change: Vector) -> Vector:
        return self.model.slopes(self.point, change)

    def _quadratic_step(
        self,
        objective: tuple[Matrix, Vector],
        jacobian: Matrix,
        values: Vector,
        low: Vector,
        high: Vector,
    ) -> Step | None:
        """One QP over the rows taken, in whatever variables its arguments share."""
        hessian, gradient = objective
        equal = self.model.equality[self.rows]
        limits = jacobian, np.where(equal, -values, -np.inf), -values, low, high
        program = QuadraticProgram(hessian, gradient, *limits)
        multipliers = np.zeros(self.point.c.size)
        if found := solve_nonconvex_qp(program):
            change, multipliers[self.rows] = found.step, found.row_multipliers
        elif (
            nearest := least_violation(program, self._violation_curvature(high - low))
        ) is not None:
            change = nearest
        else:
            return None
        gain = -float(gradient @ change + change @ hessian @ change / 2)
        left = infeasibility(equal, values + jacobian @ change)
        return Step(change, gain, left, multipliers, restoring=not found)

    def _worst(self, values: Vector) -> Indices:
        """The rows that are broken or nearly so, but at most twice what can be active."""
        rows = np.flatnonzero(values > -0.2)
        return rows[np.argsort(-values[rows])[: 2 * self.point.x.size + 20]]

    def _take(self, rows: Indices) -> None:
        self.rows = np.append(self.rows, rows)
        self.jacobian = np.vstack([self.jacobian, self.model.jacobian(self.point, rows)])


def solve_screened(
    model: Model, point: Point, rows: Indices, solve: Callable[[Indices], QpSolution | None]
) -> tuple[QpSolution | None, Indices]:
    """Solve on these rows, and again with any that the step would break, until there is none."""
    while (solution := solve(rows)) and rows.size < point.c.size:
        expected = point.c + model.slopes(point, solution.step)
        worst_kept = expected[rows].max(initial=0)
        expected[rows] = -np.inf
        worst = np.argsort(-expected, kind="stable")[: 20 + point.x.size]
        missed = worst[expected[worst] > worst_kept]
        if not missed.size:
            break
        rows = np.union1d(rows, missed)
    return solution, rows


def nearest_rows(model: Model, point: Point, thickness: float) -> Indices:
    """Equalities, and the rows within this of their limits; only the worst if there are many."""
    order = np.argsort(-point.c, kind="stable")[: 100 + 5 * point.x.size]
    return np.union1d(order[point.c[order] > -thickness], np.flatnonzero(model.equality))


def row_limits(model: Model, rows: Indices, values: Vector) -> tuple[Vector, Vector]:
    """How little and how much each of these rows may change from its value."""
    return np.where(model.equality[rows], -values, -np.inf), -values
