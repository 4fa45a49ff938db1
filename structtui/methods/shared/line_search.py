"""The search for a minimum along a line: bracket it, then close in by polynomial fits.

`polynomial` fits the function being minimised. `lund` fits the objective and each constraint and
minimises the penalty function built from those fits, which reproduces the wall of a barrier
that no polynomial can follow.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.model.protocol import Model, Point

Merit = Callable[[Vector, Matrix], Vector]
"""The function to minimise, from several designs' f and rows of c. Infinite where forbidden."""

_GOLDEN = 0.382
_GROWTH = 6.0
_MOST_TRIALS = 25
_GRID = np.linspace(0, 1, 33)
Parabolas = tuple[Vector, Vector, Vector]
"""Value, rate and half the curvature at some length along a line, for each of several rows."""


class Line:
    """The designs tried along one direction, by length; None where one is undefined."""

    def __init__(self, model: Model, origin: Point, direction: Vector) -> None:
        self.model, self.origin, self.direction = model, origin, direction
        self.tried: dict[float, Point | None] = {0.0: origin}

    def at(self, length: float) -> Point | None:
        if length not in self.tried:
            x = self.origin.x + length * self.direction
            # Rounding must not leave a variable a hair short of the bound that it was sent to.
            hair = 1e-12 * np.abs(length * self.direction)
            for bound in (self.model.lower, self.model.upper):
                x = np.where(np.abs(x - bound) <= hair, bound, x)
            self.tried[length] = self.model.evaluate(x)
        return self.tried[length]

    def reaches(self, sense: int = 1) -> Vector:
        """The length at which each moving variable meets a bound, forwards or backwards."""
        moving = self.direction != 0
        rates = sense * self.direction[moving]
        ahead = np.where(rates > 0, self.model.upper[moving], self.model.lower[moving])
        with np.errstate(over="ignore"):
            return (ahead - self.origin.x[moving]) / rates

    @property
    def resolution(self) -> float:
        """Lengths closer than this give the same design but for rounding."""
        moves = np.abs(self.direction) / (np.abs(self.origin.x) + 1e-6)
        return 1e-14 / max(float(moves.max(initial=0)), 1e-100)

    def neighbours(self, length: float) -> tuple[float, float]:
        """The lengths tried on either side, or infinity where there is none."""
        return (
            max((other for other in self.tried if other < length), default=-np.inf),
            min((other for other in self.tried if other > length), default=np.inf),
        )

    def responses(self, centre: float, rates: Vector | None = None) -> Parabolas | None:
        """Parabolas for f and then each row of c, given their rates at the origin if known."""
        samples = {at: np.append(point.f, point.c) for at, point in self.tried.items() if point}
        return fit(samples, centre, rates)


def fit(samples: dict[float, Vector], centre: float, rates: Vector | None) -> Parabolas | None:
    """Parabolas through the samples nearest `centre`, or None if there are too few.

    The rates at length 0 count as a sample there.
    """
    others = sorted((at for at in samples if at != centre), key=lambda at: abs(at - centre))
    value = samples[centre]
    if not others:
        return None
    near = others[0]
    chord = (samples[near] - value) / (near - centre)
    if rates is not None and centre == 0:
        return value, rates, (chord - rates) / near
    if rates is not None and len(others) == 1:
        curvature = (chord - rates) / centre
        return value, rates + 2 * curvature * centre, curvature
    if len(others) == 1:
        return None
    far = others[1]
    curvature = ((samples[far] - value) / (far - centre) - chord) / (far - near)
    return value, chord - curvature * (near - centre), curvature


def along(parabolas: Parabolas, shifts: Vector) -> Matrix:
    """The fitted values at these distances from the centre, one row for each."""
    value, rate, curvature = parabolas
    column = shifts[:, None]
    return value + column * (rate + column * curvature)


def lowest(rate: float, curvature: float) -> float:
    """The distance from a parabola's centre to its minimum; infinite if it falls for ever."""
    return -rate / (2 * curvature) if curvature > 0 else -np.copysign(np.inf, rate)


def merit_at(merit: Merit, point: Point | None) -> float:
    return float(merit(np.array([point.f]), point.c[None])[0]) if point else np.inf


@dataclass(frozen=True)
class LineSearch:
    """A search for the least merit along a `Line`, by fits of one `kind`."""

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
        merits = {0.0: merit_at(merit, line.origin)}
        best = 0.0
        length = min(first, ends[1]) or max(-first, ends[0])
        for _ in range(_MOST_TRIALS):
            if length in merits or not np.isfinite(length):
                break
            merits[length] = merit_at(merit, line.at(length))
            best = min(merits, key=merits.__getitem__)
            window = _window(line, best, ends, length)
            wanted = self._predict(line, merit, merits, best, window, slope)
            if self._settled(line, merits, best, wanted, slope):
                break
            length = _safeguarded(line, best, wanted, window)
        return best, line.tried[best] or line.origin

    def _predict(
        self,
        line: Line,
        merit: Merit,
        merits: dict[float, float],
        best: float,
        window: tuple[float, float],
        slope: float | None,
    ) -> float | None:
        if self.kind == "lund" and (parabolas := line.responses(best)):
            low, high = window[0] - best, window[1] - best
            for _ in range(3):
                shifts = low + (high - low) * _GRID
                fitted = along(parabolas, shifts)
                values = merit(fitted[:, 0], fitted[:, 1:])
                place = int(values.argmin() if values.min() < np.inf else np.abs(shifts).argmin())
                low, high = shifts[max(place - 1, 0)], shifts[min(place + 1, _GRID.size - 1)]
            return window[1] if high == window[1] - best else best + float(shifts[place])
        finite = {at: np.array([value]) for at, value in merits.items() if value < np.inf}
        rates = None if slope is None else np.array([slope])
        if best in finite and (parabolas := fit(finite, best, rates)):
            shift = lowest(parabolas[1][0], parabolas[2][0])
            return float(np.clip(best + shift, *window))
        return None

    def _settled(
        self,
        line: Line,
        merits: dict[float, float],
        best: float,
        wanted: float | None,
        slope: float | None,
    ) -> bool:
        below, above = line.neighbours(best)
        span = min(best - below, above - best)
        rounding = 4 * np.spacing(abs(merits[0.0]))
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


def penalty_weight(price: float, multipliers: Vector) -> float:
    """A merit function's weight on the violation, so that none pays. It falls only by degrees."""
    needed = 1.5 * float(np.abs(multipliers).sum())
    return max(needed, (price + needed) / 2)
