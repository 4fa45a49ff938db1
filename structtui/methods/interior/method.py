"""A primal-dual interior-point method for the least weight of large trusses.

Sizes and displacements are both unknowns and equilibrium is an equality (simultaneous analysis and
design; Haftka, 1985). Every limit is then linear, and Newton's equations are as sparse as the truss
itself, however many limits are met. A logarithmic barrier keeps the iterates inside the limits,
and is lowered to nothing. The signs of the pivots say when to add curvature, so that the steps lead
to a minimum and not a saddle (Wächter and Biegler, 2006). Each factorisation is reused for
correctors that lengthen the step. What is recorded is always a true analysis of the sizes.
"""

from collections.abc import Generator

import numpy as np

from structtui.arrays import Vector
from structtui.methods.interior.path import CentralPath
from structtui.methods.interior.program import TrussProgram
from structtui.methods.method import Ending, Iterate, Method, Search, continuous_only
from structtui.methods.settings import Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import has_limits, is_least_weight_sizing
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_MARGIN = 1.3
"""How far inside its limits and bounds a path begins."""
_EXCESS_PRICES = (100.0, 1e5)
"""Relaxing every limit by 1% saves about 1% of the weight, unless they can barely be met."""
_MOST_LOST = 3
_MOST_WORK = 1_500_000
"""Members times the square of the number of load cases; each takes some 2.5 kB."""


def _search(model: Model, point: Point, settings: Settings) -> Search:
    for _ in range(settings["resizings"]):
        if resized := model.evaluate(point.x * _stress_ratios(model, point)):
            point = resized
            yield Iterate(_recorded(model, point), "resized by stress ratios")
    for price in _EXCESS_PRICES:
        for _ in range(_MOST_LOST):
            point = _inside(model, point)
            path = CentralPath(TrussProgram(model, point, price), settings["tolerance"])
            point, arrived = yield from _follow(model, path)
            if arrived:
                break
        else:
            return Ending("stalled", "the steps keep shrinking to nothing")
        if point.feasible:
            return Ending("converged", "the barrier no longer tells on the weight")
    return Ending("infeasible")


def _follow(model: Model, path: CentralPath) -> Generator[Iterate, None, tuple[Point, bool]]:
    """The last design that could be analysed, and whether it is the end of the path."""
    program, point = path.program, path.program.reference
    while path.advance():
        analysed = model.evaluate(program.sizes(path.at.z) * program.reference.x)
        if analysed is None:
            break
        point = _recorded(model, analysed)
        details = {
            "barrier": path.barrier,
            "step": path.length,
            "damping": path.newton.damping,
            "imbalance": path.imbalance,
            "factorisations": path.newton.factorisations,
        }
        note = "full step" if path.length > 0.9 else "step cut short by the limits"
        yield Iterate(point, note, details, program.multipliers(path.at.z, path.at.duals))
        if path.converged and (point.feasible or path.excess > point.violation / 2):
            return point, True
    return point, False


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


def _inside(model: Model, point: Point) -> Point:
    """The design scaled to well within its limits, as far as the bounds allow."""
    quarter = (model.upper - model.lower) / 4
    least = np.minimum(_MARGIN * model.lower, model.lower + quarter)
    most = np.maximum(model.upper / 1.05, np.nan_to_num(model.upper - quarter))
    factor = _MARGIN * (point.c.max(initial=-1) + 1)
    return model.evaluate(np.clip(point.x * factor, least, most)) or point


def _why_not(problem: Problem) -> str | None:
    structure = problem.structure
    if not structure or structure.kind.name != "truss" or not is_least_weight_sizing(problem):
        return "it is for the least weight or volume of a truss in which only the areas vary"
    if (
        problem.constraints
        or structure.min_frequencies
        or structure.min_buckling
        or problem.outside
    ):
        return "it takes only stress, buckling and displacement limits; use sizing"
    sprung = structure.gives(*(freedom.spring for freedom in structure.freedoms))
    settles = any(structure.tables["loads"].numbers[f"d{axis}"].nonzero.any() for axis in "xyz")
    if sprung or settles or len(structure.tables["member_loads"]):
        return "it takes no springs, settlements, temperatures or misfits; use sizing"
    if not has_limits(problem):
        return "the truss has no limits"
    cases = min(len(structure.cases), len(structure.combinations or structure.cases))
    if len(structure.tables["members"]) * cases**2 > _MOST_WORK:
        return f"{cases} load cases on so many members would take it too much memory"
    return continuous_only(problem)


METHOD = Method(
    "interior",
    "Least weight of trusses with hundreds to tens of thousands of areas",
    _search,
    (
        *budgets(400),
        tolerance(),
        Setting("resizings", 3, "Stress-ratio steps that come before the barrier", high=100),
    ),
    _why_not,
)
