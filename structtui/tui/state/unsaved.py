"""Where edits wait that were never saved, so that a quit or a hang-up loses none.

Each workbench writes a file of its own, so two on one problem cannot write over each other. Only
the warning that there are two needs a lock, which some file systems do not give.
"""

import fcntl
import hashlib
import os
import re
from contextlib import suppress
from io import FileIO
from pathlib import Path

from structtui.errors import Fault, InputError
from structtui.runs.sidefiles import SideFiles


def _folder() -> Path:
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state) / "structtui" / "unsaved"


def place_for(name: str, home: Path) -> Path:
    """`home` tells namesakes apart: the problem's file, or without one its session's folder."""
    digest = hashlib.sha256(os.fsencode(os.path.realpath(home))).hexdigest()[:12]
    harmless = re.sub(r"[^\w+-]+", "-", name)[:40]
    return _folder() / f"{harmless}.{digest}.json"


def own_place(place: Path) -> Path:
    """Another for the same problem, which nobody else will write."""
    return place.with_name(f"{_problem_of(place)}.{os.urandom(4).hex()}.json")


def places_like(place: Path) -> list[Path]:
    """Those that hold edits to the same problem, latest first."""
    return [each for each in list_unsaved() if _problem_of(each) == _problem_of(place)]


def _problem_of(place: Path) -> str:
    return ".".join(place.name.split(".")[:2])


def list_unsaved() -> dict[Path, float]:
    """Each with the time of its last edit, latest first."""
    times = {}
    with suppress(OSError):
        for place in _folder().glob("*.json"):
            with suppress(FileNotFoundError):
                times[place] = place.stat().st_mtime
    return dict(sorted(times.items(), key=lambda entry: -entry[1]))


def read(place: Path) -> str | None:
    try:
        return place.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None


def keep(place: Path, text: str) -> None:
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        SideFiles(place).replace(place.suffix, text.encode())
    except OSError as error:
        cause = f"unsaved edits cannot be kept here: {error.strerror}"
        raise InputError(Fault(cause, file=str(place.parent))) from None


def discard(place: Path) -> None:
    with suppress(OSError):
        place.unlink()


class Presence:
    """Tells other workbenches that a problem is open here, until it is released."""

    def __init__(self, place: Path) -> None:
        self.shared = False
        """Whether another had it open first."""
        self._path = place.parent / "open" / _problem_of(place)
        self._file: FileIO | None = None
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._file = FileIO(self._path, "a+")
            self.shared = not self._alone(self._file)
            fcntl.flock(self._file, fcntl.LOCK_SH | fcntl.LOCK_NB)

    def release(self) -> None:
        file, self._file = self._file, None
        if file:
            with file, suppress(OSError):
                if self._alone(file):
                    self._path.unlink()

    @staticmethod
    def _alone(file: FileIO) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True
