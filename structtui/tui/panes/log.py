"""Pane 5: the selected run's iterations, and its verdict."""

from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from structtui.drawing.shown_design import objective_name
from structtui.drawing.units import headed, objective_unit
from structtui.formatting import named_numbers, number, violation
from structtui.reports.tables.run import run_warnings
from structtui.reports.tables.stability import collapse_of, critical_factor
from structtui.runs.run import Run
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import BAD, CHANGED, GOOD, MUTED, verdict_lines
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Row, TableColumn, TableView
from structtui.tui.widgets.text import Note

DESIGN_KEYS = (
    Binding("enter", "screen.restart", "restart here", priority=True),
    Binding("i", "screen.inspect", "inspect"),
    Binding("M", "screen.inspect(True)", "members"),
    Binding("E", "screen.export", "export"),
    Binding("m", "screen.mark", "mark"),
)
_ROOMY = 64


def _objective_heading(run: Run) -> str:
    return headed(objective_name(run), objective_unit(run.header.problem))


class LogPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [*DESIGN_KEYS]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(5, "Log", id="log")
        self.workspace = workspace
        self.table = TableView()
        self.note = Note()

    def compose(self) -> ComposeResult:
        yield from (self.table, self.note)

    def show(self) -> None:
        selection = self.workspace.selection
        run = selection.run
        roomy = self.size.width >= _ROOMY
        columns = [
            TableColumn("iteration" if roomy else "#", right=True),
            TableColumn(_objective_heading(run) if run else "objective", right=True),
            TableColumn("violation", right=True),
            TableColumn("analyses", right=True),
            TableColumn("what happened"),
        ]
        self.table.empty = "" if run else "Each iteration appears here. Press r to run."
        self.table.cursor = selection.position
        self.table.show(columns, len(run.iterations) if run else 0, partial(self._row, run))
        self.note.show(self._outcome(run) if run else Text())
        self.note.display = bool(self.note.text)

    def on_resize(self) -> None:
        self.show()

    def on_table_view_moved(self, moved: TableView.Moved) -> None:
        self.workspace.selection.move_to(moved.row)
        self.workspace.changed()

    def _row(self, run: Run | None, row: int) -> Row:
        assert run is not None
        selection, record = self.workspace.selection, run.iterations[row]
        details = map(" ".join, named_numbers(record.details, 3))
        story = ", ".join(filter(None, [record.note, *details]))
        marked = selection.marked is not None and selection.marked[1] is record
        is_result = run.verdict is not None and record is run.result
        good = is_result and record.feasible and not collapse_of(run.stability)
        good = good and not self.workspace.outdated
        return (
            (f"={record.iteration}", CHANGED) if marked else str(record.iteration),
            (number(record.objective), GOOD if good else ""),
            (violation(record.max_violation, 2), MUTED if record.feasible else BAD),
            str(record.analyses),
            (f"result; {story}".rstrip("; "), "") if is_result else (story, MUTED),
        )

    def _outcome(self, run: Run) -> Text:
        report = run.stability
        lines = [Text(warning, BAD) for warning in run_warnings(run)[:2]]
        if self.workspace.selection.held:
            lines.append(Text(self._what_going_on_does(), MUTED))
        elif not run.status.live:
            lines += verdict_lines(run.status, run.message, report, self.workspace.outdated)
        if run.verdict and run.verdict.findings:
            lines.append(Text(", ".join(map(" ".join, named_numbers(run.verdict.findings, 4)))))
        if report:
            factor = f"critical load factor {critical_factor(report)}"
            lines.append(Text(f"{factor}, {report.analysis} analysis", MUTED))
        return Text("\n").join(lines)

    def _what_going_on_does(self) -> str:
        if self.workspace.altered:
            return "Changed: p goes on from here as a new run."
        return "Change anything now, or p resumes and n steps."
