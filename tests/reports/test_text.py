import math

import pytest

from structtui.formatting import duration, number, printable_line
from structtui.reports.text import aligned


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (5060.8537, "5060.85"),
        (999999.7, "1000000"),
        (29_000_000, "29000000"),
        (2.1e11, "2.1e11"),
        (-1e-7, "-1e-7"),
        (-0.0, "0"),
        (math.inf, "-"),
        ("W14X26", "W14X26"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_durations():
    assert [*map(duration, [0.014, 12.34, 119.6, 7260])] == [
        "0.01 s",
        "12.3 s",
        "2 min 0 s",
        "2 h 1 min",
    ]


def test_plain_text_keeps_words_and_spells_out_what_a_terminal_would_obey():
    assert printable_line("\x1b[1mσ ≤ 5\r\n[b]橋\u202e\udcff") == r"\x1b[1mσ ≤ 5  [b]橋\u202e\udcff"


def test_columns_line_up_by_their_width_on_screen():
    rows = [["name", "area", "note"], ["橋桁梁", "1.5", "word " * 6], ["b", "-10.25", ""]]
    assert aligned(rows, headed=True, width=40) == [
        "name      area  note",
        "橋桁梁     1.5  word word word word word",
        "                word",
        "b       -10.25",
    ]
