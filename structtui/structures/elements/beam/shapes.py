"""The shapes in which a member bends, as polynomials in the fraction x of its length.

Two straight lines and two cubics go with the ends' movements and rotations, and are exact to first
order. Four *bubbles*, which vanish with their slopes at both ends, let one member bow and buckle as
many short ones would: its Euler load is within 0.06% with clamped ends, and far nearer with pinned.
Their curvatures are Legendre polynomials, so the elastic stiffness couples them to nothing.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from structtui.arrays import Matrix
from structtui.structures.jets import Jet, Number, value_of

BUBBLES = 4
_UNIT = (0.0, 1.0)


def _series(*coefficients: float) -> Legendre:
    return Polynomial(coefficients).convert(domain=_UNIT, kind=Legendre)


_LINES = [_series(1, -1), _series(0, 1)]
_DEGREES = range(2, 2 + BUBBLES)
_CURVES = [
    _series(0, 1, -2, 1),
    _series(0, 0, -1, 1),
    *(Legendre.basis(degree, _UNIT).integ(2, lbnd=0) for degree in _DEGREES),
]
_SLOPES = [shape.deriv() for shape in (_LINES[1], *_CURVES)]
"""Under a unit rotation of the chord, of each end from the chord, and of each bubble."""
_TERMS = BUBBLES + 3

_nodes, _weights = legendre.leggauss(2 * _TERMS - 1)
_POINTS = (_nodes + 1) / 2
"""Enough to interpolate a product of two slopes, so that any axial force is integrated exactly."""
WEIGHTS = _weights / 2
SLOPES_AT_POINTS = np.array([slope(_POINTS) for slope in _SLOPES]).T
_powers = [slope.convert(kind=Polynomial).coef for slope in _SLOPES]
SLOPE_POLYNOMIALS = np.array([np.pad(each, (0, _TERMS - each.size)) for each in _powers]).T
BUBBLE_STIFFNESS = [1 / (2 * degree + 1) for degree in _DEGREES]
"""In EI/L."""
_values = np.array([shape(_POINTS) for shape in (*_LINES, *_CURVES)])
MASS = _values * WEIGHTS @ _values.T


def bows(x: Matrix) -> Matrix:
    """The offsets from the chord over the length, for each end's rotation and each bubble."""
    return np.array([curve(x) for curve in _CURVES])


class Shapes:
    """Some shapes, and the work that a load does on each."""

    def __init__(self, shapes: Sequence[Legendre]) -> None:
        self._shapes = shapes
        self._tables: dict[int, Matrix] = {}
        self.uniform = self.work(np.zeros(1), 0)

    def work(self, start: Number, power: int) -> Number:
        """That of the load <x - start>^power / power!, as (shape, 1, member).

        A power of -1 is a point load, and -2 a doublet.
        """
        order, x = power + 1, 2 * value_of(start)[None] - 1
        value = legendre.legval(x, self._table(order))
        if not isinstance(start, Jet):
            return value
        slope, curvature = (legendre.legval(x, self._table(order - k)) for k in (1, 2))
        return start.through(value, -slope, curvature)

    def _table(self, order: int) -> Matrix:
        """The shapes integrated so many times from x to 1, as (degree, shape)."""
        if order not in self._tables:
            series = [
                s.integ(order, lbnd=1) if order > 0 else s.deriv(-order) for s in self._shapes
            ]
            size = max(each.coef.size for each in series)
            padded = [np.pad(each.coef, (0, size - each.coef.size)) for each in series]
            self._tables[order] = (-1.0) ** order * np.array(padded, float).T
        return self._tables[order]


@cache
def shapes_across(refined: bool) -> Shapes:
    return Shapes([*_LINES, *_CURVES[: None if refined else 2]])


@cache
def shapes_along(refined: bool) -> Shapes:
    """The lines; and for each point, the share of its weight that lies beyond x."""
    bases = (Legendre.fit(_POINTS, unit, _POINTS.size - 1, _UNIT) for unit in np.eye(_POINTS.size))
    return Shapes([*_LINES, *(-basis.integ(lbnd=1) for basis in bases if refined)])
