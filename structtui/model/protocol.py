"""A problem as a method sees it: minimise f(x), with c(x) <= 0 or = 0, and x within bounds.

Everything here is scaled: fixed variables are gone, a maximum is turned over, and x, f and each
row of c are divided by their typical sizes, so that they are of order one in any units.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Sparse, Vector
from structtui.problem.problem import Problem, Variable

if TYPE_CHECKING:
    from structtui.model.many_designs import ManyDesigns


def violations(c: Vector, equality: Mask) -> Vector:
    """By how much each row is not met, or zero. That of an equality keeps its sign."""
    return np.where(equality, c, np.maximum(c, 0))


@dataclass(frozen=True, eq=False)
class Point:
    """An evaluated design."""

    x: Vector
    f: float
    c: Vector
    violation: float
    """The largest violation of any row of c."""
    feasible: bool
    """Whether it breaks no limit, by the one test in `feasibility.py`."""
    objective: float
    """As users see it: in their units, and with their sign."""
    max_violation: float
    """As users see it: relative to the limit where that is a constant."""

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better: feasible designs by objective, then the rest by violation."""
        return not self.feasible, self.f if self.feasible else self.violation


class Halted(Exception):
    """Raised in place of an analysis, once a budget is spent or a stop is requested."""


class Program(Protocol):
    """Supplies the outputs of `[analysis]`: another program, or Python functions."""

    def outputs(self, designs: Sequence[Mapping[str, float]]) -> list[Vector | str]:
        """For each design, the outputs in their declared order, or why it failed."""

    def slopes(self, design: Mapping[str, float]) -> Matrix | None:
        """Outputs by variables, or None if the program has no derivatives."""


@dataclass(frozen=True)
class Condensed:
    """The problem linearised at sizes and displacements that need not be in equilibrium.

    The displacements are condensed out: they follow a step d so as to restore equilibrium to
    first order, and the chosen rows become `c + jacobian @ d`.
    """

    c: Vector
    gradient: Vector
    jacobian: Matrix
    imbalance: float
    """The residual of equilibrium, relative to the loads."""
    restored: Vector
    """The state after a zero step."""
    state_by_x: Matrix


@dataclass(frozen=True)
class Curvature:
    """A symmetric matrix: `matrix + rows.T @ diag(weights) @ rows`.

    The rows are few and long, and would fill the matrix.
    """

    matrix: Sparse
    rows: Sparse
    weights: Vector


class Expansion(Protocol):
    """The problem at unknowns z, which are x and then the displacements, in equilibrium or not.

    Derivatives are by z, and sparse. Without a structure, z is x and the residual is empty.
    """

    z: Vector
    values: Vector
    """f, and then c."""
    residual: Vector
    """Of equilibrium, with an entry for each displacement."""

    @property
    def jacobian(self) -> Sparse: ...

    @property
    def residual_jacobian(self) -> Sparse: ...

    def gradient(self, weights: Vector, adjoint: Vector) -> Vector:
        """That of `weights @ values + adjoint @ residual`."""

    def curvature(self, weights: Vector, adjoint: Vector) -> Curvature:
        """Of the same, but for the `Model.modal` values."""

    def adjoint(self, weights: Vector) -> Vector:
        """The one that leaves no gradient by the displacements, at the analysed design."""


class Model(Protocol):
    """What a method may ask of a problem. Every evaluation is counted, cached and within bounds."""

    problem: Problem
    start: Point
    variables: list[Variable]
    """The free variables, in the order of x."""
    scale: Vector
    """A variable's value is x * scale."""
    lower: Vector
    upper: Vector
    equality: Mask
    """The rows of c that must be zero."""
    slack: Vector
    """About how far each row of c may be violated. Only `Point.feasible` decides."""
    objective_scale: float
    """The user's objective is f * objective_scale."""

    checkpoint: Callable[[], None]
    """Raises `Halted` if the run should end. Call it often in long work that analyses nothing."""

    @property
    def has_hessian(self) -> bool: ...

    @property
    def noise(self) -> float:
        """The relative error of a value: rounding, or the digits that a program leaves out."""

    def evaluate(self, x: Vector) -> Point | None:
        """The design nearest x within the bounds, or None if it is undefined there: step back."""

    def gradient(self, point: Point) -> Vector: ...

    def jacobian(self, point: Point, rows: Indices) -> Matrix:
        """The gradients of these rows of c. Ask only for those that matter."""

    def weighted_gradient(self, point: Point, multipliers: Vector, objective: float = 1) -> Vector:
        """The gradient of `objective * f + multipliers @ c`, without forming the Jacobian."""

    def slopes(self, point: Point, direction: Vector) -> Vector:
        """The rate of every row of c along a direction, without forming the Jacobian."""

    def hessian(self, point: Point, multipliers: Vector, objective: float = 1) -> Matrix:
        """The second derivatives of `objective * f + multipliers @ c`, if `has_hessian`."""

    def differenced(self, point: Point, central: bool = False) -> tuple[Vector, Matrix]:
        """The gradient and the whole Jacobian from values alone, each step an analysis."""

    def variant(self, problem: Problem) -> "Model":
        """A model of the problem with other sections. Its analyses are on this one's budgets."""

    def sharpen(self) -> bool:
        """Go from forward to central differences, if the user chose neither. True if it did."""

    def scaled_to_limits(self, point: Point) -> Point | None:
        """The design with all sizes in proportion and its worst limit just met.

        It costs no analysis. None unless that is exact for this structure and within the bounds.
        """

    def strength_sensitivity(self, point: Point) -> Sparse:
        """-d log(c + 1) / dx with the member forces held; see `Analysis.strength_sensitivity`."""

    def resized(self, point: Point, x: Vector) -> Vector:
        """c at x under the member forces of `point`. It costs no analysis."""

    @property
    def is_strength(self) -> Mask:
        """The rows of c that a member of a structure meets by its own size."""

    def around(self, point: Point) -> "ManyDesigns":
        """For a structure: designs that differ from this one in their sizes, many at a time."""

    @property
    def state_owners(self) -> Indices:
        """A label for each displacement of an `Expansion`, shared by those of one node."""

    @property
    def modal(self) -> Mask:
        """Which of f and c depend on modes of vibration or buckling."""

    @property
    def structural(self) -> Mask:
        """The rows of c that are a structure's limits. Each is a utilisation less 1."""

    @property
    def seams(self) -> Vector:
        """For each x, a value just past which a section's properties jump, or infinity."""

    def expansion(
        self, point: Point, z: Vector | None = None, order: Literal[0, 1, 2] = 2
    ) -> Expansion | None:
        """At an analysed design, or at any z near it, with derivatives up to this order.

        None where it is undefined. It needs `has_hessian`, and analyses no structure.
        """

    def condensed(self, point: Point, state: Vector | None, rows: Indices) -> Condensed:
        """Linearise a structure at these displacements, or with None, at the true ones."""
