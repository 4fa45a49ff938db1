"""The modes with the largest eigenvalues of B v = μ K v, where K is the stiffness.

For vibration B is the mass, and μ is 1/(2 pi f)^2. For buckling B is the stiffness that compression
takes away, and μ is one over the critical factor. Only K is definite, so μ is the safer unknown.
"""

import numpy as np
from scipy import linalg

from structtui.arrays import Indices, Matrix, Vector
from structtui.structures.factorisation import Solve
from structtui.structures.terms import Partials, dense

_MOST_DENSE = 300
_MOST_DENSE_RESCUE = 2500
_MOST_RESTARTS = 200
_SAME = 1e-9
_NEGLIGIBLE = 1e-14
"""Of the largest eigenvalue."""


class ModesNotFound(Exception):
    pass


def leading_modes(
    other: Partials, stiffness: Partials, solve: Solve, count: int, start: Vector, least: float
) -> tuple[Vector, Matrix]:
    """Eigenvalues, falling, and shapes of unit stiffness. Both are 0 where μ is under `least`."""
    size = start.size
    found = None
    if size > max(_MOST_DENSE, 3 * count):
        found = _lanczos(other, stiffness, solve, count, start, shift=1.0 if least else 0.0)
        if found is None and size > _MOST_DENSE_RESCUE:
            raise ModesNotFound
    try:
        wanted = (size - count, size - 1)
        values, shapes = found or linalg.eigh(
            dense(other), dense(stiffness), subset_by_index=wanted
        )
    except ValueError:
        raise ModesNotFound from None
    values, shapes = values[::-1], shapes[:, ::-1]
    real = values > max(least, _NEGLIGIBLE * values[0])
    values, shapes = values * real, shapes * real
    _turn(shapes, clusters(values, _SAME))
    # A shape's sign is arbitrary. Fixing it keeps a mix of two the same from design to design.
    return values, np.where(start @ shapes < 0, -shapes, shapes)


def _lanczos(
    other: Partials, stiffness: Partials, solve: Solve, count: int, start: Vector, shift: float
) -> tuple[Vector, Matrix] | None:
    """ARPACK's tolerance is relative, so eigenvalues that may be zero are shifted away from it."""
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

    flexibility = LinearOperator(stiffness.shape, solve, dtype=float)
    shifted = other + shift * stiffness
    try:
        values, shapes = eigsh(
            shifted,
            count,
            stiffness,
            which="LA",
            Minv=flexibility,
            v0=start,
            maxiter=_MOST_RESTARTS,
        )
    except ArpackError:
        return None
    return values - shift, shapes


def clusters(eigenvalues: Vector, gap: float) -> Indices:
    """A label for each mode, shared by neighbours within this relative gap."""
    return np.cumsum(~(-np.diff(eigenvalues, prepend=np.inf) < gap * eigenvalues))


def _turn(shapes: Matrix, labels: Indices) -> None:
    """Mix the shapes of each repeated eigenvalue in no special proportions.

    Any mix is a mode. But the slope of a symmetric mix is blind to changes that break the symmetry,
    and would make a design look optimal when such a change saves weight.
    """
    for label in np.flatnonzero(np.bincount(labels) > 1):
        repeated = labels == label
        mix = np.random.default_rng(0).standard_normal((repeated.sum(),) * 2)
        shapes[:, repeated] = shapes[:, repeated] @ np.linalg.qr(mix)[0]
