"""A grid of styled terminal cells, on which every picture is put together."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import groupby

from rich.cells import cell_len
from rich.text import Text

Painting = Iterator[Text | None]
"""Ever finer pictures. A None between them is a chance to give up for a newer request."""

FRAME_SECONDS = 0.25
BLANK = " "
_ASCII = str.maketrans(
    r"²³⁴∘─│┊└┤┬ ●◆▲■▼○× →←↑↓↗↖↘↙ △≈≤ ▆░ ·…",
    r"234o-|:+++ @*AHVox ><^v/\\/ OS< #/ .~",
)


class Ink(StrEnum):
    """A cell's style: those of the terminal's 16 colours that show on dark and on light."""

    PLAIN = ""
    FAINT = "dim"
    STRONG = "bold"
    BLUE = "bright_blue"
    CYAN = "cyan"
    GREEN = "green"
    YELLOW = "yellow"
    RED = "red"
    MAGENTA = "magenta"
    SELECTED = "bold reverse magenta"
    LOAD = "bold not dim"
    SHADE = "dim red"


Phrase = tuple[str, Ink]


class Canvas:
    """A grid of cells, with rows from the top. Whatever falls outside it is left out."""

    def __init__(self, width: int, height: int, ascii_only: bool = False) -> None:
        self.width = width
        self.height = height
        self.ascii_only = ascii_only
        self._cells = [[(BLANK, Ink.PLAIN)] * width for _ in range(height)]

    def put(self, column: int, row: int, glyph: str, ink: Ink = Ink.PLAIN) -> None:
        if 0 <= column < self.width and 0 <= row < self.height:
            cells = self._cells[row]
            # Half of a wide character cannot be shown: its other half goes too.
            if not cells[column][0]:
                cells[column - 1] = (BLANK, Ink.PLAIN)
            if column + 1 < self.width and not cells[column + 1][0]:
                cells[column + 1] = (BLANK, Ink.PLAIN)
            cells[column] = (glyph, ink)

    def write(self, column: int, row: int, text: str, ink: Ink = Ink.PLAIN) -> int:
        """Write any text, a user's too, and give the column after it."""
        for character in text:
            glyph = character if character.isprintable() else "?"
            span = cell_len(glyph)
            if span == 1:
                self.put(column, row, glyph, ink)
            elif span and 0 <= column < self.width - 1 and 0 <= row < self.height:
                self.put(column + 1, row, BLANK)
                self.put(column, row, "??" if self.ascii_only else glyph, ink)
                self._cells[row][column + 1] = ("", ink)
            column += span
        return column

    def caption(self, row: int, *phrases: Phrase) -> None:
        """Phrases in order of importance; those that do not fit whole are left out."""
        column = 0
        for text, ink in phrases:
            if text and (column == 0 or column + cell_len(text) <= self.width):
                column = self.write(column, row, shortened(text, self.width), ink) + 2

    def is_free(self, column: int, row: int, span: int = 1) -> bool:
        inside = 0 <= row < self.height and 0 <= column <= self.width - span
        return inside and all(cell[0] == BLANK for cell in self._cells[row][column : column + span])

    def holds(self, glyph: str) -> bool:
        return any(cell[0] == glyph for cells in self._cells for cell in cells)

    def text(self) -> Text:
        text = Text(no_wrap=True, overflow="crop")
        for row, cells in enumerate(self._cells):
            text.append("\n" if row else "")
            for ink, run in groupby(cells, key=lambda cell: cell[1]):
                glyphs = "".join(glyph for glyph, _ in run)
                if self.ascii_only:
                    glyphs = glyphs.translate(_ASCII).encode("ascii", "replace").decode()
                text.append(glyphs, ink.value or None)
        return text


def shortened(text: str, width: int) -> str:
    if cell_len(text) <= width:
        return text
    fitted = Text(text)
    fitted.truncate(max(width, 1), overflow="ellipsis")
    return fitted.plain


def notice(words: str) -> Text:
    """Words in place of a picture."""
    text = Text("\n")
    text.append("".join(c if c.isprintable() or c == "\n" else "?" for c in words), "dim")
    text.justify = "center"
    return text
