"""Zoutendijk's method of feasible directions, as Smith used it (1975).

The direction comes from a linear program. A constraint that the design leaves and meets again is
remembered, and stays in that program until a direction is rejected, which stops the design from
zig-zagging between the same limits.
"""

import numpy as np

from structtui.arrays import Indices
from structtui.methods.method import Ending, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import no_equalities
from structtui.methods.shared.directions import Direction, Neighbourhood, linear_direction
from structtui.methods.shared.feasible_directions import THICKNESS, FeasibleDirections
from structtui.methods.shared.restoration import NOT_RESTORED, reach_feasible
from structtui.model.protocol import Model, Point


class _Zoutendijk(FeasibleDirections):
    def __init__(self, model: Model, point: Point, settings: Settings) -> None:
        super().__init__(model, point, settings)
        self._was_near = np.zeros(point.c.size, dtype=bool)
        self._meetings = np.zeros(point.c.size, dtype=int)

    def active_rows(self) -> Indices:
        near = np.zeros_like(self._was_near)
        near[super().active_rows()] = True
        self._meetings += near & ~self._was_near
        self._was_near = near
        return np.flatnonzero(near | (self._meetings > 1))

    def forget(self) -> bool:
        remembered = bool((~self._was_near & (self._meetings > 1)).any())
        self._meetings = self._was_near.astype(int)
        return super().forget() or remembered

    def find(self, around: Neighbourhood, rows: Indices) -> Direction:
        return linear_direction(around, np.full(rows.size, self.settings["push_off"]))


def _search(model: Model, start: Point, settings: Settings) -> Search:
    point = yield from reach_feasible(model, start)
    if not point.feasible:
        return NOT_RESTORED
    yield from _Zoutendijk(model, point, settings).descend()
    return Ending("converged")


METHOD = Method(
    "zoutendijk",
    "Feasible directions by linear programs: once feasible, every design is usable",
    _search,
    (
        *budgets(5000),
        tolerance(),
        THICKNESS,
        Setting("push_off", 0.5, "How hard an active constraint turns the direction", 1e-3, 50),
        GRADIENTS,
    ),
    no_equalities,
)
