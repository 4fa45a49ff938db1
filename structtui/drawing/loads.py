"""The forces of one loading, as a drawing shows them: at nodes, and along a frame's members."""

from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.problem.structure import Structure, Table
from structtui.structures.interface import Sketch

_AXES = {"x": (1.0, 0.0), "y": (0.0, 1.0)}


class SpanLoad(NamedTuple):
    member: int
    start: float
    end: float
    """Fractions of the length; they are equal for a point load."""
    force: Vector
    """Only its direction counts."""


def forces(
    sketch: Sketch, structure: Structure | None, loading: str
) -> tuple[Matrix, list[SpanLoad]]:
    """The sketch shares member loads between the nodes, so they are taken from the tables instead,
    unless some load depends on the design."""
    shared = sketch.loads.get(loading, np.zeros(sketch.coordinates.shape))
    if structure is None or not len(structure.tables.get("member_loads", ())):
        return shared, []
    at_nodes, on_members = structure.tables["loads"], structure.tables["member_loads"]
    columns = [*at_nodes.numbers.values(), *on_members.numbers.values()]
    if any((column.inputs >= 0).any() for column in columns):
        return shared, []
    weights = structure.combinations.get(loading, {loading: 1.0})
    factors = np.array([weights.get(case, 0.0) for case in structure.cases])
    given = np.column_stack([_numbers(at_nodes, "fx"), _numbers(at_nodes, "fy")])
    nodal = np.zeros(shared.shape)
    np.add.at(nodal, at_nodes.links["node"], given * factors[at_nodes.links["case"], None])
    return nodal, _span_loads(on_members, factors[on_members.links["case"]], sketch)


def _span_loads(table: Table, factors: Vector, sketch: Sketch) -> list[SpanLoad]:
    sizes = factors * (_numbers(table, "w") + _numbers(table, "w_end") + _numbers(table, "p"))
    starts, ends, at = _numbers(table, "start"), _numbers(table, "end", 1.0), _numbers(table, "at")
    members: Indices = table.links["member"]
    chords = np.diff(sketch.coordinates[sketch.elements[members]], axis=1)[:, 0]
    loads = []
    for row in np.flatnonzero(sizes):
        kind, (run, rise) = table.words["kind"][row], chords[row]
        across = _AXES.get(table.words["direction"][row], (-rise, run))
        force = sizes[row] * np.array((run, rise) if kind == "axial" else across)
        stretch = (at[row], at[row]) if kind in ("point", "axial") else (starts[row], ends[row])
        loads.append(SpanLoad(members[row], stretch[0], stretch[1], force))
    return loads


def _numbers(table: Table, column: str, default: float = 0.0) -> Vector:
    return np.nan_to_num(table.numbers[column].constants, nan=default)
