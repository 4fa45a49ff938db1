"""The keys that save the problem, and hand it to the user's editor."""

import asyncio
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import ClassVar

from textual.app import SuspendNotSupported
from textual.binding import Binding, BindingType

from structtui.errors import InputError
from structtui.problem.files.saving import Conflict
from structtui.tui.screens.dialogs import Form, FormField, Question
from structtui.tui.screens.main_screen import MainScreen
from structtui.tui.typeahead import ask, flow


class FileActions(MainScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("w", "save", "save", tooltip="Save the problem"),
        Binding("ctrl+s", "save", show=False),
        Binding("W", "save_as", show=False, tooltip="Save the problem under another name"),
        Binding("e", "editor", "editor", tooltip="Edit the problem's file in $EDITOR"),
    ]

    @flow
    async def action_save(self) -> None:
        self.finish_typing()
        await (self._save(None) if self.workspace.editing.draft.file else self._save_as())

    @flow
    async def action_save_as(self) -> None:
        await self._save_as()

    @flow
    async def action_editor(self) -> None:
        editing = self.workspace.editing
        draft = editing.draft
        if draft.file and not draft.modified:
            self._open_editor(draft.file)
            await asyncio.to_thread(draft.reload)
        else:
            await self._edit_a_copy()
        await editing.rechecked()
        self.workspace.changed()

    async def _save_as(self) -> None:
        name = f"{self.workspace.editing.draft.name}.toml"
        entry = FormField("file", "file", name, "Unfinished problems can be saved too.")
        if path := await ask(self, Form("Save the problem", [entry], _file_name)):
            await self._save(path)

    async def _save(self, path: str | None) -> None:
        editing = self.workspace.editing
        try:
            notes = await asyncio.to_thread(editing.save, path, False)
        except Conflict as conflict:
            answers = {"y": "overwrite it", "n": "leave it; W saves under another name"}
            if await ask(self, Question("Overwrite?", str(conflict), answers)) != "y":
                return
            notes = await asyncio.to_thread(editing.save, path, True)
        await editing.rechecked()
        self.workspace.changed()
        self.notify("; ".join([f"Saved {path or editing.draft.file}", *notes]) + ".")

    async def _edit_a_copy(self) -> None:
        """What the editor makes of it becomes an unsaved edit, like any other."""
        draft = self.workspace.editing.draft
        text = await asyncio.to_thread(draft.text)
        try:
            with tempfile.TemporaryDirectory(prefix="structtui-") as folder:
                copy = Path(folder) / "problem.toml"
                copy.write_text(text, encoding="utf-8")
                await self._edit_until_readable(copy)
        except OSError as error:
            raise InputError(f"a copy for the editor cannot be made: {error.strerror}") from None

    async def _edit_until_readable(self, copy: Path) -> None:
        while True:
            self._open_editor(copy)
            text = copy.read_text(encoding="utf-8", errors="replace")
            try:
                await asyncio.to_thread(self.workspace.editing.draft.set_text, text)
                return
            except InputError as error:
                answers = {"y": "edit it again", "n": "drop what was typed in the editor"}
                if await ask(self, Question("It cannot be read", str(error), answers)) == "n":
                    return

    def _open_editor(self, file: Path) -> None:
        command = [*_editor(), str(file)]
        # Ctrl-C in the editor is the editor's affair.
        before = signal.signal(signal.SIGINT, lambda *_: None)
        try:
            with self.app.suspend():
                failure = _failure_of(command)
        except SuspendNotSupported:
            failure = "this terminal cannot be handed to an editor"
        finally:
            signal.signal(signal.SIGINT, before)
        if failure:
            raise InputError(failure)


def _failure_of(command: list[str]) -> str:
    """It does not raise, because Textual would then leave the screen suspended."""
    try:
        subprocess.run(command, check=False)
    except OSError as error:
        return f"the editor '{command[0]}' cannot be started: {error.strerror}"
    return ""


def _editor() -> list[str]:
    named = os.environ.get("EDITOR") or os.environ.get("VISUAL") or ""
    try:
        words = shlex.split(named) or list(filter(shutil.which, ["nano", "vi"]))[:1]
    except ValueError:
        words = []
    if not words:
        raise InputError("no editor was found; set EDITOR to the command of yours")
    return words


def _file_name(typed: dict[str, str]) -> str:
    if not typed["file"]:
        raise InputError("give the file a name")
    return typed["file"] if typed["file"].endswith(".toml") else f"{typed['file']}.toml"
