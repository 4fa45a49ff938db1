"""What there is to open. Nothing here imports numpy, so the list is on the screen at once."""

import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from structtui.errors import InputError
from structtui.formatting import counted
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.examples import examples, title_of
from structtui.problem.importing.formats import FORMATS, looks_like_model
from structtui.reports.tables.stability import status_words
from structtui.runs.session import Session, list_sessions
from structtui.tui.state import unsaved

Source = Literal["named", "new", "unsaved", "session", "file", "model", "example"]

_NOT_PROBLEMS = {"pyproject.toml", "Cargo.toml", "ruff.toml", "uv.toml"}


class Pick(NamedTuple):
    kind: Source
    name: str
    path: Path = Path()
    document: dict[str, Any] | None = None
    """Of a new problem."""


class OpenItem(NamedTuple):
    pick: Pick
    about: Callable[[], str]
    """It reads a file, so it is asked only of the rows in view."""


def open_items(sessions: Path) -> Iterator[OpenItem]:
    for template in TEMPLATES.values():
        about = f"{template.title}: {template.summary[0].lower()}{template.summary[1:]}"
        yield OpenItem(Pick("new", template.name), partial(str, about))
    for place, when in unsaved.list_unsaved().items():
        yield OpenItem(Pick("unsaved", place.name.partition(".")[0], place), partial(_ago, when))
    for session in list_sessions(sessions):
        yield OpenItem(
            Pick("session", session.name, session.folder), cache(partial(_latest_status, session))
        )
    for file in sorted(Path().glob("*.toml")):
        if file.name not in _NOT_PROBLEMS:
            yield OpenItem(Pick("file", file.name, file), cache(partial(title_of, file)))
    for file in sorted(filter(looks_like_model, Path().glob("*.*"))):
        about = f"{FORMATS[file.suffix.lower()]}, to import"
        yield OpenItem(Pick("model", file.name, file), partial(str, about))
    for name, file in examples().items():
        yield OpenItem(Pick("example", name, file), cache(partial(title_of, file)))


def _latest_status(session: Session) -> str:
    try:
        run = session.run()
    except InputError as error:
        return error.faults[0].cause
    return f"{status_words(run.status, run.stability)}, run {run.number}, {_ago(session.modified)}"


def _ago(when: float) -> str:
    seconds = time.time() - when
    for unit, length in (("day", 86400), ("hour", 3600), ("minute", 60)):
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"
