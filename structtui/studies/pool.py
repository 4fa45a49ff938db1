"""Worker processes on this machine.

They are plain subprocesses, for `multiprocessing` cannot spawn inside the workbench, whose stderr
has no descriptor, and it would import the caller's script again.
"""

import math
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from structtui.errors import InputError
from structtui.runs.call import GRACE_SECONDS, POLL_SECONDS
from structtui.runs.plan import Plan
from structtui.runs.records import Iteration, Verdict
from structtui.runs.threads import solver_environment
from structtui.studies.worker import events_in, request

_PATIENCE_SECONDS = GRACE_SECONDS + 2
"""After a stop: long enough for the worker to end an outside program."""


class Pool:
    """Local workers. One is started when none is idle, so there is one for each caller at once."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()

    def events(
        self, plan: Plan, cache: Path, stop_requested: Callable[[], bool]
    ) -> Iterator[Iteration | Verdict]:
        try:
            worker = self._idle.get_nowait()
        except queue.Empty:
            worker = _Worker()
        answered = False
        try:
            for event in events_in(worker.ask(request(plan, cache), stop_requested)):
                answered = isinstance(event, Verdict)
                yield event
        except InputError:
            answered = True
            raise
        finally:
            if answered and not stop_requested():
                self._idle.put(worker)
            else:
                worker.end(_PATIENCE_SECONDS if plan.problem.outside else 0)

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().end(0)


class _Worker:
    def __init__(self) -> None:
        try:
            self._process = subprocess.Popen(
                # -P keeps a numpy.py in the user's folder from being imported.
                [sys.executable, "-P", "-m", "structtui.studies.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=solver_environment(),
                start_new_session=True,  # Ctrl-C is for the study, which then stops its workers
            )
        except OSError as error:
            raise InputError(f"a worker cannot be started: {error.strerror}") from None
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def ask(self, request: bytes, stop_requested: Callable[[], bool]) -> Iterator[bytes]:
        """The lines of the reply. They end early if the process dies, or is deaf to a stop."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(request)
            self._process.stdin.flush()
        deadline = math.inf
        while time.monotonic() < deadline:
            if deadline == math.inf and stop_requested():
                self._dismiss()
                deadline = time.monotonic() + _PATIENCE_SECONDS
            with suppress(queue.Empty):
                if not (line := self._replies.get(timeout=POLL_SECONDS)):
                    break
                yield line
        if stop_requested():
            raise KeyboardInterrupt

    def end(self, patience: float) -> None:
        self._dismiss()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        self._process.wait()

    def _dismiss(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self._replies.put(line)
        self._replies.put(b"")
