"""Linear programs, on HiGHS. Their limits and multipliers are as in a `QuadraticProgram`."""

import numpy as np
from scipy import sparse

from structtui.arrays import Matrix, Sparse, Vector
from structtui.model.subproblems.qp import QpSolution


def solve_lp(
    cost: Vector,
    rows: Matrix | Sparse,
    lower_rows: Vector,
    upper_rows: Vector,
    lower: Vector,
    upper: Vector,
    presolve: bool = True,
) -> QpSolution | None:
    """Minimise `cost @ step`. None if the limits conflict or the cost has no floor."""
    from scipy.optimize import linprog

    rows = sparse.csr_array(rows.reshape(-1, cost.size))
    if not (np.isfinite(cost).all() and np.isfinite(rows.data).all()):
        return None
    above, below = np.flatnonzero(upper_rows < np.inf), np.flatnonzero(lower_rows > -np.inf)
    size = np.abs(cost).max(initial=0) or 1.0
    found = linprog(
        cost / size,
        sparse.vstack([rows[above], -rows[below]]),
        np.concatenate([upper_rows[above], -lower_rows[below]]),
        bounds=np.column_stack([lower, upper]),
        options={
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
            "presolve": presolve,
        },
    )
    if found.status != 0:
        return None
    multipliers = np.zeros(rows.shape[0])
    multipliers[above] -= found.ineqlin.marginals[: above.size]
    multipliers[below] += found.ineqlin.marginals[above.size :]
    at_bounds = -(found.lower.marginals + found.upper.marginals)
    return QpSolution(np.clip(found.x, lower, upper), multipliers * size, at_bounds * size)
