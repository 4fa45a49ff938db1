"""Powell's conjugate directions, from function values alone.

Search along each of a set of directions, then let the whole move replace the direction that
gained most. Powell tests that exchange at a design beyond the move, which may be behind the
barrier; Smith's test, used here, takes the midpoint instead.
"""

from collections.abc import Callable, Iterator

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.shared.line_search import Line, LineSearch
from structtui.methods.shared.quasi_newton import MeritFunction, Move
from structtui.model.protocol import Point
from structtui.model.scaling import variable_sizes


class Powell:
    def __init__(self, search: LineSearch) -> None:
        self.search = search
        self._directions: Matrix | None = None
        """Each row is as long as the first trial along it should be."""
        self._held = np.empty(0, dtype=bool)

    def minimise(
        self, function: MeritFunction, point: Point, negligible: Callable[[Point], float]
    ) -> Iterator[Move]:
        idle = 0
        while idle < 2:
            self._respect_bounds(function, point)
            reached = self._cycle(function, point)
            if reached is point:
                return
            yield Move(reached, float(np.abs(reached.x - point.x).max()))
            gain = function.merit(point) - function.merit(reached)
            idle = idle + 1 if gain <= negligible(reached) / point.x.size else 0
            point = reached

    def _respect_bounds(self, function: MeritFunction, point: Point) -> None:
        """Keep each variable on a bound out of every direction but its own."""
        model = function.model
        held = (point.x == model.lower) | (point.x == model.upper)
        axes = np.diag(0.01 * variable_sizes(model, point))
        if self._directions is None:
            self._directions, self._held = axes, held
            return
        caught, self._held = np.flatnonzero(held & ~self._held), held
        for place in caught:
            rows = self._directions
            pivot = int(np.argmax(np.abs(rows[:, place]) / np.linalg.norm(rows, axis=1)))
            if rows[pivot, place]:
                rows -= np.outer(rows[:, place] / rows[pivot, place], rows[pivot])
            rows[:, place] = 0
            rows[pivot] = axes[place]

    def _cycle(self, function: MeritFunction, start: Point) -> Point:
        assert self._directions is not None
        point, gains = start, []
        for direction in self._directions:
            before = function.merit(point)
            point = self._search(function, point, direction)
            gains.append(before - function.merit(point))
        move = point.x - start.x
        if move.any() and _worth_exchanging(function, start, point, max(gains)):
            point = self._search(function, point, move)
            kept = np.delete(self._directions, np.argmax(gains), axis=0)
            self._directions = np.vstack([kept, move])
        return point

    def _search(self, function: MeritFunction, point: Point, direction: Vector) -> Point:
        """Also rescales the direction, in place, to the step that it took."""
        length, reached = self.search(Line(function.model, point, direction), function.merits, 1.0)
        if np.abs(direction).max() > 1e-9 or abs(length) > 1:
            direction *= np.copysign(max(abs(length), 0.3), length)
        return reached


def _worth_exchanging(function: MeritFunction, start: Point, end: Point, best_gain: float) -> bool:
    """Whether the directions become more nearly conjugate, by a parabola through the move."""
    first, last = function.merit(start), function.merit(end)
    middle = function.merit(function.model.evaluate((start.x + end.x) / 2))
    curvature = 2 * (first - 2 * middle + last)
    # On a quadratic, the gain of an exact search measures a step in conjugate units.
    return not curvature > 0 or curvature < best_gain
