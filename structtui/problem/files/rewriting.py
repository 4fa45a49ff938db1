"""Change the text of a problem file only where its document has changed.

Comments, order and the spelling of numbers stay as the user wrote them. tomlkit does this too, but
takes many seconds over a table of ten thousand rows.
"""

import re
import tomllib
from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from typing import Any

from structtui.errors import KeyPath
from structtui.problem.files import quick_toml
from structtui.problem.files.outline import COMMENT, STRING, Entry, children, statements
from structtui.problem.files.syntax import to_plain_data
from structtui.problem.files.writing import (
    assignment_text,
    braced,
    inline_text,
    is_rows,
    key_text,
    problem_text,
    section_text,
    value_text,
)

_NAMED_BY_THE_USER = ("parameters", "variables", "definitions", "objective", "constraints")


def rewritten(text: str, document: dict[str, Any]) -> str:
    """The document as TOML, differing as little as it can from `text`, which is valid TOML."""
    if not text.strip():
        return problem_text(document)
    patch = _Patch(text if text.endswith("\n") else text + "\n")
    patch.table((), to_plain_data(quick_toml.loads(text)), document)
    result = patch.applied()
    try:
        if to_plain_data(quick_toml.loads(result)) == document:
            return result
    except tomllib.TOMLDecodeError:
        pass
    # TOML has layouts that leave no place for a new key. Then the comments go to the top.
    comments = (m[0] + "\n" for m in re.finditer(f"{STRING}|{COMMENT}", text) if m[0][0] == "#")
    return "".join(comments) + problem_text(document)


def _sources(old: Sequence[Any], new: Sequence[Any]) -> list[int | None]:
    """For each new key or row, the old one that it was: the same, or else the one in its place."""
    places: dict[Hashable, deque[int]] = defaultdict(deque)
    for place, item in enumerate(old):
        places[_identity(item)].append(place)
    sources = [same.popleft() if (same := places[_identity(item)]) else None for item in new]
    unclaimed = set(range(len(old))).difference(sources)
    following = 0
    for place, source in enumerate(sources):
        if source is None and following in unclaimed:
            unclaimed.remove(following)
            source = sources[place] = following
        following = following if source is None else source + 1
    return sources


def _identity(item: Any) -> str:
    return repr(item.get("id", item) if isinstance(item, dict) else item)


