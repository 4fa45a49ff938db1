"""Pressure on the edges of a plate. An edge has a load, and no stiffness."""

import numpy as np

from structtui.structures.cells import Unknowns, cells
from structtui.structures.elements.element import ElementGroup, Elements, differences
from structtui.structures.jets import Number, value_of
from structtui.structures.mesh import Mesh


class EdgeGroup(ElementGroup):
    proportional = True

    def __init__(self, mesh: Mesh) -> None:
        table = mesh.structure.tables["edge_loads"]
        triangles = np.array([table.links[link] for link in ("n1", "n2", "inside")])
        super().__init__(mesh, triangles[:2])
        self.loaded = True
        self.points = mesh.coordinate_cells(triangles)
        self.factors = mesh.factors[:, table.links["case"]]
        self.pressures = cells(table.numbers["pressure"])

    def at(self, unknowns: Unknowns) -> "Edges":
        return Edges(self, unknowns)


class Edges(Elements):
    def __init__(self, group: EdgeGroup, unknowns: Unknowns) -> None:
        start, end, inside = ([unknowns(source) for source in point] for point in group.points)
        (run, rise), (to_x, to_y) = differences(start, end), differences(start, inside)
        on_the_left = np.sign(value_of(run * to_y - rise * to_x))
        half = unknowns(group.pressures) * (group.factors * on_the_left / 2)
        self._forces = [-half * rise, half * run]

    def loads(self) -> list[Number]:
        return self._forces * 2
