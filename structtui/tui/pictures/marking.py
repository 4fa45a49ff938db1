"""Classes of size or utilisation, each with a weight of line as well as a colour."""

from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices
from structtui.reports.canvas import Ink
from structtui.structures.interface import Sketch
from structtui.tui.pictures.raster import Pen

_WEIGHTS = (
    Pen(Ink.PLAIN, 1, 3, ".", 1 / 8),
    Pen(Ink.PLAIN, 1, 1, "", 1 / 4),
    Pen(Ink.PLAIN, 2, 1, "*", 1 / 2),
    Pen(Ink.PLAIN, 3, 1, "#", 1),
)
_CROWDED_WEIGHTS = ((1, 3), (1, 2), (1, 1), (2, 1))
"""Thickness and spacing where members are so short that thick lines would run together."""

_SIZE_SHARES = (0.1, 0.35, 0.7)
_SIZE_INKS = (Ink.BLUE, Ink.BLUE, Ink.CYAN, Ink.GREEN)
_UTILISATIONS = (0.5, 0.95, 1.001)
_UTILISATION_INKS = (Ink.BLUE, Ink.GREEN, Ink.YELLOW, Ink.RED)
_UTILISATION_LABELS = ("<50%", "<95%", "full", "over")


class Marking(NamedTuple):
    title: str
    pens: list[Pen]
    labels: list[str]
    classes: Indices
    """The pen of each piece."""

    @property
    def legend(self) -> list[tuple[Pen, str]]:
        """The classes that occur, the largest first."""
        used = np.unique(self.classes)[::-1]
        return [(self.pens[each], self.labels[each]) for each in used if self.labels[each]]


def marking(sketch: Sketch, by_utilisation: bool, crowded: bool) -> Marking:
    weights = list(_WEIGHTS)
    if crowded:
        weights = [
            pen._replace(thickness=thickness, spacing=spacing)
            for pen, (thickness, spacing) in zip(weights, _CROWDED_WEIGHTS, strict=True)
        ]
    if by_utilisation and np.isfinite(sketch.utilisations).any():
        pens = [pen._replace(ink=ink) for pen, ink in zip(weights, _UTILISATION_INKS, strict=True)]
        classes = np.digitize(np.nan_to_num(sketch.utilisations), _UTILISATIONS)
        unlimited = np.isnan(sketch.utilisations)
        pens.insert(0, weights[0]._replace(ink=Ink.FAINT, spacing=4, glyph="'", density=1 / 16))
        labels = ["no limit", *_UTILISATION_LABELS]
        return Marking("utilisation", pens, labels, np.where(unlimited, 0, classes + 1))

    title = "thickness" if sketch.pieces.shape[1] == 3 else "area"
    sizes = np.nan_to_num(sketch.sizes)
    largest = sizes.max(initial=0)
    if sizes.min(initial=largest) >= 0.999 * largest:
        plain = _WEIGHTS[1]._replace(ink=Ink.CYAN)
        label = f"{largest:.3g}" if largest > 0 else ""
        return Marking(title, [plain], [label], np.zeros(sizes.size, dtype=np.intp))
    limits = [float(f"{share * largest:.2g}") for share in _SIZE_SHARES]
    pens = [pen._replace(ink=ink) for pen, ink in zip(weights, _SIZE_INKS, strict=True)]
    labels = [*(f"<{limit:g}" for limit in limits), f"to {float(f'{largest:.3g}'):g}"]
    return Marking(title, pens, labels, np.digitize(sizes, limits))
