"""Axes and curves as text. plotext traces the curves; its own ticks are not round numbers."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import plotext
from numpy.typing import ArrayLike
from rich.cells import cell_len
from rich.text import Text

from structtui.arrays import Vector
from structtui.drawing.axis import Axis, Tick
from structtui.drawing.terminal.canvas import BLANK, Canvas, Ink, shortened

_INKS = (Ink.CYAN, Ink.MAGENTA, Ink.GREEN, Ink.YELLOW, Ink.BLUE, Ink.RED)
_SYMBOLS = "●▲■◆×○▼abcdefghijklmn"
_FIGURE = threading.Lock()
"""plotext has one figure for the whole process."""


def margin_for(axis: Axis, rows: int) -> int:
    """The columns that an upright axis takes, with its labels."""
    return 1 + max(len(label) for _, label in _upright_ticks(axis, rows))


def level_axis_rows(canvas: Canvas) -> int:
    """A low canvas cannot spare a row for the labels."""
    return 2 if canvas.height >= 14 else 1


def _upright_ticks(axis: Axis, rows: int) -> list[Tick]:
    return axis.ticks(min(rows, 2 + rows // 3))


@dataclass(frozen=True)
class Plot:
    """The part of a canvas, right of `left`, that two axes span."""

    canvas: Canvas
    x: Axis
    y: Axis
    left: int
    top: int
    rows: int

    @property
    def columns(self) -> int:
        return self.canvas.width - self.left

    def cell(self, x: float, y: float) -> tuple[int, int]:
        return self._column(float(self.x.fractions(x))), self._row(float(self.y.fractions(y)))

    def draw_upright_axis(self, ink: Ink = Ink.FAINT) -> None:
        for row in range(self.top, self.top + self.rows):
            self.canvas.put(self.left - 1, row, "│", Ink.FAINT)
        for position, label in _upright_ticks(self.y, self.rows):
            row = self._row((position - self.y.low) / (self.y.high - self.y.low))
            self.canvas.write(0, row, label.rjust(self.left - 1), ink)
            self.canvas.put(self.left - 1, row, "┤", Ink.FAINT)

    def draw_level_axis(self, name: str) -> None:
        """Under the plot. With only one row left, the labels are set into the line."""
        canvas, line = self.canvas, self.top + self.rows
        row = min(line + 1, canvas.height - 1)
        canvas.write(self.left - 1, line, "└" + "─" * self.columns, Ink.FAINT)
        name_at = canvas.width - len(name) - 1
        end = name_at if name and row == line else canvas.width
        longest = max(len(label) for _, label in self.x.ticks(6))
        taken = self.left - 2
        for position, label in self.x.ticks(self.columns // (longest + 5)):
            column = self._column((position - self.x.low) / (self.x.high - self.x.low))
            start = min(max(column - len(label) // 2, self.left), canvas.width - len(label))
            if taken < start <= end - len(label):
                canvas.put(column, line, "┬", Ink.FAINT)
                taken = canvas.write(start, row, label, Ink.PLAIN if row == line else Ink.FAINT)
        if name:
            canvas.write(max(name_at, self.left), line, f" {name}")

    def _column(self, fraction: float) -> int:
        return self.left + _cell_of(fraction, self.columns, 1 if self.canvas.ascii_only else 2)

    def _row(self, fraction: float) -> int:
        dots = 1 if self.canvas.ascii_only else 4
        return self.top + self.rows - 1 - _cell_of(fraction, self.rows, dots)


def _cell_of(fraction: float, cells: int, dots_per_cell: int) -> int:
    """The ends of an axis are at the first and the last dot, as plotext has them."""
    return math.floor(0.5 + fraction * (cells * dots_per_cell - 1)) // dots_per_cell


@dataclass(frozen=True)
class Curve:
    """A labelled series of points, of which those that are not finite are left out."""

    label: str
    x: ArrayLike
    y: ArrayLike
    joined: bool = True
    in_front: bool = False

    def points(self) -> tuple[Vector, Vector]:
        x, y = np.asarray(self.x, dtype=float), np.asarray(self.y, dtype=float)
        finite = np.isfinite(x) & np.isfinite(y)
        return x[finite], y[finite]


def chart(
    curves: Sequence[Curve],
    width: int,
    height: int,
    *,
    x_label: str = "",
    y_label: str = "",
    logarithmic: bool = False,
    logarithmic_x: bool = False,
    ascii_only: bool = False,
) -> Text:
    """Curves overlaid under a legend. Each has a symbol of its own, as well as a colour."""
    canvas = Canvas(width, height, ascii_only)
    styled = list(zip(curves, cycle(_SYMBOLS), cycle(_INKS), strict=False))
    top = _draw_legend(canvas, y_label, styled)
    rows = max(height - top - level_axis_rows(canvas), 1)
    all_x, all_y = np.hstack([np.empty((2, 0)), *(curve.points() for curve in curves)])
    y = Axis.spanning(all_y, logarithmic)
    x = Axis.spanning(all_x, logarithmic_x, whole=bool((all_x == all_x.round()).all()))
    plot = Plot(canvas, x, y, margin_for(y, rows), top, rows)
    plot.draw_upright_axis()
    plot.draw_level_axis(x_label)
    for in_front in (False, True):
        layer = [each for each in styled if each[0].in_front == in_front]
        for curve, _, ink in layer:
            if curve.joined:
                trace(plot, curve, ink, ascii_glyph=".")
        for curve, symbol, ink in layer:
            _draw_symbols(plot, curve, symbol, ink)
    return canvas.text()


def trace(plot: Plot, curve: Curve, ink: Ink, ascii_glyph: str = "*") -> None:
    x, y = curve.points()
    if not x.size or plot.columns < 1 or plot.rows < 1:
        return
    x, y = _thinned(plot.x.fractions(x).clip(0, 1), plot.y.fractions(y).clip(0, 1), plot.columns)
    with _FIGURE:
        plotext.clear_figure()
        plotext.limit_size(False, False)
        plotext.plot_size(plot.columns, plot.rows)
        plotext.frame(False)
        plotext.xfrequency(0)
        plotext.yfrequency(0)
        plotext.xlim(0, 1)
        plotext.ylim(0, 1)
        marker = ascii_glyph if plot.canvas.ascii_only else "braille"
        plotext.plot(x.tolist(), y.tolist(), marker=marker)
        lines = plotext.uncolorize(plotext.build()).splitlines()
    for row, line in enumerate(lines, plot.top):
        for column, glyph in enumerate(line, plot.left):
            if glyph != BLANK:
                plot.canvas.put(column, row, glyph, ink)


def _thinned(x: Vector, y: Vector, columns: int) -> tuple[Vector, Vector]:
    """The first, last, lowest and highest point in each column, so that no spike is lost."""
    if x.size <= 4 * columns:
        return x, y
    starts = np.flatnonzero(np.diff((x * columns).astype(int), prepend=-1))
    kept = set()
    for start, stop in zip(starts, [*starts[1:], x.size], strict=True):
        kept |= {start, stop - 1, start + y[start:stop].argmin(), start + y[start:stop].argmax()}
    order = np.array(sorted(kept))
    return x[order], y[order]


def _draw_symbols(plot: Plot, curve: Curve, symbol: str, ink: Ink) -> None:
    """At every point of a short curve or a scatter; otherwise at a few, and at the last."""
    x, y = curve.points()
    chosen = np.arange(x.size)
    if curve.joined and x.size > plot.columns // 5:
        _, firsts = np.unique(plot.x.fractions(x) * plot.columns // 8, return_index=True)
        chosen = np.append(firsts, x.size - 1)
    for point in chosen:
        plot.canvas.put(*plot.cell(x[point], y[point]), symbol, ink)


def _draw_legend(canvas: Canvas, title: str, styled: Sequence[tuple[Curve, str, Ink]]) -> int:
    """Gives the number of rows taken, which is at most a third of them."""
    row, column = 0, canvas.write(0, 0, f"{title}   " if title else "", Ink.STRONG)
    for curve, symbol, ink in styled:
        if not curve.label:
            continue
        entry = shortened(f"{symbol} {curve.label}", canvas.width)
        if column + cell_len(entry) > canvas.width:
            if row + 1 >= canvas.height // 3:
                canvas.put(canvas.width - 1, row, "…")
                break
            row, column = row + 1, 0
        column = canvas.write(column, row, entry, ink) + 2
    return row + (column > 0)
