"""The quadratic model of a problem around one design, with only the rows that matter in it."""

from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.methods.nonconvex_qp import solve_nonconvex_qp
from structtui.model.protocol import Model, Point
from structtui.model.subproblems import least_violation

_FEW_ENTRIES = 20_000


@dataclass(frozen=True)
class Step:
    change: Vector
    length: float
    """The least trust radius that allows it."""
    gain: float
    """The fall in f that the model foretells."""
    infeasibility: float
    """What the model foretells to be left."""
    multipliers: Vector
    restoring: bool = False
    """The rows could not all be met within the radius, so the step only nears them."""


def infeasibility(model: Model, c: Vector) -> float:
    return float(np.linalg.norm(np.where(model.equality, c, np.maximum(c, 0))))


class LocalModel:
    """Taylor's series in a box. A subclass may restate the rows, or shape the box, to fit better.

    It starts with the rows that are nearly met, and takes in any other that a step would break.
    """

    def __init__(self, model: Model, point: Point, multipliers: Vector) -> None:
        self.model, self.point = model, point
        self.gradient = model.gradient(point)
        self.hessian = np.zeros((point.x.size, point.x.size))
        self.rows: Indices = np.empty(0, dtype=np.intp)
        self.jacobian: Matrix = np.empty((0, point.x.size))
        everything = point.c.size * point.x.size <= _FEW_ENTRIES
        near = self._worst(np.flatnonzero(point.c > -0.1), point.c)
        wanted = everything | model.equality | (multipliers != 0)
        self._take(np.union1d(np.flatnonzero(wanted), near))

    @property
    def units(self) -> Vector:
        """What a radius of 1 allows each variable."""
        return np.maximum(np.abs(self.point.x), 1.0)

    def box(self, radius: float) -> tuple[Vector, Vector]:
        return -radius * self.units, radius * self.units

    def length(self, change: Vector) -> float:
        return float(np.abs(change / self.units).max())

    def values(self) -> Vector:
        """Every row at a zero step."""
        return self.point.c

    def slopes(self, change: Vector) -> Vector:
        return self.model.slopes(self.point, change)

    def gradients(self, rows: Indices) -> Matrix:
        return self.model.jacobian(self.point, rows)

    def curvature(self, multipliers: Vector) -> Matrix:
        return self.model.hessian(self.point, multipliers)

    def solve(self, radius: float, missed: Vector | None = None) -> Step | None:
        """`missed` shifts each row by what an earlier step showed the model to lack."""
        values = self.values() + (0 if missed is None else missed)
        while True:
            step = self._solve_rows(radius, values[self.rows])
            if step is None or self.rows.size == values.size:
                return step
            reached = values + self.slopes(step.change)
            allowed = np.maximum(values, 0) if step.restoring else 0
            broken = np.setdiff1d(np.flatnonzero(reached > allowed + 1e-9), self.rows)
            if not broken.size:
                return step
            self._take(self._worst(broken, reached))

    def _worst(self, rows: Indices, values: Vector) -> Indices:
        """No more rows than could well be active at once."""
        return rows[np.argsort(-values[rows])[: 2 * self.point.x.size + 20]]

    def _take(self, rows: Indices) -> None:
        self.rows = np.append(self.rows, rows)
        self.jacobian = np.vstack([self.jacobian, self.gradients(rows)])

    def _solve_rows(self, radius: float, values: Vector) -> Step | None:
        model, x, units = self.model, self.point.x, self.units
        low, high = self.box(radius)
        low, high = np.maximum(low, model.lower - x), np.minimum(high, model.upper - x)
        equal = model.equality[self.rows]
        limits = self.jacobian * units, np.where(equal, -values, -np.inf), -values
        hessian = self.hessian * np.outer(units, units)
        multipliers = np.zeros(self.point.c.size)
        found = solve_nonconvex_qp(hessian, self.gradient * units, *limits, low / units, high / units)
        if found:
            change, multipliers[self.rows] = found.step * units, found.row_multipliers
        elif (nearest := least_violation(*limits, low / units, high / units)) is not None:
            change = nearest * units
        else:
            return None
        reached = np.zeros(self.point.c.size)
        reached[self.rows] = values + self.jacobian @ change
        gain = -float(self.gradient @ change + change @ self.hessian @ change / 2)
        left = infeasibility(model, reached)
        return Step(change, self.length(change), gain, left, multipliers, restoring=not found)
