"""The functions of the formula language, in the few that SCIP has.

Each form admits every design at which the formula is defined, with its true value. Some admit
more, such as either side of a tie, which can only lower the bound.
"""

import math
from collections.abc import Callable

from structtui.methods.proof.program import ANY, Program, Sum, Untranslatable

_TURN = 2 * math.pi + 1e-7
"""A little more, or SCIP's rounding rules out an angle at the very end of its range."""
_QUARTER_TURN, _HALF_TURN = (-_TURN / 4, _TURN / 4), (-_TURN / 2, _TURN / 2)
_ERF_SLOPE = 2 / math.sqrt(math.pi)


def exp(p: Program, a: Sum, typical: float = 0.0) -> Sum:
    """`typical` is the argument at a good design, where the result should be of order one."""
    low, high = p.range(a)
    shift = typical if typical > 0 else min(high, 0.0)
    within = math.exp(min(low - shift, 0.0)), math.exp(high - shift) if high < 100 else math.inf
    return p.function("exp", within, a - shift) * math.exp(shift)


def _log(p: Program, a: Sum) -> Sum:
    unit, a = p.normalised(a)
    return p.function("log", ANY, a) + math.log(unit)


def _sin(p: Program, a: Sum) -> Sum:
    return p.function("sin", (-1.0, 1.0), a)


def _cos(p: Program, a: Sum) -> Sum:
    return p.function("cos", (-1.0, 1.0), a)


def _abs(p: Program, a: Sum) -> Sum:
    unit, a = p.normalised(a)
    return p.function("abs", (0.0, max(map(abs, p.range(a)))), a) * unit


def _quotient(p: Program, a: Sum, b: Sum) -> Sum:
    low, high = p.range(b)
    if not low < 0 < high:
        return p.product(a, p.power(b, -1.0))
    # Across a pole, SCIP's own reciprocal gives no bound.
    unit, b = p.normalised(b)
    reciprocal = p.variable()
    p.require(p.product(reciprocal, b) - 1.0, equal=True)
    return p.product(a, reciprocal) * (1 / unit)


def _power(p: Program, a: Sum, b: Sum) -> Sum:
    if not b.terms:
        return p.power(a, b.constant)
    if p.range(a)[0] <= 0:
        raise Untranslatable("a base that may not be positive has a variable exponent")
    return exp(p, p.product(b, _log(p, a) if a.terms else Sum(math.log(a.constant))))


def _max(p: Program, a: Sum, b: Sum) -> Sum:
    unit = max(a.largest, b.largest)
    larger = p.named((a + b + _abs(p, a - b)) * 0.5, unit)
    # These follow from the line above, but SCIP would have to branch to see it.
    p.require(a - larger)
    p.require(b - larger)
    return larger


def _asin(p: Program, a: Sum) -> Sum:
    angle = p.variable(_QUARTER_TURN)
    p.require(_sin(p, angle) - a, equal=True)
    return angle


def _atan2(p: Program, y: Sum, x: Sum) -> Sum:
    angle = p.variable(_QUARTER_TURN if p.range(x)[0] > 0 else _HALF_TURN)
    sine, cosine = _sin(p, angle), _cos(p, angle)
    p.require(p.product(x, sine) - p.product(y, cosine), equal=True)
    p.require(-p.product(x, cosine) - p.product(y, sine))
    return angle


def _tanh(p: Program, a: Sum) -> Sum:
    """Through exp(-2|a|), which cannot overflow."""
    value, decay = p.variable((-1.0, 1.0)), exp(p, _abs(p, a) * -2.0)
    p.require(p.product(_abs(p, value), decay + 1.0) + decay - 1.0, equal=True)
    p.require(-p.product(value, a))
    return value


def _erf(p: Program, a: Sum) -> Sum:
    """Only enclosed: in size it lies between tanh(2a/√π) and 2a/√π."""
    value, least = p.variable((-1.0, 1.0)), _tanh(p, a * _ERF_SLOPE)
    p.require(p.product(least, least - value))
    p.require(_abs(p, value) - _abs(p, a) * _ERF_SLOPE)
    return value


def less(p: Program, a: Sum, b: Sum, when_true: float, when_false: float) -> Sum:
    """1 if a - b is at most `when_true`, and 0 if it is at least `when_false`."""
    holds = p.variable((0.0, 1.0), whole=True)
    p.require(p.product(holds, a - b - when_true))
    p.require(p.product(holds - 1.0, a - b - when_false))
    return holds


FUNCTIONS: dict[str, Callable[..., Sum]] = {
    "+": lambda p, a, b: a + b,
    "-": lambda p, a, b: a - b,
    "negate": lambda p, a: -a,
    "*": Program.product,
    "/": _quotient,
    "^": _power,
    "sqrt": lambda p, a: p.power(a, 0.5),
    "log": _log,
    "ln": _log,
    "log10": lambda p, a: _log(p, a) * (1 / math.log(10)),
    "sin": _sin,
    "cos": _cos,
    "tan": lambda p, a: _quotient(p, _sin(p, a), _cos(p, a)),
    "asin": _asin,
    "acos": lambda p, a: -_asin(p, a) + math.pi / 2,
    "atan": lambda p, a: _atan2(p, a, Sum(1.0)),
    "atan2": _atan2,
    "sinh": lambda p, a: (exp(p, a) - exp(p, -a)) * 0.5,
    "cosh": lambda p, a: (exp(p, a) + exp(p, -a)) * 0.5,
    "tanh": _tanh,
    "erf": _erf,
    "abs": _abs,
    "max": _max,
    "min": lambda p, a, b: -_max(p, -a, -b),
}
