"""A structure to true proportions, with its supports, its loads, and one `Aspect` of it."""

import numpy as np
from rich.cells import cell_len

from structtui.arrays import Indices, Matrix
from structtui.drawing.draft_sketch import Focus
from structtui.drawing.geometry import Fit
from structtui.drawing.loads import load_labels, stated_loads
from structtui.drawing.scene import Options
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.arrows import Arrows
from structtui.drawing.terminal.aspects import aspect_of
from structtui.drawing.terminal.canvas import Canvas, Ink, Phrase
from structtui.drawing.terminal.labels import Labels
from structtui.drawing.terminal.lettering import Lettering
from structtui.drawing.terminal.raster import DOTS, Pen, Raster
from structtui.formatting import number
from structtui.structures.interface import Sketch

_SIDE_MARGIN = 2
"""Columns for the loads and ids at each side."""
_CROWDED = {2: 0.22, 3: 0.08}
"""By dimensions, the share of the drawing's dots that plain lines would cover."""
_CELLS_PER_ID = {2: 12, 3: 30}
"""By dimensions: in space, an id could be taken for that of a node behind."""
_FOCUS_PEN = Pen(Ink.MAGENTA, thickness=3, glyph="%")
_OUTLINE_PEN = Pen(Ink.CYAN)
_DIAGRAM_PEN = Pen(Ink.YELLOW, glyph=":")
_ROWS_FOR_VALUES = 12
"""From this height on, a row is kept above the structure and one below for its values."""
_HINGE_DOTS = 4
_RESTING_PEN = Pen(Ink.FAINT, spacing=3, glyph=".")


