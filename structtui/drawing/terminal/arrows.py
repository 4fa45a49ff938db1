"""Forces at nodes and along members, as arrows of one cell."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.drawing.geometry import Figure
from structtui.drawing.loads import SpanLoad
from structtui.drawing.terminal.raster import DOTS

_GLYPHS = ("↖↑↗", "← →", "↙↓↘")
_SMALLEST = 0.05
"""Of the largest force. It keeps self weight from putting an arrow on every node."""
_IN_THE_WAY = 0.55
"""The cosine of the angle within which a member would hide an arrow."""
_MOST_PLACED = 100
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
        """Each pushes its node, or pulls it if members are in the way of that."""
        points, forces = figure.loads(nodal, _SMALLEST)
        directions = _directions(forces)
        return cls(points, directions, _sides(figure, points, directions))

    @classmethod
    def along(cls, figure: Figure, loads: Sequence[SpanLoad], scale: float) -> Self:
        """A row of them pushes on each loaded stretch. `scale` is in dots for a unit of length."""
        points, forces = [np.empty((0, 2))], [np.empty((0, 2))]
        for places, force in figure.span_loads(loads, scale / (DOTS * _CELLS_APART)):
            points.append(places)
            forces.append(np.tile(force, (len(places), 1)))
        directions = _directions(np.vstack(forces))
        return cls(np.vstack(points), directions, -directions)

    @staticmethod
    def side_of(figure: Figure, point: Vector, force: Vector, on_node: bool) -> tuple[int, int]:
        """The cell, from its point, in which one force's arrow stands."""
        direction = _directions(force[None])
        across, down = (_sides(figure, point[None], direction) if on_node else -direction)[
            0
        ].tolist()
        return across, down

    def rows_needed(self, top: float, bottom: float) -> Indices:
        """Above and below a drawing of this height: 1 if an arrow may stand there."""
        near, heights, sides = 0.15 * (bottom - top), self.points[:, 1], self.sides[:, 1]
        beyond = [(sides < 0) & (heights <= top + near), (sides > 0) & (heights >= bottom - near)]
        return np.any(beyond, axis=1).astype(np.intp)

    def glyph(self, arrow: int) -> str:
        across, down = self.directions[arrow]
        return _GLYPHS[down + 1][across + 1]


def _sides(figure: Figure, points: Matrix, directions: Indices) -> Indices:
    """Where both sides are as crowded, or the arrows are many, the one that is further out."""
    pulls = figure.pulls(points, directions)
    if len(points) <= _MOST_PLACED and not figure.is_surface:
        ends = figure.shapes[:, [0, -1]]
        starts, spans = ends.reshape(-1, 2), (ends[:, ::-1] - ends).reshape(-1, 2)
        lengths = np.linalg.norm(spans, axis=1)
        for arrow, (point, direction) in enumerate(zip(points, directions, strict=True)):
            meets = (np.abs(starts - point).sum(axis=1) <= 1e-9 * lengths) & (lengths > 0)
            cosines = spans[meets] @ direction / lengths[meets] / np.linalg.norm(direction)
            ahead, behind = (cosines > _IN_THE_WAY).any(), (cosines < -_IN_THE_WAY).any()
            pulls[arrow] = pulls[arrow] if ahead and behind else behind
    return np.where(pulls[:, None], directions, -directions)


def _directions(forces: Matrix) -> Indices:
    # A component rounds to one from 22.5 degrees off the other axis.
    return np.rint(1.3 * forces / np.linalg.norm(forces, axis=1, keepdims=True)).astype(np.intp)
