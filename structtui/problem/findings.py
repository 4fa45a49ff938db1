"""Collect every error and warning of one check, so that the user sees them all at once."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice
from typing import Any

from structtui.errors import Fault, InputError, KeyPath, printable, suggestion
from structtui.problem import limits
from structtui.problem.hints import structural_hint

Placer = Callable[[KeyPath, str], Fault]

_LISTED_PER_COLUMN = 10
_CHOICES_LISTED = 12
_SPELLINGS_COMPARED = 2_000


class Findings:
    """It may start with the faults and the warnings of reading the files."""

    def __init__(
        self, place: Placer, faults: Sequence[Fault] = (), warnings: Sequence[Fault] = ()
    ) -> None:
        self.place = place
        self._reading_faults, self._reading_warnings = faults, warnings
        self._errors = _Tally()
        self._warnings = _Tally()

    def error(self, path: KeyPath, cause: str) -> None:
        self._errors.add(path, cause)

    def add_placed(self, faults: Sequence[Fault]) -> None:
        """Errors that know their file and line already."""
        self._reading_faults = [*self._reading_faults, *faults]

    def warn(self, path: KeyPath, cause: str, meant: Collection[str] = ()) -> None:
        """`meant` are names that the path's last key may be a misspelling of."""
        hint = nearest(str(path[-1]), meant) if meant and self._warnings.has_room(path) else ""
        self._warnings.add(path, cause + hint)

    def unknown(self, path: KeyPath, what: str, word: str, valid: Collection[str]) -> None:
        """An error for a word that is not among the valid ones, with the nearest that is."""
        hint = structural_hint(word, valid) if what in ("key", "column") else None
        if hint is None:
            hint = nearest(word, valid) if self._errors.has_room(path) else ""
        if not hint and 0 < len(valid) <= _CHOICES_LISTED:
            hint = f"; the choices are {', '.join(name[:60] for name in valid)}"
        self.error(path, f"unknown {what} {shown(word)}{hint}")

    def unread(self, path: KeyPath, reference: str) -> None:
        """A table that is still a path. If its file was tried, that fault is the one to show."""
        if not self._reading_faults:
            self.error(
                path, f"{shown(reference)} has not been read; only a problem file can name it"
            )

    def table(self, path: KeyPath, value: object, keys: Collection[str] = ()) -> dict[str, Any]:
        """The entries of a TOML table that are given, and among `keys` if there are any."""
        if not isinstance(value, Mapping):
            if given(value):
                self.error(path, f"this must be a table of names and values, not {shown(value)}")
            return {}
        if not keys:
            return dict(value)
        for key in value:
            if key not in keys:
                self.unknown((*path, key), "key", key, keys)
        return {key: item for key, item in value.items() if key in keys and given(item)}

    def items(self, path: KeyPath, value: object) -> list[Any]:
        """The items of a list. One item may stand without its brackets."""
        if isinstance(value, Mapping):
            self.error(path, "this must be a list in square brackets, not a table")
            return []
        return value if isinstance(value, list) else [value] * given(value)

    def choice(self, path: KeyPath, value: object, choices: Collection[str]) -> str:
        """One of the choices, typed in any letter case, or empty if it is none of them."""
        for choice in choices:
            if str(value).strip().casefold() == choice.casefold():
                return choice
        hint = spelling_hint(str(value), choices)
        self.error(path, f"{shown(value)} is not one of {', '.join(choices)}{hint}")
        return ""

    def conclude(self) -> tuple[Fault, ...]:
        """The warnings; or if there is any error, raises InputError with them all."""
        warnings = [*self._reading_warnings, *self._warnings.placed(self.place)]
        if errors := [*self._reading_faults, *self._errors.placed(self.place)]:
            raise InputError(*errors, warnings=warnings)
        return tuple(warnings)


class _Tally:
    """One slip in a long table can spoil every row, and must not hide the other faults."""

    def __init__(self) -> None:
        self._listed: dict[tuple[KeyPath, str], None] = {}
        self._per_column: dict[KeyPath, int] = {}
        self._unlisted = 0

    @staticmethod
    def _column(path: KeyPath) -> KeyPath:
        return tuple(key if isinstance(key, str) else 0 for key in path)

    def has_room(self, path: KeyPath) -> bool:
        in_column = self._per_column.get(self._column(path), 0)
        return len(self._listed) < limits.FAULTS_LISTED and in_column < _LISTED_PER_COLUMN

    def add(self, path: KeyPath, cause: str) -> None:
        if (path, cause) in self._listed:
            return
        if self.has_room(path):
            self._listed[path, cause] = None
            column = self._column(path)
            self._per_column[column] = self._per_column.get(column, 0) + 1
        else:
            self._unlisted += 1

    def placed(self, place: Placer) -> list[Fault]:
        """In the order of their lines."""
        faults = (place(path, printable(cause)) for path, cause in self._listed)
        more = [place((), f"and {self._unlisted:,} more like these")] if self._unlisted else []
        return [*sorted(faults, key=lambda fault: (fault.file, fault.line or 0)), *more]


def given(value: object) -> bool:
    return value is not None and not (isinstance(value, str) and not value.strip())


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return f"'{text}'" if isinstance(value, str) else text


def spelling_hint(word: str, valid: Collection[str]) -> str:
    hint = structural_hint(word, valid)
    return suggestion(word[:60], valid) if hint is None else hint


def nearest(word: str, valid: Collection[str]) -> str:
    """`suggestion`, kept quick among very many names."""
    few = len(valid) <= _SPELLINGS_COMPARED
    alike = (name[:60] for name in valid if few or name[:2].casefold() == word[:2].casefold())
    return suggestion(word[:60], islice(alike, _SPELLINGS_COMPARED))
