"""What the stages of the search share: the problem's choices, and the best design so far."""

import math
from collections.abc import Generator
from typing import TypeVar

from structtui.arrays import Vector
from structtui.methods.discrete.choices import Choices
from structtui.methods.discrete.relaxation import Relaxation
from structtui.methods.method import Iterate
from structtui.model.protocol import Model, Point

Result = TypeVar("Result")
Stage = Generator[Iterate, None, Result]
"""Yields each design that is better than all before it."""

_TIE = 1e-12


class Incumbent:
    def __init__(self, model: Model, start: Point) -> None:
        self.model, self.choices, self.relaxation = model, Choices(model), Relaxation(model)
        self.point = start

    @property
    def ceiling(self) -> float:
        """What f must be below, to be better by more than rounding."""
        return self.point.f - _TIE * abs(self.point.f) if self.point.feasible else math.inf

    def attempt(self, x: Vector, note: str, **details: float) -> Stage[Point | None]:
        """The design with these allowed values, and the best of any continuous ones."""
        point = self.relaxation.holding(x, self.choices.discrete)
        if point and point.rank < self.point.rank:
            self.point = point
            yield Iterate(point, note, details)
        return point
