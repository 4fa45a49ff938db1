"""Pane 2: the methods, what each is good for, and why one does not apply."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from structtui.methods.registry import METHODS
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import BAD, MUTED
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Row, TableColumn, TableView
from structtui.tui.widgets.text import Note

_COLUMNS = (TableColumn(""), TableColumn(""))


class MethodPane(Pane):
    """The list of methods, in which the one under the cursor is the chosen one."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "screen.focus_pane(3)", "settings", priority=True),
        Binding("space", "screen.focus_pane(3)", "choose", key_display="↑↓"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(2, "Method", id="method")
        self.workspace = workspace
        self.table = TableView()
        self.note = Note()
        self._names = list(METHODS)

    def compose(self) -> ComposeResult:
        yield from (self.table, self.note)

    def show(self) -> None:
        self.table.display = self.active
        self.note.styles.height = 3 if self.active else "1fr"
        self.table.cursor = (
            self._names.index(name) if (name := self.workspace.solver.name) in METHODS else 0
        )
        self.table.show(_COLUMNS, len(self._names), self._row)
        self.note.show(self._explanation())
        solver = self.workspace.solver
        self.gist = f"{solver.name} does not apply" if solver.refusal else solver.method.name

    def on_table_view_moved(self, moved: TableView.Moved) -> None:
        self.workspace.solver.choose(self._names[moved.row])
        self.workspace.changed()

    def _row(self, row: int) -> Row:
        name = self._names[row]
        if isinstance(self.workspace.solver.choices.get(name), str):
            return (name, MUTED), ("does not apply", MUTED)
        return name, METHODS[name].summary

    def _explanation(self) -> Text:
        solver = self.workspace.solver
        if solver.refusal:
            return Text(solver.refusal, BAD)
        name = f"{solver.name}: {solver.method.name}" if solver.reason else solver.name
        about = f"because {solver.reason}" if solver.reason else solver.method.summary
        return Text.assemble((name, "bold"), "  ", (about, MUTED))
