"""The editor's page for a table of a structure: nodes, members, elements or loads."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from structtui.errors import InputError, KeyPath
from structtui.problem.checks.table_reader import word_of
from structtui.problem.editing.cells import cell_text
from structtui.problem.editing.documents import (
    Document,
    dimensions_of,
    rows_at,
    table_at,
    value_at,
    with_key,
    with_value,
)
from structtui.problem.editing.named_pages import names_in_use, size_variables
from structtui.problem.editing.pages import Cell, Page, fresh_name, idle_columns
from structtui.problem.editing.renaming import rename_case, rename_id, rename_name
from structtui.problem.files.sheets import Row, typed_id
from structtui.problem.findings import shown
from structtui.problem.kinds import KINDS


class TablePage(Page):
    def __init__(self, document: Document, kind: str, name: str) -> None:
        super().__init__(document, name, KINDS[kind].tables[name])
        self._kind, self._path = kind, (kind, name)

    def over(self, document: Document) -> "TablePage":
        return TablePage(document, self._kind, self.name)

    @cached_property
    def _rows(self) -> list[Row]:
        return rows_at(self.document, self._path)

    def __len__(self) -> int:
        return len(self._rows)

    def key(self, row: int) -> str:
        return word_of(self._rows[row].get("id")) if "id" in self.fields else str(row + 1)

    def value(self, row: int, column: str) -> Any:
        return self._rows[row].get(column)

    def fallback(self, row: int, column: str) -> str:
        field, beside = self.fields[column], table_at(self.document, (self._kind,))
        inherited = [self._rows[row].get(field.general), field.default]
        if field.shared:
            inherited[1:1] = [beside.get(column), beside.get(field.general)]
        return cell_text(next((value for value in inherited if value is not None), None), field)

    @cached_property
    def used_columns(self) -> list[str]:
        used = set().union(*self._rows) | {"fix", "group", "case", "fx", "fy", "kind", "w"}
        if dimensions_of(self.document) == 3:
            used |= {"z", "fz", "direction"}
        if "w" not in self.fields:
            used.add("dT")
        return [n for n, f in self.fields.items() if n in used or (f.required and not f.shared)]

    @cached_property
    def offered_columns(self) -> list[str]:
        idle = idle_columns(self.document, self._kind).difference(self.used_columns)
        return [name for name in self.fields if name not in idle]

    @property
    def pasted_columns(self) -> list[str]:
        """A plane frame's rows have no place for a z. Those of a truss always have one."""
        if KINDS[self._kind].end_forces and dimensions_of(self.document) == 2:
            return [name for name in self.offered_columns if name != "z"]
        return list(self.fields)

    def _with_rows(self, rows: list[Row]) -> Document:
        if value_at(self.document, self._path) and not self._rows:
            raise InputError(f"the {self.name} could not be read; mend them in the file first")
        return with_value(self.document, self._path, rows)

    def _written(self, column: str, values: Mapping[int, Any]) -> Document:
        rows = list(self._rows)
        for row, value in values.items():
            rows[row] = with_key(rows[row], column, value, self.fields)
        return self._with_rows(rows)

    def with_cell(self, row: int, column: str, value: Any) -> Document:
        old, new = word_of(self.value(row, column)), word_of(value)
        if column == "id" and old != new:
            return self._with_id(row, old, new)
        return self._with_cells(column, {row: value})

    def with_cells(self, column: str, values: Mapping[int, Any]) -> Document:
        return (super().with_cells if column == "id" else self._with_cells)(column, values)

    def _with_cells(self, column: str, values: Mapping[int, Any]) -> Document:
        document = self._written(column, values)
        changes = {(word_of(self.value(row, column)), word_of(v)) for row, v in values.items()}
        if column not in ("group", "case") or len(changes) != 1 or not all(change := changes.pop()):
            return document
        # Retyping every use of a group or a case is renaming it.
        if change[0] in self.over(document)._words(column) or change[1] in self._taken(column):
            return document
        return self.renamed(min(values), column, values[min(values)])

    def renamed(self, row: int, column: str, value: Any) -> Document:
        if column not in ("group", "case"):
            return self.with_cell(row, column, value)
        old, new = word_of(self.value(row, column)) or self.fallback(row, column), word_of(value)
        if not old or not new or old == new:
            return self._written(column, {row: value})
        if new in self._taken(column):
            raise InputError(f"{shown(new)} is already in use")
        return (rename_name if column == "group" else rename_case)(self.document, old, new)

    def _words(self, column: str) -> set[str]:
        """The groups or the cases of all the tables."""
        words = set()
        for name, fields in KINDS[self._kind].tables.items():
            if column in fields:
                default = value_at(self.document, (self._kind, column)) or fields[column].default
                words |= {
                    word_of(row.get(column, default))
                    for row in rows_at(self.document, (self._kind, name))
                }
        return words

    def _taken(self, column: str) -> set[str]:
        if column == "group":
            return names_in_use(self.document)
        return self._words(column) | {word_of(value_at(self.document, (self._kind, "self_weight")))}

    @cached_property
    def _ids(self) -> list[str]:
        return [word_of(row.get("id")) for row in self._rows]

    def _with_id(self, row: int, old: str, new: str) -> Document:
        if not new:
            raise InputError("a row needs an id")
        if new in self._ids:
            raise InputError(f"id {shown(new)} is taken by row {self._ids.index(new) + 1}")
        document = self._written("id", {row: typed_id(new)})
        if not old or self._ids.count(old) > 1:
            return document
        prefix = KINDS[self._kind].size_prefix
        if self.name == KINDS[self._kind].sized_table:
            own = size_variables(self.document).get(prefix + old)
            if own and not own.shared:
                if prefix + new in names_in_use(self.document):
                    raise InputError(f"its variable would be {shown(prefix + new)}, which is taken")
                document = rename_name(document, prefix + old, prefix + new)
        return rename_id(document, self.name, old, new)

    def _numbered(self, rows: list[Row], taken: set[str], keep_ids: bool = False) -> list[Row]:
        """The rows with fresh ids: the next number, or a name like the one that a row has."""
        if "id" not in self.fields:
            return rows
        highest = max((int(id) for id in taken if id.isdecimal() and len(id) < 16), default=0)
        numbered = []
        for row in rows:
            name = word_of(row.get("id"))
            if not name or (name.isdecimal() and not keep_ids):
                name = str(highest := highest + 1)
            elif not keep_ids:
                taken.add(name := fresh_name(name, taken))
            numbered.append(with_key(row, "id", typed_id(name), self.fields))
        return numbered

    def with_copies(self, place: int, rows: Sequence[int | None]) -> Document:
        copies = [{} if row is None else self._rows[row] for row in rows]
        copies = self._numbered(copies, set(self._ids))
        return self._with_rows([*self._rows[:place], *copies, *self._rows[place:]])

    def with_block(self, first_row: int, block: Sequence[Mapping[str, Any]]) -> Document:
        """Pasted ids are taken as they are: the other tables are usually pasted next."""
        end = first_row + len(block)
        rows = self._rows[first_row:end]
        rows += [{}] * (len(block) - len(rows))
        for place, cells in enumerate(block):
            merged = {**dict.fromkeys(self.fields), **rows[place], **cells}
            rows[place] = {key: value for key, value in merged.items() if value is not None}
        taken = {*self._ids, *(word_of(row.get("id")) for row in rows)}
        rows = self._numbered(rows, taken, keep_ids=True)
        return self._with_rows([*self._rows[:first_row], *rows, *self._rows[end:]])

    def without(self, rows: Collection[int]) -> Document:
        return self._with_rows([cells for row, cells in enumerate(self._rows) if row not in rows])

    def locate(self, path: KeyPath) -> Cell | None:
        if path[:2] != self._path:
            return None
        row = path[2] if path[2:] and isinstance(path[2], int) and path[2] < len(self) else None
        column = str(path[3]) if path[3:] and path[3] in self.fields else None
        return Cell(self.name, row, column)
