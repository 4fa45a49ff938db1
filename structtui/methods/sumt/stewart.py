"""Stewart's method: Davidon, Fletcher and Powell's, with differences for the gradient.

The metric's diagonal gives each variable's curvature, and from that comes the step that balances
truncation against rounding. Where even that step is too coarse, the difference is central.
"""

import numpy as np

from structtui.arrays import Vector
from structtui.methods.shared.line_search import LineSearch
from structtui.methods.shared.quasi_newton import MeritFunction, VariableMetric, dfp
from structtui.model.protocol import Point
from structtui.model.scaling import variable_sizes

_NOISE = 1e-14
"""The error in a value of the penalty function, whose terms are of order one."""
_WORST_ERROR = 0.01


class Stewart(VariableMetric):
    def __init__(self, search: LineSearch) -> None:
        super().__init__(dfp, search)
        self._slopes: Vector | None = None

    def gradient(self, function: MeritFunction, point: Point) -> Vector:
        sizes = variable_sizes(function.model, point)
        if self.matrix is None or self._slopes is None:
            steps, central = 1e-8 * sizes, np.ones(sizes.size, dtype=bool)
        else:
            curvatures = np.abs(np.diag(self.matrix)) + 1e-100
            steps = 2 * np.sqrt(_NOISE * abs(function.merit(point)) / curvatures)
            steps = np.clip(steps, 1e-12 * sizes, 1e-5 * sizes)
            central = curvatures * steps / 2 > _WORST_ERROR * np.abs(self._slopes)
        moves = zip(np.diag(steps), central, strict=True)
        self._slopes = np.array([_difference(function, point, *move) for move in moves])
        return self._slopes


def _difference(function: MeritFunction, point: Point, step: Vector, central: bool) -> float:
    """One-sided wherever the other side is beyond a bound or a barrier."""
    place = int(step.argmax())
    merits = {point.x[place]: function.merit(point)}
    for move in (step, -step):
        near = function.model.evaluate(point.x + move)
        if near and (merit := function.merit(near)) < np.inf:
            merits[near.x[place]] = merit
        if len(merits) > 1 and not central:
            break
    low, high = min(merits), max(merits)
    return (merits[high] - merits[low]) / (high - low) if high > low else 0.0
