"""Give a meaning to the cells of a table file, or of pasted text."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from structtui.errors import Fault, InputError
from structtui.problem import limits
from structtui.problem.fields import Field, Fields
from structtui.problem.files import grids, units, workbooks
from structtui.problem.files.decoding import decode
from structtui.problem.files.grids import Line
from structtui.problem.files.headings import Headings
from structtui.problem.files.layout import Layout, find_layout
from structtui.problem.files.numerals import decimal_marks, table_number
from structtui.problem.files.strays import stray_cells
from structtui.problem.files.syntax import to_plain_data
from structtui.problem.findings import shown
from structtui.problem.schema import CATALOGUE, SECTION_POWERS

Row = dict[str, Any]

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_WHOLE_WITH_DECIMALS = re.compile(r"([0-9]+)[.,]0+")
_DASHES = ("-", "–", "—")
_NO_VALUE = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!|NAME\?|#+)|(?i:n/a)|NaN|NULL")
_BARE_SUM = re.compile(r"-?[0-9]*\.[0-9]*[-+][0-9]{1,2}|[0-9]+-[0-9]{1,2}")
"""Also feet and inches, or a power of ten as Nastran writes it."""


@dataclass
class Sheet:
    """A table read from outside the problem file, with enough of its form to write it back."""

    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    preamble: list[list[Any]] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    unit_cells: dict[str, str] = field(default_factory=dict)
    """By column, as the file has them."""
    labels: list[units.Label] = field(default_factory=list)
    separator: str = ""
    """Empty for a workbook."""
    decimal_mark: str = "."
    encoding: str = "utf-8"
    newline: str = "\n"
    warnings: list[Fault] = field(default_factory=list)


def read_sheet(content: bytes, fields: Fields, sheet_name: str, table: str, file: str) -> Sheet:
    """The rows of a CSV file or a workbook. Raises InputError with the line."""
    headings = Headings(fields)
    if workbooks.is_workbook(content):
        lines = workbooks.sheet_lines(
            content, sheet_name, table, lambda line: headings.is_header(line.cells)
        )
        sheet = _under_header(lines, headings, "")
    else:
        decoded = decode(content)
        sheet = _parse_text(decoded.text, headings)
        sheet.encoding, sheet.newline = decoded.encoding, decoded.newline
        sheet.warnings[:0] = decoded.doubts(file)
    if not sheet.rows:
        sheet.warnings.append(Fault(f"there are no rows for {table}"))
    sheet.warnings = [replace(warning, file=file) for warning in sheet.warnings]
    sheet.labels = [label._replace(file=file) for label in sheet.labels]
    return sheet


def _parse_text(text: str, headings: Headings) -> Sheet:
    """Its separator is the one that reveals a header."""

    def names_revealed(separator: str) -> int:
        lines = islice(grids.text_lines(text[:100_000], separator), grids.LINES_ABOVE_HEADER)
        try:
            return max((len(headings.named_in(line.cells)) for line in lines), default=0)
        except InputError:
            return 0

    separator = grids.declared_separator(text) or max(grids.SEPARATORS, key=names_revealed)
    return _under_header(list(grids.text_lines(text, separator)), headings, separator)


def parse_pasted(text: str, fields: Fields, names: Sequence[str]) -> list[Row]:
    """Rows copied from a spreadsheet. Without a header they fill the columns named."""
    text, headings = decode(text.encode(errors="replace")).text, Headings(fields)
    # One pasted formula may hold commas, and so may one column of decimals.
    commas = re.search(r",", re.sub(r"\(.*|^ *+-?\d++,\d++ *$", "", text, flags=re.MULTILINE))
    separator = next((s for s in "\t;" if s in text), "," if commas else "\t")
    lines = list(grids.text_lines(text, separator))
    if lines and len(headings.named_in(lines[0].cells)) >= max(2, len(lines[0].cells) - 1):
        sheet = _under_header(lines, headings, separator)
        if faults := units.disagreements(sheet.labels, {}):
            raise InputError(*faults)
        return sheet.rows
    layout = Layout(Line(0, [], len(names)), [fields[name] for name in names], lines)
    return _read_rows(layout, separator, keep_blanks=True).rows


def _under_header(lines: list[Line], headings: Headings, separator: str) -> Sheet:
    if not lines:
        return Sheet(separator=separator)
    layout = find_layout(lines, headings)
    sheet = _read_rows(layout, separator)
    sheet.preamble = [line.cells for line in layout.titles]
    sheet.headings, sheet.unit_cells = (
        {column.name: cell for column, cell in zip(layout.columns, cells, strict=False) if column}
        for cells in (layout.header.cells, layout.unit_cells)
    )
    sheet.columns = list(sheet.headings)
    sheet.warnings = [*layout.warnings, *islice(_doubts(sheet, layout), limits.FAULTS_LISTED)]
    if headings.fields is CATALOGUE:
        _give_sections_their_unit(sheet, layout.labels)
    else:
        sheet.labels = layout.labels
    return sheet


def _read_rows(layout: Layout, separator: str, keep_blanks: bool = False) -> Sheet:
    """With `keep_blanks`, an empty cell is None, so that pasting it clears what was there."""
    lines, columns = layout.body, layout.columns
    numeric = [position for position, c in enumerate(columns) if c and c.kind == "number"]
    texts = {cells[p] for _, cells, _ in lines for p in numeric if p < len(cells)}
    proved = decimal_marks(text for text in texts if isinstance(text, str))
    usual = "," if separator == ";" else "."
    faults = list(islice(stray_cells(layout, separator, "." in proved), limits.FAULTS_LISTED))
    rows: list[Row] = [{} for _ in lines]
    for position, column in enumerate(columns):
        if column is None:
            continue
        cells = [cells[position] if position < len(cells) else "" for _, cells, _ in lines]
        values, causes = _read_column(cells, column, proved, usual)
        for line, row, cell in zip(lines, rows, cells, strict=True):
            if cell in causes:
                faults.append(Fault(f"{column.name}: {causes[cell]}", line=line.number))
            elif cell in values or keep_blanks:
                row[column.name] = values.get(cell)
    if faults:
        raise InputError(*sorted(faults[: limits.FAULTS_LISTED], key=lambda f: f.line or 0))
    mark = next(iter(proved)) if len(proved) == 1 else usual
    return Sheet(rows, [line.number for line in lines], separator=separator, decimal_mark=mark)


def _read_column(
    cells: list[Any], column: Field, proved: set[str], usual: str
) -> tuple[dict[Any, Any], dict[Any, str]]:
    """For each distinct cell, its value or why it has none."""
    is_free_text = column.kind in ("text", "formula")
    distinct = set(cells) - {"", *(() if is_free_text else _DASHES)}
    # A program that reads ids as floats writes every one of them back as 1.0, 2.0, ...
    floated = all(_WHOLE_WITH_DECIMALS.fullmatch(str(cell)) for cell in distinct)
    values: dict[Any, Any] = {}
    causes: dict[Any, str] = {}
    for cell in distinct:
        if not isinstance(cell, str | int | float):
            causes[cell] = f"{cell} is a date or a time; format the cell as a number or as text"
        elif not isinstance(cell, str):
            values[cell] = to_plain_data(cell)
        elif not is_free_text and cell[0] in "#Nn" and _NO_VALUE.fullmatch(cell):
            causes[cell] = f"{shown(cell)} stands for a missing value; fill the cell or empty it"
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


def _doubts(sheet: Sheet, layout: Layout) -> Iterator[Fault]:
    """The first of each column."""
    for column in filter(None, layout.columns):
        cells, above = [row.get(column.name) for row in sheet.rows], None
        if column.kind == "number" and str in set(map(type, cells)):
            sums = (n for n, c in enumerate(cells) if type(c) is str and _BARE_SUM.fullmatch(c))
            for row in islice(sums, 1):
                cause = "is worked out as a sum, not as feet and inches or a power of ten"
                yield Fault(f"{column.name}: '{cells[row]}' {cause}", line=sheet.lines[row])
        for row, cell in enumerate(cells if column.name == "case" else ()):
            if cell is None and above is not None:
                cause = f"case is empty, so this load is in the default case, not in {shown(above)}"
                yield Fault(cause, line=sheet.lines[row])
                break
            above = cell


def _give_sections_their_unit(sheet: Sheet, labels: Sequence[units.Label]) -> None:
    """Published tables have areas in cm² beside depths in mm. Sections alone are converted."""
    if not labels:
        return
    metres = {each.column: each.unit.size ** (1 / each.unit.length) for each in labels}
    fitting = (
        n for m in metres.values() for n, size in units.METRES.items() if math.isclose(m, size)
    )
    unit = next(fitting, "m")
    factors = {name: (m / units.METRES[unit]) ** SECTION_POWERS[name] for name, m in metres.items()}
    factors = {name: factor for name, factor in factors.items() if not math.isclose(factor, 1)}
    bare = [name for name in sheet.columns if name in SECTION_POWERS and name not in metres]
    if factors and bare:
        cause = f"the headings have several units, and {bare[0]} has none; give it one"
        raise InputError(Fault(cause, line=labels[0].line))
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if str(row.setdefault("unit", unit)).lower() != unit:
            cause = f"unit is {shown(row['unit'])}, but the headings say {unit}; keep one of them"
            raise InputError(Fault(cause, line=line))
        for name in factors.keys() & row.keys():
            cell, factor = row[name], factors[name]
            row[name] = f"({cell})*{factor:.12g}" if isinstance(cell, str) else cell * factor


def typed_id(text: str) -> int | str:
    return int(text) if _WHOLE.fullmatch(text) else text
