"""Piecewise polynomials along members, and their true peaks.

A polynomial is a list of coefficients, lowest power first, in the fraction x of the member's
length. Arrays are (segment, sign, loading, member), or what broadcasts to that.
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from structtui.structures.jets import Jet, Number, concatenate, highest, value_of, where

Polynomial = list[Number]

_STARTS = 8
_NEWTON_STEPS = 5


def add(*polynomials: Sequence[Number]) -> Polynomial:
    columns = ([c for c in column if c is not None] for column in zip_longest(*polynomials))
    return [sum(column[1:], column[0]) for column in columns]


def times(polynomial: Polynomial, factor: Number) -> Polynomial:
    return [coefficient * factor for coefficient in polynomial]


def derivative(polynomial: Polynomial) -> Polynomial:
    return [c * power if power > 1 else c for power, c in enumerate(polynomial) if power]


def evaluate(polynomial: Polynomial, x: Number) -> Number:
    total = polynomial[-1] if polynomial else 0.0
    for coefficient in polynomial[-2::-1]:
        total = total * x + coefficient
    return total


class Segments(NamedTuple):
    """The stretches between the places where a load starts, ends or acts."""

    lower: Number
    upper: Number

    def crest(self, cubic: Polynomial) -> Number:
        """The value at the local maximum, or as near to it as each segment reaches.

        Unlike the largest value, this does not jump between the ends and the interior, so it is
        smooth where they tie. A curve with no local maximum gives its inflection or its middle.
        """
        c0, c1, c2, c3 = (value_of(c) for c in add(cubic, [0.0] * 4))
        noise = 1e-11 * (np.abs(c0) + np.abs(c1))
        curvatures = np.abs(c3) > noise + 1e-11 * np.abs(c2)
        discriminant = c2 * c2 - 3 * c1 * c3
        root = np.sqrt(np.maximum(discriminant, 0))
        x = np.where(c2 < 0, c1 / (root - c2), np.divide(c2 + root, -3 * np.asarray(c3)))
        peaked = np.where(curvatures, discriminant > 0, c2 < -noise)
        otherwise = (self.lower + self.upper) / 2
        if len(cubic) > 3:
            otherwise = where(curvatures, cubic[2] / (-3 * cubic[3]), otherwise)
        return self._at(cubic, where(peaked, x, otherwise), peaked)

    def candidates(self, cubic: Polynomial) -> Number:
        """The values at the start of each segment, at its end, and if it curves, at its crest."""
        cubic = add(cubic, [0.0, 0.0])
        values = [evaluate(cubic, self.lower), evaluate(cubic, self.upper)]
        return concatenate([*values, self.crest(cubic)] if len(cubic) > 2 else values)

    def largest(self, polynomial: Polynomial) -> Number:
        """The largest value anywhere along each member, by sign, loading and member."""
        if len(polynomial) <= 4:
            return highest(self.candidates(polynomial))
        x, peaked = self._search([value_of(c) for c in polynomial])
        ends = [evaluate(polynomial, self.lower), evaluate(polynomial, self.upper)]
        return highest(concatenate([*ends, self._at(polynomial, x, peaked)]))

    def _search(self, polynomial: Polynomial) -> tuple[Any, Any]:
        """Newton's method within each eighth of each segment. A quintic has two humps at most."""
        lower, upper = value_of(self.lower), value_of(self.upper)
        edges = lower + np.linspace(0, 1, _STARTS + 1).reshape(-1, 1, 1, 1, 1) * (upper - lower)
        slopes = derivative(polynomial)
        curvatures = derivative(slopes)
        x = (edges[:-1] + edges[1:]) / 2
        for _ in range(_NEWTON_STEPS):
            slope = evaluate(slopes, x)
            step = np.nan_to_num(slope / np.abs(evaluate(curvatures, x)))
            x = np.minimum(np.maximum(x + step, edges[:-1]), edges[1:])
        best = evaluate(polynomial, x).argmax(axis=0)[None]
        x = np.take_along_axis(x, best, axis=0)[0]
        return x, evaluate(curvatures, x) < 0

    def _at(self, polynomial: Polynomial, x: Number, peaked: Any) -> Number:
        """The value at x, kept within the segment; where `peaked`, x is a stationary point."""
        early, late = value_of(x) <= value_of(self.lower), value_of(x) >= value_of(self.upper)
        x = where(early, self.lower, where(late, self.upper, x))
        value = evaluate(polynomial, x)
        if not isinstance(value, Jet) or value.second is None:
            return value
        # The peak moves with the design. That changes no slope, but it adds f'^2/2|f''| to the
        # value, and so to the curvature.
        slope = evaluate(derivative(polynomial), x)
        curvature = evaluate(derivative(derivative([value_of(c) for c in polynomial])), value_of(x))
        return value + where(peaked & ~early & ~late, slope * slope * (-0.5 / curvature), 0.0)
