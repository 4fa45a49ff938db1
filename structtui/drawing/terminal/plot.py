"""A pair of axes drawn on a canvas."""

import math
from dataclasses import dataclass

from structtui.drawing.axis import Axis, Tick
from structtui.drawing.terminal.canvas import Canvas, Ink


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
