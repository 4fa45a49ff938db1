"""The objective and the violation over a grid of two variables, coarse first and then finer."""

import time
from collections.abc import Iterator
from itertools import product

import numpy as np

from structtui.arrays import Mask, Matrix
from structtui.drawing.axis import Axis
from structtui.drawing.shown_design import ShownDesign
from structtui.problem.problem import Variable

_FINEST = (49, 65)
_STRIDES = (16, 8, 4, 2, 1)
"""Through the finest grid. A structure, which is dearer to analyse, does without the last."""
_SECONDS_FOR_A_GRID = 6.0
"""Of processor time. A finer grid that would take longer is not begun."""


class ContourGrid:
    """The other variables are held at the subject's design. It can be left and taken up again."""

    def __init__(
        self, shown: ShownDesign, variables: tuple[Variable, ...], axes: list[Axis]
    ) -> None:
        self._assessor = shown.assessor
        self._design = dict(shown.design)
        self._variables = variables
        self._places = [
            np.linspace(axis.low, axis.high, count)
            for axis, count in zip(axes, _FINEST[::-1], strict=True)
        ]
        self._values = np.full((2, *_FINEST), np.nan)
        self._done = np.zeros(_FINEST, dtype=bool)
        self._strides = list(_STRIDES[:-1] if shown.problem.structure else _STRIDES)
        self._seconds = 0.0
        self.stride = 0
        """Of the finest grid that is complete; 0 while there is none."""

    def advance(self) -> Iterator[None]:
        """Yields after each analysis."""
        while self._strides:
            stride = self._strides[0]
            for row, column in product(*(range(0, count, stride) for count in _FINEST)):
                if not self._done[row, column]:
                    self._analyse(row, column)
                    yield
            self.stride = self._strides.pop(0)
            if 3 * self._seconds > _SECONDS_FOR_A_GRID:  # The next grid is four times the size.
                self._strides.clear()

    def objectives(self, shape: tuple[int, int]) -> Matrix:
        """Top row first, and NaN where the problem is undefined."""
        return _resampled(self._values[0, :: self.stride, :: self.stride], shape)

    def infeasible(self, shape: tuple[int, int]) -> Mask:
        violations = self._values[1, :: self.stride, :: self.stride]
        allowed = np.full(violations.shape, 1e-6)
        constraints = self._assessor.problem.constraints
        if any(comparison.equal for each in constraints for comparison in each.comparisons):
            # An equality holds on a curve between the grid's points: take those beside it.
            allowed += np.nan_to_num(np.hypot(*np.gradient(violations))) * 1.5
        return _resampled(np.where(violations <= allowed, 0.0, 1.0), shape) > 0.5

    def _analyse(self, row: int, column: int) -> None:
        began = time.thread_time()
        for variable, places, place in zip(
            self._variables, self._places, (column, row), strict=True
        ):
            self._design[variable.name] = variable.shown(float(places[place]))
        self._values[:, row, column] = self._assessor.values(self._design) or np.nan
        self._done[row, column] = True
        self._seconds += time.thread_time() - began


def _resampled(grid: Matrix, shape: tuple[int, int]) -> Matrix:
    """By straight lines between the grid's points, and turned so that its last row is on top."""
    for axis, count in enumerate(shape):
        places = np.linspace(0, grid.shape[axis] - 1, count)
        before = places.astype(int).clip(max=grid.shape[axis] - 2)
        share = np.expand_dims(places - before, 1 - axis)
        grid = grid.take(before, axis) * (1 - share) + grid.take(before + 1, axis) * share
    return grid[::-1]
