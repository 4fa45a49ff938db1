"""Constant-strain triangles in plane stress. Their actions are forces per length: Nx, Ny, Nxy."""

from collections.abc import Sequence

import numpy as np

from structtui.arrays import Indices
from structtui.structures.cells import Cells, Unknowns, cells
from structtui.structures.elements.element import (
    NOMINAL,
    ElementGroup,
    Limit,
    Prestress,
    SizedElements,
    dot,
)
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number, sqrt, value_of
from structtui.structures.mesh import Mesh


class TriangleGroup(ElementGroup):
    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh, mesh.corners)
        self.columns = {name: mesh.column(name) for name in ("E", "nu", "density", "max_stress")}
        self.sizes = [_thickness_at(mesh, corner) for corner in mesh.corners]
        self.proportional = not self.loaded and all((s.places >= 0).all() for s in self.sizes)
        self.limits = [Limit("stress", mesh.given("max_stress"), Triangles.yielding, "von Mises")]

    def at(self, unknowns: Unknowns) -> "Triangles":
        return Triangles(self, unknowns)


def _thickness_at(mesh: Mesh, corner: Indices) -> Cells:
    """The node's, unless the triangle has its own."""
    own, nodal = mesh.column("thickness"), cells(mesh.nodes.numbers["thickness"], corner)
    given = mesh.given("thickness")
    return Cells(
        np.where(given, own.constants, nodal.constants), np.where(given, own.places, nodal.places)
    )


class Triangles(SizedElements):
    def __init__(self, group: TriangleGroup, unknowns: Unknowns) -> None:
        self.mesh = group.mesh
        self.given = {name: unknowns(source) for name, source in group.columns.items()}
        x, y = zip(*group.mesh.coordinates(unknowns), strict=True)
        rises = [y[i - 2] - y[i - 1] for i in range(3)]
        runs = [x[i - 1] - x[i - 2] for i in range(3)]
        # Signed, so that the slopes of the shape functions hold for either orientation.
        twice_area = rises[0] * runs[1] - rises[1] * runs[0]
        self.by_x = [rise / twice_area for rise in rises]
        self.by_y = [run / twice_area for run in runs]
        self.area = twice_area * (np.sign(value_of(twice_area)) / 2)
        self.size = self.thickness = sum(unknowns(corner) for corner in group.sizes) / 3
        self.density = self.given["density"]
        self.volume = self.area * self.thickness

    def check_sound(self) -> None:
        if self.mesh.shape_varies:
            sides_over_area = self.area * (dot(self.by_x, self.by_x) + dot(self.by_y, self.by_y))
            self.refuse(~(sides_over_area < 1e12), "is flat")

    def actions(
        self, displacements: Sequence[Number], prestress: Prestress = NOMINAL
    ) -> list[Number]:
        u, v, nu = displacements[0::2], displacements[1::2], self.given["nu"]
        strain_x, strain_y = dot(self.by_x, u), dot(self.by_y, v)
        shear = dot(self.by_y, u) + dot(self.by_x, v)
        rigidity = self.given["E"] / (1 - nu * nu) * self.thickness
        return [
            rigidity * (strain_x + nu * strain_y),
            rigidity * (strain_y + nu * strain_x),
            rigidity * ((1 - nu) / 2 * shear),
        ]

    def elastic(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        along_x, along_y, shear = (self.area * action for action in self.actions(displacements))
        return [
            force
            for by_x, by_y in zip(self.by_x, self.by_y, strict=True)
            for force in (by_x * along_x + by_y * shear, by_y * along_y + by_x * shear)
        ]

    def stress(self, actions: Sequence[Number]) -> Number:
        x, y, shear = actions
        return sqrt(x * (x - y) + y * y + 3 * shear * shear) / self.thickness

    def yielding(self, actions: Sequence[Number]) -> Number:
        return self.stress(actions) / self.given["max_stress"]

    def quantities(self, actions: Sequence[Number]) -> list[Quantity]:
        x, y, shear = (action / self.thickness for action in actions)
        return [
            Quantity("t", "mean thickness", self.thickness),
            Quantity("sx", "stress along x", x),
            Quantity("sy", "stress along y", y),
            Quantity("sxy", "shear stress", shear),
            Quantity("svm", "von Mises stress", self.stress(actions)),
            Quantity("F", "allowed stress", self.given["max_stress"]),
        ]
