"""The keys that start, hold and end runs."""

import shlex
from typing import ClassVar

from textual.binding import Binding, BindingType

from structtui.errors import InputError
from structtui.problem.problem import Problem
from structtui.reports.text import plain
from structtui.runs.outside import anchored
from structtui.runs.run import At
from structtui.tui.desk import Desk
from structtui.tui.dialogs import Question
from structtui.tui.typeahead import ask, flow


class Steering(Desk):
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
        Binding(
            "enter",
            "restart",
            show=False,
            tooltip="In panes 4 to 6: restart from the design on show",
        ),
    ]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        following = self.following
        if action in ("resume", "go_on"):
            return following.held and self.bench.steered == (action == "go_on")
        available = {
            "pause": following.live and not following.held,
            "step_on": following.held,
            "stop": following.live,
            "restart": following.run is not None,
        }
        return available.get(action, True)

    @flow
    async def action_run(self) -> None:
        self.finish_typing()
        following = self.following
        if following.held:
            await self._go_on()
        elif following.run and following.live:
            self.notify(f"Run {following.run.number} is under way: p pauses it, and s stops it.")
        else:
            await self._launch(self._shown() if self.bench.values else None)

    @flow
    async def action_restart(self) -> None:
        await self._launch(self._shown())

    @flow
    async def action_pause(self) -> None:
        if run := self.following.run:
            run.pause()
            self._steered()

    @flow
    async def action_resume(self) -> None:
        await self._go_on()

    action_go_on = action_resume

    @flow
    async def action_step(self) -> None:
        following = self.following
        if not following.live:
            await self._launch(self._shown() if self.bench.values else None, paused=True)
            return
        if following.held and self.bench.steered and not await self._branch(paused=True):
            return
        if following.run:
            following.run.step()
            following.pinned = None
            self._steered()

    action_step_on = action_step

    @flow
    async def action_stop(self) -> None:
        if run := self.following.run:
            run.stop()
            self._steered()

    async def agreed_problem(self) -> Problem | None:
        """The checked problem, or None if the user will not have its outside program started."""
        await self._catch_up_with_file()
        try:
            problem = await self.bench.problem()
        except InputError:
            self.action_focus_pane(1)
            self.problem.go_to_fault(0)
            raise
        if problem.outside and problem.outside.command not in self.bench.trusted:
            if problem.outside.command and await ask(self, _consent(problem)) != "y":
                return None
            self.bench.trusted.add(problem.outside.command)
        return problem

    async def _catch_up_with_file(self) -> None:
        draft = self.bench.editing.draft
        if not draft.modified and draft.changed_outside():
            draft.reload()
            await self.bench.editing.reexamined()
            self.notify("The file was changed outside, and has been read again.")

    async def _launch(self, at: At | None, paused: bool = False) -> bool:
        problem = await self.agreed_problem()
        if problem:
            await self.bench.launch(problem, at, paused)
            self.action_focus_pane(self.active_pane.number if self.active_pane.number > 3 else 5)
        return problem is not None

    async def _go_on(self) -> None:
        if self.bench.steered:
            await self._branch(paused=False)
        elif run := self.following.run:
            run.resume()
            self.following.pinned = None
            self._steered()

    async def _branch(self, paused: bool) -> bool:
        """The paused run is stopped only once its successor is under way."""
        parent = self.following.run
        await self.following.poll()
        launched = await self._launch(self._shown(), paused)
        if launched and parent:
            parent.stop()
        return launched

    def _shown(self) -> At:
        record = self.following.record
        return record.iteration if record else "last"

    def _steered(self) -> None:
        self.following.note_hold()
        self.bench.changed()


def _consent(problem: Problem) -> Question:
    outside = anchored(problem).outside
    command = plain(shlex.join(outside.command if outside else ()))
    warning = "This problem starts a program for each design, with your rights."
    words = f"{warning} Agree only if you trust where it came from.\n\n{command}"
    return Question("Run this program?", words, {"y": "run it", "n": "do not"})
