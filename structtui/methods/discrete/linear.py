"""Problems that are linear throughout, which HiGHS solves to a proof as they stand."""

import ctypes
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import sparse

from structtui.arrays import Sparse, Vector
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.model.constraints import stated
from structtui.problem.formulas.fold import fold
from structtui.problem.formulas.formula import Formula
from structtui.problem.problem import Problem

_PROVED, _INFEASIBLE = 0, 2
_STDOUT = 1
_MAGNIFIED = 1e4
"""HiGHS's tolerances are absolute, and as coarse as the driver's."""


def is_linear(problem: Problem) -> bool:
    """Whether a problem of formulas alone is linear in its free variables."""
    degrees = dict.fromkeys(problem.parameters, 0.0)
    degrees |= {variable.name: float(not variable.fixed) for variable in problem.variables}

    def degree(formula: Formula) -> float:
        return fold(formula, lambda step: degrees[step.name], lambda _: 0.0, _degree)

    for name, formula in problem.definitions.items():
        degrees[name] = degree(formula)
    return all(degree(formula) <= 1 for formula in stated(problem))


def _degree(operation: str, *degrees: float) -> float:
    if operation in ("+", "-", "negate"):
        return max(degrees)
    if operation == "*" or (operation == "/" and not degrees[1]):
        return sum(degrees)
    return math.inf if any(degrees) else 0.0


def solve_linear(best: Incumbent, seconds: float) -> Stage[str | None]:
    """What was shown, or None if the time did not suffice.

    The program's unknowns are the variables, then a yes or no for each value of each list.
    """
    from scipy.optimize import milp

    model, choices = best.model, best.choices
    rows, lower_rows, upper_rows = _constraints(best)
    count = best.point.x.size
    picks = np.ones(rows.shape[1] - count)
    lower, upper = model.lower * model.scale, model.upper * model.scale
    with _silenced():
        found = milp(
            np.append(_MAGNIFIED * model.gradient(best.point) / model.scale, 0 * picks),
            integrality=np.append([variable.integer for variable in model.variables], picks),
            bounds=(np.append(lower, 0 * picks), np.append(upper, picks)),
            constraints=(_MAGNIFIED * rows, _MAGNIFIED * lower_rows, _MAGNIFIED * upper_rows),
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
    if found.x is None:
        impossible = found.status == _INFEASIBLE and not best.point.feasible
        return "the linear constraints admit no allowed values" if impossible else None
    x = choices.rounded(found.x[:count] / model.scale)
    solved = yield from best.attempt(x, "solved as a mixed-integer linear program")
    proved = found.status == _PROVED and solved and solved.feasible
    return "the problem is linear, and its branch and bound is complete" if proved else None


def _constraints(best: Incumbent) -> tuple[Sparse, Vector, Vector]:
    """The problem's own, then each listed variable as the value picked, then one pick for each."""
    model, point, listed = best.model, best.point, best.choices.listed
    slopes = model.jacobian(point, np.arange(point.c.size))
    rows, upper_rows = sparse.csr_array(slopes / model.scale), slopes @ point.x - point.c
    lower_rows = np.where(model.equality, upper_rows, -np.inf)
    if listed:
        own = sparse.diags_array(-1 / model.scale, format="csr")[list(listed)]
        picked = sparse.block_diag([values[None] for values in listed.values()])
        one_each = sparse.block_diag([np.ones((1, values.size)) for values in listed.values()])
        rows = sparse.block_array([[rows, None], [own, picked], [None, one_each]])
    links = np.repeat([0.0, 1.0], len(listed))
    return rows, np.append(lower_rows, links), np.append(upper_rows, links)


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS now and then prints a debugging line, whatever its options, which would spoil JSON."""
    flush = ctypes.CDLL(None).fflush
    with Path(os.devnull).open("wb") as nowhere:
        kept = os.dup(_STDOUT)
        try:
            flush(None)
            os.dup2(nowhere.fileno(), _STDOUT)
            yield
        finally:
            flush(None)
            os.dup2(kept, _STDOUT)
            os.close(kept)
