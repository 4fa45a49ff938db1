"""Pane 1's keys for its rows, which act on the row under the cursor or on a selected range."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from structtui.errors import InputError
from structtui.formatting import counted
from structtui.problem.editing.series import series, step_of
from structtui.tui.panes.page_view import NOW, PageView
from structtui.tui.screens.dialogs import Form, FormField
from structtui.tui.state.workspace import Workspace
from structtui.tui.typeahead import ask, flow
from structtui.tui.widgets.editing_pane import EditingPane
from structtui.tui.widgets.table import TableView

_FOR_LISTS = ("select", "select_all", "extend", "duplicate", "fill")


class RowEdits(EditingPane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("F", "fill", "fill", tooltip="Fill the selected cells with a value or a series"),
        Binding("d", "delete", "delete", tooltip="Delete the row, or the selected rows"),
        Binding("escape", "unselect", "unselect", key_display="esc"),
        Binding(
            "v", "select", "select", tooltip="Select a range of rows; enter then sets them all"
        ),
        Binding("shift+down", "extend(1)", show=False),
        Binding("shift+up", "extend(-1)", show=False),
        Binding("ctrl+a", "select_all", show=False, tooltip="Select every row"),
        Binding("D", "duplicate", show=False, tooltip="Duplicate the row, or the selected rows"),
        Binding("delete,backspace", "clear", show=False, tooltip="Empty the cell or cells"),
        Binding("y", "copy", show=False, tooltip="Copy the table or the range, for a spreadsheet"),
    ]

    def __init__(self, workspace: Workspace, page: str) -> None:
        super().__init__(1, "Problem", TableView(by_cell=True), id="problem")
        self.workspace = workspace
        self.draft = workspace.editing.draft
        self.view = PageView(workspace, page)

    @property
    def _column(self) -> str:
        return self.view.names[self.table.cursor_column]

    @property
    def _row(self) -> int | None:
        """The page's row under the cursor, if the cursor is on one."""
        return self.view.page_row(self.table.cursor)

    @property
    def _rows(self) -> list[int]:
        rows = map(self.view.page_row, self.table.selected)
        return [row for row in rows if row is not None]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.editing or (action in _FOR_LISTS and self.view.page.fixed):
            return False
        return action not in ("fill", "unselect") or self.table.range_from is not None

    def action_select(self) -> None:
        self._select_from(self.table.cursor if self.table.range_from is None else None)

    def action_unselect(self) -> None:
        self._select_from(None)

    def action_select_all(self) -> None:
        self.table.cursor = max(len(self.view.page) - 1, 0)
        self._select_from(0)

    def action_extend(self, rows: int) -> None:
        if self.table.range_from is None:
            self._select_from(self.table.cursor)
        self.table.action_move(rows)

    def action_duplicate(self) -> None:
        with self._edit():
            self.draft.duplicate(self.view.page.name, rows := self._rows)
            self.table.cursor = rows[-1] + 1 if rows else self.table.cursor

    def action_delete(self) -> None:
        if rows := self._rows:
            with self._edit():
                page, top = self.view.page, self.table.selected[0]
                self.draft.delete(page.name, rows)
                self.table.cursor = top
                what = counted(len(rows), "row") if rows[1:] else page.key(rows[0])
                self.notify(f"Deleted {what} from {page.title}; u undoes it.")

    def action_clear(self) -> None:
        if self.typed_text() is not None:
            with self._edit():
                self.accept("")

    @flow
    async def action_fill(self) -> None:
        page, rows, column = self.view.page, self._rows, self._column
        if column == NOW or not rows:
            raise InputError("F fills the selected cells of the problem's own columns")
        cells = [page.cell(row, column) for row in rows[:2]]
        entries = [
            FormField("first", "first", cells[0], "The value for the top row"),
            FormField("step", "step", step_of(cells), "What each row adds; 0 copies the first"),
        ]

        def fill(typed: dict[str, str]) -> bool:
            texts = series(typed["first"], typed["step"], len(rows))
            self.draft.set_cells(page.name, column, dict(zip(rows, texts, strict=True)))
            return True

        if await ask(self, Form(f"Fill {column} in {counted(len(rows), 'row')}", entries, fill)):
            self._select_from(None)

    def action_copy(self) -> None:
        page = self.view.page
        rows = range(len(page)) if self.table.range_from is None else self._rows
        self.app.copy_to_clipboard(self.draft.copy(page.name, rows))
        self.notify(f"Sent {counted(len(rows), 'row')} to the terminal's clipboard.")
        self._select_from(None)

    def on_paste(self, event: events.Paste) -> None:
        """The rows of a fixed page that are out of sight must not be written over."""
        event.stop()
        page, rows = self.view.page, self._rows
        column = self._column if rows and self._column != NOW else self.view.names[0]
        with self._edit():
            if self.view.hidden and len(event.text.strip().splitlines()) > 1:
                raise InputError("+ shows every default; then several can be pasted")
            count = self.draft.paste(page.name, rows[0] if rows else len(page), column, event.text)
            self.notify(f"Pasted {counted(count, 'row')}; u undoes it.")

    def _select_from(self, row: int | None) -> None:
        self.table.range_from = row
        self.workspace.changed()
        self.refresh_bindings()

    @contextmanager
    def _edit(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.notify(str(error), severity="error")
        self._select_from(None)
