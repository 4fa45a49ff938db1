"""The problem with its displacements as unknowns, scaled for a barrier.

The unknowns z are the variables, the displacements, and one excess t by which every limit may be
overstepped, at a price:

    minimise f(z) + price * t   subject to   equalities(z) = 0   and   limits(z) <= 0.

The equalities are equilibrium and then the problem's own. The limits are its other rows less t,
the bounds, and t >= 0. Variables are measured against one reference design, and the rest is scaled
so that the stiffness there has a unit diagonal, and an average variable has unit cost.
"""

from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Sparse, Vector
from structtui.model.protocol import Curvature, Expansion, Model, Point
from structtui.model.sparse.products import scaled_columns, scaled_rows
from structtui.model.sparse.saddle import state_scales

_LEAST_COST = 1e-8
"""The barrier would let a weightless member grow for ever."""


class Program:
    def __init__(self, model: Model, reference: Point, excess_price: float) -> None:
        """`excess_price` is that of a unit of t, in multiples of the objective's variation."""
        self.model, self.reference = model, reference
        self.count = count = reference.x.size
        self.is_size = np.array([variable.is_size for variable in model.variables])
        self.lower = np.where(self.is_size, np.maximum(model.lower, 0), model.lower)
        self.positive = self.is_size | (model.lower > 0)
        first = model.expansion(reference)
        assert first
        state_units, self.residual_scale = state_scales(first)
        self.state_size = state_units.size
        own_units = np.where(self.positive, reference.x, np.maximum(np.abs(reference.x), 1))
        self.units = np.concatenate([own_units, state_units])
        self._first = first

        slopes = np.abs(model.gradient(reference)) * own_units
        self.objective_unit = max(slopes.mean(), 1e-3 * abs(reference.f) / count) or 1.0
        self.floored = np.flatnonzero(self.lower > -np.inf)
        self.capped = np.flatnonzero(model.upper < np.inf)
        self._seams = (model.seams / own_units)[self.capped]
        self.cost = np.zeros(self.units.size + 1)
        self.cost[:count] = _LEAST_COST * self.is_size
        self.cost[-1] = excess_price * count
        self.equal, self.unequal = (1 + np.flatnonzero(model.equality == e) for e in (True, False))
        bounded = np.concatenate([self.floored, self.capped, [self.units.size]])
        signs = np.repeat([-1.0, 1.0, -1.0], [self.floored.size, self.capped.size, 1])
        places = np.arange(bounded.size), bounded
        self.bounds = sparse.csr_array((signs, places), (bounded.size, self.cost.size))
        caps = (model.upper / own_units)[self.capped]
        self.bound_sides = np.concatenate([-(self.lower / own_units)[self.floored], caps, [0.0]])

    def confine(self, z: Vector) -> Indices:
        """Make a bound of each seam that lies above its variable. It returns the limits changed."""
        caps = self.bound_sides[self.floored.size : -1]
        new = np.flatnonzero((z[self.capped] < self._seams) & (self._seams < caps))
        caps[new] = self._seams[new]
        return self.unequal.size + self.floored.size + new

    def start(self, excess: float) -> "Local":
        return Local(self, np.append(self._first.z / self.units, excess), self._first)

    def at(self, near: Point, z: Vector, order: Literal[0, 1, 2]) -> "Local | None":
        expansion = self.model.expansion(near, z[:-1] * self.units, order)
        return Local(self, z, expansion) if expansion else None

    def x(self, z: Vector) -> Vector:
        x = z[: self.count] * self.units[: self.count]
        return np.clip(x, self.model.lower, self.model.upper)

    def sizes(self, z: Vector) -> Vector:
        """What a change of each variable is relative to."""
        own = np.abs(z[: self.count])
        return np.where(self.positive, own, np.maximum(own, 1))

    def weights(self, adjoint: Vector, duals: Vector) -> tuple[Vector, Vector]:
        """The same multipliers, for the values and the residual of the model."""
        weights = np.empty(self.reference.c.size + 1)
        weights[0], weights[self.equal] = 1 / self.objective_unit, adjoint[self.state_size :]
        weights[self.unequal] = duals[: self.unequal.size]
        return weights, adjoint[: self.state_size] * self.residual_scale

    def multipliers(self, adjoint: Vector, duals: Vector) -> Vector:
        return self.weights(adjoint, duals)[0][1:] * self.objective_unit

    def adjoint(self, duals: Vector) -> Vector:
        """The multipliers of the equalities that go with these duals, at the reference design."""
        adjoint = np.zeros(self.state_size + self.equal.size)
        found = self._first.adjoint(self.weights(adjoint, duals)[0])
        adjoint[: self.state_size] = found / self.residual_scale
        return adjoint

    def by_z(self, rows: Sparse) -> Sparse:
        """From slopes by the model's unknowns."""
        rows = scaled_columns(rows, self.units)
        rows.resize(rows.shape[0], self.cost.size)
        return rows


class Local:
    """The program at one z."""

    def __init__(self, program: Program, z: Vector, expansion: Expansion) -> None:
        self._program, self._expansion, self.z = program, expansion, z
        values, residual = expansion.values, expansion.residual * program.residual_scale
        self.objective = float(values[0] / program.objective_unit + program.cost @ z)
        self.equalities = np.append(residual, values[program.equal])
        self.measure_limits()

    def measure_limits(self) -> None:
        program = self._program
        bounds = program.bounds @ self.z - program.bound_sides
        self.limits = np.append(self._expansion.values[program.unequal] - self.z[-1], bounds)

    def slope(self, adjoint: Vector, duals: Vector) -> Vector:
        """The gradient of the Lagrangian."""
        program, count = self._program, self._program.unequal.size
        slope = self._expansion.gradient(*program.weights(adjoint, duals)) * program.units
        return (
            np.append(slope, -duals[:count].sum()) + program.cost + duals[count:] @ program.bounds
        )

    def curvature(self, adjoint: Vector, duals: Vector) -> Curvature:
        program = self._program
        found = self._expansion.curvature(*program.weights(adjoint, duals))
        matrix = program.by_z(scaled_rows(found.matrix, program.units))
        matrix.resize(program.cost.size, program.cost.size)
        return Curvature(matrix, program.by_z(found.rows), found.weights)

    @cached_property
    def gradient(self) -> Vector:
        program = self._program
        return self._jacobian[[0]].toarray()[0] / program.objective_unit + program.cost

    @cached_property
    def limit_rows(self) -> Sparse:
        program, count = self._program, self._program.unequal.size
        places = np.full(count, program.units.size), np.arange(count + 1)
        excess = sparse.csr_array((np.ones(count), *places), (count, program.cost.size))
        rows = self._jacobian[program.unequal] - excess
        return sparse.vstack([rows, program.bounds], format="csr")

    @cached_property
    def equilibrium_rows(self) -> Sparse:
        program = self._program
        return program.by_z(scaled_rows(self._expansion.residual_jacobian, program.residual_scale))

    @cached_property
    def equality_rows(self) -> Sparse:
        """The problem's own."""
        return self._jacobian[self._program.equal]

    @cached_property
    def _jacobian(self) -> Sparse:
        return self._program.by_z(self._expansion.jacobian)
