"""Yardsticks for whether a change matters."""

import numpy as np

from structtui.arrays import Vector
from structtui.model.protocol import Model, Point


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


def violation_price(price: float, multipliers: Vector) -> float:
    """What the largest violation must cost for no violation to pay. It falls only by degrees."""
    needed = 1.5 * float(np.abs(multipliers).sum())
    return max(needed, (price + needed) / 2)
