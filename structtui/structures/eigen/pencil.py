"""The two matrices whose modes are wanted, as the elements give them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.structures.cells import Unknowns
from structtui.structures.eigen.modes import leading_modes
from structtui.structures.elements.element import NOMINAL, Elements, Prestress, TrialState
from structtui.structures.factorisation import Blocks, Solve
from structtui.structures.jets import Number
from structtui.structures.mesh import Displacements
from structtui.structures.stiffness import Stiffness
from structtui.structures.terms import Entries, Partials, Sum, force_term

VIBRATION = -1
"""In place of a loading: the loads do not change the frequencies."""
LEAST_BUCKLING = 1e-9
"""A smaller eigenvalue is rounding error: nothing buckles at a billion times its load."""


class ModeState(NamedTuple):
    """The elements under one loading's prestress, moved in some shapes that are held."""

    unknowns: Unknowns
    groups: Sequence[Elements]
    prestress: Prestress
    shapes: Sequence[Sequence[Matrix]]
    """By group."""


class Pencil:
    """B and K of `modes`, for vibration or for buckling under one loading."""

    def __init__(self, stiffness: Stiffness, loading: int, count: int) -> None:
        self.stiffness, self.loading = stiffness, loading
        self.count = min(count, stiffness.mesh.size)

    def other(self, elements: Elements, moved: Sequence[Number], at: Prestress) -> list[Number]:
        if self.loading == VIBRATION:
            return elements.inertia(moved)
        return [-force for force in elements.geometric(moved, at)]

    def blocks(self, trial: TrialState) -> tuple[Blocks, Blocks]:
        at, blocks = self._prestress(trial), self.stiffness.blocks
        other = blocks(trial.groups, lambda elements, units: self.other(elements, units, at))
        return other, blocks(trial.groups, lambda elements, units: elements.elastic(units, at))

    def matrix(self, blocks: Blocks) -> Partials:
        entries = Entries()
        for group, each in zip(self.stiffness.groups, blocks, strict=True):
            entries.add(group.dofs[:, None], group.dofs, each)
        return entries.matrix((self.stiffness.mesh.size,) * 2)

    def modes(self, other: Partials, stiffness: Partials, solve: Solve) -> tuple[Vector, Matrix]:
        """Raises ModesNotFound."""
        if not self.count:
            return np.zeros(0), np.zeros((0, 0))
        least = 0.0 if self.loading == VIBRATION else LEAST_BUCKLING
        return leading_modes(other, stiffness, solve, self.count, self.stiffness.probe, least)

    def state(self, trial: TrialState, shapes: Matrix) -> ModeState:
        padded = np.vstack([shapes, np.zeros(self.count)])
        moved = [list(padded[group.dofs].swapaxes(1, 2)) for group in self.stiffness.groups]
        return ModeState(trial.unknowns, trial.groups, self._prestress(trial), moved)

    @cached_property
    def sums(self) -> tuple[Sum, Sum]:
        """B and K times the shapes of a `ModeState`, one shape after another."""

        def other(group: int, at: ModeState) -> list[Number]:
            return self.other(at.groups[group], at.shapes[group], at.prestress)

        def elastic(group: int, at: ModeState) -> list[Number]:
            return at.groups[group].elastic(at.shapes[group], at.prestress)

        groups, size = list(enumerate(self.stiffness.groups)), self.stiffness.mesh.size * self.count
        first, second = (
            Sum([force_term(forces, place, group, self.count) for place, group in groups], size)
            for forces in (other, elastic)
        )
        return first, second

    def _prestress(self, trial: TrialState) -> Prestress:
        if self.loading == VIBRATION:
            return NOMINAL
        prestress = trial.elements.prestress(self._displacements.at(trial.unknowns))
        return prestress.picked(self._own)

    @property
    def _own(self) -> slice:
        return slice(self.loading, self.loading + 1)

    @cached_property
    def _displacements(self) -> Displacements:
        """Those of this loading stand for all, so that derivatives are by its state alone."""
        group = self.stiffness.groups[0]
        return Displacements(group.mesh, group.corners, group.dofs, self._own)
