"""Which limit really set each size of a structure.

At an optimum the objective's slope by a size is balanced by the limits' slopes times their
multipliers, and the limit with the largest share is what holds that size. A size from a list has no
such balance, so its lighter neighbours are analysed, and the one nearest to passing tells.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from structtui.arrays import Vector
from structtui.drawing.shown_design import ShownDesign
from structtui.formatting import figure
from structtui.model.evaluator import Evaluation
from structtui.model.optimality.tolerances import AT_LIMIT, FEASIBILITY
from structtui.problem.problem import Variable
from structtui.problem.structure import Structure
from structtui.reports.clauses import clause_words
from structtui.reports.tables.design import at_bound
from structtui.reports.text import Toned
from structtui.structures.interface import MemberCheck
from structtui.structures.loadings import limited_names

_MOST_NEIGHBOURS = 8
_MOST_TRIALS = 100
_MOST_WORK = 300_000
"""Trials times rows, which keeps the answer within a few seconds."""
_SLIGHT = 1e-6
"""A limit that changes by less, for a change of a size by its own value, does not depend on it."""
_STRENGTH = ("stress", "buckling", "strength", "shear", "slenderness", "web", "class", "tie")
_OF_THE_WHOLE = {"critical": "critical factor", "stability": "stability", "frequency": "frequency"}


class Cause(NamedTuple):
    limit: str = ""
    """A word or few, such as `deflection`, `buckling` or `min size`. Empty if it is not known."""
    detail: str = ""
    """Where that limit is, and for a listed size, what the next lighter would do."""


class Causes:
    """Of the sizes of one design. Each costs a solve, or for a listed size, a few analyses."""

    def __init__(self, shown: ShownDesign, evaluation: Evaluation, listed: int) -> None:
        """`listed` is how many sizes from lists will be asked for."""
        self._shown, self._evaluation, self._problem = shown, evaluation, shown.problem
        self._evaluator = evaluation.evaluator
        self._sense = -1 if self._problem.maximize else 1
        trials = min(_MOST_TRIALS, _MOST_WORK // evaluation.values.size)
        self._neighbours = min(_MOST_NEIGHBOURS, max(trials // max(listed, 1), trials >= listed))

    def of(self, place: int, members: Sequence[int]) -> Cause:
        """For the variable at this place, which sizes these elements."""
        variable, value = self._problem.variables[place], self._evaluation.design[place]
        if variable.fixed:
            return Cause("fixed")
        if self._broken.any() and not self._problem.outside:
            shares = self._broken * self._rises(place) / self._evaluator.units
            if shares.any():
                limit, where = self._cause(self._evaluation, int(shares.argmax()), members)
                return Cause(Toned(f"{limit} is broken", "bad"), where)
        if at_bound(value, variable.lower):
            return Cause("lightest listed" if variable.discrete else "min size")
        if self._problem.outside:
            return Cause()
        if variable.discrete:
            return self._by_neighbours(variable, value, members)
        cause = self._by_slopes(place, members)
        if at_bound(value, variable.upper):
            return Cause("max size", cause.limit and f"for {cause.limit}")
        return cause

    def _rises(self, place: int) -> Vector:
        """Of each row, as the size moves the way that the objective would like."""
        step = np.zeros(self._evaluation.design.size)
        step[place] = abs(self._evaluation.design[place]) or 1.0
        slopes = self._evaluation.slopes(step)
        rises = slopes[1:] * (-1 if self._sense * slopes[0] >= 0 else 1)
        rises = np.where(self._evaluator.equality, np.abs(rises), rises)
        return np.where(rises > _SLIGHT * self._evaluator.units, rises, 0.0)

    def _by_slopes(self, place: int, members: Sequence[int]) -> Cause:
        evaluation, rises = self._evaluation, self._rises(place)
        for weights in (self._multipliers, self._binding / self._evaluator.units):
            if (shares := weights * rises).any():
                return self._cause(evaluation, int(shares.argmax()), members)
        return Cause("", "no limit holds it here")

    def _by_neighbours(self, variable: Variable, value: float, members: Sequence[int]) -> Cause:
        below = [each for each in variable.values if each < value][::-1] or [
            value - step
            for step in range(1, _MOST_NEIGHBOURS + 1)
            if value - step >= variable.lower
        ]
        nearest: tuple[float, Evaluation, float] | None = None
        if self._broken.any():
            return Cause()
        for lighter in below[
            : self._neighbours if variable.catalogue else min(self._neighbours, 1)
        ]:
            design = {**self._shown.design, variable.name: variable.shown(lighter)}
            trial = self._shown.assessor.evaluate(design)
            if trial and self._sense * (trial.values[0] - self._evaluation.values[0]) < 0:
                worst = self._excess(trial).max(initial=-1)
                if nearest is None or worst < nearest[0] or worst <= FEASIBILITY:
                    nearest = worst, trial, lighter
        if nearest is None:
            return Cause()
        worst, trial, lighter = nearest
        name = figure(variable.shown(lighter))
        if worst <= FEASIBILITY:
            return Cause("", f"{name} would pass too")
        limit, where = self._cause(trial, int(self._excess(trial).argmax()), members)
        digits = 2 if worst >= 0.01 else 3 if worst >= 0.001 else 5
        outcome = f"{name} would reach {1 + worst:.{digits}f}"
        return Cause(limit, f"{where}: {outcome}" if where else outcome)

    def _excess(self, evaluation: Evaluation) -> Vector:
        rows = evaluation.values[1:] / self._evaluator.units
        return np.where(self._evaluator.equality, np.abs(rows), rows)

    @cached_property
    def _broken(self) -> Vector:
        return np.where(self._excess(self._evaluation) > FEASIBILITY, 1.0, 0.0)

    @cached_property
    def _binding(self) -> Vector:
        return np.where(self._excess(self._evaluation) >= -AT_LIMIT, 1.0, 0.0)

    @cached_property
    def _multipliers(self) -> Vector:
        """A verdict has one for each name. It is shared among the name's rows that bind."""
        states = self._shown.verdict.constraints if self._shown.verdict else []
        prices = {state.name: state.multiplier for state in states}
        rows, weights = np.flatnonzero(self._binding), np.zeros(self._binding.size)
        names = [self._evaluator.row_names[row] for row in rows]
        _, inverse, counts = np.unique(names, return_inverse=True, return_counts=True)
        weights[rows] = np.array([prices.get(name, 0.0) for name in names]) / counts[inverse]
        return weights / self._evaluator.units

    def _cause(self, evaluation: Evaluation, row: int, members: Sequence[int]) -> Cause:
        name, structure = self._evaluator.row_names[row], self._problem.structure
        assert structure and evaluation.analysis
        if row < len(self._evaluator.rows):
            return Cause(name, "your constraint")
        kind, subject, loading = limit_parts(name, structure)
        if kind in _OF_THE_WHOLE:
            return Cause(_OF_THE_WHOLE[kind], f"mode {subject}" if subject.isdigit() else loading)
        if kind in ("ux", "uy", "uz"):
            return Cause("displacement", _listed(f"node {subject} along {kind[1]}", loading))
        element = structure.kind.element
        if kind not in _STRENGTH:
            return Cause(kind, _listed(f"{element} {subject}", loading))
        place = self._element_rows[subject]
        check = (
            evaluation.analysis.member_checks()[place]
            if evaluation is not self._evaluation
            else self._checks[place]
        )
        words = clause_words(check.clause)
        if place in members:
            return Cause(words, _listed(f"{element} {subject}", loading))
        return Cause(
            f"strength of {element} {subject}", f"{words} under {loading}" if loading else words
        )

    @cached_property
    def _checks(self) -> Sequence[MemberCheck]:
        assert self._evaluation.analysis
        return self._evaluation.analysis.member_checks()

    @cached_property
    def _element_rows(self) -> dict[str, int]:
        assert self._problem.structure
        return {name: row for row, name in enumerate(self._problem.structure.elements.ids)}


def limit_parts(name: str, structure: Structure) -> tuple[str, str, str]:
    """The kind, the subject and the loading, if it is named, of a limit such as `uy 2 (wind)`."""
    loadings = (*structure.combinations, *structure.cases)
    several = len(limited_names(structure)) > 1
    loading = next((each for each in loadings if several and name.endswith(f" ({each})")), "")
    kind, _, subject = name.removesuffix(f" ({loading})").partition(" ")
    return kind, subject, loading


def _listed(*parts: str) -> str:
    return ", ".join(filter(None, parts))
