"""Whether a run's solver is alive.

The solver holds a lock on its log. The kernel drops it when the process dies, however it dies, and
a copy of the log has none, so neither a reused process id nor a copied session looks alive. Locks
need not cross NFS, so the solver also renews a heartbeat file, by which other hosts judge it.
"""

import fcntl
import os
import time
from contextlib import suppress
from io import FileIO
from pathlib import Path

import msgspec

from structtui.runs.sidefiles import SideFiles

HEARTBEAT_SECONDS = 2.0
SILENCE_SECONDS = 300.0
"""Long enough for NFS to show a new heartbeat, and for the clocks of two hosts to differ."""


class Heartbeat(msgspec.Struct, frozen=True):
    host: str
    pid: int
    time: float
    locked: bool
    """False on a file system without locks, where even this host must go by the time."""


def this_host() -> str:
    return os.uname().nodename


def lock(log: FileIO) -> bool:
    """Whether the lock is ours. Taking it again does no harm."""
    try:
        fcntl.flock(log, fcntl.LOCK_EX)
    except OSError:
        return False
    return True


def beat(files: SideFiles, locked: bool, pid: int | None = None) -> None:
    with suppress(OSError):  # the log reports a full disk
        heartbeat = Heartbeat(this_host(), pid or os.getpid(), time.time(), locked)
        files.write("alive", msgspec.json.encode(heartbeat))


def last_heartbeat(files: SideFiles) -> Heartbeat | None:
    try:
        return msgspec.json.decode(files.read("alive") or b"", type=Heartbeat)
    except (ValueError, msgspec.DecodeError):
        return None


def is_alive(log: Path, files: SideFiles) -> bool:
    try:
        with log.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        pass
    heartbeat = last_heartbeat(files)
    if heartbeat is None or (heartbeat.locked and heartbeat.host == this_host()):
        return False
    return time.time() - heartbeat.time < SILENCE_SECONDS
