"""Give a meaning to the cells of a table file: find its header, and read each row under it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from typing import Any

from structtui.errors import Fault, InputError
from structtui.problem import limits
from structtui.problem.fields import Field, Fields
from structtui.problem.files import grids
from structtui.problem.files.decoding import decode
from structtui.problem.files.grids import Line
from structtui.problem.files.numerals import decimal_marks, table_number
from structtui.problem.files.syntax import to_plain_data
from structtui.problem.findings import shown, spelling_hint
from structtui.problem.schema import CATALOGUE

Row = dict[str, Any]

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_WHOLE_WITH_DECIMALS = re.compile(r"([0-9]+)[.,]0+")
_CATALOGUE_ALIASES = {"shape": "name", "section": "name", "aisc_manual_label": "name", "area": "A"}
_NOTE_ALIASES = dict.fromkeys(("notes", "remark", "remarks", "comment", "comments"), "note")
_NOT_KNOWN = ("-", "–", "—")


@dataclass
class Sheet:
    """A table read from outside the problem file, with enough of its form to write it back."""

    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    preamble: list[list[Any]] = field(default_factory=list)
    separator: str = ""
    """Empty for a workbook."""
    decimal_mark: str = "."
    encoding: str = "utf-8"
    newline: str = "\n"
    warnings: list[Fault] = field(default_factory=list)


def read_sheet(content: bytes, fields: Fields, sheet_name: str, table: str, file: str) -> Sheet:
    """The rows of a CSV file or a workbook. Raises InputError with the line."""
    if grids.is_workbook(content):
        lines = grids.sheet_lines(content, sheet_name, table, partial(_is_header, fields=fields))
        return _under_header(lines, fields, "")
    decoded = decode(content)
    sheet, warnings = parse_sheet(decoded.text, fields), decoded.doubts(file)
    return replace(sheet, encoding=decoded.encoding, newline=decoded.newline, warnings=warnings)


def parse_sheet(text: str, fields: Fields) -> Sheet:
    """The rows of CSV text, whose separator is the one that reveals a header."""

    def names_revealed(separator: str) -> int:
        lines = islice(grids.text_lines(text[:100_000], separator), grids.LINES_ABOVE_HEADER)
        try:
            return max((_names_in(line, fields) for line in lines), default=0)
        except InputError:
            return 0

    separator = grids.declared_separator(text) or max(grids.SEPARATORS, key=names_revealed)
    return _under_header(list(grids.text_lines(text, separator)), fields, separator)


def parse_pasted(text: str, fields: Fields, names: Sequence[str]) -> list[Row]:
    """Rows copied from a spreadsheet. Without a header they fill the columns named."""
    text = decode(text.encode(errors="replace")).text
    # One pasted formula may hold commas, and so may one column of decimals.
    commas = re.search(r",", re.sub(r"\(.*|^ *+-?\d++,\d++ *$", "", text, flags=re.MULTILINE))
    separator = next((s for s in "\t;" if s in text), "," if commas else "\t")
    lines = list(grids.text_lines(text, separator))
    if lines and _names_in(lines[0], fields) >= max(2, len(lines[0].cells) - 1):
        return _under_header(lines, fields, separator).rows
    columns = [fields[name] for name in names]
    return _read_rows(lines, columns, Sheet(separator=separator), fields, keep_blanks=True).rows


def _column_named(heading: Any, fields: Fields) -> str | None:
    name = re.sub(r"[\s-]+", "_", str(heading))
    if name in fields:
        return name
    spellings = {known.casefold(): known for known in fields}
    aliases = _CATALOGUE_ALIASES if fields is CATALOGUE else _NOTE_ALIASES
    known = (spellings | aliases).get(name.casefold())
    return known if known in fields else None


def _names_in(line: Line, fields: Fields) -> int:
    return len({_column_named(cell, fields) for cell in line.cells} - {None})


def _is_header(line: Line, fields: Fields) -> bool:
    named = {_column_named(cell, fields) for cell in line.cells}
    return all(name in named for name, f in fields.items() if f.required and not f.shared)


def _under_header(lines: list[Line], fields: Fields, separator: str) -> Sheet:
    if not lines:
        return Sheet(separator=separator)
    scores = [_names_in(line, fields) for line in lines[: grids.LINES_ABOVE_HEADER]]
    if max(scores) == 0:
        needed = ", ".join(name for name, known in fields.items() if known.required)
        raise InputError(f"no line names the columns; the header needs at least {needed}")
    top = scores.index(max(scores))
    for line in lines[:top]:
        if sum(bool(_WHOLE.fullmatch(str(cell))) for cell in line.cells) > 1:
            raise InputError(Fault("this looks like a row, but is above the header", line=line[0]))
    header, body = lines[top], lines[top + 1 :]
    columns = _columns(header, body, fields)
    sheet = Sheet(
        columns=[column.name for column in columns if column],
        preamble=[line.cells for line in lines[:top]],
        separator=separator,
    )
    body = [line for line in body if line.cells != header.cells]
    return _read_rows(body, columns, sheet, fields)


def _columns(header: Line, body: list[Line], fields: Fields) -> list[Field | None]:
    """A catalogue may have other columns too, such as an export of the AISC database has."""
    columns: list[Field | None] = []
    causes = []
    for position, heading in enumerate(header.cells):
        name = _column_named(heading, fields)
        if fields is CATALOGUE and heading != name and name in header.cells:
            name = None
        if name and fields[name] in columns:
            causes.append(f"there are two columns for '{name}'")
        elif not name and fields is not CATALOGUE and heading != "" and _holds(body, position):
            hint = spelling_hint(re.split(r"[(\[]", str(heading))[0].strip()[:60], fields)
            causes.append(f"unknown column {shown(heading)}{hint}")
        columns.append(fields[name] if name else None)
    if causes:
        raise InputError(*(Fault(cause, line=header.number) for cause in causes))
    return columns


def _holds(body: list[Line], position: int) -> bool:
    return any(len(cells) > position and cells[position] != "" for _, cells in body)


def _read_rows(
    lines: list[Line],
    columns: Sequence[Field | None],
    sheet: Sheet,
    fields: Fields,
    keep_blanks: bool = False,
) -> Sheet:
    """With `keep_blanks`, an empty cell is None, so that pasting it clears what was there."""
    numeric = [position for position, c in enumerate(columns) if c and c.kind == "number"]
    texts = {cells[p] for _, cells in lines for p in numeric if p < len(cells)}
    proved = decimal_marks(text for text in texts if isinstance(text, str))
    usual = "," if sheet.separator == ";" else "."
    misfits = chain(_swallowed_rows(lines, sheet.separator), _stray_cells(lines, columns, fields))
    faults = list(islice(misfits, limits.FAULTS_LISTED))
    rows: list[Row] = [{} for _ in lines]
    for position, column in enumerate(columns):
        if column is None:
            continue
        cells = [cells[position] if position < len(cells) else "" for _, cells in lines]
        values, causes = _read_column(cells, column, proved, usual, fields is CATALOGUE)
        for line, row, cell in zip(lines, rows, cells, strict=True):
            if cell in causes:
                faults.append(Fault(f"{column.name}: {causes[cell]}", line=line.number))
            elif cell in values or keep_blanks:
                row[column.name] = values.get(cell)
    if faults:
        raise InputError(*sorted(faults[: limits.FAULTS_LISTED], key=lambda f: f.line or 0))
    mark = next(iter(proved)) if len(proved) == 1 else usual
    return replace(sheet, rows=rows, lines=[line.number for line in lines], decimal_mark=mark)


def _swallowed_rows(lines: list[Line], separator: str) -> Iterable[Fault]:
    for number, cells in lines if separator else ():
        for cell in cells:
            if "\n" in cell and cell.partition("\n")[2].count(separator):
                yield Fault("a quotation mark is not closed on its line", line=number)


def _stray_cells(
    lines: list[Line], columns: Sequence[Field | None], fields: Fields
) -> Iterable[Fault]:
    unnamed = [] if fields is CATALOGUE else [p for p, c in enumerate(columns) if c is None]
    for number, cells in lines:
        stray = cells[len(columns) :] + [cells[p] for p in unnamed if p < len(cells)]
        if stray := [cell for cell in stray if cell != ""]:
            hint = "; a cell that holds the separator goes in quotes"
            yield Fault(f"{shown(stray[0])} is under no column name{hint}", line=number)


def _read_column(
    cells: list[Any], column: Field, proved: set[str], usual: str, dashes_blank: bool
) -> tuple[dict[Any, Any], dict[Any, str]]:
    """For each distinct cell, its value or why it has none."""
    distinct = set(cells) - {"", *(_NOT_KNOWN if dashes_blank else ())}
    # A program that reads ids as floats writes every one of them back as 1.0, 2.0, ...
    floated = all(_WHOLE_WITH_DECIMALS.fullmatch(str(cell)) for cell in distinct)
    values: dict[Any, Any] = {}
    causes: dict[Any, str] = {}
    for cell in distinct:
        if not isinstance(cell, str | int | float):
            causes[cell] = f"{cell} is a date or a time; format the cell as a number or as text"
        elif not isinstance(cell, str):
            values[cell] = to_plain_data(cell)
        elif column.kind in ("id", "link"):
            values[cell] = typed_id(re.split("[.,]", cell)[0] if floated else cell)
        elif column.kind != "number":
            values[cell] = cell
        else:
            try:
                values[cell] = table_number(cell, proved, usual)
            except ValueError as error:
                causes[cell] = str(error)
    return values, causes


def typed_id(text: str) -> int | str:
    return int(text) if _WHOLE.fullmatch(text) else text
