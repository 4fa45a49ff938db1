"""The cells of a CSV file, of pasted text or of a workbook's sheet, before they have a meaning."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from structtui.errors import Fault, InputError, suggestion
from structtui.problem import limits

SEPARATORS = (",", ";", "\t", "|")
LINES_ABOVE_HEADER = 30
_DECLARED = re.compile(r'"?sep=(.)"?\n')


class Line(NamedTuple):
    number: int
    cells: list[Any]
    """Trimmed text, or the numbers of a workbook."""


HeaderTest = Callable[[Line], bool]


def text_lines(text: str, separator: str) -> Iterator[Line]:
    """The lines that are not empty."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        starts = iter(lambda: reader.line_num + 1, 0)
        yield from _filled(zip(starts, reader, strict=False))
    except csv.Error:
        cause = "a cell is too long; a quotation mark may not be closed"
        raise InputError(Fault(cause, line=reader.line_num)) from None


def declared_separator(text: str) -> str | None:
    """Excel's `sep=;` on the first line."""
    match = _DECLARED.match(text)
    return match[1] if match and match[1] in SEPARATORS else None


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a locked Excel file; save it as .xlsx or CSV")
    return content.startswith(b"PK\x03\x04")


def sheet_lines(content: bytes, sheet: str, table: str, is_header: HeaderTest) -> list[Line]:
    """The named sheet, or else the one named after the table, or the only one that fits."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > 2 * limits.FILE_BYTES:
            raise InputError("the workbook is too large; save the sheet as CSV")
        with warnings.catch_warnings(action="ignore"):
            results, formulas = (
                load_workbook(io.BytesIO(content), read_only=True, data_only=results_only)
                for results_only in (True, False)
            )
            name = _chosen_sheet(results, sheet, table, is_header)
            return list(_filled(_sheet_cells(results[name], formulas[name])))
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError("this is not a workbook that can be read; save it as .xlsx") from None


def _chosen_sheet(workbook: Any, sheet: str, table: str, is_header: HeaderTest) -> str:
    titles = {each.title.strip().casefold().replace(" ", "_"): each.title for each in workbook}
    wanted = (sheet or table).strip().casefold().replace(" ", "_")
    if wanted in titles:
        return titles[wanted]
    tops = {each.title: _top_lines(each) for each in workbook}
    used = [title for title, lines in tops.items() if lines]
    fitting = [title for title in used if any(map(is_header, tops[title]))] or used
    if not sheet and len(fitting) == 1:
        return fitting[0]
    hint = suggestion(wanted, used) or "; name one after the file, as in 'book.xlsx#Sheet1'"
    raise InputError(f"there is no sheet named '{sheet or table}'{hint}")


def _top_lines(sheet: Any) -> list[Line]:
    sheet.reset_dimensions()
    return list(_filled(enumerate(islice(sheet.values, LINES_ABOVE_HEADER))))


def _sheet_cells(results: Any, formulas: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    # Some programs record the wrong extent, which would cut the table short.
    results.reset_dimensions()
    formulas.reset_dimensions()
    for number, (cells, typed) in enumerate(zip(results.values, formulas.values, strict=True), 1):
        if number > 2 * limits.ROWS:
            return
        for cell, formula in zip(cells, typed, strict=False):
            # A formula whose result is empty text is stored the same way, but has quotes in it.
            if cell is None and formula is not None and '""' not in str(formula):
                cause = "a formula has no stored result; open the workbook and save it again"
                raise InputError(Fault(cause, line=number))
        yield number, cells


def _filled(lines: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Line]:
    count = 0
    for number, raw in lines:
        cells = [_trimmed(cell) for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        count += bool(cells)
        if len(cells) > limits.COLUMNS or count > limits.ROWS + 1:
            size = f"{limits.ROWS:,} rows of {limits.COLUMNS} columns"
            raise InputError(Fault(f"the table is larger than the limit of {size}", line=number))
        if cells:
            yield Line(number, cells)


def _trimmed(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    return "" if cell is None else cell


def copied_text(lines: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(lines)
    return text.getvalue()
