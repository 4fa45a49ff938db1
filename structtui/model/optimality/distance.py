"""Telling a design that stopped a little short of an optimum from one that is nowhere near."""

import numpy as np

from structtui.arrays import Vector
from structtui.model.optimality import tolerances as tol
from structtui.model.optimality.active_set import local_units
from structtui.model.protocol import Point
from structtui.model.scaled_model import ScaledModel
from structtui.model.subproblems.qp import QuadraticProgram, convexified, solve_qp


def is_far_from_optimum(model: ScaledModel, point: Point, multipliers: Vector) -> bool:
    """Whether a quadratic model at a feasible design calls for a long step that gains much."""
    if point.x.size > tol.MOST_MODELLED:
        return False
    local = model.rescaled(point)
    point, multipliers = local.start, local.adopt_multipliers(multipliers, model)
    units = local_units(local, point)
    gradient = local.gradient(point) * units
    variation = np.abs(gradient).sum()
    hessian, reach = np.zeros((units.size, units.size)), tol.LINEAR_REACH
    if local.has_hessian:
        hessian, reach = local.hessian(point, multipliers) * np.outer(units, units), 1.0
    hessian = convexified(hessian, lambda most: tol.ROUNDING * most + tol.BALANCE * variation)

    nearest = np.argsort(-point.c)[: tol.MOST_DENSE]
    rows = np.union1d(nearest, np.flatnonzero(local.equality))
    room = np.where(local.equality, 0, np.maximum(-point.c, 0))[rows]
    limits = local.jacobian(point, rows) * units, np.where(local.equality[rows], 0, -np.inf), room
    bounds = np.clip((np.array([local.lower, local.upper]) - point.x) / units, -reach, reach)
    found = solve_qp(QuadraticProgram(hessian, gradient, *limits, *bounds))
    if found is None or np.abs(found.step).max() <= tol.NEARBY:
        return False
    gain = -float(found.step @ (gradient + hessian @ found.step / 2))
    much = tol.NEARBY * max(abs(point.f), variation)
    if gain > much and not local.has_hessian:
        trial = local.evaluate(point.x + found.step * units)
        gain = point.f - trial.f - float(multipliers @ (trial.c - point.c)) if trial else 0.0
    return bool(gain > much)
