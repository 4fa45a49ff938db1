"""Guesses at the next minimum from the path of those before, each with its barrier's width."""

from collections.abc import Sequence

import numpy as np

from structtui.arrays import Vector
from structtui.methods.shared.line import Line
from structtui.methods.shared.line_search import LineSearch
from structtui.methods.sumt.penalty import Penalty
from structtui.model.protocol import Point

Path = Sequence[tuple[float, Point]]


def lagrange(penalty: Penalty, path: Path, search: LineSearch) -> Point:
    """Smith's: a polynomial through the last minima, then a search towards where it leads.

    His is a polynomial in r. The path is smooth in the width, so this one is in that.
    """
    recent, point = path[-3:], path[-1][1]
    move: Vector = np.zeros(point.x.size)
    for width, minimum in recent:
        others = np.array([other for other, _ in recent if other != width])
        move += np.prod((penalty.width - others) / (width - others)) * (minimum.x - point.x)
    model = penalty.model
    move[(point.x == model.lower) | (point.x == model.upper)] = 0
    return search(Line(model, point, move), penalty.heights, 1.0)[1] if move.any() else point


def lund(penalty: Penalty, path: Path, search: LineSearch) -> Point:
    """Cofer's, after Lund: x is taken as linear in a power of r, raised until the guess holds."""
    (earlier_width, earlier), (width, point) = path[-2:]
    for power in (0.8, 1.0, 1.2, 1.4, 1.6, 1.8):
        share = (width**power - penalty.width**power) / (earlier_width**power - width**power)
        guess = penalty.model.evaluate(point.x + share * (point.x - earlier.x))
        if guess and penalty.height(guess) < penalty.height(point):
            return guess
    return point


def none(penalty: Penalty, path: Path, search: LineSearch) -> Point:
    return path[-1][1]


EXTRAPOLATIONS = {"lagrange": lagrange, "lund": lund, "none": none}
