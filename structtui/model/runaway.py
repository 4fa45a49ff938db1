"""Telling an objective that improves without end from one whose optimum is merely far away."""

import numpy as np

from structtui.arrays import Vector
from structtui.model.optimality import tolerances as tol
from structtui.model.protocol import Point, violations
from structtui.model.scaled_model import ScaledModel


def remoteness(model: ScaledModel, point: Point) -> Vector:
    """How far out each variable is, in its natural size; zero if it has a bound on that side."""
    open_ended = np.isinf(np.where(point.x > 0, model.upper, model.lower))
    return np.where(open_ended, np.abs(point.x) / model.natural_sizes, 0)


class Runaway:
    """Watches designs go by for a run of them that leads ever outwards and downhill."""

    def __init__(self) -> None:
        self._path: list[tuple[float, float]] = []
        """The decades of remoteness and the cost of each design in that run."""

    def see(self, model: ScaledModel, point: Point) -> bool:
        """Whether the run has now gone further than any design of use could lie."""
        if not (np.isinf(model.lower) | np.isinf(model.upper)).any():
            return False
        remote = remoteness(model, point)
        if remote.max() < tol.SATURATED or not _meets_limits_roughly(model, point):
            return False
        decades, cost = np.log10(remote.max()), point.objective * np.sign(model.objective_scale)
        if self._path and (decades <= self._path[-1][0] or cost >= self._path[-1][1]):
            self._path.clear()
        self._path.append((decades, cost))
        if cost < -tol.OVERFLOWING:
            return len(self._path) > 1
        constants = np.abs([0, *model.evaluator.tape.constants.values()])
        beyond = np.abs(point.x * model.scale)[remote.argmax()] > tol.FAR_OUT * constants.max()
        travelled = len(self._path) > 2 and 10 ** (decades - self._path[0][0]) > tol.REMOTE
        plunged = point.f < -tol.RUNAWAY * model.natural_objective
        return bool(remote.max() > tol.RUNAWAY and beyond and (travelled or plunged))

    @property
    def levels_off(self) -> bool:
        """Whether the gain for each decade dwindles, as it does towards an asymptote."""
        if len(self._path) < 3:
            return False
        decades, costs = np.transpose(self._path)
        rates = np.diff(costs) / np.diff(decades)
        return bool(rates[-1] > tol.DWINDLING * rates[rates.size // 2 - 1])

    def follow(self, model: ScaledModel, point: Point) -> bool:
        """Whether a design that came to rest far out has a runaway straight ahead of it."""
        remote = remoteness(model, point)
        if remote.max(initial=0) < tol.REMOTE:
            return False
        outward = remote > remote.max() / tol.REMOTE**0.5
        self._path.clear()
        for step in range(tol.MOST_OUTWARD_STEPS):
            ahead = model.evaluate(np.where(outward, point.x * tol.FAR_OUT**step, point.x))
            if ahead and self.see(model, ahead):
                return not self.levels_off
            if len(self._path) <= step:
                break
        return False


def _meets_limits_roughly(model: ScaledModel, point: Point) -> bool:
    """Far enough out, a row can be met only to within a share of its terms."""
    if point.feasible:
        return True
    evaluation, own = model.evaluation(point), len(model.evaluator.rows)
    excess = np.abs(violations(evaluation.values[1:], model.equality))[:own]
    terms = np.array(evaluation.nodes.magnitudes)[model.evaluator.roots[1:]]
    return not model.broken(point)[own:].any() and bool((excess <= tol.FEASIBILITY * terms).all())
