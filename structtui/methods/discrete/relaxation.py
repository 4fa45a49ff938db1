"""The problem with its variables continuous, within narrower bounds."""

from dataclasses import replace
from itertools import islice
from operator import attrgetter
from typing import Any, cast

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.methods import auto, sizing, sqp
from structtui.methods.interior import method as interior
from structtui.methods.method import Method
from structtui.model.protocol import Model, Point

_MOST_ITERATIONS = 150


class _Narrowed:
    """The model, with other bounds."""

    def __init__(self, model: Model, lower: Vector, upper: Vector) -> None:
        self._model, self.lower, self.upper = model, lower, upper

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)

    def evaluate(self, x: Vector) -> Point | None:
        return self._model.evaluate(np.clip(x, self.lower, self.upper))

    def scaled_to_limits(self, point: Point) -> Point | None:
        scaled = self._model.scaled_to_limits(point)
        within = scaled and (self.lower <= scaled.x).all() and (scaled.x <= self.upper).all()
        return scaled if within else None


class Relaxation:
    """Local optima by the method that `auto` would pick if no variable were discrete."""

    def __init__(self, model: Model, **settings: float) -> None:
        self._model, self._settings = model, settings
        variables = tuple(replace(v, integer=False, values=()) for v in model.problem.variables)
        self._problem = replace(model.problem, variables=variables)

    def whole(self, x: Vector) -> Point | None:
        return self._solve(self._model, x, sqp.METHOD, sizing.METHOD, interior.METHOD)

    def within(self, x: Vector, lower: Vector, upper: Vector) -> Point | None:
        if (lower == upper).all():
            return self._model.evaluate(lower)
        narrowed = cast(Model, _Narrowed(self._model, lower, upper))
        return self._solve(narrowed, x, sqp.METHOD, sizing.METHOD)

    def holding(self, x: Vector, held: Indices) -> Point | None:
        """The best design with these variables as they are in x."""
        lower, upper = self._model.lower.copy(), self._model.upper.copy()
        lower[held] = upper[held] = x[held]
        return self.within(x, lower, upper)

    def _solve(self, model: Model, x: Vector, *methods: Method) -> Point | None:
        if (start := model.evaluate(x)) is None:
            return None
        method, _ = auto.pick(self._problem, {method.name: method for method in methods})
        settings = {setting.name: setting.default for setting in method.settings} | self._settings
        best = start
        for iterate in islice(method.search(model, start, settings), _MOST_ITERATIONS):
            best = min(iterate.point, best, key=attrgetter("rank"))
        return best
