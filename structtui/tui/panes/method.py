"""Pane 2: the methods, what each is good for, and why one does not apply."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from structtui.methods.registry import METHODS
from structtui.tui.look import BAD, MUTED
from structtui.tui.state.bench import Bench
from structtui.tui.widgets.note import Note
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Column, Row, Table

_COLUMNS = (Column(""), Column(""))


class MethodPane(Pane):
    """The method under the cursor is the chosen one."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "screen.focus_pane(3)", "choose", key_display="↑↓"),
        Binding("enter", "screen.focus_pane(3)", "settings", priority=True),
    ]

    def __init__(self, bench: Bench) -> None:
        super().__init__(2, "Method", id="method")
        self.bench = bench
        self.table = Table()
        self.note = Note()
        self._names = list(METHODS)

    def compose(self) -> ComposeResult:
        yield from (self.table, self.note)

    def show(self) -> None:
        self.table.display = self.active
        self.note.styles.height = 3 if self.active else "1fr"
        self.table.cursor = (
            self._names.index(name) if (name := self.bench.tuning.name) in METHODS else 0
        )
        self.table.show(_COLUMNS, len(self._names), self._row)
        self.note.show(self._explanation())

    def on_table_moved(self, moved: Table.Moved) -> None:
        self.bench.tuning.choose(self._names[moved.row])
        self.bench.changed()

    def _row(self, row: int) -> Row:
        name = self._names[row]
        if isinstance(self.bench.tuning.choices.get(name), str):
            return (name, MUTED), ("does not apply", MUTED)
        return name, METHODS[name].summary

    def _explanation(self) -> Text:
        tuning = self.bench.tuning
        if tuning.refusal:
            return Text(tuning.refusal, BAD)
        name = f"{tuning.name}: {tuning.method.name}" if tuning.reason else tuning.name
        about = f"because {tuning.reason}" if tuning.reason else tuning.method.summary
        return Text.assemble((name, "bold"), "  ", (about, MUTED))
