"""The files that an export must not replace."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from structtui.errors import Fault, InputError
from structtui.problem.files.decoding import decode, read_bytes
from structtui.problem.files.saving import is_among
from structtui.problem.files.source import read_source
from structtui.problem.kinds import KINDS
from structtui.runs.run import Run
from structtui.runs.session import files_read

_OUR_SCHEDULE = re.compile(r"(member,from,to|element,n1,n2,n3),.*,weight\b.*,ratio,case,clause")
_OUR_PROBLEM = re.compile(r"(# This design .*\n)?# The start is iteration \d+ of run \d+\.")


def kept_files(run: Run, to: Path, beside: list[Path]) -> Iterator[Fault]:
    """Of the file that the user named and those that go beside it, each with the reason."""
    command = run.header.problem.get("analysis", {}).get("command", ())
    inputs = [*files_read(run.path.parent.parent), *(Path(str(word)) for word in command)]
    for file in (to, *beside):
        if is_among(file, inputs) or _looks_like_input(file):
            yield Fault("a problem is read from this file", file=str(file))
        elif file != to and _exists(file) and not _OUR_SCHEDULE.match(_text(file)):
            cause = "the schedule would replace this file, which is not an earlier export"
            yield Fault(cause, file=str(file))


def _exists(file: Path) -> bool:
    with suppress(OSError, ValueError):
        return file.is_file()
    return False


def _text(file: Path) -> str:
    with suppress(InputError):
        return decode(read_bytes(file)).text if _exists(file) else ""
    return ""


def _looks_like_input(file: Path) -> bool:
    """For the problems of which no session has a record."""
    if not _exists(file):
        return False
    if file.suffix.lower() == ".toml":
        with suppress(InputError):
            is_problem = not read_source(file).document.keys().isdisjoint({*KINDS, "objective"})
            return is_problem and not _OUR_PROBLEM.match(_text(file))
    quoted = re.compile(rf"""["'](\./)?{re.escape(file.name)}["']""")
    return file.suffix.lower() == ".csv" and any(
        quoted.search(_text(problem)) for problem in file.parent.glob("*.toml")
    )
