"""Bounds on a formula over many boxes of designs at once, by interval arithmetic."""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from structtui.problem.formulas import operations
from structtui.problem.formulas.fold import fold
from structtui.problem.formulas.formula import Formula


class Interval(NamedTuple):
    """It holds the value at every design in a box where the formula is defined."""

    low: Any
    high: Any


def exactly(number: float) -> Interval:
    return Interval(np.float64(number), np.float64(number))


def is_constant(a: Interval) -> bool:
    """Whether it is one number, and the same in every box."""
    return np.ndim(a.low) == np.ndim(a.high) == 0 and a.low == a.high


def enclose(formula: Formula, named: Mapping[str, Interval]) -> Interval:
    with np.errstate(all="ignore"):
        return fold(formula, lambda step: named[step.name], exactly, _apply)


def _apply(operation: str, *arguments: Interval) -> Interval:
    if all(map(is_constant, arguments)):
        return exactly(operations.apply(operation, *(float(each.low) for each in arguments)))
    if operation not in _RULES:
        return Interval(-np.inf, np.inf)
    low, high = _RULES[operation](*arguments)
    return Interval(np.fmax(low, -np.inf), np.fmin(high, np.inf))


def _corners(function: Any, a: Interval, b: Interval) -> Interval:
    """For a function that is monotone in each argument. A corner such as 0 × ∞ is left out."""
    corners = [function(x, y) for x in a for y in b]
    return Interval(reduce(np.fmin, corners), reduce(np.fmax, corners))


def _unless(doubtful: Any, found: Interval) -> Interval:
    return Interval(np.where(doubtful, -np.inf, found.low), np.where(doubtful, np.inf, found.high))


def _rising(function: Any, a: Interval, least: float = -np.inf, most: float = np.inf) -> Interval:
    return Interval(*(function(np.clip(end, least, most)) for end in a))


def _negated(a: Interval) -> Interval:
    return Interval(-a.high, -a.low)


def _magnitude(a: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0), np.maximum(-a.low, a.high))


def _quotient(a: Interval, b: Interval) -> Interval:
    return _unless((b.low <= 0) & (b.high >= 0), _corners(np.divide, a, b))


def _power(a: Interval, b: Interval) -> Interval:
    if not is_constant(b):
        return _unless(a.low <= 0, _corners(np.power, a, b))
    if b.low % 2 == 1:
        return _unless((b.low < 0) & (a.low <= 0) & (a.high >= 0), _corners(np.power, a, b))
    base = _magnitude(a) if b.low % 2 == 0 else _rising(np.abs, a, least=0)
    return _corners(np.power, base, b)


def _wave(function: Any, crest: float, a: Interval) -> Interval:
    def passes(angle: float) -> Any:
        turns = _rising(lambda end: (end - angle) / (2 * np.pi), a)
        return np.floor(turns.high) >= np.ceil(turns.low)

    ends = function(a.low), function(a.high)
    low = np.where(passes(crest + np.pi), -1, np.minimum(*ends))
    return Interval(low, np.where(passes(crest), 1, np.maximum(*ends)))


def _less(test: Any, a: Interval, b: Interval) -> Interval:
    """0 for false and 1 for true."""
    return Interval(1.0 * test(a.high, b.low), 1.0 * test(a.low, b.high))


def _either(test: Interval, a: Interval, b: Interval) -> Interval:
    first, second = test.high > 0, test.low <= 0
    low = np.minimum(np.where(first, a.low, np.inf), np.where(second, b.low, np.inf))
    high = np.maximum(np.where(first, a.high, -np.inf), np.where(second, b.high, -np.inf))
    return Interval(low, high)


_RULES: dict[str, Callable[..., Interval]] = {
    "+": lambda a, b: Interval(a.low + b.low, a.high + b.high),
    "-": lambda a, b: Interval(a.low - b.high, a.high - b.low),
    "*": partial(_corners, np.multiply),
    "/": _quotient,
    "^": _power,
    "negate": _negated,
    "abs": _magnitude,
    "min": lambda a, b: Interval(*map(np.minimum, a, b)),
    "max": lambda a, b: Interval(*map(np.maximum, a, b)),
    "sqrt": partial(_rising, np.sqrt, least=0),
    "exp": partial(_rising, np.exp),
    "log": partial(_rising, np.log, least=0),
    "ln": partial(_rising, np.log, least=0),
    "log10": partial(_rising, np.log10, least=0),
    "sin": partial(_wave, np.sin, np.pi / 2),
    "cos": partial(_wave, np.cos, 0.0),
    "asin": partial(_rising, np.arcsin, least=-1, most=1),
    "acos": lambda a: Interval(*reversed(_rising(np.arccos, a, -1, 1))),
    "atan": partial(_rising, np.arctan),
    "sinh": partial(_rising, np.sinh),
    "cosh": lambda a: _rising(np.cosh, _magnitude(a)),
    "tanh": partial(_rising, np.tanh),
    "<": partial(_less, np.less),
    "<=": partial(_less, np.less_equal),
    ">": lambda a, b: _less(np.less, b, a),
    ">=": lambda a, b: _less(np.less_equal, b, a),
    "==": lambda a, b: Interval(0.0, 1.0 * ((a.low <= b.high) & (b.low <= a.high))),
    "if": _either,
}
"""Of any other operation nothing is known, which is slow but never wrong."""
