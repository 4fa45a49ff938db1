"""Pane 6: the session's runs, each under the one that it was restarted from."""

import asyncio
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from structtui.formatting import number
from structtui.reports.tables.stability import collapse_of, status_words
from structtui.tui.panes.log import DESIGN_KEYS
from structtui.tui.screens.dialogs import Form, FormField, Question
from structtui.tui.state.opening import stated_document
from structtui.tui.state.run_selection import Branch
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import BAD, MUTED, status_style
from structtui.tui.typeahead import ask, flow
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Row, TableColumn, TableView

_COLUMNS = (TableColumn(""), TableColumn(""), TableColumn("", right=True), TableColumn(""))


class RunsPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        *DESIGN_KEYS,
        Binding("a", "annotate", "name", tooltip="Name and annotate the run"),
        Binding("d,delete", "delete", "delete", tooltip="Delete the run"),
        Binding("l", "load", "load", tooltip="Load the run's own problem, method and settings"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(6, "Runs", id="runs")
        self.workspace = workspace
        self.selection = workspace.selection
        self._shown = workspace.selection.tree
        self.table = TableView(empty="Every run is recorded, and listed here.")

    def compose(self) -> ComposeResult:
        yield self.table

    def show(self) -> None:
        tree = self._shown = self.selection.tree
        damage = self.selection.session.damage
        runs = [branch.run for branch in tree]
        if self.selection.run in runs:
            self.table.cursor = runs.index(self.selection.run)
        self.table.show(_COLUMNS, len(tree), lambda row: _row(tree[row]))
        self.show_tabs([f"Runs, {len(damage)} unreadable" if damage else "Runs"], 0)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.selection.run is not None

    @flow
    async def on_table_view_moved(self, moved: TableView.Moved) -> None:
        run = self._shown[moved.row].run
        if run is not self.selection.run:
            await self.selection.select(run)
            self.workspace.changed()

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
        if run := self.selection.run:
            words = "Its log goes for good. The runs restarted from it stay."
            answers = {"y": "delete it", "n": "keep it"}
            if await ask(self, Question(f"Delete run {run.number}?", words, answers)) == "y":
                await asyncio.to_thread(self.selection.session.delete, run)
                self.selection.set_run(None)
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


def _row(branch: Branch) -> Row:
    run, prefix, notes = branch
    origin = f" from {run.header.parent.iteration}" if run.header.parent else ""
    result, report = run.result, run.stability
    return (
        f"{prefix}{run.number} {run.header.method}{origin}",
        (status_words(run.status, report), status_style(run.status, bool(collapse_of(report)))),
        (number(result.objective), "" if result.feasible else BAD) if result else "",
        (": ".join(filter(None, [notes.label, notes.note])), MUTED),
    )
