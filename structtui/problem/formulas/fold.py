"""The one walk over a formula's steps, in any kind of value: numbers or tape nodes."""

from collections.abc import Callable
from typing import Any, TypeVar

from structtui.problem.formulas.formula import Apply, Formula, Name, Response
from structtui.problem.formulas.operations import OPERATIONS

Value = TypeVar("Value")


def fold(
    formula: Formula,
    named: Callable[[Any], Value],
    constant: Callable[[float], Value],
    apply: Callable[..., Value],
) -> Value:
    """`named` is given each `Name` or `Response`, and `apply` an operation and its arguments."""
    stack: list[Value] = []
    for step in formula.steps:
        if isinstance(step, Apply):
            count = OPERATIONS[step.operation].arity
            stack[-count:] = [apply(step.operation, *stack[-count:])]
        else:
            stack.append(named(step) if isinstance(step, Name | Response) else constant(step))
    return stack[0]
