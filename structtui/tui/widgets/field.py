"""One line of text entry."""

from textual.widgets import Input


class TextField(Input):
    def __init__(self, value: str = "", placeholder: str = "", id: str | None = None) -> None:
        super().__init__(value, placeholder, id=id, compact=True)
        # A blinking cursor would send bytes for ever.
        self.cursor_blink = False
