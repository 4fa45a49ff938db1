"""Remakes docs/workbench.svg: the real workbench at 120x40, after real runs started by keys.

python -m benchmarks.screenshot

Lines and braille are drawn as shapes, so the picture needs no particular font.
"""

import asyncio
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import chdir
from html import escape
from pathlib import Path

from rich.segment import Segment
from rich.style import Style

from tests.screens import workbench

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "workbench.svg"
COLUMNS, LINES = 120, 40
WIDE, HIGH, MARGIN = 9, 18, 12
BACKGROUND, FOREGROUND = "#1e2127", "#d7dae0"
PALETTE = (
    "#000",
    "#e06c75",
    "#98c379",
    "#e5c07b",
    "#61afef",
    "#c678dd",
    "#56b6c2",
    "#ccc",
    "#5c6370",
)
STROKES = {
    **{"─": "m0 9h9", "│": "m4.5 0v18", "┊": "m4.5 2v5m0 4v5", "▎": "m1 1v16m1 0v-16"},
    **{"╭": "m9 9q-4.5 0-4.5 4.5v4.5", "╮": "m0 9q4.5 0 4.5 4.5v4.5"},
    **{"╰": "m9 9q-4.5 0-4.5-4.5v-4.5", "╯": "m0 9q4.5 0 4.5-4.5v-4.5"},
    **{"└": "m4.5 0v9h4.5", "├": "m4.5 0v18m0-9h4.5", "┤": "m4.5 0v18m0-9h-4.5"},
    **{"┬": "m0 9h9m-4.5 0v9", "▐": "m6 0v18m1 0v-18m1 0v18"},
}
FONT = 'font-family="monospace" font-size="15"'
DOT_PEN = 'stroke-width="2.6" stroke-linecap="round"'
BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
RUNS = re.compile(
    rf"(?P<lines>[{''.join(STROKES)}]+)|(?P<dots>[\u2800-\u28ff]+)|[!-~]+(?: [!-~]+)*|\S"
)


async def staged_screen() -> list[list[Segment]]:
    async with workbench("roof-truss-tubes", (COLUMNS, LINES)) as user:
        await user.press("r")
        await user.run_ends()
        await user.press("ctrl+p 'snow enter enter '1.2 enter w enter t 'members enter r")
        await user.run_ends()
        await user.press("5")
        await user.sees("set by", "▲")
        await asyncio.sleep(2)  # a picture is repainted at most four times a second
        await user.still_screen()
        return user.lines


def shapes(segment: Segment, column: int, line: int) -> Iterator[str]:
    style, y = segment.style or Style(), line * HIGH
    number = style.color.number if style.color else None
    ink = FOREGROUND if number is None else PALETTE[number % 8 if number > 8 else number]
    faint = ' opacity=".6"' if style.dim else ""
    box = f'x="{column * WIDE}" width="{segment.cell_length * WIDE}"'
    if style.reverse:
        yield f'<rect {box} y="{y}" height="{HIGH}" fill="{ink}"{faint}/>'
        ink = BACKGROUND
    if style.underline:
        yield f'<rect {box} y="{y + HIGH - 2}" height="1" fill="{ink}"/>'
    for run in RUNS.finditer(segment.text):
        cells = list(enumerate(run[0], column + run.start()))
        if run["lines"]:
            path = "".join(f"M{at * WIDE} {y}{STROKES[sign]}" for at, sign in cells)
            yield f'<path d="{path}" stroke="{ink}"{faint}/>'
        elif run["dots"]:
            path = "".join(dot for at, sign in cells for dot in dots(sign, at * WIDE, y))
            yield f'<path d="{path}" stroke="{ink}" {DOT_PEN}{faint}/>'
        else:
            place = f'x="{cells[0][0] * WIDE}" y="{y + 14}" textLength="{len(cells) * WIDE}"'
            bold = ' font-weight="bold"' if style.bold else ""
            yield f'<text {place} fill="{ink}"{bold}{faint}>{escape(run[0])}</text>'


def dots(sign: str, x: int, y: int) -> Iterator[str]:
    for bit, (across, down) in enumerate(BRAILLE_DOTS):
        if ord(sign) >> bit & 1:
            yield f"M{x + 2.25 + 4.5 * across:g} {y + 2.25 + 4.5 * down:g}h0"


def svg(lines: Sequence[Sequence[Segment]]) -> str:
    width, height = COLUMNS * WIDE + 2 * MARGIN, LINES * HIGH + 2 * MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}">',
        f'<rect width="{width}" height="{height}" rx="8" fill="{BACKGROUND}"/>',
        f'<g transform="translate({MARGIN} {MARGIN})" {FONT} fill="none">',
    ]
    for number, line in enumerate(lines):
        column = 0
        for segment in line:
            parts += shapes(segment, column, number)
            column += segment.cell_length
    return "\n".join([*parts, "</g></svg>\n"])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        places = ("STRUCTTUI_SESSIONS", "XDG_STATE_HOME", "XDG_CONFIG_HOME")
        os.environ.update(dict.fromkeys(places, folder))
        os.environ.pop("NO_COLOR", None)
        with chdir(folder):
            PICTURE.write_text(svg(asyncio.run(staged_screen())), encoding="utf-8")
    print(f"Wrote {PICTURE}")


if __name__ == "__main__":
    main()
