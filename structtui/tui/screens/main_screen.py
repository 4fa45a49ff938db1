"""The six panes, laid out and kept in step with the workspace. `Workbench` adds the keys."""

import asyncio
import time
from contextlib import suppress

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.screen import Screen

from structtui.drawing.scene import Scene
from structtui.drawing.shown_design import result_stability
from structtui.errors import InputError
from structtui.tui.panes.log import LogPane
from structtui.tui.panes.method import MethodPane
from structtui.tui.panes.pictures import PicturePane
from structtui.tui.panes.problem import ProblemPane
from structtui.tui.panes.runs import RunsPane
from structtui.tui.panes.settings import SettingsPane
from structtui.tui.panes.status import StatusLine
from structtui.tui.screens.layout import FOLDED, pane_layout
from structtui.tui.state.workspace import Workspace
from structtui.tui.widgets.keybar import KeyBar
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.text import Notice

_ROOM_FOR_A_NOTE = 9
_LOG_WITHOUT_NOTE = 6
"""The border, the heading and three iterations."""
_STARTING_SECONDS = 0.05
_LIVE_SECONDS = 0.25
_IDLE_SECONDS = 1.0
_BRIEF_SECONDS, _LONGEST_PAUSE_SECONDS = 0.2, 0.5
_LEADING_KEYS = (
    "run",
    "pause",
    "resume",
    "go on",
    "step",
    "stop",
    "edit",
    "fill",
    "add",
    "table",
    "fault",
)


