"""The application: it goes from the picker to the workbench, and ends either."""

import asyncio
import gc
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.widgets import Static
from textual.worker import WorkerFailed

from structtui.errors import InputError
from structtui.formatting import counted, printable_line
from structtui.tui.filters import PlainText
from structtui.tui.screens.help import keys_page
from structtui.tui.state.open_list import Pick
from structtui.tui.theme import MUTED, THEME
from structtui.tui.typeahead import TypeaheadApp, flow
from structtui.tui.widgets.text import Notice

if TYPE_CHECKING:
    from structtui.tui.screens.workbench import Workbench

_MOST_FAULTS = 3


class StructTui(TypeaheadApp):
    CSS_PATH = "structtui.tcss"
    TITLE = "structtui"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+q", "quit", show=False, priority=True)]

    def __init__(self, target: str | None, sessions: Path, ascii_only: bool = False) -> None:
        super().__init__(ansi_color=True)
        self.target = target
        self.sessions = sessions
        self.ascii_only = ascii_only
        self.workbench: Workbench | None = None
        self.failure: BaseException | None = None
        """What ended it: a target that cannot be opened, or a fault of ours."""
        self.animation_level = "none"
        self._plain_text = PlainText(ascii_only)
        self._quitting = False
        self.register_theme(THEME)
        self.theme = THEME.name

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), self._plain_text]

    def get_key_display(self, binding: Binding) -> str:
        return binding.key_display or super().get_key_display(binding).replace("⏎", "enter")

    def compose(self) -> ComposeResult:
        words = f"Opening {printable_line(self.target)}…" if self.target else ""
        yield Static(Text(words, MUTED), id="opening")

    @flow
    async def on_ready(self) -> None:
        if self.target is None:
            await self._pick()
            return
        try:
            await self._open(Pick("named", self.target))
        except InputError as error:
            self.failure = error
            self.exit()

    def _fatal_error(self) -> None:
        """In place of Textual's pages of traceback. The command tells of it in one line."""
        error = sys.exception()
        self.failure = self.failure or (error.error if isinstance(error, WorkerFailed) else error)
        self.panic()

    def on_app_blur(self, event: events.AppBlur) -> None:
        # Textual would drop the focus, and with it the cell being typed, for a look at a window.
        event.prevent_default()

    def before_key(self) -> None:
        for notice in self.screen.query(Notice):
            notice.say("")

    def notify(self, message: str, **options: Any) -> None:
        """On the screen's own notice line if it has one, and never as markup."""
        if notices := self.screen.query(Notice):
            notices.first().say(message, is_error=options.get("severity") == "error")
        else:
            options["markup"] = False
            super().notify(message, **options)

    def refuse(self, error: InputError) -> None:
        editor = self.workbench if self.workbench is self.screen else None
        describe = editor.workspace.editing.draft.described if editor else str
        lines = [describe(fault) for fault in error.faults[:_MOST_FAULTS]]
        if hidden := len(error.faults[_MOST_FAULTS:]):
            lines.append(f"and {counted(hidden, 'more fault')}")
        self.notify("\n".join(lines), severity="error")

    @flow
    async def action_help(self) -> None:
        await self.ask(keys_page(self.screen))

    @flow
    async def action_open(self) -> None:
        if self.workbench:
            await asyncio.to_thread(self.workbench.workspace.editing.keep)
        await self._pick()

    @flow
    async def action_quit(self) -> None:  # type: ignore[override]
        """Asked again while a question about it is open, it quits and leaves runs running."""
        insisted, self._quitting = self._quitting, True
        try:
            if insisted or self.workbench is None or await self.workbench.may_leave():
                self.exit()
        finally:
            self._quitting = False

    async def _pick(self) -> None:
        from structtui.tui.screens.picker import Picker

        await self.push_screen(Picker(self.sessions, self._open, self.workbench is not None))
        # While the user reads the list, so that what they pick opens at once.
        self.call_after_refresh(self.run_worker, _import_workbench, thread=True)

    async def _open(self, pick: Pick) -> None:
        await asyncio.to_thread(_import_workbench)
        from structtui.tui.screens.workbench import Workbench
        from structtui.tui.state.opening import open_pick

        with self.workbench.workspace.editing.leaving() if self.workbench else nullcontext():
            workspace, notices = await asyncio.to_thread(open_pick, pick, self.sessions)
        gc.freeze()  # A pass over SciPy's modules and a long log would hold a key up.
        with self.batch_update():
            while len(self.screen_stack) > 1:
                await self.pop_screen()
            self.workbench = Workbench(workspace, self.ascii_only)
            await self.push_screen(self.workbench)
        self.notify("\n".join(notices[:_MOST_FAULTS]))


def _import_workbench() -> None:
    """With it come numpy and SciPy, which the first screen does not wait for."""
    import_module("structtui.tui.screens.workbench")
