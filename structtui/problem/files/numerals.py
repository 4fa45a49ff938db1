"""Numbers as people type them and spreadsheets write them, with either decimal mark."""

import math
import re
from collections.abc import Iterable

_SIGNS = str.maketrans("−–dD", "--ee")
_SPACERS = " \u00a0\u202f\u2009'’"


def _numeral(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACERS}][0-9]{{3}})+"
    digits = rf"(?:[0-9]++|{grouped})(?:[{decimal}][0-9]*+)?|[{decimal}][0-9]++"
    return re.compile(rf"[-+−–]?(?:{digits})(?:[eEdD][-+−–]?[0-9]++)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}
_PLAIN = {
    ".": _SIGNS | str.maketrans("", "", "," + _SPACERS),
    ",": _SIGNS | str.maketrans(",", ".", "." + _SPACERS),
}
_ACCOUNTANTS_NEGATIVE = re.compile(r"\([0-9.,]+\)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([/-])\d\d?\1\d\d(?:\d\d)?")
_MIXED_FRACTION = re.compile(r"[-+−–]?[0-9]+[-–\s][0-9]+/[0-9]+")


def read_number(text: str, mark: str = ".") -> int | float | None:
    """The number that the text is under this decimal mark, if it is one."""
    if not _NUMERALS[mark].fullmatch(text):
        return None
    digits = text.translate(_PLAIN[mark])
    if len(digits) < 16 and digits.lstrip("+-").isdigit():
        return int(digits)
    return float(digits) if math.isfinite(float(digits)) else None


def typed_value(text: str) -> int | float | str:
    """A number if the text is one with a decimal point, and otherwise the text, as a formula."""
    text = text.strip()
    number = None if "," in text else read_number(text)
    return text if number is None else number


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell proves to be the decimal one: 1,5 does, and 1,500 does not."""
    marks: set[str] = set()
    for cell in cells:
        if "," in cell or "." in cell:
            fitting = [mark for mark, numeral in _NUMERALS.items() if numeral.fullmatch(cell)]
            marks.update(fitting if len(fitting) == 1 else ())
    return marks


def table_number(text: str, proved: set[str], usual: str) -> int | float | str:
    """A cell's number, or its text if it is a formula. Raises ValueError if it is ambiguous.

    `proved` are the table's `decimal_marks`, and `usual` is the mark that goes with its separator.
    """
    mark = next(iter(proved)) if len(proved) == 1 else usual
    other = "," if mark == "." else "."
    number = read_number(text, mark)
    if other in text and (rival := read_number(text, other)) is not None:
        if number is None:
            raise ValueError(f"'{text}' has another decimal mark than other cells; use one only")
        if len(proved) != 1:
            whole, fraction = sorted((number, rival), key=abs, reverse=True)
            hint = f"write {whole}, or add a 0 if {fraction} is meant"
            raise ValueError(f"'{text}' may be {whole} or {fraction}; {hint}")
    if number is None and _ACCOUNTANTS_NEGATIVE.fullmatch(text):
        raise ValueError(f"'{text}' may be negative or a formula; write it without brackets")
    if number is None and _MIXED_FRACTION.fullmatch(text):
        raise ValueError(f"'{text}' may be a mixed fraction or a difference; write it as a decimal")
    if number is None and _DATE.fullmatch(text):
        raise ValueError(f"'{text}' may be a date or a formula; write the number")
    return text if number is None else number
