"""Rotations of a space frame's nodes that nothing resists.

A beam between two pins can spin about its axis, and a node that only hinged members meet can turn.
Such motions strain nothing and move no node, so they are no mechanism unless a moment drives them.
Holding one rotation for each of them changes no force.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse

from structtui.arrays import Indices, Mask, Matrix
from structtui.structures.cells import Unknowns, cells
from structtui.structures.interface import AnalysisError
from structtui.structures.jets import Number, filled, value_of
from structtui.structures.mesh import Mesh

_PARALLEL = 1e-10
"""The square of the least angle at which two restraints count as different."""
_DRIVEN = 1e-6
"""Of the largest moment on the nodes that spin together."""


class Spins:
    def __init__(self, mesh: Mesh, along: Sequence[Number], twists: Mask) -> None:
        """`twists` marks the members that carry torsion."""
        self._mesh = mesh
        axis = filled([value_of(component) for component in along], twists.shape).T
        lengthwise = axis[:, :, None] * axis[:, None]
        restraints = (mesh.structure.held | mesh.sprung)[3:].T[:, :, None] * np.eye(3)
        for corner, hinged in zip(mesh.corners, mesh.releases(), strict=True):
            np.add.at(restraints, corner[~hinged], np.eye(3) - lengthwise[~hinged])
        ends, lengthwise = mesh.corners[:, twists], lengthwise[twists]
        loose = np.ones(len(mesh.nodes), dtype=bool)
        while (firm := loose & (np.linalg.eigvalsh(restraints)[:, 0] > _PARALLEL)).any():
            loose &= ~firm
            for here, there in (ends, ends[::-1]):
                np.add.at(restraints, there[firm[here]], lengthwise[firm[here]])
        within = loose[ends].all(axis=0)
        self._modes = _free_modes(
            np.flatnonzero(loose), restraints, ends[:, within], lengthwise[within]
        )
        held = np.zeros((len(mesh.nodes), 3), dtype=bool)
        for places, modes in self._modes:
            held.flat[places[linalg.qr(modes.T, mode="r", pivoting=True)[1][: modes.shape[1]]]] = (
                True
            )
        self.held: Mask = held.T
        """By axis and node."""

    def check_unloaded(self, unknowns: Unknowns) -> None:
        """Raises AnalysisError."""
        mesh, loads = self._mesh, self._mesh.structure.tables["loads"]
        moments = np.zeros((len(mesh.nodes), 3, len(mesh.loadings)))
        given = np.array([unknowns(cells(loads.numbers[f"m{a}"], default=0.0)) for a in "xyz"])
        factored = given.T[:, :, None] * mesh.factors[:, loads.links["case"]].T[:, None]
        np.add.at(moments, loads.links["node"], factored)
        for places, modes in self._modes if moments.any() else ():
            applied = moments.reshape(-1, len(mesh.loadings))[places]
            driving = np.abs(modes @ (modes.T @ applied)).max(axis=1)
            if driving.max() > _DRIVEN * np.abs(applied).max():
                node, axis = divmod(int(places[driving.argmax()]), 3)
                cause = f"node '{mesh.nodes.ids[node]}' is free to turn (r{'xyz'[axis]})"
                cause = f"the structure is a mechanism: {cause}, and a moment acts; add a support"
                raise AnalysisError(cause, (mesh.structure.kind.name, "nodes", node))


def _free_modes(
    nodes: Indices, restraints: Matrix, ends: Indices, lengthwise: Matrix
) -> list[tuple[Indices, Matrix]]:
    """For each set of nodes that torsion joins: its rotations, and their free motions."""
    from scipy.sparse.csgraph import connected_components

    count = len(restraints)
    graph = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))
    labels = connected_components(graph, directed=False)[1]
    found = []
    for label in np.unique(labels[nodes]):
        members, own = labels[ends[0]] == label, nodes[labels[nodes] == label]
        start, end = np.searchsorted(own, ends[:, members])
        stiffness = np.zeros((own.size, own.size, 3, 3))
        stiffness[np.arange(own.size), np.arange(own.size)] = restraints[own]
        for a, b, sign in ((start, start, 1), (end, end, 1), (start, end, -1), (end, start, -1)):
            np.add.at(stiffness, (a, b), sign * lengthwise[members])
        matrix = stiffness.swapaxes(1, 2).reshape(3 * own.size, -1)
        modes = linalg.eigh(matrix, subset_by_value=(-1, _PARALLEL))[1]
        if modes.size:
            found.append(((3 * own[:, None] + np.arange(3)).ravel(), modes))
    return found
