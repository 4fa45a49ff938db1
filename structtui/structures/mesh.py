"""Nodes, supports and loadings, and the numbering of the free displacements."""

from collections.abc import Sequence

import numpy as np

from structtui.arrays import Indices, Mask
from structtui.problem.structure import Structure
from structtui.structures.cells import Cells, Unknowns, cells
from structtui.structures.factorisation import node_order
from structtui.structures.jets import Number


def limited_loadings(structure: Structure) -> list[str]:
    """The combinations, or else the cases, that limits apply to."""
    names = list(structure.combinations or structure.cases or ["main"])
    return list(dict.fromkeys([*names, *structure.service]))


def at_corners(by_node: Indices, corners: Indices) -> Indices:
    """From (freedom, node) to (each freedom of each corner in turn, element)."""
    return np.concatenate([by_node[:, corner] for corner in corners])


class Mesh:
    """The nodes and their numbering. A *loading* is a load case or a combination."""

    def __init__(self, structure: Structure, loadings: Sequence[str]) -> None:
        self.structure = structure
        self.nodes = structure.tables["nodes"]
        self.table = structure.elements
        links = structure.kind.corners
        self.corners = np.array([self.table.links[link] for link in links], dtype=np.intp)
        """Nodes, by corner and element."""
        self.axes = "xyz"[: structure.dimensions]
        self.freedoms = structure.freedoms
        self.rotations: Mask = np.array([freedom.rotation for freedom in self.freedoms])
        self._coordinates = [
            [cells(self.nodes.numbers[axis], corner, 0.0) for axis in self.axes]
            for corner in self.corners
        ]
        self.shape_varies = any(c.varies for corner in self._coordinates for c in corner)

        self.loadings = list(loadings)
        shares = [structure.combinations.get(name, {name: 1.0}) for name in loadings]
        self.factors = np.array([[s.get(case, 0.0) for case in structure.cases] for s in shares])
        """By loading and case."""
        self.weight_factors = np.array([[s.get(structure.self_weight or "", 0.0)] for s in shares])

        self.fixed = np.array(
            [[f.name in fix for fix in self.nodes.words["fix"]] for f in self.freedoms],
            dtype=bool,
        )
        free = ~self.fixed
        if self.rotations.any():
            free[self.rotations] &= self._turning()
        order = node_order(self.corners, free.sum(axis=0))
        self.size = int(free.sum())
        self.dofs = np.full(free.shape, -1, dtype=np.intp)
        """Places in one loading's state, by freedom and node; -1 where it is held."""
        numbers = np.cumsum(free[:, order].T).reshape(-1, len(self.freedoms)).T - 1
        self.dofs[:, order] = np.where(free[:, order], numbers, -1)

    def coordinates(self, unknowns: Unknowns) -> list[list[Number]]:
        """By corner and axis."""
        return [[unknowns(source) for source in corner] for corner in self._coordinates]

    def column(self, name: str, default: float = np.nan) -> Cells:
        return cells(self.table.numbers[name], default=default)

    def given(self, name: str) -> Mask:
        return self.table.numbers[name].given

    def in_state(self, dofs: Indices, count: int) -> Indices:
        """Places in a state of `count` loadings, with the loading as a new axis before the last."""
        dofs = dofs[..., None, :]
        return np.where(dofs >= 0, dofs + self.size * np.arange(count)[:, None], -1)

    def displacements(self, dofs: Indices, count: int) -> list[Cells]:
        places = self.in_state(dofs, count)
        places[places >= 0] += len(self.structure.inputs)
        return [Cells(0.0, row) for row in places]

    def releases(self) -> Mask:
        """By end and member of a frame."""
        words = np.array(self.table.words["release"])
        return np.array([(words == end) | (words == "both") for end in ("start", "end")])

    def _turning(self) -> Mask:
        """Nodes whose rotation is an unknown. A moment on a pin stays, to be found a mechanism."""
        turning = np.zeros(len(self.nodes), dtype=bool)
        turning[self.corners[~self.releases()]] = True
        loads = self.structure.tables["loads"]
        moments = cells(loads.numbers["mz"], default=0.0)
        turning[loads.links["node"][(moments.constants != 0) | (moments.places >= 0)]] = True
        return turning
