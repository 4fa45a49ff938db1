"""Pane 6: the session's runs, each under the one that it was restarted from."""

import asyncio
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from structtui.reports.text import number
from structtui.tui.dialogs import Entry, Form, Question
from structtui.tui.look import BAD, MUTED, status_style
from structtui.tui.panes.log import DESIGN_KEYS
from structtui.tui.state.bench import Bench
from structtui.tui.state.following import Branch
from structtui.tui.state.opening import stated_document
from structtui.tui.typeahead import ask, flow
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.table import Column, Row, Table

_COLUMNS = (Column(""), Column(""), Column("", right=True), Column(""))


class RunsPane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        *DESIGN_KEYS,
        Binding("a", "annotate", "name", tooltip="Name and annotate the run"),
        Binding("d,delete", "delete", "delete", tooltip="Delete the run"),
        Binding("l", "load", "load", tooltip="Load the run's own problem, method and settings"),
    ]

    def __init__(self, bench: Bench) -> None:
        super().__init__(6, "Runs", id="runs")
        self.bench = bench
        self.following = bench.following
        self._shown = bench.following.tree
        self.table = Table(empty="Every run is recorded, and listed here.")

    def compose(self) -> ComposeResult:
        yield self.table

    def show(self) -> None:
        tree = self._shown = self.following.tree
        damage = self.following.session.damage
        runs = [branch.run for branch in tree]
        if self.following.run in runs:
            self.table.cursor = runs.index(self.following.run)
        self.table.show(_COLUMNS, len(tree), lambda row: _row(tree[row]))
        self.show_tabs([f"Runs, {len(damage)} unreadable" if damage else "Runs"], 0)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.following.run is not None

    @flow
    async def on_table_moved(self, moved: Table.Moved) -> None:
        run = self._shown[moved.row].run
        if run is not self.following.run:
            await self.following.select(run)
            self.bench.changed()

    @flow
    async def action_annotate(self) -> None:
        if run := self.following.run:
            notes = run.notes
            entries = [Entry("label", "name", notes.label), Entry("note", "note", notes.note)]
            await ask(self, Form(f"Run {run.number}", entries, lambda typed: run.annotate(**typed)))
            await self._regrow()

    @flow
    async def action_delete(self) -> None:
        if run := self.following.run:
            words = "Its log goes for good. The runs restarted from it stay."
            answers = {"y": "delete it", "n": "keep it"}
            if await ask(self, Question(f"Delete run {run.number}?", words, answers)) == "y":
                await asyncio.to_thread(self.following.session.delete, run)
                self.following.look_at(None)
                await self._regrow()

    @flow
    async def action_load(self) -> None:
        if run := self.following.run:
            await self.bench.adopt(
                run, await asyncio.to_thread(stated_document, self.following.session, run)
            )
            self.notify(f"Loaded the problem, method and settings of run {run.number}.")

    async def _regrow(self) -> None:
        await self.following.poll(regrow=True)
        self.bench.changed()


def _row(branch: Branch) -> Row:
    run, twigs, notes = branch
    origin = f" from {run.header.parent.iteration}" if run.header.parent else ""
    result = run.result
    return (
        f"{twigs}{run.number} {run.header.method}{origin}",
        (str(run.status), status_style(run.status)),
        (number(result.objective), "" if result.feasible else BAD) if result else "",
        (": ".join(filter(None, [notes.label, notes.note])), MUTED),
    )
