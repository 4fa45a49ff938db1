"""Ordering and factorising a stiffness matrix: dense when tiny, banded when narrow, else sparse."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from structtui.arrays import Indices, Matrix, Sparse, Vector

Solve = Callable[[Matrix], Matrix]
Blocks = Sequence[Matrix]
"""For each group, its element matrices as (row, column, element)."""

_MOST_DENSE = 150
# LAPACK's band routines do more arithmetic than SuperLU but much faster. On roofs and plates they
# win up to about this width.
_WIDEST_BAND = 250
_LARGEST_BAND = 30_000_000


def totals(places: Indices, values: Vector, size: int) -> Vector:
    """The sum of the values at each place."""
    return np.bincount(places, values, size).astype(float, copy=False)


def node_order(corners: Indices, freedoms: Indices) -> Indices:
    """The order to eliminate nodes in, given the number of free directions of each."""
    count, size = freedoms.size, int(freedoms.sum())
    if size <= _MOST_DENSE:
        return np.arange(count)
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    here, there = corners.ravel(), np.roll(corners, 1, axis=0).ravel()
    joined = (freedoms[here] > 0) & (freedoms[there] > 0)
    here, there = here[joined], there[joined]
    graph = sparse.csr_array((np.ones(here.size), (here, there)), shape=(count, count))
    graph = graph + graph.T
    order = reverse_cuthill_mckee(graph, symmetric_mode=True).astype(np.intp)
    ends = np.empty(count, dtype=np.intp)
    ends[order] = np.cumsum(freedoms[order])
    if _is_narrow(size, int(np.abs(ends[here] - ends[there]).max(initial=0) + 2 * freedoms.max())):
        return order
    # SciPy offers minimum degree only inside a factorisation; that of the nodes alone is cheap.
    dominant = graph + sparse.diags_array(graph.sum(axis=0) + 1)
    return np.argsort(_superlu(dominant.tocsc(), "MMD_AT_PLUS_A").perm_c)


class Pattern:
    """Where each entry of the groups' element matrices goes, in one loading's stiffness."""

    def __init__(self, groups: Sequence[Indices], size: int) -> None:
        self.size = size
        self._groups = [dofs.astype(np.int32) for dofs in groups]
        spans = (dofs.max(axis=0) - np.where(dofs >= 0, dofs, size).min(axis=0) for dofs in groups)
        self._width = max(int(span.max(initial=0)) for span in spans) + 1
        self._dense = size <= _MOST_DENSE
        self._packed = self._dense or _is_narrow(size, self._width)
        if self._packed:
            rows, columns = self._places()
            self._take = np.flatnonzero((columns >= 0) & (rows >= columns))
            rows, columns = rows[self._take], columns[self._take].astype(np.intp)
            self._height = size if self._dense else self._width
            self._into = columns * self._height + (rows if self._dense else rows - columns)

    def _places(self) -> tuple[Indices, Indices]:
        pairs = [np.broadcast_arrays(dofs[:, None], dofs[None]) for dofs in self._groups]
        return _flat([rows for rows, _ in pairs]), _flat([columns for _, columns in pairs])

    def matrix(self, blocks: Blocks) -> Sparse:
        """In CSC form. Exact zeros are kept, so that a node's freedoms share one pattern."""
        rows, columns = self._places()
        kept = (rows >= 0) & (columns >= 0)
        entries = _flat(blocks)[kept], (rows[kept], columns[kept])
        return sparse.csc_array(entries, (self.size, self.size))

    def factorise(
        self, blocks: Blocks, shift: Vector | None = None, proof: bool = False
    ) -> Solve | None:
        """None if the matrix, with `shift` on its diagonal, is plainly singular.

        With `proof`, also whenever it is not positive definite.
        """
        if not self.size:
            return lambda loads: loads
        if not self._packed:
            return self._factorise_sparse(blocks, shift, proof)
        flat = totals(self._into, _flat(blocks)[self._take], self._height * self.size)
        if shift is not None:
            flat[:: self._height + self._dense] += shift
        decompose, substitute = (
            (lapack.dpotrf, lapack.dpotrs) if self._dense else (lapack.dpbtrf, lapack.dpbtrs)
        )
        factor, failed = decompose(flat.reshape(self.size, self._height).T, lower=1)
        failed = failed or (proof and not np.isfinite(factor[-1 if self._dense else 0, -1]))
        return None if failed else lambda loads: substitute(factor, loads, lower=1)[0]

    def _factorise_sparse(self, blocks: Blocks, shift: Vector | None, proof: bool) -> Solve | None:
        matrix = self.matrix(blocks)
        if shift is not None:
            matrix = (matrix + sparse.diags_array(shift)).tocsc()
        try:
            factors = _superlu(matrix, "NATURAL")
        except RuntimeError:
            return None
        # With every pivot taken from the diagonal, their signs are those of the eigenvalues.
        unpivoted = (factors.perm_r == factors.perm_c).all()
        return (
            factors.solve if not proof or (unpivoted and (factors.U.diagonal() > 0).all()) else None
        )


class Tangent:
    """A square matrix that need not be symmetric, factorised when it is first solved with."""

    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix

    def solve(self, loads: Matrix, transposed: bool = False) -> Matrix:
        """NaN if it is singular."""
        if self._factors is None:
            return np.full(loads.shape, np.nan)
        if isinstance(self._factors, tuple):
            return lapack.dgetrs(*self._factors, loads, trans=int(transposed))[0]
        return self._factors.solve(loads, "T" if transposed else "N")

    @cached_property
    def _factors(self) -> Any:
        from scipy.sparse.linalg import splu

        matrix = self._matrix
        if matrix.shape[0] <= _MOST_DENSE:
            return lapack.dgetrf(matrix if isinstance(matrix, np.ndarray) else matrix.toarray())[:2]
        try:
            return splu(sparse.csc_array(matrix))
        except RuntimeError:
            return None


def _flat(arrays: Sequence[Any]) -> Any:
    return arrays[0].ravel() if len(arrays) == 1 else np.concatenate([a.ravel() for a in arrays])


def _is_narrow(size: int, width: int) -> bool:
    return width <= _WIDEST_BAND and size * width <= _LARGEST_BAND


def _superlu(matrix: Sparse, ordering: str) -> Sparse:
    from scipy.sparse.linalg import splu

    return splu(matrix, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
