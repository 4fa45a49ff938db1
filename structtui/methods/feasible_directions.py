"""The loop that Booth's and Smith's feasible-directions methods share.

Limits within a *thickness* of the design count as active. Find a direction that descends and
leaves them, search along it, and narrow the thickness when directions or gains grow poor.

After a search that ends at a minimum rather than on a limit, later directions are kept conjugate
to it, as Zoutendijk proposed. Without that, either method crawls along a valley.
"""

from collections.abc import Iterator

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.methods.boundary_search import Landing, search_boundary
from structtui.methods.directions import Direction, Surroundings, survey
from structtui.methods.first_phase import nearest_rows
from structtui.methods.line import Line
from structtui.methods.method import Iterate
from structtui.methods.progress import objective_size, variable_sizes
from structtui.methods.settings import Setting, Settings
from structtui.model.protocol import Model, Point

THICKNESS = Setting(
    "thickness", 0.1, "How near its limit a constraint counts as active, at first", 1e-6, 1
)
import os

_P = lambda k, d: float(os.environ.get(k, d))
_NARROWING = 3.0


class FeasibleDirections:
    def __init__(self, model: Model, point: Point, settings: Settings) -> None:
        self.model, self.point, self.settings = model, point, settings
        self.thickness: float = settings["thickness"]
        self._conjugates: list[Vector] = []
        self._stride = 0.1

    def find(self, around: Surroundings, rows: Indices) -> Direction:
        raise NotImplementedError

    def active_rows(self) -> Indices:
        return nearest_rows(self.model, self.point, self.thickness)

    def forget(self) -> bool:
        """Drop whatever else restricts the direction, and say whether there was anything."""
        forgotten, self._conjugates = self._conjugates, []
        return bool(forgotten)

    def direction(self, rows: Indices) -> Direction:
        model, point = self.model, self.point
        slopes = model.gradient(point), model.jacobian(point, rows)
        return self.find(survey(model, point, *slopes, self.thickness, self._conjugates), rows)

    def descend(self) -> Iterator[Iterate]:
        """From a feasible design, through feasible designs, until the thickness is spent."""
        while self.thickness > self.settings["tolerance"]:
            rows = self.active_rows()
            direction = self.direction(rows)
            landing = (
                self._search(direction) if direction.worth > _P("W", 0.1) * self.thickness else None
            )
            if landing is None or not landing.length:
                if not self.forget():
                    self.thickness /= _NARROWING
                continue
            yield self.iterate(landing.point, rows)
            self._move(landing)

    def iterate(self, point: Point, rows: Indices, prefix: str = "") -> Iterate:
        distance = float(np.abs(point.x - self.point.x).max())
        note = f"{prefix}{rows.size} active, thickness {self.thickness:.1g}"
        details = {"active": rows.size, "thickness": self.thickness, "step": distance}
        return Iterate(point, note, details)

    def _search(self, direction: Direction) -> Landing:
        model, point = self.model, self.point
        step = direction.step / np.abs(direction.step / variable_sizes(model, point)).max()
        slope = float(model.gradient(point) @ step)
        return search_boundary(
            Line(model, point, step), slope, self._stride, self.thickness * _P("C", 0.02)
        )

    def _move(self, landing: Landing) -> None:
        model, before, point = self.model, self.point, landing.point
        if landing.at_minimum and len(self._conjugates) < point.x.size - 1:
            self._conjugates.append(model.gradient(point) - model.gradient(before))
        else:
            self._conjugates = []
        self._stride = min(max(2 * landing.length, self._stride / 2), 1.0)
        gain = (before.f - point.f) / objective_size(point)
        if gain < _P("G", 1e-3) * self.thickness:
            self.thickness /= _NARROWING
        elif gain > _P("U", 1) * self.thickness:
            self.thickness = min(self.thickness * _NARROWING, self.settings["thickness"])
        self.point = point
