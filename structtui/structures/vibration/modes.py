"""The lowest natural modes of a truss: K v = (2 pi f)^2 M v."""

import numpy as np
from scipy import linalg

from structtui.arrays import Indices, Matrix, Vector
from structtui.structures.factorisation import Solve
from structtui.structures.interface import AnalysisError
from structtui.structures.terms import Partials, dense

_MOST_DENSE = 300
_SAME = 1e-9


def lowest_modes(
    stiffness: Partials, mass: Partials, solve: Solve, count: int, start: Vector
) -> tuple[Vector, Matrix]:
    """Eigenvalues, rising, and shapes of unit mass. A mode without mass has an infinite one.

    The problem is solved for 1/eigenvalue, because K is definite and M need not be.
    """
    size = start.size
    if size <= max(_MOST_DENSE, 3 * count):
        wanted = (size - count, size - 1)
        inverses, shapes = linalg.eigh(dense(mass), dense(stiffness), subset_by_index=wanted)
    else:
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

        flexibility = LinearOperator((size, size), solve, dtype=float)
        try:
            inverses, shapes = eigsh(mass, count, stiffness, which="LA", Minv=flexibility, v0=start)
        except ArpackError:
            raise AnalysisError(
                "the search for its frequencies did not converge", ("truss",)
            ) from None
    inverses, shapes = inverses[::-1], shapes[:, ::-1]
    has_mass = inverses > 1e-14 * inverses[0]
    eigenvalues = np.where(has_mass, 1 / inverses, np.inf)
    shapes = np.where(has_mass, shapes / np.sqrt(inverses), 0.0)
    _turn(shapes, clusters(eigenvalues, _SAME))
    # A shape's sign is arbitrary. Fixing it keeps a mix of two the same from design to design.
    return eigenvalues, np.where(start @ shapes < 0, -shapes, shapes)


def clusters(eigenvalues: Vector, gap: float) -> Indices:
    """A label for each mode, shared by neighbours within this relative gap."""
    return np.cumsum(~(np.diff(eigenvalues, prepend=-np.inf) < gap * eigenvalues))


def _turn(shapes: Matrix, labels: Indices) -> None:
    """Mix the shapes of each repeated frequency in no special proportions.

    Any mix is a mode. But the slope of a symmetric mix is blind to changes that break the symmetry,
    and would make a design look optimal when such a change saves weight.
    """
    for label in np.flatnonzero(np.bincount(labels) > 1):
        repeated = labels == label
        mix = np.random.default_rng(0).standard_normal((repeated.sum(),) * 2)
        shapes[:, repeated] = shapes[:, repeated] @ np.linalg.qr(mix)[0]
