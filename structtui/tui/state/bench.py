"""One open problem: its draft, its method and settings, and its runs."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace

from structtui.errors import InputError
from structtui.methods.settings import Value
from structtui.problem.problem import Design, Document, Problem
from structtui.runs.defaults import save_defaults
from structtui.runs.launch import start_detached
from structtui.runs.plan import plan_restart, plan_run
from structtui.runs.run import At, Run
from structtui.runs.session import Session
from structtui.tui.state.editing import Editing
from structtui.tui.state.following import Following
from structtui.tui.state.tuning import Tuning


@dataclass(frozen=True)
class Setup:
    """The bench as it stood when a run was started or first looked at."""

    document: Document
    problem: Problem | None
    method: str
    settings: dict[str, Value]


class Bench:
    def __init__(self, editing: Editing, session: Session) -> None:
        self.editing = editing
        self.tuning = Tuning()
        self.following = Following(session)
        self.values: dict[str, str] = {}
        """Typed over the design on show, for the next restart."""
        self.trusted: set[tuple[str, ...]] = set()
        """The outside commands that the user has agreed to."""
        self.listeners: list[Callable[[], None]] = []
        self._setups: dict[Run, Setup] = {}
        self.tuning.suit(editing.examination)

    def changed(self) -> None:
        self.tuning.suit(self.editing.examination)
        if self.following.run and self.following.run not in self._setups:
            self._setups[self.following.run] = self._setup()
        for listener in self.listeners:
            listener()

    @property
    def steered(self) -> bool:
        """Whether going on from the selected run would have to be a new run."""
        then = self._setups.get(self.following.run) if self.following.run else None
        if then is None:
            return False
        now = self._setup()
        retuned = (then.method, then.settings) != (now.method, now.settings)
        edited = then.document is not now.document and then.document != now.document
        return retuned or edited or bool(self.values)

    async def save_defaults(self, settings: dict[str, Value]) -> None:
        """For the chosen method, in place of the user's earlier ones."""
        save_defaults(self.tuning.method.name, settings)
        await self.editing.reexamined()
        self.changed()

    async def problem(self) -> Problem:
        """The draft, once it is checked. Raises InputError if it cannot be run."""
        examination = await self.editing.examined()
        self.changed()
        if examination.problem is None:
            raise InputError(*examination.errors)
        return examination.problem

    async def launch(self, problem: Problem, at: At | None = None, paused: bool = False) -> Run:
        """From the start values, or from iteration `at` of the selected run."""
        following, method, settings = self.following, self.tuning.name, self.tuning.settings
        parent = following.run
        if parent is None or at is None:
            plan = await asyncio.to_thread(plan_run, problem, method=method, settings=settings)
        else:
            start = {**self._edited_starts(parent, problem), **self.values}
            plan = await asyncio.to_thread(
                plan_restart,
                parent,
                at,
                problem=problem,
                method=method,
                settings=settings,
                start=start,
            )
        if problem.outside:
            plan = replace(plan, allow_command=problem.outside.command in self.trusted)
        run = await asyncio.to_thread(start_detached, following.session, plan, paused)
        self.values.clear()
        await following.select(run)
        await following.poll()
        self.changed()
        return run

    async def adopt(self, run: Run, document: Document) -> None:
        """Take over a run's problem, method and settings. Undo brings the problem back."""
        self.editing.draft.set_document(document)
        await self.editing.examined()
        self.tuning.adopt(run.header)
        self._setups.pop(run, None)
        self.changed()

    def _setup(self) -> Setup:
        editing, tuning = self.editing, self.tuning
        return Setup(
            editing.draft.document, editing.examination.problem, tuning.method.name, tuning.settings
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
