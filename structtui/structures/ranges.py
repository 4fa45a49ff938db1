"""Cells that follow the variables must stay in the range that their column allows."""

import numpy as np

from structtui.arrays import Vector
from structtui.problem.schema import TABLES
from structtui.problem.structure import Structure
from structtui.structures.interface import Unsound

_POSITIVE = (np.finfo(float).tiny, np.inf, "positive")
_RANGES = {
    "positive": _POSITIVE,
    "limit": _POSITIVE,
    "not negative": (0.0, np.inf, "zero or more"),
    "fraction": (0.0, 1.0, "from 0 to 1"),
    "poisson": (np.nextafter(-1, 0), 0.5, "above -1 and at most 0.5"),
}


class Ranges:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._columns = [
            (table, name, structure.tables[table].numbers[name].inputs, _RANGES[field.range])
            for table, fields in TABLES[structure.kind].items()
            for name, field in fields.items()
            if field.range in _RANGES
        ]
        self._lower = np.full(len(structure.inputs), -np.inf)
        self._upper = np.full(len(structure.inputs), np.inf)
        for _, _, inputs, (lower, upper, _) in self._columns:
            used = inputs[inputs >= 0]
            self._lower[used] = np.maximum(self._lower[used], lower)
            self._upper[used] = np.minimum(self._upper[used], upper)

    def check(self, values: Vector) -> None:
        """Raises Unsound."""
        if ((values >= self._lower) & (values <= self._upper)).all():
            return
        for table, name, inputs, (lower, upper, words) in self._columns:
            cells = values[inputs]
            for row in np.flatnonzero((inputs >= 0) & ((cells < lower) | (cells > upper)))[:1]:
                text = self._structure.inputs[inputs[row]].text
                cause = f"{name} must be {words}, but '{text}' is {cells[row]:g}"
                raise Unsound(cause, (self._structure.kind, table, int(row)))
