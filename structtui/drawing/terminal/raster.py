"""Many lines at once, in Braille dots or in ASCII strokes. Places are in dots from the top left."""

from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices, Mask, Matrix
from structtui.drawing.terminal.canvas import Canvas, Ink

DOTS = np.array([2, 4])
"""Across and down a cell. As a cell is twice as high as wide, the dots lie on a square grid."""

_BRAILLE = 0x2800
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_DITHER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) / 16


class Pen(NamedTuple):
    ink: Ink
    thickness: int = 1
    spacing: int = 1
    """2 or more makes a dotted line."""
    glyph: str = ""
    """In ASCII. Without one, the stroke follows the line's slope."""
    density: float = 1.0
    """The share of dots that are set in a filled area."""


class Raster:
    """A grid of dots. They add up, but a cell has the colour of the last pen to touch it."""

    def __init__(self, columns: int, rows: int, ascii_only: bool) -> None:
        self.size = np.array([columns, rows]) * DOTS
        self._ascii_only = ascii_only
        self._codes = np.zeros((rows, columns), dtype=int)
        self._inks = np.empty((rows, columns), dtype=object)

    def lines(self, starts: Matrix, ends: Matrix, pen: Pen) -> None:
        starts, ends = self._clipped(np.floor(starts + 0.5), np.floor(ends + 0.5))
        if self._ascii_only:
            self._strokes(starts, ends, pen)
            return
        starts, ends = starts.round(), ends.round()
        points, line = _along(starts, ends)
        minor = np.abs(ends - starts).argmin(axis=1)[line]
        # Dots are spaced on the page, not along each line, so that overlapping lines stay dotted.
        kept = points[np.arange(line.size), 1 - minor].round() % pen.spacing == 0
        for offset in (0, -1, 1)[: pen.thickness]:
            self._set(points[kept] + offset * np.eye(2)[minor[kept]], pen)

    def polylines(self, points: Matrix, pen: Pen) -> None:
        """Lines through points that are given as (line, point along it, axis)."""
        self.lines(points[:, :-1].reshape(-1, 2), points[:, 1:].reshape(-1, 2), pen)

    def polygons(self, corners: Matrix, pen: Pen) -> None:
        """Each is a fan of triangles, filled by lines closer together than the dots."""
        fan = [corners[:, [0, n, n + 1]] for n in range(1, corners.shape[1] - 1)]
        corners = np.concatenate(fan)
        corners = corners[(corners.max(axis=1) >= 0).all(1) & (corners.min(1) <= self.size).all(1)]
        first, second, third = corners.transpose(1, 0, 2)
        starts, _ = _along(np.hstack([first, first]), np.hstack([second, third]), step=0.5)
        points, _ = _along(*self._clipped(starts[:, :2], starts[:, 2:]), step=0.7)
        inside = np.zeros(self.size[::-1], dtype=bool)
        across, down = self._within(points).T
        inside[down, across] = True
        self.area(inside, pen)

    def area(self, inside: Mask, pen: Pen) -> None:
        """The dots of a mask, which is rows by columns of them."""
        down, across = np.nonzero(inside)
        kept = self._ascii_only | (_DITHER[down % 4, across % 4] < pen.density)
        self._set(np.column_stack([across, down])[kept], pen)

    def cells(self) -> Indices:
        """The row and column of each that is marked."""
        return np.argwhere(self._codes)

    def draw_on(self, canvas: Canvas, left: int, top: int) -> None:
        base = 0 if self._ascii_only else _BRAILLE
        for row, column in self.cells().tolist():
            glyph = chr(base + self._codes[row, column])
            canvas.put(left + column, top + row, glyph, self._inks[row, column])

    def _within(self, points: Matrix) -> Indices:
        dots = np.floor(points + 0.5).astype(np.intp)
        return dots[((dots >= 0) & (dots < self.size)).all(axis=1)]

    def _set(self, points: Matrix, pen: Pen) -> None:
        across, down = self._within(points).T
        cells = down // DOTS[1], across // DOTS[0]
        if self._ascii_only:
            self._codes[cells] = ord(pen.glyph or ":")
        else:
            np.bitwise_or.at(self._codes, cells, _BITS[down % DOTS[1], across % DOTS[0]])
        self._inks[cells] = np.array(pen.ink, dtype=object)

    def _strokes(self, starts: Matrix, ends: Matrix, pen: Pen) -> None:
        """One character for each cell crossed."""
        cells, line = _along(np.floor(starts + 0.5) // DOTS, np.floor(ends + 0.5) // DOTS)
        across, down = (ends - starts)[line].T
        strokes = np.select(
            [np.abs(down) < 0.4 * np.abs(across), np.abs(across) < 0.3 * np.abs(down)],
            ["-", "|"],
            np.where(across * down > 0, "\\", "/"),
        )
        for stroke in "/\\-|":
            points = np.floor(cells[strokes == stroke] + 0.5) * DOTS
            self._set(points, pen._replace(glyph=pen.glyph or stroke))

    def _clipped(self, starts: Matrix, ends: Matrix) -> tuple[Matrix, Matrix]:
        """The part of each line that is on the page (Liang and Barsky)."""
        spans = np.where(np.abs(ends - starts) < 1e-9, 1e-9, ends - starts)
        crossings = np.stack([(-1 - starts) / spans, (self.size - starts) / spans])
        enters = crossings.min(axis=0).max(axis=1).clip(min=0)[:, None]
        leaves = crossings.max(axis=0).min(axis=1).clip(max=1)[:, None]
        seen = (enters <= leaves)[:, 0]
        return (starts + enters * spans)[seen], (starts + leaves * spans)[seen]


def _along(starts: Matrix, ends: Matrix, step: float = 1.0) -> tuple[Matrix, Indices]:
    """Points on every line, at most a step apart along each axis, and the line that each is on."""
    steps = np.ceil(np.abs(ends - starts).max(axis=1, initial=0) / step).astype(np.intp)
    line = np.repeat(np.arange(steps.size), steps + 1)
    taken = np.arange(line.size) - (np.cumsum(steps + 1) - steps - 1)[line]
    shares = taken / np.maximum(steps, 1)[line]
    return starts[line] + shares[:, None] * (ends - starts)[line], line
