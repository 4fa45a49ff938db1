"""The loop that Booth's and Smith's feasible-directions methods share.

Limits within a *thickness* of the design count as active. Find a direction that descends and
leaves them, search along it, and narrow the thickness when directions or gains grow poor.

After a search that ends at a minimum rather than on a limit, later directions are kept conjugate
to it, as Zoutendijk proposed. Without that, either method crawls along a valley.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.methods.method import Iterate
from structtui.methods.settings import Setting, Settings
from structtui.methods.shared.boundary_search import BoundaryStep, search_boundary
from structtui.methods.shared.directions import Direction, Neighbourhood, neighbourhood
from structtui.methods.shared.line_search import Line
from structtui.methods.shared.local_model import nearest_rows
from structtui.model.protocol import Model, Point
from structtui.model.scaling import objective_size

THICKNESS = Setting(
    "thickness", 0.1, "How near its limit a constraint counts as active, at first", 1e-6, 1
)

_NARROWING = 3.0
# Each of these is a share of the thickness.
_CLEARANCE = 0.02
_LEAST_WORTH = 0.1
_POOR_GAIN, _RICH_GAIN = 1e-3, 0.1


class FeasibleDirections(ABC):
    def __init__(self, model: Model, point: Point, settings: Settings) -> None:
        self.model, self.point, self.settings = model, point, settings
        self.thickness: float = settings["thickness"]
        self._conjugates: list[Vector] = []
        self._stride = 0.1

    @abstractmethod
    def find(self, around: Neighbourhood, rows: Indices) -> Direction: ...

    def active_rows(self) -> Indices:
        return nearest_rows(self.model, self.point, self.thickness)

    def forget(self) -> bool:
        """Drop whatever else restricts the direction, and say whether there was anything."""
        forgotten, self._conjugates = self._conjugates, []
        return bool(forgotten)

    def direction(self, rows: Indices) -> Direction:
        model, point = self.model, self.point
        slopes = model.gradient(point), model.jacobian(point, rows)
        return self.find(neighbourhood(model, point, *slopes, self._stride, self._conjugates), rows)

    def descend(self) -> Iterator[Iterate]:
        """From a feasible design, through feasible designs, until the thickness is spent."""
        while self.thickness > self.settings["tolerance"]:
            rows = self.active_rows()
            direction = self.direction(rows)
            found = self._search(direction)
            if found is None:
                if not self.forget():
                    self.thickness /= _NARROWING
                continue
            yield self.iterate(found.point, rows)
            self._move(found)

    def iterate(self, point: Point, rows: Indices, prefix: str = "") -> Iterate:
        distance = float(np.abs(point.x - self.point.x).max())
        note = f"{prefix}{rows.size} active, thickness {self.thickness:.1g}"
        details = {"active": rows.size, "thickness": self.thickness, "step": distance}
        return Iterate(point, note, details)

    def _search(self, direction: Direction) -> BoundaryStep | None:
        if direction.worth <= _LEAST_WORTH * self.thickness:
            return None
        line = Line(self.model, self.point, direction.step)
        slope = float(self.model.gradient(self.point) @ direction.step)
        found = search_boundary(line, slope, self._stride, _CLEARANCE * self.thickness)
        return found if found.length else None

    def _move(self, found: BoundaryStep) -> None:
        model, before, point = self.model, self.point, found.point
        if found.at_minimum and len(self._conjugates) < point.x.size - 1:
            self._conjugates.append(model.gradient(point) - model.gradient(before))
        else:
            self._conjugates = []
        self._stride = min(max(2 * found.length, self._stride / 3), 0.5)
        gain = (before.f - point.f) / objective_size(point)
        if gain < _POOR_GAIN * self.thickness:
            self.forget()
            self.thickness /= _NARROWING
        elif gain > _RICH_GAIN * self.thickness:
            self.thickness = min(self.thickness * _NARROWING, self.settings["thickness"])
        self.point = point
