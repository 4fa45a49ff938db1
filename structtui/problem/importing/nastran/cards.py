"""Cut a deck into its sections, and its bulk data into cards, in small, large or free field."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from structtui.errors import Fault, InputError
from structtui.problem.findings import shown
from structtui.problem.importing.imported import require_few
from structtui.problem.importing.includes import IncludingReader, Line

_INCLUDE = re.compile(r"\s*INCLUDE\b[\s,]*(.*)", re.IGNORECASE)
_BEGIN_BULK = re.compile(r"\s*BEGIN\s+BULK\s*$", re.IGNORECASE)
_CEND = re.compile(r"\s*CEND\s*$", re.IGNORECASE)
_ENDDATA = re.compile(r"\s*ENDDATA", re.IGNORECASE)
_NAME = re.compile(r"[A-Z][A-Z0-9]{0,7}")
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_REAL = re.compile(r"([-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++))(?:[ED]([-+]?[0-9]++)|([-+][0-9]++))?")
_LARGEST = 1e40
"""Decks write 1e35 for no bound. Within this, no product of a few fields overflows."""
_ROW = 8
"""The data fields of one line of small field, or of two of large field."""


@dataclass(frozen=True, eq=False)
class Card:
    """Its fields are counted from 0, without its name and the continuation markers."""

    name: str
    fields: list[str]
    line: Line

    def __str__(self) -> str:
        return f"{self.name} {self.text(0)[:16]}".strip()

    def fault(self, cause: str) -> Fault:
        return Fault(f"{self}: {cause}", file=self.line.file, line=self.line.number)

    def refusal(self, cause: str) -> InputError:
        return InputError(self.fault(cause))

    def text(self, place: int) -> str:
        return self.fields[place] if place < len(self.fields) else ""

    def filled(self, first: int) -> list[int]:
        """The places from this one on that are not blank."""
        return [place for place in range(first, len(self.fields)) if self.fields[place]]

    def is_integer(self, place: int) -> bool:
        return bool(_INTEGER.fullmatch(self.text(place)))

    def integer(self, place: int, blank: int | None = None) -> int:
        if self.is_integer(place):
            return int(self.fields[place])
        if blank is None or self.text(place):
            raise self.misfit(place, "a whole number")
        return blank

    def real(self, place: int, blank: float | None = None) -> float:
        text = self.text(place)
        if not text and blank is not None:
            return blank
        if not (parts := _REAL.fullmatch(text)):
            raise self.misfit(place, "a number")
        number = float(f"{parts[1]}e{parts[2] or parts[3] or 0}")
        if abs(number) > _LARGEST:
            raise self.misfit(place, f"a number below {_LARGEST:g}")
        return number if abs(number) > 1 / _LARGEST else 0.0

    def reals(self, first: int, count: int) -> list[float]:
        """Blanks are zero."""
        return [self.real(place, 0.0) for place in range(first, first + count)]

    def components(self, place: int) -> set[int]:
        """Of a field such as 123456, counted from 0."""
        if not re.fullmatch("[1-6]*|0", text := self.text(place)):
            raise self.misfit(place, "digits from 1 to 6")
        return {int(digit) - 1 for digit in text.strip("0")}

    def misfit(self, place: int, wanted: str) -> InputError:
        row, column = divmod(place, _ROW)
        where = f"field {column + 2}" + (f" of continuation {row}" if row else "")
        found = shown(self.text(place)) if self.text(place) else "blank"
        return self.refusal(f"{where} must be {wanted}, and is {found}")


class Sections(NamedTuple):
    executive: list[Line]
    control: list[Line]
    cards: list[Card]
    files: list[Path]


def read_sections(file: Path) -> Sections:
    """A file with neither CEND nor BEGIN BULK is all bulk data."""
    reader = IncludingReader(file, _included)
    executive: list[Line] = []
    control: list[Line] = []
    lines: list[Line] = []
    ended = bulk = False
    for line in reader:
        text = line.text.partition("$")[0].rstrip()
        if _ENDDATA.match(text):
            break
        if not (bulk or ended) and _CEND.match(text):
            executive, lines, ended = lines, [], True
        elif _BEGIN_BULK.match(text):
            control, lines, bulk = (control, lines, bulk) if bulk else (lines, [], True)
        elif text:
            lines.append(line._replace(text=text))
            require_few(len(lines) // 4, "cards", file)
    if ended and not bulk:
        raise InputError(Fault("there is a CEND, but no BEGIN BULK after it", file=str(file)))
    cards = read_cards(lines)
    require_few(len(cards), "cards", file)
    return Sections(executive, control, cards, reader.files)


def _included(line: Line, following: Iterator[Line]) -> str | None:
    if not (match := _INCLUDE.match(line.text)):
        return None
    quote, parts = match[1][:1], [match[1][1:]]
    if quote not in ("'", '"'):
        return match[1].partition("$")[0].strip()
    while quote not in parts[-1]:
        if not (more := next(following, None)):
            raise line.refusal("INCLUDE: the quotation mark is not closed")
        parts.append(more.text)
    return "".join(part.strip() for part in parts).partition(quote)[0]


def read_cards(lines: Iterable[Line]) -> list[Card]:
    """From lines that have no comments and are not blank."""
    cards: list[Card] = []
    expected, markers, strays = "", set(), []
    for line in lines:
        head, fields, marker = _cut(line.text.upper())
        if head and head[0] not in "+*":
            name = head.removesuffix("*").strip()
            if not _NAME.fullmatch(name):
                hint = "; fields are eight columns wide, or have commas between them"
                raise line.refusal(f"{shown(head)} is not the name of a card{hint}")
            cards.append(Card(name, fields, line))
        elif not cards:
            raise line.refusal("this line continues a card, but none comes before it")
        else:
            if head[1:] not in ("", expected):
                strays.append((head[1:], line))
            if len(fields) >= _ROW:  # The second half of a line of large field may be left out.
                cards[-1].fields.extend([""] * (-len(cards[-1].fields) % _ROW))
            cards[-1].fields.extend(fields)
        markers.add(expected := marker[1:])
    for marker, line in strays:
        if marker in markers:
            raise line.refusal("this line continues another card; move it to just after that one")
    return cards


def _cut(text: str) -> tuple[str, list[str], str]:
    """A line's first field, its data fields and its marker."""
    if "," in text[:72]:
        return _cut_free(text)
    head = text.partition("\t")[0][:8].strip()
    width = 16 if "*" in head else 8
    if "\t" in text:
        text = _without_tabs(text[:80], width)
    fields = [text[start : start + width].strip() for start in range(8, 72, width)]
    return head, fields, text[72:80].rstrip()


def _cut_free(text: str) -> tuple[str, list[str], str]:
    head, *fields = (field.strip() for field in text.split(","))
    count = _ROW // 2 if "*" in head else _ROW
    beyond = [field for field in fields[count:] if field]
    if not beyond or (len(beyond) == 1 and _is_marker(beyond[0])):
        return head, fields[:count] + [""] * (count - len(fields)), "".join(beyond)
    # Free field may run on past the ninth field, with no marker there.
    marker = fields.pop() if _is_marker(fields[-1]) else ""
    return head, fields + [""] * (-len(fields) % count), marker


def _is_marker(field: str) -> bool:
    return not _REAL.fullmatch(field) or (field[0] == "+" and "." not in field)


def _without_tabs(text: str, width: int) -> str:
    line, *parts = text.split("\t")
    for part in parts:
        next_field = 8 if len(line) < 8 else len(line) + width - (len(line) - 8) % width
        line = line.ljust(next_field) + part
    return line
