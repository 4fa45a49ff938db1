"""One open problem: its draft, its method and settings, and its runs."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from structtui.errors import InputError
from structtui.methods.registry import slow_notice
from structtui.methods.settings import Value
from structtui.problem.problem import Design, Document, Problem
from structtui.runs.defaults import save_defaults
from structtui.runs.launch import start_detached
from structtui.runs.plan import plan_restart, plan_run
from structtui.runs.run import At, Run
from structtui.runs.session import Session
from structtui.tui.state.draft_check import DraftCheck
from structtui.tui.state.editing import Editing
from structtui.tui.state.method_settings import MethodSettings
from structtui.tui.state.run_changes import changes_since
from structtui.tui.state.run_selection import RunSelection


@dataclass(frozen=True)
class Setup:
    """The workspace as it stood when a run was started or first looked at."""

    document: Document
    problem: Problem | None
    method: str
    settings: dict[str, Value]


class Workspace:
    def __init__(self, editing: Editing, session: Session) -> None:
        self.editing = editing
        self.solver = MethodSettings()
        self.selection = RunSelection(session)
        self.values: dict[str, str] = {}
        """Typed over the design on show, for the next restart."""
        self.trusted: set[tuple[str, ...]] = set()
        """The outside commands that the user has agreed to."""
        self.notice = ""
        """Of the last run that was launched, if it will be slow."""
        self.listeners: list[Callable[[], None]] = []
        self._setups: dict[Run, Setup] = {}
        self._compared: tuple[Run, DraftCheck, list[str]] | None = None
        self.solver.update(editing.check)

    def changed(self) -> None:
        self.solver.update(self.editing.check)
        if self.selection.run and self.selection.run not in self._setups:
            self._setups[self.selection.run] = self._setup()
        for listener in self.listeners:
            listener()

    @property
    def outdated(self) -> list[str]:
        """What has changed in the problem since the selected run, which is not of it if any has."""
        run, check, last = self.selection.run, self.editing.check, self._compared
        if run is None:
            return []
        if not (last and last[0] is run and last[1] is check):
            last = self._compared = run, check, changes_since(run, check)
        return last[2]

    @property
    def altered(self) -> bool:
        """Whether going on from the selected run would have to be a new run."""
        then = self._setups.get(self.selection.run) if self.selection.run else None
        if then is None:
            return False
        now = self._setup()
        solver_changed = (then.method, then.settings) != (now.method, now.settings)
        edited = then.document is not now.document and then.document != now.document
        return solver_changed or edited or bool(self.values)

    async def save_defaults(self, settings: dict[str, Value]) -> None:
        """For the chosen method, in place of the user's earlier ones."""
        save_defaults(self.solver.method.name, settings)
        await self.editing.rechecked()
        self.changed()

    async def problem(self) -> Problem:
        """The draft, once it is checked. Raises InputError if it cannot be run."""
        check = await self.editing.checked()
        self.changed()
        if check.problem is None:
            raise InputError(*check.errors)
        return check.problem

    async def launch(
        self, problem: Problem, at: At | None = None, paused: bool = False, method: str = ""
    ) -> Run:
        """From the start values, or from iteration `at` of the selected run.

        `method` runs in place of the chosen one.
        """
        selection, solver = self.selection, self.solver
        settings = solver.changes_of(method) if method else solver.settings
        method = method or solver.name
        parent = selection.run
        if parent is None or at is None:
            planner = partial(plan_run, problem)
        else:
            start = {**self._edited_starts(parent, problem), **self.values}
            planner = partial(plan_restart, parent, at, problem=problem, start=start)
        plan = await asyncio.to_thread(planner, method=method, settings=settings)
        if problem.outside:
            plan = replace(plan, allow_command=problem.outside.command in self.trusted)
        session = selection.session if plan.parent else selection.session.for_fresh_run(problem)
        run = await asyncio.to_thread(start_detached, session, plan, paused)
        self.notice = slow_notice(plan.problem, plan.choice.method)
        selection.session = session
        self.values.clear()
        await selection.select(run)
        await selection.poll()
        self.changed()
        return run

    async def adopt(self, run: Run, document: Document) -> None:
        """Take over a run's problem, method and settings. Undo brings the problem back."""
        self.editing.draft.set_document(document)
        await self.editing.checked()
        self.solver.adopt(run.header)
        self._setups.pop(run, None)
        self.changed()

    def _setup(self) -> Setup:
        editing, solver = self.editing, self.solver
        return Setup(
            editing.draft.document, editing.check.problem, solver.method.name, solver.settings
        )

    def _edited_starts(self, run: Run, problem: Problem) -> Design:
        """A start that was changed since the run began is meant for its restart too."""
        before = self._setups[run].problem
        starts = {v.name: v.shown(v.start) for v in before.variables} if before else {}
        return {
            variable.name: start
            for variable in problem.variables
            if (start := variable.shown(variable.start)) != starts.get(variable.name, start)
        }
