"""Pane 1: the problem's tables, edited in place."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content

from structtui.errors import InputError
from structtui.problem.editing.pages import Cell
from structtui.problem.validate import revise
from structtui.reports.text import counted
from structtui.tui.dialogs import Chooser, Entry, Form
from structtui.tui.look import MUTED
from structtui.tui.panes.sheet import NOW, Sheet, start_summary
from structtui.tui.state.bench import Bench
from structtui.tui.typeahead import ask, flow
from structtui.tui.widgets.editing_pane import EditingPane
from structtui.tui.widgets.table import Table


class ProblemPane(EditingPane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "enter", "edit", "edit", priority=True, tooltip="Edit the cell; tab goes on to the next"
        ),
        Binding("a,insert", "add", "add", tooltip="Add a row"),
        Binding(
            "right_square_bracket", "turn(1)", "table", key_display="[ ]", tooltip="Next table"
        ),
        Binding("left_square_bracket", "turn(-1)", show=False),
        Binding("f", "next_fault", "fault", tooltip="Go to the next error or warning"),
        Binding("d", "delete", "delete", tooltip="Delete the row"),
        Binding("u,ctrl+z", "undo", "undo", tooltip="Undo"),
        Binding("U,ctrl+y,ctrl+r", "redo", show=False, tooltip="Redo"),
        Binding("plus", "all_columns", "columns", tooltip="Show or hide the unused columns"),
        Binding("D", "duplicate", show=False, tooltip="Duplicate the row"),
        Binding("delete,backspace", "clear", show=False, tooltip="Empty the cell"),
        Binding("t", "choose_table", show=False, tooltip="Choose a table from a list"),
        Binding("slash", "find", show=False, tooltip="Find a row by its id or name"),
        Binding("R", "rename", show=False, tooltip="Rename a group or a load case on every row"),
        Binding("y", "copy", show=False, tooltip="Copy the table, for a spreadsheet"),
    ]

    def __init__(self, bench: Bench) -> None:
        super().__init__(1, "Problem", Table(by_cell=True), id="problem")
        self.table.watched_column = self._watched_column
        self.bench = bench
        self.draft = bench.editing.draft
        empty_structure = self.draft.kind and not len(self.draft.pages["variables"])
        self.sheet = Sheet(bench, "nodes" if empty_structure else "variables")
        self._cursors: dict[str, tuple[int, int]] = {}
        self._next_fault = 0
        self._subtitle = Content()

    @property
    def highlight(self) -> tuple[str, str] | None:
        """The table and the row that the pictures should point out."""
        page, row = self.sheet.page, self.table.cursor
        return (page.name, page.key(row) if row < len(page) else "") if self.active else None

    @property
    def _column(self) -> str:
        return self.sheet.names[self.table.cursor_column]

    @property
    def _on_a_row(self) -> bool:
        return self.table.cursor < len(self.sheet.page)

    def _watched_column(self) -> int | None:
        """In a narrow pane that is out of use, the design on show matters more than its bounds."""
        names = [column.heading for column in self.table.columns]
        return names.index(NOW) if NOW in names and not self.active else None

    def show(self) -> None:
        sheet = self.sheet = Sheet(self.bench, self.sheet.page.name, self.sheet.all_columns)
        self.table.show(sheet.columns, sheet.count, sheet.row)
        self.show_tabs(sheet.tabs(), list(self.draft.pages).index(sheet.page.name))
        subtitle = start_summary(self.bench.editing.examination)
        if not subtitle.is_same(self._subtitle):
            self.border_subtitle = self._subtitle = subtitle
        self.explain()

    def explanation(self) -> Text:
        if not self.active:
            return self.sheet.overview()
        return self.sheet.explanation(self.table.cursor, self._column)

    def typed_text(self) -> str | None:
        return self.sheet.typed_text(self.table.cursor, self._column)

    def try_out(self, text: str | None) -> None:
        editing, page = self.bench.editing, self.sheet.page.name
        editing.trial = None
        try:
            if text is not None and self._column != NOW:
                editing.trial = self.draft.preview(page, self.table.cursor, self._column, text)
        finally:
            self.bench.changed()

    def accept(self, text: str) -> None:
        page, row = self.sheet.page, self.table.cursor
        if text == self.typed_text():
            return
        if self._column != NOW:
            self.draft.set_cell(page.name, row, self._column, text)
        elif text.strip():
            if problem := self.bench.editing.examination.problem:
                revise(problem, start={page.key(row): text})
            self.bench.values[page.key(row)] = text.strip()
        else:
            self.bench.values.pop(page.key(row), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.editing:
            return False
        if action == "next_fault":
            return bool(self.bench.editing.examination.remarks)
        return not (action in ("add", "duplicate") and self.sheet.page.fixed)

    def on_table_moved(self) -> None:
        self.bench.changed()

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        column = self._column if self._on_a_row and self._column != NOW else self.sheet.names[0]
        with self._edit():
            rows = self.draft.paste(self.sheet.page.name, self.table.cursor, column, event.text)
            self.notify(f"Pasted {counted(rows, 'row')}; u undoes it.")

    def action_edit(self) -> None:
        if not self._on_a_row:
            self.action_add()
            return
        if self.typed_text() is None:
            self.table.move_to(self.table.cursor, 1)
        self.begin_editing()

    def action_add(self) -> None:
        row = min(self.table.cursor + 1, len(self.sheet.page))
        with self._edit():
            self.draft.insert(self.sheet.page.name, row)
            self.show()
            self.table.move_to(row, self.sheet.first_to_fill)
            self.begin_editing()

    def action_duplicate(self) -> None:
        if self._on_a_row:
            with self._edit():
                self.draft.duplicate(self.sheet.page.name, [self.table.cursor])
                self.table.cursor += 1

    def action_delete(self) -> None:
        if self._on_a_row:
            with self._edit():
                page, row = self.sheet.page, self.table.cursor
                self.draft.delete(page.name, [row])
                self.notify(f"Deleted {page.key(row)} from {page.title}; u undoes it.")

    def action_clear(self) -> None:
        if self.typed_text() is not None:
            with self._edit():
                self.accept("")

    def action_undo(self) -> None:
        with self._edit():
            if not self.draft.undo():
                self.notify("There is nothing to undo.")

    def action_redo(self) -> None:
        with self._edit():
            if not self.draft.redo():
                self.notify("There is nothing to redo.")

    def action_all_columns(self) -> None:
        self.sheet.all_columns = not self.sheet.all_columns
        self.show()

    def action_copy(self) -> None:
        page = self.sheet.page
        self.app.copy_to_clipboard(self.draft.copy(page.name, range(len(page))))
        self.notify(f"Sent {counted(len(page), 'row')} to the terminal's clipboard.")

    def action_turn(self, by: int) -> None:
        names = list(self.draft.pages)
        self.go_to(Cell(names[(names.index(self.sheet.page.name) + by) % len(names)], None, None))

    def action_next_fault(self) -> None:
        self.go_to_fault(self._next_fault)

    def go_to_fault(self, place: int) -> None:
        self._next_fault = place + 1
        if remarks := self.bench.editing.examination.remarks:
            remark = remarks[place % len(remarks)]
            if remark.cell:
                self.go_to(remark.cell)
            else:
                self.notify(f"{remark.fault} (e opens the file)", severity="error")

    @flow
    async def action_choose_table(self) -> None:
        pages = list(self.draft.pages.values())
        rows = [(p.title, ("" if p.fixed else counted(len(p), "row"), MUTED)) for p in pages]
        chosen = await ask(self, Chooser("Tables", rows, pages.index(self.sheet.page)))
        if chosen is not None:
            self.go_to(Cell(pages[chosen].name, None, None))

    @flow
    async def action_find(self) -> None:
        page = self.sheet.page
        entry = Entry("key", self.sheet.names[0])
        row = await ask(self, Form(f"Find in {page.title}", [entry], self.sheet.find))
        if row is not None:
            self.go_to(Cell(page.name, row, None))

    @flow
    async def action_rename(self) -> None:
        page, row, column = self.sheet.page, self.table.cursor, self._column
        if column not in ("group", "case") or not self._on_a_row:
            raise InputError("R renames the group or the case under the cursor")
        entry = Entry("name", column, page.cell(row, column) or page.fallback(row, column))

        def rename(typed: dict[str, str]) -> None:
            self.draft.rename(page.name, row, column, typed["name"])

        await ask(self, Form(f"Rename the {column} everywhere", [entry], rename))
        self.bench.changed()

    def go_to(self, cell: Cell) -> None:
        table = self.table
        self._cursors[self.sheet.page.name] = (table.cursor, table.cursor_column)
        sheet = self.sheet = Sheet(self.bench, cell.page, self.sheet.all_columns)
        if cell.column and cell.column not in sheet.names:
            sheet = self.sheet = Sheet(self.bench, cell.page, all_columns=True)
        row, column = self._cursors.get(cell.page, (0, int(sheet.page.fixed)))
        table.cursor = row if cell.row is None else cell.row
        table.cursor_column = sheet.names.index(cell.column) if cell.column else column
        self.bench.changed()

    @contextmanager
    def _edit(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.notify(str(error), severity="error")
        self.bench.changed()
