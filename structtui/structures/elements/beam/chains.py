"""The real length of a member that is written as several rows.

Rows that run straight on through a node are one *chain*, unless the node is braced: held across
the chain by a support, or by another member. A code's default lengths are those of the chain, so
dividing a member changes none of its ratios. A spring is not taken for a brace.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Matrix
from structtui.structures.cells import Unknowns
from structtui.structures.elements.element import differences, dot
from structtui.structures.jets import Number, filled, sqrt, value_of
from structtui.structures.mesh import Mesh

_STRAIGHT = 0.02
"""In radians: the kink that coordinates typed to a few figures can leave."""
_BRACES = 0.1
"""The least sine of the angle at which a member or a support holds a node across the chain."""


def chain_length(
    mesh: Mesh, unknowns: Unknowns, along: Sequence[Number], across: Sequence[Number]
) -> Number:
    """For each member, the distance between the braces that hold it in the direction `across`."""
    ends = _chain_ends(mesh, _plain(mesh, along), _plain(mesh, across))
    spans = differences(*([unknowns(c) for c in end] for end in mesh.coordinate_cells(ends)))
    return sqrt(dot(spans, spans))


def _plain(mesh: Mesh, vector: Sequence[Number]) -> Matrix:
    return filled([value_of(component) for component in vector], (len(mesh.table),)).T


def _chain_ends(mesh: Mesh, along: Matrix, across: Matrix) -> Indices:
    """The two nodes at which each member's chain ends, as `Mesh.corners` has its own."""
    from scipy.sparse.csgraph import connected_components

    count, axes = along.shape
    nodes, members = mesh.corners.ravel(), np.tile(np.arange(count), 2)
    outwards = np.vstack([along, -along])
    holding = mesh.structure.held[:axes].T[:, :, None] * np.eye(axes)
    np.add.at(holding, nodes, outwards[:, :, None] * outwards[:, None])
    held = np.einsum("ei,eij,ej->e", across[members], holding[nodes], across[members])
    loose = np.flatnonzero(held < _BRACES**2)

    at_node = sparse.csr_array(
        (np.ones(loose.size), (loose, nodes[loose])), (2 * count, len(holding))
    )
    first, second = (at_node @ at_node.T).nonzero()
    straight = (outwards[first] * outwards[second]).sum(axis=1) < -np.cos(_STRAIGHT)
    first, second = first[straight], second[straight]
    joined = sparse.csr_array(
        (np.ones(first.size), (members[first], members[second])), (count, count)
    )
    chains = connected_components(joined, directed=False)[1]

    tips = np.setdiff1d(np.arange(2 * count), first)
    tips = tips[np.argsort(chains[members[tips]], kind="stable")]
    tip_counts = np.bincount(chains[members[tips]], minlength=chains.max() + 1)
    # A ring, or a chain that forks, has no two ends.
    simple = tip_counts[chains] == 2
    starts = (np.cumsum(tip_counts) - tip_counts)[chains[simple]]
    ends = mesh.corners.copy()
    ends[:, simple] = nodes[tips[[starts, starts + 1]]]
    return ends
