"""The modes of one design as rows, with their derivatives, repeated modes included.

A buckling mode depends on the state through the axial forces. So slopes here are partial ones, by
the *columns*: the inputs, then the state of the pencil's loading.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from structtui.arrays import Matrix, Vector
from structtui.structures.eigen.modes import ModesNotFound, clusters
from structtui.structures.eigen.pencil import LEAST_BUCKLING, VIBRATION
from structtui.structures.eigen.rows import ModeRows
from structtui.structures.elements.element import TrialState
from structtui.structures.equilibrium import Equilibrium
from structtui.structures.interface import AnalysisError
from structtui.structures.terms import Entries, Partials, dense

_REPEATED = 1e-4
_OFF_SINGULAR = 1 - 1e-12
_BUCKLED = 20.0
"""A loading past its critical load has only first-order forces, which may well pass. So its rows
are 2 + this times the square of their usual value: they fail, by far enough that a method steps
back, and their slope leads to a design that stands."""


class Spectrum:
    """Making it raises AnalysisError."""

    def __init__(self, plan: ModeRows, equilibrium: Equilibrium) -> None:
        self._plan, self._pencil, self._equilibrium = plan, plan.pencil, equilibrium
        self.rows, pencil, loading = plan.rows, plan.pencil, plan.pencil.loading
        mesh, inputs = pencil.stiffness.mesh, equilibrium.inputs.size
        path = (mesh.structure.kind.name,)
        own = np.arange(0 if loading == VIBRATION else mesh.size) + loading * mesh.size
        self.columns = np.concatenate([np.arange(inputs), inputs + own])

        other, elastic = pencil.blocks(equilibrium.trial)
        self._other, self._stiffness = pencil.matrix(other), pencil.matrix(elastic)
        solve = (
            pencil.stiffness.definite(elastic) if plan.is_stability else equilibrium.factor.solve
        )
        try:
            if solve is None:
                raise ModesNotFound
            self._eigenvalues, self._shapes = pencil.modes(self._other, self._stiffness, solve)
        except ModesNotFound:
            raise AnalysisError("the search for its modes did not converge", path) from None
        if loading == VIBRATION and not self._eigenvalues[0]:
            raise AnalysisError("frequencies need mass; give a density or a node's mass", path)
        if loading == VIBRATION and not self._eigenvalues[plan.modes].all():
            raise AnalysisError("a mode that is asked for has no mass to move", path)

        self._clusters = clusters(self._eigenvalues, _REPEATED)
        self._pairs = self._mix()
        mixed = self._pairs.diagonal(axis1=1, axis2=2) @ self._eigenvalues
        self._mixed = np.maximum(mixed, np.finfo(float).tiny if loading < 0 else LEAST_BUCKLING)
        factors, self._powers, offset = plan.factors, plan.powers, 0.0
        if plan.is_stability and equilibrium.buckled[loading]:
            factors, self._powers, offset = _BUCKLED * factors**2, 2 * plan.powers, 2.0
        values = factors * self._mixed**self._powers
        self._rates = np.where(mixed > 0, self._powers * values / self._mixed, 0.0)
        """Of each row by its eigenvalue."""
        self.values = offset + values

    @cached_property
    def jacobian(self) -> Matrix:
        return self._rates[:, None] * np.tensordot(self._pairs, self._projected[0], 2)

    def add_curvature(self, trial: TrialState, weights: Vector, entries: Entries) -> None:
        """Half the second derivatives of B - μ K between shapes that are held."""
        state = self._pencil.state(trial, self._shapes)
        (other, stiffness), held = self._pencil.sums, self._shares(weights) @ self._shapes.T
        other.add_curvature(state, held.ravel(), entries)
        stiffness.add_curvature(state, (-self._eigenvalues[:, None] * held).ravel(), entries)

    def curvature(self, weights: Vector, state_by_input: Matrix | None) -> Matrix:
        """Half of the rest, by the inputs: what comes of the shapes changing, and of the powers.

        It is exact, except that the pull between repeated modes is left to the rows of their mixes.
        """

        def total(slopes: Partials) -> Matrix:
            count = self._equilibrium.inputs.size
            if self._pencil.loading == VIBRATION or state_by_input is None:
                return dense(slopes)
            moves = state_by_input[self.columns[count:] - count]
            return dense(slopes[..., :count]) + slopes[..., count:] @ moves

        shares, repeated = self._shares(weights), self._clusters[:, None] == self._clusters
        net, elastic = map(total, self._projected)
        slopes = np.tensordot(self._pairs, net, 2)
        half = slopes.T * (weights * self._rates * (self._powers - 1) / self._mixed / 2) @ slopes
        coupled = (each * repeated[:, :, None] for each in (net, elastic))
        half -= np.einsum("kl,kmi,mlj->ij", shares, *coupled, optimize=True)
        for label in np.unique(self._clusters[shares.any(axis=0) & (self._eigenvalues > 0)]):
            modes = np.flatnonzero(self._clusters == label)
            loads = [total(self._pseudo_loads[0][mode]) for mode in modes]
            half -= self._reshaping(shares[np.ix_(modes, modes)], modes, loads)
        return half

    def _shares(self, weights: Vector) -> Matrix:
        repeated = self._clusters[:, None] == self._clusters
        return np.tensordot(weights * self._rates, self._pairs, 1) * repeated

    def _mix(self) -> Matrix:
        """What each pair of modes adds to each row, as (row, mode, mode)."""
        plan = self._plan
        units, bearings = np.eye(self._pencil.count), self._shapes.T @ plan.directions
        pairs = [units[plan.modes, :, None] * units]
        for fan in plan.fans:
            mixes, close = fan.at(self._eigenvalues, bearings)
            coupled = (units > 0) | np.outer(close, close)
            pairs.append(mixes[:, :, None] * mixes[:, None, :] * coupled)
        return np.concatenate(pairs)

    @cached_property
    def _pseudo_loads(self) -> tuple[list[Partials], list[Partials]]:
        """For each mode v, the slopes of (B - μ K) v and of K v with v held."""
        state = self._pencil.state(self._equilibrium.varied(1), self._shapes)
        size = len(self._shapes)
        other, elastic = (
            [whole[mode * size : (mode + 1) * size] for mode in range(self._pencil.count)]
            for whole in (each.jacobian(state)[:, self.columns] for each in self._pencil.sums)
        )
        net = [b - e * k for b, e, k in zip(other, self._eigenvalues, elastic, strict=True)]
        return net, elastic

    @cached_property
    def _projected(self) -> list[Matrix]:
        """Those slopes along each mode, as (mode, mode, column)."""
        return [np.array([self._shapes.T @ load for load in loads]) for loads in self._pseudo_loads]

    def _reshaping(self, shares: Matrix, modes: Any, loads: list[Matrix]) -> Matrix:
        """Half of what the change of one eigenvalue's shapes takes from the curvature.

        B - μ K is singular along them, so the change is found at right angles to them.
        """
        from scipy.sparse.linalg import splu

        eigenvalue = self._eigenvalues[modes].mean() * _OFF_SINGULAR
        shifted = sparse.csr_array(self._other - eigenvalue * self._stiffness)
        border = self._stiffness @ self._shapes[:, modes]
        border = sparse.csr_array(border * (eigenvalue * self._stiffness.max() / abs(border).max()))
        solve = splu(sparse.block_array([[shifted, border], [border.T, None]], format="csc")).solve
        padded = [np.pad(load, [(0, modes.size), (0, 0)]) for load in loads]
        mixed = np.tensordot(shares, padded, 1)
        return np.sum([a.T @ solve(b) for a, b in zip(padded, mixed, strict=True)], axis=0)
