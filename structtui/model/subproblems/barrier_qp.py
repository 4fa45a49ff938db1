"""A dense interior-point solver for bounded QPs of hundreds of variables, convex or not.

An active-set solver changes one limit at a time, and a fully stressed structure has as many active
limits as variables. Mehrotra's predictor-corrector needs some twenty Cholesky factorisations
however many there are. Libraries of that kind take only convex problems; here the diagonal is
raised whenever the barrier alone does not outweigh the downward curvature.
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_solve

from structtui.arrays import Matrix, Vector
from structtui.model.subproblems.qp import QpSolution, QuadraticProgram

_MOST_ITERATIONS = 60


def solve_barrier_qp(program: QuadraticProgram) -> QpSolution | None:
    """The bounds must be finite, and no row have a lower limit. None if it does not converge."""
    hessian, gradient, rows, _, upper_rows, lower, upper = program
    count, size = gradient.size, np.abs(gradient).mean() or 1.0
    hessian, gradient = hessian / size + 1e-7 * np.eye(count), gradient / size
    lengths = np.linalg.norm(rows, axis=1) + 1e-100
    rows = rows / lengths[:, None]
    limits = np.concatenate([np.minimum(upper_rows / lengths, 1e6), -lower, upper])
    parts = [len(rows), len(rows) + count]

    def forward(step: Vector) -> Vector:
        return np.concatenate([rows @ step, -step, step])

    def backward(duals: Vector) -> Vector:
        on_rows, below, above = np.split(duals, parts)
        return on_rows @ rows - below + above

    width = min(1.0, float(np.median(upper - lower)))
    step, shift = np.zeros(count), 0.0
    slack = np.maximum(limits, 0.1 * width)
    duals = 0.3 * width / slack
    for left in reversed(range(_MOST_ITERATIONS)):
        unbalanced = hessian @ step + gradient + backward(duals)
        overshoot = forward(step) + slack - limits
        gap = slack @ duals / slack.size
        # Far from the optimum of the real problem a rough step will do, and so must the last one.
        rough = 1e-5 * abs(gradient @ step) * (1 if left else 1e3)
        if (
            gap < 1e-12 + rough / slack.size
            and np.abs(overshoot).max() < 1e-11 + rough / slack.size
            and (np.abs(unbalanced).max() < 1e-5 + rough or not left)
        ):
            on_rows, below, above = np.split(np.where(duals > slack, duals * size, 0), parts)
            return QpSolution(np.clip(step, lower, upper), on_rows / lengths, above - below)
        if not duals.max() < 1e12:
            return None
        on_rows, below, above = np.split(duals / slack, parts)
        matrix = hessian + np.diag(below + above)
        if rows.size:
            weighted = rows * np.sqrt(on_rows)[:, None]
            matrix += weighted.T @ weighted
        factor, shift = _factorised(matrix, shift)

        target = np.zeros(slack.size)
        for _ in ("predict", "correct"):
            shifts = (target + duals * overshoot) / slack - duals
            move = -cho_solve(factor, unbalanced + backward(shifts), check_finite=False)
            slack_move = -overshoot - forward(move)
            dual_move = (target - duals * slack_move) / slack - duals
            primal, dual = _longest(slack, slack_move), _longest(duals, dual_move)
            predicted = (slack + primal * slack_move) @ (duals + dual * dual_move) / slack.size
            aim = max(min(predicted / gap, 1) ** 3 * gap, 1e-13)
            target = aim - primal * dual * slack_move * dual_move
        step, slack = step + primal * move, slack + primal * slack_move
        duals = duals + dual * dual_move
    return None


def _factorised(matrix: Matrix, last_shift: float) -> tuple[tuple[Matrix, bool], float]:
    """Cholesky, with about the least shift of the diagonal that allows it.

    SciPy's would hold the interpreter's lock throughout, and a stop could not be answered.
    """
    shift = 0.0
    while True:
        try:
            lower = np.linalg.cholesky(matrix + shift * np.eye(len(matrix)))
            return (np.asarray(lower.T, dtype=float), False), shift
        except LinAlgError:
            shift = 4 * shift if shift else max(last_shift / 4, 1e-4)


def _longest(values: Vector, moves: Vector) -> float:
    return 0.995 / max(float((-moves / values).max()), 0.995)
