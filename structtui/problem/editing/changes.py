"""What differs between two documents, in a few words each: `max_stress 10 → 12`.

Titles, notes, starts and the solver are left out, as they do not change what is solved.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

from structtui.formatting import counted, number
from structtui.problem.editing.documents import Document, rows_at, table_at
from structtui.problem.kinds import KINDS, structure_kind

LowerBound = Callable[[str], float | None]
"""By a variable's name: the bound that it has in the document that does not state one."""

_LONGEST_VALUE = 24
_ROWS_NAMED = 2


def changes(before: Document, after: Document, implied: LowerBound = lambda _: None) -> list[str]:
    """Either document may be unfinished. A restart writes an `implied` bound in: no change."""
    found = list(_entries("", *_at(before, after, "parameters")))
    kind = structure_kind(after)
    if kind != structure_kind(before):
        found.append(_change("structure", structure_kind(before), kind))
    elif kind:
        found += _structure(kind, before, after)
    found += _entries("", *_at(before, after, "objective"))
    found += _entries("constraint ", *_at(before, after, "constraints"))
    found += _entries("", *_at(before, after, "definitions"))
    found += _entries("analysis ", *_at(before, after, "analysis"))
    return found + list(_variables(before, after, implied))


def _at(before: Document, after: Document, *path: str) -> tuple[Document, Document]:
    return table_at(before, path), table_at(after, path)


def _entries(prefix: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    for key in {**before, **after}:
        old, new = _given(before.get(key)), _given(after.get(key))
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _entries(f"{prefix}{key} ", old, new)
        elif old != new:
            yield _change(f"{prefix}{key}", old, new)


def _given(value: Any) -> Any:
    return None if value in ("", [], {}) else value


def _change(name: str, old: Any, new: Any) -> str:
    was, now = _text(old), _text(new)
    if new is None:
        return f"{name} {was} → none" if was else f"{name} removed"
    if old is None:
        return f"{name} = {now}" if now else f"{name} added"
    return f"{name} {was} → {now}" if was and now and was != now else f"{name} changed"


def _text(value: Any) -> str:
    """Empty if it is too long to quote."""
    if isinstance(value, list):
        text = ", ".join(_text(item) or "…" for item in value[:_LONGEST_VALUE])
    elif isinstance(value, float):
        text = number(value, 10)
    else:
        text = "" if value is None or isinstance(value, dict) else str(value)
    return text if len(text) <= _LONGEST_VALUE else ""


def _structure(kind: str, before: Document, after: Document) -> Iterator[str]:
    tables = KINDS[kind].tables
    old, new = (
        {key: value for key, value in side.items() if key not in tables}
        | {"size": _without_start(side.get("size"))}
        for side in _at(before, after, kind)
    )
    for name in tables:
        yield from _rows(name, rows_at(before, (kind, name)), rows_at(after, (kind, name)))
    yield from _entries("", old, new)


def _rows(table: str, before: list[Document], after: list[Document]) -> Iterator[str]:
    if before == after:
        return
    noun = table.removesuffix("s").replace("_", " ")
    old, new = _keyed(before, after)
    edited = [key for key in new if key in old and old[key] != new[key]]
    for keys, how in ((old.keys() - new.keys(), "removed"), (new.keys() - old.keys(), "added")):
        if keys:
            yield f"{f'{noun} {min(keys)}' if len(keys) == 1 else counted(len(keys), noun)} {how}"
    if len(edited) <= _ROWS_NAMED:
        for key in edited:
            yield from _entries(f"{noun} {key}: ", old[key], new[key])
    else:
        edits = {edit for key in edited for edit in _entries("", old[key], new[key])}
        count = counted(len(edited), noun)
        if edits:  # An empty cell is the same as none.
            yield f"{count}: {min(edits)}" if len(edits) == 1 else f"{count} changed"


def _keyed(before: list[Document], after: list[Document]) -> list[dict[str, Document]]:
    """By id. Loads have none, so those that both ends of the two tables share are set aside."""
    sides = [
        [row if "note" not in row else _without_note(row) for row in rows]
        for rows in (before, after)
    ]
    if all("id" in row for rows in sides for row in rows):
        keyed = [{str(row["id"]): row for row in rows} for rows in sides]
        if list(map(len, keyed)) == list(map(len, sides)):
            return keyed
    ends = zip_longest(*map(reversed, sides))
    shared = next((count for count, (old, new) in enumerate(ends) if old != new), len(sides[0]))
    return [{str(n): row for n, row in enumerate(rows[: len(rows) - shared], 1)} for rows in sides]


def _without_note(row: Document) -> Document:
    return {column: value for column, value in row.items() if column != "note"}


def _variables(before: Document, after: Document, implied: LowerBound) -> Iterator[str]:
    old, new = _at(before, after, "variables")
    edits = []
    if not (structure_kind(before) or structure_kind(after)):  # A size needs no entry.
        edits += [f"variable {name} removed" for name in old if name not in new]
        edits += [f"variable {name} added" for name in new if name not in old]
        old, new = ({n: side[n] for n in side if n in old and n in new} for side in (old, new))
    for name in {**old, **new}:
        was, now = _without_start(old.get(name)), _without_start(new.get(name))
        if ("min" in was) != ("min" in now) and (was | now)["min"] == implied(name):
            was["min"] = now["min"] = None
        edits += _entries(f"{name} ", was, now)
    yield from edits if len(edits) <= 2 * _ROWS_NAMED else [f"{len(edits)} changes to variables"]


def _without_start(entry: Any) -> Document:
    return {k: v for k, v in entry.items() if k != "start"} if isinstance(entry, dict) else {}
