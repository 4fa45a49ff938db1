"""Many cases, solved by workers and recorded here as ordinary runs."""

import hashlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Protocol

from structtui.errors import InputError
from structtui.problem.problem import Problem
from structtui.runs.codec import encode
from structtui.runs.launch import run_from
from structtui.runs.outside import answered_by_this_program
from structtui.runs.plan import Plan
from structtui.runs.records import Header, Iteration, Parent, Status, StudyCase, Verdict
from structtui.runs.run import Run
from structtui.runs.runner import Runner
from structtui.runs.session import Session
from structtui.studies.cluster import ClusterLost
from structtui.studies.worker import WorkerFault


@dataclass(frozen=True)
class Case:
    number: int
    """From 1, in the order of the study."""
    label: str
    problem: Problem
    """As the study was given it, without this case's parameters and start."""
    method: str
    session: Session
    plan: Callable[[], Plan]
    """Raises InputError if this case cannot be run."""
    parameters: Mapping[str, float] = field(default_factory=dict)
    """Those that the study varies."""
    start: int | None = None
    """Which of several starts, from 1."""


@dataclass(frozen=True)
class Outcome:
    case: Case
    run: Run | None
    error: str = ""
    """Why there is no run."""
    reused: bool = False
    """Whether the session held this run before the study began."""

    @property
    def solved(self) -> bool:
        return self.run is not None and self.run.status.solved

    @property
    def objective(self) -> float:
        return self.run.result.objective if self.run and self.run.result else math.nan


class Workers(Protocol):
    width: int
    """How many cases to have under way at once."""

    def events(
        self, plan: Plan, cache: Path, stop_requested: Callable[[], bool]
    ) -> Iterator[Iteration | Verdict]:
        """As the driver gives them. Any number of threads may ask."""

    def close(self) -> None: ...


class Study:
    """A set of cases. With `resume`, one whose very run is in its session is not solved again.

    Cases are known by their problem, method and settings, so a study needs no file of its own.
    """

    def __init__(
        self, cases: Sequence[Case], start_workers: Callable[[], Workers], resume: bool
    ) -> None:
        self.cases = cases
        self.failure = ""
        """Why it could not go on, if it could not."""
        self._start_workers = start_workers
        self._resume = resume
        self._stopping = False
        self._title = _title(cases)
        self._started = datetime.now(UTC).isoformat()
        self._under_way: dict[int, tuple[Case, Runner]] = {}

    def outcomes(self) -> Iterator[Outcome]:
        """Solve, and yield each case as it ends. Leaving the loop stops the study."""
        sessions = {case.session for case in self.cases if self._resume}
        # The latest of each kind is kept, and a finished one before any other.
        runs = sorted((run for session in sessions for run in session.runs()), key=_finished)
        earlier = {_identity(run.header): run for run in runs}
        with (
            closing(self._start_workers()) as workers,
            ThreadPoolExecutor(workers.width) as threads,
        ):
            try:
                ends = [threads.submit(self._outcome, c, workers, earlier) for c in self.cases]
                yield from filter(None, (end.result() for end in as_completed(ends)))
            finally:
                self.stop()

    def under_way(self) -> list[Outcome]:
        """The cases being solved now, up to date. Any thread may ask."""
        outcomes = []
        for case, runner in list(self._under_way.values()):
            runner.run.refresh()
            outcomes.append(Outcome(case, runner.run))
        return outcomes

    def stop(self) -> None:
        """Stop the cases under way and begin no more. Any thread or signal handler may call it."""
        self._stopping = True
        for _, runner in list(self._under_way.values()):
            runner.stop()

    def _outcome(self, case: Case, workers: Workers, earlier: dict[bytes, Run]) -> Outcome | None:
        if self._stopping:
            return None
        try:
            plan = replace(case.plan(), case=StudyCase(self._title, self._started, case.label))
            if run := earlier.get(_identity(plan.header())):
                if _finished(run) and answered_by_this_program(run):
                    return Outcome(case, run, reused=True)
                plan = _again(plan, run)
            run = self._solve(case, plan, workers)
            if run.status is Status.INTERRUPTED and not self._stopping:  # its worker died
                run = self._solve(case, _again(plan, run), workers)
            return Outcome(case, run)
        except InputError as error:
            if isinstance(error, ClusterLost):
                self.failure, self._stopping = str(error), True
            return Outcome(case, None, "; ".join(map(str, error.faults)))

    def _solve(self, case: Case, plan: Plan, workers: Workers) -> Run:
        runner = run_from(case.session, plan, lambda cache: partial(workers.events, plan, cache))
        self._under_way[case.number] = case, runner
        if self._stopping:
            runner.stop()
        try:
            with suppress(WorkerFault):  # it is in the run's verdict
                for _ in runner:
                    pass
        finally:
            del self._under_way[case.number]
        return runner.run


def _title(cases: Sequence[Case]) -> str:
    varied = [*cases[0].parameters, *(["starts"] if cases[0].start else [])] if cases else []
    methods = dict.fromkeys(case.method for case in cases)
    return f"sweep {', '.join(varied)}" if varied else f"compare {', '.join(methods)}"


def _again(plan: Plan, attempt: Run) -> Plan:
    """As a restart from the start, it inherits the outside evaluations that were paid for."""
    return replace(plan, parent=Parent(attempt.number, 0))


def _finished(run: Run) -> bool:
    return run.verdict is not None and run.status is not Status.STOPPED


def _identity(header: Header) -> bytes:
    what_is_solved = Header(
        format=0,
        created="",
        name="",
        problem=header.problem,
        variables=header.variables,
        method=header.method,
        settings=header.settings,
    )
    return hashlib.sha256(encode(what_is_solved)).digest()
