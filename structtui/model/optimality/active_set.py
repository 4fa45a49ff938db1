"""The limits that are active at a design, and their Lagrange multipliers."""

from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.model.optimality import tolerances as tol
from structtui.model.protocol import Model, Point
from structtui.model.subproblems.qp import QuadraticProgram, solve_qp


def local_units(model: Model, point: Point) -> Vector:
    """What a change of 100% is for each variable, here."""
    one_signed = (model.lower > 0) | (model.upper < 0)
    return np.where(one_signed, np.abs(point.x), np.maximum(np.abs(point.x), tol.LEAST_UNIT))


@dataclass(frozen=True)
class ActiveSet:
    """The active rows, then the active bounds, as outward unit normals in local units."""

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
        near = model.equality | (point.c > -tol.NEAR_ROW)
        rows = np.flatnonzero(near if among is None else near & among)
        jacobian = model.jacobian(point, rows) * units
        lengths = np.linalg.norm(jacobian, axis=1)
        kept = (lengths > 0) & (model.equality[rows] | (-point.c[rows] <= tol.ACTIVE * lengths))
        rows, lengths = rows[kept], lengths[kept]
        room = np.concatenate([point.x - model.lower, model.upper - point.x]) / np.tile(units, 2)
        bounds = np.flatnonzero(room <= tol.ACTIVE)
        columns = bounds % units.size
        on_bounds = np.zeros((bounds.size, units.size))
        on_bounds[np.arange(bounds.size), columns] = np.where(bounds < units.size, -1, 1)
        return cls(
            units,
            rows,
            lengths,
            columns,
            np.vstack([jacobian[kept] / lengths[:, None], on_bounds]),
            np.concatenate([-point.c[rows] / lengths, room[bounds]]),
            np.concatenate([model.equality[rows], np.zeros(bounds.size, dtype=bool)]),
        )

    def project(self, direction: Vector, held: Mask, room: Vector) -> tuple[Vector, Vector] | None:
        """The nearest direction that stays on the held limits and within the room of the rest,
        and the multipliers of that projection."""
        far = np.full(direction.size, np.inf)
        limits = self.normals, np.where(held, 0, -np.inf), np.where(held, 0, room), -far, far
        found = solve_qp(QuadraticProgram(np.eye(direction.size), -direction, *limits))
        return (found.step, found.row_multipliers) if found else None

    def reactions(self, gradient: Vector) -> Vector:
        """The multipliers of the unit normals that best balance a gradient given in local units."""
        size = np.linalg.norm(gradient)
        reactions = np.zeros(self.gaps.size)
        room = np.maximum(self.gaps, 0)
        if not (
            size and reactions.size and (found := self.project(-gradient / size, self.equal, room))
        ):
            return reactions
        binding = found[1] != 0
        reactions[binding] = np.linalg.lstsq(self.normals[binding].T, -gradient)[0]
        return np.where(self.equal, reactions, np.maximum(reactions, 0))

    def has_tangents(self, reactions: Vector) -> bool:
        """Whether limits nearly oppose one another, given the reactions to a slope of 1."""
        if np.abs(reactions).max(initial=0) > tol.DEPENDENT:
            return True
        # A row that runs along bounds has hardly any slope by the variables that are off them.
        off_bounds = np.delete(self.normals[: self.rows.size], self.columns, axis=1)
        lengths = np.linalg.norm(off_bounds, axis=1)
        return bool(((lengths > 0) & (lengths < 1 / tol.DEPENDENT)).any())

    def multipliers(self, reactions: Vector, row_count: int) -> Vector:
        """Those of the rows of c. Identical rows, as in a symmetric structure, share evenly."""
        normals, gaps, reactions = (
            part[: self.rows.size] for part in (self.normals, self.gaps, reactions)
        )
        binding = np.flatnonzero(reactions > 0)
        twins = normals[binding] @ normals.T > tol.PARALLEL
        twins &= np.abs(gaps[binding, None] - gaps) < tol.SAME_GAP
        shares = reactions[binding] / twins.sum(axis=1) @ twins + np.minimum(reactions, 0)
        multipliers = np.zeros(row_count)
        multipliers[self.rows] = shares / self.lengths
        return multipliers


def estimate_multipliers(model: Model, point: Point) -> Vector:
    """Least-squares multipliers for every row; zero where there are too many variables."""
    if not 0 < point.x.size <= tol.MOST_DENSE:
        return np.zeros(point.c.size)
    active = ActiveSet.at(model, point)
    return active.multipliers(active.reactions(model.gradient(point) * active.units), point.c.size)
