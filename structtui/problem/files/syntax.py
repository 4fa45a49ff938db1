"""Read the TOML of a problem file, forgiving what a word processor does to it."""

import math
import re
import tomllib
from collections.abc import Mapping
from itertools import chain
from numbers import Integral, Real
from typing import Any

from structtui.errors import Fault, InputError
from structtui.problem import limits
from structtui.problem.files import quick_toml
from structtui.problem.files.outline import COMMENT, STRING

_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{limits.KEY_NESTING}}}"""
)
_TYPOGRAPHY = re.compile(
    rf"{STRING}|{COMMENT}|[“”„]{{3}}(?P<long>[^“”„]*+)[“”]{{3}}|[“”„](?P<double>[^“”„\n]*+)[“”]"
    r"|[‘’](?P<single>[^‘’\n]*+)[‘’]|(?P<minus>[−–])|(?P<space>[^\S\n\t ]|[\u200b\ufeff])"
    r"|(?<=[=\[,−–])(?P<fortran>[ \t]*+[-+]?[0-9.]++)[dD](?=[-+]?[0-9])"
)
_STRAIGHTENED = {
    "long": '"""{}"""',
    "double": '"{}"',
    "single": "'{}'",
    "minus": "-",
    "space": " ",
    "fortran": "{}e",
}
_AT = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_HINTS = (
    (r"^(Cannot overwrite|Cannot declare|Duplicate)", "this name is given twice"),
    (r"^Unescaped|^Invalid hex", "write / in paths, since \\ starts an escape"),
    (r"\n.*[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "a number needs a digit on each side of its point"),
    (r"\n.*=\s*[-+]?\d+,\d", "a number takes a decimal point and no thousands separator"),
    (r"\n\s*[\w-]*[^\x00-\x7f][^=]*=", 'a name with such letters goes in quotes, as in "σ" = 1'),
    (r"^(Invalid value|Expected newline|Unclosed inline)", "formulas and words go in quotes"),
    (r"^Unclosed array", "a comma may be missing before this"),
)
_PLAIN_TYPES = {str, bool, type(None)}
_LARGEST = 2**63
_TOO_DEEP = f"keys and lists are nested deeper than the limit of {limits.KEY_NESTING}"


def parse_toml(text: str) -> tuple[dict[str, Any], str]:
    """The data, and the text that it was read from, which differs if it had to be mended."""
    if text.count("{") + text.count("[") > limits.ROWS:
        raise InputError(f"there are more rows than the limit of {limits.ROWS:,}")
    try:
        if _DEEP_KEY.search(text):  # tomllib takes quadratic time and memory over these
            raise RecursionError
        try:
            return quick_toml.loads(text), text
        except tomllib.TOMLDecodeError:
            mended = _TYPOGRAPHY.sub(_straightened, text)
            if mended == text:
                raise
            return quick_toml.loads(text := mended), text
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(str(error), text)) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError("a number has too many digits") from None


def _straightened(match: re.Match[str]) -> str:
    kind = match.lastgroup
    return _STRAIGHTENED[kind].format(match[kind]) if kind else match[0]


def _syntax_fault(message: str, text: str) -> Fault:
    parts = _AT.fullmatch(message)
    assert parts
    cause, line = parts[1], int(parts[2] or text.rstrip("\n").count("\n") + 1)
    evidence = cause + "\n" + text.split("\n", line)[line - 1][:1000]
    hints = (f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, evidence))
    where = f"at column {parts[3]}" if parts[3] else "at the end of the file"
    cause = f"this is not valid TOML {where}: {cause[0].lower()}{cause[1:200]}{next(hints, '')}"
    return Fault(cause, line=line)


def to_plain_data(value: Any, depth: int = 0) -> Any:
    """A copy that both JSON and TOML hold exactly. Dates, inf and nan become text."""
    kind = type(value)
    if kind in _PLAIN_TYPES or (kind in (int, float) and -_LARGEST < value < _LARGEST):
        return value
    if depth > limits.KEY_NESTING:
        raise InputError(_TOO_DEEP)
    if kind is list and _are_plain_rows(value):
        return list(map(dict, value))
    if kind is dict or isinstance(value, Mapping):
        return {
            str(key): to_plain_data(item, depth + 1)
            for key, item in value.items()
            if item is not None
        }
    if isinstance(value, list | tuple):
        return [to_plain_data(item, depth + 1) for item in value]
    if hasattr(value, "tolist"):
        return to_plain_data(value.tolist(), depth + 1)
    if isinstance(value, Integral):
        return str(value) if int(value).bit_length() < 1024 else "inf"
    return float(value) if isinstance(value, Real) and math.isfinite(value) else str(value)


def _are_plain_rows(rows: list[Any]) -> bool:
    """Asked of a whole table at once, which is far quicker than cell by cell."""
    if set(map(type, rows)) != {dict} or set(map(type, set().union(*rows))) != {str}:
        return False
    cells = list(chain.from_iterable(map(dict.values, rows)))
    if not set(map(type, cells)) <= {str, int, float}:
        return False
    return all(type(cell) is str or -_LARGEST < cell < _LARGEST for cell in set(cells))
