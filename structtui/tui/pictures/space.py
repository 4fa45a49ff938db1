"""The design space over two variables: contours, the infeasible region and the path taken."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from rich.text import Text

from structtui.arrays import Matrix
from structtui.errors import InputError
from structtui.problem.problem import Variable
from structtui.reports.axis import Axis, Plot, level_axis_rows, margin_for
from structtui.reports.canvas import Canvas, Ink, shortened
from structtui.runs.run import Run
from structtui.tui.pictures.bars import variable_position
from structtui.tui.pictures.contours import SHADE, draw_contours
from structtui.tui.pictures.easel import FRAME_SECONDS, Painting
from structtui.tui.pictures.lineage import branches
from structtui.tui.pictures.raster import Pen, Raster
from structtui.tui.pictures.scene import Options
from structtui.tui.pictures.subject import Subject
from structtui.tui.pictures.survey import Survey

_LONGEST_PATH = 2000
_SECONDS_BETWEEN_CHANCES = 0.03
_PATH_PEN = Pen(Ink.STRONG, glyph="*")


class DesignSpace:
    """Keeps its survey while only the two variables shown change, as in a replay."""

    def __init__(self) -> None:
        self._survey: tuple[Any, Survey] | None = None

    def paint(
        self, blank: Canvas, subject: Subject, ancestors: Sequence[Run], options: Options
    ) -> Painting:
        variables = _chosen(subject, options)
        here = np.array([variable_position(each, subject.design[each.name]) for each in variables])
        path = _path(subject.run, ancestors, variables) if subject.run else np.empty((0, 2))
        visited = np.vstack([path, here])
        axes = [_window(variables[i], visited[:, i], options.magnification) for i in (0, 1)]
        survey = self._survey_for(subject, variables, axes)

        def picture(note: str) -> Text:
            canvas = Canvas(blank.width, blank.height, blank.ascii_only)
            _draw(canvas, variables, axes, survey, path, here)
            _caption(canvas, subject, variables, note)
            return canvas.text()

        if subject.problem.outside:
            yield picture("no contours: they would run the analysis")
            return
        shown, stride, last_chance = time.monotonic(), None, 0.0
        for _ in survey.advance():
            now = time.monotonic()
            if stride != survey.stride and now > shown + FRAME_SECONDS:
                yield picture("mapping")
                shown, stride = time.monotonic(), survey.stride
            elif now > last_chance + _SECONDS_BETWEEN_CHANCES:
                yield None
                last_chance = time.monotonic()
        yield picture("")

    def _survey_for(
        self, subject: Subject, variables: tuple[Variable, ...], axes: list[Axis]
    ) -> Survey:
        held = {**subject.design, **dict.fromkeys(each.name for each in variables)}
        key = (subject.problem, variables, axes, held)
        if self._survey is None or self._survey[0] != key:
            self._survey = key, Survey(subject, variables, axes)
        return self._survey[1]


def _chosen(subject: Subject, options: Options) -> tuple[Variable, ...]:
    free = [variable for variable in subject.problem.variables if not variable.fixed]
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
    # Round ends hold still while a run creeps on, and so its survey can be kept.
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
    survey: Survey,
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
    if survey.stride:
        draw_contours(plot, survey, raster.cells())
    raster.draw_on(canvas, plot.left, plot.top)
    for point, glyph in ((path[:1], "○"), (here[None], "●")):
        for column, row in (plot.cell(x, y) for x, y in point):
            if column >= plot.left and plot.top <= row < plot.top + rows:
                canvas.put(column, row, glyph, Ink.STRONG)


def _caption(canvas: Canvas, subject: Subject, variables: tuple[Variable, ...], note: str) -> None:
    others = sum(not each.fixed for each in subject.problem.variables) - 2
    canvas.caption(
        0,
        (f"↑ {shortened(variables[1].name, 12)}", Ink.PLAIN),
        (f"● {subject.label}", Ink.STRONG),
        (note, Ink.FAINT),
        (f"{SHADE} infeasible" if canvas.holds(SHADE) else "", Ink.SHADE),
        (f"{others} more held as at ●" if others else "", Ink.FAINT),
    )
