"""Natural frequencies as rows, with their derivatives, repeated ones included.

A limit on mode k asks that no mix of it with higher modes vibrates more slowly. Where frequencies
are apart, the row of mode k says it all. Where they meet, each has a kink, and which mix is slowest
depends on the change of design. So a limit also has rows for the next modes, and for mixes
cos(a) v_k + sin(a) v_l. None exceeds the row of mode k, but their slopes fence the kink in.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from structtui.arrays import Matrix, Vector
from structtui.problem.formula import Response
from structtui.structures.cells import Cells, Scope, cells
from structtui.structures.element import Kind, Trial, resisted
from structtui.structures.interface import Unsound
from structtui.structures.jets import Number, stack
from structtui.structures.modes import clusters, lowest_modes
from structtui.structures.solver import Solve
from structtui.structures.stiffness import Stiffness
from structtui.structures.terms import Entries, Partials, Sum, dense, term

_CLOSE = 1e-3
"""Eigenvalues within this share of each other are treated as one, repeated."""
_NEIGHBOURS = 2
_ANGLES = np.radians([22.5, -22.5, 45, -45, 67.5, -67.5])


class _Row(NamedTuple):
    """`factor` times the eigenvalue of a mix of two modes, to a `power`."""

    mode: int
    other: int
    angle: float
    factor: float
    power: float


class Frequencies:
    """The frequency rows of a truss: its responses where they were asked, and limits at the end."""

    def __init__(
        self, kind: Kind, stiffness: Stiffness, responses: Sequence[Response], first_limit: int
    ) -> None:
        self.kind, self.stiffness = kind, stiffness
        self.mesh = mesh = stiffness.mesh
        asked = {at: int(r.subject) - 1 for at, r in enumerate(responses) if r.kind == "frequency"}
        limits = list(_limit_rows(mesh.structure.min_frequencies, mesh.size))
        self.limit_names = [f"frequency {row.mode + 1}" for row in limits]
        self.rows = np.array([*asked, *range(first_limit, first_limit + len(limits))], np.intp)
        rows = [*(_Row(mode, mode, 0.0, 1 / (2 * np.pi), 0.5) for mode in asked.values()), *limits]
        # The spare modes keep the last one that is used from being half of a repeated pair.
        self.count = min(max(row.other for row in rows) + 1 + _NEIGHBOURS, mesh.size)
        units = np.eye(self.count)
        self.mixes = np.array(
            [
                np.cos(row.angle) * units[row.mode] + np.sin(row.angle) * units[row.other]
                for row in rows
            ]
        )
        self.factors = np.array([row.factor for row in rows])
        self.powers = np.array([row.power for row in rows])

        # The mode shapes stand where the loadings' displacements do in a static analysis.
        self.masses = cells(mesh.nodes.numbers["mass"], default=0.0)
        self.ends = mesh.displacements(mesh.element_dofs, self.count)
        at_ends, at_nodes = (mesh.in_state(d, self.count) for d in (mesh.element_dofs, mesh.dofs))
        lumped = partial(_lumped_inertia, self.masses, mesh.displacements(mesh.dofs, self.count))
        size = mesh.size * self.count
        self.resistance = Sum([term(resisted, at_ends)], size)
        self.inertia = Sum([term(_inertia, at_ends), term(lumped, at_nodes)], size)

    def matrix(self, blocks: Matrix, by_node: Any = 0.0) -> Partials:
        mesh, entries = self.mesh, Entries()
        entries.add(mesh.element_dofs[:, None], mesh.element_dofs, blocks)
        entries.add(mesh.dofs, mesh.dofs, np.broadcast_to(by_node, mesh.dofs.shape))
        return entries.matrix((mesh.size, mesh.size))


class Vibration:
    """The frequency rows of one design. Raises Unsound."""

    def __init__(self, plan: Frequencies, trial: Trial, blocks: Matrix, solve: Solve) -> None:
        self._plan, self.rows = plan, plan.rows
        self._inputs = trial.scope.unknowns[: trial.scope.input_count]
        bars: Any = trial.pieces
        self._stiffness = plan.matrix(blocks)
        self._mass = plan.matrix(plan.stiffness.blocks(bars.inertia), trial.scope(plan.masses))
        if not self._mass.sum() > 0:
            raise Unsound("frequencies need mass; give a density or a node's mass", ("truss",))
        eigenvalues, self._shapes = lowest_modes(
            self._stiffness, self._mass, solve, plan.count, plan.stiffness.probe
        )
        self._clusters = clusters(eigenvalues, _CLOSE)
        massless = np.isinf(eigenvalues)
        self._eigenvalues = np.where(massless, 0.0, eigenvalues)
        mixed = plan.mixes**2 @ self._eigenvalues
        self._mixed = np.where(np.abs(plan.mixes) @ massless > 1e-9, np.inf, mixed)
        self.values = plan.factors * self._mixed**plan.powers
        if not np.isfinite(self.values).all():
            raise Unsound("a mode that is asked for has no mass to move", ("truss",))

    @cached_property
    def jacobian(self) -> Matrix:
        return self._rates[:, None] * self._mixed_slopes

    def hessian(self, weights: Vector) -> Matrix:
        """Exact, except that the pull between close modes is left to the rows of their mixes."""
        bends = weights * self._rates * (self._plan.powers - 1) / self._mixed
        outer = self._mixed_slopes.T * bends @ self._mixed_slopes
        shares = np.tensordot(weights * self._rates, self._pairs, 1)
        half = self._held_curvature(shares)
        half -= np.einsum("kl,kmi,mlj->ij", shares, *self._projected, optimize=True)
        for label in np.unique(self._clusters[shares.any(axis=0)]):
            half -= self._reshaping(shares, np.flatnonzero(self._clusters == label))
        return outer + half + half.T

    @cached_property
    def _rates(self) -> Vector:
        """Of each row by its eigenvalue."""
        return self._plan.powers * self.values / self._mixed

    @cached_property
    def _together(self) -> Any:
        return self._clusters[:, None] == self._clusters

    @cached_property
    def _pairs(self) -> Matrix:
        """What each pair of modes adds to each row. Only close modes can turn into each other."""
        mixes = self._plan.mixes
        return mixes[:, :, None] * mixes[:, None, :] * self._together

    @cached_property
    def _mixed_slopes(self) -> Matrix:
        return np.tensordot(self._pairs, self._projected[0], 2)

    def _trial(self, order: Any) -> Trial:
        scope = Scope(self._inputs, self._shapes.T.ravel(), order, state_held=True)
        return Trial(scope, self._plan.kind.at(scope), self._plan.ends)

    @cached_property
    def _pushes(self) -> tuple[list[Partials], list[Partials]]:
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
        """Those slopes along each close mode, as (mode, mode, input)."""
        return [
            np.array([self._shapes.T @ push for push in pushes]) * self._together[:, :, None]
            for pushes in self._pushes
        ]

    def _held_curvature(self, shares: Matrix) -> Matrix:
        """Half the second derivatives of K - eigenvalue M between shapes that are held."""
        plan, trial, entries = self._plan, self._trial(2), Entries()
        weights = shares @ self._shapes.T
        plan.resistance.add_curvature(trial, weights.ravel(), entries)
        plan.inertia.add_curvature(trial, (-self._eigenvalues[:, None] * weights).ravel(), entries)
        return dense(entries.matrix((self._inputs.size,) * 2))

    def _reshaping(self, shares: Matrix, modes: Any) -> Matrix:
        """Half of what the change of these close modes' shapes takes from the curvature.

        K - eigenvalue M is singular along them, so the change is solved for at right angles to them.
        """
        from scipy.sparse.linalg import splu

        eigenvalue = self._eigenvalues[modes].mean() * (1 - 1e-12)
        dynamic = sparse.csr_array(self._stiffness - eigenvalue * self._mass)
        border = self._mass @ self._shapes[:, modes]
        border = sparse.csr_array(border * (self._stiffness.max() / np.abs(border).max()))
        solve = splu(sparse.block_array([[dynamic, border], [border.T, None]], format="csc")).solve
        pushes = [np.pad(dense(self._pushes[0][mode]), [(0, modes.size), (0, 0)]) for mode in modes]
        mixed = np.tensordot(shares[np.ix_(modes, modes)], pushes, 1)
        return np.sum([a.T @ solve(b) for a, b in zip(pushes, mixed, strict=True)], axis=0)


def _limit_rows(required: Sequence[float], modes: int) -> Iterator[_Row]:
    for mode, least in enumerate(required):
        row = partial(_Row, mode, factor=2 * np.pi * least, power=-0.5)
        yield row(mode, 0.0)
        for other in range(mode + 1, min(mode + 1 + _NEIGHBOURS, modes)):
            # A mode that must be faster than this limit cannot meet this mode while it governs.
            if max(required[: other + 1]) > least * (1 + _CLOSE):
                break
            yield from (row(other, angle) for angle in _ANGLES)
            if other >= len(required) or required[other] < least:
                yield row(other, np.pi / 2)


def _inertia(trial: Trial) -> Number:
    bars: Any = trial.pieces
    return stack(bars.inertia(trial.displacements))


def _lumped_inertia(masses: Cells, moves: Sequence[Cells], trial: Trial) -> Number:
    return trial.scope(masses) * stack([trial.scope.displacement(source) for source in moves])
