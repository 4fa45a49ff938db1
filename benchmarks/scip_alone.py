"""SCIP on a problem as its file states it: in its own units, with default settings and no start."""

import math
import operator
import time

import numpy as np
import pyscipopt as scip

from structtui.model.evaluator import Evaluator
from structtui.problem.problem import Problem, Variable

_GAP = 1e-4


def _max(a, b):
    return (a + b + abs(a - b)) / 2


_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "negate": operator.neg,
    "abs": abs,
    "ln": scip.log,
    "max": _max,
    "min": lambda a, b: -_max(-a, -b),
    **{name: getattr(scip, name) for name in ("exp", "log", "sqrt", "sin", "cos")},
}


def solve(problem: Problem, seconds: float) -> tuple[list[tuple[float, float]], bool, float]:
    """The time and objective of each design, whether it claims a proof, and the time in all.

    Raises KeyError for a function that SCIP does not have.
    """
    began, evaluator, model = time.perf_counter(), Evaluator(problem), scip.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/gap": _GAP})
    variables = [_variable(model, variable) for variable in problem.variables]
    nodes = dict(enumerate(variables)) | evaluator.tape.constants
    for node, (name, arguments) in evaluator.tape.operations.items():
        nodes[node] = _OPERATIONS[name](*map(nodes.get, arguments))
    objective, *rows = (nodes[root] for root in evaluator.roots)
    for each, equal in zip(rows, evaluator.equality, strict=True):
        model.addCons(each == 0 if equal else each <= 0)
    level = model.addVar(lb=None)
    model.addCons(level <= objective if problem.maximize else level >= objective)
    model.setObjective(level, "maximize" if problem.maximize else "minimize")
    built = time.perf_counter() - began
    model.optimize()
    found = []
    for solution in model.getSols():
        values = evaluator.evaluate(np.array([solution[each] for each in variables])).values
        found.append((built + model.getSolTime(solution), float(values[0])))
    proved = model.getStatus() in ("optimal", "gaplimit", "infeasible")
    return sorted(found), proved, time.perf_counter() - began


def _variable(model: scip.Model, variable: Variable) -> scip.Variable:
    low, high = (end if math.isfinite(end) else None for end in (variable.lower, variable.upper))
    made = model.addVar("", "I" if variable.integer else "C", low, high)
    if variable.values:
        picks = {value: model.addVar(vtype="B") for value in variable.values}
        model.addCons(scip.quicksum(picks.values()) == 1)
        model.addCons(made == scip.quicksum(value * pick for value, pick in picks.items()))
    return made
