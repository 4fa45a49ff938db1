"""The words that a field offers as one types, and the user's place among them."""

from collections.abc import Sequence

from rich.text import Text

from structtui.tui.theme import ACCENT, KEY, MUTED

_LISTED = 40
_ALL_IN_VIEW = 18


class Completion:
    def __init__(self, typed: str = "", texts: Sequence[str] = ()) -> None:
        self.typed, self.texts = typed, texts
        self._place: int | None = None

    @property
    def current(self) -> str:
        return self.typed if self._place is None else self.texts[self._place]

    def __bool__(self) -> bool:
        return any(text != self.typed for text in self.texts)

    def turn(self, by: int) -> str:
        if self._place is None and self.typed in self.texts:
            self._place = self.texts.index(self.typed)
        place = min(by, 0) if self._place is None else self._place + by
        self._place = place % len(self.texts)
        return self.current

    def listing(self, key: str) -> Text:
        """From just before the current one on. Of a list, only the last item is given."""
        first = max((self._place or 0) - 2, 0) if len(self.texts) > _ALL_IN_VIEW else 0
        words = [
            Text(text.rpartition(", ")[2], f"reverse {ACCENT}" if text == self.current else MUTED)
            for text in self.texts[first : first + _LISTED]
        ]
        return Text.assemble((key, KEY), " ", Text("  ").join(words))
