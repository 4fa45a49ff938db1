"""A structure to true proportions, with its supports and loads."""

import numpy as np
from rich.cells import cell_len

from structtui.arrays import Indices, Matrix
from structtui.drawing.draft_sketch import Focus
from structtui.drawing.geometry import Figure, Fit, View
from structtui.drawing.loads import stated_loads
from structtui.drawing.scene import Options
from structtui.drawing.terminal.arrows import Arrows
from structtui.drawing.terminal.canvas import Canvas, Ink, Phrase
from structtui.drawing.terminal.line_styles import LineStyles
from structtui.drawing.terminal.raster import DOTS, Pen, Raster
from structtui.formatting import number
from structtui.problem.structure import Structure
from structtui.structures.interface import Sketch

_SIDE_MARGIN = 2
"""Columns for the loads and ids at each side."""
_CROWDED = {2: 0.22, 3: 0.08}
"""By dimensions, the share of the drawing's dots that plain lines would cover."""
_CELLS_PER_ID = {2: 12, 3: 30}
"""By dimensions: in space, an id could be taken for that of a node behind."""
_FOCUS_PEN = Pen(Ink.MAGENTA, thickness=3, glyph="%")
_OUTLINE_PEN = Pen(Ink.CYAN)
_RESTING_PEN = Pen(Ink.FAINT, spacing=3, glyph=".")


