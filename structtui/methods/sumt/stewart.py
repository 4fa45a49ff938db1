"""Stewart's method: Davidon, Fletcher and Powell's, with differences for the gradient.

The metric's diagonal gives each variable's curvature, and from that comes the step that balances
truncation against rounding. Where even that step is too coarse, the difference is central.
"""

import numpy as np

from structtui.arrays import Vector
from structtui.methods.shared.line_search import LineSearch
from structtui.methods.shared.progress import variable_sizes
from structtui.methods.shared.quasi_newton import Surface, VariableMetric, dfp
from structtui.model.protocol import Point

_NOISE = 1e-14
"""The error in a value of the penalty function, whose terms are of order one."""
_WORST_ERROR = 0.01


class Stewart(VariableMetric):
    def __init__(self, search: LineSearch) -> None:
        super().__init__(dfp, search)
        self._slopes: Vector | None = None

    def gradient(self, surface: Surface, point: Point) -> Vector:
        sizes = variable_sizes(surface.model, point)
        if self.matrix is None or self._slopes is None:
            steps, central = 1e-8 * sizes, np.ones(sizes.size, dtype=bool)
        else:
            curvatures = np.abs(np.diag(self.matrix)) + 1e-100
            steps = 2 * np.sqrt(_NOISE * abs(surface.height(point)) / curvatures)
            steps = np.clip(steps, 1e-12 * sizes, 1e-5 * sizes)
            central = curvatures * steps / 2 > _WORST_ERROR * np.abs(self._slopes)
        moves = zip(np.diag(steps), central, strict=True)
        self._slopes = np.array([_difference(surface, point, *move) for move in moves])
        return self._slopes


def _difference(surface: Surface, point: Point, step: Vector, central: bool) -> float:
    """One-sided wherever the other side is beyond a bound or a barrier."""
    place = int(step.argmax())
    heights = {point.x[place]: surface.height(point)}
    for move in (step, -step):
        near = surface.model.evaluate(point.x + move)
        if near and (height := surface.height(near)) < np.inf:
            heights[near.x[place]] = height
        if len(heights) > 1 and not central:
            break
    low, high = min(heights), max(heights)
    return (heights[high] - heights[low]) / (high - low) if high > low else 0.0
