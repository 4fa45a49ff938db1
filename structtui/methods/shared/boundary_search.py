"""The search of a feasible-directions method: downhill to the first limit, or to a minimum.

Parabolas are fitted to the objective and to every constraint, first from their slopes and then
from the designs tried, and the next trial is the nearest place where one of them calls a halt.
"""

from dataclasses import dataclass

import numpy as np

from structtui.arrays import Vector
from structtui.methods.shared.line_search import Line, Parabolas, lowest
from structtui.model.protocol import Point

_GROWTH = 4.0
_MOST_TRIALS = 12


@dataclass(frozen=True)
class BoundaryStep:
    point: Point
    length: float
    at_minimum: bool
    """Whether the objective turned upwards before any limit or bound was met."""


def search_boundary(line: Line, slope: float, first: float, clearance: float) -> BoundaryStep:
    """The best feasible design on the line, aiming `clearance` inside the limit that it meets."""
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
