"""The design space over two variables: contours, the infeasible region and the path taken."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from rich.text import Text

from structtui.arrays import Matrix
from structtui.drawing.axis import Axis
from structtui.drawing.scene import Options
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.bars import variable_position
from structtui.drawing.terminal.canvas import FRAME_SECONDS, Canvas, Ink, Painting, shortened
from structtui.drawing.terminal.chart import Plot, level_axis_rows, margin_for
from structtui.drawing.terminal.contours import SHADE, ContourGrid, draw_contours
from structtui.drawing.terminal.convergence import branches
from structtui.drawing.terminal.raster import Pen, Raster
from structtui.errors import InputError
from structtui.problem.problem import Variable
from structtui.runs.run import Run

_LONGEST_PATH = 2000
_SECONDS_BETWEEN_CHANCES = 0.03
_PATH_PEN = Pen(Ink.STRONG, glyph="*")


class DesignSpace:
    """The picture, which keeps its grid while only its two variables change, as in a replay."""

    def __init__(self) -> None:
        self._grid: tuple[Any, ContourGrid] | None = None

    def paint(
        self, blank: Canvas, shown: ShownDesign, ancestors: Sequence[Run], options: Options
    ) -> Painting:
        variables = _chosen(shown, options)
        here = np.array([variable_position(each, shown.design[each.name]) for each in variables])
        path = _path(shown.run, ancestors, variables) if shown.run else np.empty((0, 2))
        visited = np.vstack([path, here])
        axes = [_window(variables[i], visited[:, i], options.magnification) for i in (0, 1)]
        grid = self._grid_for(shown, variables, axes)

        def picture(note: str) -> Text:
            canvas = Canvas(blank.width, blank.height, blank.ascii_only)
            _draw(canvas, variables, axes, grid, path, here)
            _caption(canvas, shown, variables, note)
            return canvas.text()

        if shown.problem.outside:
            yield picture("no contours: they would run the analysis")
            return
        shown_at, stride, last_chance = time.monotonic(), None, 0.0
        for _ in grid.advance():
            now = time.monotonic()
            if stride != grid.stride and now > shown_at + FRAME_SECONDS:
                yield picture("mapping")
                shown_at, stride = time.monotonic(), grid.stride
            elif now > last_chance + _SECONDS_BETWEEN_CHANCES:
                yield None
                last_chance = time.monotonic()
        yield picture("")

    def _grid_for(
        self, shown: ShownDesign, variables: tuple[Variable, ...], axes: list[Axis]
    ) -> ContourGrid:
        held = {**shown.design, **dict.fromkeys(each.name for each in variables)}
        key = (shown.problem, variables, axes, held)
        if self._grid is None or self._grid[0] != key:
            self._grid = key, ContourGrid(shown, variables, axes)
        return self._grid[1]


def _chosen(shown: ShownDesign, options: Options) -> tuple[Variable, ...]:
    free = [variable for variable in shown.problem.variables if not variable.fixed]
    if len(free) < 2:
        raise InputError("The design space needs two variables that are free to change.")
    across = free.pop(options.across % len(free))
    return across, free[options.upward % len(free)]


def _path(run: Run, ancestors: Sequence[Run], variables: tuple[Variable, ...]) -> Matrix:
    points: list[list[float]] = []
    for each, last in branches(run, ancestors):
        if not all(variable.name in each.header.variables for variable in variables):
            break
        places = {each.header.variables.index(variable.name): variable for variable in variables}
        steps = [step for step in each.iterations if step.iteration <= last]
        steps = steps[: -1 : 1 + len(steps) // _LONGEST_PATH] + steps[-1:]
        points[:0] = [
            [variable_position(v, s.design[at]) for at, v in places.items()] for s in steps
        ]
    path = np.array(points).reshape(-1, 2)
    return path[np.isfinite(path).all(axis=1)]


def _window(variable: Variable, visited: Matrix, magnification: float) -> Axis:
    """Round what was visited, of which the last is the selected design, and within the bounds."""
    low, high, here = visited.min(), visited.max(), visited[-1]
    whole_range = variable.upper - variable.lower
    size = max(abs(low), abs(high)) or 1.0
    if high - low < 0.05 * min(size, whole_range):
        margin = whole_range if whole_range < 20 * size else size
    else:
        margin = 0.4 * (high - low)
    # Round ends hold still while a run creeps on, and so its grid can be kept.
    step = 10 ** math.floor(math.log10(margin)) / 2
    low, high = math.floor((low - margin) / step) * step, math.ceil((high + margin) / step) * step
    if magnification != 1:
        low, high = max(low, variable.lower), min(high, variable.upper)
        low, high = (here + side * (high - low) / 2 / magnification for side in (-1, 1))
    names = variable.catalogue.sections if variable.catalogue else ()
    return Axis(max(low, variable.lower), min(high, variable.upper), names=names)


def _draw(
    canvas: Canvas,
    variables: tuple[Variable, ...],
    axes: list[Axis],
    grid: ContourGrid,
    path: Matrix,
    here: Matrix,
) -> None:
    rows = canvas.height - 1 - level_axis_rows(canvas)
    plot = Plot(canvas, axes[0], axes[1], margin_for(axes[1], rows), 1, rows)
    plot.draw_upright_axis()
    plot.draw_level_axis(shortened(variables[0].name, 12))
    raster = Raster(plot.columns, rows, canvas.ascii_only)
    fractions = np.column_stack([plot.x.fractions(path[:, 0]), 1 - plot.y.fractions(path[:, 1])])
    dots = fractions * (raster.size - 1)
    raster.lines(dots[:-1], dots[1:], _PATH_PEN)
    if grid.stride:
        draw_contours(plot, grid, raster.cells())
    raster.draw_on(canvas, plot.left, plot.top)
    for point, glyph in ((path[:1], "○"), (here[None], "●")):
        for column, row in (plot.cell(x, y) for x, y in point):
            if column >= plot.left and plot.top <= row < plot.top + rows:
                canvas.put(column, row, glyph, Ink.STRONG)


def _caption(
    canvas: Canvas, shown: ShownDesign, variables: tuple[Variable, ...], note: str
) -> None:
    others = sum(not each.fixed for each in shown.problem.variables) - 2
    canvas.caption(
        0,
        (f"↑ {shortened(variables[1].name, 12)}", Ink.PLAIN),
        (f"● {shown.label}", Ink.STRONG),
        (note, Ink.FAINT),
        (f"{SHADE} infeasible" if canvas.holds(SHADE) else "", Ink.SHADE),
        (f"{others} more held as at ●" if others else "", Ink.FAINT),
    )
