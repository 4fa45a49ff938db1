"""The cells of a workbook's sheet.

openpyxl's quick reader knows nothing of merged cells, cannot tell a formula that was never worked
out from one that gives empty text, and pays for every empty cell that has a style. So each sheet's
XML is looked over first.
"""

import io
import re
import unicodedata
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO, Any

from structtui.errors import Fault, InputError, suggestion
from structtui.problem import limits
from structtui.problem.files.grids import LINES_ABOVE_HEADER, MERGED, Line, filled_lines

HeaderTest = Callable[[Line], bool]

_TAG = rb"(?:\w++:)?"
_SHEET = re.compile(rb"<%bworksheet\b" % _TAG)
_UNPLACED = re.compile(rb"<%b(?:c|row)(?![^>]*\br=)[ />]" % _TAG)
_ROW_END = re.compile(rb"</%brow>" % _TAG)
_EMPTY_CELL = re.compile(rb"<%bc [^>]*+(?:(?<=/)>|></%bc>)" % (_TAG, _TAG))
_EMPTY_ROW = re.compile(rb"<%brow [^>]*+(?:(?<=/)>|>\s*+</%brow>)" % (_TAG, _TAG))
_FORMULA = re.compile(
    rb"<(%b)c\b([^>]*+)>\s*+<\1f\b[^>]*+(?:(?<=/)>|>[^<]*+</\1f>)\s*+"
    rb"(<\1v\b[^>]*+>([^<]*+)(?:</\1v>)?)?\s*+</\1c>" % _TAG
)
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})""")
_CONTENT = (b"v>", b"is>", b"f>", b"<f ", b":f ", b"sheetData")
_UNSTORED = "#UNSTORED"
_CHUNK = 2**22
_UNPACKED = 32 * limits.FILE_BYTES
"""With its empty cells. Without them, it may be twice the limit of a file."""
_TOO_LARGE = "the workbook is too large; save the sheet as CSV"


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a locked Excel file; save it as .xlsx or CSV")
    return content.startswith(b"PK\x03\x04")


def sheet_lines(content: bytes, sheet: str, table: str, is_header: HeaderTest) -> list[Line]:
    """The named sheet, or else the one named after the table, or the only one that fits."""
    from openpyxl import load_workbook

    try:
        slimmed, merges = _slimmed(content)
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(slimmed, read_only=True, data_only=True)
            chosen = book[_chosen_sheet(book, sheet, table, is_header)]
            lines = list(filled_lines(_cells(chosen)))
        _spread(lines, merges[chosen._worksheet_path])
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError("this is not a workbook that can be read; save it as .xlsx") from None
    for line in lines:
        if _UNSTORED in line.cells:
            cause = "a formula has no stored result; open the workbook and save it again"
            raise InputError(Fault(cause, line=line.number))
    return lines


def _slimmed(content: bytes) -> tuple[io.BytesIO, dict[str, list[bytes]]]:
    """A copy without empty cells, and the merged ranges of each part."""
    copy, merges = io.BytesIO(), {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as slim:
        if sum(part.file_size for part in archive.infolist()) > _UNPACKED:
            raise InputError(_TOO_LARGE)
        books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        stale = any(b'fullCalcOnLoad="1"' in archive.open(name).read(_CHUNK) for name in books)
        for part in archive.infolist():
            with archive.open(part) as stream:
                text = b"".join(_kept(stream, 2 * limits.FILE_BYTES - copy.tell()))
            if _SHEET.search(text[:1000]):
                text = _with_unstored_marked(text, stale)
                merges[part.filename] = _MERGE.findall(text)
            slim.writestr(part.filename, text)
    return copy, merges


def _kept(stream: IO[bytes], room: int) -> Iterator[bytes]:
    chunk, rest = stream.read(_CHUNK), b""
    # A cell that does not state its place is placed by counting, so none may be taken out.
    slims = _SHEET.search(chunk[:1000]) and not _UNPLACED.search(
        chunk[:100_000].rpartition(b"<")[0]
    )
    while chunk or rest:
        text, rest = rest + chunk, b""
        if slims and chunk and (last := _ROW_END.search(text, max(text.rfind(b"row>") - 12, 0))):
            text, rest = text[: last.end()], text[last.end() :]
            has_content = any(sign in text for sign in _CONTENT)
            text = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", text)) if has_content else b""
        elif slims and chunk:
            cut = max(text.rfind(b"<"), 0)
            text, rest = _EMPTY_ROW.sub(b"", text[:cut]), text[cut:]
        room -= len(text)
        if len(rest) > room:
            raise InputError(_TOO_LARGE)
        yield text
        chunk = stream.read(_CHUNK)


def _with_unstored_marked(text: bytes, stale: bool) -> bytes:
    """Some programs store 0 for every formula, and ask to have the workbook worked out afresh."""
    if not any(sign in text for sign in (b"<f", b":f")):
        return text
    zeros = stale and all(match[4] == b"0" for match in _FORMULA.finditer(text))

    def marked(match: re.Match[bytes]) -> bytes:
        tag, attributes, element, value = match.groups()
        empty_text = element and re.search(rb"""\bt=["']str["']""", attributes)
        if (value or empty_text) and not zeros:
            return match[0]
        others = re.sub(rb"""\bt=["']\w*["']""", b"", attributes)
        return b'<%bc%b t="e"><%bv>%b</%bv></%bc>' % (
            tag,
            others,
            tag,
            _UNSTORED.encode(),
            tag,
            tag,
        )

    return _FORMULA.sub(marked, text)


def _chosen_sheet(workbook: Any, sheet: str, table: str, is_header: HeaderTest) -> str:
    titles = {each.title.strip().casefold().replace(" ", "_"): each.title for each in workbook}
    wanted = (sheet or table).strip().casefold().replace(" ", "_")
    if wanted in titles:
        return titles[wanted]
    tops = {
        each.title: list(filled_lines(islice(_cells(each), LINES_ABOVE_HEADER)))
        for each in workbook
    }
    used = [title for title, lines in tops.items() if lines]
    fitting = [title for title in used if any(map(is_header, tops[title]))] or used
    if not sheet and len(fitting) == 1:
        return fitting[0]
    hint = suggestion(wanted, used) or "; name one after the file, as in 'book.xlsx#Sheet1'"
    raise InputError(f"there is no sheet named '{sheet or table}'{hint}")


def _cells(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    # Some programs record the wrong extent, which would cut the table short.
    sheet.reset_dimensions()
    for number, cells in enumerate(sheet.values, 1):
        if number > 2 * limits.ROWS:
            raise InputError(_TOO_LARGE)
        if cells:
            yield number, list(map(_as_in_text, cells))


def _as_in_text(cell: Any) -> Any:
    if isinstance(cell, bool):  # As a number, TRUE would pass for 1.
        return str(cell).upper()
    return unicodedata.normalize("NFC", cell) if isinstance(cell, str) else cell


def _spread(lines: list[Line], merges: list[bytes]) -> None:
    """A merged cell holds for each row that it covers, but makes no row by itself."""
    from openpyxl.utils import range_boundaries

    numbers, work = [line.number for line in lines], 0
    for merge in merges:
        left, top, right, bottom = range_boundaries(merge.decode())
        covered = lines[bisect_right(numbers, top - 1) : bisect_right(numbers, bottom)]
        if not covered or covered[0].number != top or len(covered[0].cells) < left:
            continue
        right, value = min(right, limits.COLUMNS), covered[0].cells[left - 1]
        if (work := work + len(covered) * right) > 20 * limits.ROWS:
            raise InputError(_TOO_LARGE)
        for line in covered if value != "" else ():
            line.cells.extend([""] * (right - len(line.cells)))
            line.cells[left - 1 : right] = [value, *[MERGED] * (right - left)]
