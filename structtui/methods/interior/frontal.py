"""A sparse symmetric indefinite factorisation that counts its negative eigenvalues.

SciPy's only sparse solver is an LU that orders the matrix afresh on every call and runs far below
the speed of dense arithmetic. This is the multifrontal method of Duff and Reid (1983): the
elimination is planned once, as a tree of dense fronts, and all the arithmetic is LAPACK's and
BLAS's. Pivots are chosen within a front, never across fronts, so callers should refine a solution.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from structtui.arrays import Indices, Matrix, Sparse, Vector

_FLOPS_A_FRONT = 3e6
_FLOPS_AN_ENTRY = 20
"""What handling a front, and passing one entry to its parent, cost beside the arithmetic."""


class Singular(Exception):
    """A pivot is zero, or not a number."""


class Block:
    """The factors of a front whose panel is A, the pivots' own block, above B, the border's rows.

    A is P L D L' P' (Bunch and Kaufman), where D has blocks of one or two rows. Q turns each to its
    own axes and scales it, so that Q' D Q is S, a diagonal of -1s then 1s. With C = B P L'^-1 Q,
    the border is left with -C S C': two symmetric updates, at half the cost of a general one.
    """

    def __init__(self, pivots: Indices, border: Indices, panel: Matrix) -> None:
        count = pivots.size
        packed, swaps, _ = lapack.dsytrf(panel[:count], lower=True, lwork=32 * count)
        self._lower, beside, _ = lapack.dsyconv(packed, swaps, lower=True, overwrite_a=True)
        pairs = np.flatnonzero(swaps < 0)[::2]
        self._mixed, self._mix, self.negatives = _axes(self._lower.diagonal(), beside, pairs)
        order = _pivot_order(swaps, pairs)
        self._pivots, self._border = pivots[order], border
        rows = panel[count:, order]
        if border.size:
            rows = blas.dtrsm(1.0, self._lower, rows, side=1, lower=1, trans_a=1, diag=1)
        self._coupling = self._turned(rows)

    def update(self, rest: Matrix) -> Matrix:
        """The lower triangle of the border's own block, once the pivots are gone."""
        negative, positive = np.hsplit(self._coupling, [self.negatives])
        for sign, part in ((1.0, negative), (-1.0, positive)):
            if part.size:
                rest = blas.dsyrk(sign, part, beta=1.0, c=rest, lower=True, overwrite_c=True)
        return rest

    def forward(self, values: Vector) -> None:
        own = self._turned(blas.dtrsv(self._lower, values[self._pivots], lower=1, diag=1))
        own[: self.negatives] *= -1
        values[self._pivots] = own
        values[self._border] -= self._coupling @ own

    def backward(self, values: Vector) -> None:
        pull = values[self._border] @ self._coupling
        pull[: self.negatives] *= -1
        own = np.bincount(self._mixed.ravel(), (self._mix * (values[self._pivots] - pull)).ravel())
        values[self._pivots] = blas.dtrsv(self._lower, own, lower=1, trans=1, diag=1)

    def _turned(self, rows: Matrix) -> Matrix:
        """A row, or each of many, times Q."""
        (one, other), (share, other_share) = self._mixed, self._mix
        return rows[..., one] * share + rows[..., other] * other_share


@dataclass(eq=False)
class _Front:
    """Unknowns eliminated together, and the later ones that they are coupled to."""

    pivots: Indices
    border: Indices
    children: list["_Front"] = field(default_factory=list)
    runs: list[tuple[slice, slice]] = field(default_factory=list)
    """Stretches of the border, each with the stretch that it fills in the parent."""


class Elimination:
    """The plan for every matrix of one pattern.

    Each unknown is eliminated at its given stage. `coupled` has a row for each stage, with an entry
    for every unknown that those of the stage may share an entry of the matrix with.
    """

    def __init__(self, stages: Indices, coupled: Sparse) -> None:
        self.fronts = _children_first(_tree(stages, sparse.csr_array(coupled)))
        self.order = np.concatenate([front.pivots for front in self.fronts])
        self.place = np.argsort(self.order)
        for front in self.fronts:
            front.pivots, front.border = self.place[front.pivots], np.sort(self.place[front.border])
            for child in front.children:
                child.runs = _runs(
                    np.searchsorted(_unknowns(front), child.border), front.pivots.size
                )

    def factorise(self, matrix: Sparse) -> "Factors":
        """Raises Singular."""
        matrix = sparse.csr_array(matrix)[self.order]
        columns = self.place[matrix.indices]
        rows = np.repeat(np.arange(self.order.size), np.diff(matrix.indptr))
        local = np.zeros(self.order.size, dtype=np.intp)
        updates: dict[_Front, Matrix] = {}
        blocks = []
        for front in self.fronts:
            first, count, width = front.pivots[0], front.pivots.size, front.border.size
            local[_unknowns(front)] = np.arange(count + width)
            own = slice(matrix.indptr[first], matrix.indptr[first + count])
            later = columns[own] >= first
            panel = np.zeros((count + width, count), order="F")
            panel[local[columns[own][later]], rows[own][later] - first] = matrix.data[own][later]
            rest = np.zeros((width, width), order="F")
            for child in front.children:
                _add_update(panel, rest, updates.pop(child), child.runs)
            blocks.append(block := Block(front.pivots, front.border, panel))
            updates[front] = block.update(rest)
        return Factors(self, blocks)


