"""A model's nodes and elements as the problem's tables."""

from collections.abc import Mapping

from structtui.problem.importing.axes import Axes, short
from structtui.problem.importing.imported import Row
from structtui.problem.importing.nastran.elements import frame_cells, size_cells
from structtui.problem.importing.nastran.model import Model
from structtui.problem.importing.nastran.responses import Design
from structtui.problem.importing.nastran.supports import Held, fix_of
from structtui.problem.kinds import KINDS

_ISOTROPIC = 0.01
"""How far a membrane's G may be from the one that E and nu give."""


def node_rows(model: Model, axes: Axes, held: Held, design: Design) -> list[Row]:
    rows = []
    for node, place in zip(model.nodes, axes.coordinates(model.points), strict=True):
        row = {"id": node, **place, "fix": fix_of(list(held.get(node, ()))) or None}
        if model.masses.get(node) and model.kind != "plate":
            row["mass"] = short(model.masses[node] * model.mass_scale)
        if model.kind == "plate" and model.grouped:
            row |= size_cells(model.properties[0].size, "thickness")
        rows.append(row | design.node_limits.get(node, {}))
    return rows


def element_rows(model: Model, axes: Axes, design: Design, weight_per_mass: float) -> list[Row]:
    weighed = any(each.material.density for each in model.properties)
    rows = []
    for element in model.elements.values():
        size, material = element.property.size, element.property.material
        cells: Row = {"E": short(material.modulus)}
        cells |= {"density": short(material.density * weight_per_mass)} if weighed else {}
        cells |= design.element_limits.get(element.id, {})
        if model.kind != "plate":
            sized = (
                size_cells(size, "area") if model.kind == "truss" else frame_cells(element, axes)
            )
            ends = dict(zip(("from", "to"), element.nodes, strict=True))
            rows.append({"id": element.id, **ends, **sized, **cells})
            continue
        modulus = 2 * (1 + material.poisson) * material.shear_modulus
        if abs(modulus / material.modulus - 1) > _ISOTROPIC:
            raise material.card.refusal("a membrane needs two of E, G and NU, or three that agree")
        cells["nu"] = short(material.poisson)
        cells |= {} if model.grouped else {"thickness": size.cell}
        for name, corners in element.triangles().items():
            nodes = {f"n{n}": element.nodes[corner] for n, corner in enumerate(corners, 1)}
            rows.append({"id": name, **nodes, **cells})
    return rows


def common_cells(kind: str, rows: list[Row]) -> Mapping[str, object]:
    """Takes out of the rows what they all have, to stand once beside the tables."""
    fields = KINDS[kind].tables[KINDS[kind].element_table]
    sizes = {"group", "area", "A", "I", "S", "Iy", "Sy", "J"}
    common = {
        column: cell
        for column, cell in rows[0].items()
        if fields[column].shared and column not in sizes
        if all(row.get(column) == cell for row in rows)
    }
    for row in rows:
        for column in common:
            del row[column]
    return common
