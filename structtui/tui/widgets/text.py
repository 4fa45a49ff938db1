"""Lines of text: a note that wraps, a notice at the foot of the screen, and a field to type in."""

from rich.text import Text
from textual.geometry import Size
from textual.widget import Widget
from textual.widgets import Input


class Note(Widget):
    """Wrapped text. What does not fit its height or its `max-height` ends in an ellipsis."""

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.text = Text()

    def show(self, text: Text) -> None:
        """Saying the same again costs nothing, and a note of fixed height needs no new layout."""
        if (text, text.style) != (self.text, self.text.style):
            self.text = text
            height = self.styles.height
            self.refresh(layout=height is None or height.is_auto)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._wrapped(width))

    def render(self) -> Text:
        width, height = self.size
        lines = self._wrapped(width)
        if len(lines) > height > 0:
            last = lines[height - 1]
            last.rstrip()
            last.truncate(width - 1)
            last.append("…")
        return Text("\n", no_wrap=True).join(lines[:height])

    def _wrapped(self, width: int) -> list[Text]:
        return list(self.text.wrap(self.app.console, max(width, 1)))


class Notice(Note):
    def say(self, words: str, is_error: bool = False) -> None:
        self.show(Text(words))
        self.set_class(is_error, "error")
        self.display = bool(words)


class TextField(Input):
    def __init__(self, value: str = "", placeholder: str = "") -> None:
        super().__init__(value, placeholder, compact=True)
        # A blinking cursor would send bytes for ever.
        self.cursor_blink = False
