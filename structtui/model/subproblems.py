"""The linear and quadratic programs that methods solve, on HiGHS and DAQP.

Rows are two-sided, `lower_rows <= rows @ step <= upper_rows`, with infinities where there is no
limit. Multipliers are positive at an upper limit and negative at a lower one.
"""

from dataclasses import dataclass

import daqp
import numpy as np

from structtui.arrays import Matrix, Sparse, Vector

_EQUALITY = 5  # DAQP's flag for a row that is active and must stay so
_FAR = 1e30
_ATTEMPTS = ((_EQUALITY, 1e-13, 1e-11), (0, 1e-11, 1e-15), (0, 1e-8, 1e-11))
"""The flag for equalities, the tolerance on rows, and the pivot at which rows are dependent.

Repeated equalities defeat the flag but do no harm as two-sided limits, and rows that meet at a
very sharp angle need the smaller pivot.
"""


@dataclass(frozen=True)
class QpSolution:
    step: Vector
    row_multipliers: Vector
    bound_multipliers: Vector


def solve_qp(
    hessian: Matrix,
    gradient: Vector,
    rows: Matrix,
    lower_rows: Vector,
    upper_rows: Vector,
    lower: Vector,
    upper: Vector,
) -> QpSolution | None:
    """Minimise a convex quadratic. None if the limits conflict or the data are not numbers."""
    count = gradient.size
    # DAQP reports success on NaN, and "infeasible" on rows or curvatures of very different sizes.
    if not all(np.isfinite(part).all() for part in (hessian, gradient, rows)):
        return None
    diagonal = np.diag(hessian)
    stretch = 1 / np.sqrt(np.maximum(diagonal, 1e-14 * diagonal.max(initial=0) or 1))
    reach = np.abs(gradient * stretch).max(initial=0)
    rows = rows.reshape(-1, count) * stretch
    norms = np.linalg.norm(rows, axis=1)
    empty = norms == 0
    if (lower_rows[empty] > 1e-12).any() or (upper_rows[empty] < -1e-12).any():
        return None
    kept = np.flatnonzero(~empty)
    low = np.concatenate([lower / stretch, lower_rows[kept] / norms[kept]])
    high = np.concatenate([upper / stretch, upper_rows[kept] / norms[kept]])
    if np.isnan(low).any() or np.isnan(high).any():
        return None
    reach = max(reach, low.max(initial=0), -high.min(initial=0)) or 1.0
    curvature = np.ascontiguousarray(hessian * np.outer(stretch, stretch))
    normals = np.ascontiguousarray(rows[kept] / norms[kept, None])
    low, high = np.maximum(low / reach, -_FAR), np.minimum(high / reach, _FAR)
    for flag, tolerance, singular in _ATTEMPTS:
        sense = np.where(low == high, flag, 0).astype(np.intc)
        step, _, outcome, found = daqp.solve(
            curvature,
            gradient * stretch / reach,
            normals,
            high.copy(),
            low.copy(),
            sense,
            primal_tol=tolerance,
            sing_tol=singular,
            iter_limit=1000 + 20 * low.size,
        )
        if outcome > 0 and np.isfinite(step).all():
            multipliers = np.zeros(norms.size)
            multipliers[kept] = found["lam"][count:] * reach / norms[kept]
            step = np.clip(step * reach * stretch, lower, upper)
            return QpSolution(step, multipliers, found["lam"][:count] * reach / stretch)
    return None


def elastic_qp(
    hessian: Matrix,
    gradient: Vector,
    rows: Matrix,
    lower_rows: Vector,
    upper_rows: Vector,
    lower: Vector,
    upper: Vector,
) -> QpSolution | None:
    """As `solve_qp`, but rows that conflict are first relaxed to the nearest that can be met."""
    limits = rows, lower_rows, upper_rows, lower, upper
    if solution := solve_qp(hessian, gradient, *limits):
        return solution
    nearest = least_violation(*limits)
    if nearest is None:
        return None
    return solve_qp(hessian, gradient, rows, *relaxed(rows @ nearest, *limits[1:3]), lower, upper)


def relaxed(reached: Vector, lower_rows: Vector, upper_rows: Vector) -> tuple[Vector, Vector]:
    """Limits widened to admit these values, with a hair to spare where they had to be."""
    spare = 1e-6 * np.maximum(np.maximum(lower_rows - reached, reached - upper_rows), 0)
    return np.minimum(lower_rows, reached - spare), np.maximum(upper_rows, reached + spare)


def least_violation(
    rows: Matrix, lower_rows: Vector, upper_rows: Vector, lower: Vector, upper: Vector
) -> Vector | None:
    """A short step with the least sum of squared violations, breaking no row that holds now."""
    count = lower.size
    broken = np.flatnonzero((lower_rows > 0) | (upper_rows < 0) | (lower_rows == upper_rows))
    elastic = np.zeros((lower_rows.size, broken.size))
    elastic[broken, np.arange(broken.size)] = -1
    damping = 1e-8 * np.square(rows[broken]).sum(axis=1).max(initial=0) or 1.0
    free = np.full(broken.size, np.inf)
    solution = solve_qp(
        np.diag(np.concatenate([np.full(count, damping), np.ones(broken.size)])),
        np.zeros(count + broken.size),
        np.hstack([rows, elastic]),
        lower_rows,
        upper_rows,
        np.concatenate([lower, -free]),
        np.concatenate([upper, free]),
    )
    return solution.step[:count] if solution else None


def solve_lp(
    cost: Vector,
    rows: Matrix | Sparse,
    lower_rows: Vector,
    upper_rows: Vector,
    lower: Vector,
    upper: Vector,
) -> QpSolution | None:
    """Minimise `cost @ step`. None if the limits conflict or the cost has no floor."""
    from scipy import sparse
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
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if found.status != 0:
        return None
    multipliers = np.zeros(rows.shape[0])
    multipliers[above] -= found.ineqlin.marginals[: above.size]
    multipliers[below] += found.ineqlin.marginals[above.size :]
    at_bounds = -(found.lower.marginals + found.upper.marginals)
    return QpSolution(np.clip(found.x, lower, upper), multipliers * size, at_bounds * size)


def damped_bfgs(hessian: Matrix, step: Vector, change: Vector) -> Matrix:
    """The BFGS update with Powell's damping, which keeps the matrix positive definite."""
    bent = hessian @ step
    expected, found = step @ bent, step @ change
    if not expected > 0:
        return hessian
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change = share * change + (1 - share) * bent
    return hessian - np.outer(bent, bent) / expected + np.outer(change, change) / (step @ change)
