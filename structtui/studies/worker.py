"""A process that solves one plan after another: `python -m structtui.studies.worker`.

It reads plans and writes events, a line each. Only the study's own process records runs, so a
worker needs no share in its disk.
"""

import importlib
import json
import os
import queue
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from structtui.errors import InputError
from structtui.runs.codec import decode_event, encode
from structtui.runs.launch import plan_events
from structtui.runs.plan import Plan
from structtui.runs.records import Iteration, Verdict

_REFUSAL, _FAULT = b"?", b"!"


class WorkerFault(Exception):
    """The method broke in the worker. Unlike a refused start, that leaves a run, which failed."""


def solve_to_lines(
    plan_line: bytes, allow_command: bool, cache: Path, stop_requested: Callable[[], bool]
) -> Iterator[bytes]:
    """The run's events. In place of a verdict, the last line may say why there is none."""
    try:
        events = plan_events(Plan.from_line(plan_line, allow_command), cache)
        yield from map(encode, events(stop_requested))
    except KeyboardInterrupt:  # an outside analysis was stopped at the start design
        return
    except InputError as error:
        yield _REFUSAL + json.dumps(str(error)).encode() + b"\n"
    except Exception as error:
        yield _FAULT + json.dumps(repr(error)).encode() + b"\n"


def events_in(lines: Iterable[bytes]) -> Iterator[Iteration | Verdict]:
    """Reads what `solve_to_lines` wrote, and no further than the end of that run."""
    for line in lines:
        if line.startswith((_REFUSAL, _FAULT)):
            raise (InputError if line.startswith(_REFUSAL) else WorkerFault)(json.loads(line[1:]))
        event = decode_event(line)
        if isinstance(event, Iteration | Verdict):
            yield event
        if isinstance(event, Verdict):
            return


def request(plan: Plan, cache: Path) -> bytes:
    terms = [plan.allow_command, str(cache.absolute())]
    return json.dumps(terms).encode() + b"\n" + plan.line()


def main() -> None:
    """The end of the input stops the run under way, so a worker never outlives its study."""
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    dismissed = threading.Event()

    def listen() -> None:
        with os.fdopen(os.dup(0), "rb") as lines:
            for line in lines:
                requests.put(line)
        dismissed.set()
        requests.put(b"")

    threading.Thread(target=listen, daemon=True).start()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(sys.stderr.fileno(), 1)  # solver libraries print without being asked
    # Otherwise the first method to need it would have the import on its clock.
    importlib.import_module("scipy.optimize")
    while terms := requests.get():
        allow_command, cache = json.loads(terms)
        for line in solve_to_lines(requests.get(), allow_command, Path(cache), dismissed.is_set):
            replies.write(line)
            replies.flush()


if __name__ == "__main__":
    main()
