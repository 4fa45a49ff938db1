"""A survey as contours of the objective over a shaded infeasible region."""

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.drawing.terminal.canvas import Ink
from structtui.drawing.terminal.contour_grid import ContourGrid
from structtui.drawing.terminal.plot import Plot
from structtui.drawing.terminal.raster import DOTS, Pen, Raster
from structtui.formatting import number

SHADE = "░"
_PEN = Pen(Ink.BLUE, glyph=".")
_NEARLY_ALL = 0.98
"""Contours are kept to the feasible region, unless there is next to none."""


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
