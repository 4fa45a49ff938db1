"""Runs SCIP in a process of its own, and answers stops and budgets while it waits."""

import json
import os
import select
import subprocess
import sys
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any

from structtui.methods.proof import scip

_POLL_SECONDS = 0.05


def answers(
    task: dict[str, Any], checkpoint: Callable[[], None], seconds: float
) -> Generator[dict[str, Any], None, None]:
    """What SCIP reports within so long a wait. A crash only ends them early."""
    with suppress(OSError), _started() as process:
        assert process.stdin and process.stdout
        unsent, unread = json.dumps(task).encode() + b"\n", b""
        os.set_blocking(process.stdin.fileno(), False)
        try:
            while seconds > 0:
                checkpoint()
                began = time.monotonic()
                writers = [process.stdin] if unsent else []
                ready, free, _ = select.select([process.stdout], writers, [], _POLL_SECONDS)
                seconds -= time.monotonic() - began
                if free:
                    unsent = unsent[os.write(process.stdin.fileno(), unsent) :]
                if ready:
                    if not (more := os.read(process.stdout.fileno(), 1 << 16)):
                        return
                    *lines, unread = (unread + more).split(b"\n")
                    yield from map(json.loads, lines)
        finally:
            process.kill()


def _started() -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C reaches only us."""
    return subprocess.Popen(
        [sys.executable, "-P", scip.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"} | dict(os.environ),
        start_new_session=True,
    )
