"""Drives the workbench by keys, in this process and without a terminal."""

import asyncio
import time
from contextlib import asynccontextmanager, suppress

from textual import events
from textual.keys import _character_to_key

from structtui.errors import InputError
from structtui.methods.registry import METHODS
from structtui.runs.session import sessions_folder
from structtui.tui.app import StructTui

SIZES = [(80, 24), (120, 40)]


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def main(self):
        return self.app.workbench

    @property
    def workspace(self):
        return self.main.workspace

    @property
    def document(self):
        return self.workspace.editing.draft.document

    @property
    def run(self):
        return self.workspace.selection.run

    @property
    def lines(self):
        """The styled segments that a terminal would be sent."""
        update = self.app.screen._compositor.render_update(True, self.app._background_screens)
        return [[segment for strip in line for segment in strip] for line in update.strips]

    @property
    def screen(self):
        lines = ("".join(segment.text for segment in line) for line in self.lines)
        return "\n".join(line.rstrip() for line in lines)

    async def press(self, keys):
        """All in one burst. Words are keys, and a word that starts with ' is text to type."""
        for word in keys.split():
            typed = word[1:].replace("␣", " ") if word.startswith("'") else [word]
            for key in typed:
                character = key if len(key) == 1 else None
                self.app.post_message(
                    events.Key(_character_to_key(key) if character else key, character)
                )
        await self.settle()

    async def choose_method(self, name):
        await self.press("2 home " + "down " * list(METHODS).index(name))

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        await self.settle()

    async def settle(self):
        arrived = asyncio.Event()
        self.app.call_later(arrived.set)
        await self.until(lambda: arrived.is_set() or self.app.return_code is not None)
        handled = asyncio.ensure_future(self.app.keys_handled())
        await self.until(lambda: handled.done() or self.app.return_code is not None)
        handled.cancel()
        if self.main and self.app.return_code is None:
            await self.until(lambda: not self.workspace.editing.stale)
            self.workspace.changed()

    async def until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert self.app.failure is None, self.app.failure
            assert time.monotonic() < deadline, f"gave up waiting at\n{self.screen}"
            await asyncio.sleep(0.01)

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.screen for text in texts))

    async def still_screen(self):
        """Once layout, titles and the footer have all caught up."""
        before = None
        while before != (before := self.screen):
            await self.pilot.pause()
            await self.app.screen.wait_for_refresh()
            await self.settle()
        return before

    async def run_ends(self):
        await self.until(lambda: not self.run.status.live)
        await self.sees(f" {self.run.status} ")
        return self.run


@asynccontextmanager
async def workbench(target=None, size=(120, 40), sessions=None, ascii_only=False):
    app = StructTui(target and str(target), sessions_folder(sessions), ascii_only)
    async with app.run_test(size=size) as pilot:
        user = User(app, pilot)
        try:
            await user.until(lambda: len(app.screen_stack) > 1)
            await user.settle()
            yield user
        finally:
            for run in user.workspace.selection.session.runs() if user.main else ():
                with suppress(InputError):
                    run.stop()
    if user.main:
        user.main.wind_up()
