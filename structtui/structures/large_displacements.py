"""A truss followed up its loads with large displacements, to find where it gives way.

A critical factor is worked out in the unloaded shape, so it cannot see a shallow structure flatten
and snap through. Here each bar's force follows its true length and acts along its true line.
"""

from typing import cast

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.structures.elements.bar import Bars
from structtui.structures.elements.element import NOMINAL
from structtui.structures.equilibrium import Equilibrium
from structtui.structures.factorisation import Blocks, Solve, totals
from structtui.structures.jets import filled

_LEAST_STEP = 2e-4
"""Of the load reached: the accuracy of the load at which it gives way."""
_MOST_STEPS = 400
_MOST_CORRECTIONS = 12
_BALANCED = 1e-6
"""Of the step's own movement."""
_PROBE = 1e-6
_MARGIN = 1.5
"""The stiffness must stay definite over this many steps, at its present rate of change. Without
that, one step could jump the unstable stretch and land on the far side of a snap."""


def limit_load(equilibrium: Equilibrium, loading: int) -> float | None:
    """The share of the loading at which the truss gives way, or None if it carries it all."""
    path = _Path(equilibrium, loading)
    share, step, state = 0.0, 1.0, np.zeros(equilibrium.assembly.mesh.size)
    solve: Solve | None = equilibrium.factor.solve
    for _ in range(_MOST_STEPS):
        if share >= 1 or not state.size:
            return None
        if step < _LEAST_STEP * share or solve is None:
            break
        step = min(step, 1 - share)
        if reached := path.stepped(state, share, step, solve):
            (state, solve), share, step = reached, share + step, 2 * step
        else:
            step /= 4
    return share


class _Path:
    def __init__(self, equilibrium: Equilibrium, loading: int) -> None:
        assembly, unmoved = equilibrium.assembly, equilibrium.at(0 * equilibrium.state)
        bars, self._stiffness = cast(Bars, unmoved.elements), assembly.stiffness
        self._size, self._groups = assembly.mesh.size, assembly.groups
        shape = (len(assembly.mesh.loadings), len(assembly.mesh.table))
        self._spans, self._length = np.array(bars.cosines) * bars.length, bars.length
        self._stretching = bars.stretching
        self._settlements = filled(bars.moved(unmoved.displacements[0]), shape)[:, loading]
        self._stretch = filled([bars.stretch], shape)[0, loading]
        self._loads = assembly.loads.values(unmoved).reshape(shape[0], -1)[loading]
        self._others = self._stiffness.blocks(unmoved.groups, lambda e, u: e.elastic(u, NOMINAL))[
            1:
        ]

    def stepped(
        self, state: Vector, share: float, step: float, solve: Solve
    ) -> tuple[Vector, Solve] | None:
        """The state after this much more load, with its stiffness; None if the step is too long."""
        imbalance, blocks = self._at(state, share)
        move = solve((self._at(state, share + _PROBE * step)[0] - imbalance) / _PROBE + imbalance)
        nearby = self._at(state + _PROBE * move, share + _PROBE * step)[1]
        ahead = blocks[0] + _MARGIN / _PROBE * (nearby[0] - blocks[0])
        if not self._stiffness.definite([ahead, *self._others]):
            return None
        state = state + move
        for _ in range(_MOST_CORRECTIONS):
            imbalance, blocks = self._at(state, share + step)
            if not (tangent := self._stiffness.definite(blocks)):
                return None
            correction = tangent(imbalance)
            state = state + correction
            if np.abs(correction).max() <= _BALANCED * np.abs(move).max():
                return state, tangent
        return None

    def _at(self, state: Vector, share: float) -> tuple[Vector, Blocks]:
        """The loads that are out of balance, and the tangent stiffness."""
        padded = np.append(state, 0.0)
        start, end = np.split(padded[self._groups[0].dofs], 2)
        moved = end - start + share * self._settlements
        spans = self._spans + moved
        length = np.linalg.norm(spans, axis=0)
        elongation = (moved * (self._spans + spans)).sum(axis=0) / (length + self._length)
        force, cosines = self._stretching * (elongation - share * self._stretch), spans / length
        along = cosines[:, None] * cosines
        block = self._stretching * along + force / length * (np.eye(len(spans))[..., None] - along)
        forces = [np.vstack([-force * cosines, force * cosines])]
        for group, other in zip(self._groups[1:], self._others, strict=True):
            forces.append(np.einsum("ije,je->ie", other, padded[group.dofs]))
        resisted = sum(self._summed(g.dofs, f) for g, f in zip(self._groups, forces, strict=True))
        signs = np.array([[1.0, -1.0], [-1.0, 1.0]])[..., None]
        return share * self._loads - resisted, [np.kron(signs, block), *self._others]

    def _summed(self, dofs: np.ndarray, forces: Matrix) -> Vector:
        return totals(dofs[dofs >= 0], forces[dofs >= 0], self._size)
