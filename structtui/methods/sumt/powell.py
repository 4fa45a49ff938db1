"""Powell's conjugate directions, from function values alone.

Search along each of a set of directions, then let the whole move replace the direction that
gained most. Powell tests that exchange at a design beyond the move, which may be behind the
barrier; Smith's test, used here, takes the midpoint instead.
"""

from collections.abc import Callable, Iterator

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.shared.line import Line
from structtui.methods.shared.line_search import LineSearch
from structtui.methods.shared.progress import variable_sizes
from structtui.methods.shared.quasi_newton import Move, Surface
from structtui.model.protocol import Point


class Powell:
    def __init__(self, search: LineSearch) -> None:
        self.search = search
        self._directions: Matrix | None = None
        """Each row is as long as the first trial along it should be."""
        self._held = np.empty(0, dtype=bool)

    def minimise(
        self, surface: Surface, point: Point, negligible: Callable[[Point], float]
    ) -> Iterator[Move]:
        idle = 0
        while idle < 2:
            self._respect_bounds(surface, point)
            reached = self._cycle(surface, point)
            if reached is point:
                return
            yield Move(reached, float(np.abs(reached.x - point.x).max()))
            gain = surface.height(point) - surface.height(reached)
            idle = idle + 1 if gain <= negligible(reached) / point.x.size else 0
            point = reached

    def _respect_bounds(self, surface: Surface, point: Point) -> None:
        """Keep each variable on a bound out of every direction but its own."""
        model = surface.model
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

    def _cycle(self, surface: Surface, start: Point) -> Point:
        assert self._directions is not None
        point, gains = start, []
        for direction in self._directions:
            before = surface.height(point)
            point = self._search(surface, point, direction)
            gains.append(before - surface.height(point))
        move = point.x - start.x
        if move.any() and _worth_exchanging(surface, start, point, max(gains)):
            point = self._search(surface, point, move)
            kept = np.delete(self._directions, np.argmax(gains), axis=0)
            self._directions = np.vstack([kept, move])
        return point

    def _search(self, surface: Surface, point: Point, direction: Vector) -> Point:
        """Also rescales the direction, in place, to the step that it took."""
        length, reached = self.search(Line(surface.model, point, direction), surface.heights, 1.0)
        if np.abs(direction).max() > 1e-9 or abs(length) > 1:
            direction *= np.copysign(max(abs(length), 0.3), length)
        return reached


def _worth_exchanging(surface: Surface, start: Point, end: Point, best_gain: float) -> bool:
    """Whether the directions become more nearly conjugate, by a parabola through the move."""
    first, last = surface.height(start), surface.height(end)
    middle = surface.height(surface.model.evaluate((start.x + end.x) / 2))
    bend = 2 * (first - 2 * middle + last)
    # On a quadratic, the gain of an exact search measures a step in conjugate units.
    return not bend > 0 or bend < best_gain
