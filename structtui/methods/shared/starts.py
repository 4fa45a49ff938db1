"""Seeded starting designs that cover the design space evenly."""

import math

import numpy as np

from structtui.arrays import Matrix
from structtui.problem.problem import Design, Problem, Variable

NO_BOUND = 1e15
"""People write 1e20 and the like for a bound that is not there."""
DECADES = 100
"""A positive range this many times its lower end is sampled evenly in the logarithm."""


def spread_fractions(count: int, dimensions: int, seed: int) -> Matrix:
    """Scrambled Sobol points in the unit cube. A larger count keeps the points of a smaller one."""
    if count < 1:
        return np.empty((0, dimensions))
    from scipy.stats import qmc

    sobol = qmc.Sobol(min(max(dimensions, 1), qmc.Sobol.MAXDIM), rng=seed)
    points = sobol.random_base2((count - 1).bit_length())[:count]
    return points.take(range(dimensions), axis=1, mode="wrap")


def design_at(problem: Problem, fractions: Matrix) -> Design:
    """Each free variable at its fraction of the way through its range."""
    return {
        variable.name: variable.shown(value_at(variable, float(fraction)))
        for variable, fraction in zip(problem.variables, fractions, strict=True)
        if not variable.fixed
    }


def sampled_range(variable: Variable) -> tuple[float, float]:
    """The bounds, with the start as the only guide to a side that has none."""
    start, lower, upper = variable.start, variable.lower, variable.upper
    if upper >= NO_BOUND and (lower > 0 or variable.is_size):
        return max(lower, start / 100), start * 10
    reach = 2 * (abs(start) or 1)
    return (
        lower if lower > -NO_BOUND else start - reach,
        upper if upper < NO_BOUND else start + reach,
    )


def value_at(variable: Variable, fraction: float) -> float:
    if variable.values:
        return variable.values[int(fraction * len(variable.values))]
    low, high = sampled_range(variable)
    if variable.integer:
        low, high = math.ceil(low), math.floor(high) + 1
    if low > 0 and high >= DECADES * low and not variable.catalogue:
        value = low * (high / low) ** fraction
    else:
        value = low + (high - low) * fraction
    return min(math.floor(value) if variable.integer else value, variable.upper)