class _Patch:
    def __init__(self, text: str) -> None:
        self.text = text
        self._changes: list[tuple[int, int, str]] = []
        self._under: dict[KeyPath, list[Entry]] = defaultdict(list)
        self._statements: dict[KeyPath, Entry] = {}
        self._sections: dict[Entry, list[Entry]] = {}
        """For each statement, the header and the assignments that it stands among."""
        section: list[Entry] = []
        for entry in statements(text):
            section = self._sections[entry] = [] if entry.is_header else section
            section.append(entry)
            self._statements[entry.path] = entry
            for depth in range(len(entry.path) + 1):
                self._under[entry.path[:depth]].append(entry)

    def applied(self) -> str:
        parts, position = [], 0
        for start, end, replacement in sorted(self._changes, key=lambda change: change[:2]):
            parts += [self.text[position:start], replacement]
            position = max(position, end)
        return "".join(parts) + self.text[position:]

    def table(self, path: KeyPath, old: Any, new: Any) -> None:
        """A table or a list of rows that is spread over statements of its own."""
        old_keys, new_keys = (list(t if isinstance(t, dict) else range(len(t))) for t in (old, new))
        previous, kept, added = None, set(), []
        for key, source in zip(new_keys, _sources(list(old), list(new)), strict=True):
            was = None if source is None else old_keys[source]
            if was is not None and self._update((*path, was), key, old[was], new[key]):
                previous = (*path, was)
                kept.add(was)
            else:
                added.append((key, previous))
        # Where both land at one place, a plain key has to come before a new header.
        for key, previous in sorted(added, key=lambda each: isinstance(new[each[0]], dict)):
            self._add((*path, key), new[key], previous)
        for key in set(old_keys) - kept:
            for entry in self._under[*path, key]:
                self._changes.append((self._line_start(entry), self._line_end(entry), ""))

    def _update(self, path: KeyPath, key: str | int, old: Any, new: Any) -> bool:
        """False if it has to be removed and written anew."""
        entry = self._statements.get(path)
        renamed = isinstance(key, str) and key != path[-1]
        if entry and not entry.is_header:
            if renamed and (len(path) == 1 or path[0] not in _NAMED_BY_THE_USER):
                return False
            if renamed:
                keys = (*path[self._depth(entry) : -1], key)
                self._changes.append((entry.start, entry.value, f"{key_text(keys)} = "))
            self._changes.append((entry.value, entry.end, self._value(entry, old, new)))
        elif renamed or not (isinstance(new, dict) if isinstance(old, dict) else is_rows(new)):
            return False
        elif old != new:
            self.table(path, old, new)
        return True

    def _add(self, path: KeyPath, value: Any, previous: KeyPath | None) -> None:
        parent = path[:-1]
        neighbour = self._under[previous][-1] if previous else self._statements.get(parent)
        among_keys = neighbour is not None and self._depth(neighbour) <= len(parent)
        if isinstance(value, dict) and not (among_keys and parent):
            text = "\n" + section_text(path, value)
            position = self._section_end(neighbour, parent)
        else:
            if not among_keys:
                loose = (e for e in reversed(self._under[parent]) if self._depth(e) <= len(parent))
                neighbour = next(loose, None)
            text = assignment_text(path[self._depth(neighbour) if neighbour else 0 :], value)
            position = self._line_end(neighbour) if neighbour else 0
        self._changes.append((position, position, text))

    def _section_end(self, neighbour: Entry | None, parent: KeyPath) -> int:
        if neighbour:
            return self._line_end(self._sections[neighbour][-1])
        first = next((entry for entry in self._under[parent] if entry.is_header), None)
        return self._line_start(first) if first else len(self.text)

    def _depth(self, entry: Entry) -> int:
        """How many keys the header above a statement has."""
        first = self._sections[entry][0]
        return len(first.path) if first.is_header else 0

    def _line_start(self, entry: Entry) -> int:
        return self.text.rfind("\n", 0, entry.start) + 1

    def _line_end(self, entry: Entry) -> int:
        return self.text.index("\n", entry.end) + 1

    def _value(self, entry: Entry, old: Any, new: Any) -> str:
        if old == new:
            return self.text[entry.value : entry.end]
        if isinstance(old, dict) and isinstance(new, dict):
            parts = {child.path[len(entry.path) :]: child for child in children(self.text, entry)}
            return braced([self._cell(parts.get((key,)), key, old, new) for key in new])
        if isinstance(old, list) and isinstance(new, list) and (is_rows(old) or is_rows(new)):
            return self._rows(entry, old, new)
        return value_text(new)

    def _cell(self, entry: Entry | None, key: str, old: Any, new: Any) -> str:
        text = self._value(entry, old[key], new[key]) if entry else inline_text(new[key])
        return f"{key_text((key,))} = {text}"

    def _rows(self, entry: Entry, old: list[Any], new: list[Any]) -> str:
        """One row a line. A comment beside a row goes with it; those between rows all stay."""
        rows = list(children(self.text, entry))
        ends, starts = [entry.value + 1, *(r.end for r in rows)], [r.start for r in rows]
        gaps = [self.text[a:b].split("\n") for a, b in zip(ends, [*starts, entry.end], strict=True)]
        beside = ["".join(re.findall(rf"\s*{COMMENT}", gap[0])) for gap in gaps]
        indent = gaps[0][-1] if rows and gaps[0][1:] and gaps[0][-1].isspace() else "  "
        lines, passed = ["[" + beside[0]], 0
        for row, source in zip(new, _sources(old, new), strict=True):
            if source is None:
                lines.append(f"{indent}{inline_text(row)},")
                continue
            lines += _between(gaps[passed : source + 1])
            text = self._value(rows[source], old[source], row)
            lines.append(f"{indent}{text},{beside[source + 1]}")
            passed = max(passed, source + 1)
        return "\n".join([*lines, *_between(gaps[passed:]), "]"])


def _between(gaps: list[list[str]]) -> list[str]:
    """The whole lines in the gaps between rows, less any comma that starts one."""
    return [re.sub(r"^(\s*),", r"\1", line) for gap in gaps for line in gap[1:-1]]
