"""A document as pages of text cells, for an editor. A page's edits return a new document."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from structtui.errors import InputError, KeyPath
from structtui.problem import schema
from structtui.problem.editing.cells import cell_text
from structtui.problem.editing.documents import (
    Document,
    dimensions_of,
    table_at,
    value_at,
    with_value,
)
from structtui.problem.fields import Field, Fields
from structtui.problem.kinds import KINDS, structure_kind

_MOST_RENAMING = 1_000_000
"""Rows renamed times rows searched for references, which takes a few seconds."""
_SPATIAL_PROPERTIES = ("Iy", "Sy", "J", "G", "roll")


class Cell(NamedTuple):
    page: str
    row: int | None
    column: str | None


class Page(ABC):
    fixed = False
    """Whether its rows are always the same ones."""

    def __init__(self, document: Document, name: str, fields: Fields) -> None:
        self.document, self.name, self.fields = document, name, fields
        self.title = name.replace("_", " ").capitalize()

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def key(self, row: int) -> str:
        """The row's id or name, or else its number from 1."""

    @abstractmethod
    def value(self, row: int, column: str) -> Any: ...

    @abstractmethod
    def with_cell(self, row: int, column: str, value: Any) -> Document: ...

    @abstractmethod
    def without(self, rows: Collection[int]) -> Document: ...

    @abstractmethod
    def locate(self, path: KeyPath) -> Cell | None: ...

    def with_copies(self, place: int, rows: Sequence[int | None]) -> Document:
        """With copies of these rows under fresh ids or names. None gives an empty row."""
        raise InputError(f"{self.title} has a fixed set of rows")

    def with_cells(self, column: str, values: Mapping[int, Any]) -> Document:
        """With a value for each of these rows, one by one, so that references follow a name."""
        if len(values) > 1 and len(values) * len(self) > _MOST_RENAMING:
            most = max(_MOST_RENAMING // len(self), 1)
            raise InputError(f"in so long a table, at most {most} rows can be renamed at once")
        try:
            return self._one_by_one(column, values.items())
        except InputError:  # Numbers that all move up are free only from the top down.
            return self._one_by_one(column, reversed(list(values.items())))

    def _one_by_one(self, column: str, values: Iterable[tuple[int, Any]]) -> Document:
        page = self
        for row, value in values:
            page = page.over(page.with_cell(row, column, value))
        return page.document

    def with_block(self, first_row: int, block: Sequence[Mapping[str, Any]]) -> Document:
        """With these cells written over the rows from the first on, adding rows as needed."""
        page = self
        for row, cells in enumerate(block, first_row):
            if row >= len(page):
                page = page.over(page.with_copies(len(page), [None]))
            for column, value in cells.items():
                if page.editable(row, column):
                    page = page.over(page.with_cell(row, column, value))
        return page.document

    @abstractmethod
    def over(self, document: Document) -> "Page":
        """The same page of another document."""

    def renamed(self, row: int, column: str, value: Any) -> Document:
        """Like `with_cell`, but for every row that shares a group or a case with this one."""
        return self.with_cell(row, column, value)

    def cell(self, row: int, column: str) -> str:
        return cell_text(self.value(row, column), self.field(row, column))

    def fallback(self, row: int, column: str) -> str:
        """What applies while the cell is empty."""
        return cell_text(self.field(row, column).default, self.field(row, column))

    def field(self, row: int, column: str) -> Field:
        return self.fields[column]

    def group(self, row: int) -> str:
        """The heading that the row stands under, on a page that has them."""
        return ""

    def editable(self, row: int, column: str) -> bool:
        return True

    @property
    def used_columns(self) -> list[str]:
        return list(self.fields)

    @property
    def offered_columns(self) -> list[str]:
        """The used ones, and the others that could mean something in this problem."""
        return list(self.fields)

    @property
    def pasted_columns(self) -> list[str]:
        """The order in which cells fill a row when they are pasted without a header."""
        return list(self.fields)


class KeysPage(Page):
    """Single keys of the document, one a row."""

    fixed = True

    def __init__(self, document: Document, name: str, keys: Mapping[KeyPath, Field]) -> None:
        columns = (Field("key", "text", "What is set"), Field("value", "text", "Its value"))
        super().__init__(document, name, {column.name: column for column in columns})
        self._keys, self._paths = keys, list(keys)

    def over(self, document: Document) -> Page:
        return KeysPage(document, self.name, self._keys)

    def __len__(self) -> int:
        return len(self._paths)

    def key(self, row: int) -> str:
        path = self._paths[row]
        return ".".join(map(str, path[1:] if path[0] in KINDS else path))

    def field(self, row: int, column: str) -> Field:
        field = self._keys[self._paths[row]]
        return field if column == "value" else Field(field.name, "text", field.meaning)

    def editable(self, row: int, column: str) -> bool:
        return column == "value"

    def value(self, row: int, column: str) -> Any:
        return value_at(self._spelt_out, self._paths[row]) if column == "value" else self.key(row)

    @cached_property
    def _spelt_out(self) -> Document:
        """`size = 2` is short for `size = { start = 2 }`."""
        path = (str(structure_kind(self.document)), "size")
        size = value_at(self.document, path)
        if size is None or isinstance(size, dict):
            return self.document
        return with_value(self.document, path, {"start": size})

    def with_cell(self, row: int, column: str, value: Any) -> Document:
        if not self.editable(row, column):
            raise InputError("only the value can be changed")
        return with_value(self._spelt_out, self._paths[row], value)

    def without(self, rows: Collection[int]) -> Document:
        document = self._spelt_out
        for row in rows:
            document = with_value(document, self._paths[row], None)
        return document

    def locate(self, path: KeyPath) -> Cell | None:
        for row, own in enumerate(self._paths):
            if path and own[: len(path)] == path[: len(own)]:
                return Cell(self.name, row, "value")
        return None


class ObjectivePage(Page):
    fixed = True

    def __init__(self, document: Document) -> None:
        weight = "weight" if structure_kind(document) else None
        columns = (
            Field("goal", "choice", "minimize or maximize", tuple(schema.OBJECTIVE)),
            Field("formula", "formula", "What to make least or greatest", default=weight),
        )
        super().__init__(document, "objective", {column.name: column for column in columns})
        self._table = table_at(document, ("objective",))

    def over(self, document: Document) -> Page:
        return ObjectivePage(document)

    def __len__(self) -> int:
        return 1

    def key(self, row: int) -> str:
        return "maximize" if "maximize" in self._table else "minimize"

    def value(self, row: int, column: str) -> Any:
        return self.key(0) if column == "goal" else self._table.get(self.key(0))

    def with_cell(self, row: int, column: str, value: Any) -> Document:
        goal, formula = self.key(0), value
        if column == "goal":
            goals = [g for g in schema.OBJECTIVE if g.startswith(str(value or "").lower()[:3])]
            if not goals:
                raise InputError("the goal is minimize or maximize")
            goal, formula = goals[0], self.value(0, "formula")
        if goal == "maximize" and not formula:
            formula = self.fallback(0, "formula")
        objective = None if formula is None else {goal: formula}
        return with_value(self.document, ("objective",), objective)

    def without(self, rows: Collection[int]) -> Document:
        return with_value(self.document, ("objective",), None)

    def locate(self, path: KeyPath) -> Cell | None:
        return Cell(self.name, 0, "formula") if path[:1] == ("objective",) else None


def about_page(document: Document) -> Page:
    keys: dict[KeyPath, Field] = {(key,): schema.PROBLEM[key] for key in ("title", "notes")}
    keys |= {("analysis", key): field for key, field in schema.ANALYSIS.items()}
    return KeysPage(document, "about", keys)


def idle_columns(document: Document, kind: str) -> set[str]:
    """While a structure lies in the plane, the columns and keys that only one in space has."""
    freedoms = KINDS[kind].freedoms
    if 3 not in freedoms or dimensions_of(document) == 3:
        return set()
    plane, space = (
        {
            name
            for f in freedoms[n]
            for name in (f.load, f.spring, f"d{f.name}", f"max_{f.movement}")
        }
        for n in (2, 3)
    )
    return (space - plane) | set(_SPATIAL_PROPERTIES)


def fresh_name(like: str, taken: Collection[str]) -> str:
    """The next that is free: x3 after x2, and top2 after top."""
    stem = like.rstrip("0123456789")
    first = int(like[len(stem) :][:15] or 1) + 1
    return next(name for number in count(first) if (name := f"{stem}{number}") not in taken)
