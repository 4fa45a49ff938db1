"""An order of elimination that keeps the factors sparse, from a matrix's pattern alone."""

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Mask, Sparse
from structtui.model.sparse.frontal import Elimination

_CROWDED = 10
"""A block goes last if its neighbours are more than this times the root of the count of blocks."""


def plan(pattern: Sparse, blocks: Indices, alone: Mask, last: Mask) -> Elimination:
    """The unknowns of a block are eliminated together. The two masks are by unknown.

    One that is `alone`, such as a member's size, may have no pivot of its own. It goes with the
    first block that has all its neighbours, which costs no fill.
    """
    _, blocks = np.unique(blocks, return_inverse=True)
    count = blocks.max() + 1
    members = sparse.csr_array((np.ones(blocks.size), (blocks, np.arange(blocks.size))))
    graph = _ones(members @ _ones(pattern) @ members.T + sparse.eye_array(count))
    late = (members @ last > 0) | (np.diff(graph.indptr) > _CROWDED * np.sqrt(count))
    early = np.flatnonzero(~late)
    ranks = np.full(count, early.size)
    ranks[early] = _ranks(graph[early][:, early], (members @ alone > 0)[early])
    stages = sparse.csr_array((np.ones(count), (ranks, np.arange(count))))
    return Elimination(ranks[blocks], stages @ graph @ members)


def _ranks(graph: Sparse, alone: Mask) -> Indices:
    guests, hosts = _hosts(graph, alone)
    ordered = np.setdiff1d(np.arange(alone.size), guests)
    ranks = np.full(alone.size, alone.size)
    if ordered.size:
        ranks[ordered] = _least_degree(graph[ordered][:, ordered])
    np.minimum.at(ranks, guests, ranks[hosts])
    return ranks


def _hosts(graph: Sparse, alone: Mask) -> tuple[Indices, Indices]:
    """Pairs of a block that is alone and one that is not, and has all of its neighbours."""
    guests, hosts = np.flatnonzero(alone), np.flatnonzero(~alone)
    own = graph[guests]
    shared = sparse.coo_array(own @ graph[:, hosts])
    whole = shared.data == np.diff(own.indptr)[shared.row]
    return guests[shared.row[whole]], hosts[shared.col[whole]]


def _least_degree(graph: Sparse) -> Indices:
    """SciPy offers minimum degree only inside a factorisation; that of the blocks is cheap."""
    from scipy.sparse.linalg import splu

    dominant = sparse.csc_array(graph + sparse.diags_array(graph.sum(axis=0)))
    options = {"SymmetricMode": True}
    return splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c


def _ones(matrix: Sparse) -> Sparse:
    matrix = sparse.csr_array(matrix)
    return sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
