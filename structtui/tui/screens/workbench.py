"""The workbench screen: the main screen with all its keys, and the way to the screens beyond it."""

import asyncio
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.screen import Screen

from structtui.drawing.shown_design import ShownDesign
from structtui.errors import InputError
from structtui.problem.editing.pages import Cell
from structtui.problem.kinds import KINDS
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.tui.screens.compare import CompareScreen
from structtui.tui.screens.designs import DesignsScreen
from structtui.tui.screens.dialogs import Question
from structtui.tui.screens.export import export_design
from structtui.tui.screens.file_actions import FileActions
from structtui.tui.screens.help import help_page
from structtui.tui.screens.inspector import Inspector
from structtui.tui.screens.inspector_tabs import inspector_tabs
from structtui.tui.screens.palette import choose_action
from structtui.tui.screens.run_actions import RunActions
from structtui.tui.screens.sweep import SweepScreen
from structtui.tui.typeahead import ask, flow

_LOOK_SECONDS = 0.1


class Workbench(RunActions, FileActions):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "i", "inspect", show=False, tooltip="Inspect the design on show, and its member checks"
        ),
        Binding("M", "inspect(True)", show=False, tooltip="The members' results, worst first"),
        Binding(
            "m", "mark", show=False, tooltip="Mark a design; on a second, see the two side by side"
        ),
        Binding("c", "compare", "compare", tooltip="Compare methods in a race"),
        Binding("S", "sweep", "sweep", tooltip="Sweep parameters, or try many starts"),
        Binding("E", "export", "export", tooltip="Export a report, CSV, JSON or a problem file"),
        Binding("O", "app.open", show=False, tooltip="Open another problem or session"),
        Binding("1", "focus_pane(1)", "pane", key_display="1-6"),
        *(Binding(str(number), f"focus_pane({number})", show=False) for number in range(2, 7)),
        Binding("tab", "next_pane(1)", show=False, tooltip="Go to the next pane; 1 to 6 go to any"),
        Binding("shift+tab", "next_pane(-1)", show=False),
        Binding("z", "zoom", "zoom", tooltip="Zoom the pane to the whole screen, and back"),
        Binding("ctrl+p", "palette", show=False, priority=True),
        Binding("question_mark,f1", "help", "help", tooltip="Help"),
        Binding(
            "q,ctrl+c", "app.quit", "quit", key_display="q", tooltip="Quit; unsaved edits are kept"
        ),
    ]

    @flow
    async def action_help(self) -> None:
        self.finish_typing()
        await ask(self, help_page(self, self.panes))

    @flow
    async def action_palette(self) -> None:
        self.finish_typing()
        chosen = await choose_action(self, self.panes, self.workspace.editing.draft)
        if isinstance(chosen, Cell):
            self.action_focus_pane(1)
            self.problem.go_to(chosen)
        elif chosen:
            pane, binding = chosen
            if pane:
                self.action_focus_pane(pane.number)
            if not await self.app.run_action(binding.action, pane or self):
                self.notify("That does not apply just now.")

    @flow
    async def action_inspect(self, members: bool = False) -> None:
        run, record = self.selection.run, self.selection.record
        shown = ShownDesign(run if run and record else await self.workspace.problem(), record)
        outdated = self.workspace.outdated if record else []
        tabs = await asyncio.to_thread(inspector_tabs, shown, outdated)
        if members and not any(tab.keys for tab in tabs):
            raise InputError("this design has no members; i shows what it has")
        table, key = self.problem.highlight or ("", "")
        on_an_element = any(table == kind.element_table for kind in KINDS.values())
        member = key if on_an_element else "" if members else None
        await ask(self, Inspector(shown, tabs, member, outdated))

    @flow
    async def action_mark(self) -> None:
        selection, (run, record) = self.selection, self._design()
        marked, selection.marked = selection.marked, None
        if marked is None:
            selection.marked = (run, record)
            self.notify("Marked. Go to another iteration or run, and press m again.")
        self.workspace.changed()
        if marked and marked[1] is not record:
            await ask(self, DesignsScreen(marked, (run, record), self.ascii_only))

    @flow
    async def action_export(self) -> None:
        run, record = self._design()
        await export_design(self, run, record, self.workspace.outdated)

    @flow
    async def action_compare(self) -> None:
        if problem := await self.agreed_problem():
            session, agreed = self.selection.session, problem.outside is not None
            await self._study(CompareScreen(problem, session, self.ascii_only, agreed))

    @flow
    async def action_sweep(self) -> None:
        if problem := await self.agreed_problem():
            session, agreed = self.selection.session, problem.outside is not None
            method, settings = self.workspace.solver.name, self.workspace.solver.changes
            screen = SweepScreen(problem, session, method, settings, self.ascii_only, agreed)
            await self._study(screen)

    async def may_leave(self) -> bool:
        """Asks about whatever leaving would cut short or lose."""
        self.problem.finish_editing()
        try:
            await asyncio.to_thread(self.workspace.editing.keep)
        except InputError as error:
            answers = {"y": "leave, and lose them", "n": "stay; w saves them somewhere else"}
            if await ask(self, Question("Lose your edits?", str(error), answers)) != "y":
                return False
        await self.selection.poll()
        self.workspace.changed()
        live = self.selection.lasting_runs
        answer = await ask(self, _LeaveRunning(live)) if live else "y"
        if answer == "n":
            await self.selection.stop(live)
        return answer is not None

    def wind_up(self) -> list[str]:
        """Keeps unsaved edits, and says what is left behind."""
        try:
            kept = "Your unsaved edits are kept, and come back when you open the problem."
            lines = [kept] if self.workspace.editing.keep() else []
        except InputError as error:
            lines = [str(error)]
        self.workspace.editing.presence.release()
        folder = self.selection.session.folder
        return lines + [
            f"Run {run.number} is still {run.status}; `structtui {folder}` attaches to it."
            for run in self.selection.lasting_runs
            if run.files.on_disk
        ]

    async def _study(self, screen: Screen[Run | None]) -> None:
        chosen = await ask(self, screen)
        session = self.selection.session
        await self.selection.poll()
        if chosen and chosen.path.parent.resolve() == session.folder.resolve():
            await self.selection.select(session.run(chosen.number))
            self.runs.unfold(session.run(chosen.number))
            self.action_focus_pane(6)
        elif chosen:
            self.notify(f"That is run {chosen.number} of {chosen.path.parent.name}; O opens it.")
        self.workspace.changed()

    def _design(self) -> tuple[Run, Iteration]:
        run, record = self.selection.run, self.selection.record
        if run is None or record is None:
            raise InputError("there is no recorded design yet; r runs the problem")
        return run, record


class _LeaveRunning(Question):
    """If the runs end while it is open, there is nothing left to ask."""

    def __init__(self, live: list[Run]) -> None:
        numbers = ", ".join(str(run.number) for run in live)
        words = "A run goes on without this terminal. Open the problem again to attach to it."
        if not all(run.files.on_disk for run in live):
            words = "A run that could not be recorded ends with the workbench, whatever you answer."
        heading = f"Leave run{'s' if len(live) > 1 else ''} {numbers} running?"
        super().__init__(heading, words, {"y": "leave it running", "n": "stop it"})
        self._live = live

    def on_mount(self) -> None:
        self.set_interval(_LOOK_SECONDS, self._look)

    def _look(self) -> None:
        if self.is_current and not any(run.status.live for run in self._live):
            self.dismiss("y")
