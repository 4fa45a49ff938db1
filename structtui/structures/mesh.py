"""Nodes, supports and loadings, and the numbering of the free displacements."""

from collections.abc import Sequence

import numpy as np

from structtui.arrays import Indices, Mask, Matrix
from structtui.problem.structure import Structure
from structtui.structures.cells import Cells, Unknowns, cells, side_by_side
from structtui.structures.factorisation import node_order
from structtui.structures.jets import Number
from structtui.structures.loadings import DIRECT_STIFFNESS, Loading


def at_corners(by_node: Indices, corners: Indices) -> Indices:
    """From (freedom, node) to (each freedom of each corner in turn, element)."""
    return np.concatenate([by_node[:, corner] for corner in corners])


class Mesh:
    """The nodes and their numbering, and the loadings as columns of factors."""

    def __init__(
        self, structure: Structure, loadings: Sequence[Loading], refined: bool, copies: int = 1
    ) -> None:
        self.structure, self.copies = structure, copies
        self.refined = refined
        """Whether members that bend have freedoms of their own, to bow and vibrate with."""
        self.nodes = structure.tables["nodes"]
        self.table = structure.elements
        links = structure.kind.corners
        self.corners = np.array([self.table.links[link] for link in links], dtype=np.intp)
        """Nodes, by corner and element."""
        self.axes = "xyz"[: structure.dimensions]
        self.freedoms = structure.freedoms
        self.rotations: Mask = np.array([freedom.rotation for freedom in self.freedoms])
        self._coordinates = self.coordinate_cells(self.corners)
        self.shape_varies = any(c.varies for corner in self._coordinates for c in corner)

        self.loadings = list(loadings)
        shares = [structure.combinations.get(each.name, {each.name: 1.0}) for each in loadings]
        self.factors = np.array([[s.get(case, 0.0) for case in structure.cases] for s in shares])
        """By loading and case."""
        self.weight_factors = np.array([[s.get(structure.self_weight or "", 0.0)] for s in shares])
        self.geometric = np.array([[loading.geometric] for loading in loadings])
        self.second_order = bool(self.geometric.any())
        self.direct: Mask = np.array([[loading.direct] for loading in loadings])
        self.reduction = np.where(self.direct, DIRECT_STIFFNESS, 1.0)
        self.notional = np.zeros((len(self.axes) - 1, len(loadings), 1))
        """The share of the gravity load that acts along each level axis; see `sway` too."""
        for place, loading in enumerate(loadings):
            if loading.notional:
                self.notional[loading.notional[0], place] = loading.notional[1]

        self.sprung = np.array([self.nodes.numbers[f.spring].nonzero for f in self.freedoms])
        free = ~structure.held
        if self.rotations.sum() == 1:
            free[self.rotations] &= self._turning()
        order = node_order(self.corners, free.sum(axis=0))
        self.nodal_size = self.size = int(free.sum())
        self.dofs = np.full(free.shape, -1, dtype=np.intp)
        """Places in one loading's state, by freedom and node; -1 where it is held."""
        numbers = np.cumsum(free[:, order].T).reshape(-1, len(self.freedoms)).T - 1
        self.dofs[:, order] = np.where(free[:, order], numbers, -1)

    def add_freedoms(self, wanted: Mask) -> Indices:
        """Number freedoms that lie within elements, after those of the nodes."""
        dofs = np.where(wanted, self.size + np.cumsum(wanted).reshape(wanted.shape) - 1, -1)
        self.size += int(wanted.sum())
        return dofs

    def coordinate_cells(self, corners: Indices) -> list[list[Cells]]:
        return [
            [cells(self.nodes.numbers[a], corner, 0.0) for a in self.axes] for corner in corners
        ]

    def coordinates(self, unknowns: Unknowns) -> list[list[Number]]:
        """By corner and axis."""
        return [[unknowns(source) for source in corner] for corner in self._coordinates]

    def column(self, name: str, default: float = np.nan) -> Cells:
        return cells(self.table.numbers[name], default=default)

    def given(self, name: str) -> Mask:
        return self.table.numbers[name].given

    def among(self, loadings: Sequence[Loading]) -> Mask:
        """A column that marks these loadings."""
        return np.array([[loading in loadings] for loading in self.loadings])

    def in_state(self, dofs: Indices, count: int = 0) -> Indices:
        """Places in the state, with the loading, or `count` shapes, as an axis before the last."""
        dofs, starts = dofs[..., None, :], self.size * np.arange(count or len(self.loadings))
        return np.where(dofs >= 0, dofs + starts[:, None], -1)

    def releases(self) -> Mask:
        """By end and member of a frame."""
        words = np.array(self.table.words["release"])
        return np.array([(words == end) | (words == "both") for end in ("start", "end")])

    def _turning(self) -> Mask:
        """Nodes whose rotation is an unknown. A moment on a pin stays, to be found a mechanism."""
        turning = np.zeros(len(self.nodes), dtype=bool)
        turning[self.corners[~self.releases()]] = True
        loads = self.structure.tables["loads"]
        turning[loads.links["node"][loads.numbers["mz"].nonzero]] = True
        return turning


class Displacements:
    """Where the displacements at some corners come from: the state, or a support's settlement."""

    def __init__(
        self, mesh: Mesh, corners: Indices, dofs: Indices, loadings: slice = slice(None)
    ) -> None:
        places = mesh.in_state(dofs)[:, loadings]
        places[places >= 0] += len(mesh.structure.inputs)
        self._sources = [Cells(0.0, row) for row in places]
        self.settlements: list[tuple[int, Matrix, Cells]] = []
        """Each with the displacement that it adds to, and its factors by loading."""
        loads = mesh.structure.tables["loads"]
        for freedom, axis in enumerate(mesh.axes):
            column = loads.numbers[f"d{axis}"]
            rows = np.flatnonzero(column.nonzero)
            for slot in side_by_side(loads.links["node"][rows], rows, len(mesh.nodes)):
                for corner, at in enumerate(slot[corners]):
                    factors = mesh.factors[:, loads.links["case"][at]] * (at >= 0)
                    place = corner * len(mesh.freedoms) + freedom
                    self.settlements.append((place, factors, cells(column, at, 0.0)))

    def at(self, unknowns: Unknowns) -> list[Number]:
        moved = [unknowns.displacement(source) for source in self._sources]
        for place, factors, source in self.settlements:
            moved[place] = moved[place] + factors * unknowns(source)
        return moved


def node_displacements(mesh: Mesh) -> Displacements:
    return Displacements(mesh, np.arange(len(mesh.nodes))[None], mesh.dofs)
