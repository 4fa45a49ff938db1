"""Piecewise polynomials along members, and their true peaks.

A polynomial holds its coefficients, lowest power first, in the fraction x of the member's length.
Its axes are (power, segment, sign, loading, member); all but the first may have length 1.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from structtui.structures.jets import (
    Jet,
    Number,
    concatenate,
    highest,
    mapped,
    sliced,
    stack,
    summed,
    value_of,
    where,
)

Polynomial = Number

_STARTS = 8
_NEWTON_STEPS = 4
_CUBIC_TERMS = 4
_ROUNDING = 1e-11
"""A coefficient this much smaller than those before it is taken for rounding error."""
_POWERS = np.arange(32.0).reshape(-1, 1, 1, 1, 1)


def polynomial(*coefficients: Number) -> Polynomial:
    """From coefficients by loading and member, or by segment and sign as well."""
    stacked = stack(coefficients)
    return sliced(stacked, (slice(None), *[None] * (5 - value_of(stacked).ndim)))


def terms(of: Polynomial) -> int:
    return len(value_of(of))


def add(*polynomials: Polynomial) -> Polynomial:
    count = max(map(terms, polynomials))
    first, *rest = (_shifted(each, 0, count) for each in polynomials)
    return sum(rest, first)


def multiply(short: Polynomial, long: Polynomial) -> Polynomial:
    count = terms(short) + terms(long) - 1
    return add(*(_shifted(long * sliced(short, k), k, count) for k in range(terms(short))))


def derivative(of: Polynomial) -> Polynomial:
    return sliced(of, slice(1, None)) * _POWERS[1 : terms(of)] if terms(of) > 1 else of * 0.0


def evaluate(of: Polynomial, x: Number) -> Number:
    at = value_of(x)
    value = summed(of * at ** _POWERS[: terms(of)]) if isinstance(of, Jet) else _horner(of, at)
    if not isinstance(x, Jet):
        return value
    step, slopes = x - at, derivative(of)
    return value + step * (
        evaluate(slopes, at) + step * _horner(derivative(value_of(slopes)), at) / 2
    )


def _horner(coefficients: Sequence[Any], x: Any) -> Any:
    total = coefficients[-1] if len(coefficients) > 1 else coefficients[-1] + 0 * x
    for turn, coefficient in enumerate(coefficients[-2::-1]):
        if turn:  # The first step made an array of its own.
            total *= x
            total += coefficient
        else:
            total = total * x + coefficient
    return total


def _shifted(of: Polynomial, powers: int, count: int) -> Polynomial:
    """Times x to this power, and padded to `count` terms."""
    if count == terms(of):
        return of
    return concatenate([0 * _POWERS[:powers], of, 0 * _POWERS[: count - powers - terms(of)]])


class Segments(NamedTuple):
    """The stretches between the places where a load starts, ends or acts.

    `noise` is a size below which a polynomial's curvature means nothing.
    """

    lower: Number
    upper: Number

    def integral(self, of: Polynomial, times: int = 1) -> Polynomial:
        """From x = 0, less the straight line that makes it vanish at x = 1 too."""
        count = len(value_of(self.lower))
        for _ in range(times):
            of = _shifted(of / _POWERS[1 : terms(of) + 1], 1, terms(of) + 1)
            if count > 1:
                starts = evaluate(of, self.lower)
                before = mapped(np.tri(count, k=-1), evaluate(of, self.upper) - starts)
                of = add(of, polynomial(before - starts))
        return add(of, polynomial(0.0, -sliced(summed(of), -1)))

    def candidates(self, of: Polynomial, noise: Any = 0.0) -> Number:
        """The values at the start of each segment, at its end, and if it curves, at its crest."""
        values = [evaluate(of, self.lower), evaluate(of, self.upper)]
        if terms(of) > 2:
            plain = value_of(of)
            x, peaked = self._search(plain) if terms(of) > _CUBIC_TERMS else self._crest(of)
            curvature = _horner(derivative(derivative(plain)), value_of(x))
            values.append(self._at(of, x, peaked & (curvature < -noise), curvature))
        return concatenate(values)

    def largest(self, of: Polynomial, noise: Any = 0.0) -> Number:
        """The largest value anywhere along each member, by sign, loading and member."""
        return highest(self.candidates(of, noise))

    def highest_places(self, of: Polynomial) -> Any:
        """Where it is highest within each segment."""
        return self._search(value_of(of))[0]

    def _crest(self, cubic: Polynomial) -> tuple[Number, Any]:
        """The place of the local maximum, and whether there is one.

        Unlike the largest value, this does not jump between the ends and the interior, so it is
        smooth where they tie. A curve with no local maximum gives its inflection or its middle.
        """
        c0, c1, c2, c3 = _shifted(value_of(cubic), 0, _CUBIC_TERMS)
        noise = _ROUNDING * (np.abs(c0) + np.abs(c1))
        inflects = np.abs(c3) > noise + _ROUNDING * np.abs(c2)
        discriminant = c2 * c2 - 3 * c1 * c3
        root = np.sqrt(np.maximum(discriminant, 0))
        x = np.where(c2 < 0, c1 / (root - c2), (c2 + root) / (-3 * c3))
        peaked = np.where(inflects, discriminant > 0, c2 < -noise)
        otherwise = (self.lower + self.upper) / 2
        if terms(cubic) == _CUBIC_TERMS:
            otherwise = where(inflects, sliced(cubic, 2) / (-3 * sliced(cubic, 3)), otherwise)
        return where(peaked, x, otherwise), peaked

    def _search(self, plain: Any) -> tuple[Any, Any]:
        """The highest place in each segment.

        A step of Newton's method within each eighth of it finds that eighth's highest value to a
        few parts in 100,000. More steps then settle the best of those.
        """
        lower, upper = value_of(self.lower), value_of(self.upper)
        width = (upper - lower) / _STARTS
        slopes = derivative(plain)
        curvatures = derivative(slopes)

        def improved(x: Any, low: Any, high: Any) -> Any:
            step = _horner(slopes, x) / (np.abs(_horner(curvatures, x)) + np.finfo(float).tiny)
            return np.minimum(np.maximum(x + step, low), high)

        starts = lower + _POWERS[:_STARTS] * width
        x = improved(starts + width / 2, starts, starts + width)
        x = np.take_along_axis(x, _horner(plain, x).argmax(axis=0)[None], axis=0)[0]
        low, high = np.maximum(x - width, lower), np.minimum(x + width, upper)
        for _ in range(_NEWTON_STEPS):
            x = improved(x, low, high)
        return x, True

    def _at(self, of: Polynomial, x: Number, peaked: Any, curvature: Any) -> Number:
        """The value at x, kept within the segment; where `peaked`, x is a stationary point."""
        early = value_of(x) <= value_of(self.lower) + _ROUNDING
        late = value_of(x) >= value_of(self.upper) - _ROUNDING
        x = where(early, self.lower, where(late, self.upper, x))
        value = evaluate(of, x)
        if not isinstance(value, Jet) or value.second is None:
            return value
        # The peak moves with the design. That changes no slope, but it adds f'^2/2|f''| to the
        # value, and so to the curvature.
        slope = evaluate(derivative(of), x)
        return value + slope * slope * np.where(peaked & ~early & ~late, -0.5 / curvature, 0.0)
