"""Between the values of a document and the text of the editor's cells."""

import re
import shlex
from typing import Any

from structtui.errors import InputError
from structtui.problem.fields import Field
from structtui.problem.files.numerals import read_number, typed_value
from structtui.problem.files.sheets import typed_id
from structtui.problem.files.writing import inline_text, number_text

_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"))
_LIST_ITEM = re.compile(r"(?:[^,;()]|\((?:[^()]|\([^()]*\))*\)|[()])+")
_FACTOR = re.compile(r"\s*(?P<case>[^=]*[^=\s])\s*=(?P<factor>.+)")


def cell_text(value: Any, field: Field) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number_text(value).removesuffix(".0")
    if isinstance(value, dict):
        return ", ".join(f"{key} = {cell_text(item, field)}" for key, item in value.items())
    if field.name == "command":
        return " ".join(
            w if re.fullmatch(r"\{\w+\}", w) else shlex.quote(w) for w in map(str, value)
        )
    return ", ".join(inline_text(v) if isinstance(v, list) else cell_text(v, field) for v in value)


def cell_value(text: str, field: Field) -> Any:
    """None for an empty cell. Text that makes no sense is kept, for the check to explain."""
    text = text.strip()
    if not text:
        return None
    match field.kind:
        case "number":
            return typed_value(text)
        case "id" | "link":
            return typed_id(text)
        case "flag":
            return _FLAGS.get(text.lower(), text)
        case "list":
            return _command(text) if field.name == "command" else _list(text, field)
        case "table":
            return _factors(text)
    return text


def _command(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        raise InputError("a quotation in the command is not closed") from None


def _list(text: str, field: Field) -> list[Any]:
    if all(read_number(word) is not None and "," not in word for word in text.split()):
        text = ",".join(text.split())
    items = [item.strip() for item in _LIST_ITEM.findall(text.strip("[]")) if item.strip()]
    return items if field.name in ("service", "outputs") else list(map(typed_value, items))


def _factors(text: str) -> dict[str, Any] | str:
    terms = [_FACTOR.fullmatch(item) for item in _LIST_ITEM.findall(text.strip("{}"))]
    factors = {term["case"]: typed_value(term["factor"]) for term in terms if term}
    return factors if len(factors) == len(terms) else text
