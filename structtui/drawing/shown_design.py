"""The one design that a picture or a table shows. NumPy is imported only to analyse it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from structtui.drawing.units import Units, objective_unit, units_of, with_unit
from structtui.errors import InputError
from structtui.formatting import number
from structtui.model.constraint_result import ConstraintResult
from structtui.problem.kinds import KINDS, structure_kind
from structtui.runs.records import Iteration, StabilityReport, Verdict
from structtui.runs.run import Run
from structtui.runs.stability import breakdowns, is_slow, last_look, unchecked

if TYPE_CHECKING:
    from structtui.model.assessment import Assessment, Assessor
    from structtui.problem.problem import Design, Document, Problem
    from structtui.structures.interface import Analysis, BuckledShape, MemberForces, Sketch


@dataclass(eq=False)
class ShownDesign:
    """An iteration of a run, or without one, a problem's start. Each analysis is made once."""

    source: "Run | Problem"
    record: Iteration | None = None

    @property
    def run(self) -> Run | None:
        return self.source if isinstance(self.source, Run) else None

    @property
    def problem(self) -> "Problem":
        """Raises InputError if a run's copy of it is damaged."""
        return self.source.problem if isinstance(self.source, Run) else self.source

    @property
    def label(self) -> str:
        return f"iteration {self.record.iteration}" if self.record else "start"

    @property
    def verdict(self) -> Verdict | None:
        """The run's verdict, if this design is its result."""
        verdict, record = self.run.verdict if self.run else None, self.record
        return verdict if verdict and record and verdict.best == record.iteration else None

    @cached_property
    def start(self) -> "Design":
        if self.run and self.record:
            return self.run.design(self.run.iterations[0])
        return {each.name: each.shown(each.start) for each in self.problem.variables}

    @cached_property
    def design(self) -> "Design":
        return self.run.design(self.record) if self.run and self.record else self.start

    @cached_property
    def assessor(self) -> "Assessor":
        """It never starts an `[analysis]` command: it knows only what the run has recorded."""
        from structtui.model.assessment import Assessor
        from structtui.runs.outside import replay

        return Assessor(self.problem, replay(self.run) if self.run else None)

    @cached_property
    def assessment(self) -> "Assessment":
        if self.record:
            return self.assessor.assess(self.design, feasible=self.record.feasible)
        return self.assessor.assess()

    @cached_property
    def sketch(self) -> "Sketch | None":
        return self.assessor.sketch(self.design)

    @cached_property
    def units(self) -> Units:
        return units_of(self.document)

    @property
    def document(self) -> "Document":
        return self.source.header.problem if isinstance(self.source, Run) else self.source.document

    @cached_property
    def member_forces(self) -> "dict[str, MemberForces]":
        """By loading, for `drawing.diagrams`. Empty unless a truss or a frame can be analysed."""
        analysis = self._analysis()
        return analysis.member_forces() if analysis else {}

    @cached_property
    def buckled_shape(self) -> "BuckledShape | None":
        """The mode with the least critical factor, for `Figure.buckled`. It is slow to find."""
        analysis = self._analysis()
        with suppress(*breakdowns()):
            return analysis.buckled_shape() if analysis else None
        return None

    def _analysis(self) -> "Analysis | None":
        with suppress(InputError):
            return self.assessment.analysis if self.problem.structure else None
        return None

    @cached_property
    def stability(self) -> StabilityReport | None:
        """Of a truss or a frame. Unless a verdict holds it, it takes several analyses, once."""
        if self.verdict and self.verdict.stability:
            return self.verdict.stability
        if not (self.run and self.record):
            return self._look()
        if self.record.iteration not in self.run.looks:
            self.run.looks[self.record.iteration] = self._look() if can_buckle(self.run) else None
        return self.run.looks[self.record.iteration]

    def _look(self) -> StabilityReport | None:
        structure = None
        try:
            structure = self.problem.structure
            return last_look(structure, self.assessment.analysis if structure else None)
        except InputError as error:  # the recorded figures are still worth showing
            return unchecked(structure, error.faults[0].cause) if structure else None

    def constraints(self) -> list[ConstraintResult]:
        """All of them, with the verdict's multipliers if this is the result."""
        judged = {each.name: each for each in self.verdict.constraints} if self.verdict else {}
        return [judged.get(each.name, each) for each in self.assessment.constraints]

    def listed_constraints(self) -> Sequence[ConstraintResult]:
        """The problem's own constraints, and the limits of a structure that are met or broken."""
        if self.verdict and self.verdict.constraints:
            return self.verdict.constraints
        try:
            own = {constraint.name for constraint in self.problem.constraints}
            states = self.assessment.constraints if own or self.problem.structure else []
        except InputError:  # the recorded figures are still worth showing
            return []
        return [state for state in states if state.name in own or is_binding(state)]


def can_buckle(run: Run) -> bool:
    """Whether it is of a truss or a frame. That is known without checking its problem."""
    kind = KINDS.get(structure_kind(run.header.problem) or "")
    return kind is not None and not kind.is_surface


def result_stability(run: Run) -> StabilityReport | None:
    return ShownDesign(run, run.result).stability if run.result else None


def skip_slow_look(run: Run) -> None:
    """For whoever has just stopped or left a run, and is not to be kept waiting."""
    with suppress(InputError):
        result = run.result if run.stability is None and can_buckle(run) else None
        if result and (structure := run.problem.structure) and is_slow(structure):
            why = "that is slow for so large a model; `structtui show` checks it"
            run.looks[result.iteration] = unchecked(structure, why)


def is_binding(state: ConstraintResult) -> bool:
    return state.active or state.broken


def objective_name(run: Run) -> str:
    objective = run.header.problem.get("objective", {"minimize": "weight"})
    formula = str(next(iter(objective.values()), "")).strip()
    return formula if formula.isidentifier() and len(formula) <= 12 else "objective"


def objective_text(run: Run, value: float | None, digits: int = 4) -> str:
    """Such as `5061 lb`. That of a problem with no structure keeps six figures."""
    unit = objective_unit(run.header.problem)
    return with_unit(value, unit, digits) if structure_kind(run.header.problem) else number(value)
