"""Where a structure falls on the canvas: as large as it goes, beside its legend or over it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.drawing.terminal.raster import DOTS

_SIDE_MARGIN = 2
"""Columns for the loads and ids at each side."""


@dataclass(frozen=True)
class Page:
    """The drawing has the first `columns` and `rows` of the canvas, less the caption's row."""

    columns: int
    rows: int
    scale: float
    centre: Vector
    """The point of the structure that is drawn at the `middle` dot."""
    middle: Vector

    @classmethod
    def fitting(cls, points: Matrix, columns: int, rows: int, above: int, below: int) -> Self:
        """`above` and `below` are rows to keep clear."""
        low, high = points.min(axis=0), points.max(axis=0)
        spans = np.maximum(high - low, 1e-9 * ((high - low).max() or 1))
        corner = np.array([_SIDE_MARGIN, 1 + above])
        cells = np.array([columns - _SIDE_MARGIN, rows - below]) - corner
        scale = float(((cells * DOTS - (2, 3)).clip(1) / spans).min())
        return cls(columns, rows, scale, (low + high) / 2, (corner + cells / 2) * DOTS - 0.5)

    def zoomed(self, factor: float, centre: Vector | None) -> Self:
        centre = self.centre if centre is None or factor == 1 else centre
        return replace(self, scale=self.scale * factor, centre=centre)

    def dots(self, points: Matrix) -> Matrix:
        return (points - self.centre) * self.scale + self.middle

    def cells(self, points: Matrix) -> Indices:
        return (np.floor(self.dots(points) + 0.5) // DOTS).astype(np.intp)

    def visible(self, cells: Indices) -> list[int]:
        """The places, among these cells, of those that are on the page."""
        inside = (cells >= (0, 1)) & (cells < (self.columns, self.rows))
        return np.flatnonzero(inside.all(axis=1)).tolist()
