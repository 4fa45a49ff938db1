"""Proof by analysing every design that could be better."""

import math
from itertools import product

import numpy as np

from structtui.arrays import Matrix
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.shared.applicability import is_least_weight_sizing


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
    designs = _lighter_designs(best, most)
    if designs is None:
        return None
    refused = 0
    for x in designs:
        point = yield from best.attempt(x, "found by trying every lighter combination")
        if point and point.feasible:
            break
        refused += 1
    return (
        f"every lighter combination ({refused:,}) breaks a limit"
        if refused
        else "nothing is lighter"
    )


def _lighter_designs(best: Incumbent, most: int) -> Matrix | None:
    model, choices = best.model, best.choices
    listed = [choices.every(column, most + 2) for column in choices.discrete.tolist()]
    surely_lighter = math.prod(
        int((v <= x).sum()) for v, x in zip(listed, best.point.x, strict=True)
    )
    if surely_lighter > most or (lightest := model.evaluate(model.lower)) is None:
        return None
    designs, weights = np.empty((1, 0)), np.array([lightest.f])
    for column, values in enumerate(listed):
        extras = []
        for value in values:
            point = model.evaluate(np.where(choices.discrete == column, value, model.lower))
            if point is None:
                return None
            if point.f >= best.cutoff:
                break
            extras.append(point.f - lightest.f)
        sums = np.add.outer(weights, extras)
        rows, ranks = np.nonzero(sums < best.cutoff)
        if rows.size > most:
            return None
        designs, weights = np.column_stack([designs[rows], values[ranks]]), sums[rows, ranks]
    return designs[np.argsort(weights, kind="stable")]
