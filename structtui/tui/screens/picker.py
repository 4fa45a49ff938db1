"""The first screen: new problems, unsaved edits, sessions, files here and examples."""

import os
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import Screen
from textual.widgets import Static

from structtui.errors import InputError
from structtui.problem.editing.templates import TEMPLATES, Template
from structtui.runs.session import Session
from structtui.tui.screens.dialogs import Form, FormField, Question, matching
from structtui.tui.screens.help import HELP
from structtui.tui.state import unsaved
from structtui.tui.state.open_list import OpenItem, Pick, open_items
from structtui.tui.theme import ACCENT, MUTED
from structtui.tui.typeahead import ask, flow
from structtui.tui.widgets.keybar import KeyBar
from structtui.tui.widgets.table import Row, TableColumn, TableView
from structtui.tui.widgets.text import Notice, TextField

_COLUMNS = (TableColumn(""), TableColumn(""), TableColumn(""))
_ORDER = ("unsaved", "session", "file", "model", "new", "example")
"""The user's own work comes first."""
_SESSIONS_ON_TOP = 5
"""Older ones go to the end, so that they do not bury the rest."""


class Picker(Screen[None]):
    ABOUT = (
        "Choose with the arrows and press enter. A template asks for a few dimensions and is then "
        "ready to run: try roof-truss."
    )
    AUTO_FOCUS = "TableView"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "open", priority=True, tooltip="Open it"),
        Binding("slash", "search", "search", tooltip="Search the list"),
        Binding("n", "jump('new')", "new", tooltip="Go to the templates for a new problem"),
        Binding("e", "jump('example')", "examples", tooltip="Go to the examples"),
        Binding("o", "open_path", "other file", tooltip="Open a file or a session by its path"),
        Binding("d", "discard", "discard", tooltip="Discard the unsaved edits"),
        Binding("E", "export", show=False, tooltip="Export a session's latest result"),
        Binding("down", "move(1)", show=False),
        Binding("up", "move(-1)", show=False),
        Binding("escape,tab", "end_search", "list", key_display="tab"),
        Binding("b,escape", "back", "back", key_display="b"),
        HELP,
        Binding("q,ctrl+c", "app.quit", "quit", key_display="q"),
    ]

    def __init__(
        self, sessions: Path, open_pick: Callable[[Pick], Awaitable[None]], can_go_back: bool
    ) -> None:
        super().__init__()
        self.open_pick = open_pick
        self.can_go_back = can_go_back
        self.items = self.found = _in_order(list(open_items(sessions)))
        self.table = TableView(empty="Nothing matches.", always_lit=True)
        self.search = TextField(placeholder="/ to search")

    @property
    def _pick(self) -> Pick | None:
        return self.found[self.table.cursor].pick if self.found else None

    def compose(self) -> ComposeResult:
        about = ("   a workbench for engineering design optimisation", MUTED)
        yield Static(Text.assemble(("structtui", f"bold {ACCENT}"), about), id="name")
        with Vertical(id="items") as box:
            box.border_title = "Open"
            yield self.search
            yield self.table
        yield Notice()
        yield KeyBar()

    def on_mount(self) -> None:
        self._show()

    def _show(self) -> None:
        self.table.show(_COLUMNS, len(self.found), self._row)
        self.refresh_bindings()

    def _row(self, row: int) -> Row:
        pick, about = self.found[row]
        first = row == 0 or self.found[row - 1].pick.kind != pick.kind
        return (pick.kind, f"bold {ACCENT}" if first else MUTED), pick.name, (about(), MUTED)

    def on_input_changed(self, event: TextField.Changed) -> None:
        rows = [(pick.name, pick.kind, about()) for pick, about in self.items]
        found = matching(rows, event.value)
        self.found = [self.items[place] for place in found]
        self.table.cursor = 0
        self._show()

    def on_table_view_moved(self) -> None:
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "discard":
            return self._pick is not None and self._pick.kind == "unsaved"
        available = {"back": self.can_go_back, "end_search": self.search.has_focus}
        return available.get(action, action != "search" or not self.search.has_focus)

    def action_move(self, rows: int) -> None:
        self.table.action_move(rows)

    def action_search(self) -> None:
        self.set_focus(self.search)

    @flow
    async def action_export(self) -> None:
        from structtui.tui.screens.export import export_design  # It brings NumPy with it.

        pick = self._pick
        if not (pick and pick.kind == "session"):
            raise InputError("E exports a session's latest result; open a problem and run it first")
        await export_design(self, Session(pick.path).run())

    def action_back(self) -> None:
        self.dismiss()

    def action_end_search(self) -> None:
        self.set_focus(self.table)

    def action_jump(self, kind: str) -> None:
        kinds = [item.pick.kind for item in self.found]
        if kind in kinds:
            self.table.action_last()  # so that the first of its kind comes to the top
            self.table.move_to(kinds.index(kind))

    @flow
    async def action_open(self) -> None:
        pick = self._pick
        if pick and pick.kind == "new":
            pick = await ask(self, self._template_form(TEMPLATES[pick.name]))
        if pick:
            await self._open(pick)

    @flow
    async def action_open_path(self) -> None:
        entry = FormField(
            "path", "path", hint="A problem file, a model to import, or a session's folder"
        )
        if path := await ask(self, Form("Open", [entry], lambda typed: typed["path"])):
            await self._open(Pick("named", os.path.expanduser(path)))  # noqa: PTH111

    @flow
    async def action_discard(self) -> None:
        if pick := self._pick:
            answers = {"y": "discard them", "n": "keep them"}
            question = Question("Discard?", f"The edits to {pick.name} were never saved.", answers)
            if await ask(self, question) == "y":
                unsaved.discard(pick.path)
                self.items = self.found = [item for item in self.items if item.pick != pick]
                self._show()

    async def _open(self, pick: Pick) -> None:
        self.notify(f"Opening {pick.name}…")
        await self.open_pick(pick)

    def _template_form(self, template: Template) -> Form[Pick]:
        taken = {p.name.removesuffix(".toml") for p, _ in self.items if p.kind != "new"}
        stem = template.name.removeprefix("blank-").replace("blank", "problem")
        names = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 3)))
        free = next(name for name in names if name not in taken)
        entries = [FormField("name", "name", free, "It names the problem's file and its session")]
        entries += [
            FormField(d.name, d.name, str(d.default), d.meaning, d.choices)
            for d in template.dimensions
        ]

        def make(typed: dict[str, str]) -> Pick:
            name = typed.pop("name") or free
            if name in taken:
                raise InputError(f"'{name}' is already the name of a problem or a session")
            return Pick("new", name, document=template.document(typed))

        return Form(template.title, entries, make)


def _in_order(found: list[OpenItem]) -> list[OpenItem]:
    old = [item for item in found if item.pick.kind == "session"][_SESSIONS_ON_TOP:]
    rest = (item for item in found if item not in old)
    return sorted(rest, key=lambda item: _ORDER.index(item.pick.kind)) + old
