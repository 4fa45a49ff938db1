"""Inner methods that use second derivatives."""

from collections.abc import Callable, Iterator

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.shared.line_search import LineSearch
from structtui.methods.shared.quasi_newton import MeritFunction, Move, VariableMetric, dfp
from structtui.methods.sumt.penalty import Penalty
from structtui.model.protocol import Model, Point
from structtui.model.scaling import variable_sizes
from structtui.model.subproblems.qp import convexified

_ROWS_AT_ONCE = 2000


class NewtonDfp(VariableMetric):
    """Smith's hybrid: the true curvatures at the start of each minimisation, then DFP updates."""

    def __init__(self, search: LineSearch) -> None:
        super().__init__(dfp, search)

    def minimise(
        self, function: MeritFunction, point: Point, negligible: Callable[[Point], float]
    ) -> Iterator[Move]:
        self.measure(function, point)
        return super().minimise(function, point, negligible)

    def measure(self, function: MeritFunction, point: Point) -> None:
        assert isinstance(function, Penalty)
        self.matrix = _curvatures(function, point)


class Newton(NewtonDfp):
    """Smith's Newton 1: the true curvatures at every step."""

    def learn(self, function: MeritFunction, point: Point, step: Vector, change: Vector) -> None:
        self.measure(function, point)


class FrozenNewton(NewtonDfp):
    """Smith's Newton 2: the curvatures at the start serve the steps after it.

    They are measured again after as many steps as there are variables; kept for a whole
    minimisation, they can slow it without end.
    """

    _age = 0

    def measure(self, function: MeritFunction, point: Point) -> None:
        super().measure(function, point)
        self._age = 0

    def learn(self, function: MeritFunction, point: Point, step: Vector, change: Vector) -> None:
        self._age += 1
        if self.matrix is None or self._age >= min(max(step.size, 2), 10):
            self.measure(function, point)


def _curvatures(penalty: Penalty, point: Point) -> Matrix:
    model = penalty.model
    multipliers, stiffnesses = penalty.multipliers(point), penalty.rates(point)[1]
    if model.has_hessian:
        hessian = model.hessian(point, multipliers)
    else:
        hessian = _differenced_hessian(model, point, multipliers)
    weight, bending = penalty.objective_rates(point)
    if bending:
        slopes = model.gradient(point)
        hessian = weight * hessian + bending * np.outer(slopes, slopes)
    rows = np.flatnonzero(stiffnesses > 1e-12 * stiffnesses.max(initial=0))
    for some in np.array_split(rows, 1 + rows.size // _ROWS_AT_ONCE):
        normals = model.jacobian(point, some)
        hessian = hessian + normals.T @ (stiffnesses[some, None] * normals)
    # A variable held by its bound often curves downwards, and must not distort the others.
    gradient = penalty.gradient(point)
    held = point.x == np.where(gradient > 0, model.lower, model.upper)
    hessian = np.where(held | held[:, None], np.diag(np.diag(hessian)), hessian)
    least = 1e-6 * float(np.abs(gradient[~held]).max(initial=0))
    return convexified(hessian, lambda largest: max(least, 1e-14 * largest, 1e-100))


def _differenced_hessian(model: Model, point: Point, multipliers: Vector) -> Matrix:
    gradient = model.weighted_gradient(point, multipliers)
    hessian = np.zeros((point.x.size, point.x.size))
    steps = 1e-3 * variable_sizes(model, point)
    steps[model.upper - point.x < point.x - model.lower] *= -1
    for place, step in enumerate(np.diag(steps)):
        if near := model.evaluate(point.x + step):
            change = model.weighted_gradient(near, multipliers) - gradient
            hessian[place] = change / (near.x - point.x)[place]
    return (hessian + hessian.T) / 2
