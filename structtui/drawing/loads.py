"""The forces of one loading as the problem states them: at nodes, and along members."""

from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.problem.structure import Structure, Table
from structtui.structures.elements.beam.axes import local_axes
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

    If a load depends on the design, they are the sketch's: all shared between nodes.
    """
    shared = sketch.loads.get(loading, np.zeros(sketch.coordinates.shape))
    if structure is None or not (structure.kind.end_forces and structure.tables["member_loads"]):
        return shared, []
    at_nodes, on_members = structure.tables["loads"], structure.tables["member_loads"]
    columns = [*at_nodes.numbers.values(), *on_members.numbers.values()]
    if any((column.inputs >= 0).any() for column in [*columns, structure.elements.numbers["roll"]]):
        return shared, []
    weights = structure.combinations.get(loading, {loading: 1.0})
    factors = np.array([weights.get(case, 0.0) for case in structure.cases])
    axes = structure.freedoms[: structure.dimensions]
    given = np.column_stack([_numbers(at_nodes, axis.load) for axis in axes])
    nodal = np.zeros(shared.shape)
    np.add.at(nodal, at_nodes.links["node"], given * factors[at_nodes.links["case"], None])
    return nodal, _span_loads(structure, factors[on_members.links["case"]], sketch)


def _span_loads(structure: Structure, factors: Vector, sketch: Sketch) -> list[SpanLoad]:
    table = structure.tables["member_loads"]
    sizes = factors * (_numbers(table, "w") + _numbers(table, "w_end") + _numbers(table, "p"))
    at, members = table.numbers["at"], table.links["member"]
    starts = np.where(at.given, at.constants, _numbers(table, "start"))
    ends = np.where(at.given, at.constants, _numbers(table, "end", 1.0))
    directions, loads = _directions(structure, sketch), []
    for row in np.flatnonzero(sizes):
        word = "axial" if table.words["kind"][row] == "axial" else table.words["direction"][row]
        force = sizes[row] * directions[word or "local"][members[row]]
        loads.append(SpanLoad(members[row], starts[row], ends[row], force))
    return loads


def _directions(structure: Structure, sketch: Sketch) -> dict[str, Matrix]:
    """By a load's `direction`, the unit vector for each member. One of no length has NaN."""
    chords = np.diff(sketch.coordinates[sketch.elements], axis=1)[:, 0]
    with np.errstate(all="ignore"):
        along = chords.T / np.linalg.norm(chords, axis=1)
        local = local_axes(list(along), _numbers(structure.elements, "roll"))
    world = [np.broadcast_to(axis, chords.shape) for axis in np.eye(structure.dimensions)]
    return {
        **dict(zip(("axial", "local", "local_z"), map(np.column_stack, local), strict=False)),
        **dict(zip("xyz", world, strict=False)),
        "projected": world[-1],
    }


def _numbers(table: Table, column: str, default: float = 0.0) -> Vector:
    return np.nan_to_num(table.numbers[column].constants, nan=default)
