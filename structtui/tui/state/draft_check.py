"""The check of one state of a draft: faults, start and methods. It is slow, so in a thread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from structtui.errors import Fault, InputError
from structtui.methods.auto import AUTO
from structtui.methods.registry import METHODS, Choice, choose
from structtui.model.assessment import Assessor
from structtui.problem.editing.draft import Draft
from structtui.problem.editing.pages import Cell
from structtui.problem.problem import Document, Problem
from structtui.runs.defaults import load_defaults

_MOST_DIAGNOSTICS = 200


class Diagnostic(NamedTuple):
    fault: Fault
    cell: Cell | None
    is_error: bool


class Start(NamedTuple):
    objective: float
    max_violation: float
    feasible: bool


@dataclass(frozen=True)
class DraftCheck:
    document: Document
    problem: Problem | None = None
    diagnostics: Sequence[Diagnostic] = ()
    """Errors first."""
    start: Start | None = None
    choices: Mapping[str, Choice | str] = field(default_factory=dict)
    """By method: how it would run, or why it cannot."""

    @property
    def errors(self) -> list[Fault]:
        return [diagnostic.fault for diagnostic in self.diagnostics if diagnostic.is_error]


def check_draft(draft: Draft) -> DraftCheck:
    """Check a copy of the draft that nobody is editing. An outside program is never started."""
    problem, errors, warnings = draft.check()
    start = None
    if problem and not problem.outside:
        try:
            assessed = Assessor(problem).assess()
            start = Start(assessed.objective, assessed.max_violation, assessed.feasible)
        except InputError as error:
            errors = error.faults
    diagnostics = [
        Diagnostic(fault, draft.locate(fault), is_error)
        for faults, is_error in ((errors, True), (warnings, False))
        for fault in faults[:_MOST_DIAGNOSTICS]
    ]
    choices = (
        {name: _choice(problem, name) for name in {*METHODS, file_method(problem)}}
        if problem
        else {}
    )
    return DraftCheck(draft.document, problem, diagnostics, start, choices)


def file_method(problem: Problem) -> str:
    return str(problem.solver.get("method", AUTO.name))


def _choice(problem: Problem, method: str) -> Choice | str:
    try:
        return choose(problem, method, {}, load_defaults())
    except InputError as error:
        return str(error)