class Factors:
    def __init__(self, elimination: Elimination, blocks: list[Block]) -> None:
        self._elimination = elimination
        self._blocks = blocks
        self.negative_eigenvalues = sum(block.negatives for block in blocks)

    def solve(self, right: Vector) -> Vector:
        values = right[self._elimination.order]
        for block in self._blocks:
            block.forward(values)
        for block in reversed(self._blocks):
            block.backward(values)
        return values[self._elimination.place]


def _add_update(
    panel: Matrix, rest: Matrix, update: Matrix, runs: list[tuple[slice, slice]]
) -> None:
    """Add a child's lower triangle to its parent's, by slices, as indices are far slower."""
    count = panel.shape[1]
    for place, (columns, to_columns) in enumerate(runs):
        if to_columns.start < count:
            for rows, to_rows in runs[place:]:
                panel[to_rows, to_columns] += update[rows, columns]
        else:
            target = rest[:, to_columns.start - count : to_columns.stop - count]
            for rows, to_rows in runs[place:]:
                target[to_rows.start - count : to_rows.stop - count] += update[rows, columns]


def _runs(places: Indices, pivot_count: int) -> list[tuple[slice, slice]]:
    breaks = np.flatnonzero((np.diff(places) != 1) | (places[1:] == pivot_count)) + 1
    return [
        (slice(start, stop), slice(int(places[start]), int(places[start]) + stop - start))
        for start, stop in pairwise([0, *breaks.tolist(), places.size])
    ]


def _unknowns(front: _Front) -> Indices:
    return np.concatenate([front.pivots, front.border])


def _tree(stages: Indices, coupled: Sparse) -> list[_Front]:
    """The roots. Each stage is a front, and takes in those children that are cheaper so."""
    by_stage = np.argsort(stages, kind="stable")
    used, starts = np.unique(stages[by_stage], return_index=True)
    waiting: list[list[_Front]] = [[] for _ in range(coupled.shape[0])]
    roots: list[_Front] = []
    for stage, pivots in zip(used, np.split(by_stage, starts[1:]), strict=True):
        own = coupled.indices[coupled.indptr[stage] : coupled.indptr[stage + 1]]
        border = np.unique(np.concatenate([own, *(child.border for child in waiting[stage])]))
        front = _Front(pivots, border[stages[border] > stage])
        for child in sorted(waiting[stage], key=lambda child: -child.border.size):
            _adopt(front, child)
        (waiting[stages[front.border].min()] if front.border.size else roots).append(front)
    return roots


def _adopt(front: _Front, child: _Front) -> None:
    apart = _cost(child.pivots.size, child.border.size) + _cost(
        front.pivots.size, front.border.size
    )
    if _cost(child.pivots.size + front.pivots.size, front.border.size) < apart:
        front.pivots = np.concatenate([child.pivots, front.pivots])
        front.children += child.children
    else:
        front.children.append(child)


def _cost(pivots: int, border: int) -> float:
    arithmetic = 2 * pivots**3 + 2 * pivots**2 * border + pivots * border**2
    return arithmetic + _FLOPS_AN_ENTRY * (pivots + border) ** 2 + _FLOPS_A_FRONT


def _children_first(roots: list[_Front]) -> list[_Front]:
    """Depth first, so that few updates wait for their parents at any time."""
    fronts, waiting = [], list(roots)
    while waiting:
        fronts.append(front := waiting.pop())
        waiting += front.children
    return fronts[::-1]


def _axes(diagonal: Vector, beside: Vector, pairs: Indices) -> tuple[Indices, Matrix, int]:
    """The rows and values of the two entries in each column of Q, and the count of -1s in S."""
    first, second = pairs, pairs + 1
    mean, half = (diagonal[first] + diagonal[second]) / 2, (diagonal[first] - diagonal[second]) / 2
    radius, angle = np.hypot(half, beside[first]), np.arctan2(beside[first], half) / 2
    eigenvalues, mates = diagonal.copy(), np.arange(diagonal.size)
    eigenvalues[first], eigenvalues[second] = mean + radius, mean - radius
    if not (np.isfinite(eigenvalues).all() and eigenvalues.all()):
        raise Singular
    mates[first], mates[second] = second, first
    angles = np.zeros(diagonal.size)
    angles[first], angles[second] = angle, -angle
    mix = np.array([np.cos(angles), np.sin(angles)]) / np.sqrt(np.abs(eigenvalues))
    by_sign = np.argsort(eigenvalues > 0, kind="stable")
    return np.array([by_sign, mates[by_sign]]), mix[:, by_sign], int((eigenvalues < 0).sum())


def _pivot_order(swaps: Indices, pairs: Indices) -> Indices:
    """P, from LAPACK's swaps. They count from 1, and of a pair only the second row is swapped."""
    partners = np.abs(swaps) - 1
    partners[pairs] = pairs
    order = list(range(swaps.size))
    for row, partner in enumerate(partners.tolist()):
        order[row], order[partner] = order[partner], order[row]
    return np.array(order)
