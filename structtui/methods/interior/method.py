"""A primal-dual interior-point method in sparse matrices, for problems of many variables.

A structure's displacements are unknowns beside the variables, and equilibrium is an equality
(simultaneous analysis and design; Haftka, 1985). Newton's equations are then as sparse as the
structure itself, however many limits are met. A logarithmic barrier keeps the iterates inside the
limits, and is lowered to nothing. The signs of the pivots say when to add curvature, so that the
steps lead to a minimum and not a saddle (Wächter and Biegler, 2006). Each factorisation is reused
for correctors that lengthen the step. What is recorded is always a true analysis of the variables.
"""

from collections.abc import Generator

import numpy as np

from structtui.arrays import Mask, Vector
from structtui.methods.cost import independent_loadings
from structtui.methods.interior.path import CentralPath
from structtui.methods.interior.program import Program
from structtui.methods.method import Ending, Iterate, Method, Search, continuous_only
from structtui.methods.settings import Setting, Settings, budgets, tolerance
from structtui.model.constraints import stated
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_MARGIN = 1.3
"""How far inside its limits and bounds a path begins."""
_EXCESS_PRICES = (100.0, 1e5)
"""Relaxing every limit by 1% saves about 1% of the weight, unless they can barely be met."""
_MOST_LOST = 3
_MOST_WORK = 1_500_000
"""Elements times the square of the number of loadings; each takes some 2.5 kB."""
_MOST_SETTLING = 8
_ROOM = 1e-2
"""Of a variable that is no size: how far inside its bounds it begins."""


def _search(model: Model, point: Point, settings: Settings) -> Search:
    is_size = np.array([variable.is_size for variable in model.variables])
    # Otherwise the lightest design that meets its limits is no guide.
    saves = bool(
        model.structural.any() and is_size.any() and model.gradient(point)[is_size].min() >= 0
    )
    for _ in range(settings["resizings"] * saves):
        if resized := model.evaluate(point.x * np.where(is_size, _stress_ratios(model, point), 1)):
            point = resized
            yield Iterate(_recorded(model, point), "resized by stress ratios")
    for price in _EXCESS_PRICES:
        for _ in range(_MOST_LOST):
            if not (start := _inside(model, point, is_size, saves)):
                return Ending("stalled", "the problem is undefined just inside its bounds")
            path = CentralPath(Program(model, start, price), settings["tolerance"])
            arrived = yield from _follow(model, path)
            point = _recorded(model, path.point)
            if path.held_by_modes:
                return Ending("stalled", "a critical load factor binds, which needs sizing")
            if arrived or path.nearly_there:
                break
        else:
            return Ending("stalled", "the steps keep shrinking to nothing")
        if point.feasible and arrived:
            return Ending("converged", "the barrier no longer tells on the objective")
        if point.feasible:
            return Ending("stalled", "the steps gain nothing more")
    return Ending("infeasible")


def _follow(model: Model, path: CentralPath) -> Generator[Iterate, None, bool]:
    """True if it reached the end of the path."""
    point = path.point
    while path.advance():
        note = "full step" if path.length > 0.9 else "step cut short by the limits"
        yield (iterate := _iterate(model, path, note))
        point = iterate.point
        if path.converged and (point.feasible or path.excess > point.violation / 2):
            return True
    for _ in range(_MOST_SETTLING * (path.nearly_there or path.held_by_modes)):
        if point.feasible or path.excess > point.violation / 2 or not path.settle():
            break
        yield (iterate := _iterate(model, path, "stepped back within the limits"))
        point = iterate.point
    return False


def _iterate(model: Model, path: CentralPath, note: str) -> Iterate:
    details = {
        "barrier": path.barrier,
        "step": path.length,
        "damping": path.newton.damping,
        "imbalance": path.imbalance,
        "factorisations": path.newton.factorisations,
    }
    multipliers = path.program.multipliers(path.at.adjoint, path.at.duals)
    return Iterate(_recorded(model, path.point), note, details, multipliers)


def _recorded(model: Model, point: Point) -> Point:
    """Out of equilibrium, an iterate's sizes may break a limit. Scaling mends that for free."""
    return point if point.feasible else model.scaled_to_limits(point) or point


def _stress_ratios(model: Model, point: Point) -> Vector:
    """For each size, the factor that would just meet its worst strength limit, or 1."""
    sensitivity = model.strength_sensitivity(point).multiply(point.x).tocoo()
    powers = np.maximum(sensitivity.data, 1)
    asked = np.maximum(point.c[sensitivity.row] + 1, 1e-3) ** (1 / powers)
    ratios = np.full(point.x.size, -1.0)
    np.maximum.at(ratios, sensitivity.col, asked)
    return np.where(ratios > 0, ratios, 1)


def _inside(model: Model, point: Point, is_size: Mask, may_shrink: bool) -> Point | None:
    """The design within its bounds, and with its sizes scaled to well within its limits."""
    lower, upper = model.lower, model.upper
    quarter = (upper - lower) / 4
    rooms = (
        _ROOM * np.where(lower > 0, np.abs(bound), np.maximum(np.abs(bound), 1))
        for bound in (lower, upper)
    )
    below, above = (np.nan_to_num(np.minimum(room, quarter), posinf=0) for room in rooms)
    least = np.where(is_size, np.minimum(_MARGIN * lower, lower + quarter), lower + below)
    most = np.where(
        is_size, np.maximum(upper / 1.05, np.nan_to_num(upper - quarter)), upper - above
    )
    factor = _MARGIN * (point.c[model.structural].max(initial=-1) + 1)
    factor = factor if may_shrink and factor > 0 else max(factor, 1)
    return model.evaluate(np.clip(point.x * np.where(is_size, factor, 1), least, most))


def _why_not(problem: Problem) -> str | None:
    if problem.outside:
        return "it needs second derivatives, which an outside analysis does not give; use sqp"
    structure = problem.structure
    asked = {response.kind for formula in stated(problem) for response in formula.responses}
    asked |= {r.kind for formula in problem.definitions.values() for r in formula.responses}
    if structure and (structure.min_frequencies or asked & {"frequency", "buckling_factor"}):
        return "the curvature of a frequency or a critical factor is not sparse; use sizing"
    if structure and len(structure.elements) * independent_loadings(structure) ** 2 > _MOST_WORK:
        return "so many loadings on so many elements would take it too much memory"
    return continuous_only(problem)


METHOD = Method(
    "interior",
    "Sparse, for structures and formulas with hundreds to tens of thousands of variables",
    _search,
    (
        *budgets(400),
        tolerance(),
        Setting("resizings", 3, "Stress-ratio steps that come before the barrier", high=100),
    ),
    _why_not,
    wants_epigraph=True,
)
