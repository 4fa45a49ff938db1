"""The session's runs as a tree, and the run and the iteration that the user is looking at."""

import asyncio
from collections.abc import Sequence
from operator import attrgetter

from structtui.drawing.shown_design import can_buckle
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.runs.session import Session
from structtui.tui.state.run_tree import run_tree

_STOP_POLLS = 60


class RunSelection:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.tree = run_tree(session)
        self.run: Run | None = None
        self.ancestors: Sequence[Run] = ()
        self.pinned: Iteration | None = None
        """None follows the run: its latest design, and at the end its result."""
        self.held = False
        """Whether a pause has been asked for, which the solver may not have obeyed yet."""
        self.marked: tuple[Run, Iteration] | None = None
        self._reading = asyncio.Lock()
        self._seen: object = None

    @property
    def record(self) -> Iteration | None:
        if self.pinned or self.run is None or not self.run.iterations:
            return self.pinned
        return self.run.iterations[-1] if self.run.status.live else self.run.result

    @property
    def position(self) -> int:
        """The place of `record` in the run's iterations."""
        return self.run.place_of(record) if self.run and (record := self.record) else 0

    @property
    def live_runs(self) -> list[Run]:
        return [branch.run for branch in self.tree if branch.run.status.live]

    @property
    def lasting_runs(self) -> list[Run]:
        """The live ones that nobody has asked to stop."""
        return [run for run in self.live_runs if run.files.read("stop") is None]

    @property
    def live(self) -> bool:
        return bool(self.run and self.run.status.live)

    @property
    def unreviewed(self) -> bool:
        """Whether the run has ended with a design whose stability is yet to be worked out."""
        run = self.run
        if run is None or self.live or run.stability or not (run.result and can_buckle(run)):
            return False
        return run.result.iteration not in run.looks

    def move_to(self, position: int) -> None:
        if self.run and self.run.iterations:
            last = len(self.run.iterations) - 1
            at_the_front = position >= last and self.run.status.live
            self.pinned = None if at_the_front else self.run.iterations[max(min(position, last), 0)]

    def set_run(self, run: Run | None) -> None:
        """This reads the whole log, the first time."""
        ancestors = self.session.ancestors(run) if run else ()
        if run:
            _ = run.iterations
        self.run, self.ancestors, self.pinned = run, ancestors, None
        self.note_hold()

    async def select(self, run: Run | None) -> None:
        if run:
            await asyncio.to_thread(lambda: run.iterations)
        self.set_run(run)

    def note_hold(self) -> None:
        self.held = bool(self.run and self.live and self.run.files.held_at() is not None)

    async def poll(self, rebuild: bool = False) -> bool:
        """Catch up with the disk, and tell whether anything changed."""
        async with self._reading:
            progress = await asyncio.to_thread(self._progress)
            if rebuild or progress.keys() != {branch.run for branch in self.tree}:
                self.tree = await asyncio.to_thread(run_tree, self.session)
            if self.run is None and self.tree:
                await self.select(self.latest())
            self.note_hold()
            seen, self._seen = self._seen, (progress, self.held, self.session.damage)
            return seen != self._seen

    async def stop(self, runs: Sequence[Run]) -> None:
        """Waits a little for them to obey. They stop in the end, whether watched or not."""
        for run in runs:
            run.stop()
        for _ in range(_STOP_POLLS):
            if any(run.status.live for run in runs):
                await asyncio.sleep(0.05)
                await self.poll()

    def latest(self) -> Run | None:
        """A live run comes before a later one that has ended."""
        runs = self.live_runs or [branch.run for branch in self.tree]
        return max(runs, key=attrgetter("number"), default=None)

    def _progress(self) -> dict[Run, object]:
        # Without a verdict the best design takes a whole log to find, so it is found here.
        return {
            run: (run.status, run.disk_error, run.verdict is None and len(run.iterations))
            for run in self.session.runs()
        }
