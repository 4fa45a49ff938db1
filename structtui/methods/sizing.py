"""SQP on a model of how a structure answers to its sizes; the default for structures.

Stresses and displacements vary roughly as 1/size, so their tangents hold only for small steps.
Member forces vary far less, and not at all in a determinate structure. So each strength limit is
restated as force <= capacity before it is linearised (Vanderplaats and Salajegheh), and every
other limit is shifted so that its tangent is right for a change of all sizes in proportion. The
restated limits have the same zeros, so the optimum is unchanged, and with the exact Hessian the
last steps are Newton's. Each design is recorded scaled to its limits where that costs no analysis.
"""

import os
from dataclasses import replace

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Matrix, Vector
from structtui.methods.local_model import LocalModel
from structtui.methods.method import Iterate, Method, Search, continuous_only
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.sqp import TrustRegion
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

E = lambda k, d: float(os.environ.get(k, d))


class SizingModel(LocalModel):
    def __init__(self, model: Model, point: Point, multipliers: Vector) -> None:
        self.is_size = np.array([v.is_size for v in model.variables]) & (point.x > 0)
        self.sizes = np.where(self.is_size, point.x, 0)
        relief = model.relief(point) @ sparse.diags_array(self.is_size.astype(float))
        power = relief @ self.sizes
        self.is_strength = power > 0.1
        shares = np.where(self.is_strength, _capacity_share(point.c, power) / power, 0)
        self.capacity = (sparse.diags_array(shares) @ relief).tocsr()
        """The gradient of each row's capacity, relative to that capacity."""
        self.shifted = point.c.copy()
        super().__init__(model, point, multipliers)

    @property
    def units(self) -> Vector:
        return np.where(self.is_size, self.sizes, super().units)

    def box(self, radius: float) -> tuple[Vector, Vector]:
        low, high = super().box(radius / E("SH", 10))
        shrunk = self.sizes / (1 + radius) ** E("DN", 1) - self.sizes
        return np.where(self.is_size, shrunk, low), np.where(self.is_size, radius * self.sizes, high)

    def length(self, change: Vector) -> float:
        relative = change / self.units
        resize = np.maximum(relative, np.maximum(1 + relative, 1e-12) ** (-1 / E("DN", 1)) - 1)
        return float(np.where(self.is_size, resize, E("SH", 10) * np.abs(relative)).max())

    def values(self) -> Vector:
        return self.shifted

    def slopes(self, change: Vector) -> Vector:
        return super().slopes(change) + self.point.c * (self.capacity @ change)

    def gradients(self, rows: Indices) -> Matrix:
        jacobian, c = super().gradients(rows), self.point.c[rows]
        eased = np.maximum(-jacobian, 0) @ self.sizes
        reciprocal = ~self.is_strength[rows] & ~self.model.equality[rows] & (eased > 1.1 * c) & (c > 0)
        self.shifted[rows] = np.where(reciprocal, c * eased / (eased - c), c)
        return jacobian + c[:, None] * self.capacity[rows].toarray()

    def curvature(self, multipliers: Vector) -> Matrix:
        rows = np.flatnonzero(multipliers * self.is_strength)
        cross = self.capacity[rows].T @ (self.model.jacobian(self.point, rows) * multipliers[rows, None])
        hessian = super().curvature(multipliers) + cross + cross.T
        if E("RK", 0):
            rows = np.flatnonzero(multipliers * ~self.is_strength)
            jacobian = self.model.jacobian(self.point, rows)
            eased = np.maximum(-jacobian, 0) @ self.sizes
            hessian -= 2 * (jacobian.T * np.where(eased > 0.01, multipliers[rows] / eased, 0)) @ jacobian
        return hessian


def _capacity_share(c: Vector, power: Vector) -> Vector:
    """k such that the tangent of c * size^k is zero at the size where c is, if c + 1 ~ size^-power."""
    use = np.maximum(c + 1, 0)
    share = power * use / c - 1 / (use ** (1 / np.maximum(power, 0.1)) - 1)
    return np.where(np.abs(c) > 1e-4, share, (power + 1) / 2)


def search(model: Model, start: Point, settings: Settings) -> Search:
    steps = TrustRegion(model, start, settings, SizingModel).search()
    while True:
        try:
            iterate = next(steps)
        except StopIteration as end:
            return end.value
        yield _scaled(model, iterate)


def _scaled(model: Model, iterate: Iterate) -> Iterate:
    point = iterate.point
    scaled = model.scaled_to_limits(point)
    if not scaled or not scaled.feasible or (point.feasible and scaled.f > point.f * (1 - 1e-6)):
        return iterate
    factor = scaled.x[0] / point.x[0]
    return replace(iterate, point=scaled, note=f"{iterate.note}, scaled by {factor:.4g}")


def _objection(problem: Problem) -> str | None:
    if not any(variable.is_size and not variable.fixed for variable in problem.variables):
        return "it is for structures whose sizes vary"
    return continuous_only(problem)


METHOD = Method(
    "sizing",
    "Fewest analyses on trusses, frames and plates, shape and frequency included",
    search,
    (
        *budgets(300),
        tolerance(),
        Setting("move_limit", 1.0, "First trust radius: a size may grow by this share", 1e-6, 100),
        GRADIENTS,
    ),
    _objection,
)
