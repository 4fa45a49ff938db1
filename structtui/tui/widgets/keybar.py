"""The footer: the keys that work here."""

from collections.abc import Sequence

from rich.text import Text
from textual.binding import Binding
from textual.screen import Screen
from textual.widget import Widget

from structtui.tui.theme import KEY

ALWAYS_SHOWN = ("help", "quit", "close")
"""These come last, and stay when the others do not all fit."""


class KeyBar(Widget):
    def __init__(self, first: Sequence[str] = ()) -> None:
        """`first` names the keys that lead, ahead of those of the widget with the focus."""
        super().__init__()
        self._first = first
        self._keys: list[tuple[str, str]] = []

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, self._read_keys, immediate=True)
        self._read_keys(self.screen)

    def _read_keys(self, screen: Screen) -> None:
        shown: dict[str, Binding] = {}
        for active in screen.active_bindings.values():
            if active.binding.show and active.enabled:
                shown.setdefault(active.binding.description, active.binding)
        keys = [(self.app.get_key_display(binding), label) for label, binding in shown.items()]
        if keys != self._keys:
            self._keys = keys
            self.refresh()

    def render(self) -> Text:
        hints = {label: Text.assemble((key, KEY), f" {label}") for key, label in self._keys}
        last = [hints.pop(label) for label in ALWAYS_SHOWN if label in hints]
        first = [hints.pop(label) for label in self._first if label in hints] + [*hints.values()]
        while first and sum(len(hint) + 2 for hint in first + last) - 2 > self.size.width:
            first.pop()
        return Text("  ", no_wrap=True).join(first + last)
