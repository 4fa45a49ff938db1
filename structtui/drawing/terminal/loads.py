"""The forces of one loading, at nodes and along members, as arrows of one cell."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.drawing.geometry import Figure
from structtui.drawing.terminal.raster import DOTS
from structtui.problem.structure import Structure, Table
from structtui.structures.interface import Sketch

_GLYPHS = ("↖↑↗", "← →", "↙↓↘")
_SMALLEST = 0.05
"""Of the largest force. It keeps self weight from putting an arrow on every node."""
_CELLS_APART = (3, 2)


class SpanLoad(NamedTuple):
    member: int
    start: float
    end: float
    """Fractions of the length; they are equal for a point load."""
    force: Vector
    """Only its direction counts."""


def stated_loads(
    sketch: Sketch, structure: Structure | None, loading: str
) -> tuple[Matrix, list[SpanLoad]]:
    """The forces at the nodes, and those along members, from the structure's tables.

    In space, or if a load depends on the design, they are the sketch's: all shared between nodes.
    """
    shared = sketch.loads.get(loading, np.zeros(sketch.coordinates.shape))
    if structure is None or structure.dimensions == 3 or not structure.tables.get("member_loads"):
        return shared, []
    at_nodes, on_members = structure.tables["loads"], structure.tables["member_loads"]
    columns = [*at_nodes.numbers.values(), *on_members.numbers.values()]
    if any((column.inputs >= 0).any() for column in columns):
        return shared, []
    weights = structure.combinations.get(loading, {loading: 1.0})
    factors = np.array([weights.get(case, 0.0) for case in structure.cases])
    axes = structure.freedoms[: structure.dimensions]
    given = np.column_stack([_numbers(at_nodes, axis.load) for axis in axes])
    nodal = np.zeros(shared.shape)
    np.add.at(nodal, at_nodes.links["node"], given * factors[at_nodes.links["case"], None])
    directions = dict(zip((axis.name for axis in axes), np.eye(len(axes)), strict=True))
    return nodal, _span_loads(on_members, factors[on_members.links["case"]], sketch, directions)


def _span_loads(
    table: Table, factors: Vector, sketch: Sketch, directions: dict[str, Vector]
) -> list[SpanLoad]:
    sizes = factors * (_numbers(table, "w") + _numbers(table, "w_end") + _numbers(table, "p"))
    at, members = table.numbers["at"], table.links["member"]
    starts = np.where(at.given, at.constants, _numbers(table, "start"))
    ends = np.where(at.given, at.constants, _numbers(table, "end", 1.0))
    chords = np.diff(sketch.coordinates[sketch.elements[members]], axis=1)[:, 0]
    loads = []
    for row in np.flatnonzero(sizes):
        across = directions.get(table.words["direction"][row], chords[row, ::-1] * (-1, 1))
        force = sizes[row] * (chords[row] if table.words["kind"][row] == "axial" else across)
        loads.append(SpanLoad(members[row], starts[row], ends[row], force))
    return loads


def _numbers(table: Table, column: str, default: float = 0.0) -> Vector:
    return np.nan_to_num(table.numbers[column].constants, nan=default)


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
