"""A table of text that sorts by any column, and narrows to the rows that hold some words."""

import math
from collections.abc import Sequence
from dataclasses import replace

from structtui.reports.text import TextTable
from structtui.tui.widgets.table import TableView

Keys = Sequence[Sequence[float | str]]
"""For each column, the value of each row to sort by."""


class SortedTable(TableView):
    """Numbers sort from the largest in magnitude, and text from A."""

    def __init__(self) -> None:
        super().__init__(empty="There are none.")
        self.query_text = ""
        self._table = TextTable("", (), ())
        self._keys: Keys = ()
        self._labels = 1
        self._column: int | None = None
        self._reversed = False
        self._order: list[int] = []

    @property
    def chosen(self) -> int | None:
        """The place in the table, as it was given, of the row under the cursor."""
        return self._order[self.cursor] if self._order else None

    def take(
        self, table: TextTable, labels: int, keys: Keys = (), column: int | None = None
    ) -> None:
        self._table, self._labels, self._keys, self._column = table, labels, keys, column
        self._reversed, self.query_text = False, ""
        self._arrange()

    def choose(self, row: int) -> None:
        self.move_to(self._order.index(row))

    def sort_by_next(self, by: int) -> None:
        count = len(self._table.headings)
        self._column = (min(by, 0) if self._column is None else self._column + by) % count
        self._reversed = False
        self._arrange()

    def reverse(self) -> None:
        self._reversed = not self._reversed
        self._arrange()

    def narrow(self, query: str) -> None:
        self.query_text = query
        self._arrange()

    def _arrange(self) -> None:
        table, column = self._table, self._column
        order, headings = list(range(len(table.rows))), list(table.headings)
        if column is not None and order:
            keys = self._keys[column] if self._keys else _keys_of(table, column)
            falling = not isinstance(keys[0], str)
            order.sort(key=keys.__getitem__, reverse=falling)
            headings[column] += "▲" if self._reversed else "▼"
        if self._reversed:
            order.reverse()
        if words := self.query_text.casefold().split():
            texts = (" ".join(table.rows[row]).casefold() for row in order)
            order = [
                r for r, text in zip(order, texts, strict=True) if all(w in text for w in words)
            ]
            order.sort(key=lambda row: [table.rows[row][0].casefold()] != words)
        self._order, self.cursor, self.cursor_column = order, 0, column or 0
        self.empty = "Nothing matches." if table.rows else "There are none."
        rows = [table.rows[row] for row in order]
        self.show_text(replace(table, headings=headings, rows=rows), self._labels)


def _keys_of(table: TextTable, column: int) -> Sequence[float | str]:
    cells = [row[column] for row in table.rows]
    try:
        numbers = [-math.inf if c in ("", "-") else abs(float(c.rstrip("%"))) for c in cells]
    except ValueError:
        return [cell.casefold() for cell in cells]
    return [-each for each in numbers] if table.headings[column] == "node" else numbers
