"""The dense arithmetic of one front of a symmetric indefinite factorisation."""

import numpy as np
from scipy.linalg import blas, lapack

from structtui.arrays import Indices, Matrix, Vector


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
