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

from structtui.arrays import Indices, Matrix, Sparse, Vector
from structtui.methods.interior.block import Block

_FLOPS_A_FRONT = 3e6
_FLOPS_AN_ENTRY = 20
"""What handling a front, and passing one entry to its parent, cost beside the arithmetic."""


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
