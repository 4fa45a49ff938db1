"""The problem's own constraints as rows that must be at most, or exactly, zero."""

from collections.abc import Iterator
from dataclasses import dataclass

from structtui.arrays import Vector
from structtui.model.tape import Tape
from structtui.problem.formulas.formula import Comparison, Formula
from structtui.problem.problem import Constraint, Problem

_MOST_TERMS = 200
_MOST_BRANCHES = 1000


@dataclass(frozen=True)
class Row:
    """One smooth part of a constraint, as a node of the tape."""

    name: str
    node: int
    equal: bool
    unit: float
    """What a violation is relative to: the limit if that is a constant other than zero, else 1."""
    constant: float
    terms: tuple[tuple[float, int], ...]
    """The row is `constant` plus these signed nodes."""

    def size(self, values: Vector) -> float:
        """How large the quantities compared are: the limit, or the terms that cancel."""
        sizes = sorted(abs(values[node]) for _, node in self.terms)
        return max([abs(self.constant), *sizes[-2:-1]])

    def limit(self, values: Vector) -> float:
        """What 1% is a share of: the constant if there is one, else the side that permits."""
        permitted = -sum(min(sign * values[node], 0.0) for sign, node in self.terms)
        return abs(self.constant) or permitted


def comparisons(problem: Problem) -> list[Comparison]:
    return [each for constraint in problem.constraints for each in constraint.comparisons]


def stated(problem: Problem) -> list[Formula]:
    """The objective, and both sides of every constraint."""
    sides = [side for each in comparisons(problem) for side in (each.lesser, each.greater)]
    return [problem.objective, *sides]


def rows_of(constraint: Constraint, tape: Tape) -> Iterator[Row]:
    for comparison in constraint.comparisons:
        lesser, greater = tape.add(comparison.lesser), tape.add(comparison.greater)
        limit = tape.constants.get(greater) or tape.constants.get(lesser)
        difference = tape.combine("-", lesser, greater)
        for node in [difference] if comparison.equal else branches(tape, difference):
            parts = _sides(tape, node, lesser, greater) if limit else terms(tape, node)
            yield Row(constraint.name, node, comparison.equal, abs(limit or 1.0), *parts)


def _sides(
    tape: Tape, node: int, lesser: int, greater: int
) -> tuple[float, tuple[tuple[float, int], ...]]:
    """The row as its written limit and the rest."""
    constant = -tape.constants[greater] if greater in tape.constants else tape.constants[lesser]
    return constant, ((1.0, tape.combine("-", node, tape.constant(constant))),)


def terms(tape: Tape, node: int) -> tuple[float, tuple[tuple[float, int], ...]]:
    """A sum as its constant and its other signed terms."""
    constant = 0.0
    found: list[tuple[float, int]] = []
    waiting = [(1.0, node)]
    for _ in range(_MOST_TERMS):
        if not waiting:
            break
        sign, node = waiting.pop()
        operation, arguments = tape.operations.get(node, ("", ()))
        if node in tape.constants:
            constant += sign * tape.constants[node]
        elif operation in ("+", "-"):
            waiting += [(sign, arguments[0]), (sign if operation == "+" else -sign, arguments[1])]
        else:
            found.append((sign, node))
    return constant, (*found, *waiting)


def branches(tape: Tape, root: int) -> list[int]:
    """Smooth nodes whose largest is `root`.

    `max(a, b) <= c` is two limits. Kept as one, it has a kink just where the optimum tends to be.
    """
    done: list[int] = []
    waiting = [root]
    while waiting and len(done) + len(waiting) < _MOST_BRANCHES:
        node = waiting.pop()
        if pair := _split(tape, node, 1.0, depth=8):
            waiting += pair
        else:
            done.append(node)
    return done + waiting


def _split(tape: Tape, node: int, sign: float, depth: int) -> list[int]:
    """Two nodes whose largest (or for a negative sign, least) is this one, if there are such."""
    operation, arguments = tape.operations.get(node, ("", ()))
    if operation == ("max" if sign > 0 else "min"):
        return list(arguments)
    if operation == "abs" and sign > 0:
        return [arguments[0], tape.combine("negate", arguments[0])]
    for place, slope in _monotone_arguments(tape, operation, arguments) if depth else []:
        if pair := _split(tape, arguments[place], sign * slope, depth - 1):
            before, after = arguments[:place], arguments[place + 1 :]
            return [tape.combine(operation, *before, branch, *after) for branch in pair]
    return []


def _monotone_arguments(
    tape: Tape, operation: str, arguments: tuple[int, ...]
) -> list[tuple[int, float]]:
    """The arguments that the operation always rises or falls with, and a slope of that sign."""
    if operation in ("+", "-"):
        return [(0, 1.0), (1, 1.0 if operation == "+" else -1.0)]
    if operation == "negate":
        return [(0, -1.0)]
    if operation in ("*", "/") and (factor := tape.constants.get(arguments[1])):
        return [(0, factor)]
    if operation == "*" and (factor := tape.constants.get(arguments[0])):
        return [(1, factor)]
    return []
