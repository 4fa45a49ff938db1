"""Carry the references to an id, a name or a load case along when it is renamed."""

from collections.abc import Callable, Iterator
from typing import Any

from structtui.errors import InputError, KeyPath
from structtui.problem.checks.table_reader import word_of
from structtui.problem.editing.documents import (
    Document,
    rows_at,
    table_at,
    value_at,
    with_key_renamed,
    with_value,
)
from structtui.problem.fields import Field, Fields
from structtui.problem.files.sheets import typed_id
from structtui.problem.formulas.tokens import Token, spelt, tokens, unquoted
from structtui.problem.id_ranges import ids_in
from structtui.problem.kinds import KINDS, structure_kind

Change = Callable[[Any], Any]
Finder = Callable[[Token], str | None]
"""Gives the group of a token's match that may hold the old name."""

_NAMED = ("parameters", "variables", "definitions")
_FORMULA_KEYS = ("size", "combinations", "min_frequencies", "min_buckling", "gravity")


def rename_name(document: Document, old: str, new: str) -> Document:
    """A parameter, a variable, a definition or a group."""
    for key in _NAMED:
        if old in (table := table_at(document, (key,))):
            document = with_value(document, (key,), with_key_renamed(table, old, new))
    document = _in_columns(document, lambda field: field.name == "group", _word(old, new))
    return _in_formulas(document, old, spelt(new), lambda t: "name" if t.kind == "name" else None)


def rename_id(document: Document, table: str, old: str, new: str) -> Document:
    """Only the references; the row's own `id` is left to the caller."""
    kinds = ("ux", "uy", "uz") if table == "nodes" else ("stress",)

    def subject(token: Token) -> str | None:
        return "subject" if token.kind == "response" and token.text in kinds else None

    rows = rows_at(document, (str(structure_kind(document)), table))
    known = {old, *(word_of(row.get("id")) for row in rows)} - {new}

    def change(cell: Any) -> Any:
        ids = ids_in(word_of(cell), known)
        if old not in ids:
            return cell
        return typed_id(", ".join(new if each == old else each for each in ids))

    document = _in_columns(document, lambda field: field.target == table, change)
    return _in_formulas(document, old, new if new.isdigit() else _quoted(new), subject)


def rename_case(document: Document, old: str, new: str) -> Document:
    kind = str(structure_kind(document))
    change = _word(old, new)
    if old == "main" and value_at(document, (kind, "case")) is None:
        for path, fields in _tables(document):
            if "case" in fields and (rows := rows_at(document, path)):
                document = with_value(document, path, [{"case": old} | row for row in rows])
    document = _in_columns(document, lambda field: field.name == "case", change)
    document = _at(document, (kind, "self_weight"), change)
    combinations = table_at(document, (kind, "combinations"))
    for name in combinations:
        if old in (factors := table_at(combinations, (name,))):
            path = (kind, "combinations", name)
            document = with_value(document, path, with_key_renamed(factors, old, new))
    return document if old in combinations else _rename_loading(document, kind, old, new)


def rename_combination(document: Document, old: str, new: str) -> Document:
    kind = str(structure_kind(document))
    path = (kind, "combinations")
    document = with_value(document, path, with_key_renamed(table_at(document, path), old, new))
    return _rename_loading(document, kind, old, new)


def _rename_loading(document: Document, kind: str, old: str, new: str) -> Document:
    document = _at(document, (kind, "service"), _word(old, new))

    def case(token: Token) -> str | None:
        if token.kind != "response":
            return None
        return "subject" if token.text == "buckling_factor" else "case"

    return _in_formulas(document, old, _quoted(new), case)


def _quoted(word: str) -> str:
    return f'"{word}"' if "'" in word else f"'{word}'"


def _word(old: str, new: object) -> Change:
    return lambda value: new if word_of(value) == old else value


def _in_formulas(document: Document, old: str, new: str, find: Finder) -> Document:
    def change(value: Any) -> Any:
        return _respelt(value, old, new, find) if isinstance(value, str) and old in value else value

    paths: list[KeyPath] = [(key,) for key in (*_NAMED, "objective", "constraints")]
    paths.append(("analysis", "timeout"))
    if kind := structure_kind(document):
        paths += [(kind, key) for key in _FORMULA_KEYS]
    for path in paths:
        document = _at(document, path, change)
    return _in_columns(document, lambda field: field.kind == "number", change)


def _respelt(formula: str, old: str, new: str, find: Finder) -> str:
    parts, position = [], 0
    try:
        for token in tokens(formula):
            if (group := find(token)) and unquoted(token.match[group] or "") == old:
                parts += [formula[position : token.match.start(group)], new]
                position = token.match.end(group)
    except InputError:
        pass  # An unfinished formula is renamed as far as it can be read.
    return "".join(parts) + formula[position:]


def _at(document: Document, path: KeyPath, change: Change) -> Document:
    value = value_at(document, path)
    changed = value if value is None else _throughout(value, change)
    return document if changed == value else with_value(document, path, changed)


def _throughout(value: Any, change: Change) -> Any:
    if isinstance(value, dict):
        return {key: _throughout(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [_throughout(item, change) for item in value]
    return change(value)


def _tables(document: Document) -> Iterator[tuple[KeyPath, Fields]]:
    if kind := structure_kind(document):
        yield from (((kind, name), fields) for name, fields in KINDS[kind].tables.items())


def _in_columns(document: Document, chosen: Callable[[Field], bool], change: Change) -> Document:
    """In the cells of the chosen columns, and in their defaults."""
    for path, fields in _tables(document):
        rows = original = rows_at(document, path)
        used = set().union(*rows)
        for name in (name for name, field in fields.items() if chosen(field)):
            document = _at(document, (path[0], name), change)
            if name in used:
                rows = [
                    row | {name: new}
                    if name in row and (new := change(row[name])) != row[name]
                    else row
                    for row in rows
                ]
        if rows != original:
            document = with_value(document, path, rows)
    return document
