"""Where edits wait that were never saved, so that a quit or a hang-up loses none."""

import hashlib
import os
import re
from contextlib import suppress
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


def list_unsaved() -> dict[Path, float]:
    """Each with the time of its last edit, latest first."""
    times = {}
    with suppress(OSError):
        times = {place: place.stat().st_mtime for place in _folder().glob("*.json")}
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
