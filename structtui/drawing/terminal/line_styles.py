"""Classes of size or utilisation, each with a weight of line as well as a colour."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from structtui.arrays import Indices
from structtui.drawing.geometry import utilisation_bands
from structtui.drawing.terminal.canvas import Canvas, Ink
from structtui.drawing.terminal.raster import Pen, Raster
from structtui.drawing.units import headed
from structtui.formatting import figure
from structtui.structures.interface import Sketch

_WEIGHTS = (
    Pen(Ink.BLUE, 1, 2, ".", 1 / 8),
    Pen(Ink.BLUE, 1, 1, "", 1 / 4),
    Pen(Ink.CYAN, 2, 1, "*", 1 / 2),
    Pen(Ink.GREEN, 3, 1, "#", 1),
)
_PLAIN = _WEIGHTS[1]._replace(ink=Ink.CYAN)
_UNLIMITED = Pen(Ink.FAINT, 1, 4, "'", 1 / 16)
_SECTION_PENS = (
    Pen(Ink.PLAIN, 1, 2, "."),
    Pen(Ink.YELLOW, 1, 1, "+"),
    Pen(Ink.BLUE, 1, 1, ""),
    Pen(Ink.CYAN, 1, 1, "*"),
    Pen(Ink.GREEN, 2, 1, "#"),
)
_SENSE_PENS = (_UNLIMITED._replace(spacing=3), Pen(Ink.BLUE), Pen(Ink.GREEN, 2, 1, "#"))
_LIGHT_WEIGHTS = ((1, 4), (1, 3), (1, 2), (1, 1), (2, 1))
"""Thickness and spacing."""

_SIZE_SHARES = (0.1, 0.35, 0.7)
_UTILISATION_INKS = (Ink.BLUE, Ink.GREEN, Ink.YELLOW, Ink.RED)
_UTILISATION_LABELS = ("no limit", "<0.5", "<0.95", "full", "over")
_SAMPLE, _SHORT_SAMPLE = 3, 2


@dataclass(frozen=True)
class LineStyles:
    title: str
    pens: list[Pen]
    labels: list[str]
    classes: Indices
    """The pen of each element."""
    filled: bool = False
    named: bool = False
    """Whether each class is one section, which the Result picture also tells."""

    @classmethod
    def alike(cls, sketch: Sketch, title: str = "", label: str = "") -> Self:
        return cls(title, [_PLAIN], [label], np.zeros(len(sketch.elements), dtype=np.intp))

    @classmethod
    def by_size(cls, sketch: Sketch, heaviest: float, unit: str = "") -> Self:
        """Sections go by their names, each with a pen of its own if they are few."""
        title, sizes = headed(sketch.kind.drawn_size, unit), np.nan_to_num(sketch.sizes)
        named = bool(sketch.sections) and all(sketch.sections)
        if named and not heaviest:
            names, first, classes = np.unique(sketch.sections, True, True)
            if names.size <= len(_SECTION_PENS):
                order, pens = np.argsort(sizes[first]), list(_SECTION_PENS[-names.size :])
                pens = pens if names.size > 1 else [_PLAIN]
                return cls("", pens, names[order].tolist(), np.argsort(order)[classes], named=True)
        largest = sizes.max(initial=heaviest)
        if not heaviest and sizes.min(initial=largest) >= 0.999 * largest:
            return cls.alike(sketch, title, figure(largest, 3) if largest > 0 else "")
        classes = np.digitize(sizes / largest, _SIZE_SHARES)
        tops = [int(np.where(classes == each, sizes, -1).argmax()) for each in range(len(_WEIGHTS))]
        labels = [f"≤{sketch.sections[top] if named else figure(sizes[top], 3)}" for top in tops]
        return cls("" if named else title, list(_WEIGHTS), labels, classes, sketch.kind.is_surface)

    @classmethod
    def by_sense(cls, senses: Indices) -> Self:
        """Struts are the thicker, as they are in a structure."""
        classes = np.choose(senses + 1, (2, 0, 1))
        return cls("", list(_SENSE_PENS), ["none", "tension", "compression"], classes)

    @classmethod
    def by_utilisation(cls, sketch: Sketch) -> Self:
        pens = [pen._replace(ink=ink) for pen, ink in zip(_WEIGHTS, _UTILISATION_INKS, strict=True)]
        labels, classes = list(_UTILISATION_LABELS), utilisation_bands(sketch)
        return cls("ratio", [_UNLIMITED, *pens], labels, classes, sketch.kind.is_surface)

    def thin(self) -> Self:
        return replace(self, pens=[pen._replace(thickness=1) for pen in self.pens])

    def lighter(self) -> Self:
        """For a drawing so crowded that thick lines would run together.

        Dotted lines get lost in it too, so they are used only if there are classes enough.
        """
        if self.named:
            return self.thin()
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

    def legend_rows(self, width: int) -> int:
        """When it lies under the drawing."""
        return max((row + 1 for _, row in self._entries(width, _SHORT_SAMPLE)), default=0)

    def _entries(self, width: int, sample: int) -> list[tuple[int, int]]:
        """The column and row of each, in lines of this width."""
        column, row, places = len(self.title) + bool(self.title), 0, []
        for _, text in self.legend:
            needed = sample + 1 + len(text)
            if column and column + needed > width:
                column, row = 0, row + 1
            places.append((column, row))
            column += needed + 2
        return places

    def draw_legend(self, canvas: Canvas, left: int, top: int, upright: bool) -> None:
        if not self.legend:
            return
        canvas.write(left, top, self.title, Ink.FAINT)
        width, places = _SAMPLE, self._entries(canvas.width, _SAMPLE)
        if upright:
            places = [(left, bool(self.title) + row) for row in range(len(places))]
        elif places[-1][1] >= self.legend_rows(canvas.width):
            width, places = _SHORT_SAMPLE, self._entries(canvas.width, _SHORT_SAMPLE)
        for (pen, text), (left, down) in zip(self.legend, places, strict=True):
            row = top + down
            if left + width + 1 + len(text) > canvas.width:  # Half a number would read as another.
                return
            sample = Raster(width, 1, canvas.ascii_only)
            if self.filled:
                sample.area(np.ones(sample.size[::-1], dtype=bool), pen)
            else:
                sample.lines(np.array([[0.0, 2]]), np.array([[sample.size[0] - 1, 2]]), pen)
            sample.draw_on(canvas, left, row)
            canvas.write(left + width + 1, row, text)
