"""How a run differs from the problem being edited, and from the run before it."""

from contextlib import suppress

from structtui.errors import InputError
from structtui.problem.editing.changes import LowerBound, changes
from structtui.problem.editing.documents import Document, value_at, with_value
from structtui.problem.problem import Problem
from structtui.runs.outside import anchored
from structtui.runs.run import Run
from structtui.tui.state.draft_check import DraftCheck

_STABILITY, _RULES = ("frame", "stability"), ("frame", "rules")


def changes_since(run: Run, check: DraftCheck) -> list[str]:
    """From the run's problem to the one that was checked. With none, the run is up to date."""
    solved, problem = run.header.problem, check.problem
    if problem is None:
        return changes(solved, check.document) or ["the problem is unfinished"]
    stated = anchored(problem).document
    if problem.structure and value_at(solved, _STABILITY):
        # It makes no difference whether the default is spelt out.
        stated = with_value(stated, _STABILITY, problem.structure.stability)
    found = changes(_without_rules(solved), _without_rules(stated), _lower_bounds(problem))
    if value_at(solved, _RULES) != value_at(stated, _RULES):
        found.append("the member checks are of another release")
    return found


def changes_between(earlier: Run, later: Run) -> list[str]:
    """In the problem, and in the settings if the method is the same."""
    old, new = earlier.header, later.header
    bounds: list[LowerBound] = []

    def implied(name: str) -> float | None:
        with suppress(InputError):
            if not bounds:  # Building a problem is slow, and seldom needed.
                bounds.append(
                    _lower_bounds((later if old.parent and not new.parent else earlier).problem)
                )
            return bounds[0](name)
        return None

    found = changes(old.problem, new.problem, implied)
    if old.method == new.method:
        found += changes({"parameters": old.settings}, {"parameters": new.settings})
    return found


def _without_rules(document: Document) -> Document:
    return with_value(document, _RULES, None) if value_at(document, _RULES) else document


def _lower_bounds(problem: Problem) -> LowerBound:
    return {variable.name: variable.lower for variable in problem.variables}.get
