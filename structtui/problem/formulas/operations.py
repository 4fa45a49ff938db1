"""Every operator and function of the formula language, with its first and second derivatives."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from math import cos, cosh, exp, log, sin, sinh, sqrt, tan, tanh

Partials = Callable[..., tuple[float, ...]]


@dataclass(frozen=True)
class Operation:
    """`first` gives one partial for each argument; `second` gives (aa,) or (aa, ab, bb).

    All three raise ArithmeticError or ValueError outside their domain, which `undefined` words.
    """

    arity: int
    value: Callable[..., float]
    first: Partials
    second: Partials | None = None
    undefined: str = "a number too large to hold"


def _unary(
    value: Callable[[float], float],
    first: Callable[[float], float],
    second: Callable[[float], float],
    undefined: str = Operation.undefined,
) -> Operation:
    return Operation(1, value, lambda a: (first(a),), lambda a: (second(a),), undefined)


def _comparison(test: Callable[[float, float], bool]) -> Operation:
    return Operation(2, lambda a, b: float(test(a, b)), lambda a, b: (0.0, 0.0))


def _power_term(factor: float, base: float, exponent: float) -> float:
    """factor * base^exponent, where a zero factor wins even if the power is infinite."""
    if factor == 0:
        return 0.0
    return factor * (math.inf if base == 0 and exponent < 0 else math.pow(base, exponent))


def _log_of_base(base: float) -> float:
    # A base that is not positive has a power only under a constant exponent, or a power of zero.
    return log(base) if base > 0 else 0.0


def _power_first(a: float, b: float) -> tuple[float, float]:
    return _power_term(b, a, b - 1), _power_term(_log_of_base(a), a, b)


def _power_second(a: float, b: float) -> tuple[float, float, float]:
    ln = _log_of_base(a)
    return (
        _power_term(b * (b - 1), a, b - 2),
        _power_term(1 + b * ln, a, b - 1) if a > 0 else 0.0,
        _power_term(ln * ln, a, b),
    )


def _atan2_second(y: float, x: float) -> tuple[float, float, float]:
    r4 = (x * x + y * y) ** 2
    return -2 * x * y / r4, (y * y - x * x) / r4, 2 * x * y / r4


def _erf_slope(a: float) -> float:
    return 2 / sqrt(math.pi) * exp(-a * a)


_NOT_POSITIVE = "the logarithm of a number that is not positive"
_LOG = _unary(log, lambda a: 1 / a, lambda a: -1 / (a * a), _NOT_POSITIVE)

FUNCTIONS: dict[str, Operation] = {
    "sqrt": _unary(
        sqrt,
        lambda a: _power_term(0.5, a, -0.5),
        lambda a: _power_term(-0.25, a, -1.5),
        "the square root of a negative number",
    ),
    "exp": _unary(exp, exp, exp),
    "log": _LOG,
    "ln": _LOG,
    "log10": _unary(
        math.log10, lambda a: 1 / (a * log(10)), lambda a: -1 / (a * a * log(10)), _NOT_POSITIVE
    ),
    "sin": _unary(sin, cos, lambda a: -sin(a)),
    "cos": _unary(cos, lambda a: -sin(a), lambda a: -cos(a)),
    "tan": _unary(tan, lambda a: 1 / cos(a) ** 2, lambda a: 2 * tan(a) / cos(a) ** 2),
    "asin": _unary(
        math.asin,
        lambda a: _power_term(1, 1 - a * a, -0.5),
        lambda a: _power_term(a, 1 - a * a, -1.5),
        "the arcsine of a number outside -1 to 1",
    ),
    "acos": _unary(
        math.acos,
        lambda a: _power_term(-1, 1 - a * a, -0.5),
        lambda a: _power_term(-a, 1 - a * a, -1.5),
        "the arccosine of a number outside -1 to 1",
    ),
    "atan": _unary(math.atan, lambda a: 1 / (1 + a * a), lambda a: -2 * a / (1 + a * a) ** 2),
    "atan2": Operation(
        2, math.atan2, lambda y, x: (x / (x * x + y * y), -y / (x * x + y * y)), _atan2_second
    ),
    "sinh": _unary(sinh, cosh, sinh),
    "cosh": _unary(cosh, sinh, cosh),
    "tanh": _unary(tanh, lambda a: 1 - tanh(a) ** 2, lambda a: -2 * tanh(a) * (1 - tanh(a) ** 2)),
    "erf": _unary(math.erf, _erf_slope, lambda a: -2 * a * _erf_slope(a)),
    "abs": Operation(1, abs, lambda a: (1.0 if a >= 0 else -1.0,)),
    "min": Operation(2, min, lambda a, b: (1.0, 0.0) if a <= b else (0.0, 1.0)),
    "max": Operation(2, max, lambda a, b: (1.0, 0.0) if a >= b else (0.0, 1.0)),
    "if": Operation(
        3,
        lambda test, a, b: a if test else b,
        lambda test, a, b: (0.0, 1.0, 0.0) if test else (0.0, 0.0, 1.0),
    ),
}

COMPARISONS: dict[str, Operation] = {
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
}

OPERATIONS: dict[str, Operation] = {
    "+": Operation(2, operator.add, lambda a, b: (1.0, 1.0)),
    "-": Operation(2, operator.sub, lambda a, b: (1.0, -1.0)),
    "negate": Operation(1, operator.neg, lambda a: (-1.0,)),
    "*": Operation(2, operator.mul, lambda a, b: (b, a), lambda a, b: (0.0, 1.0, 0.0)),
    "/": Operation(
        2,
        operator.truediv,
        lambda a, b: (1 / b, -a / b / b),
        lambda a, b: (0.0, -1 / b / b, 2 * a / b / b / b),
        "a division by zero",
    ),
    "^": Operation(
        2,
        math.pow,
        _power_first,
        _power_second,
        "a fractional power of a negative number, or a negative power of zero",
    ),
    **COMPARISONS,
    **FUNCTIONS,
}


def apply(name: str, *arguments: float) -> float:
    """The result, or NaN if it is undefined. NaN spreads, except from a branch not taken."""
    if any(map(math.isnan, arguments[:1] if name == "if" else arguments)):
        return math.nan
    try:
        result = OPERATIONS[name].value(*arguments)
    except (ArithmeticError, ValueError):
        return math.nan
    return result if math.isfinite(result) else math.nan


def why_undefined(name: str, *arguments: float) -> str:
    """The cause, for an operation whose arguments are numbers and whose result is not."""
    try:
        OPERATIONS[name].value(*arguments)
    except (ValueError, ZeroDivisionError):
        return OPERATIONS[name].undefined
    except OverflowError:
        pass
    return Operation.undefined
