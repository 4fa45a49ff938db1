"""The real length of a member that is written as several rows.

Rows that run straight on through a node are one *chain*, unless the node is braced: held across
the chain by a support, or by another member. A code's default lengths, and the moment diagrams that
its factors follow, are those of the chain, so dividing a member changes none of its ratios. A
spring is not taken for a brace.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Mask, Matrix
from structtui.structures.cells import Unknowns, side_by_side
from structtui.structures.elements.element import differences, dot
from structtui.structures.jets import Number, filled, sqrt, value_of
from structtui.structures.mesh import Mesh

_STRAIGHT = 0.02
"""In radians: the kink that coordinates typed to a few figures can leave."""
_BRACES = 0.1
"""The least sine of the angle at which a member or a support holds a node across the chain."""


class Chains:
    """Between the braces that hold each member in the direction `across`."""

    def __init__(self, mesh: Mesh, along: Sequence[Number], across: Sequence[Number]) -> None:
        count = len(mesh.table)
        nodes, members = mesh.corners.ravel(), np.tile(np.arange(count), 2)
        loose, joints = _joints(mesh, plain(mesh, along), plain(mesh, across))
        chains = _connected(members[joints], count)

        tips = np.setdiff1d(np.arange(2 * count), joints[0])
        tips = tips[np.argsort(chains[members[tips]], kind="stable")]
        tip_counts = np.bincount(chains[members[tips]], minlength=chains.max() + 1)
        # A ring, or a chain that forks, has no two ends.
        simple = tip_counts[chains] == 2
        starts = (np.cumsum(tip_counts) - tip_counts)[chains[simple]]
        ends, tips = mesh.corners.copy(), tips[[starts, starts + 1]]
        ends[:, simple] = nodes[tips]
        self._ends = mesh.coordinate_cells(ends)
        self.braced: Mask = simple.copy()
        """Whether both of its ends are held. The tip of a cantilever is not."""
        self.braced[simple] = ~loose[tips].any(axis=0)
        rows = side_by_side(chains, np.arange(count), chains.max() + 1)[:, chains]
        self.rows: Indices = np.where((rows >= 0) & simple, rows, np.arange(count))
        """The rows in each member's chain, as (slot, member), padded with its own."""

    def ends(self, unknowns: Unknowns) -> list[list[Number]]:
        """By end and axis. They are in the same order for every row of a chain."""
        return [[unknowns(source) for source in end] for end in self._ends]

    def length(self, unknowns: Unknowns) -> Number:
        spans = differences(*self.ends(unknowns))
        return sqrt(dot(spans, spans))


def plain(mesh: Mesh, vector: Sequence[Number]) -> Matrix:
    """By member and axis."""
    return filled([value_of(component) for component in vector], (len(mesh.table),)).T


def _joints(mesh: Mesh, along: Matrix, across: Matrix) -> tuple[Mask, Indices]:
    """Of the members' starts and then their ends: those with no brace, and the pairs that join."""
    count, axes = along.shape
    nodes, outwards, across = (
        mesh.corners.ravel(),
        np.vstack([along, -along]),
        np.tile(across, (2, 1)),
    )
    holding = mesh.structure.held[:axes].T[:, :, None] * np.eye(axes)
    np.add.at(holding, nodes, outwards[:, :, None] * outwards[:, None])
    is_loose = np.einsum("ei,eij,ej->e", across, holding[nodes], across) < _BRACES**2
    loose = np.flatnonzero(is_loose)
    at_node = sparse.csr_array(
        (np.ones(loose.size), (loose, nodes[loose])), (2 * count, len(holding))
    )
    pairs = np.array((at_node @ at_node.T).nonzero())
    straight = (outwards[pairs[0]] * outwards[pairs[1]]).sum(axis=1) < -np.cos(_STRAIGHT)
    return is_loose, pairs[:, straight]


def _connected(pairs: Indices, count: int) -> Indices:
    from scipy.sparse.csgraph import connected_components

    joined = sparse.csr_array((np.ones(pairs.shape[1]), tuple(pairs)), (count, count))
    return connected_components(joined, directed=False)[1]
