"""Appends a run's events to its log, and carries on when the disk does not."""

import os
import threading
from collections.abc import Callable
from io import FileIO

from msgspec.structs import replace

from structtui.runs.codec import encode
from structtui.runs.heartbeat import lock
from structtui.runs.records import NO_EFFORT, Effort, Event, Iteration, Status, Verdict
from structtui.runs.run import Run
from structtui.runs.session import disk_error

HandOver = Callable[[Event, str], None]
"""Takes each event from the disk's first failure on, and why the log is behind, if it still is."""


class Recorder:
    def __init__(self, run: Run, log: FileIO | None, hand_over: HandOver | None = None) -> None:
        self.run = run
        self.locked = log is not None and lock(log)
        self.ended = False
        self._log = log
        self._hand_over = hand_over or run.hand_over
        self._error = run.disk_error
        self._failed = log is None
        self._unwritten = bytearray()
        self._unsynced = True
        self._iterations: list[Iteration] = []
        self._best: Iteration | None = None
        self._lock = threading.RLock()

    @property
    def removed(self) -> bool:
        """Whether someone has removed the log, so that nobody can follow or stop the run."""
        with self._lock:
            try:
                return self._log is not None and os.fstat(self._log.fileno()).st_nlink == 0
            except OSError:
                return False

    def record(self, event: Event) -> None:
        """When this returns, the event outlives the process."""
        with self._lock:
            if self.ended:
                return
            if isinstance(event, Iteration):
                self._iterations.append(event)
                if event.beats(self._best, self.run.header.maximize):
                    self._best = event
            elif isinstance(event, Verdict):
                self.ended = True
                if self._iterations:
                    event = replace(event, result=self._iterations[event.best])
                self._make_up_for_a_lost_log()
            self._append(event)
            self._failed |= bool(self._error)
            if self._failed:
                self._hand_over(event, self._error)

    def conclude(self, status: Status, message: str) -> None:
        """Give the verdict that the driver cannot, unless there is one already."""
        with self._lock:
            spent = self._iterations[-1] if self._iterations else NO_EFFORT
            effort = {name: getattr(spent, name) for name in Effort.__struct_fields__}
            best = self._best.iteration if self._best else 0
            self.record(Verdict(status=status, message=message, best=best, **effort))

    def sync(self) -> None:
        """Push what was written through to the disk, and so on NFS to other hosts."""
        with self._lock:
            if self._log is None or not self._unsynced:
                return
            self._unsynced = False
            try:
                os.fsync(self._log.fileno())
            except OSError as error:
                self._error = self._error or disk_error(self.run.path.parent, error)

    def close(self) -> None:
        with self._lock:
            self.ended = True
            self.sync()
            log, self._log = self._log, None
            if log:
                log.close()

    def _make_up_for_a_lost_log(self) -> None:
        """Whoever started the run follows it by a path, which is no use once the folder moves."""
        if not self._failed and not os.access(self.run.path, os.F_OK):
            self._failed = True
            for iteration in self._iterations:
                self._hand_over(iteration, self._error)

    def _append(self, event: Event) -> None:
        """What does not fit waits for the next event, so the log has no gap if room is made."""
        if self._log is None:
            return
        if self._unwritten:
            self._error = ""
        self._unwritten += encode(event)
        self._unsynced = True
        try:
            while self._unwritten:
                del self._unwritten[: self._log.write(self._unwritten)]
        except OSError as error:
            self._error = disk_error(self.run.path.parent, error)
        if self.ended:
            self.sync()
