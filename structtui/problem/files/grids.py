"""The cells of a CSV file or of pasted text, before they have a meaning."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from structtui.errors import Fault, InputError
from structtui.problem import limits

SEPARATORS = (",", ";", "\t", "|")
LINES_ABOVE_HEADER = 30
MERGED = "\0"
"""Stands in the further columns of a merged cell. No file's text holds it."""
_DECLARED = re.compile(r'"?sep=(.)"?\n')


class Line(NamedTuple):
    number: int
    cells: list[Any]
    """Trimmed text, or the numbers of a workbook."""
    width: int = 0
    """With the empty cells at its end."""


def text_lines(text: str, separator: str) -> Iterator[Line]:
    """The lines that are not empty."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        starts = iter(lambda: reader.line_num + 1, 0)
        yield from filled_lines(zip(starts, reader, strict=False))
    except csv.Error:
        cause = "a cell is too long; a quotation mark may not be closed"
        raise InputError(Fault(cause, line=reader.line_num)) from None


def declared_separator(text: str) -> str | None:
    """Excel's `sep=;` on the first line."""
    match = _DECLARED.match(text)
    return match[1] if match and match[1] in SEPARATORS else None


def filled_lines(lines: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Line]:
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
            yield Line(number, cells, len(raw))


def _trimmed(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    return "" if cell is None else cell


def copied_text(lines: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(lines)
    return text.getvalue()
