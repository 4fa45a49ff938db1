"""Which problem file a session belongs to, and which files its problems were read from.

Paths are kept relative to the session, so that a project can be moved or cloned with its sessions.
"""

import os
import secrets
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec

from structtui.problem.examples import examples, is_example

FILE_NAME = "sources"
_EXAMPLE = "example:"


class Sources(msgspec.Struct):
    problem: str = ""
    read: list[str] = []


def _record(folder: Path) -> Sources:
    try:
        return msgspec.json.decode((folder / FILE_NAME).read_bytes(), type=Sources)
    except (OSError, ValueError):
        return Sources()


def real(path: Path) -> Path:
    try:
        return Path(os.path.realpath(path))
    except ValueError:
        return path


def _path(folder: Path, stored: str) -> Path:
    if stored.startswith(_EXAMPLE) and (file := examples().get(stored.removeprefix(_EXAMPLE))):
        return real(file)
    return real(real(folder) / stored)


def _stored(folder: Path, file: Path) -> str:
    return _EXAMPLE + file.stem if is_example(file) else os.path.relpath(real(file), real(folder))


def owner(folder: Path) -> Path | None:
    """None for a session of an earlier release, or of a problem that has no file."""
    stored = _record(folder).problem
    return _path(folder, stored) if stored else None


def files_read(folder: Path) -> list[Path]:
    return [_path(folder, stored) for stored in _record(folder).read]


def is_open_to(folder: Path, file: Path) -> bool:
    """Whether the session is this file's, or nobody's. A file that has gone was probably moved."""
    holder = owner(folder)
    if holder is None or holder == real(file):
        return True
    # A file in this folder takes over the name of an example, and so takes its session.
    shadowed = is_example(holder) and real(file).parent == real(Path())
    return holder.name == real(file).name and (shadowed or not os.path.lexists(holder))


def note(folder: Path, file: Path | None, read: Sequence[Path]) -> None:
    """`file` becomes the session's own, if that is open to it. A full disk is no error here."""
    before = _record(folder)
    with suppress(OSError, ValueError):
        problem = _stored(folder, file) if file and is_open_to(folder, file) else before.problem
        names = (_stored(folder, each) for each in read)
        after = Sources(problem, list(dict.fromkeys([*before.read, *names])))
        if after != before:
            aside = folder / f".{secrets.token_hex(6)}.saving"
            try:
                aside.write_bytes(msgspec.json.encode(after) + b"\n")
                aside.replace(folder / FILE_NAME)
            finally:
                aside.unlink(missing_ok=True)
