"""What an importer gives: a document, and an account of how it differs from the model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from structtui.errors import Fault, InputError
from structtui.problem import limits

Row = dict[str, Any]

_LISTED = 8


@dataclass
class Imported:
    document: dict[str, Any]
    files: list[Path]
    """The model's file, and those that it includes."""
    taken: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was changed or left out."""
    missing: list[str] = field(default_factory=list)
    """What the user has yet to give."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Iterable[object]) -> str:
    """The first few."""
    first = [str(name)[:60] for name in islice(names, _LISTED + 1)]
    return ", ".join(first[:_LISTED]) + (" and more" if first[_LISTED:] else "")


def tallied(counts: Mapping[str, int]) -> str:
    return listed(f"{name[:40]} ({count:,})" for name, count in counts.items())


def require_few(count: int, what: str, file: Path | str) -> None:
    if count > limits.ROWS:
        cause = f"there are more {what} than the limit of {limits.ROWS:,}"
        raise InputError(Fault(cause, file=str(file)))


def missing_extra(package: str, what: str) -> InputError:
    return InputError(f"reading {what} needs {package}: pip install 'structtui[import]'")
