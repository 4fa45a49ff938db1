"""Find a table among the lines of a file: its title, its header, its units and its rows.

Every cell that holds something is used, or is named in a fault or a warning.
"""

import re
from dataclasses import dataclass, field

from structtui.errors import Fault, InputError
from structtui.problem.fields import Field
from structtui.problem.files import units
from structtui.problem.files.grids import LINES_ABOVE_HEADER, MERGED, Line
from structtui.problem.files.headings import Headings
from structtui.problem.files.numerals import read_number
from structtui.problem.findings import shown, spelling_hint
from structtui.problem.schema import CATALOGUE

_WHOLE = re.compile(r"-?[0-9]+")
_UNIT_WORD = re.compile(r"\b(k?N|kN ?m|kips?|lb[sf]?|[mc]?m|ft|feet|inch(es)?|[kMG]Pa|[kp]si)\b")
_QUOTED_CELLS = 12


@dataclass
class Layout:
    header: Line
    columns: list[Field | None]
    body: list[Line]
    titles: list[Line] = field(default_factory=list)
    unit_cells: list[str] = field(default_factory=list)
    """The row of units under the header, if there is one."""
    labels: list[units.Label] = field(default_factory=list)
    ignored: set[int] = field(default_factory=set)
    """The positions of a catalogue's other columns."""
    warnings: list[Fault] = field(default_factory=list)


def find_layout(lines: list[Line], headings: Headings) -> Layout:
    scores = [len(headings.named_in(line.cells)) for line in lines[:LINES_ABOVE_HEADER]]
    if max(scores) == 0:
        needed = ", ".join(name for name, known in headings.fields.items() if known.required)
        raise InputError(f"no line names the columns; the header needs at least {needed}")
    top = scores.index(max(scores))
    header = _unmerged(lines[top])
    layout = Layout(header, [], lines[top + 1 :], [_unmerged(line) for line in lines[:top]])
    _drop_repeated_headers(layout, headings)
    _name_columns(layout, headings)
    for line in layout.titles:
        _check_title(line, layout, headings)
    _read_units(layout, headings)
    return layout


def _unmerged(line: Line) -> Line:
    return line._replace(cells=["" if cell == MERGED else cell for cell in line.cells])


def _quoted(cells: list[object]) -> str:
    filled = [shown(cell) for cell in cells if cell != ""]
    more = len(filled) - _QUOTED_CELLS
    return ", ".join(filled[:_QUOTED_CELLS]) + (f" and {more} more" if more > 0 else "")


def _two_headers(first: Line, second: Line) -> InputError:
    cause = f"this header differs from the one on line {first.number}; put all rows under one"
    return InputError(Fault(cause, line=second.number))


def _drop_repeated_headers(layout: Layout, headings: Headings) -> None:
    """A printed table repeats its header on each page."""
    header, body = layout.header, []
    meaning = list(map(headings.read, header.cells))
    for line in layout.body:
        first = line.cells[0]
        maybe = isinstance(first, str) and not first[:1].isdigit()
        if not (
            maybe and len(headings.named_in(line.cells)) > 1 and headings.is_header(line.cells)
        ):
            body.append(line)
        elif line is layout.body[0] and _is_units(line, header, headings):
            body.append(line)  # Its first cells are merged with the header's.
        elif list(map(headings.read, line.cells)) != meaning:
            raise _two_headers(header, line)
    layout.body = body


def _name_columns(layout: Layout, headings: Headings) -> None:
    """A catalogue may have other columns too, such as an export of the AISC database has."""
    fields, header, causes = headings.fields, layout.header, []
    for position, heading in enumerate(header.cells):
        name = headings.column(heading)
        if fields is CATALOGUE and heading != name and name in header.cells:
            name = None
        if name and fields[name] in layout.columns:
            causes.append(f"there are two columns for '{name}'")
        elif not name and (cells := _distinct(layout.body, position)):
            if fields is not CATALOGUE and heading != "":
                causes.append(f"unknown column {shown(heading)}{_hint(str(heading), headings)}")
            elif fields is CATALOGUE and cells <= units.METRES.keys():
                causes.append(f"column {shown(heading)} holds units; name it unit")
            elif fields is CATALOGUE:
                layout.ignored.add(position)
        layout.columns.append(fields[name] if name else None)
    if causes:
        raise InputError(*(Fault(cause, line=header.number) for cause in causes))
    if others := [header.cells[p] or f"column {p + 1}" for p in sorted(layout.ignored)]:
        cause = f"these columns are not used: {_quoted(others)}"
        layout.warnings.append(Fault(cause, line=header.number))


def _hint(heading: str, headings: Headings) -> str:
    hint = spelling_hint(re.split(r"[(\[]", heading)[0].strip()[:60], headings.fields)
    return hint or f"; the columns are {', '.join(headings.fields)}"


def _distinct(body: list[Line], position: int) -> set[object]:
    return {line.cells[position] for line in body if len(line.cells) > position} - {"", MERGED}


def _is_number(cell: object) -> bool:
    return not isinstance(cell, str) or any(read_number(cell, mark) is not None for mark in ".,")


def _check_title(line: Line, layout: Layout, headings: Headings) -> None:
    if len(headings.named_in(line.cells)) > 1 and headings.is_header(line.cells):
        raise _two_headers(line, layout.header)
    under = {
        c: cell for c, cell in zip(layout.columns, line.cells, strict=False) if c and cell != ""
    }
    complete = all(c in under for c in layout.columns if c and c.required)
    numeric = any(c.kind == "number" and _is_number(cell) for c, cell in under.items())
    wholes = sum(bool(_WHOLE.fullmatch(str(cell))) for cell in line.cells)
    if (complete and numeric) or wholes > 1:
        cause = f"this looks like a row, but is above the header: {_quoted(line.cells)}"
        raise InputError(Fault(cause, line=line.number))
    first, *others = [cell for cell in line.cells if cell != ""]
    if others or _is_number(first) or _UNIT_WORD.search(first) or re.search(r"=\s*\d", first):
        cause = f"this is taken for a title, and is not used: {_quoted(line.cells)}"
        layout.warnings.append(Fault(cause, line=line.number))


def _is_units(line: Line, header: Line, headings: Headings) -> bool:
    def fits(cell: object, heading: object) -> bool:
        name = headings.column(heading)
        if cell in (heading, MERGED) or not name:
            return not _is_number(cell)
        if not isinstance(cell, str) or _is_number(cell):
            return False
        numeric = headings.fields[name].kind == "number"
        return units.has_no_unit(cell) or (numeric and bool(units.parse_unit(cell)))

    return len(line.cells) <= len(header.cells) and all(map(fits, line.cells, header.cells))


def _read_units(layout: Layout, headings: Headings) -> None:
    header = layout.header
    stated = [(p, headings.read(cell)[1], header.number) for p, cell in enumerate(header.cells)]
    if layout.body and _is_units(row := layout.body[0], header, headings):
        layout.body = [line for line in layout.body if line.cells != row.cells]
        pairs = zip(_unmerged(row).cells, header.cells, strict=False)
        layout.unit_cells = ["" if cell == heading else cell for cell, heading in pairs]
        stated += [(p, cell.strip("()[]"), row.number) for p, cell in enumerate(layout.unit_cells)]
    faults = []
    for position, text, line in stated:
        try:
            if text and (column := layout.columns[position]):
                layout.labels += filter(None, [units.label_of(column.name, text, line)])
        except ValueError as error:
            faults.append(Fault(str(error), line=line))
    if faults:
        raise InputError(*faults)
