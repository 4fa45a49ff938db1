"""A problem of formulas as a `Program`, scaled around one design."""

import math
from itertools import pairwise

import numpy as np

from structtui.arrays import Vector
from structtui.methods.proof.functions import FUNCTIONS, exp, less
from structtui.methods.proof.program import Program, Sum, Untranslatable
from structtui.methods.shared.starts import NO_BOUND
from structtui.model.constraints import branches, comparisons
from structtui.model.natural_sizes import natural_sizes
from structtui.model.tape import Tape
from structtui.problem.formulas.formula import Name
from structtui.problem.formulas.operations import COMPARISONS, apply
from structtui.problem.problem import Problem, Variable

_SMALL_WHOLE, _HUGE_WHOLE = 8.0, 1e6
"""A whole number up to the first needs no scaling. Beyond the second it is taken as continuous."""
_ZERO_MIXED, _ZERO_DISCRETE = 1e-14, 1e-24
"""Of the objective's terms: a value so small is zero, and has no percentage."""
_LEAST_UNIT, _ZERO_UNIT, _CANCELLING = 1e-6, 1e-3, 1e-3
"""Of the objective's terms."""
_ROW_UNIT = 0.1
"""Of a row's terms, so that what SCIP accepts our own check mostly accepts too."""
_PARTIAL = {"/": 1, "^": 0, "sqrt": 0, "log": 0, "ln": 0, "log10": 0, "asin": 0, "acos": 0}
"""Operations that are not defined everywhere, and the argument on which that depends."""

Guards = tuple[tuple[int, bool], ...]
"""The tests of the `if`s around a part of a formula, and how each must come out to reach it."""


