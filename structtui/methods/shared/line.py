"""The designs tried along one direction, and the parabolas that searches fit through them."""

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.model.protocol import Model, Point

Parabolas = tuple[Vector, Vector, Vector]
"""Value, rate and half the curvature at some length along a line, for each of several rows."""


class Line:
    """Remembers every length tried. An undefined design is remembered as None."""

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
        bend = (chord - rates) / centre
        return value, rates + 2 * bend * centre, bend
    if len(others) == 1:
        return None
    far = others[1]
    bend = ((samples[far] - value) / (far - centre) - chord) / (far - near)
    return value, chord - bend * (near - centre), bend


def along(parabolas: Parabolas, shifts: Vector) -> Matrix:
    """The fitted values at these distances from the centre, one row for each."""
    value, rate, bend = parabolas
    column = shifts[:, None]
    return value + column * (rate + column * bend)


def lowest(rate: float, bend: float) -> float:
    """The distance from a parabola's centre to its minimum; infinite if it falls for ever."""
    return -rate / (2 * bend) if bend > 0 else -np.copysign(np.inf, rate)
