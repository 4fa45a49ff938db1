"""Booth's method of feasible directions (1983), after Vanderplaats.

Each active constraint pushes the direction off by a factor that rises from nothing at the edge
of the thickness to `push_off` on the limit, and higher beyond it. So the same subproblem leads
back from an infeasible start, with a search for the least violation.
"""

from collections.abc import Iterator

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.methods.method import Ending, Iterate, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import no_equalities
from structtui.methods.shared.directions import Direction, Neighbourhood, spherical_direction
from structtui.methods.shared.feasible_directions import THICKNESS, FeasibleDirections
from structtui.methods.shared.line_search import Line, LineSearch
from structtui.methods.shared.restoration import NOT_RESTORED, reach_feasible
from structtui.model.protocol import Model, Point

_MOST_PUSH_OFF = 50


class _Booth(FeasibleDirections):
    def find(self, around: Neighbourhood, rows: Indices) -> Direction:
        closeness = 1 + self.point.c[rows] / self.thickness
        push_off = np.minimum(self.settings["push_off"] * closeness**2, _MOST_PUSH_OFF)
        return spherical_direction(around, push_off, violated=not self.point.feasible)

    def return_to_feasible(self) -> Iterator[Iterate]:
        """For as long as each step removes a fair share of the violation."""
        while not (point := self.point).feasible:
            rows = self.active_rows()
            step = self.direction(rows).step
            slope = float(self.model.slopes(point, step)[point.c.argmax()])
            if not slope < 0:
                return
            line = Line(self.model, point, step)
            first = -(point.violation + self.thickness / 2) / slope
            _, reached = LineSearch("lund")(line, self._worst, first, slope)
            if reached.violation > 0.95 * point.violation:
                return
            yield self.iterate(reached, rows, "way back, ")
            self.point = reached

    def _worst(self, f: Vector, c: Matrix) -> Vector:
        """Least just inside the limits, so that the search goes no further in than it must."""
        return np.abs(c.max(axis=1) + self.thickness / 2)


def _search(model: Model, start: Point, settings: Settings) -> Search:
    method = _Booth(model, start, settings)
    yield from method.return_to_feasible()
    method.point = yield from reach_feasible(model, method.point)
    if not method.point.feasible:
        return NOT_RESTORED
    yield from method.descend()
    return Ending("converged")


METHOD = Method(
    "mfd",
    "Feasible directions with push-off: once feasible, every design is usable",
    _search,
    (
        *budgets(5000),
        tolerance(),
        THICKNESS,
        Setting("push_off", 1.0, "How hard an active constraint turns the direction", 1e-3, 50),
        GRADIENTS,
    ),
    no_equalities,
)
