"""The loop that Booth's and Smith's feasible-directions methods share.

Limits within a *thickness* of the design count as active. Find a direction that descends and
leaves them, search along it, and narrow the thickness when directions or gains grow poor.

After a search that ends at a minimum rather than on a limit, later directions are kept conjugate
to it, as Zoutendijk proposed. Without that, either method crawls along a valley.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.methods.method import Iterate
from structtui.methods.settings import Setting, Settings
from structtui.methods.shared.directions import Direction, Neighbourhood, neighbourhood
from structtui.methods.shared.line_search import Line, Parabolas, lowest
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
_GROWTH = 4.0
_MOST_TRIALS = 12


@dataclass(frozen=True)
class BoundaryStep:
    point: Point
    length: float
    at_minimum: bool
    """Whether the objective turned upwards before any limit or bound was met."""


class FeasibleDirections(ABC):
    """The state of such a search. Each method has its own way to `find` a direction."""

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


def search_boundary(line: Line, slope: float, first: float, clearance: float) -> BoundaryStep:
    """The best feasible design on the line, aiming `clearance` inside the limit that it meets.

    The next trial is the nearest minimum or limit of parabolas fitted to f and each row.
    """
    rates = np.append(slope, line.model.slopes(line.origin, line.direction))
    longest = line.reaches().min(initial=np.inf)
    best, point, at_minimum = 0.0, line.origin, False
    tangents = np.append(point.f, point.c), rates, np.zeros(rates.size)
    length = min(first, longest, _first_limit(tangents, clearance)[0])
    for attempt in range(_MOST_TRIALS):
        if length <= line.resolution:
            break
        trial = line.at(length)
        if trial and _is_better(trial, point, line.origin):
            best, point = length, trial
        below, above = line.neighbours(best)
        parabolas = line.responses(best, rates)
        if parabolas is None:
            length = 0.3 * above
            continue
        to_minimum = lowest(parabolas[1][0], parabolas[2][0])
        to_limit, row = _first_limit(parabolas, clearance)
        shift = min(to_minimum, to_limit, longest - best)
        at_minimum = shift == to_minimum
        landed = at_minimum or best == longest or (row >= 0 and point.c[row] > -3 * clearance)
        if best and landed and abs(shift) <= (0.05 if at_minimum else 0.3) * best:
            break
        if shift < 0:
            length = best + max(shift, 0.9 * (below - best))
        elif above == np.inf:
            length = min(best + min(shift, _GROWTH * best), longest)
        else:
            length = best + _short_of(shift, above - best, attempt)
    return BoundaryStep(point, best, at_minimum)


def _short_of(shift: float, gap: float, attempt: int) -> float:
    """Falling short is harmless, whereas every trial just outside is wasted."""
    shift *= max(1 - 0.01 * attempt**2, 0.3)
    return max(shift, 0.01 * gap) if shift < gap else gap / 2


def _is_better(trial: Point, best: Point, origin: Point) -> bool:
    """Creeping out into the tolerance on feasibility would leave later steps no room."""
    return trial.feasible and trial.violation <= origin.violation and trial.f < best.f


def _first_limit(parabolas: Parabolas, clearance: float) -> tuple[float, int]:
    """How far until a row rises through its aim, and which row; -1 if none ever does."""
    value, rate, curvature = (part[1:] for part in parabolas)
    distances = _rising_roots(np.minimum(value + clearance, 0), rate, curvature)
    if not np.isfinite(distances).any():
        return np.inf, -1
    return float(distances.min()), int(distances.argmin())


def _rising_roots(value: Vector, rate: Vector, curvature: Vector) -> Vector:
    with np.errstate(all="ignore"):
        root = np.sqrt(rate**2 - 4 * value * curvature)
        distances = np.where(rate > 0, -2 * value / (rate + root), (root - rate) / (2 * curvature))
    return np.where((distances >= 0) & ((rate > 0) | (curvature > 0)), distances, np.inf)
