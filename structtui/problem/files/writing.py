"""Write a document as TOML, laid out as the examples are: one row or one variable a line."""

import re
from collections.abc import Mapping
from typing import Any

from structtui.errors import KeyPath

_WIDTH = 96
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}
_UNSAFE = re.compile(r'["\\\x00-\x1f\x7f-\x9f]')
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def problem_text(document: Mapping[str, Any]) -> str:
    """Text that reads back as the same document, bit for bit."""
    loose = {key: value for key, value in document.items() if not isinstance(value, Mapping)}
    parts = ["".join(assignment_text((key,), value) for key, value in loose.items())]
    parts += [section_text((key,), value) for key, value in document.items() if key not in loose]
    return "\n".join(filter(None, parts))


def section_text(path: KeyPath, table: Mapping[str, Any]) -> str:
    """A path that ends with a row gives that row's `[[header]]`."""
    header = f"[[{key_text(path[:-1])}]]" if isinstance(path[-1], int) else f"[{key_text(path)}]"
    return header + "\n" + "".join(assignment_text((key,), value) for key, value in table.items())


def assignment_text(keys: KeyPath, value: Any) -> str:
    if isinstance(value, Mapping) and (any(map(is_rows, value.values())) or _too_wide(value)):
        return "".join(assignment_text((*keys, key), item) for key, item in value.items())
    return "" if value is None else f"{key_text(keys)} = {value_text(value)}\n"


def _too_wide(table: Mapping[str, Any]) -> bool:
    """Whether it is a table of tables, such as combinations, that does not fit on one line."""
    nested = all(isinstance(item, Mapping) for item in table.values())
    return nested and len(inline_text(table)) > _WIDTH


def key_text(keys: KeyPath) -> str:
    return ".".join(key if _BARE_KEY.fullmatch(key) else _quoted(key) for key in map(str, keys))


def is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def value_text(value: Any) -> str:
    """A value that may take several lines."""
    if is_rows(value):
        return "[\n" + "".join(f"  {inline_text(row)},\n" for row in value) + "]"
    if isinstance(value, str) and "\n" in value:
        lines = (_quoted(line)[1:-1] for line in value.split("\n"))
        return '"""\n' + "\n".join(lines) + '"""'
    return inline_text(value)


def inline_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return number_text(value)
    if isinstance(value, Mapping):
        given = {key: inline_text(item) for key, item in value.items() if item is not None}
        return braced([f"{key_text((key,))} = {text}" for key, text in given.items()])
    if isinstance(value, list | tuple):
        return _bracketed([inline_text(item) for item in value])
    return _quoted(str(value))


def number_text(number: float) -> str:
    """The shortest text that gives the number back: 3e7, not 30000000.0."""
    if isinstance(number, int):
        return str(number)
    short, full = f"{number:g}", repr(float(number))
    return re.sub(r"e\+?(-?)0*", r"e\1", short if "e" in short and float(short) == number else full)


def braced(entries: list[str]) -> str:
    return "{ " + ", ".join(entries) + " }" if entries else "{}"


def _bracketed(items: list[str]) -> str:
    if sum(len(item) + 2 for item in items) <= _WIDTH - 20:
        return "[" + ", ".join(items) + "]"
    lines = [""]
    for item in items:
        if lines[-1] and len(lines[-1]) + len(item) > _WIDTH:
            lines.append("")
        lines[-1] += f" {item},"
    return "[\n" + "".join(f" {line}\n" for line in lines) + "]"


def _quoted(text: str) -> str:
    return '"' + _UNSAFE.sub(lambda m: _ESCAPES.get(m[0], f"\\u{ord(m[0]):04x}"), text) + '"'
