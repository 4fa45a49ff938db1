"""Read and change a document that may be unfinished. A change makes a copy and shares the rest."""

from collections.abc import Mapping
from typing import Any

from structtui.errors import KeyPath
from structtui.problem.kinds import KINDS, structure_kind
from structtui.problem.schema import PROBLEM

Document = dict[str, Any]
"""A problem as plain data, in the shape of its file."""


def value_at(document: Any, path: KeyPath) -> Any:
    for key in path:
        document = document.get(key) if isinstance(document, dict) else None
    return document


def table_at(document: Document, path: KeyPath) -> dict[str, Any]:
    table = value_at(document, path)
    return table if isinstance(table, dict) else {}


def rows_at(document: Document, path: KeyPath) -> list[dict[str, Any]]:
    rows = value_at(document, path)
    return rows if isinstance(rows, list) and set(map(type, rows)) <= {dict} else []


def dimensions_of(document: Document) -> int:
    """3 if a node has a z, and the kind of structure may stand in space."""
    kind = structure_kind(document)
    nodes = value_at(document, (kind, "nodes")) if kind and 3 in KINDS[kind].freedoms else None
    rows = nodes if isinstance(nodes, list) else []
    return 3 if any(isinstance(row, dict) and "z" in row for row in rows) else 2


def with_value(table: Document, path: KeyPath, value: Any, above: KeyPath = ()) -> Document:
    """None removes the key, and with it any table that this leaves empty."""
    key = str(path[0])
    if path[1:]:
        inner = with_value(table_at(table, (key,)), path[1:], value, (*above, key))
        value = inner if inner or (not above and key in KINDS) else None
    if not above:
        return with_key(table, key, value, PROBLEM)
    in_structure = len(above) == 1 and above[0] in KINDS
    return with_key(
        table, key, value, {key: 0, **KINDS[str(above[0])].tables} if in_structure else {}
    )


def with_key(table: Document, key: str, value: Any, order: Mapping[str, object]) -> Document:
    """A new key goes before the first that comes later in `order`, or else at the end."""
    if value is None:
        return {name: item for name, item in table.items() if name != key}
    if key in table or key not in order:
        return table | {key: value}
    later = list(order)[list(order).index(key) + 1 :]
    items = list(table.items())
    place = next((place for place, name in enumerate(table) if name in later), len(items))
    return dict([*items[:place], (key, value), *items[place:]])


def with_key_renamed(table: Document, old: str, new: str) -> Document:
    return {new if key == old else key: value for key, value in table.items()}
