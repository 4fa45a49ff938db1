"""The strains that members have of their own: from temperature, and from a lack of fit."""

import numpy as np

from structtui.arrays import Indices
from structtui.structures.cells import Unknowns, cells, side_by_side
from structtui.structures.jets import Number
from structtui.structures.mesh import Mesh


class LoadSlot:
    """At most one row of `member_loads` for each member. Where there is none, its factor is 0."""

    def __init__(self, mesh: Mesh, rows: Indices) -> None:
        table = mesh.structure.tables["member_loads"]
        self.factors = mesh.factors[:, table.links["case"][rows]] * (rows >= 0)
        self.kind = np.array([*table.words["kind"], ""])[rows]
        self.cells = {
            name: cells(column, rows, 1.0 if name in ("end", "depth") else 0.0)
            for name, column in table.numbers.items()
        }


def slot_rows(mesh: Mesh, *kinds: str) -> Indices:
    """The member loads of these kinds, as (slot, member)."""
    table = mesh.structure.tables["member_loads"]
    rows = np.flatnonzero([kind in kinds for kind in table.words["kind"]])
    return side_by_side(table.links["member"][rows], rows, len(mesh.table))


class Strains:
    def __init__(self, mesh: Mesh) -> None:
        self._stretching = [LoadSlot(mesh, r) for r in slot_rows(mesh, "temperature", "misfit")]
        self._curving = [LoadSlot(mesh, rows) for rows in slot_rows(mesh, "gradient")]

    def __bool__(self) -> bool:
        return bool(self._stretching or self._curving)

    def stretch(self, unknowns: Unknowns, length: Number) -> Number:
        """How much a free member would lengthen, by loading."""
        total: Number = 0.0
        for slot in self._stretching:
            change, alpha, excess = (unknowns(slot.cells[n]) for n in ("dT", "alpha", "excess"))
            total = total + slot.factors * (change * alpha * length + excess)
        return total

    def curvature(self, unknowns: Unknowns) -> Number:
        """How much a free member would curve about its strong axis, by loading."""
        total: Number = 0.0
        for slot in self._curving:
            change, alpha, depth = (unknowns(slot.cells[n]) for n in ("dT", "alpha", "depth"))
            total = total - slot.factors * (change * alpha / depth)
        return total
