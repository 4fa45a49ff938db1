"""Classes of size or utilisation, each with a weight of line as well as a colour."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from structtui.arrays import Indices
from structtui.drawing.geometry import utilisation_bands
from structtui.drawing.terminal.canvas import Canvas, Ink
from structtui.drawing.terminal.raster import Pen, Raster
from structtui.formatting import number
from structtui.structures.interface import Sketch

_WEIGHTS = (
    Pen(Ink.BLUE, 1, 2, ".", 1 / 8),
    Pen(Ink.BLUE, 1, 1, "", 1 / 4),
    Pen(Ink.CYAN, 2, 1, "*", 1 / 2),
    Pen(Ink.GREEN, 3, 1, "#", 1),
)
_PLAIN = _WEIGHTS[1]._replace(ink=Ink.CYAN)
_UNLIMITED = Pen(Ink.FAINT, 1, 4, "'", 1 / 16)
_LIGHT_WEIGHTS = ((1, 4), (1, 3), (1, 2), (1, 1), (2, 1))
"""Thickness and spacing."""

_SIZE_SHARES = (0.1, 0.35, 0.7)
_UTILISATION_INKS = (Ink.BLUE, Ink.GREEN, Ink.YELLOW, Ink.RED)
_UTILISATION_LABELS = ("no limit", "<50%", "<95%", "full", "over")
_SAMPLE = 3


@dataclass(frozen=True)
class LineStyles:
    title: str
    pens: list[Pen]
    labels: list[str]
    classes: Indices
    """The pen of each element."""
    filled: bool = False

    @classmethod
    def alike(cls, sketch: Sketch, title: str = "", label: str = "") -> Self:
        return cls(title, [_PLAIN], [label], np.zeros(len(sketch.elements), dtype=np.intp))

    @classmethod
    def by_size(cls, sketch: Sketch, heaviest: float) -> Self:
        title, sizes = sketch.kind.drawn_size, np.nan_to_num(sketch.sizes)
        largest = sizes.max(initial=heaviest)
        if not heaviest and sizes.min(initial=largest) >= 0.999 * largest:
            return cls.alike(sketch, title, number(largest, 3) if largest > 0 else "")
        classes = np.digitize(sizes / largest, _SIZE_SHARES)
        tops = [sizes[classes == each].max(initial=0) for each in range(len(_WEIGHTS))]
        labels = [f"≤{number(top, 3)}" for top in tops]
        return cls(title, list(_WEIGHTS), labels, classes, sketch.kind.is_surface)

    @classmethod
    def by_utilisation(cls, sketch: Sketch) -> Self:
        pens = [pen._replace(ink=ink) for pen, ink in zip(_WEIGHTS, _UTILISATION_INKS, strict=True)]
        labels, classes = list(_UTILISATION_LABELS), utilisation_bands(sketch)
        return cls("used", [_UNLIMITED, *pens], labels, classes, sketch.kind.is_surface)

    def lighter(self) -> Self:
        """For a drawing so crowded that thick lines would run together.

        Dotted lines get lost in it too, so they are used only if there are classes enough.
        """
        used, pens = np.unique(self.classes), list(self.pens)
        weights = _LIGHT_WEIGHTS[-max(used.size, 2) :]
        for each, (thickness, spacing) in zip(used, weights, strict=False):
            pens[each] = pens[each]._replace(thickness=thickness, spacing=spacing)
        return replace(self, pens=pens)

    @property
    def legend(self) -> list[tuple[Pen, str]]:
        """The classes that occur, the largest first."""
        used = np.unique(self.classes)[::-1]
        return [(self.pens[each], self.labels[each]) for each in used if self.labels[each]]

    @property
    def legend_width(self) -> int:
        """The legend's columns when it stands upright."""
        return max(
            (max(_SAMPLE + 1 + len(text), len(self.title)) for _, text in self.legend), default=0
        )

    def draw_legend(self, canvas: Canvas, left: int, row: int, upright: bool) -> None:
        if not self.legend:
            return
        end = canvas.write(left, row, self.title, Ink.FAINT)
        needed = end + sum(_SAMPLE + 3 + len(text) for _, text in self.legend)
        width = _SAMPLE if upright or needed <= canvas.width else _SAMPLE - 1
        for pen, text in self.legend:
            left, row = (left, row + 1) if upright else (end + width - 1, row)
            if left + width + len(text) > canvas.width:  # Half a number would read as another.
                return
            sample = Raster(width, 1, canvas.ascii_only)
            if self.filled:
                sample.area(np.ones(sample.size[::-1], dtype=bool), pen)
            else:
                sample.lines(np.array([[0.0, 2]]), np.array([[sample.size[0] - 1, 2]]), pen)
            sample.draw_on(canvas, left, row)
            end = canvas.write(left + width + (width == _SAMPLE), row, text)
