"""What the stages of the search share: the allowed values, and the best design so far."""

import math
from collections.abc import Generator
from typing import Any, TypeVar

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.methods.discrete.relaxation import Relaxation
from structtui.methods.method import Iterate
from structtui.model.protocol import Model, Point

Result = TypeVar("Result")
Stage = Generator[Iterate, None, Result]
"""Yields each design that is better than all before it."""

_TIE = 1e-12
_WHOLE = 1e-6


class Choices:
    """A discrete variable's allowed values, counted by *rank*; a whole number is its own rank.

    Values are scaled as in the model. A section's rank rises with its area.
    """

    def __init__(self, model: Model) -> None:
        variables, self._scale = model.variables, model.scale
        self.discrete: Indices = np.flatnonzero([variable.discrete for variable in variables])
        self.continuous: Indices = np.flatnonzero([not variable.discrete for variable in variables])
        self.catalogued: Indices = np.flatnonzero([bool(v.catalogue) for v in variables])
        self.listed = {
            column: np.array(v.values or np.arange(v.lower, v.upper + 1)) / model.scale[column]
            for column, v in enumerate(variables)
            if v.values or v.catalogue
        }
        structure = model.problem.structure
        bends = structure and structure.kind.end_forces
        self.stiffness_names = (
            ("Ix", "Iy")[: structure.dimensions - 1] if structure and bends else ("A",)
        )
        self._variables, self._lower, self._upper = variables, model.lower, model.upper

    def rank(self, column: int, x: Any) -> Any:
        """Of a value or of an array of them. It is a fraction between two allowed values."""
        if (values := self.listed.get(column)) is None:
            return x * self._scale[column]
        return np.interp(x, values, np.arange(values.size))

    def values(self, column: int, ranks: Vector | float) -> Vector:
        """Ranks beyond either end give that end."""
        if (values := self.listed.get(column)) is None:
            return np.clip(ranks / self._scale[column], self._lower[column], self._upper[column])
        return values[np.clip(ranks, 0, values.size - 1).astype(np.intp)]

    def every(self, column: int, most: float = math.inf) -> Vector:
        """Rising from the lower bound."""
        first = round(self.rank(column, self._lower[column]))
        return self.values(column, first + np.arange(min(self.count(column), most)))

    def count(self, column: int) -> float:
        return self.rank(column, self._upper[column]) - self.rank(column, self._lower[column]) + 1

    def section_property(self, column: int, name: str, values: Vector) -> Vector:
        """Of the sections that these values of a catalogue variable stand for."""
        catalogue = self._variables[column].catalogue
        assert catalogue
        return catalogue.properties[name][np.rint(values * self._scale[column]).astype(np.intp)]

    def stiffness(self, column: int, values: Vector) -> Vector:
        """What a section's stiffness goes by: its moment of inertia, or in a truss its area."""
        return self.section_property(column, self.stiffness_names[0], values)

    def around(self, column: int, x: float) -> tuple[float, float]:
        """The allowed values next below and above; the same one twice if x is all but on it."""
        rank = self.rank(column, x)
        below, above = self.values(
            column, np.array([np.floor(rank + _WHOLE), np.ceil(rank - _WHOLE)])
        )
        return below, above

    def rounded(self, x: Vector, upwards: float = 0.5) -> Vector:
        """The allowed design nearest x, or with `upwards` nearer 1, the more readily above it."""
        x = x.copy()
        for column in self.discrete.tolist():
            x[column] = self.values(
                column, float(math.floor(self.rank(column, x[column]) + upwards))
            )
        return x


class Incumbent:
    """The best design on allowed values so far."""

    def __init__(self, model: Model, start: Point) -> None:
        self.model, self.choices, self.relaxation = model, Choices(model), Relaxation(model)
        self.point = start

    @property
    def cutoff(self) -> float:
        """What f must be below, to be better by more than rounding."""
        return self.point.f - _TIE * abs(self.point.f) if self.point.feasible else math.inf

    def attempt(self, x: Vector, note: str, **details: float) -> Stage[Point | None]:
        """The design with these allowed values, and the best of any continuous ones."""
        point = self.relaxation.holding(x, self.choices.discrete)
        if point and point.rank < self.point.rank:
            self.point = point
            yield Iterate(point, note, details)
        return point
