"""Pane 1: the problem's tables, edited in place."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content

from structtui.errors import InputError
from structtui.formatting import counted
from structtui.problem.editing.pages import Cell
from structtui.problem.validate import revise
from structtui.tui.panes.page_view import NOW, PageView, start_summary
from structtui.tui.screens.dialogs import Chooser, Form, FormField
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import MUTED
from structtui.tui.typeahead import ask, flow
from structtui.tui.widgets.editing_pane import EditingPane
from structtui.tui.widgets.table import TableView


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
        Binding("u,ctrl+z", "history('undo')", "undo", tooltip="Undo"),
        Binding("U,ctrl+y,ctrl+r", "history('redo')", show=False, tooltip="Redo"),
        Binding("plus", "all_columns", "columns", tooltip="Show or hide the unused columns"),
        Binding("D", "duplicate", show=False, tooltip="Duplicate the row"),
        Binding("delete,backspace", "clear", show=False, tooltip="Empty the cell"),
        Binding("t", "choose_table", show=False, tooltip="Choose a table from a list"),
        Binding("slash", "find", show=False, tooltip="Find a row by its id or name"),
        Binding("R", "rename", show=False, tooltip="Rename a group or a load case on every row"),
        Binding("y", "copy", show=False, tooltip="Copy the table, for a spreadsheet"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(1, "Problem", TableView(by_cell=True), id="problem")
        self.table.watched_column = self._watched_column
        self.workspace = workspace
        self.draft = workspace.editing.draft
        empty_structure = self.draft.kind and not len(self.draft.pages["variables"])
        self.view = PageView(workspace, "nodes" if empty_structure else "variables")
        self._cursors: dict[str, tuple[int, int]] = {}
        self._next_fault = 0
        self._subtitle = Content()

    @property
    def highlight(self) -> tuple[str, str] | None:
        """The table and the row that the pictures should point out."""
        page, row = self.view.page, self.table.cursor
        return (page.name, page.key(row) if row < len(page) else "") if self.active else None

    @property
    def _column(self) -> str:
        return self.view.names[self.table.cursor_column]

    @property
    def _on_a_row(self) -> bool:
        return self.table.cursor < len(self.view.page)

    def _watched_column(self) -> int | None:
        """In a narrow pane that is out of use, the design on show matters more than its bounds."""
        names = [column.heading for column in self.table.columns]
        return names.index(NOW) if NOW in names and not self.active else None

    def show(self) -> None:
        view = self.view = PageView(self.workspace, self.view.page.name, self.view.all_columns)
        self.table.show(view.columns, view.count, view.row)
        self.show_tabs(view.tabs(), list(self.draft.pages).index(view.page.name))
        subtitle = start_summary(self.workspace.editing.check)
        if not subtitle.is_same(self._subtitle):
            self.border_subtitle = self._subtitle = subtitle
        self.explain()

    def explanation(self) -> Text:
        if not self.active:
            return self.view.overview()
        return self.view.explanation(self.table.cursor, self._column)

    def typed_text(self) -> str | None:
        return self.view.typed_text(self.table.cursor, self._column)

    def try_out(self, text: str | None) -> None:
        editing, page = self.workspace.editing, self.view.page.name
        editing.trial = None
        try:
            if text is not None and self._column != NOW:
                editing.trial = self.draft.preview(page, self.table.cursor, self._column, text)
        finally:
            self.workspace.changed()

    def accept(self, text: str) -> None:
        page, row = self.view.page, self.table.cursor
        if text == self.typed_text():
            return
        if self._column != NOW:
            self.draft.set_cell(page.name, row, self._column, text)
        elif text.strip():
            if problem := self.workspace.editing.check.problem:
                revise(problem, start={page.key(row): text})
            self.workspace.values[page.key(row)] = text.strip()
        else:
            self.workspace.values.pop(page.key(row), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.editing:
            return False
        if action == "next_fault":
            return bool(self.workspace.editing.check.diagnostics)
        return not (action in ("add", "duplicate") and self.view.page.fixed)

    def on_table_view_moved(self) -> None:
        self.workspace.changed()

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        column = self._column if self._on_a_row and self._column != NOW else self.view.names[0]
        with self._edit():
            rows = self.draft.paste(self.view.page.name, self.table.cursor, column, event.text)
            self.notify(f"Pasted {counted(rows, 'row')}; u undoes it.")

    def action_edit(self) -> None:
        if not self._on_a_row:
            self.action_add()
            return
        if self.typed_text() is None:
            self.table.move_to(self.table.cursor, 1)
        self.begin_editing()

    def action_add(self) -> None:
        row = min(self.table.cursor + 1, len(self.view.page))
        with self._edit():
            self.draft.insert(self.view.page.name, row)
            self.show()
            self.table.move_to(row, self.view.first_to_fill)
            self.begin_editing()

    def action_duplicate(self) -> None:
        if self._on_a_row:
            with self._edit():
                self.draft.duplicate(self.view.page.name, [self.table.cursor])
                self.table.cursor += 1

    def action_delete(self) -> None:
        if self._on_a_row:
            with self._edit():
                page, row = self.view.page, self.table.cursor
                self.draft.delete(page.name, [row])
                self.notify(f"Deleted {page.key(row)} from {page.title}; u undoes it.")

    def action_clear(self) -> None:
        if self.typed_text() is not None:
            with self._edit():
                self.accept("")

    def action_history(self, step: str) -> None:
        with self._edit():
            if not (self.draft.undo() if step == "undo" else self.draft.redo()):
                self.notify(f"There is nothing to {step}.")

    def action_all_columns(self) -> None:
        self.view.all_columns = not self.view.all_columns
        self.show()

    def action_copy(self) -> None:
        page = self.view.page
        self.app.copy_to_clipboard(self.draft.copy(page.name, range(len(page))))
        self.notify(f"Sent {counted(len(page), 'row')} to the terminal's clipboard.")

    def action_turn(self, by: int) -> None:
        names = list(self.draft.pages)
        self.go_to(Cell(names[(names.index(self.view.page.name) + by) % len(names)], None, None))

    def action_next_fault(self) -> None:
        self.go_to_fault(self._next_fault)

    def go_to_fault(self, place: int) -> None:
        self._next_fault = place + 1
        if diagnostics := self.workspace.editing.check.diagnostics:
            diagnostic = diagnostics[place % len(diagnostics)]
            if diagnostic.cell:
                self.go_to(diagnostic.cell)
            else:
                self.notify(f"{diagnostic.fault} (e opens the file)", severity="error")

    @flow
    async def action_choose_table(self) -> None:
        pages = list(self.draft.pages.values())
        rows = [(p.title, ("" if p.fixed else counted(len(p), "row"), MUTED)) for p in pages]
        chosen = await ask(self, Chooser("Tables", rows, pages.index(self.view.page)))
        if chosen is not None:
            self.go_to(Cell(pages[chosen].name, None, None))

    @flow
    async def action_find(self) -> None:
        page = self.view.page
        entry = FormField("key", self.view.names[0])
        row = await ask(self, Form(f"Find in {page.title}", [entry], self.view.find))
        if row is not None:
            self.go_to(Cell(page.name, row, None))

    @flow
    async def action_rename(self) -> None:
        page, row, column = self.view.page, self.table.cursor, self._column
        if column not in ("group", "case") or not self._on_a_row:
            raise InputError("R renames the group or the case under the cursor")
        entry = FormField("name", column, page.cell(row, column) or page.fallback(row, column))

        def rename(typed: dict[str, str]) -> None:
            self.draft.rename(page.name, row, column, typed["name"])

        await ask(self, Form(f"Rename the {column} everywhere", [entry], rename))
        self.workspace.changed()

    def go_to(self, cell: Cell) -> None:
        table = self.table
        self._cursors[self.view.page.name] = (table.cursor, table.cursor_column)
        view = self.view = PageView(self.workspace, cell.page, self.view.all_columns)
        if cell.column and cell.column not in view.names:
            view = self.view = PageView(self.workspace, cell.page, all_columns=True)
        row, column = self._cursors.get(cell.page, (0, int(view.page.fixed)))
        table.cursor = row if cell.row is None else cell.row
        table.cursor_column = view.names.index(cell.column) if cell.column in view.names else column
        self.workspace.changed()

    @contextmanager
    def _edit(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.notify(str(error), severity="error")
        self.workspace.changed()
