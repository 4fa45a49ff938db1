"""Where each key and value stands in the text of a valid TOML file, which tomllib does not say."""

import re
import tomllib
from collections.abc import Iterator
from typing import NamedTuple

from structtui.errors import KeyPath

# The closing quotes are optional, or each quote of a broken file would start a scan to its end.
STRING = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r"""|"(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*+'?"""
)
COMMENT = r"#[^\n]*+"
_KEY = rf"(?:[\w.\- \t]++|{STRING})++"
_GAP = re.compile(rf"(?:[\s,]++|{COMMENT})*+")
_HEADER = re.compile(rf"\[(\[?)({_KEY})\]\]?")
_ASSIGNMENT = re.compile(rf"({_KEY})=[ \t]*")
_SCALAR = re.compile(rf"{STRING}|[^,\]}}#\n]*[^\s,\]}}#]")
_TO_BRACKET = re.compile(rf"""(?:[^\[\]{{}}"'#]++|{STRING}|{COMMENT})*+(.)""")


class Entry(NamedTuple):
    """A header, a key with its value, or an item of an array. Positions count characters."""

    path: KeyPath
    start: int
    value: int
    """Where the value starts. A header has none, so this is its end."""
    end: int

    @property
    def is_header(self) -> bool:
        return self.value == self.end


def statements(text: str) -> Iterator[Entry]:
    """The headers and assignments of the file, in order."""
    table: KeyPath = ()
    rows: dict[KeyPath, int] = {}
    position = _past_gap(text, 0)
    while position < len(text):
        if header := _HEADER.match(text, position):
            table = _keys(header[2])
            if header[1]:
                rows[table] = rows.get(table, -1) + 1
                table = (*table, rows[table])
            entry = Entry(table, position, header.end(), header.end())
        else:
            entry = _assignment(text, position, table)
        yield entry
        position = _past_gap(text, entry.end)


def children(text: str, parent: Entry) -> Iterator[Entry]:
    """The items of an array or the entries of an inline table."""
    if parent.is_header or text[parent.value] not in "[{":
        return
    position, row = _past_gap(text, parent.value + 1), 0
    while position < parent.end - 1:
        if text[parent.value] == "[":
            entry = Entry((*parent.path, row), position, position, _value_end(text, position))
        else:
            entry = _assignment(text, position, parent.path)
        yield entry
        position, row = _past_gap(text, entry.end), row + 1


def _assignment(text: str, position: int, table: KeyPath) -> Entry:
    key = _ASSIGNMENT.match(text, position)
    assert key
    return Entry((*table, *_keys(key[1])), position, key.end(), _value_end(text, key.end()))


def _keys(dotted: str) -> KeyPath:
    if '"' not in dotted and "'" not in dotted:
        return tuple(key.strip() for key in dotted.split("."))
    keys, table = [], tomllib.loads(f"{dotted} = 0")
    while table:
        ((key, table),) = table.items()
        keys.append(key)
    return tuple(keys)


def _value_end(text: str, position: int) -> int:
    if text[position] not in "[{":
        return _end(_SCALAR, text, position)
    depth = 0
    while True:
        position = _end(_TO_BRACKET, text, position)
        depth += 1 if text[position - 1] in "[{" else -1
        if depth == 0:
            return position


def _past_gap(text: str, position: int) -> int:
    return _end(_GAP, text, position)


def _end(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    assert match
    return match.end()
