"""Subproblems on the few rows that matter, checked against all the others."""

from collections.abc import Callable

import numpy as np

from structtui.arrays import Indices
from structtui.model.protocol import Model, Point
from structtui.model.subproblems.qp import QpSolution


def solve_screened(
    model: Model, point: Point, rows: Indices, solve: Callable[[Indices], QpSolution | None]
) -> tuple[QpSolution | None, Indices]:
    """Solve on these rows, and again with any that the step would break, until there is none."""
    while (solution := solve(rows)) and rows.size < point.c.size:
        expected = point.c + model.slopes(point, solution.step)
        worst_kept = expected[rows].max(initial=0)
        expected[rows] = -np.inf
        worst = np.argsort(-expected, kind="stable")[: 20 + point.x.size]
        missed = worst[expected[worst] > worst_kept]
        if not missed.size:
            break
        rows = np.union1d(rows, missed)
    return solution, rows
