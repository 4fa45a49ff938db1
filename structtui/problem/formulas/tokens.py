"""Split a formula into tokens, whether it was typed or pasted from a document."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from structtui.errors import InputError

RESPONSES = ("ux", "uy", "uz", "stress", "frequency", "buckling_factor")

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁺⁻", "0123456789+-")
_OPENING, _CLOSING = "'\"‘’‚“”„", "'\"‘’“”"
_QUOTED = rf"""'[^']*'|"[^"]*"|[{_OPENING}][^{_CLOSING}]*[{_CLOSING}]"""
_NAME = rf"[^\W\d{_RAISED}](?:[^\W{_RAISED}]|[\u0300-\u036f])*+"
_ARGUMENT = rf"{_QUOTED}|[^\s,(){_OPENING}]++"
_SPELLINGS = {
    "-": "- − – — ‐ ‑",
    "*": "* × · ⋅ ∙ ∗",
    "/": "/ ÷ ∕ ⁄",
    "^": "^ **",
    "<=": "<= ≤ ≦ ⩽",
    ">=": ">= ≥ ≧ ⩾",
    "==": "== =",
    **{symbol: symbol for symbol in "+<>(),"},
}
_SYMBOLS = {typed: symbol for symbol, forms in _SPELLINGS.items() for typed in forms.split()}
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b-\u200d\u2060\ufeff]+)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+−–]?[0-9]+)?)
    |(?P<response>(?P<of>{"|".join(RESPONSES)})\s*\(\s*(?P<subject>{_ARGUMENT}|(?<=buckling_factor\())\s*
        (?:,\s*(?P<case>{_ARGUMENT})\s*)?\))
    |(?P<call>(?P<function>{_NAME}|√)\s*\()
    |(?P<name>{_NAME}|{_QUOTED})
    |(?P<power>[⁺⁻]?[{_RAISED}]+)
    |(?P<symbol>{"|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})""",
    re.VERBOSE,
)
_HINTS = {
    **dict.fromkeys("[]{}", "; brackets are round"),
    **dict.fromkeys(_OPENING, "; the quotation is not closed"),
    "%": "; write a fraction, such as 0.05",
    ";": "; commas separate arguments",
    "|": "; write abs(x)",
    "√": "; write sqrt(x)",
}


class Token(NamedTuple):
    kind: str
    """number, response, call, name, power or symbol."""
    text: str
    """In its plain spelling."""
    match: re.Match[str]


def tokens(text: str) -> Iterator[Token]:
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match:
            stray = text[position]
            raise refusal(text, position, f"'{stray}' has no meaning", _HINTS.get(stray, ""))
        position = match.end()
        if match.lastgroup != "space":
            kind = str(match.lastgroup)
            yield Token(kind, _plain_spelling(kind, match), match)


def _plain_spelling(kind: str, match: re.Match[str]) -> str:
    match kind:
        case "symbol":
            return _SYMBOLS[match[0]]
        case "number":
            return re.sub("[−–]", "-", match[0]).lower().replace("d", "e")
        case "power":
            return match[0].translate(_LOWERED)
        case "call":
            return match["function"].replace("√", "sqrt")
        case "response":
            return match["of"]
    return unquoted(match[0])


def unquoted(word: str) -> str:
    return word[1:-1] if word and word[0] in _OPENING else word


def spelt(name: str) -> str:
    """A name as a formula has to write it: in quotes, unless it is an identifier."""
    if re.fullmatch(_NAME, name):
        return name
    return f'"{name}"' if "'" in name else f"'{name}'"


def refusal(text: str, position: int, cause: str, hint: str = "") -> InputError:
    column = position - text.rfind("\n", 0, position)
    line = text.count("\n", 0, position) + 1
    place = f"column {column}" + (f" of the formula's line {line}" if line > 1 else "")
    return InputError(f"{cause} at {place}{hint}")
