"""Workers on a Dask cluster. A plan goes out and its events come back; no disk is shared."""

import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import Any

from structtui.errors import InputError
from structtui.runs.evaluation_cache import CachedEvaluation, EvaluationCache
from structtui.runs.outside import usable_cores
from structtui.runs.plan import Plan
from structtui.runs.records import Iteration, Verdict
from structtui.studies.worker import events_in, solve_to_lines

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.25
_LOOK_SECONDS = 2.0
_WIDEST = 200
"""Each case under way holds files open here, of which a process may have as few as 1,024."""


class ClusterLost(InputError):
    """The scheduler has gone, so no further case can be solved."""


class Cluster:
    """Dask workers. By default they take as many cases at once as they had threads at first."""

    def __init__(self, address: str, width: int | None, tell: Callable[[str], None]) -> None:
        """`tell` is told when it begins to wait for workers."""
        try:
            from distributed import Client
        except ImportError:
            cause = "--scheduler needs Dask: install structtui with the extra `cluster`"
            raise InputError(cause) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at '{address}': {error}") from None
        threads = sum(self._client.nthreads().values())
        self.width = width or min(max(threads, usable_cores()), _WIDEST)
        self._address, self._tell = address, tell
        self._looking, self._next_look, self._waiting = threading.Lock(), 0.0, False
        self._look_for_workers()

    def events(
        self, plan: Plan, cache: Path, stop_requested: Callable[[], bool]
    ) -> Iterator[Iteration | Verdict]:
        record = EvaluationCache(cache)
        key = f"structtui-{uuid.uuid4().hex}"
        try:
            task = (key, plan.line(), plan.allow_command, record.evaluations)
            future = self._client.submit(_solve, *task, key=key)
            lines, evaluations = self._result(future, stop_requested)
        except (Exception, CancelledError) as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise ClusterLost(f"the Dask scheduler at '{self._address}' was lost") from None
            cause = f"the cluster could not solve it ({type(error).__name__}: {error})"
            raise InputError(cause) from None
        record.extend(evaluations)
        yield from events_in(lines)

    def close(self) -> None:
        self._client.close()

    def _look_for_workers(self) -> None:
        """Workers may be queued for, or may all have died, so it waits for them without end."""
        if time.monotonic() < self._next_look or not self._looking.acquire(blocking=False):
            return
        try:
            with suppress(OSError):  # A lost scheduler shows in the cases.
                waited, self._waiting = self._waiting, not self._client.nthreads()
                if self._waiting and not waited:
                    self._tell(
                        f"waiting for a worker to join the Dask scheduler at {self._address}"
                    )
        finally:
            self._next_look = time.monotonic() + _LOOK_SECONDS
            self._looking.release()

    def _result(self, future: Any, stop_requested: Callable[[], bool]) -> Any:
        from distributed import Event

        # Not `result(timeout)`: one that arrives just as the time runs out is lost within Dask.
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        while not stop_requested():
            if done.wait(_POLL_SECONDS) or future.done():
                return future.result()
            self._look_for_workers()
        # Cancelling alone does not reach a task that has begun.
        Event(future.key, self._client).set()
        future.cancel()
        raise KeyboardInterrupt


def _solve(
    key: str, plan_line: bytes, allow_command: bool, known: list[CachedEvaluation]
) -> tuple[list[bytes], list[CachedEvaluation]]:
    """On a worker. If that dies, Dask runs the case again on another."""
    from distributed import Event
    from threadpoolctl import threadpool_limits

    stop, next_look = Event(key), time.monotonic() + _POLL_SECONDS

    def stop_requested() -> bool:
        nonlocal next_look
        if time.monotonic() < next_look:
            return False
        if stop.is_set():
            return True
        next_look = time.monotonic() + _POLL_SECONDS
        return False

    # One BLAS thread, as in a local worker, so that the results are the same to the last bit.
    with tempfile.TemporaryDirectory(prefix="structtui-") as scratch, threadpool_limits(1):
        cache = Path(scratch) / "cache.jsonl"
        EvaluationCache(cache).extend(known)
        lines = list(solve_to_lines(plan_line, allow_command, cache, stop_requested))
        return lines, EvaluationCache(cache).evaluations
