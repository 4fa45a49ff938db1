"""The forces of one loading as the problem states them: at nodes, and along members."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.drawing.units import Units, with_unit
from structtui.formatting import figure
from structtui.problem.structure import Structure, Table
from structtui.structures.cells import Unknowns, cells
from structtui.structures.elements.beam.axes import local_axes
from structtui.structures.interface import Sketch


class SpanLoad(NamedTuple):
    member: int
    start: float
    end: float
    """Fractions of the length; they are equal for a point load."""
    force: Vector
    """Only its direction counts."""


class LoadLabel(NamedTuple):
    """The value of one load, to be written at the tail of its arrow."""

    point: Vector
    """Where it acts, or the middle of that, in the structure's coordinates."""
    force: Vector
    """Its direction. It is zero for a couple, a settlement, a temperature or a misfit."""
    text: str
    on_node: bool


def stated_loads(
    sketch: Sketch, structure: Structure | None, loading: str
) -> tuple[Matrix, list[SpanLoad]]:
    """The forces of a case or a combination at the nodes, and those along members.

    Self weight is left out. Without the structure, they are the sketch's: all shared between nodes.
    """
    if structure is None or sketch.inputs is None:
        return sketch.loads.get(loading, np.zeros(sketch.coordinates.shape)), []
    loads = _Loads(sketch, structure, loading)
    nodal = loads.at_nodes(*(axis.load for axis in structure.freedoms[: structure.dimensions]))
    for ends, _, force in loads.on_edges():
        nodal[ends] += force / 2
    return nodal, [load for _, load in loads.on_members() if load.force.any()]


def load_labels(
    sketch: Sketch, structure: Structure, loading: str, units: Units
) -> list[LoadLabel]:
    """The values of `stated_loads`, and of the loads that have no arrow."""
    if sketch.inputs is None:
        return []
    loads, labels = _Loads(sketch, structure, loading), []
    axes, nothing = np.eye(structure.dimensions), np.zeros(structure.dimensions)
    columns = [each.load for each in structure.freedoms] + [f"d{a}" for a in "xyz"[: len(axes)]]
    values = loads.at_nodes(*columns)
    for node in np.flatnonzero(values.any(axis=1)):
        force, others = np.split(values[node], [len(axes)])
        parts = [with_unit(float(np.linalg.norm(force)), units.force)] if force.any() else []
        for name, value in zip(columns[len(axes) :], others, strict=True):
            parts += [f"{name} {with_unit(value, units.of(name))}"] if value else []
        labels.append(LoadLabel(sketch.coordinates[node], force, ", ".join(parts), True))
    for row, (member, start, end, force) in loads.on_members():
        first, last = sketch.coordinates[sketch.elements[member]]
        point = first + (last - first) * (start + end) / 2
        labels.append(
            LoadLabel(point, force if force.any() else nothing, loads.words(row, units), False)
        )
    for ends, pressure, force in loads.on_edges():
        text = with_unit(abs(pressure), units.line_load)
        labels.append(LoadLabel(sketch.coordinates[ends].mean(axis=0), force, text, False))
    return labels


class _Loads:
    """The rows of the tables of loads, times their factors in one loading."""

    def __init__(self, sketch: Sketch, structure: Structure, loading: str) -> None:
        self._sketch, self._structure, self._tables = sketch, structure, structure.tables
        weights = structure.combinations.get(loading, {loading: 1.0})
        self._factors = np.array([weights.get(case, 0.0) for case in structure.cases])

    def at_nodes(self, *columns: str) -> Matrix:
        table, sums = self._tables["loads"], np.zeros((len(self._sketch.node_ids), len(columns)))
        given = np.column_stack([self._factored(table, column) for column in columns])
        np.add.at(sums, table.links["node"], given)
        return sums

    def on_edges(self) -> Iterator[tuple[Indices, float, Vector]]:
        """The two nodes, the pressure and the whole force."""
        if not (table := self._tables.get("edge_loads")):
            return
        pressures = self._factored(table, "pressure")
        for row in np.flatnonzero(pressures):
            nodes = np.array([table.links[link][row] for link in ("n1", "n2", "inside")])
            start, end, inside = self._sketch.coordinates[nodes]
            normal = (end - start)[::-1] * (-1, 1)
            yield (
                nodes[:2],
                pressures[row],
                pressures[row] * normal * np.sign(normal @ (inside - start)),
            )

    def on_members(self) -> Iterator[tuple[int, SpanLoad]]:
        """Each with its row."""
        if not (table := self._tables.get("member_loads")):
            return
        sizes = sum(self._sizes[name] for name in ("w", "w_end", "p"))
        sizes = np.where(sizes, sizes, self._sizes["w"])
        at, members = self._numbers(table, "at", np.nan), table.links["member"]
        starts = np.where(np.isnan(at), self._numbers(table, "start"), at)
        ends = np.where(np.isnan(at), self._numbers(table, "end", 1.0), at)
        directions, ways = self._directions(), table.words.get("direction", ("",) * len(table))
        for row in np.flatnonzero(np.any(list(self._sizes.values()), axis=0)).tolist():
            word = "axial" if table.words["kind"][row] == "axial" else ways[row]
            force = sizes[row] * directions[word or "local"][members[row]]
            yield row, SpanLoad(members[row], starts[row], ends[row], force)

    def words(self, row: int, units: Units) -> str:
        table, sizes = self._tables["member_loads"], {k: v[row] for k, v in self._sizes.items()}
        kind = table.words["kind"][row]
        if kind in ("point", "axial"):
            return with_unit(abs(sizes["p"]), units.force)
        if kind not in ("uniform", "linear"):
            name = {"moment": "m", "misfit": "excess"}.get(kind, "dT")
            return f"{kind} {with_unit(sizes[name], units.of(name))}"
        sign = np.sign(sizes["w"] + sizes["w_end"] or sizes["w"])
        first = f"{figure(sign * sizes['w'])} to " if kind == "linear" else ""
        last = with_unit(sign * sizes["w_end" if first else "w"], units.line_load)
        return first + last + " on plan" * (table.words["direction"][row] == "projected")

    @cached_property
    def _sizes(self) -> dict[str, Vector]:
        table = self._tables["member_loads"]
        return {
            name: self._factored(table, name) for name in ("w", "w_end", "p", "m", "dT", "excess")
        }

    def _directions(self) -> dict[str, Matrix]:
        """By a load's `direction`, the unit vector for each member. One of no length has NaN."""
        chords = np.diff(self._sketch.coordinates[self._sketch.elements], axis=1)[:, 0]
        with np.errstate(all="ignore"):
            along = chords.T / np.linalg.norm(chords, axis=1)
            local = local_axes(list(along), self._numbers(self._structure.elements, "roll"))
        world = [np.broadcast_to(axis, chords.shape) for axis in np.eye(chords.shape[1])]
        return {
            **dict(zip(("axial", "local", "local_z"), map(np.column_stack, local), strict=False)),
            **dict(zip("xyz", world, strict=False)),
            "projected": world[-1],
        }

    def _factored(self, table: Table, column: str) -> Vector:
        return self._numbers(table, column) * self._factors[table.links["case"]]

    def _numbers(self, table: Table, column: str, default: float = 0.0) -> Vector:
        return column_values(self._sketch, table, column, default)


def column_values(sketch: Sketch, table: Table, column: str, default: float = 0.0) -> Vector:
    """A column of the structure in the sketch's design. The table need not have it."""
    if column not in table.numbers:
        return np.full(len(table), default)
    assert sketch.inputs is not None
    return Unknowns(sketch.inputs)(cells(table.numbers[column], default=default))
