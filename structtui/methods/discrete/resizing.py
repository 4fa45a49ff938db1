"""Sizes picked under the member forces of one analysis, as a designer picks them."""

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.model.protocol import Model, Point

_MOST_RESIZINGS = 8
_MOST_STRENGTHENINGS = 20
_MOST_TRIALS = 12
_UPWARDS = (0.5, 0.7, 0.85, 0.999, 1.5, 2.0, 3.0, 5.0)
"""In ranks: ever more generous ways to round."""


def strength_ratios(model: Model, point: Point, trials: dict[int, Vector]) -> dict[int, Vector]:
    """For each variable, the worst ratio of its own members at each trial value; no analysis.

    With the forces held, members do not feel each other, so all variables are tried at once.
    """
    ratios = model.around(point).strength_ratios(side_by_side(point, trials))
    return {column: ratios[: values.size, column] for column, values in trials.items()}


def side_by_side(point: Point, trials: dict[int, Vector]) -> Matrix:
    """Designs in which each variable goes through its trial values, and then keeps its last."""
    turns = np.arange(max(map(len, trials.values()), default=1))
    designs = np.tile(point.x, (turns.size, 1))
    for column, values in trials.items():
        designs[:, column] = values[np.minimum(turns, values.size - 1)]
    return designs


def resize(best: Incumbent, point: Point | None) -> Stage[Point | None]:
    """Give each group its lightest section that passes, until that settles."""
    trials = {column: best.choices.every(column) for column in best.choices.catalogued.tolist()}
    seen: set[bytes] = set()
    while point and point.x.tobytes() not in seen and len(seen) < _MOST_RESIZINGS:
        seen.add(point.x.tobytes())
        x = _lightest_passing(best.model, point, trials)
        point = yield from best.attempt(x, "each group takes its lightest section that passes")
    return point


def strengthen(best: Incumbent, point: Point | None, least: dict[int, float]) -> Stage[None]:
    """Enlarge sections until the design is feasible, with at least these values of `stiffness`.

    Limits that no member can meet by itself, such as drift, raise all those in proportion.
    """
    model, choices, stiffening = best.model, best.choices, 1.0
    for _ in range(_MOST_STRENGTHENINGS):
        if not point or point.feasible:
            return
        stiffening *= 1 + point.c[~model.is_strength].max(initial=0)
        trials = {}
        for column, wanted in least.items():
            values = choices.every(column)
            stiffness = choices.stiffness(column, values)
            enough = stiffness >= min(stiffening * wanted, stiffness.max())
            heavier = values[enough & (values >= point.x[column])]
            trials[column] = heavier[:_MOST_TRIALS] if heavier.size else point.x[[column]]
        x = _lightest_passing(model, point, trials)
        point = yield from best.attempt(x, "sections enlarged to meet the limits")


def _lightest_passing(model: Model, point: Point, trials: dict[int, Vector]) -> Vector:
    """Where none of a variable's trial values passes, the one that comes nearest."""
    x = point.x.copy()
    for column, ratios in strength_ratios(model, point, trials).items():
        x[column] = trials[column][np.maximum(ratios, 1).argmin()]
    return x


def round_off(best: Incumbent, relaxed: Point) -> Stage[None]:
    """Round the continuous optimum, and for a structure, ever more upwards until it is feasible."""
    choices = best.choices
    sized = all(best.model.variables[column].is_size for column in choices.discrete)
    for upwards in _UPWARDS if sized else _UPWARDS[:1]:
        x = choices.rounded(relaxed.x, upwards)
        point = yield from best.attempt(x, "rounded from the continuous optimum")
        for _ in range(_MOST_RESIZINGS if sized else 0):
            if not point or not (weak := _overstressed(best.model, point)):
                break
            x = point.x.copy()
            for column in np.intersect1d(weak, choices.discrete).tolist():
                x[column] = choices.values(column, round(choices.rank(column, x[column])) + 1.0)
            point = yield from best.attempt(x, "rounded, and overstressed members enlarged")
        if point and point.feasible:
            return


def _overstressed(model: Model, point: Point) -> list[int]:
    limits, owners = model.strength_sensitivity(point).nonzero()
    return np.unique(owners[point.c[limits] > model.slack[limits]]).tolist()
