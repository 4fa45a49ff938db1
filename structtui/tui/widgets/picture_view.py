"""A widget whose picture is painted off the UI thread. The newest request wins."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import zip_longest

from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from structtui.drawing.terminal.canvas import FRAME_SECONDS, Painting, notice
from structtui.errors import InputError

Painter = Callable[[int, int], Painting]
"""From a width and a height. Both the call and its steps run in a thread."""

BYTES_PER_SECOND = 16_000
"""A picture's share of a slow link. Large changes are shown less often to keep within it."""
_BYTES_PER_STYLE = 40


class PictureView(Widget):
    DEFAULT_CSS = "PictureView { width: 1fr; height: 1fr; }"

    def __init__(self) -> None:
        super().__init__()
        self._painter: Painter | None = None
        self._stale = False
        self._busy = False
        self._strips: list[Strip] = []
        self._shown_at = self._sent_by = 0.0
        self._hurry = asyncio.Event()

    @property
    def picture(self) -> str:
        return "\n".join(strip.text.rstrip() for strip in self._strips)

    def paint(self, painter: Painter, asked: bool = True) -> None:
        """What the user has not `asked` for, such as a run's next frame, may wait for the link."""
        self._painter = painter
        if asked:
            self._hurry.set()
        self._repaint()

    def on_resize(self) -> None:
        self._repaint()

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip([])
        return strip.adjust_cell_length(self.size.width).apply_style(self.rich_style)

    def _repaint(self) -> None:
        self._stale = True
        if self._painter and self.size.area and not self._busy:
            self._busy = True
            self.run_worker(self._keep_up())

    async def _keep_up(self) -> None:
        try:
            if not self._strips:
                await self.wait_for_refresh()  # The first screen does not wait for numpy.
            while self._stale and self._painter and self.size.area:
                await self._rest()
                self._stale = False
                if self.size.area:  # The pane may have been hidden meanwhile.
                    await self._show(self._frames(self._painter, *self.size))
        finally:
            self._busy = False

    async def _show(self, frames: Iterator[list[Strip]]) -> None:
        """The first picture is always shown, so that a fast run cannot starve the pane."""
        shown = False
        while (strips := await asyncio.to_thread(next, frames, None)) is not None:
            if strips:
                await self._rest()
                self._display(strips)
                shown = True
            if shown and self._stale:
                return

    async def _rest(self) -> None:
        await asyncio.sleep(self._shown_at + FRAME_SECONDS - time.monotonic())
        with suppress(TimeoutError):
            async with asyncio.timeout(self._sent_by - time.monotonic()):
                await self._hurry.wait()

    def _display(self, strips: list[Strip]) -> None:
        """Only the lines that changed go to the terminal."""
        sent = 0
        for row, (old, new) in enumerate(zip_longest(self._strips, strips, fillvalue=Strip([]))):
            if old != new:
                self.refresh(Region(0, row, self.size.width, 1))
                sent += len(new.text.encode()) + _BYTES_PER_STYLE * len(new)
        self._strips = strips
        if not self._stale:
            self._hurry.clear()
        if sent:
            self._shown_at = time.monotonic()
            self._sent_by = self._shown_at + sent / BYTES_PER_SECOND

    def _frames(self, painter: Painter, width: int, height: int) -> Iterator[list[Strip]]:
        console = self.app.console

        def strips(text: Text) -> list[Strip]:
            return [Strip(line.render(console)).simplify() for line in text.wrap(console, width)]

        try:
            for text in painter(width, height):
                yield [] if text is None else strips(text)
        except InputError as error:
            yield strips(notice(str(error)))
        except Exception as error:  # A fault in a picture must not cost the user their work.
            yield strips(notice(f"This cannot be drawn: {error!r}"))
