"""The names of a problem: what each stands for, what it depends on, and its value if constant."""

import graphlib
import math
from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from structtui.errors import InputError, KeyPath
from structtui.problem.findings import Findings, shown
from structtui.problem.formulas.fold import fold
from structtui.problem.formulas.formula import Apply, Comparison, Formula, Name, Response, Step
from structtui.problem.formulas.operations import apply, why_undefined
from structtui.problem.formulas.parser import parse_constraint, parse_formula

Parsed = TypeVar("Parsed")
ResponseCheck = Callable[[KeyPath, Response], Response]

_BUILT_IN = {"pi": math.pi, "π": math.pi}
_TOTALS = ("weight", "volume")
_CYCLES_LISTED = 10
_INFINITIES = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf}
_FAULTY = Formula("", (math.nan,))
"""Stands for a formula whose fault has been reported, so that those that use it stay quiet."""


class Scope:
    """Declare every name, then `define` the parameters and definitions, then read formulas."""

    def __init__(self, findings: Findings, check_response: ResponseCheck | None = None) -> None:
        self.findings = findings
        self.roles: dict[str, str] = {}
        self.formulas: dict[str, Formula] = {}
        """Parameters and definitions, each after those that it uses."""
        self.values: dict[str, float] = {}
        """Of those that are constant."""
        self.complete = True
        """False if a table could not be read, so that some size variables are not known."""
        self.spoilt = False
        """Whether some formula has a fault that hides which names it uses."""
        self._check_response = check_response
        self._undefined: dict[str, str] = {}
        self._analysed: set[str] = set()

    def declare(self, path: KeyPath, name: str, role: str) -> None:
        if not name.strip():
            self.findings.error(path, f"a {role} needs a name")
        elif name in self.roles:
            cause = f"{shown(name)} is the name of both a {self.roles[name]} and a {role}"
            self.findings.error(path, cause)
        self.roles.setdefault(name, role)
        if role == "program output":
            self._analysed.add(name)

    def define(self, parameters: Mapping[str, Any], definitions: Mapping[str, Any]) -> None:
        paths = {name: ("definitions", name) for name in definitions}
        paths |= {name: ("parameters", name) for name in parameters}
        texts = {**definitions, **parameters}
        formulas = {name: self.formula(paths[name], text) for name, text in texts.items()}
        for name in self._in_order(formulas, paths):
            formula = self.formulas[name] = formulas[name]
            if self.needs_analysis(formula):
                self._analysed.add(name)
            if name in parameters:
                self.values[name], self._undefined[name] = self.fold(paths[name], formula), ""
            elif self.is_constant(formula):
                self.values[name], self._undefined[name] = self._evaluate(formula)

    def _in_order(self, formulas: dict[str, Formula], paths: Mapping[str, KeyPath]) -> list[str]:
        uses = {name: sorted(n for n in f.names if n in formulas) for name, f in formulas.items()}
        for _ in range(_CYCLES_LISTED):
            try:
                return list(graphlib.TopologicalSorter(uses).static_order())
            except graphlib.CycleError as error:
                self.spoilt = True
                cycle = error.args[1][::-1]
                chain = " uses ".join(cycle if len(cycle) < 10 else [*cycle[:8], "...", cycle[0]])
                self.findings.error(paths[cycle[0]], f"it is defined by itself: {chain}")
                for name in cycle:
                    uses[name], formulas[name] = [], _FAULTY
        formulas.update(dict.fromkeys(formulas, _FAULTY))
        return list(formulas)

    def formula(self, path: KeyPath, value: object) -> Formula:
        """A number or a formula, with its names and responses checked."""
        if isinstance(value, int | float) and not isinstance(value, bool):
            return Formula(repr(value), (float(value),))
        parsed = self._parse(path, value, parse_formula, "a number or a formula")
        return self._resolved(path, parsed) if parsed else _FAULTY

    def comparisons(self, path: KeyPath, value: object) -> tuple[Comparison, ...]:
        parsed = self._parse(path, value, parse_constraint, 'a comparison, such as "x <= 5"')
        return tuple(
            Comparison(self._resolved(path, c.lesser), self._resolved(path, c.greater), c.equal)
            for c in parsed or ()
        )

    def number(self, path: KeyPath, value: object, infinite: bool = False) -> float:
        """The value of a constant formula, or NaN once its fault is reported."""
        if type(value) is float:
            return value
        if infinite and self.is_infinite(value):
            return _INFINITIES[str(value).strip()]
        return self.fold(path, self.formula(path, value))

    def is_infinite(self, value: object) -> bool:
        return isinstance(value, str) and value.strip() in _INFINITIES and "inf" not in self.roles

    def fold(self, path: KeyPath, formula: Formula) -> float:
        if not self.is_constant(formula):
            moving = sorted(name for name in formula.names if name not in self.values)
            culprit = moving[0] if moving else formula.responses[0].kind
            cause = f"only numbers and parameters may be used here, and {shown(culprit)} can change"
            self.findings.error(path, cause)
            return math.nan
        value, cause = self._evaluate(formula)
        if cause:
            self.findings.error(path, f"{shown(formula.text)} is undefined: {cause}")
        return value

    def is_constant(self, formula: Formula) -> bool:
        return not formula.responses and all(name in self.values for name in formula.names)

    def needs_analysis(self, formula: Formula) -> bool:
        return bool(formula.responses) or not self._analysed.isdisjoint(formula.names)

    def reach(self, formulas: Iterable[Formula]) -> tuple[set[str], set[str]]:
        """The names and the kinds of response that these use, directly or through definitions."""
        steps = {step for formula in formulas for step in formula.steps if type(step) is not Apply}
        for name, formula in reversed(self.formulas.items()):
            if Name(name) in steps:
                steps.update(step for step in formula.steps if type(step) is not Apply)
        names = {step.name for step in steps if isinstance(step, Name)}
        return names, {step.kind for step in steps if isinstance(step, Response)}

    def _parse(
        self, path: KeyPath, value: object, parse: Callable[[str], Parsed], wanted: str
    ) -> Parsed | None:
        if not isinstance(value, str):
            self.findings.error(path, f"this must be {wanted}, not {shown(value)}")
            return None
        try:
            return parse(value)
        except InputError as error:
            self.spoilt = True
            self.findings.error(path, str(error))
            return None

    def _resolved(self, path: KeyPath, formula: Formula) -> Formula:
        known = {
            step: self._resolved_step(path, step)
            for step in dict.fromkeys(s for s in formula.steps if isinstance(s, Name | Response))
        }
        steps = (known[s] if isinstance(s, Name | Response) else s for s in formula.steps)
        return Formula(formula.text, tuple(steps))

    def _resolved_step(self, path: KeyPath, step: Name | Response) -> Step:
        if isinstance(step, Response):
            if self._check_response:
                return self._check_response(path, step)
            self.findings.error(path, f"{step.kind}(...) needs a truss, a frame or a plate")
        elif step.name in self.roles:
            return step
        elif step.name in _BUILT_IN:
            return _BUILT_IN[step.name]
        elif step.name in _TOTALS and self._check_response:
            return Response(step.name)
        elif step.name.casefold() in ("nan", "inf", "infinity"):
            self.findings.error(path, f"this must be a finite number, not {step.name}")
        elif self.complete:
            self.spoilt = True
            built_in = dict.fromkeys(("pi", *_TOTALS) if self._check_response else ("pi",), "")
            self.findings.unknown(path, "name", step.name, ChainMap(built_in, self.roles))
        return math.nan

    def _evaluate(self, formula: Formula) -> tuple[float, str]:
        """The value of a constant formula and, if that is NaN and not yet reported, why."""

        def named(step: Name) -> tuple[float, str]:
            return self.values[step.name], self._undefined[step.name]

        return fold(formula, named, lambda number: (number, ""), _applied)


def _applied(operation: str, *arguments: tuple[float, str]) -> tuple[float, str]:
    numbers = [number for number, _ in arguments]
    result = apply(operation, *numbers)
    if not math.isnan(result):
        return result, ""
    if operation == "if" and not math.isnan(numbers[0]):
        return arguments[1 if numbers[0] else 2]
    inherited = [argument for argument in arguments if math.isnan(argument[0])]
    return inherited[0] if inherited else (result, why_undefined(operation, *numbers))
