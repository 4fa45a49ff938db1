"""Contours of the objective over two variables, and the shaded infeasible region."""

import time
from collections.abc import Iterator
from itertools import product

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.drawing.axis import Axis
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.canvas import Ink
from structtui.drawing.terminal.chart import Plot
from structtui.drawing.terminal.raster import DOTS, Pen, Raster
from structtui.formatting import number
from structtui.problem.problem import Variable

SHADE = "░"
_PEN = Pen(Ink.BLUE, glyph=".")
_NEARLY_ALL = 0.98
"""Contours are kept to the feasible region, unless there is next to none."""
_FINEST = (49, 65)
_STRIDES = (16, 8, 4, 2, 1)
"""Through the finest grid. A structure, which is dearer to analyse, does without the last."""
_SECONDS_FOR_A_GRID = 6.0
"""Of processor time. A finer grid that would take longer is not begun."""


class ContourGrid:
    """Values over a grid of two variables, the others held. It is refined in resumable steps."""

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


def draw_contours(plot: Plot, grid: ContourGrid, reserved: Indices) -> None:
    """Labels keep clear of the `reserved` cells of the plot, given as rows and columns."""
    raster = Raster(plot.columns, plot.rows, plot.canvas.ascii_only)
    infeasible = grid.infeasible((plot.rows, plot.columns))
    for row, column in np.argwhere(infeasible).tolist():
        plot.canvas.put(plot.left + column, plot.top + row, SHADE, Ink.SHADE)

    objectives = grid.objectives((plot.rows * DOTS[1], plot.columns * DOTS[0]))
    if infeasible.mean() < _NEARLY_ALL:
        objectives[infeasible.repeat(DOTS[1], axis=0).repeat(DOTS[0], axis=1)] = np.nan
    contours = {}
    for level in _levels(objectives, count=min(2 + plot.rows // 4, 7)):
        sides = np.sign(objectives - level)
        crossed = np.zeros(sides.shape, dtype=bool)
        crossed[:-1] |= np.abs(np.diff(sides, axis=0)) > 0
        crossed[:, :-1] |= np.abs(np.diff(sides, axis=1)) > 0
        raster.area(crossed, _PEN)
        contours[number(level, 10)] = np.argwhere(crossed) // DOTS[::-1]
    raster.draw_on(plot.canvas, plot.left, plot.top)
    _label(plot, contours, reserved)


def _levels(objectives: Matrix, count: int) -> Vector:
    """Round values that cut the picture into bands of like area."""
    finite = objectives[np.isfinite(objectives)]
    if not finite.size:
        return np.empty(0)
    levels = np.quantile(finite, np.linspace(0.05, 0.9, count))
    gaps = np.diff(levels, prepend=finite.min())
    steps = 10 ** np.floor(np.log10(gaps[gaps > 0]))
    return np.unique((levels[gaps > 0] / steps).round() * steps)


def _label(plot: Plot, contours: dict[str, Indices], reserved: Indices) -> None:
    """Each value on its contour, as near to the top as there is room."""
    taken = np.zeros((plot.rows, plot.columns), dtype=bool)
    taken[tuple(reserved.T)] = True
    for text, cells in contours.items():
        for row, column in cells.tolist():
            first = min(max(column - len(text) // 2, 0), plot.columns - len(text))
            if first >= 0 and not taken[row, max(first - 1, 0) : first + len(text) + 1].any():
                taken[row, first : first + len(text)] = True
                plot.canvas.write(plot.left + first, plot.top + row, text, Ink.BLUE)
                break
