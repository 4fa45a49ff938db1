"""Pane 6: the session's runs, each with what was changed for it. A study folds into one row."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from structtui.drawing.shown_design import objective_text
from structtui.formatting import counted
from structtui.reports.tables.stability import COLLAPSE, collapse_of, status_words
from structtui.runs.run import Run
from structtui.tui.panes.log import DESIGN_KEYS
from structtui.tui.screens.dialogs import Form, FormField, Question
from structtui.tui.state.opening import stated_document
from structtui.tui.state.run_tree import Branch
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import BAD, MUTED, WARN, status_style
from structtui.tui.typeahead import ask, flow
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Cell, Row, TableColumn, TableView

_COLUMNS = (TableColumn(""), TableColumn(""), TableColumn("", right=True), TableColumn(""))


class _Line(NamedTuple):
    """A run's row, or without a branch, the row of a whole study."""

    branch: Branch | None
    study: Sequence[Run]


class RunsPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        *DESIGN_KEYS,
        Binding("space,right,left", "fold", "cases", tooltip="Show or hide the cases of a study"),
        Binding("a", "annotate", "name", tooltip="Name and annotate the run"),
        Binding("d,delete", "delete", "delete", tooltip="Delete the run, or the whole study"),
        Binding("l", "load", "load", tooltip="Load the run's own problem, method and settings"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(6, "Runs", id="runs")
        self.workspace = workspace
        self.selection = workspace.selection
        self.table = TableView(empty="Every run is kept here.")
        self._lines: list[_Line] = []
        self._unfolded: set[Run] = set()
        """The first case of each study whose cases are listed."""
        self._listed: object = None
        self._followed: Run | None = None

    @property
    def _line(self) -> _Line:
        return self._lines[self.table.cursor] if self._lines else _Line(None, ())

    def compose(self) -> ComposeResult:
        yield self.table

    def show(self) -> None:
        selection, damage = self.selection, self.selection.session.damage
        if (listed := (selection.tree, set(self._unfolded))) != self._listed:
            self._listed, self._lines, self._followed = listed, self._list(), None
        if self._followed is not selection.run:
            self._followed = selection.run
            self.table.cursor = self._place_of(selection.run)
        lines = self._lines
        self.table.show(_COLUMNS, len(lines), lambda row: self._row(lines[row]))
        self.show_tabs([f"Runs, {len(damage)} unreadable" if damage else "Runs"], 0)

    def unfold(self, run: Run) -> None:
        self._unfolded.update(b.study[0] for b in self.selection.tree if b.run is run and b.study)

    def _list(self) -> list[_Line]:
        """What was restarted from a case is the user's own work, and is never folded away."""
        lines = []
        for branch in self.selection.tree:
            study = branch.study
            if study and branch.run is study[0]:
                lines.append(_Line(None, study))
            if not branch.run.header.case or study[0] in self._unfolded:
                lines.append(_Line(branch, study))
        return lines

    def _place_of(self, run: Run | None) -> int:
        lines = list(enumerate(self._lines))
        own = (place for place, line in lines if line.branch and line.branch.run is run)
        folded = (place for place, line in lines if not line.branch and run in line.study)
        return next(own, next(folded, self.table.cursor))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "fold":
            return bool(self._line.study)
        return self.selection.run is not None and (action != "annotate" or bool(self._line.branch))

    @flow
    async def on_table_view_moved(self, moved: TableView.Moved) -> None:
        (branch, study), run = self._lines[moved.row], self.selection.run
        if branch or run not in study:
            run = branch.run if branch else study[-1]
        if run is not self.selection.run:
            await self.selection.select(run)
            self._followed = run
            self.workspace.changed()
        self.refresh_bindings()

    def action_fold(self) -> None:
        self._unfolded ^= {self._line.study[0]}
        self.show()
        self.refresh_bindings()

    @flow
    async def action_annotate(self) -> None:
        if run := self.selection.run:
            notes = run.notes
            entries = [
                FormField("label", "name", notes.label),
                FormField("note", "note", notes.note),
            ]
            await ask(self, Form(f"Run {run.number}", entries, lambda typed: run.annotate(**typed)))
            await self._rebuild_tree()

    @flow
    async def action_delete(self) -> None:
        branch, study = self._line
        runs = [branch.run] if branch else study
        if branch:
            heading = f"Delete run {branch.run.number}?"
            words = "Its log goes for good. The runs restarted from it stay."
        else:
            heading = f"Delete the {counted(len(runs), 'run')} of this study?"
            words = "Their logs go for good. The runs restarted from them stay."
        if await ask(self, Question(heading, words, {"y": "delete", "n": "keep"})) == "y":
            try:
                for run in runs:
                    await asyncio.to_thread(self.selection.session.delete, run)
                    self.selection.set_run(None)
            finally:
                await self._rebuild_tree()

    @flow
    async def action_load(self) -> None:
        if run := self.selection.run:
            await self.workspace.adopt(
                run, await asyncio.to_thread(stated_document, self.selection.session, run)
            )
            self.notify(f"Loaded the problem, method and settings of run {run.number}.")

    async def _rebuild_tree(self) -> None:
        await self.selection.poll(rebuild=True)
        self.workspace.changed()

    def _row(self, line: _Line) -> Row:
        if line.branch:
            return _run_row(
                line.branch, line.branch.run is self.selection.run and bool(self.workspace.outdated)
            )
        first, last = line.study[0], line.study[-1]
        sign = "▼" if first in self._unfolded else "▶"
        title = first.header.case.study if first.header.case else ""
        return f"{sign} {first.number}-{last.number}", _study_status(line.study), "", title


def _run_row(branch: Branch, outdated: bool) -> Row:
    run, notes = branch.run, branch.notes
    result, report, header = run.result, run.stability, run.header
    origin = f" from {header.parent.iteration}" if header.parent and not header.case else ""
    told = [": ".join(filter(None, [notes.label, notes.note])), ", ".join(branch.changes)]
    method = "" if header.method in told[1] else header.method + origin
    collapses = bool(collapse_of(report))
    style = MUTED if outdated and not collapses else status_style(run.status, collapses)
    return (
        f"{branch.prefix}{run.number}",
        (status_words(run.status, report), style),
        (objective_text(run, result.objective), "" if result.feasible else BAD) if result else "",
        ("; ".join(filter(None, [*told, method])), "" if any(told) else MUTED),
    )


def _study_status(runs: Sequence[Run]) -> Cell:
    """The worst news comes first, since the cases are out of sight."""
    if collapses := sum(bool(collapse_of(run.stability)) for run in runs):
        return f"{collapses} {COLLAPSE}", BAD
    statuses = Counter(run.status for run in runs)
    if len(statuses) == 1:
        return f"{len(runs)} {runs[0].status}", status_style(runs[0].status)
    solved = sum(count for status, count in statuses.items() if status.solved)
    return f"{solved}/{len(runs)} solved", WARN if solved < len(runs) else status_style("optimal")
