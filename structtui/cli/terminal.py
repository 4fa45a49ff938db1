"""Where the commands print: results to stdout, and progress and warnings to stderr."""

import locale
import os
import shutil
import sys
import unicodedata
from contextlib import suppress
from typing import NamedTuple, TextIO

from structtui.formatting import printable_line
from structtui.reports.text import TextTable, aligned, columns, wrapped

_STYLES = {"strong": "1", "faint": "2", "good": "1;32", "doubtful": "1;33", "bad": "1;31"}
_LOOKALIKES = str.maketrans(
    {"≤": "<=", "≥": ">=", "×": "x", "·": "*", "−": "-", "–": "-", "—": "-", "√": "sqrt"}
    | {"’": "'", "‘": "'", "“": '"', "”": '"', "²": "^2", "³": "^3", "⁴": "^4", "ß": "ss"}
)
_WIDEST = 110


class Paragraph(NamedTuple):
    text: str
    style: str = ""
    rest: str = ""
    """Follows the text, with no style."""


def locale_has_utf8() -> bool:
    # In the C locale, Python quietly sets LC_CTYPE for itself; the terminal is none the better.
    coerced = os.environ.get("LC_CTYPE") == "C.UTF-8" and os.environ.get("LANG") in ("C", "POSIX")
    return not coerced and locale.getencoding().lower().replace("-", "") == "utf8"


class Terminal:
    """The output streams. Text passes `printable_line`; a reader that has gone is no error."""

    def __init__(self, ascii_only: bool = False) -> None:
        self.ascii = ascii_only or not locale_has_utf8()
        self.colour = _takes_colour(sys.stdout)
        self.width = min(max(shutil.get_terminal_size((100, 24)).columns, 40), _WIDEST)
        # In a file or a pipe, lines stay whole for grep.
        self._margin = self.width if sys.stdout and sys.stdout.isatty() else sys.maxsize
        self.lost_output = ""
        """Why results could not be written, as to a full disk."""
        self._progressing = False
        self._printed = False

    def show(self, *blocks: TextTable | Paragraph | str) -> None:
        """Tables stand apart, and those without rows are left out."""
        for block in blocks:
            if not isinstance(block, TextTable):
                self.write(
                    "\n".join(self._prose(Paragraph(block) if isinstance(block, str) else block))
                )
            elif block.rows:
                self.write(("\n" if self._printed else "") + "\n".join(self._table(block)))

    def json(self, data: object) -> None:
        from structtui.reports.json import to_json

        self.write(to_json(data))

    def write(self, text: str) -> None:
        """As it is, with any escape codes: for what we drew ourselves."""
        self.progress("")
        self._printed = True
        self._send(sys.stdout, text + "\n")

    def warn(self, *warnings: object) -> None:
        for text in warnings:
            self._aside("warning: ", "doubtful", text)

    def error(self, text: object) -> None:
        self._aside("error: ", "bad", text)

    def progress(self, text: str) -> None:
        """One line on a terminal, which the next replaces. Elsewhere, nothing."""
        if (text or self._progressing) and _is_capable(sys.stderr):
            line = self.clean(text)
            with suppress(OSError):
                room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
                while columns(line) > room:
                    line = line[: min(room, len(line) - 1)]
            self._progressing = bool(text)
            self._send(sys.stderr, f"\r{line}\x1b[K")

    def _aside(self, label: str, style: str, text: object) -> None:
        self.progress("")
        first, *rest = map(self.clean, str(text).splitlines() or [""])
        lines = [_styled(label, style, _takes_colour(sys.stderr)) + first]
        self._send(sys.stderr, "\n".join(lines + [f"  {line}" for line in rest]) + "\n")

    def _prose(self, line: Paragraph) -> list[str]:
        lead, lines = (
            self.clean(line.text),
            wrapped(self.clean(line.text + line.rest), self._margin),
        )
        if not line.rest:
            return [_styled(text, line.style, self.colour) for text in lines]
        return [_styled(lead, line.style, self.colour) + lines[0][len(lead) :], *lines[1:]]

    def _table(self, table: TextTable) -> list[str]:
        rows = [table.headings, *table.rows] if table.headings else table.rows
        cells = [[self.clean(cell) for cell in row] for row in rows]
        body = aligned(cells, bool(table.headings), self._margin - 2)
        if table.headings:
            body[0] = _styled(body[0], "faint", self.colour)
        if table.note:
            note = wrapped(self.clean(table.note), self._margin - 2)
            body += [_styled(line, "faint", self.colour) for line in note]
        title = self._prose(Paragraph(table.title, "strong")) if table.title else []
        return title + [f"  {line}" for line in body]

    def clean(self, text: object) -> str:
        return _in_ascii(printable_line(text)) if self.ascii else printable_line(text)

    def _send(self, stream: TextIO | None, text: str) -> None:
        if stream is None:
            return
        encoding = stream.encoding or "ascii"
        try:
            stream.write(text.encode(encoding, "replace").decode(encoding))
            stream.flush()
        except OSError as error:
            if stream is sys.stdout and not isinstance(error, BrokenPipeError):
                self.lost_output = str(error.strerror)
            # Python would otherwise fail again, loudly, when it flushes the stream at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_capable(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _takes_colour(stream: TextIO | None) -> bool:
    return _is_capable(stream) and not os.environ.get("NO_COLOR")


def _styled(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour and style else text


def _in_ascii(text: str) -> str:
    """Accents are dropped and Greek is spelt out, so that σ and τ stay two names."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_LOOKALIKES))
    return "".join(_spelt(letter) for letter in letters if not unicodedata.combining(letter))


def _spelt(letter: str) -> str:
    name = unicodedata.name(letter, "").split()
    if name[:1] == ["GREEK"]:
        return name[-1].title() if letter.isupper() else name[-1].lower()
    return letter if letter.isascii() else "?"
