"""The one design that a picture shows. What costs an analysis is worked out at most once."""

from dataclasses import dataclass
from functools import cached_property

from structtui.model.assessment import Assessor
from structtui.problem.problem import Design, Problem
from structtui.runs.outside import replay
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.structures.interface import Sketch


def assessor_for(problem: Problem, run: Run | None) -> Assessor:
    """It never starts an `[analysis]` command: it knows only what the run has recorded."""
    return Assessor(problem, replay(run) if run and problem.outside else None)


@dataclass(eq=False)
class ShownDesign:
    """An iteration of a run, or without one, the problem's start."""

    assessor: Assessor
    run: Run | None = None
    record: Iteration | None = None

    @property
    def problem(self) -> Problem:
        return self.assessor.problem

    @property
    def label(self) -> str:
        return f"iteration {self.record.iteration}" if self.record else "start"

    @cached_property
    def design(self) -> Design:
        if self.run and self.record:
            return self.run.design(self.record)
        return {each.name: each.shown(each.start) for each in self.problem.variables}

    @cached_property
    def sketch(self) -> Sketch | None:
        return self.assessor.sketch(self.design)


def objective_name(run: Run) -> str:
    objective = run.header.problem.get("objective", {"minimize": "weight"})
    formula = str(next(iter(objective.values()), "")).strip()
    return formula if formula.isidentifier() and len(formula) <= 12 else "objective"
