"""A run under way in this process: the driver's events recorded, and requests obeyed."""

import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress

from structtui.errors import InputError
from structtui.runs.call import GRACE_SECONDS
from structtui.runs.heartbeat import HEARTBEAT_SECONDS, beat
from structtui.runs.recorder import Recorder
from structtui.runs.records import Iteration, Pause, Status, Verdict
from structtui.runs.sidefiles import WHILE_LIVE

Events = Callable[[Callable[[], bool]], Iterator[Iteration | Verdict]]
"""`Driver.events`: it takes the function that tells whether a stop was requested."""

POLL_SECONDS = 0.03
SYNC_SECONDS = 0.5
PATIENCE_SECONDS = 1.2
"""How long the driver has to answer a stop before the verdict is given without it."""


class Runner:
    """A run in this process. Iterate once to solve; each event is on disk before it is yielded."""

    def __init__(
        self, recorder: Recorder, events: Events, retract: Callable[[], None] = lambda: None
    ) -> None:
        self.run = recorder.run
        self.stopping = False
        self.refusal: InputError | None = None
        """Why the start design was refused, if that could not be known beforehand."""
        self._recorder = recorder
        self._retract = retract
        self._events = events
        self._files = self.run.files.pinned()
        self._held_at: int | None = None
        self._over = threading.Event()
        self._closed = threading.Event()
        self._thread: threading.Thread | None = None

    def __iter__(self) -> Iterator[Iteration | Verdict]:
        self._look_for_requests()
        watcher = threading.Thread(target=self._watch, name="watcher", daemon=True)
        watcher.start()
        try:
            for event in self._events(lambda: self.stopping):
                if self._recorder.ended:
                    break
                self._recorder.record(event)
                if isinstance(event, Iteration):
                    yield event
                    self._wait_while_paused(event.iteration)
        except (KeyboardInterrupt, GeneratorExit) as interruption:
            self._recorder.conclude(Status.STOPPED, "stopped by the user")
            # An outside program answers our own stop with KeyboardInterrupt.
            if isinstance(interruption, GeneratorExit) or not self.stopping:
                raise
        except InputError as error:
            self.refusal = error
            self._recorder.conclude(Status.FAILED, str(error))
            raise
        except Exception as error:
            self._recorder.conclude(Status.FAILED, crash_message(error))
            with suppress(OSError):
                self._files.write("stderr", traceback.format_exc().encode(errors="replace"))
            raise
        finally:
            self._over.set()
            watcher.join()
            self.run.refresh()
        if self.run.verdict:
            yield self.run.verdict

    def in_background(self) -> None:
        """Solve in a thread, leaving this one free for signals. Failures are in the verdict."""
        self._thread = threading.Thread(target=self._drain, name="solver", daemon=True)
        self._thread.start()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the log is closed, after waiting at most so long for that."""
        return self._closed.wait(seconds)

    def stuck(self) -> bool:
        """Whether the background thread is still inside a call that cannot be interrupted."""
        if self._thread:
            # Outside programs get their time to tidy up, and must then be killed by that thread.
            self._thread.join(0.2 + GRACE_SECONDS * ("analysis" in self.run.header.problem))
        return bool(self._thread and self._thread.is_alive())

    def stop(self) -> None:
        """Safe in a signal handler, and needs no disk."""
        self.stopping = True

    def abandon(self) -> None:
        """End the work and any outside programs, but give no verdict: the run was interrupted."""
        self._recorder.ended = True
        self.stop()

    def _drain(self) -> None:
        with suppress(Exception):
            for _ in self:
                pass

    def _wait_while_paused(self, iteration: int) -> None:
        def held() -> bool:
            return not self.stopping and self._held_at is not None and iteration >= self._held_at

        if held():
            self._recorder.record(Pause(True))
            while held():
                time.sleep(POLL_SECONDS)
            self._recorder.record(Pause(False))

    def _look_for_requests(self) -> None:
        self._held_at = self._files.held_at()
        if self._files.read("stop") is not None or self._recorder.removed:
            self.stop()

    def _watch(self) -> None:
        """Keeps the run answering, and known to be alive, however long an iteration takes."""
        last_beat, synced = -HEARTBEAT_SECONDS, time.monotonic()
        unstopped = synced
        while True:
            now = time.monotonic()
            if now - last_beat >= HEARTBEAT_SECONDS:
                beat(self._files, self._recorder.locked)
                last_beat = now
            if now - synced >= SYNC_SECONDS:
                self._recorder.sync()
                synced = now
            if self._over.wait(POLL_SECONDS):
                break
            self._look_for_requests()
            if not self.stopping:
                unstopped = time.monotonic()
            elif time.monotonic() - unstopped > PATIENCE_SECONDS:
                self._recorder.conclude(Status.STOPPED, "stopped by the user, within an iteration")
                break
        self._close()

    def _close(self) -> None:
        self._recorder.sync()
        with suppress(OSError):
            self._files.remove(*WHILE_LIVE)
            if self._files.read("stderr") == b"":
                self._files.remove("stderr")
        self._files.unpin()
        self._recorder.close()
        if self.refusal:
            self._retract()
        self._closed.set()


def crash_message(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; try another method, or a machine with more"
    return f"a fault in structtui ({type(error).__name__}: {error}); try another method"
