"""The editor's pages whose rows have names: variables, parameters, formulas and combinations."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from structtui.errors import InputError, KeyPath
from structtui.problem import schema
from structtui.problem.checks.sizes import SizeVariable, sizes_alone
from structtui.problem.checks.table_reader import word_of
from structtui.problem.editing.cells import cell_text
from structtui.problem.editing.documents import (
    Document,
    rows_at,
    table_at,
    value_at,
    with_key,
    with_key_renamed,
    with_value,
)
from structtui.problem.editing.pages import Cell, Page, fresh_name
from structtui.problem.editing.renaming import rename_combination, rename_name
from structtui.problem.fields import Field
from structtui.problem.findings import shown
from structtui.problem.kinds import KINDS, structure_kind

_NAME = Field("name", "word", "Changing it carries its references along", required=True)
_COLUMNS = {
    "variables": tuple(schema.VARIABLE.values()),
    "parameters": (Field("value", "number", "A number, or a formula of other parameters"),),
    "definitions": (Field("formula", "formula", "Such as b*h^3/12"),),
    "constraints": (Field("formula", "formula", "Such as h <= 10*b, or 0 <= g <= 72"),),
    "combinations": (Field("factors", "table", "Such as dead = 1.2, live = 1.6"),),
}
_FIRST_NAMES = {"variables": "x0", "parameters": "p0", "definitions": "d0", "constraints": "c0"}


def size_variables(document: Document) -> dict[str, SizeVariable]:
    """The variables that the structure makes, as far as an unfinished document tells."""
    kind = structure_kind(document)
    return sizes_alone(kind, document[kind]).variables if kind else {}


def names_in_use(document: Document) -> set[str]:
    tables = (table_at(document, (key,)) for key in ("parameters", "variables", "definitions"))
    return set(size_variables(document)).union(*tables)


class NamedPage(Page):
    def __init__(self, document: Document, path: KeyPath) -> None:
        name = str(path[-1])
        super().__init__(document, name, {f.name: f for f in (_NAME, *_COLUMNS[name])})
        self._path, self._entries = path, table_at(document, path)

    def over(self, document: Document) -> Page:
        return type(self)(document, self._path)

    @cached_property
    def _names(self) -> list[str]:
        return list(self._entries)

    @cached_property
    def _taken(self) -> Collection[str]:
        own_names = self.name in ("constraints", "combinations")
        return self._entries if own_names else names_in_use(self.document)

    def __len__(self) -> int:
        return len(self._names)

    def key(self, row: int) -> str:
        return self._names[row]

    def value(self, row: int, column: str) -> Any:
        return self.key(row) if column == "name" else self._entries.get(self.key(row))

    def with_cell(self, row: int, column: str, value: Any) -> Document:
        old = self.key(row)
        if column != "name":
            return with_value(self.document, (*self._path, old), self._entry(row, column, value))
        new = word_of(value)
        if new == old:
            return self.document
        if not new or new in self._taken:
            raise InputError(f"{shown(new)} is already in use" if new else "it needs a name")
        return self._with_name(old, new)

    def with_cells(self, column: str, values: Mapping[int, Any]) -> Document:
        if column == "name":
            return super().with_cells(column, values)
        written = {self.key(row): self._entry(row, column, value) for row, value in values.items()}
        entries = {name: e for name, e in (self._entries | written).items() if e is not None}
        return with_value(self.document, self._path, entries or None)

    def _entry(self, row: int, column: str, value: Any) -> Any:
        return "" if value is None else value

    def _with_name(self, old: str, new: str) -> Document:
        if self.name == "constraints":
            return with_value(self.document, self._path, with_key_renamed(self._entries, old, new))
        rename = rename_combination if self.name == "combinations" else rename_name
        return rename(self.document, old, new)

    def with_copies(self, place: int, rows: Sequence[int | None]) -> Document:
        taken, copies = set(self._taken), []
        for row in rows:
            like = _FIRST_NAMES.get(self.name, "combination0") if row is None else self.key(row)
            taken.add(name := fresh_name(like, taken))
            copies.append((name, self._copy(row)))
        items = list(self._entries.items())
        following = next((name for name in self._names[place:] if name in self._entries), None)
        place = len(items) if following is None else list(self._entries).index(following)
        return with_value(self.document, self._path, dict(items[:place] + copies + items[place:]))

    def _copy(self, row: int | None) -> Any:
        return "" if row is None else self._entries[self.key(row)]

    def without(self, rows: Collection[int]) -> Document:
        gone = {self.key(row) for row in rows}
        kept = {name: entry for name, entry in self._entries.items() if name not in gone}
        return with_value(self.document, self._path, kept or None)

    def locate(self, path: KeyPath) -> Cell | None:
        if path[: len(self._path)] != self._path:
            return None
        name, key, *_ = (*path[len(self._path) :], None, None)
        if name not in self._names:
            return Cell(self.name, None, None)
        column = str(key) if key in self.fields else list(self.fields)[1]
        return Cell(self.name, self._names.index(str(name)), column)


class VariablesPage(NamedPage):
    """It lists the structure's size variables first, and their cells override `size`."""

    @cached_property
    def sizes(self) -> dict[str, SizeVariable]:
        return size_variables(self.document)

    @cached_property
    def _names(self) -> list[str]:
        return list({**self.sizes, **self._entries})

    def value(self, row: int, column: str) -> Any:
        return self.key(row) if column == "name" else self._stated(row).get(column)

    def _stated(self, row: int) -> dict[str, Any]:
        return _spelt_out(self._entries.get(self.key(row)))

    def _inherited(self, row: int) -> dict[str, Any]:
        if self.key(row) not in self.sizes:
            return {}
        return _spelt_out(value_at(self.document, (str(structure_kind(self.document)), "size")))

    def fallback(self, row: int, column: str) -> str:
        return cell_text(self._inherited(row).get(column), self.fields[column])

    @cached_property
    def used_columns(self) -> list[str]:
        stated = [*map(_spelt_out, self._entries.values()), self._inherited(0) if self else {}]
        used = {"name", "start", "min", "max"}.union(*stated)
        return [name for name in self.fields if name in used]

    def _entry(self, row: int, column: str, value: Any) -> Any:
        entry = with_key(self._stated(row), column, value, schema.VARIABLE)
        return entry if entry or self.key(row) not in self.sizes else None

    def _copy(self, row: int | None) -> Any:
        return {"start": 1} if row is None else self._inherited(row) | self._stated(row)

    def _with_name(self, old: str, new: str) -> Document:
        document, size = rename_name(self.document, old, new), self.sizes.get(old)
        if size is None or size.shared:
            return document
        # A row's own variable can take another name only as a group of one.
        kind = str(structure_kind(document))
        table = KINDS[kind].sized_table
        rows = list(rows_at(document, (kind, table)))
        rows[size.row] = with_key(rows[size.row], "group", new, KINDS[kind].tables[table])
        return with_value(document, (kind, table), rows)

    def without(self, rows: Collection[int]) -> Document:
        names = [self.key(row) for row in rows]
        if names and not any(name in self._entries for name in names):
            raise InputError(f"{shown(names[0])} is a size; to remove it, give its rows a size")
        return super().without(rows)


def _spelt_out(entry: Any) -> dict[str, Any]:
    if isinstance(entry, dict):
        return entry
    return {} if entry is None else {"start": entry}
