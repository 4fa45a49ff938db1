"""What acts at single nodes: springs to the ground, and added masses."""

from collections.abc import Sequence

import numpy as np

from structtui.structures.cells import Unknowns, cells
from structtui.structures.elements.element import ElementGroup, Elements, Prestress
from structtui.structures.jets import Number
from structtui.structures.mesh import Mesh


class SpringGroup(ElementGroup):
    def __init__(self, mesh: Mesh) -> None:
        nodes = np.flatnonzero(mesh.sprung.any(axis=0))
        super().__init__(mesh, nodes[None])
        self.loaded = False
        self.columns = [cells(mesh.nodes.numbers[f.spring], nodes, 0.0) for f in mesh.freedoms]

    def at(self, unknowns: Unknowns) -> "Springs":
        return Springs([unknowns(column) for column in self.columns])


class Springs(Elements):
    def __init__(self, stiffnesses: Sequence[Number]) -> None:
        self._stiffnesses = stiffnesses

    def elastic(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        pairs = zip(self._stiffnesses, displacements, strict=True)
        return [prestress.stiffness * stiffness * moved for stiffness, moved in pairs]

    def loads(self) -> list[Number]:
        return [0.0] * len(self._stiffnesses)


class MassGroup(ElementGroup):
    def __init__(self, mesh: Mesh) -> None:
        nodes = np.flatnonzero(mesh.nodes.numbers["mass"].nonzero)
        super().__init__(mesh, nodes[None])
        self.loaded = False
        self.masses = cells(mesh.nodes.numbers["mass"], nodes)

    def at(self, unknowns: Unknowns) -> "Masses":
        return Masses(self.mesh, unknowns(self.masses))


class Masses(Elements):
    """They have no weight, and no inertia against turning."""

    def __init__(self, mesh: Mesh, masses: Number) -> None:
        self.mesh, self._masses = mesh, masses

    def inertia(self, displacements: Sequence[Number]) -> list[Number]:
        pairs = zip(self.mesh.rotations, displacements, strict=True)
        return [0.0 if rotation else self._masses * moved for rotation, moved in pairs]

    def loads(self) -> list[Number]:
        return [0.0] * len(self.mesh.freedoms)
