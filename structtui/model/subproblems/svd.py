"""The singular value decomposition, by a slower routine where the quick one fails."""

import numpy as np
from scipy import linalg

from structtui.arrays import Matrix, Vector


def svd(matrix: Matrix, full: bool = True) -> tuple[Matrix, Vector, Matrix]:
    """Divide and conquer may not converge where many rows nearly repeat one another."""
    try:
        return np.linalg.svd(matrix, full_matrices=full)
    except np.linalg.LinAlgError:
        if not np.isfinite(matrix).all():
            raise
        return linalg.svd(matrix, full_matrices=full, lapack_driver="gesvd")
