"""Find the file and line of a key. Nothing is searched until there is a fault to place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from structtui.errors import Fault, KeyPath
from structtui.problem.files.outline import Entry, children, statements


@dataclass(frozen=True)
class TableFile:
    """Where the rows of a table kept outside the problem file came from."""

    name: str
    lines: Sequence[int]


@dataclass(frozen=True)
class Places:
    file: str = ""
    text: str = ""
    tables: Mapping[KeyPath, TableFile] = field(default_factory=dict)
    _opened: set[KeyPath] = field(default_factory=set, init=False)

    def fault(self, path: KeyPath, cause: str) -> Fault:
        for table, source in self.tables.items():
            row = path[len(table)] if path[: len(table)] == table and path != table else None
            if isinstance(row, int) and row < len(source.lines):
                return Fault(cause, path, source.name, source.lines[row])
        return Fault(cause, path, self.file, self._line(path))

    def _line(self, path: KeyPath) -> int | None:
        """The line of the key, or of the nearest table around it that the file has."""
        entries, found = self._entries, None
        for depth in range(1, len(path) + 1):
            if path[:depth] not in entries and found and found.path == path[: depth - 1]:
                self._open(found)
            found = entries.get(path[:depth], found)
        return self.text.count("\n", 0, found.start) + 1 if found else None

    def _open(self, parent: Entry) -> None:
        if parent.path not in self._opened:
            self._opened.add(parent.path)
            self._entries.update((entry.path, entry) for entry in children(self.text, parent))

    @cached_property
    def _entries(self) -> dict[KeyPath, Entry]:
        entries: dict[KeyPath, Entry] = {}
        for entry in statements(self.text):
            for depth in range(1, len(entry.path)):
                entries.setdefault(entry.path[:depth], entry)
            entries[entry.path] = entry
        return entries
