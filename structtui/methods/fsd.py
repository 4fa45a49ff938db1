"""Fully stressed design: Cofer's yardstick (1978), and no optimiser.

Analyse, resize every member until its worst stress or code ratio is 1 under the forces just found,
and repeat. It never looks at the objective. That gives the least weight if the structure is
statically determinate and only strength governs; otherwise it gives a design, often a fair one.
"""

import numpy as np

from structtui.arrays import Mask, Sparse, Vector
from structtui.methods.method import Ending, Iterate, Method, Search, continuous_only
from structtui.methods.settings import Settings, budgets, tolerance
from structtui.methods.shared.applicability import has_strength_limits
from structtui.methods.shared.restoration import Phase
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_NO_OPTIMISER = "fsd is no optimiser, so a lighter design may exist"
_LARGEST_FACTOR = 10.0


def _search(model: Model, point: Point, settings: Settings) -> Search:
    sizes = np.array([variable.is_size for variable in model.variables])
    while True:
        x = _resize(model, point, sizes)
        change = float(np.abs((x - point.x)[sizes] / point.x[sizes]).max())
        # A member that carries nothing and has no least size would shrink into a mechanism.
        if change < settings["tolerance"] or (resized := model.evaluate(x)) is None:
            break
        settled = abs(resized.f - point.f) < settings["tolerance"] * abs(point.f) / 10
        point = resized
        yield Iterate(point, f"resized by up to {100 * change:.2g}%", {"change": change})
        if settled:
            break
    point = yield from _scale_up(model, point, sizes)
    if not point.feasible:
        return Ending("stalled", "resizing cannot meet every limit; fsd is no optimiser, use auto")
    return Ending("converged", _NO_OPTIMISER)


def _resize(model: Model, point: Point, sizes: Mask) -> Vector:
    """Newton's method on the logarithms of the ratios, since a code check is no simple power."""
    sensitivity = model.strength_sensitivity(point).multiply(point.x * sizes).tocsr()
    sensitivity.data[sensitivity.data < 0] = 0
    sensitivity.eliminate_zeros()
    least = np.where(sizes, np.maximum(point.x / _LARGEST_FACTOR, model.lower), point.x)
    most = np.where(sizes, np.minimum(point.x * _LARGEST_FACTOR, model.upper), point.x)
    x, c = point.x, point.c
    for _ in range(8):
        x = np.clip(x * _factors(sensitivity, c), least, most)
        c = model.resized(point, x)
    return x


def _factors(sensitivity: Sparse, c: Vector) -> Vector:
    """For each variable, the largest factor that any of its limits asks for; 1 if it has none."""
    entries = sensitivity.tocoo()
    powers = np.maximum(sensitivity.sum(axis=1)[entries.row], 0.25)
    asked = np.maximum(c[entries.row] + 1, 1e-12) ** (1 / powers)
    factors = np.zeros(sensitivity.shape[1])
    np.maximum.at(factors, entries.col, asked)
    return np.where(factors > 0, factors, 1)


def _scale_up(model: Model, point: Point, sizes: Mask) -> Phase:
    """Limits that resizing cannot see, such as deflections, are met by enlarging every size."""
    power = 1.0
    while not point.feasible:
        factor = min((1 + point.violation) ** (1 / power), _LARGEST_FACTOR)
        larger = model.evaluate(np.where(sizes, point.x * factor, point.x))
        if larger is None or larger.violation >= 0.999 * point.violation:
            break
        # Self weight, or sizes at their upper bounds, make the limits ease more slowly than 1/size.
        power = np.log((1 + point.violation) / (1 + larger.violation)) / np.log(factor)
        point = larger
        yield Iterate(point, f"all sizes scaled by {factor:.7g}", {"scale": factor})
    return point


def _why_not(problem: Problem) -> str | None:
    if not has_strength_limits(problem):
        return "it resizes members by their stress or code ratio, and there is no such limit"
    if reason := continuous_only(problem):
        return reason
    if not any(variable.is_size and not variable.fixed for variable in problem.variables):
        return "no variable is by itself the size of a member"
    return None


METHOD = Method(
    "fsd",
    "Fully stressed design: a quick yardstick, but no optimiser",
    _search,
    (*budgets(2000), tolerance(1e-5)),
    _why_not,
    optimises=False,
)