class StructureDrawing:
    """A drawing in the canvas's first `columns` and `rows`. The legend has the others."""

    def __init__(
        self,
        canvas: Canvas,
        sketch: Sketch,
        structure: Structure | None,
        focus: Focus,
        options: Options,
    ) -> None:
        self.canvas, self.sketch, self.options = canvas, sketch, options
        self.focus_nodes = np.flatnonzero([name in focus.nodes for name in sketch.node_ids])
        self.focus_elements = np.flatnonzero(
            [name in focus.elements for name in sketch.element_ids]
        )
        loadings = list(sketch.loads) or [""]
        chosen = loadings[options.loading % len(loadings)]
        self.loading = focus.case if focus.case in loadings else chosen
        view = View(options.azimuth, options.elevation)
        self.figure = Figure(sketch, view, self.loading if options.deflected else None)
        nodal, self.span_loads = stated_loads(sketch, structure, self.loading)
        self.arrows = Arrows.at_nodes(self.figure, nodal)
        self.supports = {support.node: support for support in self.figure.supports()}
        self.styles = self._styles()
        self.columns, self.rows, self.fit = self._layout()
        self.node_cells = self._cells(self.figure.nodes)
        self._named: set[tuple[int, int]] = set()

    def draw(self, label: str) -> None:
        self._draw_elements()
        self._draw_nodes()
        self._draw_loads()
        self._draw_ids()
        if self.columns < self.canvas.width:
            self.styles.draw_legend(self.canvas, self.columns, 1, upright=True)
        else:
            self.styles.draw_legend(self.canvas, 0, self.rows, upright=False)
        self.canvas.write(0, 0, " " * self.canvas.width)
        self.canvas.caption(0, (label, Ink.STRONG), *self._phrases())

    def _styles(self) -> LineStyles:
        if self.figure.magnified:  # Dotted lines then stand for the shape at rest.
            return LineStyles.alike(self.sketch)
        if self.options.by_utilisation and np.isfinite(self.sketch.utilisations).any():
            return LineStyles.by_utilisation(self.sketch)
        return LineStyles.by_size(self.sketch, self.options.heaviest)

    def _layout(self) -> tuple[int, int, Fit]:
        """Columns, rows and fit: as large as it goes, beside its legend or over it."""
        points, legend = self.figure.points, self.styles.legend
        arrows = self.arrows, Arrows.along(self.figure, self.span_loads, scale=0)
        top, bottom = points[:, 1].min(), points[:, 1].max()
        above, below = np.max([each.rows_needed(top, bottom) for each in arrows], axis=0)

        def within(columns: int, rows: int) -> tuple[int, int, Fit]:
            corner = np.array([_SIDE_MARGIN, 1 + above])
            cells = np.array([columns - _SIDE_MARGIN, rows - below]) - corner
            room, middle = (cells * DOTS - (2, 3)).clip(1), (corner + cells / 2) * DOTS - 0.5
            return columns, rows, Fit.into(points, room, middle)

        width, height = self.canvas.width, self.canvas.height
        columns, rows, fit = within(width, height - 1 if legend else height)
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

    def _draw_elements(self) -> None:
        figure, raster = self.figure, Raster(self.columns, self.rows, self.canvas.ascii_only)
        shapes = self.fit.at(figure.shapes)
        drawn = np.abs(np.diff(figure.edges(shapes), axis=1)).max(axis=2, initial=0).sum()
        drawn /= 2 if figure.is_surface else 1  # neighbours share their sides
        crowded = drawn > _CROWDED[len(figure.axes)] * self._area_in_dots()
        if figure.magnified:
            raster.polylines(figure.outline(self.fit.at(figure.resting)), _RESTING_PEN)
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

    def _draw_nodes(self) -> None:
        """Supports are fixed ■, pinned ▲, sliding △ or sprung ≈. A loose node is ○."""
        joined = np.isin(np.arange(len(self.node_cells)), self.sketch.elements)
        for node in self._visible(self.node_cells):
            column, row = self.node_cells[node]
            if support := self.supports.get(node):
                glyph = "△" if not support.pinned else "■" if support.clamped else "▲"
                self.canvas.put(column, row, "≈" if support.sprung else glyph, Ink.STRONG)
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

    def _draw_ids(self) -> None:
        sketch, ids = self.sketch, self.options.ids
        element_cells = self._cells(self.figure.label_points())
        for node in self.focus_nodes[self._visible(self.node_cells[self.focus_nodes])]:
            self._name_node(node, Ink.SELECTED)
        if self.focus_elements.size == 1:
            element = self.focus_elements[0]
            self._name(element_cells[element], sketch.element_ids[element], Ink.SELECTED)
        # A surface's shading is its picture, and ids would eat into it.
        if ids == "nodes" and self._has_room_for(len(self.node_cells)) and not self.styles.filled:
            for node in self._visible(self.node_cells):
                self._name_node(node, Ink.PLAIN)
        if ids == "elements" and self._has_room_for(len(element_cells)):
            for element in self._visible(element_cells):
                self._name(element_cells[element], sketch.element_ids[element], Ink.PLAIN)

    def _name_node(self, node: int, ink: Ink) -> None:
        """On the node, or on the outer side of a support's sign."""
        name, (column, row) = self.sketch.node_ids[node], self.node_cells[node]
        on_the_left = column * DOTS[0] < self.fit.middle[0]
        if node in self.supports:
            column += -len(name) if on_the_left and column >= len(name) else 1
        elif not on_the_left:
            column -= len(name) - 1
        self._name(np.array([column, row]), name, ink)

    def _name(self, cell: Indices, name: str, ink: Ink) -> None:
        """An id that is cut, or that touches another, would read as a different one."""
        column, row = cell.tolist()
        span = range(column, column + cell_len(name))
        touching = {(each, row) for each in (span.start - 1, *span, span.stop)} & self._named
        if not touching and span.start >= 0 and span.stop <= self.columns:
            self._named |= {(each, row) for each in span}
            self.canvas.write(column, row, name, ink)

    def _phrases(self) -> list[Phrase]:
        sketch, options, phrases = self.sketch, self.options, []
        if self.focus_elements.size == 1:
            element = self.focus_elements[0]
            if np.isfinite(used := sketch.utilisations[element]):
                name = f"{sketch.kind.element} {sketch.element_ids[element]}"
                phrases.append((f"{name}: {used:.0%} used", Ink.MAGENTA))
        if len(sketch.loads) > 1:
            place = list(sketch.loads).index(self.loading) + 1
            phrases.append((f"{self.loading} {place}/{len(sketch.loads)}", Ink.RED))
        if self.figure.magnified:
            phrases.append((f"moves {number(self.figure.movement, 3)}", Ink.CYAN))
            phrases.append((f"drawn ×{number(self.figure.magnified)}", Ink.FAINT))
        if options.zoom:
            phrases.append((f"zoom ×{number(options.magnification, 2)}", Ink.FAINT))
        if len(self.figure.axes) == 3:
            phrases.append((f"turn {options.azimuth} tilt {options.elevation}", Ink.FAINT))
        return phrases
