"""Keys take effect in the order typed, however fast they come.

Textual sends each key to the widget that has the focus when the key arrives. In a burst, that is
before the earlier keys have moved the focus, opened their dialog or started their run. So each
key waits here until all that the one before it set off has been handled.
"""

import asyncio

from textual import events
from textual.app import App
from textual.message_pump import MessagePump

_PATIENCE = 0.05
"""Seconds between looks at whether a widget that is being waited for has been removed."""


class TypeaheadApp(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._typed: asyncio.Queue[events.Event] = asyncio.Queue()
        self._released: events.Event | None = None
        self._typist: asyncio.Task[None] | None = None

    def accept_keys(self) -> None:
        """Keys typed before this are kept until now."""
        self._typist = asyncio.create_task(self._release_keys())

    async def keys_handled(self) -> None:
        await self._typed.join()

    def on_unmount(self) -> None:
        if self._typist:
            self._typist.cancel()

    async def on_event(self, event: events.Event) -> None:
        typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if typed and event is not self._released:
            self._typed.put_nowait(event)
        else:
            await super().on_event(event)

    async def _release_keys(self) -> None:
        await self._settle()
        while True:
            self._released = await self._typed.get()
            self.post_message(self._released)
            await self._settle()
            self._typed.task_done()

    async def _settle(self) -> None:
        """Follow the path that messages bubble along until it is twice found the same and quiet."""
        before: list[MessagePump] = []
        while self.screen_stack:
            path: list[MessagePump] = [self, *(self.focused or self.screen).ancestors_with_self]
            for pump in path:
                await _caught_up(pump)
            if path == before and not any(pump.message_queue_size for pump in path):
                return
            before = path


async def _caught_up(pump: MessagePump) -> None:
    reached = asyncio.get_running_loop().create_future()
    if pump.call_later(reached.set_result, None):
        while not reached.done():
            await asyncio.wait([reached], timeout=_PATIENCE)
            if not pump.is_attached:
                return
