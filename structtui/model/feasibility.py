"""Which limits a design breaks. The solver, `analyze` and every view go by this one test."""

import numpy as np

from structtui.arrays import Mask, Vector
from structtui.model.evaluator import Evaluator
from structtui.model.optimality import tolerances as tol
from structtui.model.protocol import violations
from structtui.model.tape import TapeValues


def is_plainly_infeasible(evaluator: Evaluator, values: Vector) -> bool:
    """Whether `broken_rows` would find one without its costly look at the rows' terms."""
    excess = np.abs(violations(values[1:], evaluator.equality))
    over = np.flatnonzero((excess > tol.FEASIBILITY * evaluator.units)[: len(evaluator.rows)])
    constants = ((evaluator.rows[place].constant, excess[place]) for place in over)
    return any(c and violation > tol.FEASIBILITY * max(abs(c), 1) for c, violation in constants)


def broken_rows(evaluator: Evaluator, nodes: TapeValues, values: Vector) -> Mask:
    """A row may be violated by a share of its limit.

    A row with no constant limit reports an absolute violation, which says nothing in very small
    units, so it must also be small beside the row's own terms; and in very large units it cannot
    be smaller than their rounding.
    """
    excess = np.abs(violations(values[1:], evaluator.equality))
    broken = excess > tol.FEASIBILITY * evaluator.units
    largest = np.abs(nodes.values[np.isfinite(nodes.values)]).max(initial=0)
    for place in np.flatnonzero(excess[: len(evaluator.rows)]):
        row, violation = evaluator.rows[place], excess[place]
        if broken[place]:
            # Rounding is no excuse where it swamps the constant that the row is about.
            most = max(abs(row.constant), 1) if row.constant else largest
            if violation <= tol.FEASIBILITY * most:
                broken[place] = violation > tol.ROW_ROUNDING * nodes.magnitudes[row.node]
        elif violation > tol.FEASIBILITY * row.size(nodes.values) and not evaluator.opaque[place]:
            broken[place] = (
                violation > tol.FEASIBILITY * nodes.magnitudes[row.node]
                and violation > tol.VANISHED * evaluator.natural_sizes[row.node]
            )
    return broken


def doubtful_rows(evaluator: Evaluator, values: Vector) -> Mask:
    """Outputs of a program that miss zero by so little that only their slopes can tell."""
    excess = np.abs(violations(values[1:], evaluator.equality))
    doubtful = np.zeros(excess.size, dtype=bool)
    if evaluator.problem.outside:
        doubtful[: len(evaluator.rows)] = evaluator.opaque
    return doubtful & (excess > tol.LEAST_OUTPUT) & (excess <= tol.FEASIBILITY)
