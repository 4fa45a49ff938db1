"""Minimisation within bounds by a matrix of curvatures: Newton's method and its approximations.

The sources keep the inverse of the matrix. Keeping the matrix itself gives the same directions,
and lets each step stop at the bounds as a small quadratic program.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from structtui.arrays import Matrix, Vector
from structtui.methods.shared.line_search import Line, LineSearch, merit_at
from structtui.model.protocol import Model, Point
from structtui.model.scaling import objective_size, variable_sizes
from structtui.model.subproblems.qp import QuadraticProgram, solve_qp

FIRST_MOVE = 0.1
"""With no curvature known, the first trial changes no variable by more than this share."""


class MeritFunction:
    """What a line search minimises: here the objective itself, and in `sumt` a penalty."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def merits(self, f: Vector, c: Matrix) -> Vector:
        return f

    def merit(self, point: Point | None) -> float:
        return merit_at(self.merits, point)

    def gradient(self, point: Point) -> Vector:
        return self.model.gradient(point)


@dataclass(frozen=True)
class Move:
    point: Point
    distance: float
    """The largest change of any scaled variable."""
    restarted: bool = False


def bfgs(matrix: Matrix, step: Vector, change: Vector) -> Matrix:
    product = matrix @ step
    return (
        matrix
        - np.outer(product, product / (step @ product))
        + np.outer(change, change / (step @ change))
    )


def damped_bfgs(hessian: Matrix, step: Vector, change: Vector) -> Matrix:
    """The BFGS update with Powell's damping, which keeps the matrix positive definite."""
    product = hessian @ step
    expected, found = step @ product, step @ change
    if not expected > 0:
        return hessian
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change = share * change + (1 - share) * product
    return (
        hessian - np.outer(product, product) / expected + np.outer(change, change) / (step @ change)
    )


def dfp(matrix: Matrix, step: Vector, change: Vector) -> Matrix:
    share = change / (step @ change)
    product = matrix @ step
    gain = (step @ change + step @ product) * share
    return matrix - np.outer(product, share) - np.outer(share, product) + np.outer(gain, share)


class VariableMetric:
    """A quasi-Newton search, which learns the curvatures from the changes of gradient."""

    def __init__(self, update: Callable[[Matrix, Vector, Vector], Matrix], search: LineSearch):
        self.update, self.search = update, search
        self.matrix: Matrix | None = None

    def minimise(
        self, function: MeritFunction, point: Point, negligible: Callable[[Point], float]
    ) -> Iterator[Move]:
        """Steps downhill until the gains and the gradient are negligible, or no step gains."""
        gradient = self.gradient(function, point)
        idle, restarted = 0, False
        # A matrix that is far too stiff also gives small gains, for as long as it takes to mend.
        while idle < point.x.size + 5:
            reached = self._step(function, point, gradient)
            if reached is point:
                if self.matrix is None or _is_level(function, point, gradient, negligible(point)):
                    return
                self.matrix, restarted = None, True
                continue
            step = reached.x - point.x
            yield Move(reached, float(np.abs(step).max()), restarted)
            gain = function.merit(point) - function.merit(reached)
            idle = idle + 1 if gain <= negligible(reached) else 0
            point, before, restarted = reached, gradient, False
            gradient = self.gradient(function, point)
            self.learn(function, point, step, gradient - before)
            if idle and _is_level(function, point, gradient, negligible(point)):
                return

    def gradient(self, function: MeritFunction, point: Point) -> Vector:
        return function.gradient(point)

    def learn(self, function: MeritFunction, point: Point, step: Vector, change: Vector) -> None:
        curvature = step @ change
        # Either update keeps the matrix positive definite only where the function curves upwards.
        if curvature > 1e-12 * np.linalg.norm(step) * np.linalg.norm(change):
            if self.matrix is None:
                self.matrix = np.eye(step.size) * curvature / (step @ step)
            # Oren and Luenberger's sizing: the updates alone are slow to soften a stiff matrix.
            softened = self.matrix * min(1.0, float(curvature / (step @ self.matrix @ step)))
            self.matrix = self.update(softened, step, change)

    def _step(self, function: MeritFunction, point: Point, gradient: Vector) -> Point:
        model = function.model
        lower, upper = model.lower - point.x, model.upper - point.x
        if self.matrix is None:
            blocked = np.where(gradient > 0, lower, upper) == 0
            downhill = np.where(blocked, 0, -gradient)
            steepness = (np.abs(downhill) / np.maximum(np.abs(point.x), 1)).max(initial=0)
            direction = np.clip(downhill * FIRST_MOVE / (steepness or 1), lower, upper)
        else:
            direction = _newton_step(self.matrix, gradient, lower, upper)
        slope = float(gradient @ direction)
        if not slope < 0:
            return point
        # A nearly singular matrix asks for a step that leaves all sense behind.
        first = min(1.0, 3 / (np.abs(direction) / np.maximum(np.abs(point.x), 1)).max())
        return self.search(Line(model, point, direction), function.merits, first, slope)[1]


def _is_level(function: MeritFunction, point: Point, gradient: Vector, negligible: float) -> bool:
    """Whether the slope is one from which a function of ordinary curvature falls negligibly."""
    model = function.model
    room = np.where(gradient > 0, point.x - model.lower, model.upper - point.x)
    fall = np.abs(gradient) @ np.minimum(room, variable_sizes(model, point))
    return bool(fall**2 <= 10 * negligible * objective_size(point))


def _newton_step(matrix: Matrix, gradient: Vector, lower: Vector, upper: Vector) -> Vector:
    """The minimum of the quadratic within the bounds, or zero if it has none."""
    if not np.isfinite(matrix).all():
        return np.zeros_like(gradient)
    free = np.where(gradient > 0, lower, upper) != 0
    step = np.zeros_like(gradient)
    try:
        step[free] = -cho_solve(cho_factor(matrix[np.ix_(free, free)]), gradient[free])
    except LinAlgError:
        return step
    if ((lower <= step) & (step <= upper)).all():
        return step
    no_rows = np.empty((0, step.size)), np.empty(0), np.empty(0)
    solution = solve_qp(QuadraticProgram(matrix, gradient, *no_rows, lower, upper))
    if solution is None:
        return np.clip(step, lower, upper)
    held = solution.bound_multipliers
    return np.where(held > 0, upper, np.where(held < 0, lower, solution.step))
