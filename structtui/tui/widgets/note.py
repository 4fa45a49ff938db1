"""Text that wraps, and a line of news that covers the foot of the screen until the next key."""

from rich.text import Text
from textual.widgets import Static


class Note(Static):
    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.text = Text()

    def show(self, text: Text) -> None:
        """Saying the same again costs nothing, and a note of fixed height needs no new layout."""
        if (text, text.style) != (self.text, self.text.style):
            self.text = text
            height = self.styles.height
            self.update(text, layout=height is None or height.is_auto)


class Notice(Note):
    def say(self, words: str, is_error: bool = False) -> None:
        self.show(Text(words))
        self.set_class(is_error, "error")
        self.display = bool(words)
