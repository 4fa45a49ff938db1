"""Reading a problem's formulas for what holds at every design, not for their value at one."""

import math
from collections.abc import Callable, Mapping
from typing import TypeVar

from structtui.problem.formulas.formula import Apply, Comparison, Formula, Name, Response
from structtui.problem.formulas.operations import OPERATIONS
from structtui.problem.problem import Problem

Value = TypeVar("Value")


def comparisons(problem: Problem) -> list[Comparison]:
    return [each for constraint in problem.constraints for each in constraint.comparisons]


def stated(problem: Problem) -> list[Formula]:
    """The objective, and both sides of every constraint."""
    sides = [side for each in comparisons(problem) for side in (each.lesser, each.greater)]
    return [problem.objective, *sides]


def fold(
    formula: Formula,
    named: Mapping[str, Value],
    constant: Callable[[float], Value],
    apply: Callable[..., Value],
) -> Value:
    """A formula without responses, worked out in any kind of value."""
    stack: list[Value] = []
    for step in formula.steps:
        assert not isinstance(step, Response)
        if isinstance(step, Apply):
            count = OPERATIONS[step.operation].arity
            stack[-count:] = [apply(step.operation, *stack[-count:])]
        else:
            stack.append(named[step.name] if isinstance(step, Name) else constant(step))
    return stack[0]


def is_linear(problem: Problem) -> bool:
    """For a problem of formulas alone."""
    degrees = dict.fromkeys(problem.parameters, 0.0)
    degrees |= {variable.name: float(not variable.fixed) for variable in problem.variables}

    def degree(formula: Formula) -> float:
        return fold(formula, degrees, lambda _: 0.0, _degree)

    for name, formula in problem.definitions.items():
        degrees[name] = degree(formula)
    return all(degree(formula) <= 1 for formula in stated(problem))


def _degree(operation: str, *degrees: float) -> float:
    if operation in ("+", "-", "negate"):
        return max(degrees)
    if operation == "*" or (operation == "/" and not degrees[1]):
        return sum(degrees)
    return math.inf if any(degrees) else 0.0
