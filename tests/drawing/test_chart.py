import math
import random

import numpy as np
import pytest
from rich.cells import cell_len

from structtui.drawing.axis import Axis
from structtui.drawing.geometry import View
from structtui.drawing.terminal.canvas import Canvas
from structtui.drawing.terminal.chart import Curve, chart


def lines(*curves, size=(50, 12), **options):
    return chart(curves, *size, **options).plain.split("\n")


def test_a_point_lies_in_the_row_and_column_of_its_ticks():
    drawn = lines(Curve("", [0, 20, 40], [100, 300, 200]), size=(50, 14))
    row = next(line for line in drawn if line.startswith("300┤"))
    assert drawn[-2][row.index("●")] == "┬"
    assert drawn[-1][row.index("●") - 1 :].startswith("20")


def test_thinning_keeps_a_single_spike():
    y = np.zeros(100_000)
    y[61_803] = 1
    top = lines(Curve("", np.arange(y.size), y))[0]
    dots = [column for column, glyph in enumerate(top) if "⠁" <= glyph <= "⣿"]
    left = top.index("┤") + 1
    assert (dots[0] - left) / (50 - left) == pytest.approx(0.618, abs=0.04)


def test_curves_are_told_apart_without_colour_and_in_ascii():
    curves = Curve("slp", [1, 2, 3], [3, 2, 1]), Curve("mfd", [1, 2, 3], [6, 5, 4])
    legend, *plot = lines(*curves, ascii_only=True)
    first, _, second, _ = legend.split()
    assert first != second
    assert "".join(plot).count(first) == "".join(plot).count(second) == 3
    assert "".join(plot).isascii()


@pytest.mark.parametrize("logarithmic", [False, True])
@pytest.mark.parametrize(
    "y", [[], [5], [0, 0], [math.nan, 1, math.inf], [-1e308, 1e308], [1e-320, 1], [-1, 0, 9]]
)
def test_any_values_give_a_chart_of_the_size_asked(y, logarithmic):
    drawn = lines(Curve("a", range(len(y)), y), logarithmic=logarithmic)
    assert list(map(len, drawn)) == [50] * 12


def test_every_tick_is_within_its_axis_and_says_its_own_value():
    rng = random.Random(1)
    for _ in range(1000):
        low = rng.choice([-1, 0, 1, 1]) * 10 ** rng.uniform(-12, 12)
        high = low + (abs(low) or 1) * 10 ** rng.uniform(-8, 8)
        axis = Axis.spanning([low, high], logarithmic=rng.random() < 0.5)
        ticks = axis.ticks(rng.randint(2, 9))
        assert len({label for _, label in ticks}) == len(ticks) >= 2
        for position, label in ticks:
            fraction = (position - axis.low) / (axis.high - axis.low)
            assert -1e-6 <= fraction <= 1 + 1e-6
            assert axis.fractions(float(label)) == pytest.approx(fraction, abs=0.1)


def test_a_name_can_neither_move_the_cursor_nor_widen_the_row():
    canvas = Canvas(12, 1)
    canvas.write(0, 0, "\x1b[2J梁梁梁梁梁")
    canvas.put(5, 0, "x")
    assert canvas.text().plain == "?[2J x梁梁梁"
    assert cell_len(canvas.text().plain) == 12


@pytest.mark.parametrize(
    ("view", "seen"), [(View(0, 0), [1, -3]), (View(90, 0), [2, -3]), (View(0, 90), [1, -2])]
)
def test_front_side_and_plan(view, seen):
    assert view.project(np.array([[1.0, 2, 3]]))[0] == pytest.approx(seen)


def test_a_view_neither_stretches_nor_shears():
    axes = View(37, 21).project(np.eye(3))
    assert axes.T @ axes == pytest.approx(np.eye(2))
