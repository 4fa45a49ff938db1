"""Sums of outer products of rows, with the long rows, which would fill the sum, kept apart."""

import numpy as np
from scipy import sparse

from structtui.arrays import Sparse, Vector
from structtui.model.protocol import Curvature

_SHORT = 60
"""No row of an element has more entries."""


def scaled_rows(rows: Sparse, factors: Vector) -> Sparse:
    data = rows.data * factors.repeat(np.diff(rows.indptr))
    return _with_data(rows, data)


def scaled_columns(rows: Sparse, factors: Vector) -> Sparse:
    data = rows.data * factors[rows.indices]
    return _with_data(rows, data)


def with_squares(curvature: Curvature, rows: Sparse, weights: Vector) -> Curvature:
    """The same with `rows.T @ diag(weights) @ rows` added."""
    long = np.diff(rows.indptr) > _longest(rows)
    short = rows[~long] if long.any() else rows
    matrix = curvature.matrix + short.T.tocsr() @ scaled_rows(short, weights[~long])
    if not long.any():
        return Curvature(matrix, curvature.rows, curvature.weights)
    rows = sparse.vstack([curvature.rows, rows[long]], format="csr")
    weights = np.append(curvature.weights, weights[long])
    used = np.unique(rows.indices)
    if weights.size <= used.size / 2:
        return Curvature(matrix, rows, weights)
    # So many rows would cost more apart than the full block that they make.
    full = rows[:, used].toarray()
    block = sparse.coo_array(full.T * weights @ full)
    block = sparse.csr_array((block.data, (used[block.row], used[block.col])), matrix.shape)
    return Curvature(matrix + block, rows[:0], weights[:0])


def symmetric_products(left: Sparse, right: Sparse, factors: Vector, matrix: Sparse) -> Curvature:
    """`matrix` plus the sum of k (a b' + b a'), over the rows a and b and the factors k."""
    if not factors.size:
        return Curvature(matrix, left, factors)
    sizes = np.sqrt(left.power(2).sum(axis=1)), np.sqrt(right.power(2).sum(axis=1))
    counts = np.diff(left.indptr).astype(float) * np.diff(right.indptr)
    long = (counts > _longest(left) ** 2) & (sizes[0] > 0) & (sizes[1] > 0)
    half = left[~long].T.tocsr() @ scaled_rows(right[~long], factors[~long])
    # With a and b of one length, 2 (a b' + b a') is (a + b)(a + b)' - (a - b)(a - b)'.
    a, b = (
        scaled_rows(side[long], 1 / size[long])
        for side, size in zip((left, right), sizes, strict=True)
    )
    rows, weights = sparse.vstack([a + b, a - b], format="csr"), factors * sizes[0] * sizes[1] / 2
    weights, kept = np.append(weights[long], -weights[long]), np.diff(rows.indptr) > 0
    return Curvature(sparse.csr_array(matrix + half + half.T), rows[kept], weights[kept])


def _with_data(rows: Sparse, data: Vector) -> Sparse:
    """The indices are copied, as SciPy sorts them in place."""
    return sparse.csr_array((data, rows.indices.copy(), rows.indptr), rows.shape)


def _longest(rows: Sparse) -> float:
    return max(_SHORT, 2 * np.sqrt(rows.shape[1]))
