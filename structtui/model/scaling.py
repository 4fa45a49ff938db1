"""Typical sizes of the variables, objective and rows, so that no method sees the user's units."""

import numpy as np
from scipy import sparse

from structtui.arrays import Matrix, Sparse, Vector
from structtui.model.evaluator import Evaluation
from structtui.model.natural_sizes import telling_bounds
from structtui.model.optimality import tolerances as tol
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Variable


def variable_scales(variables: list[Variable]) -> Vector:
    return power_of_two(np.array([_typical(variable) for variable in variables]))


def power_of_two(sizes: Vector) -> Vector:
    """Scaling by these and back changes no digit of a design."""
    return np.exp2(np.round(np.log2(np.clip(sizes, 1e-100, 1e100))))


def _typical(variable: Variable) -> float:
    start = abs(variable.start)
    bounds = telling_bounds(variable)
    if variable.lower > 0 or variable.upper < 0:
        return start
    # Where a variable may pass through zero, a start close to zero says little about its size.
    if start > 1e-4 * min(bounds, default=0):
        return start
    return min(bounds) / 4 if bounds else 1.0


def sizes_at(evaluation: Evaluation, natural: Vector) -> Vector:
    """The typical size of every variable at a design: its value, unless that is as good as zero.

    It is as good as zero if it is small beside the variable's natural size, and no part of a
    formula would notice its loss.
    """
    evaluator, values = evaluation.evaluator, np.abs(evaluation.design)
    least = np.concatenate([natural, evaluator.natural_sizes[natural.size :]])
    lengths = evaluation.nodes.lengths(least)[: values.size]
    one_signed = [v.lower > 0 or v.upper < 0 for v in evaluator.problem.variables]
    return np.where(one_signed, values, np.maximum(values, lengths))


def characteristic_lengths(start: Evaluation) -> Vector:
    """How far each variable moves before the formulas change markedly; NaN if they do not.

    It is the only clue to the size of a variable that starts at zero and has no bounds.
    """
    rows = start.evaluator.rows
    sizes = np.abs(start.values[: len(rows) + 1])
    sizes[1:] = np.maximum(sizes[1:], [row.size(start.nodes.values) for row in rows])
    slopes = np.abs(start.jacobian(np.arange(sizes.size)))
    weights = np.zeros((2, start.values.size))
    weights[0, 0], weights[1, 1 : sizes.size] = 1, np.where(sizes[1:] > 0, 1 / sizes[1:], 0)
    curvature, row_curvature = (np.abs(np.diag(start.hessian(each))) for each in weights)
    lengths = np.vstack([sizes[:, None] / slopes, np.sqrt(1 / row_curvature)])
    # The objective's own size may be mostly a constant; the distance to its turning point is not.
    lengths[0] = np.where(
        curvature > 0,
        np.where(slopes[0] > 0, slopes[0] / curvature, np.sqrt(sizes[0] / curvature)),
        lengths[0],
    )
    known = np.isfinite(lengths) & (lengths > 0)
    return np.exp(np.where(known, np.log(lengths), 0).sum(axis=0) / known.sum(axis=0))


def value_scales(start: Evaluation, slopes: Matrix | Sparse) -> Vector:
    """For the objective and every row, given the formulas' slopes by the scaled variables."""
    scales, steepest = np.ones(start.values.size), np.zeros(slopes.shape[0])
    entries = sparse.coo_array(slopes)
    np.maximum.at(steepest, entries.row, np.abs(entries.data))
    objective, change = abs(start.values[0]), np.abs(entries.data[entries.row == 0]).sum()
    if change > 1e-6 * objective:
        scales[0] = np.clip(objective, change / 10, change * 10)
    elif objective:
        scales[0] = objective
    if start.evaluator.problem.maximize:
        scales[0] *= -1
    for place, row in enumerate(start.evaluator.rows, start=1):
        change = steepest[place]
        if size := row.size(start.nodes.values):
            scales[place] = max(size, 1e-3 * change)
        else:
            scales[place] = max(abs(start.values[place]), change) or 1.0
    return scales


def slacks(units: Vector, scales: Vector) -> Vector:
    """About how far each scaled row may be violated, near the design that gave the scales."""
    return np.maximum(tol.FEASIBILITY * np.minimum(units / scales, 1), tol.ROUNDING)


def objective_size(point: Point) -> float:
    """What a change of f is relative to. The floor is for an optimum at zero."""
    return max(abs(point.f), 1e-4)


def variable_sizes(model: Model, point: Point) -> Vector:
    """What a change of x is relative to: its value, unless it may pass through zero."""
    return np.maximum(np.abs(point.x), np.where(model.lower > 0, 0.01, 1.0))


def stretches(model: Model, point: Point) -> Vector:
    """The unit of each variable. Limits on a size go as 1/x, and curve alike in units of √x."""
    sizes = variable_sizes(model, point)
    return np.sqrt(sizes * sizes.max())
