"""The way into the feasible region, for a method that starts or ends outside it.

Each step is the shortest that meets the linearised limits, within a trust region: Newton's
method on the violations.
"""

from collections.abc import Callable, Generator

import numpy as np

from structtui.arrays import Indices, Mask, Matrix
from structtui.methods.method import Ending, Iterate, Search
from structtui.methods.shared.local_model import nearest_rows, row_limits
from structtui.model.protocol import Model, Point, violations
from structtui.model.scaling import variable_sizes
from structtui.model.subproblems.qp import QuadraticProgram, elastic_qp, solve_qp

Normals = Callable[[Point, Indices], Matrix]
"""The gradients of some rows of c."""

Phase = Generator[Iterate, None, Point]

NOT_RESTORED = Ending("infeasible", "no step reduces the violation")
_MOST_STEPS, _MOST_FULL_STEPS = 200, 20
FAR_OUTSIDE = 0.01
"""A search that ends with this violation has broken down, and is no nearer to an optimum."""


def by_differences(model: Model) -> Normals:
    return lambda point, rows: model.differenced(point)[1][rows]


def reach_feasible(model: Model, point: Point, normals: Normals | None = None) -> Phase:
    """Ends on a feasible design, or on the least infeasible that it finds."""
    every = np.ones(point.c.size, dtype=bool)
    restoration = _Restoration(model, normals or model.jacobian, every, 0.0)
    return (yield from restoration.run(point, lambda reached: reached.feasible))


def reach_interior(model: Model, point: Point, normals: Normals | None = None) -> Phase:
    """Ends strictly inside every inequality if it can, whatever becomes of the equalities."""
    rows = ~model.equality
    for margin in (1e-1, 1e-3, 1e-6):
        restoration = _Restoration(model, normals or model.jacobian, rows, margin)
        point = yield from restoration.run(point, restoration.is_inside)
        if (point.c[rows] < 0).all():
            break
    return point


def finish(model: Model, point: Point, normals: Normals | None = None) -> Search:
    """The end of a method that converges from outside: remove what violation is left."""
    point = yield from reach_feasible(model, point, normals)
    return Ending("converged") if point.feasible else NOT_RESTORED


def by_full_steps(model: Model, point: Point) -> Point | None:
    """A feasible design by undamped Newton steps, if a few lead to one.

    On a system of equations they often arrive where short steps crawl along a valley, although
    the violation rises on the way.
    """
    for _ in range(_MOST_FULL_STEPS):
        rows, sizes = nearest_rows(model, point, 1.0), variable_sizes(model, point)
        limits = model.jacobian(point, rows), *row_limits(model, rows, point.c[rows])
        bounds = model.lower - point.x, model.upper - point.x
        found = solve_qp(QuadraticProgram(np.diag(sizes**-2.0), 0 * sizes, *limits, *bounds))
        reached = model.evaluate(point.x + found.step) if found else None
        if reached is None or reached.feasible:
            return reached
        point = reached
    return None


class _Restoration:
    """Brings the wanted rows to a margin inside their limits."""

    def __init__(self, model: Model, normals: Normals, wanted: Mask, margin: float) -> None:
        self.model, self.normals, self.wanted, self.margin = model, normals, wanted, margin
        self.radius = 1.0

    def is_inside(self, point: Point) -> bool:
        return bool((point.c[self.wanted] < -self.margin / 10).all())

    def run(self, point: Point, arrived: Callable[[Point], bool]) -> Phase:
        for _ in range(_MOST_STEPS):
            if arrived(point):
                break
            reached = self._step(point) or self._probe(point)
            if reached is None:
                break
            point = reached
            yield Iterate(point, "seeking a feasible design")
        return point

    def _shortfall(self, point: Point | None) -> float:
        if point is None:
            return np.inf
        excess = violations(point.c + self.margin * ~self.model.equality, self.model.equality)
        return float(np.linalg.norm(excess[self.wanted]))

    def _step(self, point: Point) -> Point | None:
        model = self.model
        rows = nearest_rows(model, point, 1.0)
        rows = rows[self.wanted[rows]]
        normals, sizes = self.normals(point, rows), variable_sizes(model, point)
        limits = normals, *row_limits(model, rows, point.c[rows] + self.margin)
        metric = np.diag(1 / sizes)
        for _ in range(15):
            lower = np.maximum(model.lower - point.x, -self.radius * sizes)
            upper = np.minimum(model.upper - point.x, self.radius * sizes)
            found = elastic_qp(QuadraticProgram(metric, 0 * sizes, *limits, lower, upper))
            if found is None or not found.step.any():
                return None
            length = float(np.abs(found.step / sizes).max())
            trial = model.evaluate(point.x + found.step)
            if self._is_nearer(trial, point):
                self.radius = max(self.radius, 2 * length)
                return trial
            self.radius = length / 4
        return None

    def _probe(self, point: Point) -> Point | None:
        """A look around, since the violation has no slope on a crest either."""
        self.radius = 1.0
        spread = np.random.default_rng(0).uniform(-0.3, 0.3, (4, point.x.size))
        for move in np.vstack([spread, -spread]) * variable_sizes(self.model, point):
            trial = self.model.evaluate(point.x + move)
            if self._is_nearer(trial, point):
                return trial
        return None

    def _is_nearer(self, trial: Point | None, point: Point) -> bool:
        return self._shortfall(trial) < (1 - 1e-5) * self._shortfall(point)
