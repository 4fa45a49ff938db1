"""A bordered pane with its number and its tabs in the border."""

from collections.abc import Sequence

from textual.containers import Vertical
from textual.content import Content

_TRIM = 12
"""The cells that the corners, the number and the gaps take."""


def title(
    number: int, names: Sequence[str], current: int, width: int, focused: bool, lead: str = ""
) -> Content:
    """After the `lead`, as many tabs around the current one as fit in a pane `width` cells wide."""
    room = width - _TRIM - (len(lead) + 2 if lead else 0)
    first, last = _tabs_that_fit(names, current, room)
    cramped = len(names[current]) + 4 > room
    chosen = "bold $accent" if focused else "bold ansi_default"
    parts = [(f" {number} ", "bold reverse $accent" if focused else "bold ansi_default")]
    if lead:
        parts.append((f" {lead}{'' if cramped else ' '}", chosen))
    if len(names) > 1:
        chosen += " underline"
    parts.append((" ‹ " if first and not cramped else " ", "dim ansi_default"))
    for index in range(first, last + 1):
        parts.append((names[index], chosen if index == current else "dim ansi_default"))
        parts.append(("  " if index < last else "", ""))
    parts.append((" ›" if last < len(names) - 1 and not cramped else "", "dim ansi_default"))
    return Content.assemble(*parts)


def _tabs_that_fit(names: Sequence[str], current: int, room: int) -> tuple[int, int]:
    def fits(first: int, last: int) -> bool:
        return len("  ".join(names[first : last + 1])) <= room - 2 * (first > 0) - 2 * (
            last < len(names) - 1
        )

    last = min(current + 1, len(names) - 1)
    if not fits(current, last):
        last = current
    first = next((start for start in range(current) if fits(start, last)), current)
    while last + 1 < len(names) and fits(first, last + 1):
        last += 1
    return first, last


class Pane(Vertical):
    lead = ""
    """What stands before the tabs."""

    def __init__(self, number: int, name: str, id: str | None = None) -> None:
        super().__init__(name=name, id=id)
        self.number = number
        self._tabs: tuple[Sequence[str], int] = ([name], 0)
        self._title = Content()
        self.folded = self._drawn_folded = False
        """Whether it is only its top line, which then also gives its `gist`."""
        self.gist = ""

    @property
    def active(self) -> bool:
        return self.has_focus_within

    def show_tabs(self, names: Sequence[str], current: int) -> None:
        self._tabs = (names, current)
        self.draw_border()

    def draw_border(self) -> None:
        active = self.active
        drawn = title(self.number, *self._tabs, self.outer_size.width, active, self.lead)
        if self.folded:
            drawn = Content.assemble(drawn, (f"  {self.gist}" if self.gist else "", "ansi_default"))
        # Setting either repaints the whole pane.
        if not drawn.is_same(self._title) or self._drawn_folded != self.folded:
            self.border_title = self._title = drawn
            self._drawn_folded = self.folded
            # A `:focus-within` rule would restyle all that is inside, and double a key's time.
            colour = "ansi_cyan" if active else "ansi_bright_black"
            self.styles.border = ("round", colour)
            if self.folded:
                self.styles.border_bottom = ("none", colour)

    def on_resize(self) -> None:
        self.draw_border()

    on_descendant_focus = on_descendant_blur = on_resize
