"""Arithmetic that writes a formula wherever a design variable takes part, and else a number."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

from structtui.problem.formulas.tokens import spelt
from structtui.problem.importing.axes import short

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_OPERATIONS: dict[str, tuple[Callable[[float, float], float], int]] = {
    " + ": (operator.add, _SUM),
    " - ": (operator.sub, _SUM),
    "*": (operator.mul, _PRODUCT),
    "/": (operator.truediv, _PRODUCT),
    "^": (operator.pow, _POWER),
}


@dataclass(frozen=True)
class Term:
    value: float
    """At the start design."""
    formula: str = ""
    """Empty for a constant."""
    binding: int = _ATOM
    name: str = ""
    """Of the variable, if it is no more than that."""

    @classmethod
    def variable(cls, name: str, start: float) -> "Term":
        return cls(start, spelt(name), name=name)

    @property
    def cell(self) -> float | str:
        return self.formula or short(self.value)

    def __bool__(self) -> bool:
        return bool(self.formula or self.value)

    def __add__(self, other: "Term | float") -> "Term":
        return self._joined(" + ", other) if self else _term(other)

    def __sub__(self, other: "Term | float") -> "Term":
        return self._joined(" - ", other)

    def __mul__(self, other: "Term | float") -> "Term":
        other = _term(other)
        if not (self and other):
            return Term(0.0)
        return other if self == Term(1.0) else self._joined("*", other)

    def __rmul__(self, other: float) -> "Term":
        return Term(other) * self

    def __truediv__(self, other: "Term | float") -> "Term":
        return self._joined("/", other)

    def __pow__(self, other: float) -> "Term":
        return self._joined("^", other)

    def _joined(self, symbol: str, other: "Term | float") -> "Term":
        (operation, binding), other = _OPERATIONS[symbol], _term(other)
        if other == Term(0.0 if binding == _SUM else 1.0):
            return self
        value = operation(self.value, other.value)
        if not (self.formula or other.formula):
            return Term(value)
        left, right = self._text(binding + (binding == _POWER)), other._text(binding + 1)
        return Term(value, f"{left}{symbol}{right}", binding)

    def _text(self, least_binding: int) -> str:
        binding = self.binding if self.formula or self.value >= 0 else _PRODUCT
        return str(self.cell) if binding >= least_binding else f"({self.cell})"


def larger(first: Term, second: Term) -> Term:
    value = max(first.value, second.value)
    if first == second or not (first.formula or second.formula):
        return first if first.value == value else second
    return Term(value, f"max({first.cell}, {second.cell})")


def magnitude(term: Term) -> Term:
    return Term(abs(term.value), term.formula and f"abs({term.formula})")


def _term(number: Term | float) -> Term:
    return number if isinstance(number, Term) else Term(number)
