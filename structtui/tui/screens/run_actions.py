"""The keys that start, hold and end runs."""

import shlex
from typing import ClassVar

from textual.binding import Binding, BindingType

from structtui.errors import InputError
from structtui.formatting import printable_line
from structtui.problem.problem import Problem
from structtui.runs.outside import anchored
from structtui.runs.run import At
from structtui.tui.screens.dialogs import Question
from structtui.tui.screens.main_screen import MainScreen
from structtui.tui.typeahead import ask, flow


class RunActions(MainScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "run", "run", tooltip="Run from the start values, or go on after a pause"),
        Binding("f5", "run", show=False, priority=True),
        Binding(
            "p",
            "pause",
            "pause",
            tooltip="Pause; again to go on, as a new run if you changed anything",
        ),
        Binding("p", "resume", "resume"),
        Binding("p", "go_on", "go on"),
        Binding("n", "step_on", "step"),
        Binding("n", "step", show=False, tooltip="Step one iteration, or begin a run paused"),
        Binding("s", "stop", "stop", tooltip="Stop the run, and keep its best design"),
        Binding("f6", "stop", "stop", key_display="F6", priority=True),
        Binding(
            "g",
            "search_globally",
            "global",
            tooltip="Look everywhere for a better design than the one on show",
        ),
        Binding(
            "enter",
            "restart",
            show=False,
            tooltip="In panes 4 to 6: restart from the design on show",
        ),
    ]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        selection = self.selection
        if action in ("resume", "go_on"):
            return selection.held and self.workspace.altered == (action == "go_on")
        if action == "inspect" and parameters:
            return self.workspace.editing.draft.kind is not None
        available = {
            "pause": selection.live and not selection.held,
            "step_on": selection.held,
            "stop": selection.live,
            "search_globally": selection.held or not selection.live,
            "restart": selection.run is not None,
        }
        return available.get(action, True)

    @flow
    async def action_run(self) -> None:
        self.finish_typing()
        selection = self.selection
        if selection.held:
            await self._go_on()
        elif selection.run and selection.live:
            self.notify(f"Run {selection.run.number} is under way: p pauses it, and s stops it.")
        else:
            await self._launch(self._shown() if self.workspace.values else None)

    @flow
    async def action_restart(self) -> None:
        await self._launch(self._shown())

    @flow
    async def action_search_globally(self) -> None:
        """The method that was chosen stays chosen, for the runs that follow."""
        self.finish_typing()
        if self.selection.held:
            await self._branch(paused=False, method="global")
        else:
            await self._launch(self._shown(), method="global")

    @flow
    async def action_pause(self) -> None:
        if run := self.selection.run:
            run.pause()
            self._request_sent()

    @flow
    async def action_step(self) -> None:
        selection = self.selection
        if not selection.live:
            await self._launch(self._shown() if self.workspace.values else None, paused=True)
            return
        if selection.held and self.workspace.altered and not await self._branch(paused=True):
            return
        if selection.run:
            selection.run.step()
            selection.pinned = None
            self._request_sent()

    action_step_on = action_step

    @flow
    async def action_stop(self) -> None:
        if run := self.selection.run:
            run.stop()
            self._request_sent()

    async def agreed_problem(self) -> Problem | None:
        """The checked problem, or None if the user will not have its outside program started."""
        await self._catch_up_with_file()
        try:
            problem = await self.workspace.problem()
        except InputError:
            self.action_focus_pane(1)
            self.problem.go_to_fault(0)
            raise
        if problem.outside and problem.outside.command not in self.workspace.trusted:
            if problem.outside.command and await ask(self, _consent(problem)) != "y":
                return None
            self.workspace.trusted.add(problem.outside.command)
        return problem

    async def _catch_up_with_file(self) -> None:
        draft = self.workspace.editing.draft
        if not draft.modified and draft.changed_outside():
            draft.reload()
            await self.workspace.editing.rechecked()
            self.notify("The file was changed outside, and has been read again.")

    async def _launch(self, at: At | None, paused: bool = False, method: str = "") -> bool:
        problem = await self.agreed_problem()
        if problem:
            await self.workspace.launch(problem, at, paused, method)
            if notice := self.workspace.notice:
                self.notify(f"{notice[0].upper()}{notice[1:]}.", severity="warning")
            self.action_focus_pane(self.active_pane.number if self.active_pane.number > 3 else 5)
        return problem is not None

    async def _go_on(self) -> None:
        if self.workspace.altered:
            await self._branch(paused=False)
        elif run := self.selection.run:
            run.resume()
            self.selection.pinned = None
            self._request_sent()

    action_resume = action_go_on = flow(_go_on)

    async def _branch(self, paused: bool, method: str = "") -> bool:
        """The paused run is stopped only once its successor is under way."""
        parent = self.selection.run
        await self.selection.poll()
        launched = await self._launch(self._shown(), paused, method)
        if launched and parent:
            parent.stop()
        return launched

    def _shown(self) -> At:
        record = self.selection.record
        return record.iteration if record else "last"

    def _request_sent(self) -> None:
        self.selection.note_hold()
        self.workspace.changed()


def _consent(problem: Problem) -> Question:
    outside = anchored(problem).outside
    command = printable_line(shlex.join(outside.command if outside else ()))
    warning = "This problem starts a program for each design, with your rights."
    words = f"{warning} Agree only if you trust where it came from.\n\n{command}"
    return Question("Run this program?", words, {"y": "run it", "n": "do not"})
