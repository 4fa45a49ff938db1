"""One design as users read it: its objective, and each constraint's utilisation and multiplier."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from structtui.arrays import Mask, Vector
from structtui.errors import InputError, suggestion
from structtui.model.constraint_result import ConstraintResult
from structtui.model.evaluator import Evaluation, Evaluator, Undefined
from structtui.model.feasibility import broken_rows, doubtful_rows
from structtui.model.optimality import tolerances as tol
from structtui.model.optimality.active_set import estimate_multipliers
from structtui.model.protocol import Program
from structtui.model.scaled_model import ScaledModel
from structtui.problem.problem import Design, Problem
from structtui.structures.interface import Analysis, AnalysisError, Sketch


@dataclass(frozen=True)
class Assessment:
    """One design's objective, feasibility and constraints, in the user's units."""

    objective: float
    max_violation: float
    feasible: bool
    constraints: list[ConstraintResult]
    analysis: Analysis | None


class Assessor:
    """Assesses any number of designs of one problem. No design means the start."""

    def __init__(self, problem: Problem, program: Program | None = None) -> None:
        self.problem = problem
        self._evaluator = Evaluator(problem, program)

    def assess(
        self, design: Design | None = None, prices: bool = False, feasible: bool | None = None
    ) -> Assessment:
        """Raises InputError where the design is undefined or a mechanism.

        `feasible` is what a run found, which spares measuring the slopes of an outside program.
        """
        evaluator, numbers = self._evaluator, self._numbers(design)
        try:
            evaluation = evaluator.evaluate(numbers)
        except Undefined as undefined:
            raise InputError(undefined.fault(self.problem, design is None)) from None
        values = evaluation.values
        violations = evaluator.violations(values)
        broken = broken_rows(evaluator, evaluation.nodes, values)
        if not broken.any() and (doubtful := doubtful_rows(evaluator, values)).any():
            if feasible is None:
                with suppress(InputError):
                    model = self._model_at(numbers)
                    broken = model.broken(model.start)
            elif not feasible:
                broken = doubtful
        multipliers = self._multipliers(numbers) if prices else np.zeros(violations.size)
        return Assessment(
            float(values[0]),
            float(violations.max(initial=0)),
            not broken.any(),
            constraint_states(evaluation, multipliers, broken),
            evaluation.analysis,
        )

    def evaluate(self, design: Design) -> Evaluation | None:
        """Every row and its derivatives, or None where the design is undefined."""
        try:
            return self._evaluator.evaluate(self._numbers(design))
        except Undefined:
            return None

    def values(self, design: Design) -> tuple[float, float] | None:
        """The objective and the largest violation, or None where they are undefined."""
        if (evaluation := self.evaluate(design)) is None:
            return None
        values = evaluation.values
        return float(values[0]), float(self._evaluator.violations(values).max(initial=0))

    def sketch(self, design: Design | None = None) -> Sketch | None:
        analyser = self._evaluator.analyser
        if analyser is None:
            return None
        try:
            inputs = self._evaluator.inputs(self._evaluator.input_tape.at(self._numbers(design)))
        except Undefined:
            return None
        with suppress(AnalysisError):
            return analyser.analyse(inputs).sketch()
        return analyser.sketch(inputs)

    def _numbers(self, design: Design | None) -> Vector:
        numbers = []
        for variable in self.problem.variables:
            value = (design or {}).get(variable.name, variable.start)
            if isinstance(value, str):
                sections = variable.catalogue.sections if variable.catalogue else ()
                if value not in sections:
                    cause = f"it has no section '{value}'{suggestion(value, sections)}"
                    raise InputError(self.problem.fault(("variables", variable.name), cause))
                value = sections.index(value)
            numbers.append(value)
        return np.array(numbers, dtype=float)

    def _multipliers(self, numbers: Vector) -> Vector:
        if self.problem.outside:
            return np.zeros(self._evaluator.units.size)
        model = self._model_at(numbers)
        return model.unscaled(estimate_multipliers(model, model.start))

    def _model_at(self, numbers: Vector) -> ScaledModel:
        moved = tuple(
            replace(v, start=value, lower=value, upper=value)
            if v.discrete
            else replace(v, start=value)
            for v, value in zip(self.problem.variables, numbers.tolist(), strict=True)
        )
        return ScaledModel(replace(self.problem, variables=moved), self._evaluator.program)


def constraint_states(
    evaluation: Evaluation, multipliers: Vector, broken: Mask, only_critical: bool = False
) -> list[ConstraintResult]:
    """One state a name, from multipliers in the user's units. Rows that share a name are merged.

    `only_critical` leaves out the limits of a structure that are neither met nor broken.
    """
    evaluator, values = evaluation.evaluator, evaluation.values[1:]
    limits = np.ones(values.size)
    limits[: len(evaluator.rows)] = [row.limit(evaluation.nodes.values) for row in evaluator.rows]
    excess = np.where(evaluator.equality, np.abs(values), values)
    # A limit of zero has no share to use: only whether it holds can be told.
    unmeasured = np.where(excess < -1e-9, 0, 1 + np.maximum(excess, 0))
    utilisations = np.where(
        limits > 1e-9 * evaluator.units, 1 + excess / (limits + 1e-300), unmeasured
    )
    multipliers = np.abs(multipliers)
    active = (np.abs(utilisations - 1) <= tol.AT_LIMIT) | (multipliers > 0)
    shown = np.ones(values.size, dtype=bool)
    if only_critical:
        shown[len(evaluator.rows) :] = (active | broken)[len(evaluator.rows) :]

    rows = np.flatnonzero(shown)
    places: dict[str, int] = {}
    names = evaluator.row_names
    merged = np.array([places.setdefault(names[row], len(places)) for row in rows], dtype=np.intp)

    def gather(combine: np.ufunc, numbers: Vector | Mask, empty: float = 0.0) -> Vector:
        total = np.full(len(places), empty)
        combine.at(total, merged, numbers[rows])
        return total

    violations = gather(np.maximum, evaluator.violations(evaluation.values))
    columns = (
        violations,
        gather(np.add, multipliers * evaluator.units),
        gather(np.maximum, utilisations, -np.inf),
        gather(np.add, 0.01 * multipliers * limits),
        gather(np.add, active) > 0,
        (gather(np.add, broken) > 0) != (violations > tol.FEASIBILITY),
    )
    return list(map(ConstraintResult, places, *(column.tolist() for column in columns)))
