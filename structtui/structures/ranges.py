"""Cells that follow the variables must stay in the range that their column allows."""

import numpy as np

from structtui.arrays import Vector
from structtui.problem.fields import ANY
from structtui.problem.structure import Structure
from structtui.structures.interface import AnalysisError


class Ranges:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._columns = [
            (table, name, structure.tables[table].numbers[name].inputs, field.range)
            for table, fields in structure.kind.tables.items()
            for name, field in fields.items()
            if field.range is not ANY
        ]
        self._lower = np.full(len(structure.inputs), -np.inf)
        self._upper = np.full(len(structure.inputs), np.inf)
        for _, _, inputs, allowed in self._columns:
            used = inputs[inputs >= 0]
            self._lower[used] = np.maximum(self._lower[used], allowed.lower)
            self._upper[used] = np.minimum(self._upper[used], allowed.upper)

    def check(self, values: Vector) -> None:
        """Raises AnalysisError."""
        if ((values >= self._lower) & (values <= self._upper)).all():
            return
        for table, name, inputs, allowed in self._columns:
            cells = values[inputs]
            for row in np.flatnonzero((inputs >= 0) & allowed.excludes(cells))[:1]:
                text = self._structure.inputs[inputs[row]].text
                cause = f"{name} {allowed.rule}, but '{text}' is {cells[row]:g}"
                raise AnalysisError(cause, (self._structure.kind.name, table, int(row)))
