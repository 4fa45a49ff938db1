"""Fiacco and McCormick's Q transformation (Smith's equation 2.4.3), which has no multiplier.

Each minimisation is of Q = 1 / (F - f) + Σ 1/g, where the *ceiling* F is the objective at the
minimum before. Its minimum is that of the inverse penalty with r = (F - f)², so the sequence sets
its own r. Q is multiplied here by a guess at that r, which moves no minimum and keeps it in the
units of f, so that the curvatures learnt in one minimisation serve the next.
"""

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.sumt.penalty import Penalty
from structtui.model.protocol import Model, Point
from structtui.model.scaling import variable_sizes

_HEADROOM = 0.1
"""Of the objective's variation: the first ceiling lies so far above the start."""
_MOST_SHORTENINGS = 20


class Q(Penalty):
    """Its width is the expected fall below the ceiling."""

    def __init__(self, model: Model, ceiling: float, fall: float) -> None:
        super().__init__(model, fall**2)
        self.ceiling = ceiling

    @classmethod
    def first(cls, model: Model, point: Point, gradient: Vector) -> "Q":
        variation = float(np.abs(gradient) @ variable_sizes(model, point))
        fall = _HEADROOM * max(min(abs(point.f), variation), 0.01)
        return cls(model, point.f + fall, fall)

    def following(self, minimum: Point, reduction: float) -> "Q":
        """The gap and the fall shrink in proportion, and the next fall comes out of the gap."""
        fall, gap = self.ceiling - minimum.f, self.gap(minimum)
        return Q(self.model, minimum.f, fall * gap / (fall + gap))

    def width_at(self, minimum: Point) -> float:
        return self.ceiling - minimum.f

    def merits(self, f: Vector, c: Matrix) -> Vector:
        with np.errstate(all="ignore"):
            return self.multiplier * self.barrier(np.c_[self.ceiling - f, -c]).sum(axis=1)

    def objective_rates(self, point: Point) -> tuple[float, float]:
        slope, curvature = self.barrier_rates(np.array([self.ceiling - point.f]))
        return self.multiplier * slope[0], self.multiplier * curvature[0]

    def entered(self, point: Point, gradient: Vector) -> Point | None:
        """A design under the ceiling, since Q is infinite at the minimum before."""
        model = self.model
        is_free = point.x != np.where(gradient > 0, model.lower, model.upper)
        downhill = -gradient * is_free * variable_sizes(model, point) ** 2
        step = downhill * self.width / (-float(gradient @ downhill) or 1)
        for _ in range(_MOST_SHORTENINGS):
            trial = model.evaluate(point.x + step)
            if self.merit(trial) < np.inf:
                return trial
            step = step / 4
        return None
