"""Proof by analysing every design that could be better."""

import math
from collections.abc import Iterator
from itertools import product, takewhile

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.discrete.resizing import side_by_side
from structtui.methods.shared.applicability import is_least_weight_sizing

_AT_ONCE = 256
_PRECISION, _MARGIN = 1e-7, 1e-3
"""A design that is analysed among many, to the first, is ruled out if it breaks a limit by the
second. One that comes nearer gets an analysis of its own."""
_NARROWINGS = 3


def enumerate_designs(best: Incumbent, most: int) -> Stage[str | None]:
    """What was shown, or None if there are more than `most` designs to try."""
    choices = best.choices
    if choices.continuous.size:
        return None
    if is_least_weight_sizing(best.model.problem) and best.point.feasible:
        return (yield from _lighter(best, most))
    count = math.prod(map(choices.count, choices.discrete.tolist()))
    if count > most:
        return None
    for values in product(*map(choices.every, choices.discrete.tolist())):
        yield from best.attempt(np.array(values), "found by trying every combination")
    return f"all {count:,.0f} combinations were tried"


def _lighter(best: Incumbent, most: int) -> Stage[str | None]:
    """From the lightest upwards, so the first that passes is the best."""
    listed = [best.choices.every(column, most + 2) for column in best.choices.discrete.tolist()]
    if best.choices.catalogued.size == len(listed) and most:
        listed = [best.choices.every(column) for column in best.choices.catalogued.tolist()]
    possible = _strong_enough(best, listed) if most else listed
    bounded = sum(map(len, possible)) < sum(map(len, listed))
    designs = _lighter_designs(best, possible, most)
    if designs is None:
        return None
    refused = 0
    for x, breaks in zip(designs, _surely_broken(best, designs), strict=False):
        if not breaks:
            point = yield from best.attempt(x, "found by trying every lighter combination")
            if point and point.feasible:
                break
        refused += 1
    if bounded:
        return "every lighter combination has a bar that is too weak, or breaks a limit"
    return (
        f"every lighter combination ({refused:,}) breaks a limit"
        if refused
        else "nothing is lighter"
    )


def _surely_broken(best: Incumbent, designs: Matrix) -> Iterator[bool]:
    many = best.model.around(best.point)
    for first in range(0, len(designs), _AT_ONCE):
        found = many.analyse(designs[first : first + _AT_ONCE], _PRECISION, modes=False)
        yield from (bool(row.any()) for row in found[:, 1:] > best.model.slack + _MARGIN)


def _strong_enough(best: Incumbent, listed: list[Vector]) -> list[Vector]:
    """Without the sections that fail in every lighter design, where the structure can tell.

    Each one that goes narrows the range of the weight, and so tightens the bounds.
    """
    model, choices, point = best.model, best.choices, best.point
    if choices.catalogued.size < len(listed):
        return listed
    for _ in range(_NARROWINGS):
        designs = side_by_side(point, dict(enumerate(listed)))
        if (least := model.around(point).least_strength_ratios(designs)) is None:
            break
        listed = [v[least[: v.size, column] <= 1 + _MARGIN] for column, v in enumerate(listed)]
        if (found := _weights(best, listed)) is None:
            break
        spare = point.f + _MARGIN * abs(point.f) - found[0]
        listed = [values[extras <= spare] for values, extras in zip(listed, found[1], strict=True)]
    return listed


def _weights(best: Incumbent, listed: list[Vector]) -> tuple[float, list[Vector]] | None:
    """f with each variable at its first value, and what each of its values adds to that.

    A list of numbers ends once it is too heavy.
    """
    model, choices = best.model, best.choices
    lowest = np.array([values[0] for values in listed])
    if (lightest := model.evaluate(lowest)) is None:
        return None

    def added(column: int, value: float) -> float:
        point = model.evaluate(np.where(choices.discrete == column, value, lowest))
        return point.f - lightest.f if point else np.nan

    extras = []
    for column, values in enumerate(listed):
        if column in choices.catalogued:  # The weight is in proportion to the area.
            areas = choices.section_property(column, "A", values)
            rate = added(column, values[-1]) / np.ptp(areas) if np.ptp(areas) else 0.0
            extras.append(rate * (areas - areas[0]))
        else:
            each = (added(column, value) for value in values)
            extras.append(
                np.fromiter(takewhile(lambda e: not lightest.f + e >= best.cutoff, each), float)
            )
    return None if np.isnan(np.concatenate(extras)).any() else (lightest.f, extras)


def _lighter_designs(best: Incumbent, listed: list[Vector], most: int) -> Matrix | None:
    counts = (int((v <= x).sum()) for v, x in zip(listed, best.point.x, strict=True))
    if math.prod(counts) > most or (found := _weights(best, listed)) is None:
        return None
    designs, weights = np.empty((1, 0)), np.array([found[0]])
    for values, extras in zip(listed, found[1], strict=True):
        sums = np.add.outer(weights, extras)
        rows, ranks = np.nonzero(sums < best.cutoff)
        if rows.size > most:
            return None
        designs, weights = np.column_stack([designs[rows], values[ranks]]), sums[rows, ranks]
    return designs[np.argsort(weights, kind="stable")]
