"""Forces at nodes and along members, as arrows of one cell."""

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
        for places, force in figure.span_loads(loads, scale / (DOTS * _CELLS_APART)):
            points.append(places)
            forces.append(np.tile(force, (len(places), 1)))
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
