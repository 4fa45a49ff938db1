"""Tables of plain text, and their layout on a terminal."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

_NUMERIC = re.compile(
    r"(L/|[-+])?[\d,]*\.?\d+(e[-+]?\d+)?( ?%| (s|kg|t|k?N|kip|lb|(in|ft|[mc]?m)[²⁴]?))?|-|"
)
MOST_ROWS = 20
_GAP = "  "
_NARROWEST = 20


class Toned(str):
    """A cell's text with a tone, which the screen and the report show as a colour."""

    tone: str

    def __new__(cls, text: str, tone: Literal["key", "faint", "bad"]) -> Self:
        cell = super().__new__(cls, text)
        cell.tone = tone
        return cell


@dataclass(frozen=True)
class TextTable:
    """A table of plain or `Toned` text. With no headings, it is a list of names and values."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold only numbers. An empty cell does not count against one."""
        return [all(map(_NUMERIC.fullmatch, cells)) for cells in zip(*self.rows, strict=True)]


def is_numeric(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text))


def shortlist(table: TextTable, most: int = MOST_ROWS) -> TextTable:
    hidden = len(table.rows) - most
    if hidden <= 1:
        return table
    return replace(table, rows=table.rows[:most], note=f"And {hidden:,} more. {table.note}".strip())


def columns(text: str) -> int:
    """The width on a terminal, where some characters take two cells and accents none."""
    if text.isascii():
        return len(text)
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)


def aligned(rows: Sequence[Sequence[str]], headed: bool, width: int) -> list[str]:
    """Numbers go to the right under a heading, and words in the last column wrap to the width."""
    widths = [max(map(columns, column)) for column in zip(*rows, strict=True)]
    numeric = [
        headed and all(map(_NUMERIC.fullmatch, column[1:])) for column in zip(*rows, strict=True)
    ]
    indent = sum(widths[:-1]) + len(_GAP) * len(widths[:-1])
    lines = []
    for row in rows:
        cells = list(map(_padded, row, widths, numeric))
        more: list[str] = []
        if not numeric[-1] and columns(row[-1]) > width - indent >= _NARROWEST:
            cells[-1], *more = wrapped(row[-1], width - indent)
        lines.append(_GAP.join(cells).rstrip())
        lines += [" " * indent + line for line in more]
    return lines


def wrapped(text: str, width: int) -> list[str]:
    """Paths and names stay whole, so that they can be copied."""
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]


def _padded(cell: str, width: int, right: bool) -> str:
    padding = " " * (width - columns(cell))
    return padding + cell if right else cell + padding
