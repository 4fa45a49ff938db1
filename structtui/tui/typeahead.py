"""Keys take effect in the order typed, however fast they come.

Textual sends each key to the widget that has the focus when the key arrives. In a burst, that is
before the earlier keys have moved the focus, opened their dialog or started their run. So each
key waits here until all that the one before it set off has been handled.
"""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from textual import events
from textual.app import App
from textual.dom import DOMNode
from textual.message_pump import MessagePump
from textual.screen import Screen

from structtui.errors import InputError

Node = TypeVar("Node", bound=DOMNode)
Answer = TypeVar("Answer")
Arguments = ParamSpec("Arguments")

_POLL_SECONDS = 0.004


class TypeaheadApp(App[None]):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._typed: asyncio.Queue[events.Event] = asyncio.Queue()
        self._released: events.Event | None = None
        self._flows = 0
        self._asking: list[Screen[Any]] = []

    def start_flow(self, steps: Callable[[], Awaitable[None]]) -> None:
        self._flows += 1
        self.run_worker(self._follow(steps), group="flows")

    async def ask(self, screen: Screen[Answer]) -> Answer:
        """Within a flow: show a screen, let the keys through to it, and wait for its answer."""
        self._asking.append(screen)
        try:
            return await self.push_screen_wait(screen)
        finally:
            self._asking.remove(screen)

    def refuse(self, error: InputError) -> None:
        self.notify(str(error), severity="error", markup=False)

    def before_key(self) -> None:
        """Called as each key's turn comes."""

    async def keys_handled(self) -> None:
        await self._typed.join()
        await self._settle()

    def on_ready(self) -> None:
        self._key_task = asyncio.create_task(self._release_keys())

    async def on_event(self, event: events.Event) -> None:
        typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if typed and event is not self._released:
            # An enter typed before the screen is up reaches us as a line feed.
            line_feed = isinstance(event, events.Key) and event.key == "ctrl+j"
            self._typed.put_nowait(events.Key("enter", "\r") if line_feed else event)
        else:
            await super().on_event(event)

    async def _follow(self, steps: Callable[[], Awaitable[None]]) -> None:
        try:
            await steps()
        except InputError as error:
            self.refuse(error)
        finally:
            self._flows -= 1

    @property
    def _at_work(self) -> bool:
        waiting = (screen.is_mounted and screen in self.screen_stack for screen in self._asking)
        return self._flows > sum(waiting)

    async def _release_keys(self) -> None:
        while self.is_running:
            key = await self._typed.get()
            if self._at_work:
                await self._settle()
            self.before_key()
            self._released = key
            self.post_message(key)
            await self._settle()
            self._typed.task_done()

    async def _settle(self) -> None:
        """Follow the path that messages bubble along until it is twice found the same and quiet."""
        before: list[MessagePump] = []
        while self.is_running and self.screen_stack:
            if self._at_work:
                before = []
                await asyncio.sleep(_POLL_SECONDS)
                continue
            path: list[MessagePump] = [self, *(self.focused or self.screen).ancestors_with_self]
            for pump in path:
                await _caught_up(pump)
            if path == before and not self._at_work and not any(p.message_queue_size for p in path):
                return
            before = path


async def _caught_up(pump: MessagePump) -> None:
    """A widget that is removed meanwhile never answers."""
    reached = asyncio.get_running_loop().create_future()
    if not pump.call_later(_reach, reached):
        await asyncio.sleep(_POLL_SECONDS)
        return
    while not reached.done() and pump.is_attached:
        await asyncio.wait([reached], timeout=10 * _POLL_SECONDS)


def _reach(reached: asyncio.Future[None]) -> None:
    """Textual reads each callback's signature, which takes far longer for `set_result` itself."""
    reached.set_result(None)


def flow(
    steps: Callable[Concatenate[Node, Arguments], Awaitable[None]],
) -> Callable[Concatenate[Node, Arguments], None]:
    """An action that may wait for threads and `ask` questions. Later keys wait their turn.

    An InputError ends it, and is shown.
    """

    @wraps(steps)
    def start(node: Node, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        cast(TypeaheadApp, node.app).start_flow(partial(steps, node, *args, **kwargs))

    return start


async def ask(node: DOMNode, screen: Screen[Answer]) -> Answer:
    return await cast(TypeaheadApp, node.app).ask(screen)
