"""The sizes of the six panes, which follow the focus and the size of the terminal."""

from typing import NamedTuple

FOLDED = 1
_SHUT = 4
"""A border and two lines."""
_LOG_AND_RUNS = {4: (4, 3), 5: (8, 3), 6: (4, 7)}
"""Their heights on a low screen, by the pane that has the focus."""
_WIDE = 110
_TALL = 32
_WIDEST_LEFT = 80


class Layout(NamedTuple):
    widths: tuple[int, int]
    heights: tuple[int, ...]
    """Of panes 1 to 3 on the left and 4 to 6 on the right. A pane of no height is hidden."""
    roomy: bool


def pane_layout(width: int, height: int, focus: int, zoomed: bool) -> Layout:
    """The pane with the focus takes room, and on a small screen all of it."""
    room, tall = max(height - 2, 1), height >= _TALL
    if zoomed or width < 60 or height < 20:
        heights = tuple(room if number == focus else 0 for number in range(1, 7))
        return Layout((width, 0) if focus <= 3 else (0, width), heights, tall)
    if width >= _WIDE:
        left = min(width * 2 // 5, _WIDEST_LEFT)
    else:
        left = round(width * (0.58 if focus <= 3 else 0.375))
    method, settings = (5, 8) if tall else (FOLDED, FOLDED)
    if focus == 2:
        method = min(20, room - settings - _SHUT)
    elif focus == 3:
        settings = min(16, room - method - _SHUT)
    if tall:
        log, runs = room * 3 // 10, 9 if focus == 6 else 6
    else:
        log, runs = _LOG_AND_RUNS.get(focus, (5, 3))
    heights = (room - method - settings, method, settings, room - log - runs, log, runs)
    return Layout((left, width - left), heights, tall)
