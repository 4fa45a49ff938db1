"""The objective over the violation, of a run and of those that it was restarted from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.drawing.axis import Axis
from structtui.drawing.scene import Options
from structtui.drawing.shown_design import objective_name, objective_text
from structtui.drawing.terminal.canvas import Canvas, Ink
from structtui.drawing.terminal.chart import Curve, Plot, level_axis_rows, margin_for, trace
from structtui.formatting import number
from structtui.runs.records import Iteration
from structtui.runs.run import Run


class RunPart(NamedTuple):
    """One run's part. Counts are those of the newest run, so its ancestors' are negative."""

    run: int
    iterations: Vector
    analyses: Vector
    objectives: Vector
    violations: Vector
    """Zero where the design is feasible."""


def branches(run: Run, ancestors: Sequence[Run]) -> Iterator[tuple[Run, float]]:
    """The run and then each parent, with the last iteration of it that leads to the run."""
    yield run, np.inf
    by_number = {ancestor.number: ancestor for ancestor in ancestors}
    while (parent := run.header.parent) and parent.run in by_number:
        run = by_number.pop(parent.run)
        yield run, parent.iteration


class Lineage:
    """The history of a chain of restarts. Each iteration is read once, however often drawn."""

    def __init__(self) -> None:
        self._columns: dict[Run, Matrix] = {}

    def parts(self, run: Run, ancestors: Sequence[Run]) -> list[RunPart]:
        """Oldest first."""
        chain = dict(branches(run, ancestors))
        self._columns = {each: self._read(each) for each in chain}
        parts: list[RunPart] = []
        for each, last in chain.items():
            columns = self._columns[each]
            iterations, analyses, objectives, violations = columns[:, columns[0] <= last]
            if not iterations.size:
                break
            if parts:
                iterations += parts[0].iterations[0] - iterations[-1]
                analyses += parts[0].analyses[0] - analyses[-1]
            parts.insert(0, RunPart(each.number, iterations, analyses, objectives, violations))
        return parts

    def _read(self, run: Run) -> Matrix:
        known = self._columns.get(run, np.empty((4, 0)))
        new = run.iterations[known.shape[1] :]
        # From a generator, for one call on a long list would hold up the keys meanwhile.
        figures = (
            figure
            for each in new
            for figure in (each.iteration, each.analyses, each.objective, _violation(each))
        )
        return np.hstack([known, np.fromiter(figures, float).reshape(-1, 4).T]) if new else known


def _violation(record: Iteration) -> float:
    return 0.0 if record.feasible else record.max_violation


def draw_convergence(
    canvas: Canvas, run: Run, parts: Sequence[RunPart], selected: Iteration, options: Options
) -> None:
    counts = [part.analyses if options.by_analyses else part.iterations for part in parts]
    objectives = [part.objectives for part in parts]
    violations = [part.violations for part in parts]
    note = ""
    if options.logarithmic and min(values.min() for values in objectives) <= 0:
        # A logarithm needs positive numbers, and the distance from the best design is one.
        objectives = [np.abs(values - run.at("best").objective) for values in objectives]
        note = "distance from the best"

    rows = canvas.height - 1 - level_axis_rows(canvas)
    lower_rows = max(rows // 3, 2) if rows > 3 and any(v.any() for v in violations) else 0
    gap = int(lower_rows > 2)
    upper_rows = rows - lower_rows - gap
    x = Axis.spanning(np.concatenate(counts), whole=True)
    upper = Axis.spanning(np.concatenate(objectives), options.logarithmic)
    lower = Axis.spanning(np.concatenate([[0], *violations]), options.logarithmic)
    left = max(margin_for(upper, upper_rows), margin_for(lower, lower_rows) if lower_rows else 0)
    place = int(np.searchsorted(parts[-1].iterations, selected.iteration))

    plot = Plot(canvas, x, upper, left, 1, upper_rows)
    _draw_panel(plot, counts, objectives, place, Ink.CYAN)
    _name_parents(plot, parts, counts, objectives)
    _write_if_free(plot, note, Ink.CYAN)
    if lower_rows:
        plot = Plot(canvas, x, lower, left, 1 + upper_rows + gap, lower_rows)
        _draw_panel(plot, counts, violations, place, Ink.RED)
        _write_if_free(plot, "violation", Ink.RED)
    plot.draw_level_axis("analyses" if options.by_analyses else "iterations")
    state = f"violation {number(selected.max_violation, 2)}"
    canvas.caption(
        0,
        (f"● {selected.iteration}", Ink.STRONG),
        (f"{objective_name(run)} {objective_text(run, selected.objective, digits=6)}", Ink.CYAN),
        ("feasible", Ink.GREEN) if selected.feasible else (state, Ink.RED),
        ("logarithmic" if options.logarithmic else "", Ink.FAINT),
    )


def _draw_panel(
    plot: Plot, counts: Sequence[Vector], values: Sequence[Vector], place: int, ink: Ink
) -> None:
    plot.draw_upright_axis(ink)
    column, row = plot.cell(counts[-1][place], values[-1][place])
    for line in range(plot.top, plot.top + plot.rows):
        plot.canvas.put(column, line, "┊", Ink.FAINT)
    for x, y in zip(counts[:-1], values[:-1], strict=True):
        trace(plot, Curve("", x, y), Ink.FAINT, ascii_glyph=".")
    trace(plot, Curve("", counts[-1], values[-1]), ink)
    for x, y in zip(counts[1:], values[1:], strict=True):
        plot.canvas.put(*plot.cell(x[0], y[0]), "◆", Ink.MAGENTA)
    plot.canvas.put(column, row, "●", Ink.STRONG)


def _name_parents(
    plot: Plot, parts: Sequence[RunPart], counts: Sequence[Vector], values: Sequence[Vector]
) -> None:
    """Each run of a chain of restarts, over or under the middle of its part of the curve."""
    for part, x, y in zip(parts, counts, values, strict=True) if len(parts) > 1 else ():
        name = f"run {part.run}"
        column, row = plot.cell(x[x.size // 2], y[y.size // 2])
        for line in (row - 1, row + 1, row - 2, row + 2):
            if 0 <= line - plot.top < plot.rows and plot.canvas.is_free(column, line, len(name)):
                plot.canvas.write(column, line, name, Ink.FAINT)
                break


def _write_if_free(plot: Plot, words: str, ink: Ink) -> None:
    """As high and as far right as it goes: a converging curve leaves that corner empty."""
    for row in range(plot.top, plot.top + plot.rows):
        for column in range(plot.canvas.width - len(words) - 2, plot.left, -1):
            if plot.canvas.is_free(column - 1, row, len(words) + 2):
                plot.canvas.write(column, row, words, ink)
                return
