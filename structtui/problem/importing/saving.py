"""Write an imported problem, and never over anybody's work."""

from collections.abc import Iterable
from pathlib import Path

from structtui.errors import Fault, InputError
from structtui.problem.files.saving import digest_of, is_among, save_files
from structtui.problem.files.source import digest
from structtui.problem.files.writing import problem_text
from structtui.problem.importing.imported import Imported

_MARK = b"# Written by structtui import; checksum "


def save_import(imported: Imported, to: Path, force: bool, solved: Iterable[Path]) -> None:
    """Without `force`, only an earlier import is replaced, if it is unedited and not `solved`."""
    if is_among(to, imported.files):
        raise InputError(Fault("the model is read from this file; choose another", file=str(to)))
    if to.suffix.lower() != ".toml":
        raise InputError(Fault("the name must end in .toml", file=str(to)))
    if not force and digest_of(to) and (is_among(to, solved) or not _is_unedited(to.read_bytes())):
        cause = "it exists, and may hold your work; choose another name, or add --force"
        raise InputError(Fault(cause, file=str(to)))
    body = problem_text(imported.document).encode()
    save_files({to: _first_line(body) + b"\n" + body}, {}, overwrite=True)


def _first_line(body: bytes) -> bytes:
    return _MARK + digest(body)[:12].encode()


def _is_unedited(content: bytes) -> bool:
    first, _, body = content.partition(b"\n")
    return first == _first_line(body)
