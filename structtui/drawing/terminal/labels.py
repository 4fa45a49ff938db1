"""Words on a drawing. One that is cut, or that touches another, would read as something else."""

from collections.abc import Iterable

from rich.cells import cell_len

from structtui.drawing.terminal.canvas import Canvas, Ink

Place = tuple[int, int]
"""A column and a row."""


class Labels:
    """Within the canvas's first `columns` and `rows`, and under its caption."""

    def __init__(self, canvas: Canvas, columns: int, rows: int) -> None:
        self._canvas, self._columns, self._rows = canvas, columns, rows
        self._taken: set[Place] = set()
        self._signs: set[Place] = set()

    def keep_clear(self, place: Place) -> None:
        """A sign that a label may stand next to, but not on."""
        self._signs.add(place)

    def write(self, place: Place, text: str, ink: Ink, on_blank: bool = False) -> bool:
        """Over whatever lines are there, unless it is to be `on_blank` cells only."""
        (column, row), width = place, cell_len(text)
        if not (0 <= column <= self._columns - width and 1 <= row < self._rows):
            return False
        cells = {(each, row) for each in range(column, column + width)}
        around = cells | {(column - 1, row), (column + width, row)}
        if around & self._taken or cells & self._signs:
            return False
        if on_blank and not self._canvas.is_free(column, row, width):
            return False
        self._taken |= cells
        self._canvas.write(column, row, text, ink)
        return True

    def centred(self, place: Place, text: str, ink: Ink, on_blank: bool = False) -> bool:
        """At the drawing's edge it is moved in."""
        width = cell_len(text)
        column = max(min(place[0] - width // 2, self._columns - width), 0)
        return 0 <= place[0] < self._columns and self.write((column, place[1]), text, ink, on_blank)

    def beside(self, place: Place, text: str, ink: Ink, sides: Iterable[Place]) -> bool:
        """On the first of these sides that is blank. A side is a step across and a step down."""
        column, row = place
        for across, down in sides:
            if across:
                start = column + 1 if across > 0 else column - cell_len(text)
                if self.write((start, row + down), text, ink, on_blank=True):
                    return True
            elif self.centred((column, row + down), text, ink, on_blank=True):
                return True
        return False