class Translation:
    """Raises ArithmeticError or ValueError for a problem that SCIP cannot be given.

    SCIP minimises `objective`: the gain or loss beside the given design, in multiples of `unit`.
    """

    def __init__(self, problem: Problem, design: Vector) -> None:
        self._problem = problem
        names = [Name(variable.name) for variable in problem.variables]
        tape = self._tape = Tape(list(names), problem.parameters, problem.definitions)
        goal = tape.add(problem.objective)
        goal = tape.combine("negate", goal) if problem.maximize else goal
        goals, rows = branches(tape, goal), []
        for each in comparisons(problem):
            excess = tape.combine("-", tape.add(each.lesser), tape.add(each.greater))
            rows += [(n, each.equal) for n in ([excess] if each.equal else branches(tape, excess))]
        self._values = tape.at(design).values.tolist()
        natural = natural_sizes(tape, problem.variables).tolist()
        self._sizes = list(map(_size, problem.variables, design.tolist(), natural))
        self._whole = self._whole_nodes()
        self.level: float = self._values[goal]
        """The objective at the given design, turned over if it is maximised."""

        terms = max(each.largest for each in self._begin(goals, 1.0)) or abs(self.level) or 1.0
        self.all_discrete = all(v.discrete or v.fixed for v in problem.variables)
        self.zero = terms * (_ZERO_DISCRETE if self.all_discrete else _ZERO_MIXED)
        share = abs(self.level) / terms
        sums = self._begin(goals, share if self.zero < share * terms < _CANCELLING * terms else 1.0)
        terms = max(each.largest for each in sums) or terms
        self.unit = min(max(abs(self.level), _LEAST_UNIT * terms), terms)
        if abs(self.level) <= self.zero:
            self.unit = _ZERO_UNIT * terms
        self.objective = self.program.variable()
        for part in sums:
            self.program.require(part - self.level - self.objective * self.unit, unit=self.unit)
        self._fineness = 1.0
        for node, equal in rows:
            row = self._sum(node, ())
            self.program.require(row, equal, _ROW_UNIT * row.largest)

    def design(self, values: dict[int, float]) -> Vector:
        """Every variable in the user's units, from SCIP's values by node."""
        sums = (self._sums[node, ()] for node in range(self._tape.leaf_count))
        return np.array([s.constant + sum(c * values[n] for n, c in s.terms.items()) for s in sums])

    def _begin(self, goals: list[int], fineness: float) -> list[Sum]:
        """A fresh program, as far as the objective.

        `fineness` is the share of its terms that is left once they have cancelled, as in a close
        fit. The residuals are then magnified before they are squared.
        """
        self.program, self._fineness = Program(), fineness
        leaves = map(self._variable, self._problem.variables, self._sizes)
        self._sums: dict[tuple[int, Guards], Sum] = {(n, ()): s for n, s in enumerate(leaves)}
        return [self._sum(goal, ()) for goal in goals]

    def _variable(self, variable: Variable, size: float) -> Sum:
        if variable.fixed:
            return Sum(variable.lower)
        program = self.program
        low = variable.lower if variable.lower > -NO_BOUND else -math.inf
        high = variable.upper if variable.upper < NO_BOUND else math.inf
        if variable.values:
            scaled = program.variable((variable.values[0] / size, variable.values[-1] / size))
            listed = self._listed(variable.values)
            program.require(scaled * size - listed, equal=True, unit=_ROW_UNIT * size)
            return scaled * size
        if variable.integer and size <= _HUGE_WHOLE:
            whole = program.variable((low, high), whole=True)
            if size <= _SMALL_WHOLE:
                return whole
            scaled = program.variable((low / size, high / size))
            program.require(scaled * size - whole, equal=True, unit=1.0)
            return scaled * size
        return program.variable((low / size, high / size)) * size

    def _listed(self, values: tuple[float, ...]) -> Sum:
        """The first value and some steps, so that SCIP branches between low and high values."""
        program, steps = self.program, np.diff(values).tolist()
        if max(steps) - min(steps) <= 1e-12 * max(steps):
            return program.variable((0.0, len(steps)), whole=True) * steps[0] + values[0]
        taken = [program.variable((0.0, 1.0), whole=True) for _ in steps]
        for earlier, later in pairwise(taken):
            program.require(later - earlier)
        return sum(map(Sum.__mul__, taken, steps), Sum(values[0]))

    def _sum(self, root: int, guards: Guards) -> Sum:
        """Without recursion but for each `if`, since a formula may be thousands of terms long."""
        tape, waiting = self._tape, [root]
        while waiting:
            node = waiting[-1]
            if node in tape.constants:
                self._sums[node, guards] = Sum(tape.constants[node])
            elif (node, ()) in self._sums:
                self._sums[node, guards] = self._sums[node, ()]
            elif (node, guards) not in self._sums:
                operation, arguments = tape.operations[node]
                needed = arguments[:1] if operation == "if" else arguments
                if missing := [each for each in needed if (each, guards) not in self._sums]:
                    waiting += missing
                    continue
                self._sums[node, guards] = self._operation(operation, arguments, guards)
            waiting.pop()
        return self._sums[root, guards]

    def _operation(self, operation: str, nodes: tuple[int, ...], guards: Guards) -> Sum:
        program = self.program
        if operation == "if":
            return self._either(nodes, guards)
        sums = [self._sums[node, guards] for node in nodes]
        if not any(each.terms for each in sums):
            if math.isnan(value := apply(operation, *(each.constant for each in sums))):
                raise Untranslatable("a constant is undefined")
            return Sum(value)
        if operation in COMPARISONS:
            return self._test(operation, sums[0], sums[1], self._whole.issuperset(nodes))
        typical = self._values[nodes[0]]
        if operation == "exp":
            return exp(program, sums[0], typical)
        if guards and operation in _PARTIAL:
            sums[_PARTIAL[operation]] = self._guarded(operation, sums, guards)
        elif self._fineness < 1 and (power := _residual_power(operation, nodes, sums)):
            unit = max(abs(typical), sums[0].largest * self._fineness ** (1 / power))
            residual = program.named(sums[0], unit)
            sums = [residual, residual] if operation == "*" else [residual, *sums[1:]]
        return FUNCTIONS[operation](program, *sums)

    def _test(self, operation: str, a: Sum, b: Sum, whole: bool) -> Sum:
        """A tie may count either way, unless both sides are whole numbers."""
        step = 1.0 if whole else 0.0
        if operation == "==":
            return self.program.product(*(self._test(way, a, b, whole) for way in ("<=", ">=")))
        a, b = (b, a) if ">" in operation else (a, b)
        return less(self.program, a, b, *((0.0, step) if "=" in operation else (-step, 0.0)))

    def _either(self, nodes: tuple[int, ...], guards: Guards) -> Sum:
        test, total = self._sums[nodes[0], guards], Sum()
        if not test.terms:
            return self._sum(nodes[1 if test.constant else 2], guards)
        if self._tape.operations.get(nodes[0], ("",))[0] not in COMPARISONS:
            raise Untranslatable("the test of an `if` is no comparison")
        for node, outcome, taken in ((nodes[1], True, test), (nodes[2], False, -test + 1.0)):
            total += self.program.product(taken, self._sum(node, (*guards, (nodes[0], outcome))))
        return total

    def _guarded(self, operation: str, sums: list[Sum], guards: Guards) -> Sum:
        """The argument, or a harmless one where its branch is not taken.

        SCIP would otherwise rule out every design at which the idle branch is undefined.
        """
        argument, inverse_sine = sums[_PARTIAL[operation]], operation in ("asin", "acos")
        polynomial = operation == "^" and not sums[1].terms and sums[1].constant in range(100)
        if polynomial or (not inverse_sine and self.program.range(argument)[0] > 0):
            return argument
        harmless = 0.0 if inverse_sine else argument.largest or 1.0
        for depth, (node, outcome) in enumerate(guards):
            test = self._sums[node, guards[:depth]]
            taken = test if outcome else -test + 1.0
            argument = self.program.product(taken, argument - harmless) + harmless
        return argument

    def _whole_nodes(self) -> set[int]:
        whole = {
            node
            for node, variable in enumerate(self._problem.variables)
            if variable.discrete and all(float(value).is_integer() for value in variable.values)
            if self._sizes[node] <= _HUGE_WHOLE
        }
        whole |= {node for node, value in self._tape.constants.items() if value.is_integer()}
        for node, (operation, arguments) in self._tape.operations.items():
            if operation in ("+", "-", "*", "negate", "abs") and whole.issuperset(arguments):
                whole.add(node)
        return whole


def _residual_power(operation: str, nodes: tuple[int, ...], sums: list[Sum]) -> float:
    """The power to which the operation raises the size of a difference; 0 if it is no such."""
    if len(sums[0].terms) + bool(sums[0].constant) < 2:
        return 0.0
    if operation == "^" and not sums[1].terms and sums[1].constant > 1:
        return sums[1].constant
    return 1.0 if operation == "abs" else 2.0 * (operation == "*" and nodes[0] == nodes[1])


def _size(variable: Variable, value: float, natural: float) -> float:
    """Rather too large than too small: a slope that SCIP takes for zero must gain nothing."""
    ends = [abs(end) for end in (variable.lower, variable.upper) if 0 < abs(end) < NO_BOUND]
    reach = max(ends) if len(ends) == 2 else max([*ends, abs(variable.start)]) or 1.0
    if max(-variable.lower, variable.upper) >= NO_BOUND:
        reach = min(reach, 100 * max(natural, abs(value)))  # the start may be far off
    if abs(value) <= 1e-9 * reach:
        return min(reach, max(abs(variable.start), 1e-2 * reach))
    return max(abs(value), min(1e-2 * reach, 1e3 * abs(value)))
