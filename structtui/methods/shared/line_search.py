"""The search for a minimum along a line: bracket it, then close in by polynomial fits.

`polynomial` fits the function being minimised. `lund` fits the objective and each constraint and
minimises the penalty function built from those fits, which reproduces the wall of a barrier
that no polynomial can follow.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.shared.line import Line, along, fit, lowest
from structtui.model.protocol import Point

Merit = Callable[[Vector, Matrix], Vector]
"""The function to minimise, from several designs' f and rows of c. Infinite where forbidden."""

_GOLDEN = 0.382
_GROWTH = 6.0
_MOST_TRIALS = 25
_GRID = np.linspace(0, 1, 33)


def merit_at(merit: Merit, point: Point | None) -> float:
    return float(merit(np.array([point.f]), point.c[None])[0]) if point else np.inf


@dataclass(frozen=True)
class LineSearch:
    kind: str = "polynomial"
    accuracy: float = 0.1
    """The search ends when it would change the step by less than this share."""

    def __call__(
        self, line: Line, merit: Merit, first: float, slope: float | None = None
    ) -> tuple[float, Point]:
        """The best length and its design, which is the origin if nothing is better.

        With the merit's slope, it looks forwards as far as the first bound. With none, it looks
        both ways, and slides along the bounds that it meets.
        """
        if slope is None:
            ends = -line.reaches(-1).max(initial=0), line.reaches().max(initial=0)
        else:
            ends = 0.0, line.reaches().min(initial=np.inf)
        heights = {0.0: merit_at(merit, line.origin)}
        best = 0.0
        length = min(first, ends[1]) or max(-first, ends[0])
        for _ in range(_MOST_TRIALS):
            if length in heights or not np.isfinite(length):
                break
            heights[length] = merit_at(merit, line.at(length))
            best = min(heights, key=heights.__getitem__)
            window = _window(line, best, ends, length)
            wanted = self._predict(line, merit, heights, best, window, slope)
            if self._settled(line, heights, best, wanted, slope):
                break
            length = _safeguarded(line, best, wanted, window)
        return best, line.tried[best] or line.origin

    def _predict(
        self,
        line: Line,
        merit: Merit,
        heights: dict[float, float],
        best: float,
        window: tuple[float, float],
        slope: float | None,
    ) -> float | None:
        if self.kind == "lund" and (parabolas := line.responses(best)):
            low, high = window[0] - best, window[1] - best
            for _ in range(3):
                shifts = low + (high - low) * _GRID
                fitted = along(parabolas, shifts)
                merits = merit(fitted[:, 0], fitted[:, 1:])
                place = int(merits.argmin() if merits.min() < np.inf else np.abs(shifts).argmin())
                low, high = shifts[max(place - 1, 0)], shifts[min(place + 1, _GRID.size - 1)]
            return window[1] if high == window[1] - best else best + float(shifts[place])
        finite = {at: np.array([height]) for at, height in heights.items() if height < np.inf}
        if parabolas := fit(finite, best, None if slope is None else np.array([slope])):
            shift = lowest(parabolas[1][0], parabolas[2][0])
            return float(np.clip(best + shift, *window))
        return None

    def _settled(
        self,
        line: Line,
        heights: dict[float, float],
        best: float,
        wanted: float | None,
        slope: float | None,
    ) -> bool:
        below, above = line.neighbours(best)
        span = min(best - below, above - best)
        rounding = 4 * np.spacing(abs(heights[0.0]))
        if span < line.resolution or (slope and not best and -slope * span < rounding):
            return True
        if wanted is None:
            return False
        if best == 0 and slope is None:
            return abs(wanted) < 1e-4 * span
        return best != 0 and abs(wanted - best) <= self.accuracy * abs(best)


def _window(
    line: Line, best: float, ends: tuple[float, float], latest: float
) -> tuple[float, float]:
    """Where the minimum may be sought next: between the neighbours, or some way beyond."""
    below, above = line.neighbours(best)
    stride = _GROWTH * (abs(best) or abs(latest))
    return (
        below if below > -np.inf else max(best - stride, ends[0]),
        above if above < np.inf else min(best + stride, ends[1]),
    )


def _safeguarded(
    line: Line, best: float, wanted: float | None, window: tuple[float, float]
) -> float:
    """The next length: the fit's, unless that is missing or would teach nothing new."""
    low, high = window
    if wanted is None or wanted == best:
        wider = high if high - best >= best - low else low
        return best + _GOLDEN * (wider - best) / (1 if wider in line.tried else 2)
    edge = high if wanted > best else low
    if edge not in line.tried:
        return wanted
    share = (wanted - best) / (edge - best)
    # A huge value at the edge drags a fit to the very centre, which says little.
    return best + (edge - best) * (0.5 if share > 0.99 else max(share, 0.02))
