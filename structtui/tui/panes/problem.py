"""Pane 1: the problem's tables, edited in place."""

from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.content import Content

from structtui.errors import InputError
from structtui.formatting import counted
from structtui.problem.editing.completions import completions
from structtui.problem.editing.pages import Cell
from structtui.problem.problem import Problem
from structtui.problem.validate import revise
from structtui.tui.panes.page_view import NOW, PageView, start_summary
from structtui.tui.panes.row_edits import RowEdits
from structtui.tui.screens.dialogs import Chooser, Form, FormField
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import ACCENT, MUTED
from structtui.tui.typeahead import ask, flow

_ON_A_RANGE = ", F fills it with a series, delete empties it, and d deletes the rows."


class ProblemPane(RowEdits):
    lead = "Problem"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "enter", "edit", "edit", priority=True, tooltip="Edit the cell; tab goes on to the next"
        ),
        Binding("a,insert", "add", "add", tooltip="Add a row, or set another default"),
        Binding(
            "right_square_bracket", "turn(1)", "table", key_display="[ ]", tooltip="Next table"
        ),
        Binding("left_square_bracket", "turn(-1)", show=False),
        Binding("f", "next_fault", "fault", tooltip="Go to the next error or warning"),
        Binding("u,ctrl+z", "history('undo')", "undo", tooltip="Undo"),
        Binding("U,ctrl+y,ctrl+r", "history('redo')", show=False, tooltip="Redo"),
        Binding(
            "plus", "everything", "all", tooltip="Show or hide the unused columns and defaults"
        ),
        Binding("t", "choose_table", show=False, tooltip="Choose a table from a list"),
        Binding("slash", "find", show=False, tooltip="Find a row by its id or name"),
        Binding("R", "rename", show=False, tooltip="Rename a group or a load case on every row"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        draft = workspace.editing.draft
        empty_structure = draft.kind and not len(draft.pages["variables"])
        super().__init__(workspace, "nodes" if empty_structure else "variables")
        self.table.watched_column = self._watched_column
        self.table.skips = lambda line: self.view.is_heading(line)
        self._cursors: dict[str, tuple[int, int]] = {}
        self._next_fault = 0
        self._typed_into: Problem | None = None
        self._subtitle = Content()

    @property
    def highlight(self) -> tuple[str, str] | None:
        """The table and the row that the pictures should point out."""
        page, row = self.view.page, self._row
        return (page.name, "" if row is None else page.key(row)) if self.active else None

    def _watched_column(self) -> int | None:
        """In a narrow pane that is out of use, the design on show matters more than its bounds."""
        names = [column.heading for column in self.table.columns]
        return names.index(NOW) if NOW in names and not self.active else None

    def show(self) -> None:
        view = self.view = self.view.again()
        self.table.show(view.columns, view.count, view.line)
        self.show_tabs(view.tabs(), list(self.draft.pages).index(view.page.name))
        subtitle = start_summary(self.workspace.editing.check, self.size.width)
        if not subtitle.is_same(self._subtitle):
            self.border_subtitle = self._subtitle = subtitle
        self.explain()

    def on_resize(self) -> None:
        self.show()

    def explanation(self) -> Text:
        if not self.active:
            return self.view.overview()
        if self.table.range_from is not None:
            rows = counted(len(self._rows), "row")
            does = f"enter sets {self._column} in all" + ("." if self.editing else _ON_A_RANGE)
            return Text.assemble((f"{rows} selected: ", ACCENT), (does, MUTED))
        return self.view.explanation(self._row, self._column)

    def typed_text(self) -> str | None:
        rows = [self._row] if self._row is not None else self._rows[-1:]
        return self.view.typed_text(rows[0], self._column) if rows else None

    def completions(self, text: str) -> list[str]:
        column, rows = "start" if self._column == NOW else self._column, self._rows
        if self.workspace.editing.trial is None:  # What is half typed does not pass the checks.
            self._typed_into = self.workspace.editing.check.problem
        return completions(self.view.page, rows[0], column, text, self._typed_into) if rows else []

    def try_out(self, text: str | None) -> None:
        editing, page = self.workspace.editing, self.view.page.name
        editing.trial = None
        try:
            if text is not None and self._column != NOW:
                texts = dict.fromkeys(self._rows, text)
                editing.trial = self.draft.preview(page, self._column, texts)
        finally:
            self.workspace.changed()

    def accept(self, text: str) -> None:
        page, rows = self.view.page, self._rows
        if text == self.typed_text() and not rows[1:]:
            pass
        elif self._column != NOW:
            self.draft.set_cells(page.name, self._column, dict.fromkeys(rows, text))
        elif text.strip():
            typed = {page.key(row): text.strip() for row in rows}
            if problem := self.workspace.editing.check.problem:
                revise(problem, start=typed)
            self.workspace.values.update(typed)
        else:
            for row in rows:
                self.workspace.values.pop(page.key(row), None)
        if self.table.range_from is not None:
            self._select_from(None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        available = {
            "next_fault": bool(self.workspace.editing.check.diagnostics),
            "add": bool(self.view.hidden) or not self.view.page.fixed,
        }
        # With a range selected, the footer is for the keys that act on it.
        aside = self.table.range_from is not None and action in ("add", "everything", "next_fault")
        return (
            super().check_action(action, parameters) and available.get(action, True) and not aside
        )

    def on_table_view_moved(self) -> None:
        self.workspace.changed()

    def action_edit(self) -> None:
        if not self._rows:
            self.action_add()
            return
        if self.typed_text() is None:
            self.table.move_to(self.table.cursor, 1)
        self.begin_editing()

    def action_add(self) -> None:
        if self.view.page.fixed:
            self._choose_default()
            return
        row = min(self.table.cursor + 1, len(self.view.page))
        with self._edit():
            self.table.range_from = None
            self.draft.insert(self.view.page.name, row)
            self.show()
            self.table.move_to(row, self.view.first_to_fill)
            self.begin_editing()

    @flow
    async def _choose_default(self) -> None:
        page, hidden = self.view.page, self.view.hidden
        rows = [
            (page.key(row), (page.group(row), MUTED), (page.field(row, "value").meaning, MUTED))
            for row in hidden
        ]
        if (chosen := await ask(self, Chooser("Set a default", rows))) is not None:
            self.go_to(Cell(page.name, hidden[chosen], "value"))
            self.begin_editing()

    def action_history(self, step: str) -> None:
        with self._edit():
            if not (self.draft.undo() if step == "undo" else self.draft.redo()):
                self.notify(f"There is nothing to {step}.")

    def action_everything(self) -> None:
        row, column = self._row, self._column
        self.view = PageView(self.workspace, self.view.page.name, not self.view.everything)
        self._place_cursor(row, column)
        self.workspace.changed()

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
        page, first = self.view.page, self.table.range_from
        entry = FormField("key", self.view.names[0])
        row = await ask(self, Form(f"Find in {page.title}", [entry], self.view.find))
        if row is not None:
            self.go_to(Cell(page.name, row, None))
            self._select_from(first)

    @flow
    async def action_rename(self) -> None:
        page, row, column = self.view.page, self._row, self._column
        if column not in ("group", "case") or row is None:
            raise InputError("R renames the group or the case under the cursor")
        entry = FormField("name", column, page.cell(row, column) or page.fallback(row, column))

        def rename(typed: dict[str, str]) -> None:
            self.draft.rename(page.name, row, column, typed["name"])

        await ask(self, Form(f"Rename the {column} everywhere", [entry], rename))
        self.workspace.changed()

    def go_to(self, cell: Cell) -> None:
        """A column or a default that is out of sight comes into it."""
        table, view = self.table, self.view
        self._cursors[view.page.name] = (table.cursor, table.cursor_column)
        view = self.view = PageView(self.workspace, cell.page, view.everything, view.revealed)
        view = self.view = view.revealing(cell)
        table.cursor, table.cursor_column = self._cursors.get(cell.page, (0, int(view.page.fixed)))
        self._place_cursor(cell.row, cell.column)
        self._select_from(None)

    def _place_cursor(self, row: int | None, column: str | None) -> None:
        view, table = self.view, self.table
        if row is not None:
            table.cursor = view.line_of(row)
        if column in view.names:
            table.cursor_column = view.names.index(column)
        table.cursor_column = min(table.cursor_column, len(view.names) - 1)
