"""One run, as its log tells it, and the requests that can be sent to its solver."""

import os
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import msgspec

from structtui.errors import Fault, InputError
from structtui.runs.codec import decode_event
from structtui.runs.heartbeat import is_alive, last_heartbeat, this_host
from structtui.runs.history import History
from structtui.runs.records import (
    NO_EFFORT,
    Effort,
    Event,
    Header,
    Iteration,
    Notes,
    Pause,
    StabilityReport,
    Status,
    Verdict,
)
from structtui.runs.sidefiles import MemorySideFiles, SideFiles

if TYPE_CHECKING:
    from structtui.problem.problem import Problem

At = int | str
"""An iteration's number, `best` or `last`."""


class Run:
    """A view of the log as of the last `refresh`, which any thread may call.

    Until its iterations are asked for, only the log's first and last lines are read.
    """

    def __init__(self, path: Path, number: int, header: Header, disk_error: str = "") -> None:
        self.path = path
        self.number = number
        self.header = header
        self.verdict: Verdict | None = None
        self.status = Status.RUNNING
        self.disk_error = disk_error
        """Why the run is not, or not wholly, on disk. What is missing there is still here."""
        self.files = MemorySideFiles(path) if disk_error else SideFiles(path)
        self.looks: dict[int, StabilityReport | None] = {}
        """By iteration, the stability that was worked out here because the log does not tell it."""
        self._recorded = self.files.on_disk
        self._beginning = _beginning(path)
        self._history = History(header)
        self._whole = not self._recorded
        self._offset = 0
        self._last: Event | None = None
        self._told: tuple[object, ...] = ()
        self._handed: deque[Event] = deque()
        self._lock = threading.RLock()
        self.refresh()

    def __getstate__(self) -> dict[str, object]:
        """With the whole log, so that a copy needs no disk."""
        self._read_whole()
        return {key: each for key, each in vars(self).items() if key not in ("_lock", "problem")}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _lock=threading.RLock())

    @property
    def iterations(self) -> list[Iteration]:
        """In order. After damage some are missing, so find one by its number with `at`."""
        return self._read_whole().iterations

    @property
    def damage(self) -> list[str]:
        return [f"{self.path.name}: {fault}" for fault in self._read_whole().damage]

    @property
    def result(self) -> Iteration | None:
        """The best design so far, if there is any design."""
        if not self._whole and self.verdict:
            return self.verdict.result
        return self._read_whole().best

    @property
    def effort(self) -> Effort:
        """What the run has spent, up to its verdict or else its last iteration."""
        return self.verdict or next(reversed(self.iterations), NO_EFFORT)

    @property
    def stability(self) -> StabilityReport | None:
        """Of the result, as far as it is known without an analysis; see `ShownDesign.stability`."""
        if self.verdict and (self.verdict.stability or not self.looks):
            return self.verdict.stability
        return self.looks.get(self.result.iteration) if self.looks and self.result else None

    @property
    def message(self) -> str:
        if self.verdict:
            return self.verdict.message
        if self.status.live:
            heartbeat = last_heartbeat(self.files)
            place = f" on {heartbeat.host}" if heartbeat and heartbeat.host != this_host() else ""
            doing = "waiting" if self.status is Status.PAUSED else "at work"
            return f"the solver is {doing}{place}"
        cause = _last_error(self.files.read("stderr") or b"") or _lack_of_room(self.path)
        because = f" ({cause})" if cause else ""
        return f"the solver's process ended without a verdict{because}; restart to go on"

    @cached_property
    def problem(self) -> "Problem":
        """The problem as solved. Raises InputError if the log's copy of it is damaged."""
        from structtui.problem.validate import build_problem

        try:
            return build_problem(self.header.problem, self.header.name)
        except InputError as error:
            cause = f"its copy of the problem cannot be used: {error.faults[0]}"
            raise InputError(Fault(cause, file=str(self.path))) from None

    @property
    def notes(self) -> Notes:
        try:
            return msgspec.json.decode(self.files.read("notes") or b"{}", type=Notes)
        except (ValueError, msgspec.DecodeError):
            return Notes()

    def annotate(self, *, label: str | None = None, note: str | None = None) -> None:
        old = self.notes
        new = Notes(old.label if label is None else label, old.note if note is None else note)
        with self._writing("keep its notes"):
            self.files.write("notes", msgspec.json.encode(new))

    def at(self, which: At = "best") -> Iteration:
        history = self._read_whole()
        if history.best is None:
            raise InputError(f"run {self.number} holds no design: {self.message}")
        if isinstance(which, str):
            return history.best if which == "best" else history.iterations[-1]
        if found := history.find(which):
            return found
        last = history.iterations[-1].iteration
        why = "its line is damaged" if 0 <= which < last else f"it has 0 to {last}"
        raise InputError(f"run {self.number} has no iteration {which}; {why}")

    def place_of(self, record: Iteration) -> int:
        return self._read_whole().place(record.iteration)

    def design(self, iteration: Iteration | At = "best") -> dict[str, float | str]:
        chosen = iteration if isinstance(iteration, Iteration) else self.at(iteration)
        return dict(zip(self.header.variables, chosen.design, strict=True))

    def refresh(self) -> bool:
        """Read what was appended, and tell whether anything changed since the last call."""
        with self._lock:
            if self.verdict is None:
                # In this order, a solver that ends in between is not taken for dead.
                alive = not self._recorded or is_alive(self.path, self.files)
                self._read(alive, self._whole)
            history = self._history
            before = self._told
            self._told = self.status, self._last, len(history.iterations), len(history.damage)
            return self._told != before

    def superseded(self) -> bool:
        """Whether some other process has deleted the run, or taken it back."""
        return self.files.on_disk and _beginning(self.path) != self._beginning

    def pause(self) -> None:
        self._hold(0)

    def step(self) -> None:
        """Allow one more iteration, and then wait."""
        self.refresh()
        done = self.iterations[-1].iteration if self.iterations else -1
        held = self.files.held_at()
        self._hold(max(done, -1 if held is None else held) + 1)

    def resume(self) -> None:
        with self._writing("resume it"):
            self.files.remove("pause")

    def stop(self) -> None:
        self.refresh()
        if self.status.live:
            with self._writing("stop it"):
                self.files.write("stop", b"")  # even a full disk has room for an empty file

    def hand_over(self, event: Event, disk_error: str) -> None:
        """Take from the solver what it could not write."""
        self.disk_error = disk_error
        self._handed.append(event)

    def _hold(self, iteration: int) -> None:
        self.refresh()
        if self.status.live:
            with self._writing("pause it"):
                self.files.write("pause", b"%d" % iteration)

    @contextmanager
    def _writing(self, aim: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"run {self.number}: cannot {aim}: {error.strerror}"
            raise InputError(Fault(cause, file=str(self.path.parent))) from None

    def _read_whole(self) -> History:
        if not self._whole:
            with self._lock:
                self._read(self.status.live, whole=True)
        return self._history

    def _read(self, alive: bool, whole: bool) -> None:
        handed = len(self._handed)  # all that came before these is on disk by now
        last = None if whole or handed else self._last_event()
        if last is None:
            if self._recorded:
                self._read_on()
            self._take_handed(handed)
            self._whole = True
            last = self._history.verdict or Pause(self._history.paused)
        if isinstance(last, Verdict):
            self.verdict, self.status = last, last.status
        elif alive:
            paused = isinstance(last, Pause) and last.paused
            self.verdict, self.status = None, Status.PAUSED if paused else Status.RUNNING
        else:
            self.verdict, self.status = None, Status.INTERRUPTED
        self._last = last

    def _last_event(self) -> Event | None:
        """None unless the last line alone tells how the run stands."""
        try:
            with self.path.open("rb") as file:
                event = decode_event(_last_line(file))
        except OSError:
            return None
        if isinstance(event, Verdict) and not (
            event.result and event.result.iteration == event.best
        ):
            return None
        return event

    def _read_on(self) -> None:
        try:
            with self.path.open("rb") as file:  # opening afresh makes NFS look afresh
                self._offset = file.seek(self._offset) or len(file.readline())
                for line in file:
                    if not line.endswith(b"\n") and decode_event(line) is None:
                        break  # still being written, or torn for good
                    self._offset += len(line)
                    self._history.read(line)
        except OSError as error:
            if (fault := f"cannot be read: {error.strerror}") not in self._history.damage:
                self._history.damage.append(fault)

    def _take_handed(self, count: int) -> None:
        for _ in range(count):
            self._recorded = False  # the solver hands over all the rest, written or not
            event = self._handed.popleft()
            if not (isinstance(event, Iteration) and self._history.find(event.iteration)):
                self._history.add(event)


def _beginning(log: Path) -> bytes:
    """Enough to hold the time at which the run was created."""
    try:
        with log.open("rb", buffering=0) as file:
            return file.read(80)
    except OSError:
        return b""


def _last_line(file: BinaryIO) -> bytes:
    size = file.seek(0, os.SEEK_END)
    span = 1 << 14
    while True:
        file.seek(max(size - span, 0))
        _, found, line = file.read(span).rstrip().rpartition(b"\n")
        if found or span >= size:
            return line
        span *= 8


def _last_error(stderr: bytes) -> str:
    lines = [line for line in stderr.decode(errors="replace").splitlines() if line.strip()]
    fatal = [line for line in lines if line.startswith("Fatal Python error")]
    return (fatal or lines)[-1].strip()[:300] if lines else ""


def _lack_of_room(log: Path) -> str:
    try:
        return "" if os.statvfs(log).f_bavail else "its disk is full"
    except OSError:
        return ""
