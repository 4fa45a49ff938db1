"""The least of a quadratic in the variables and displacements, subject to equilibrium.

With the curvature W + U' D U and the slopes A of equilibrium, the equations are

    | W  A'  U'   |
    | A  0   0    |
    | U  0  -1/D  |

The quadratic has a least value exactly if this has a negative eigenvalue for each row of A and
each positive D, and no more (Gould, 1985). The factorisation counts them.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Sparse, Vector
from structtui.model.protocol import Curvature, Expansion
from structtui.model.sparse.frontal import Elimination, Factors, Singular, Unplanned
from structtui.model.sparse.ordering import plan
from structtui.model.sparse.products import scaled_rows

_ACCURATE = 1e-8
"""Of the right-hand side: a solution that misses by more is refined."""


def state_scales(expansion: Expansion) -> tuple[Vector, Vector]:
    """Units of the displacements and factors on equilibrium that give a stiffness of unit diagonal.

    In those units, an average displacement stores unit energy.
    """
    count = expansion.z.size - expansion.residual.size
    state, stiffness = expansion.z[count:], expansion.residual_jacobian[:, count:]
    energy = abs(state @ stiffness @ state) / max(state.size, 1) or 1.0
    units = np.sqrt(energy / np.abs(stiffness.diagonal()))
    return units, units / energy


class SaddleSystem:
    """Its unknowns z are variables, then displacements, then any further variables."""

    def __init__(self, variables: int, owners: Indices, checkpoint: Callable[[], None]) -> None:
        self._variables, self._owners, self._checkpoint = variables, owners, checkpoint
        self._elimination: Elimination | None = None
        self._pattern: Sparse | None = None
        self._factors: Factors | None = None
        self.factorisations = 0

    def assemble(self, curvature: Curvature, equilibrium: Sparse) -> None:
        weights, self._size = curvature.weights, curvature.matrix.shape[0]
        apart = scaled_rows(curvature.rows, np.sqrt(np.abs(weights)))
        border = sparse.vstack([equilibrium, apart], format="csr")
        own = np.append(np.zeros(self._owners.size), np.where(weights > 0, -1.0, 1.0))
        corner = sparse.diags_array(own, format="csr")
        blocks = [[curvature.matrix, border.T.tocsr()], [border, corner]]
        self._matrix = sparse.block_array(blocks, format="csr")
        self._negatives = np.count_nonzero(own <= 0)
        self._checkpoint()
        try:
            if self._elimination is None or self._elimination.order.size != self._matrix.shape[0]:
                raise Unplanned
            self._panels = self._elimination.gather(self._matrix)
        except Unplanned:
            self._elimination = self._plan()
            self._panels = self._elimination.gather(self._matrix)

    def factorise(self, shift: Vector) -> bool:
        """With this added to the variables' own curvature. True if there is a least value."""
        assert self._elimination
        self._shift = np.pad(shift, (0, self._matrix.shape[0] - shift.size))
        self.factorisations += 1
        self._factors = None
        try:
            self._factors = self._elimination.factorise(self._panels, self._shift, self._checkpoint)
        except Singular:
            return False
        return self._factors.negative_eigenvalues == self._negatives

    def solve(self, slope: Vector, residual: Vector, refinements: int = 1) -> tuple[Vector, Vector]:
        """The changes of z and of the adjoint that remove this slope and this residual."""
        assert self._factors
        right = np.zeros(self._shift.size)
        right[: slope.size], right[self._size : self._size + residual.size] = -slope, -residual
        found = self._factors.solve(right)
        for _ in range(refinements):
            missed = right - self._matrix @ found - self._shift * found
            if np.abs(missed).max() <= _ACCURATE * np.abs(right).max():
                break
            found += self._factors.solve(missed)
        return found[: self._size], found[self._size : self._size + self._owners.size]

    def _plan(self) -> Elimination:
        """For this matrix, and for the last one planned, whose entries may come back."""
        pattern, size = self._matrix.copy(), self._matrix.shape[0]
        pattern.data[:] = 1
        if self._pattern is not None:
            self._pattern.resize(size, size)
            pattern = pattern + self._pattern
        self._pattern = pattern = pattern + pattern.T
        # A displacement goes with its own equation of equilibrium, which gives it a pivot.
        blocks, count = np.arange(size), self._owners.size
        for first in (self._variables, self._size):
            blocks[first : first + count] = size + self._owners
        alone = np.arange(size) < self._variables
        return plan(pattern, blocks, alone, ~alone & (blocks < size))
