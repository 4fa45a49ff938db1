"""Loads as arrows of one cell, each beside the point that it acts on."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from structtui.arrays import Indices, Matrix
from structtui.drawing.geometry import Figure
from structtui.drawing.loads import SpanLoad
from structtui.drawing.terminal.raster import DOTS

_GLYPHS = ("↖↑↗", "← →", "↙↓↘")
_SMALLEST = 0.05
"""Of the largest force. It keeps self weight from putting an arrow on every node."""
_CELLS_APART = (3, 2)


class Arrows(NamedTuple):
    """Arrows in the plane of the drawing."""

    points: Matrix
    directions: Indices
    """Each to the nearest of the eight cells around."""
    sides: Indices
    """The cell that each stands in, from its point."""

    @classmethod
    def at_nodes(cls, figure: Figure, nodal: Matrix) -> Self:
        """Each pushes or pulls its node, whichever puts it further out."""
        points, forces = figure.loads(nodal, _SMALLEST)
        directions = _directions(forces)
        pulls = figure.pulls(points, directions)[:, None]
        return cls(points, directions, np.where(pulls, directions, -directions))

    @classmethod
    def along(cls, figure: Figure, loads: Sequence[SpanLoad], scale: float) -> Self:
        """A row of them pushes on each loaded stretch. `scale` is in dots for a unit of length."""
        points, forces = [np.empty((0, 2))], [np.empty((0, 2))]
        shapes, stations = figure.shapes, np.linspace(0, 1, figure.shapes.shape[1])
        for member, start, end, force in loads:
            cells = np.abs(shapes[member, -1] - shapes[member, 0]) * (end - start) * scale / DOTS
            count = int(np.clip((cells / _CELLS_APART).max(), 1, 100))
            places = start + (end - start) * (np.arange(count) + 0.5) / count
            line = [np.interp(places, stations, axis) for axis in shapes[member].T]
            points.append(np.column_stack(line))
            forces.append(np.tile(figure.view.project(force), (count, 1)))
        directions = _directions(np.vstack(forces))
        return cls(np.vstack(points), directions, -directions)

    def rows_needed(self, top: float, bottom: float) -> Indices:
        """Above and below a drawing of this height: 1 if an arrow may stand there."""
        near, heights, sides = 0.15 * (bottom - top), self.points[:, 1], self.sides[:, 1]
        beyond = [(sides < 0) & (heights <= top + near), (sides > 0) & (heights >= bottom - near)]
        return np.any(beyond, axis=1).astype(np.intp)

    def glyph(self, arrow: int) -> str:
        across, down = self.directions[arrow]
        return _GLYPHS[down + 1][across + 1]


def _directions(forces: Matrix) -> Indices:
    # A component rounds to one from 22.5 degrees off the other axis.
    return np.rint(1.3 * forces / np.linalg.norm(forces, axis=1, keepdims=True)).astype(np.intp)
