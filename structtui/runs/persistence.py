"""When a method begins again, and from where."""

import numpy as np

from structtui.arrays import Vector
from structtui.methods.method import Iterate
from structtui.model.protocol import Point
from structtui.model.scaled_model import ScaledModel

_MOST_IDLE = 100
"""Iterations. A search that gains nothing in so many is going round in circles."""
_MOST_CIRCLING = 2  # such searches that end feasible; the second is from far away
_GAIN = 1e-6  # of the objective
_NEARER = 0.99  # of the violation
_AFRESH = 1.0
_NUDGES = (0.0, 1e-2, 1e-1, _AFRESH, _AFRESH)
"""How far each new attempt starts from a feasible design, as a share of each variable."""
_SCATTERS = (0.0, 0.1, 0.3, 0.3, *[_AFRESH] * 5)
"""The same where no design is feasible. The least violation is often only a local one."""
_MOST_DRAWS, _MOST_ESCAPES = 10, 8


def gained(new: Point, old: Point) -> bool:
    """Whether a best design is worth the name beside an earlier one, in any scales."""
    if new.feasible and old.feasible:
        return abs(new.objective - old.objective) > _GAIN * abs(old.objective)
    return new.feasible or new.max_violation < _NEARER * old.max_violation


class Progress:
    """Tells a search that is slow from one that gets nowhere."""

    def __init__(self, model: ScaledModel) -> None:
        self._sign = np.sign(model.objective_scale)
        self._marks = np.full(3, np.inf)
        self._idle = 0

    def see(self, point: Point) -> None:
        # A search may follow curved limits for long without quite meeting them, so a lower
        # objective counts by itself, as does a lower violation.
        cost = self._sign * point.objective
        reached = np.array([cost, cost if point.feasible else np.inf, point.max_violation])
        gains = reached + np.abs(reached) * [_GAIN, _GAIN, 1 - _NEARER] < self._marks
        self._marks[gains] = reached[gains]
        self._idle = 0 if gains.any() else self._idle + 1

    @property
    def has_ceased(self) -> bool:
        return self._idle >= _MOST_IDLE


class Attempts:
    """Designs from which to search again, ever further from the best while none of them gains."""

    def __init__(self, persistent: bool) -> None:
        self._persistent = persistent
        self._best: Point | None = None
        self._failures = self._circling = self._escapes = 0
        self._violation = np.inf
        self._random = np.random.default_rng(0)

    def may_step_off(self, best: Point) -> bool:
        """Whether to go on from a better design that the check found close to this one."""
        nearer = best.feasible or best.max_violation <= _NEARER * self._violation
        self._violation = best.max_violation
        self._escapes += nearer
        return nearer and self._escapes <= _MOST_ESCAPES

    def next(self, model: ScaledModel, circled: bool) -> Iterate | None:
        """The model has been rescaled at the best design. None means that it is time to give up."""
        best = model.start
        if self._best is None or (
            gained(best, self._best) and (best.feasible or not self._failures)
        ):
            self._failures = 0
        self._best = best
        reaches = _NUDGES if best.feasible else _SCATTERS
        if circled and best.feasible:
            self._circling += 1
            self._failures = max(self._failures, reaches.index(_AFRESH))
        outside = model.problem.outside
        if model.problem.structure or (outside and outside.command):
            reaches = reaches[: 2 if best.feasible else 1]  # each search takes costly analyses
        if not self._persistent:
            reaches = reaches[:1]
        if self._failures >= len(reaches) or self._circling >= _MOST_CIRCLING:
            return None
        reach = reaches[self._failures]
        self._failures += 1
        if not reach:
            return Iterate(best, "began again, rescaled")
        for _ in range(_MOST_DRAWS):
            if point := model.evaluate(self._drawn(model, reach)):
                return Iterate(point, "began again from another design")
        return None

    def _drawn(self, model: ScaledModel, reach: float) -> Vector:
        x, sizes = model.start.x, np.full(model.start.x.size, reach)
        if reach == _AFRESH:
            # A design that is wrong by powers of ten is not mended by a share of itself.
            sizes = model.natural_sizes
            x = np.clip(np.clip(x, -sizes, sizes), model.lower, model.upper)
        low, high = np.maximum(x - sizes, model.lower), np.minimum(x + sizes, model.upper)
        return self._random.uniform(low, high)
