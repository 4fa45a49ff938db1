"""The sizes that a problem's own constants give to its variables, with no regard to any design.

A value near zero says nothing of its size: 1e-9 may be rounding, or a capacitance. But terms that
are added have like sizes, and the argument of a function such as `exp` is about 1. In logarithms
these are linear equations in the sizes of the variables, and their least-squares solution changes
with the units just as the variables do.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from structtui.arrays import Vector
from structtui.model.tape import Tape
from structtui.problem.formulas.operations import COMPARISONS
from structtui.problem.problem import Variable

_ALIKE = {"+", "-", "min", "max", "if"}
"""The result has the size of the last two arguments."""
_COMPARED = {"atan2", *COMPARISONS}
_LOGARITHMS = {"log", "ln", "log10"}
_BOUND_WEIGHT, _PRIOR_WEIGHT = 1e-4, 1e-9
"""Bounds are often mere placeholders, so they only settle what the formulas leave open; what is
still open is taken to be 1."""
_NO_BOUND = 1e15
_LARGEST_LOG = 230.0
_CONSTANT = -1

_Form = dict[int, float]
"""The logarithm of a size: a factor on that of each leaf, and a constant."""


def natural_sizes(tape: Tape, variables: Sequence[Variable]) -> Vector:
    """A size for every node of the tape, whose first leaves are these variables."""
    least, most = np.zeros(tape.leaf_count), np.full(tape.leaf_count, np.inf)
    weights, guesses = np.full(tape.leaf_count, _PRIOR_WEIGHT), np.zeros(tape.leaf_count)
    for leaf, variable in enumerate(variables):
        least[leaf] = max(variable.lower, -variable.upper, 0)
        most[leaf] = max(-variable.lower, variable.upper) or 1.0
        if bounds := telling_bounds(variable):
            weights[leaf], guesses[leaf] = _BOUND_WEIGHT, np.log(bounds).mean()
    leaves = np.exp(
        np.clip(_solve(_equations(tape), weights, guesses), -_LARGEST_LOG, _LARGEST_LOG)
    )
    return _carried(tape, np.clip(leaves, least, most))


def telling_bounds(variable: Variable) -> list[float]:
    """The magnitudes of the bounds that say something of the variable's size."""
    return [abs(bound) for bound in (variable.lower, variable.upper) if 0 < abs(bound) < _NO_BOUND]


def _powers(tape: Tape, operation: str, arguments: tuple[int, ...]) -> tuple[float, ...] | None:
    """The power of each argument, if the operation is a product of powers."""
    if operation == "^" and arguments[1] in tape.constants:
        return tape.constants[arguments[1]], 0
    return {"*": (1, 1), "/": (1, -1), "sqrt": (0.5,), "negate": (1,), "abs": (1,)}.get(operation)


def _combined(*parts: tuple[float, _Form]) -> _Form:
    total: _Form = {}
    for factor, form in parts:
        for key, value in form.items():
            total[key] = total.get(key, 0) + factor * value
    return {key: value for key, value in total.items() if value}


def _equations(tape: Tape) -> list[_Form]:
    """Forms that would be zero if all that is added or compared had one size."""
    forms: dict[int, _Form] = {leaf: {leaf: 1.0} for leaf in range(tape.leaf_count)}
    forms |= {node: {_CONSTANT: math.log(abs(v))} for node, v in tape.constants.items() if v}
    equations = []
    for node, (operation, arguments) in tape.operations.items():
        if powers := _powers(tape, operation, arguments):
            if arguments[0] in forms and (arguments[-1] in forms or not powers[-1]):
                parts = zip(powers, arguments, strict=True)
                forms[node] = _combined(*((power, forms[a]) for power, a in parts if power))
        elif operation in _ALIKE or operation in _COMPARED:
            # Zero has no size, and so no form.
            sides = [forms[a] for a in arguments[-2:] if a in forms]
            if len(sides) == 2:
                equations.append(_combined((1, sides[0]), (-1, sides[1])))
            if operation in _COMPARED:
                forms[node] = {}
            elif sides:
                # The side with fewer unknowns, so that one odd constant misleads no other sum.
                forms[node] = min(sides, key=lambda form: len(form) - (_CONSTANT in form))
        else:
            forms[node] = {}
            if operation not in _LOGARITHMS and arguments[-1] in forms:
                equations.append(forms[arguments[-1]])
    return [form for form in equations if len(form) > (_CONSTANT in form)]


def _solve(equations: list[_Form], weights: Vector, guesses: Vector) -> Vector:
    if not equations:
        return guesses
    rows, columns, factors = zip(
        *((row, *entry) for row, form in enumerate(equations) for entry in form.items()),
        strict=True,
    )
    count = guesses.size
    places = rows, np.array(columns) % (count + 1)
    whole = sparse.csr_array((factors, places), shape=(len(equations), count + 1))
    normal = (whole.T @ whole).tocsc()
    pulls = weights * guesses - normal[:count, [count]].toarray().ravel()
    matrix = normal[:count, :count] + sparse.diags_array(weights + 1e-13 * normal.diagonal()[:-1])
    return np.atleast_1d(spsolve(matrix.tocsc(), pulls))


def _carried(tape: Tape, leaves: Vector) -> Vector:
    logs = dict(enumerate(np.log(leaves).tolist()))
    logs |= {node: math.log(abs(v)) if v else -_LARGEST_LOG for node, v in tape.constants.items()}
    for node, (operation, arguments) in tape.operations.items():
        size = 0.0
        if powers := _powers(tape, operation, arguments):
            size = sum(power * logs[a] for power, a in zip(powers, arguments, strict=True))
        elif operation in _ALIKE:
            size = max(logs[a] for a in arguments[-2:])
        logs[node] = min(max(size, -_LARGEST_LOG), _LARGEST_LOG)
    return np.exp([logs[node] for node in range(len(logs))])
