"""The limits that a design touches, and how hard each pushes back: the Lagrange multipliers."""

from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.model.protocol import Model, Point
from structtui.model.subproblems.qp import QuadraticProgram, solve_qp

TOUCHING = 1e-3
"""A limit nearer than this, in relative change of the design, may carry a multiplier."""
MOST_DENSE = 1200
"""The most variables for which dense matrices of the touching limits are formed."""


def local_units(model: Model, point: Point) -> Vector:
    """What a change of 100% is for each variable, here."""
    one_signed = (model.lower > 0) | (model.upper < 0)
    return np.where(one_signed, np.abs(point.x), np.maximum(np.abs(point.x), 0.1))


@dataclass(frozen=True)
class ActiveSet:
    """The touching rows, then the touching bounds, as outward unit normals in local units."""

    units: Vector
    rows: Indices
    lengths: Vector
    """Of the rows' gradients, before they were normalised."""
    columns: Indices
    """The variable of each bound."""
    normals: Matrix
    gaps: Vector
    """The distance to each limit; negative beyond it."""
    equal: Mask

    @classmethod
    def at(cls, model: Model, point: Point, among: Mask | None = None) -> "ActiveSet":
        units = local_units(model, point)
        near = model.equality | (point.c > -10 * TOUCHING)
        rows = np.flatnonzero(near if among is None else near & among)
        jacobian = model.jacobian(point, rows) * units
        lengths = np.linalg.norm(jacobian, axis=1)
        kept = (lengths > 0) & (model.equality[rows] | (-point.c[rows] <= TOUCHING * lengths))
        rows, lengths = rows[kept], lengths[kept]
        room = np.concatenate([point.x - model.lower, model.upper - point.x]) / np.tile(units, 2)
        bounds = np.flatnonzero(room <= TOUCHING)
        columns = bounds % units.size
        walls = np.zeros((bounds.size, units.size))
        walls[np.arange(bounds.size), columns] = np.where(bounds < units.size, -1, 1)
        return cls(
            units,
            rows,
            lengths,
            columns,
            np.vstack([jacobian[kept] / lengths[:, None], walls]),
            np.concatenate([-point.c[rows] / lengths, room[bounds]]),
            np.concatenate([model.equality[rows], np.zeros(bounds.size, dtype=bool)]),
        )

    def slide(self, direction: Vector, held: Mask, room: Vector) -> tuple[Vector, Vector] | None:
        """The nearest direction that stays on the held limits and within the room of the rest,
        and how hard each limit pushed."""
        far = np.full(direction.size, np.inf)
        limits = self.normals, np.where(held, 0, -np.inf), np.where(held, 0, room), -far, far
        found = solve_qp(QuadraticProgram(np.eye(direction.size), -direction, *limits))
        return (found.step, found.row_multipliers) if found else None

    def pushes(self, gradient: Vector) -> Vector:
        """The forces along the normals that best balance a gradient given in local units."""
        size = np.linalg.norm(gradient)
        pushes = np.zeros(self.gaps.size)
        room = np.maximum(self.gaps, 0)
        if not (size and pushes.size and (slid := self.slide(-gradient / size, self.equal, room))):
            return pushes
        pressed = slid[1] != 0
        pushes[pressed] = np.linalg.lstsq(self.normals[pressed].T, -gradient)[0]
        return np.where(self.equal, pushes, np.maximum(pushes, 0))

    def multipliers(self, pushes: Vector, row_count: int) -> Vector:
        """Rows that say the same thing, as in a symmetric structure, share their push evenly."""
        normals, gaps, pushes = (
            part[: self.rows.size] for part in (self.normals, self.gaps, pushes)
        )
        pressed = np.flatnonzero(pushes > 0)
        twins = normals[pressed] @ normals.T > 1 - 1e-12
        twins &= np.abs(gaps[pressed, None] - gaps) < 1e-9
        shares = pushes[pressed] / twins.sum(axis=1) @ twins + np.minimum(pushes, 0)
        multipliers = np.zeros(row_count)
        multipliers[self.rows] = shares / self.lengths
        return multipliers


def estimate_multipliers(model: Model, point: Point) -> Vector:
    """Least-squares multipliers for every row; zero where there are too many variables."""
    if not 0 < point.x.size <= MOST_DENSE:
        return np.zeros(point.c.size)
    active = ActiveSet.at(model, point)
    return active.multipliers(active.pushes(model.gradient(point) * active.units), point.c.size)