class MainScreen(Screen[None]):
    AUTO_FOCUS = "ProblemPane TableView"

    def __init__(self, workspace: Workspace, ascii_only: bool) -> None:
        super().__init__()
        self.workspace = workspace
        self.selection = workspace.selection
        self.ascii_only = ascii_only
        self.status = StatusLine(workspace)
        self.problem = ProblemPane(workspace)
        self.method = MethodPane(workspace)
        self.settings = SettingsPane(workspace)
        self.pictures = PicturePane(ascii_only, id="pictures")
        self.iterations = LogPane(workspace)
        self.runs = RunsPane(workspace)
        self.zoomed = False
        self._columns = Vertical(*self.panes[:3]), Vertical(*self.panes[3:])
        self._edited = asyncio.Event()
        self._poll_now = asyncio.Event()
        self._unreviewed = asyncio.Event()
        self._keys_depend_on: object = None

    @property
    def panes(self) -> tuple[Pane, ...]:
        return self.problem, self.method, self.settings, self.pictures, self.iterations, self.runs

    def compose(self) -> ComposeResult:
        yield self.status
        with Horizontal():
            yield from self._columns
        yield Notice()
        yield KeyBar(first=_LEADING_KEYS)

    def on_mount(self) -> None:
        self.workspace.listeners.append(self.redraw)
        self.redraw()
        self.run_worker(self._check_edits(), group="watching")
        self.run_worker(self._follow_runs(), group="watching")
        self.run_worker(self._review_results(), group="watching")

    def on_resize(self) -> None:
        self._arrange(self.active_pane.number)

    def on_descendant_focus(self) -> None:
        self._arrange(self.active_pane.number)
        self.redraw()

    def on_picture_pane_stepped(self, stepped: PicturePane.Stepped) -> None:
        self.selection.move_to(self.selection.position + stepped.by)
        self.workspace.changed()

    def action_focus_pane(self, number: int) -> None:
        pane = self.panes[number - 1]
        self._arrange(number)
        self.method.table.display = pane is self.method
        self.set_focus(next(child for child in pane.query("*") if child.can_focus), False)
        self.redraw()  # now, and not on the message of focus, so that one painting shows it all

    def action_next_pane(self, by: int) -> None:
        self.action_focus_pane((self.active_pane.number - 1 + by) % len(self.panes) + 1)

    def action_zoom(self) -> None:
        self.zoomed = not self.zoomed
        self._arrange(self.active_pane.number)

    @property
    def active_pane(self) -> Pane:
        return next((pane for pane in self.panes if pane.active), self.problem)

    def finish_typing(self) -> None:
        """For the keys that work in a text field too."""
        if not (self.problem.finish_editing() and self.settings.finish_editing()):
            raise InputError("mend the cell that you are editing first, or cancel it with ctrl+c")

    def redraw(self) -> None:
        workspace, selection = self.workspace, self.selection
        self.status.show()
        for part in (self.problem, self.method, self.settings, self.iterations, self.runs):
            part.show()
        self.pictures.show(self._scene())
        for pane in self.panes:
            pane.draw_border()
        if workspace.editing.stale:
            self._edited.set()
        if selection.unreviewed:
            self._unreviewed.set()
        held = selection.held
        run_state = (selection.run, selection.live, held, held and workspace.altered)
        state = (run_state, self.problem.view.page.name, bool(workspace.editing.check.diagnostics))
        if state != self._keys_depend_on:
            self._keys_depend_on = state
            self._poll_now.set()
            self.refresh_bindings()

    def _arrange(self, focus: int) -> None:
        plan = pane_layout(*self.app.size, focus, self.zoomed)
        for column, width in zip(self._columns, plan.widths, strict=True):
            column.display, column.styles.width = bool(width), width
        for pane, height in zip(self.panes, plan.heights, strict=True):
            pane.display, pane.styles.height = bool(height), height
            pane.folded = height == FOLDED
            pane.draw_border()
        has_room = plan.heights[0] >= _ROOM_FOR_A_NOTE
        self.problem.note.display = has_room and (focus == 1 or plan.roomy)
        self.iterations.note.styles.max_height = max(plan.heights[4] - _LOG_WITHOUT_NOTE, 0)

    def _scene(self) -> Scene:
        check, selection = self.workspace.editing.check, self.selection
        record = selection.record if selection.pinned or not selection.live else None
        return Scene(
            problem=check.problem,
            document=None if check.problem else check.document,
            run=selection.run,
            ancestors=selection.ancestors,
            iteration=record.iteration if record else None,
            highlight=self.problem.highlight,
            outdated=self.workspace.outdated,
        )

    async def _check_edits(self) -> None:
        editing, complaint = self.workspace.editing, ""
        took = 0.0
        while await self._edited.wait():
            await self._wait_for_a_pause(min(3 * took, _LONGEST_PAUSE_SECONDS))
            began = time.perf_counter()
            await editing.checked()
            took = time.perf_counter() - began
            self._edited.clear()
            self.workspace.changed()
            try:
                await asyncio.to_thread(editing.keep)
            except InputError as error:
                if complaint != (complaint := str(error)):
                    self.notify(complaint, severity="error")

    async def _wait_for_a_pause(self, seconds: float) -> None:
        """Checking a large problem competes with the keys for the interpreter, so they go first."""
        editing, seen = self.workspace.editing, None
        while seconds > _BRIEF_SECONDS and seen is not (editing.trial or editing.draft).document:
            seen = (editing.trial or editing.draft).document
            await asyncio.sleep(seconds)

    async def _review_results(self) -> None:
        """For a run whose log does not tell whether its result stands."""
        while await self._unreviewed.wait():
            self._unreviewed.clear()
            if (run := self.selection.run) and self.selection.unreviewed:
                await asyncio.to_thread(result_stability, run)
                self.workspace.changed()

    async def _follow_runs(self) -> None:
        selection = self.selection
        while True:
            pause = _LIVE_SECONDS if selection.live_runs else _IDLE_SECONDS
            if selection.run and selection.live and not selection.run.iterations:
                pause = _STARTING_SECONDS
            with suppress(TimeoutError):
                await asyncio.wait_for(self._poll_now.wait(), pause)
            self._poll_now.clear()
            if await selection.poll():
                self.workspace.changed()
