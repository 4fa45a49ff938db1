"""A table that asks only for the rows in view, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size, clamp
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from structtui.reports.text import TextTable, Toned
from structtui.tui.theme import ACCENT, MUTED, TONES

Cell = str | tuple[str, str]
"""Text, or text and its style. It is never markup."""
Row = Sequence[Cell]

_Span = tuple[str, str]

_LIT = f"reverse {ACCENT}"
GAP = 2
NARROWEST_CUT = 8
_ROWS_SAMPLED = 100


class TableColumn(NamedTuple):
    heading: str
    right: bool = False


def text_of(cell: Cell) -> str:
    text = cell if isinstance(cell, str) else cell[0]
    return text if text.isprintable() else " ".join(text.split())


def _styled(text: str) -> Cell:
    return (text, TONES[text.tone]) if isinstance(text, Toned) else text


def fitted(text: str, width: int, right: bool = False) -> str:
    length = cell_len(text)
    if length > width:
        return set_cell_size(text, width - 1) + "…"
    return " " * (width - length) + text if right else text + " " * (width - length)


class TableView(Widget, can_focus=True):
    """A table with a cursor on one row, or `by_cell`, when all but the first column scroll.

    One that is moved from a text field is `always_lit`: it shows its cursor without the focus.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", show=False),
        Binding("down,j", "move(1)", show=False),
        Binding("left,h", "move_across(-1)", show=False),
        Binding("right,l", "move_across(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "first", show=False),
        Binding("end,G", "last", show=False),
    ]

    @dataclass
    class Moved(Message):
        """The user moved the cursor."""

        row: int

    def __init__(self, empty: str = "", by_cell: bool = False, always_lit: bool = False) -> None:
        super().__init__()
        self.always_lit = always_lit
        self.empty = empty
        self.by_cell = by_cell
        self.marks_cursor = True
        """Whether the cursor's row stands out while the focus is elsewhere."""
        self.columns: Sequence[TableColumn] = ()
        self.count = 0
        self.cursor = 0
        self.cursor_column = 0
        self.row: Callable[[int], Row] = lambda _: ()
        self.watched_column: Callable[[], int | None] = lambda: None
        """The column to keep in view in place of the cursor's."""
        self.range_from: int | None = None
        """The other end of a selected range of rows."""
        self.skips: Callable[[int], bool] = lambda _: False
        """Whether a row is a heading, which the cursor passes over. The last row is none."""
        self._top = 0
        self._left = 1
        self._widths: list[int] = []
        self._places: dict[int, tuple[int, int]] = {}
        self._lines: list[Strip] = []
        self._drawn_at = Size()

    def show(self, columns: Sequence[TableColumn], count: int, row: Callable[[int], Row]) -> None:
        if columns != self.columns:
            self._widths = [cell_len(column.heading) for column in columns]
        self.columns, self.count, self.row = columns, count, row
        self.move_to(self.cursor)

    def show_text(self, table: TextTable, labels: int = 0) -> None:
        """Numbers go to the right, except in the first columns, which are `labels`."""
        numeric = replace(table, rows=table.rows[:_ROWS_SAMPLED]).numeric
        right = {place for place in range(labels, len(numeric)) if numeric[place]}
        columns = [TableColumn(h, at in right) for at, h in enumerate(table.headings or ("", ""))]
        self.show(columns, len(table.rows), lambda row: list(map(_styled, table.rows[row])))

    def move_to(self, row: int, column: int | None = None) -> None:
        row = clamp(row, 0, max(self.count - 1, 0))
        if self.skips(row):
            row += -1 if 0 < row < self.cursor else 1
        self.cursor = row
        column = self.cursor_column if column is None else column
        self.cursor_column = clamp(column, 0, max(len(self.columns) - 1, 0))
        self._draw()

    @property
    def selected(self) -> range:
        """Without a range, the cursor's row alone."""
        first, last = sorted(
            (self.cursor, self.cursor if self.range_from is None else self.range_from)
        )
        return range(first, last + 1)

    @property
    def cursor_region(self) -> Region:
        """Where the cursor's cell is drawn."""
        x, width = self._places.get(self.cursor_column, (1, 1))
        return Region(x, self._heading_lines + self.cursor - self._top, width, 1)

    @property
    def _heading_lines(self) -> int:
        return int(any(column.heading for column in self.columns))

    @property
    def _page(self) -> int:
        return max(self.size.height - self._heading_lines, 1)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.by_cell or action != "move_across"

    def action_move(self, rows: int) -> None:
        self.move_to(self.cursor + rows)
        if self.count:
            self.post_message(self.Moved(self.cursor))

    def action_move_across(self, columns: int) -> None:
        self.cursor_column += columns
        self.action_move(0)

    def action_page(self, pages: int) -> None:
        self.action_move(pages * self._page)

    def action_first(self) -> None:
        self.action_move(-self.count)

    def action_last(self) -> None:
        self.action_move(self.count)

    def on_click(self, event: events.Click) -> None:
        under = [column for column, (x, _) in self._places.items() if x <= event.x]
        self.cursor_column = max(under, default=0)
        self.action_move(self._top + event.y - self._heading_lines - self.cursor)

    def on_mouse_scroll_down(self) -> None:
        self.action_move(1)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-1)

    def on_show(self) -> None:
        self.refresh()

    def watch_has_focus(self, _has_focus: bool) -> None:
        # In place of Textual's restyling, which is slow and which no rule of this widget needs.
        self._draw()

    def render_lines(self, crop: Region) -> list[Strip]:
        # The message of a resize comes after the painting, and would cost a second one.
        if self._drawn_at != self.size:
            self._lines = self._compose_lines()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else Strip([])
        return line.adjust_cell_length(self._drawn_at.width, Style())

    def _draw(self) -> None:
        """Repaint only the lines that changed: over SSH each byte counts."""
        old, self._lines = self._lines, self._compose_lines()
        for y in range(max(len(old), len(self._lines))):
            if old[y : y + 1] != self._lines[y : y + 1]:
                self.refresh(Region(0, y, self.size.width, 1))

    def _compose_lines(self) -> list[Strip]:
        self._drawn_at = self.size
        if self.size.width < 4:
            return []
        page = self._page
        heading = self.cursor > 0 and page > 1 and self.skips(self.cursor - 1)
        self._top = clamp(self._top, self.cursor - page + 1, self.cursor - heading)
        self._top = clamp(self._top, 0, max(self.count - page, 0))
        rows = [self.row(index) for index in range(self._top, min(self._top + page, self.count))]
        self._place_columns(rows)
        lines = [self._heading()] if self._heading_lines else []
        lines += [self._line(row, self._top + offset) for offset, row in enumerate(rows)]
        if not rows:
            wrapped = Text(self.empty).wrap(self.app.console, self.size.width - 2)
            lines += [Strip([Segment(f" {line.plain}", Style.parse(MUTED))]) for line in wrapped]
        return lines

    def _place_columns(self, rows: Sequence[Row]) -> None:
        # Columns only ever widen, so that they hold still while the rows scroll.
        for row in rows:
            for index, cell in enumerate(row):
                self._widths[index] = max(self._widths[index], cell_len(text_of(cell)))
        wanted = self.watched_column() or self.cursor_column
        self._left = clamp(self._left, 1, max(min(wanted, self.cursor_column), 1))
        self._places = self._fit(self._left)
        while self._left < wanted and self._is_cut(wanted):
            self._left += 1
            self._places = self._fit(self._left)

    def _is_cut(self, column: int) -> bool:
        _, width = self._places.get(column, (0, 0))
        return width < min(self._widths[column], self._drawn_at.width // 3)

    def _fit(self, left: int) -> dict[int, tuple[int, int]]:
        """The x and width of the first column, and of those from `left` on that fit."""
        places = {}
        x, end = 1, self._drawn_at.width - 1
        for index in [0, *range(left, len(self.columns))][: len(self.columns)]:
            width = self._widths[index]
            if index == 0 and len(self.columns) > 1:
                width = min(width, end // 2)
            if width > end - x:
                # Half a number would read as another number.
                if self.columns[index].right or end - x < NARROWEST_CUT:
                    break
                width = end - x
            places[index] = (x, width)
            x += width + GAP
        return places

    def _heading(self) -> Strip:
        before = "‹" if self._left > 1 else " "
        after = "›" if len(self.columns) - 1 not in self._places else " "
        cells = self._cells([(column.heading, MUTED) for column in self.columns], None)
        return _strip((before, MUTED), cells, "", (after, MUTED), self._drawn_at.width)

    def _line(self, row: Row, index: int) -> Strip:
        here = index == self.cursor
        lit = here and (self.has_focus or self.always_lit)
        marker, base = (" ", ""), ""
        if lit and not self.by_cell:
            marker, base, row = (" ", _LIT), _LIT, [text_of(cell) for cell in row]
        elif lit or (here and self.marks_cursor):
            marker, base = (" " if lit else "▎", ACCENT), "bold"
        if self.range_from is not None and index in self.selected:
            marker, lit = ("▎", ACCENT), True
        column = min(self.cursor_column, len(row) - 1) if lit and self.by_cell else None
        return _strip(
            marker, self._cells(row, column), base, self._scrollbar(index), self._drawn_at.width
        )

    def _cells(self, row: Row, lit: int | None) -> tuple[_Span, ...]:
        spans = []
        for column, (_, width) in self._places.items():
            cell = row[column] if column < len(row) else ""
            style = _LIT if column == lit else "" if isinstance(cell, str) else cell[1]
            spans.append((fitted(text_of(cell), width, self.columns[column].right), style))
        return tuple(spans)

    def _scrollbar(self, index: int) -> _Span:
        page = self._page
        if self.count > page:
            length = max(page * page // self.count, 1)
            start = round((page - length) * self._top / (self.count - page))
            if start <= index - self._top < start + length:
                return "▐", MUTED
        return " ", ""


@lru_cache(512)
def _strip(first: _Span, cells: tuple[_Span, ...], base: str, last: _Span, width: int) -> Strip:
    """Most lines are the same from one key to the next."""
    fill = Style.parse(base)
    segments = [Segment(first[0], Style.parse(first[1]))]
    for text, style in cells:
        segments += [Segment(text, fill + Style.parse(style)), Segment(" " * GAP, fill)]
    line = Strip(segments).adjust_cell_length(width - 1, fill)
    return Strip([*line, Segment(last[0], Style.parse(last[1]))]).simplify()
