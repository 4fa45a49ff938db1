"""How the panes share the screen. The one with the focus takes room from its neighbours."""

from typing import NamedTuple

_WIDE = 110
_TALL = 32
_WIDEST_LEFT = 80
_SHUT = 4
"""A border and two lines."""


class Layout(NamedTuple):
    widths: tuple[int, int]
    heights: tuple[int, ...]
    """Of panes 1 to 3 on the left and 4 to 6 on the right. A pane of no height is hidden."""
    roomy: bool


def pane_layout(width: int, height: int, focus: int, zoomed: bool) -> Layout:
    """A screen too small for six panes shows only the one with the focus."""
    room, tall = max(height - 2, 1), height >= _TALL
    if zoomed or width < 60 or height < 20:
        heights = tuple(room * (number == focus) for number in range(1, 7))
        return Layout((width, 0) if focus <= 3 else (0, width), heights, tall)
    left = (
        round(width * 0.58) if focus <= 3 and width < _WIDE else min(width * 2 // 5, _WIDEST_LEFT)
    )
    method, settings = (5, 8) if tall else (_SHUT, _SHUT)
    if focus == 2:
        method = min(20, room - settings - _SHUT)
    elif focus == 3:
        settings = min(16, room - method - _SHUT)
    log = max(room * 3 // 10 + 1, 7) + (focus == 5 and not tall)
    runs = (6 if tall else _SHUT) + 3 * (focus == 6)
    heights = (room - method - settings, method, settings, room - log - runs, log, runs)
    return Layout((left, width - left), heights, tall)