class StructureDrawing:
    """A drawing in the canvas's first `columns` and `rows`. The legend has the others."""

    def __init__(
        self,
        canvas: Canvas,
        sketch: Sketch,
        shown: ShownDesign | None,
        focus: Focus,
        options: Options,
    ) -> None:
        self.canvas, self.sketch, self.shown, self.options = canvas, sketch, shown, options
        self.focus_nodes = np.flatnonzero([name in focus.nodes for name in sketch.node_ids])
        self.focus_elements = np.flatnonzero(
            [name in focus.elements for name in sketch.element_ids]
        )
        loadings = list(sketch.loads) or [""]
        chosen = loadings[options.loading % len(loadings)]
        loading = focus.case if focus.case in loadings else chosen
        self.aspect = aspect_of(sketch, shown, options, loading)
        self.figure, self.styles = self.aspect.figure, self.aspect.styles
        self.structure = shown.problem.structure if shown else None
        self.loaded = self.aspect.loaded and not options.bare
        nodal, span_loads = stated_loads(sketch, self.structure, loading)
        self.span_loads = span_loads if self.loaded else []
        self.arrows = Arrows.at_nodes(self.figure, nodal * self.loaded)
        self.supports = {support.node: support for support in self.figure.supports()}
        self.columns, self.rows, self.fit = self._layout()
        self.node_cells = self._cells(self.figure.nodes)
        self.labels = Labels(canvas, self.columns, self.rows)

    def draw(self, label: str) -> None:
        outline = self._draw_elements()
        self._draw_nodes()
        self._draw_loads()
        unwritten = self._letter(outline)
        if self.columns < self.canvas.width:
            self.styles.draw_legend(self.canvas, self.columns, 1, upright=True)
        else:
            self.styles.draw_legend(self.canvas, 0, self.rows, upright=False)
        self.canvas.write(0, 0, " " * self.canvas.width)
        if not self.options.bare:
            self.canvas.caption(0, *self._phrases(label, unwritten))

    def _layout(self) -> tuple[int, int, Fit]:
        """Columns, rows and fit: as large as it goes, beside its legend or over it."""
        points, legend = self.figure.points, self.styles.legend
        if diagram := self.aspect.diagram:
            points = np.vstack([points, diagram.curves.reshape(-1, 2)])
        arrows = self.arrows, Arrows.along(self.figure, self.span_loads, scale=0)
        top, bottom = points[:, 1].min(), points[:, 1].max()
        above, below = np.max([each.rows_needed(top, bottom) for each in arrows], axis=0)
        if self.options.ids == "values" and self.canvas.height >= _ROWS_FOR_VALUES:
            spare = int(bool(self.aspect.labels or diagram))
            above, below = max(above, spare), max(below, spare)
        margin = _SIDE_MARGIN * (2 if diagram else 1)

        def within(columns: int, rows: int) -> tuple[int, int, Fit]:
            corner = np.array([margin, 1 + above])
            cells = np.array([columns - margin, rows - below]) - corner
            room, middle = (cells * DOTS - (2, 3)).clip(1), (corner + cells / 2) * DOTS - 0.5
            return columns, rows, Fit.into(points, room, middle)

        width, height = self.canvas.width, self.canvas.height
        columns, rows, fit = within(width, height - self.styles.legend_rows(width))
        beside = within(width - self.styles.legend_width, height)
        if beside[2].scale >= fit.scale and len(legend) + 2 <= height:
            columns, rows, fit = beside
        focus = np.append(self.focus_nodes, self.sketch.elements[self.focus_elements])
        if focus.size and self.options.zoom:
            fit = fit._replace(centre=self.figure.nodes[focus].mean(axis=0))
        return columns, rows, fit._replace(scale=fit.scale * self.options.magnification)

    def _cells(self, points: Matrix) -> Indices:
        return (np.floor(self.fit.at(points) + 0.5) // DOTS).astype(np.intp)

    def _visible(self, cells: Indices) -> list[int]:
        """The places, among these cells, of those that are within the drawing."""
        inside = (cells >= (0, 1)) & (cells < (self.columns, self.rows))
        return np.flatnonzero(inside.all(axis=1)).tolist()

    def _area_in_dots(self) -> float:
        return float((np.ptp(self.figure.nodes, axis=0) * self.fit.scale + DOTS * 2).prod())

    def _draw_elements(self) -> Indices:
        """Gives the row and column of each cell that it marks."""
        figure, raster = self.figure, Raster(self.columns, self.rows, self.canvas.ascii_only)
        shapes = self.fit.at(figure.shapes)
        drawn = np.abs(np.diff(figure.edges(shapes), axis=1)).max(axis=2, initial=0).sum()
        drawn /= 2 if figure.is_surface else 1  # neighbours share their sides
        crowded = drawn > _CROWDED[len(figure.axes)] * self._area_in_dots()
        if figure.magnified:
            raster.polylines(figure.outline(self.fit.at(figure.resting)), _RESTING_PEN)
        if (diagram := self.aspect.diagram) and diagram.largest:
            raster.polylines(self.fit.at(diagram.outlines), _DIAGRAM_PEN)
        if self.styles.filled:
            for each, pen in enumerate(self.styles.pens):
                raster.polygons(shapes[self.styles.classes == each], pen)
        elif figure.is_surface and crowded:
            raster.polygons(shapes, self.styles.pens[0])
            raster.polylines(figure.outline(shapes), _OUTLINE_PEN)
        else:
            self.styles = self.styles.lighter() if crowded else self.styles
            for each, pen in enumerate(self.styles.pens):
                raster.polylines(figure.edges(shapes[self.styles.classes == each]), pen)
        raster.polylines(figure.edges(shapes[self.focus_elements]), _FOCUS_PEN)
        raster.draw_on(self.canvas, 0, 0)
        return raster.cells()

    def _draw_nodes(self) -> None:
        """Supports are fixed ■, pinned ▲, sliding △ or sprung ≈. A loose node is ○, a hinge ∘."""
        ends, others = map(self.fit.at, self.figure.hinges())
        lengths = np.linalg.norm(others - ends, axis=1)
        for end, other, length in zip(ends, others, lengths, strict=True):
            if length > 4 * _HINGE_DOTS:
                column, row = (end + (other - end) * _HINGE_DOTS / length + 0.5) // DOTS
                if column < self.columns and row < self.rows:
                    self.canvas.put(int(column), int(row), "∘", Ink.STRONG)
        joined = np.isin(np.arange(len(self.node_cells)), self.sketch.elements)
        for node in self._visible(self.node_cells):
            column, row = self.node_cells[node]
            # The analysis holds a loose node still, but that makes it no support.
            if (support := self.supports.get(node)) and (joined[node] or not self.shown):
                glyph = "△" if not support.pinned else "■" if support.clamped else "▲"
                self.canvas.put(column, row, "≈" if support.sprung else glyph, Ink.STRONG)
                self.labels.keep_clear((column, row))
            elif not joined[node]:
                self.canvas.put(column, row, "○")

    def _draw_loads(self) -> None:
        """Many arrows would hide the structure, so then each needs a free cell."""
        few = self._has_room_for(len(self.arrows.points) + len(self.span_loads))
        for arrows in (self.arrows, Arrows.along(self.figure, self.span_loads, self.fit.scale)):
            cells = self._cells(arrows.points) + arrows.sides
            for arrow in self._visible(cells):
                column, row = cells[arrow]
                if few or self.canvas.is_free(column, row):
                    self.canvas.put(column, row, arrows.glyph(arrow), Ink.LOAD)

    def _has_room_for(self, count: int) -> bool:
        cells_each = _CELLS_PER_ID[len(self.figure.axes)]
        return count * cells_each * DOTS.prod() <= self._area_in_dots()

    def _letter(self, marked: Indices) -> str:
        """Gives the values of the loads that found no room."""
        ids, lettering = self.options.ids, Lettering(self.labels, self.figure, self.fit, marked)
        for node in self.focus_nodes[self._visible(self.node_cells[self.focus_nodes])]:
            lettering.node(node, node in self.supports, Ink.SELECTED)
        if self.focus_elements.size == 1:
            lettering.elements(self.focus_elements, Ink.SELECTED)
        # A surface's shading is its picture, and ids would eat into it.
        if ids == "nodes" and self._has_room_for(len(self.node_cells)) and not self.styles.filled:
            for node in self._visible(self.node_cells):
                lettering.node(node, node in self.supports, Ink.PLAIN)
        if ids == "elements" and self._has_room_for(len(self.sketch.elements)):
            lettering.elements(np.arange(len(self.sketch.elements)), Ink.PLAIN)
        left: list[str] = []
        if ids and self.loaded and self.structure and self.shown:
            loads = load_labels(self.sketch, self.structure, self.aspect.loading, self.shown.units)
            left = lettering.loads(loads, placed=self.options.shows == "size")
        if ids == "values" and self.aspect.diagram:
            lettering.peaks(self.aspect.diagram)
        elif ids == "values":
            cells = min(self._area_in_dots() / DOTS.prod(), self.columns * self.rows)
            focus = set(self.focus_elements.tolist()) if self.focus_elements.size == 1 else set()
            lettering.values(
                [each for each in self.aspect.labels if each.element not in focus], cells
            )
        return f"loads {'; '.join(left)}" if left else ""

    def _phrases(self, label: str, loads: str) -> list[Phrase]:
        """What the picture is of comes before which design it is of, which the log tells too."""
        sketch, options, loading = self.sketch, self.options, self.aspect.loading
        phrases = [(label, Ink.STRONG)]
        if self.focus_elements.size == 1:
            element = self.focus_elements[0]
            if np.isfinite(used := sketch.utilisations[element]):
                name = f"{sketch.kind.element} {sketch.element_ids[element]}"
                phrases.append((f"{name}: {used:z.0%} used", Ink.MAGENTA))
        case = []
        if len(sketch.loads) > 1 and loading in sketch.loads:
            place = list(sketch.loads).index(loading) + 1
            case = [(f"{loading} {place}/{len(sketch.loads)}", Ink.PLAIN)]
        told = [*self.aspect.phrases[:1], *case]
        crowded = sum(cell_len(text) + 2 for text, _ in phrases + told) - 2 > self.canvas.width
        phrases = told + phrases if crowded and self.aspect.phrases else phrases + told
        phrases += [*self.aspect.phrases[1:], (loads, Ink.PLAIN)]
        if options.zoom:
            phrases.append((f"zoom ×{number(options.magnification, 2)}", Ink.FAINT))
        if len(self.figure.axes) == 3:
            phrases.append((f"turn {options.azimuth} tilt {options.elevation}", Ink.FAINT))
        return phrases
