"""Directions that lower the objective and lead away from the limits nearby."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.model.protocol import Model, Point
from structtui.model.scaling import stretches
from structtui.model.subproblems.lp import solve_lp
from structtui.model.subproblems.qp import QuadraticProgram, solve_qp

_URGENCY = 1e3
"""How much leaving a violated limit outweighs the objective."""


@dataclass(frozen=True)
class Direction:
    step: Vector
    worth: float
    """From 1 for unhindered descent to 0 where the optimality conditions hold."""


@dataclass(frozen=True)
class Neighbourhood:
    """What is known about a design's neighbourhood, in stretched variables."""

    stretch: Vector
    gradient: Vector
    normals: Matrix
    level: Matrix
    """Rows that a direction must be perpendicular to."""
    lower: Vector
    upper: Vector
    """The bounds on a direction that may be followed for a whole stride."""


def neighbourhood(
    model: Model,
    point: Point,
    gradient: Vector,
    normals: Matrix,
    stride: float,
    level: Sequence[Vector] = (),
) -> Neighbourhood:
    stretch = stretches(model, point)
    return Neighbourhood(
        stretch,
        gradient * stretch,
        normals * stretch,
        np.reshape(level, (-1, stretch.size)) * stretch,
        np.maximum((model.lower - point.x) / (stride * stretch), -1),
        np.minimum((model.upper - point.x) / (stride * stretch), 1),
    )


def linear_direction(around: Neighbourhood, push_off: Vector) -> Direction:
    """Zoutendijk's: the greatest y with ∇f·d + y <= 0 and ∇c·d + push_off y <= 0, for |d| <= 1.

    Each gradient is divided by its taxicab length, the most that it could change in that box.
    """
    rows, lower_rows = _cone(around, push_off, norm=1, with_objective=True)
    cost = np.append(0 * around.gradient, -1.0)
    found = solve_lp(cost, rows, lower_rows, np.zeros(lower_rows.size), *_box(around, 1.0))
    return _direction(around, found.step if found else 0 * cost)


def spherical_direction(around: Neighbourhood, push_off: Vector, violated: bool) -> Direction:
    """Vanderplaats's: the same within a sphere, which makes it the projection on to a cone.

    From an infeasible design the objective may rise, so it moves from the rows to the goal.
    """
    rows, lower_rows = _cone(around, push_off, norm=2, with_objective=not violated)
    downhill = -_normalised(around.gradient[None], 2)[0] / _URGENCY
    goal = np.append(downhill * violated, 1.0)
    length = 1.0
    # The bounds apply to the unit direction, so they are scaled by the length last found.
    for _ in range(6):
        limits = rows, lower_rows, np.zeros(lower_rows.size), *_box(around, length)
        found = solve_qp(QuadraticProgram(np.eye(goal.size), -goal, *limits))
        if found is None or np.linalg.norm(found.step) < 1e-10:
            return _direction(around, 0 * goal)
        unit, length = found.step / length, float(np.linalg.norm(found.step))
        if np.linalg.norm(unit) > 0.8:
            break
    return _direction(around, unit)


def _cone(
    around: Neighbourhood, push_off: Vector, norm: int, with_objective: bool
) -> tuple[Matrix, Vector]:
    """Rows over the direction and its worth, each at most zero, and their lower limits."""
    # A row with no slope cannot be left, and must not be allowed to veto every direction.
    normals, push_off = around.normals, push_off * around.normals.any(axis=1)
    if with_objective:
        room = np.where(around.gradient > 0, around.lower, around.upper)
        free_length = np.linalg.norm(around.gradient[room != 0], norm) or 1.0
        normals = np.vstack([_normalised(normals, norm), around.gradient / free_length])
        push_off = np.append(push_off, 1.0)
    else:
        normals = _normalised(normals, norm)
    level = np.column_stack([_normalised(around.level, norm), np.zeros(len(around.level))])
    lower_rows = np.append(np.full(push_off.size, -np.inf), np.zeros(len(level)))
    return np.vstack([np.column_stack([normals, push_off]), level]), lower_rows


def _normalised(rows: Matrix, norm: int) -> Matrix:
    return rows / np.maximum(np.linalg.norm(rows, norm, axis=1, keepdims=True), 1e-300)


def _box(around: Neighbourhood, size: float) -> tuple[Vector, Vector]:
    return size * np.append(around.lower, 0), size * np.append(around.upper, 1)


def _direction(around: Neighbourhood, solution: Vector) -> Direction:
    return Direction(solution[:-1] * around.stretch, float(solution[-1]))
