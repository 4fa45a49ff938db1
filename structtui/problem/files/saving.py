"""Save a problem and its table files: each atomically, and never over a change made outside."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from structtui.errors import Fault, InputError
from structtui.problem.fields import Field, Fields
from structtui.problem.files.decoding import encode
from structtui.problem.files.sheets import Row, Sheet
from structtui.problem.files.source import digest


class Conflict(InputError):
    """Saving would overwrite something that was not read from there. Ask before forcing it."""


def digest_of(file: Path) -> str | None:
    """None if there is nothing there to lose, and empty if it cannot be read."""
    try:
        if not file.exists():
            return None
        return digest(file.read_bytes()) if file.is_file() else ""
    except OSError:
        return ""


def is_among(file: Path, others: Iterable[Path]) -> bool:
    """By whatever path, link or letter case they are reached."""
    for other in others:
        with suppress(OSError, ValueError):
            if file.samefile(other):
                return True
    return False


def save_files(contents: Mapping[Path, bytes], known: Mapping[Path, str], overwrite: bool) -> None:
    """All are written aside before any is replaced, so that a full disk changes nothing."""
    staged: dict[Path, Path] = {}
    try:
        for file, content in contents.items():
            _stage(file, content, staged)
        for file in () if overwrite else contents:
            if digest_of(file) not in (None, known.get(file)):
                cause = "it has been changed outside" if file in known else "it already exists"
                raise Conflict(Fault(cause, file=str(file)))
        for file, aside in staged.items():
            aside.replace(file)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = f"it cannot be saved: {getattr(error, 'strerror', None) or error}"
        raise InputError(Fault(cause, file=str(file))) from None
    finally:
        for aside in staged.values():
            with suppress(OSError):
                aside.unlink()


def _stage(file: Path, content: bytes, staged: dict[Path, Path]) -> None:
    target = Path(os.path.realpath(file))  # A link stays a link.
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise OSError("it is read-only" if target.is_file() else "it is not a file")
    aside = target.with_name(f".{secrets.token_hex(6)}.saving")
    with aside.open("xb") as stream:
        staged[target] = aside
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if target.exists():
        shutil.copymode(target, aside)


def table_bytes(rows: list[Row], sheet: Sheet, fields: Fields) -> bytes:
    """The rows as CSV, in the form that the file had."""
    used = set().union(*rows)
    columns = [*sheet.columns, *(name for name in fields if name in used - set(sheet.columns))]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=sheet.separator, lineterminator=sheet.newline)
    writer.writerows([*sheet.preamble, [sheet.headings.get(name, name) for name in columns]])
    if sheet.unit_cells:
        writer.writerow(sheet.unit_cells.get(name, "") for name in columns)
    writer.writerows(
        [_cell(row.get(name), fields[name], sheet) for name in columns] for row in rows
    )
    return encode(text.getvalue(), sheet.encoding)


def _cell(value: Any, field: Field, sheet: Sheet) -> Any:
    if field.kind != "number" or not isinstance(value, float):
        return value
    text = repr(value)
    if sheet.separator != "," or sheet.decimal_mark != ".":
        # A fourth decimal tells 1.234 from a thousand and more.
        text = re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})(?!\d)", r"\g<1>0", text)
    return text.replace(".", sheet.decimal_mark)
