"""What every line passes through on its way to the terminal."""

import re
import unicodedata
from functools import cache

from rich.cells import get_character_cell_size
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_NOT_PLAIN_ASCII = re.compile(r"[^ -~]")

_LOOKALIKES = {
    "-": "─━═╌┄–—−",
    "|": "│┃║╎┆┊▏▕",
    "/": "╱",
    "\\": "╲",
    "x": "╳×✗",
    ".": "·…░",
    "*": "•●◆■★",
    "o": "○◇□°",
    "<": "←‹◂◀≤",
    ">": "→›▸▶≥▎",
    "^": "↑▲△",
    "v": "↓▼▽✓",
    "'": "‘’",
    '"': "“”",
    "+": "±",
}
_ASCII = {fancy: plain for plain, fancies in _LOOKALIKES.items() for fancy in fancies}

_BRAILLE = 0x2800
_UPPER_DOTS = 0b00011011
_LOWER_DOTS = 0b11100100


@cache
def to_ascii(character: str) -> str:
    """The nearest ASCII that takes as many cells."""
    if character in _ASCII:
        return _ASCII[character]
    if "\u2500" <= character <= "\u257f":
        return "+"
    if "\u2580" <= character <= "\u259f":
        return "#"
    if "\u2800" <= character <= "\u28ff":
        dots = ord(character) - _BRAILLE
        return " .'*"[bool(dots & _LOWER_DOTS) + 2 * bool(dots & _UPPER_DOTS)]
    base = unicodedata.normalize("NFKD", character)[0]
    return (base if " " <= base <= "~" else "?") * get_character_cell_size(character)


class PlainText(LineFilter):
    """A filter of the escape codes in users' text, and if asked, of all that is not ASCII."""

    def __init__(self, ascii_only: bool) -> None:
        super().__init__()
        self._unwanted = _NOT_PLAIN_ASCII if ascii_only else _CONTROL

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        unwanted = self._unwanted
        return [
            Segment(unwanted.sub(lambda found: to_ascii(found[0]), segment.text), segment.style)
            if unwanted.search(segment.text)
            else segment
            for segment in segments
        ]
