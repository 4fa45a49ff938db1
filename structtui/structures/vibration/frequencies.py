"""Natural frequencies as rows, with their derivatives, repeated ones included."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse

from structtui.arrays import Matrix, Vector
from structtui.problem.formulas.formula import Response
from structtui.structures.cells import Cells, Unknowns, cells
from structtui.structures.elements.element import TrialState
from structtui.structures.factorisation import Blocks, Solve
from structtui.structures.interface import AnalysisError
from structtui.structures.jets import Number, stack
from structtui.structures.stiffness import Stiffness
from structtui.structures.terms import Entries, Partials, Sum, dense, force_terms, term
from structtui.structures.vibration.mixes import WIDEST_MIX, Fan
from structtui.structures.vibration.modes import clusters, lowest_modes

_REPEATED = 1e-4
_SPARE_MODES = 2
"""They keep the last mode that is used from being half of a repeated pair."""


class Frequencies:
    """The frequency rows of a truss: its responses where they were asked, and limits at the end."""

    def __init__(
        self,
        stiffness: Stiffness,
        responses: Sequence[Response],
        first_limit: int,
    ) -> None:
        self.groups, self.stiffness = stiffness.groups, stiffness
        self.mesh = mesh = stiffness.mesh
        asked = {at: int(r.subject) - 1 for at, r in enumerate(responses) if r.kind == "frequency"}
        required = mesh.structure.min_frequencies
        self.asked = list(asked.values())
        self.fans = [Fan(mode, required, mesh.size) for mode in range(len(required))]
        limits = [fan for fan in self.fans for _ in fan.mixes]
        self.limit_names = [f"frequency {fan.mode + 1}" for fan in limits]
        self.rows = np.array([*asked, *range(first_limit, first_limit + len(limits))], np.intp)
        # Each row is a factor times a power of an eigenvalue.
        self.factors = np.array(
            [1 / (2 * np.pi)] * len(asked) + [2 * np.pi * fan.required for fan in limits]
        )
        self.powers = np.array([0.5] * len(asked) + [-0.5] * len(limits))
        used = [mode + 1 for mode in self.asked] + [fan.mode + fan.width for fan in self.fans]
        self.count = min(max(used) + _SPARE_MODES, mesh.size)
        self.directions = np.random.default_rng(1).standard_normal((mesh.size, WIDEST_MIX))

        # The mode shapes stand where the loadings' displacements do in a static analysis.
        self.masses = cells(mesh.nodes.numbers["mass"], default=0.0)
        self.ends = [mesh.displacements(group.dofs, self.count) for group in self.groups]
        at_nodes = mesh.in_state(mesh.dofs, self.count)
        lumped = partial(_lumped_inertia, self.masses, mesh.displacements(mesh.dofs, self.count))
        size = mesh.size * self.count
        self.resistance = Sum(force_terms(self.groups, "resist", self.count), size)
        self.inertia = Sum(
            [*force_terms(self.groups, "inertia", self.count), term(lumped, at_nodes)], size
        )

    def matrix(self, blocks: Blocks, by_node: Any = 0.0) -> Partials:
        mesh, entries = self.mesh, Entries()
        for group, each in zip(self.groups, blocks, strict=True):
            entries.add(group.dofs[:, None], group.dofs, each)
        entries.add(mesh.dofs, mesh.dofs, np.broadcast_to(by_node, mesh.dofs.shape))
        return entries.matrix((mesh.size, mesh.size))


class Vibration:
    """The frequency rows of one design. Raises AnalysisError."""

    def __init__(self, plan: Frequencies, trial: TrialState, blocks: Blocks, solve: Solve) -> None:
        self._plan, self.rows = plan, plan.rows
        self._inputs = trial.unknowns.values[: trial.unknowns.input_count]
        self._stiffness = plan.matrix(blocks)
        self._mass = plan.matrix(
            plan.stiffness.blocks(trial, "inertia"), trial.unknowns(plan.masses)
        )
        if not self._mass.sum() > 0:
            raise AnalysisError(
                "frequencies need mass; give a density or a node's mass", ("truss",)
            )
        eigenvalues, self._shapes = lowest_modes(
            self._stiffness, self._mass, solve, plan.count, plan.stiffness.probe
        )
        self._clusters = clusters(eigenvalues, _REPEATED)
        self._eigenvalues = np.where(np.isinf(eigenvalues), 0.0, eigenvalues)
        self._pairs = self._mix(eigenvalues)
        squares = self._pairs.diagonal(axis1=1, axis2=2)
        self._mixed = np.where(squares > 0, squares * eigenvalues, 0.0).sum(axis=1)
        self.values = plan.factors * self._mixed**plan.powers
        if not np.isfinite(self.values).all():
            raise AnalysisError("a mode that is asked for has no mass to move", ("truss",))

    @cached_property
    def jacobian(self) -> Matrix:
        return self._rates[:, None] * self._mixed_slopes

    def hessian(self, weights: Vector) -> Matrix:
        """Exact, except that the pull between repeated modes is left to the rows of their mixes."""
        curvatures = weights * self._rates * (self._plan.powers - 1) / self._mixed
        outer = self._mixed_slopes.T * curvatures @ self._mixed_slopes
        repeated = self._clusters[:, None] == self._clusters
        shares = np.tensordot(weights * self._rates, self._pairs, 1) * repeated
        projected = (slopes * repeated[:, :, None] for slopes in self._projected)
        half = self._held_curvature(shares)
        half -= np.einsum("kl,kmi,mlj->ij", shares, *projected, optimize=True)
        for label in np.unique(self._clusters[shares.any(axis=0)]):
            half -= self._reshaping(shares, np.flatnonzero(self._clusters == label))
        return outer + half + half.T

    @cached_property
    def _rates(self) -> Vector:
        """Of each row by its eigenvalue."""
        return self._plan.powers * self.values / self._mixed

    def _mix(self, eigenvalues: Vector) -> Matrix:
        """What each pair of modes adds to each row, as (row, mode, mode)."""
        plan = self._plan
        units, bearings = np.eye(plan.count), self._shapes.T @ plan.directions
        pairs = [units[plan.asked, :, None] * units]
        for fan in plan.fans:
            mixes, close = fan.at(eigenvalues, bearings)
            coupled = (units > 0) | np.outer(close, close)
            pairs.append(mixes[:, :, None] * mixes[:, None, :] * coupled)
        return np.concatenate(pairs)

    @cached_property
    def _mixed_slopes(self) -> Matrix:
        return np.tensordot(self._pairs, self._projected[0], 2)

    def _trial(self, order: Any) -> TrialState:
        unknowns = Unknowns(self._inputs, self._shapes.T.ravel(), order, state_held=True)
        return TrialState(unknowns, [g.at(unknowns) for g in self._plan.groups], self._plan.ends)

    @cached_property
    def _pseudo_loads(self) -> tuple[list[Partials], list[Partials]]:
        """For each mode v, the slopes of (K - eigenvalue M) v and of M v with v held."""
        plan, trial = self._plan, self._trial(1)
        size = plan.mesh.size
        elastic, inertial = (
            [whole[mode * size : (mode + 1) * size] for mode in range(plan.count)]
            for whole in (plan.resistance.partials(trial)[0], plan.inertia.partials(trial)[0])
        )
        net = [k - e * m for k, e, m in zip(elastic, self._eigenvalues, inertial, strict=True)]
        return net, inertial

    @cached_property
    def _projected(self) -> list[Matrix]:
        """Those slopes along each mode, as (mode, mode, input)."""
        return [
            np.array([self._shapes.T @ pseudo_load for pseudo_load in pseudo_loads])
            for pseudo_loads in self._pseudo_loads
        ]

    def _held_curvature(self, shares: Matrix) -> Matrix:
        """Half the second derivatives of K - eigenvalue M between shapes that are held."""
        plan, trial, entries = self._plan, self._trial(2), Entries()
        weights = shares @ self._shapes.T
        plan.resistance.add_curvature(trial, weights.ravel(), entries)
        plan.inertia.add_curvature(trial, (-self._eigenvalues[:, None] * weights).ravel(), entries)
        return dense(entries.matrix((self._inputs.size,) * 2))

    def _reshaping(self, shares: Matrix, modes: Any) -> Matrix:
        """Half of what the change of one frequency's shapes takes from the curvature.

        K - eigenvalue M is singular along them, so the change is found at right angles to them.
        """
        from scipy.sparse.linalg import splu

        eigenvalue = self._eigenvalues[modes].mean() * (1 - 1e-12)
        dynamic = sparse.csr_array(self._stiffness - eigenvalue * self._mass)
        border = self._mass @ self._shapes[:, modes]
        border = sparse.csr_array(border * (self._stiffness.max() / np.abs(border).max()))
        solve = splu(sparse.block_array([[dynamic, border], [border.T, None]], format="csc")).solve
        pseudo_loads = [
            np.pad(dense(self._pseudo_loads[0][mode]), [(0, modes.size), (0, 0)]) for mode in modes
        ]
        mixed = np.tensordot(shares[np.ix_(modes, modes)], pseudo_loads, 1)
        return np.sum([a.T @ solve(b) for a, b in zip(pseudo_loads, mixed, strict=True)], axis=0)


def _lumped_inertia(masses: Cells, moves: Sequence[Cells], trial: TrialState) -> Number:
    return trial.unknowns(masses) * stack([trial.unknowns.displacement(source) for source in moves])
