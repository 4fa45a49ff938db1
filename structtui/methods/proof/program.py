"""A program for SCIP, as plain numbers, with every part scaled to order one.

SCIP's tolerances are absolute, and it takes a coefficient under 1e-9 for zero. So a quantity is
held as a `Sum` of nodes of order one, whose coefficients carry the user's units. Those are divided
out wherever a sum becomes a row or the argument of a function.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Range = tuple[float, float]
ANY: Range = (-math.inf, math.inf)

_LEAST_COEFFICIENT, _MOST_COEFFICIENT = 1e-5, 1e7
_LARGEST_TREE = 200
"""SCIP is given trees, in which a shared part is repeated. A larger one becomes a variable."""


class Untranslatable(ArithmeticError):
    """SCIP cannot be given this problem in a form whose bound would hold."""


@dataclass(frozen=True)
class Sum:
    """A constant, and a coefficient for each of some nodes."""

    constant: float = 0.0
    terms: Mapping[int, float] = field(default_factory=dict)

    def __add__(self, other: "Sum | float") -> "Sum":
        if not isinstance(other, Sum):
            return Sum(self.constant + other, self.terms)
        terms = dict(self.terms)
        for node, coefficient in other.terms.items():
            before = terms.pop(node, 0.0)
            # Terms that cancel leave only rounding.
            if abs(before + coefficient) > 1e-14 * abs(coefficient):
                terms[node] = before + coefficient
        return Sum(self.constant + other.constant, terms)

    def __mul__(self, factor: float) -> "Sum":
        terms = {node: factor * each for node, each in self.terms.items()} if factor else {}
        return Sum(factor * self.constant, terms)

    def __neg__(self) -> "Sum":
        return self * -1.0

    def __sub__(self, other: "Sum | float") -> "Sum":
        return self + -other

    @property
    def largest(self) -> float:
        """The size of its largest term, apart from the constant."""
        return max(map(abs, self.terms.values()), default=0.0)


class Program:
    """Nodes, each an operation and its arguments, and rows that are at most or exactly zero."""

    def __init__(self) -> None:
        self.nodes: list[tuple[Any, ...]] = []
        self.rows: list[tuple[int, bool]] = []
        self._ranges: list[Range] = []
        self._tree_sizes: list[int] = []
        self._known: dict[tuple[Any, ...], int] = {}

    @property
    def is_linear(self) -> bool:
        return all(node[0] in ("variable", "sum") for node in self.nodes)

    def variable(self, within: Range = ANY, whole: bool = False) -> Sum:
        return Sum(0.0, {self._append(("variable", *within, whole), within, 1): 1.0})

    def require(self, excess: Sum, equal: bool = False, unit: float = 0.0) -> None:
        """That it is at most zero, or zero, to SCIP's tolerance times `unit` or its terms."""
        unit = self._unit(excess, unit or excess.largest or abs(excess.constant) or 1.0)
        self.rows.append((self._node_of(excess * (1 / unit)), equal))

    def named(self, a: Sum, unit: float = 0.0) -> Sum:
        """The same quantity as a variable of its own."""
        unit = unit or max(a.largest, abs(a.constant)) or 1.0
        name = self.variable(self.range(a * (1 / unit))) * unit
        self.require(name - a, equal=True, unit=unit)
        return name

    def range(self, a: Sum) -> Range:
        """Bounds that hold for every design, though they may be far too wide."""
        ends = [sorted(c * end for end in self._ranges[node]) for node, c in a.terms.items()]
        return a.constant + sum(e[0] for e in ends), a.constant + sum(e[1] for e in ends)

    def product(self, a: Sum, b: Sum) -> Sum:
        if not a.terms or not b.terms:
            return a * b.constant if a.terms else b * a.constant
        (a_unit, a), (b_unit, b) = self.normalised(a), self.normalised(b)
        corners = [x * y if x and y else 0.0 for x in self.range(a) for y in self.range(b)]
        return self.function("*", (min(corners), max(corners)), a, b) * (a_unit * b_unit)

    def power(self, a: Sum, exponent: float) -> Sum:
        if exponent in (0, 1) or not a.terms:
            return a if exponent == 1 else Sum(math.pow(a.constant, exponent))
        unit, a = self.normalised(a)
        low, high = self.range(a)
        if low < 0 and exponent % 1:
            self.require(-a)  # or SCIP may take the root of a negative number for zero
        within = ANY if exponent % 2 == 1 and low < 0 else (0.0, math.inf)
        if low > 0:
            ends = [math.exp(min(exponent * math.log(end), 700)) for end in (low, high)]
            within = min(ends), max(ends)
        return self.function("^", within, a, exponent=exponent) * unit**exponent

    def function(self, name: str, within: Range, *arguments: Sum, exponent: float = 1.0) -> Sum:
        """One of SCIP's own, of arguments that are of order one already."""
        nodes = [self._node_of(each) for each in arguments]
        size = 1 + sum(self._tree_sizes[node] for node in nodes)
        if (key := (name, exponent, *nodes)) not in self._known:
            self._known[key] = self._append(key, within, size)
            if size > _LARGEST_TREE:
                (self._known[key],) = self.named(Sum(0.0, {self._known[key]: 1.0})).terms
        return Sum(0.0, {self._known[key]: 1.0})

    def normalised(self, a: Sum) -> tuple[float, Sum]:
        """A positive unit, and the sum in that unit."""
        unit = self._unit(a, max(a.largest, abs(a.constant)) or 1.0)
        terms = {node: coefficient / unit for node, coefficient in a.terms.items()}
        return unit, Sum(a.constant / unit, terms)

    def _unit(self, a: Sum, wanted: float) -> float:
        least = min(map(abs, a.terms.values()), default=math.inf)
        if not 0 < (unit := min(wanted, least / _LEAST_COEFFICIENT)) < math.inf:
            raise Untranslatable("a number is too large or too small to hold")
        return max(unit, a.largest / _MOST_COEFFICIENT)

    def _node_of(self, a: Sum) -> int:
        if not a.constant and list(a.terms.values()) == [1.0]:
            return next(iter(a.terms))
        sizes = list(map(abs, a.terms.values()))
        safe = all(_LEAST_COEFFICIENT / 100 < size < 100 * _MOST_COEFFICIENT for size in sizes)
        if not safe or not math.isfinite(a.constant):
            raise Untranslatable("the terms of a sum differ too much in size")
        if (key := ("sum", a.constant, *sorted(a.terms.items()))) not in self._known:
            size = 1 + sum(self._tree_sizes[node] for node in a.terms)
            self._known[key] = self._append(key, self.range(a), size)
        return self._known[key]

    def _append(self, node: tuple[Any, ...], within: Range, tree_size: int) -> int:
        self.nodes.append(node)
        self._ranges.append(within)
        self._tree_sizes.append(tree_size)
        return len(self.nodes) - 1
