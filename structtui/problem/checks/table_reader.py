"""Check the rows of one table, a column at a time, so that a long table is read quickly."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from structtui.arrays import Indices, Mask, Vector
from structtui.errors import KeyPath
from structtui.problem import limits
from structtui.problem.checks.scope import Scope
from structtui.problem.fields import LIMIT, Field, Fields
from structtui.problem.findings import Findings, given, shown
from structtui.problem.formulas.formula import Formula, Name, Step
from structtui.problem.id_ranges import ids_in
from structtui.problem.structure import Column

_NUMBER_TYPES = {int, float, type(None)}


def word_of(value: Any) -> str:
    """An id or a name as text: 1, 1.0 and "1" are the same."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()


class Inputs:
    """Turns cells into constants, or into positions among the formulas that depend on variables."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.formulas: list[Formula] = []
        self._positions: dict[tuple[Step, ...], int] = {}

    def of_variable(self, name: str) -> int:
        return self._position(Formula(name, (Name(name),)))

    def cell(self, path: KeyPath, value: Any, field: Field) -> tuple[float, int]:
        if field.range is LIMIT and self.scope.is_infinite(value):
            return self.scope.number(path, value, infinite=True), -1
        formula = self.scope.formula(path, value)
        if self.scope.needs_analysis(formula):
            cause = "a cell cannot depend on a result of the analysis; use a constraint"
            self.scope.findings.error(path, cause)
            return math.nan, -1
        if self.scope.is_constant(formula):
            return self.scope.fold(path, formula), -1
        return math.nan, self._position(formula)

    def _position(self, formula: Formula) -> int:
        position = self._positions.setdefault(formula.steps, len(self.formulas))
        if position == len(self.formulas):
            self.formulas.append(formula)
        return position


class TableReader:
    """One table as written. `beside` holds the defaults, which are keys of the table's parent."""

    def __init__(
        self,
        findings: Findings,
        path: KeyPath,
        value: object,
        fields: Fields,
        beside: Mapping[str, Any],
    ) -> None:
        self.findings, self.path, self.fields = findings, path, fields
        self.unread = isinstance(value, str)
        """Whether it is still the path of a file, so that nothing is known of its rows."""
        self.beside = {key: beside[key] for key, f in fields.items() if f.shared and key in beside}
        self.rows = self._as_rows(value)
        self._used: set[str] = set().union(*self.rows)
        for key in sorted(self._used - fields.keys()):
            for row in (row for row, cells in enumerate(self.rows) if key in cells):
                findings.unknown((*path, row, key), "column", key, fields)
        self._stated: dict[str, Mask] = {}
        self._written_at: list[int] | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def _as_rows(self, value: object) -> list[dict[str, Any]]:
        if isinstance(value, str):
            self.findings.unread(self.path, value)
        elif isinstance(value, list) and len(value) > limits.ROWS:
            self.findings.error(self.path, f"there are more rows than the limit of {limits.ROWS:,}")
        elif isinstance(value, list) and all(type(row) is dict for row in value):
            return value
        elif value is None:
            return []
        else:
            cause = "this must be a list of rows, each in braces, or the path of a CSV file"
            self.findings.error(self.path, cause)
        self.unread = True
        return []

    def spread(self, name: str, target: "TableReader") -> None:
        """A row whose cell holds several ids becomes a row for each."""
        words, index = list(map(word_of, self.cells(name))), target.index
        if target.unread or all(word in index or not word for word in words):
            return
        rows, self._written_at = self.rows, []
        self.rows, self._stated = [], {}
        for place, (cells, word) in enumerate(zip(rows, words, strict=True)):
            ids = ids_in(word, index) if isinstance(cells.get(name), str) else [cells.get(name)]
            self.rows += [cells | {name: each} for each in ids]
            self._written_at += [place] * len(ids)
            if len(self.rows) > limits.ROWS:
                self.error(-1, name, f"this makes more loads than the limit of {limits.ROWS:,}")
                return

    def _place(self, row: int, column: str) -> KeyPath:
        written = self._written_at[row] if self._written_at else int(row)
        return (*self.path, written, *filter(None, [column]))

    def error(self, row: int, column: str, cause: str) -> None:
        self.findings.error(self._place(row, column), cause)

    def warn(self, row: int, column: str, cause: str) -> None:
        self.findings.warn(self._place(row, column), cause)

    def errors(self, where: Mask, column: str, cause: str) -> None:
        for row in np.flatnonzero(where).tolist():
            self.error(row, column, cause)

    def cells(self, name: str) -> list[Any]:
        return [row.get(name) for row in self.rows] if name in self._used else [None] * len(self)

    def stated(self, name: str) -> Mask:
        """The rows that fill this cell themselves."""
        if name not in self._used:
            return np.zeros(len(self), bool)
        if name not in self._stated:
            cells = self.cells(name)
            filled = [c is not None and (type(c) is not str or bool(c.strip())) for c in cells]
            self._stated[name] = np.array(filled, bool)
        return self._stated[name]

    def covered(self, name: str) -> Mask:
        """The rows that have this cell, of their own or by default."""
        return self.stated(name) | (name in self.beside)

    def require(self, name: str, where: Mask | bool = True, reason: str = "") -> None:
        missing = ~self.covered(name) & where
        cause = f"{name} is missing{reason}"
        if self.fields[name].shared and len(self) and missing.all():
            hint = "; give it here for every row, or on each row"
            self.findings.error((*self.path[:-1], name), cause + hint)
        else:
            self.errors(missing, name, cause)

    def _checked_words(self, name: str, cells: list[Any]) -> list[str]:
        if not set(map(type, cells)) <= {str, *_NUMBER_TYPES}:
            for row, cell in enumerate(cells):
                if isinstance(cell, bool | list | dict):
                    self.error(row, name, f"this must be a name or a number, not {shown(cell)}")
        return [str(cell) if type(cell) is int else word_of(cell) for cell in cells]

    def own_words(self, name: str) -> list[str]:
        """Without the defaults."""
        if name not in self._used:
            return [""] * len(self)
        words = self._checked_words(name, self.cells(name))
        if self.fields[name].kind != "choice":
            return words
        spellings = {"": ""}
        for row, word in enumerate(words):
            if not spellings.get(word) and word:
                spellings[word] = self._spelling(self._place(row, name), word)
        return [spellings[word] for word in words]

    def default_word(self, name: str) -> str:
        if name not in self.beside:
            return str(self.fields[name].default or "")
        path = (*self.path[:-1], name)
        if isinstance(self.beside[name], bool | list | dict):
            self.findings.error(path, f"this must be a name, not {shown(self.beside[name])}")
        return self._spelling(path, word_of(self.beside[name]))

    def words(self, name: str) -> list[str]:
        default = self.default_word(name)
        return [word or default for word in self.own_words(name)]

    def _spelling(self, path: KeyPath, word: str) -> str:
        field = self.fields[str(path[-1])]
        return self.findings.choice(path, word, field.choices) if field.kind == "choice" else word

    @cached_property
    def ids(self) -> tuple[str, ...]:
        if "id" not in self.fields:
            return tuple(map(str, range(1, len(self) + 1)))
        return tuple(self.own_words("id"))

    @cached_property
    def index(self) -> dict[str, int]:
        """The row of each id."""
        index: dict[str, int] = {}
        for row, name in enumerate(self.ids):
            if name and (first := index.setdefault(name, row)) != row:
                self.error(row, "id", f"duplicate id {shown(name)}: row {first + 1} has it too")
        return index

    def links(self, name: str, target: "TableReader") -> Indices:
        """Rows of the target, or -1 where there is a fault."""
        words, index = self.own_words(name), target.index
        links = np.array([index.get(word, -1) for word in words], np.intp)
        for row in np.flatnonzero(links < 0).tolist():
            if words[row] and not target.unread:
                what = self.fields[name].target.removesuffix("s")
                self.findings.unknown(self._place(row, name), what, words[row], index)
        return links

    def column(self, name: str, inputs: Inputs) -> Column:
        """Each cell is the row's own, else its general one, else the default of either."""
        field = self.fields[name]
        sources = [name, field.general] if field.general else [name]
        default = self._default(field, sources, inputs)
        constants = np.full(len(self), default[0])
        positions = np.full(len(self), default[1], np.intp)
        for source in reversed(sources):
            if source in self._used:
                rows = np.flatnonzero(self.stated(source))
                constants[rows], positions[rows] = self._own_numbers(source, rows, inputs)
        constants[np.isinf(constants)] = math.nan
        return Column(constants, positions)

    def _default(self, field: Field, sources: Iterable[str], inputs: Inputs) -> tuple[float, int]:
        for source in sources:
            if source in self.beside:
                path = (*self.path[:-1], source)
                constant, position = inputs.cell(path, self.beside[source], field)
                if field.range.excludes(constant):
                    rule = field.range.rule
                    self.findings.error(path, f"{source} {rule}, not {shown(constant)}")
                return constant, position
        return math.nan if field.default is None else float(field.default), -1

    def _own_numbers(self, name: str, rows: Indices, inputs: Inputs) -> tuple[Vector, Indices]:
        field, cells = self.fields[name], [cell for cell in self.cells(name) if given(cell)]
        positions = np.full(len(cells), -1, np.intp)
        if not set(map(type, cells)) <= _NUMBER_TYPES:
            known: dict[str, tuple[float, int]] = {}
            for place, cell in enumerate(cells):
                if type(cell) not in _NUMBER_TYPES:
                    if (text := repr(cell)) not in known:
                        known[text] = inputs.cell(self._place(rows[place], name), cell, field)
                    cells[place], positions[place] = known[text]
        constants = np.array(cells, float)
        rule = field.range.rule
        for place in np.flatnonzero(field.range.excludes(constants)).tolist():
            self.error(rows[place], name, f"{name} {rule}, not {shown(float(constants[place]))}")
        return constants, positions
