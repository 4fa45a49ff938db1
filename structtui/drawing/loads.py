"""The forces of one loading, as a drawing shows them: at nodes, and along a frame's members."""

from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.problem.structure import Structure, Table
from structtui.structures.interface import Sketch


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
