"""A truss, frame or plate to true proportions, with its supports and loads."""

import numpy as np
from rich.cells import cell_len

from structtui.arrays import Indices, Matrix
from structtui.drawing.draft_sketch import Focus
from structtui.drawing.geometry import View, boundary_sides, deflected, project
from structtui.drawing.loads import forces
from structtui.drawing.scene import Options
from structtui.drawing.terminal.arrows import Arrows
from structtui.drawing.terminal.canvas import Canvas, Ink, Phrase
from structtui.drawing.terminal.line_styles import LineStyles
from structtui.drawing.terminal.page import Page
from structtui.drawing.terminal.raster import DOTS, Pen, Raster
from structtui.formatting import number
from structtui.problem.structure import Structure
from structtui.structures.interface import Sketch

_DOWNWARD = np.array([1, -1])
_CROWDED = {2: 0.22, 3: 0.08}
"""By dimensions, the share of the drawing's dots that plain lines would cover."""
_CELLS_PER_ID = {2: 12, 3: 30}
"""By dimensions: in space, an id could be taken for that of a node behind."""
_FOCUS_PEN = Pen(Ink.MAGENTA, thickness=3, glyph="%")
_OUTLINE_PEN = Pen(Ink.CYAN)
_RESTING_PEN = Pen(Ink.FAINT, spacing=3, glyph=".")


class StructureDrawing:
    def __init__(
        self,
        canvas: Canvas,
        sketch: Sketch,
        structure: Structure | None,
        focus: Focus,
        options: Options,
    ) -> None:
        self.canvas, self.sketch, self.options = canvas, sketch, options
        self.dimensions = sketch.coordinates.shape[1]
        self.is_plate = sketch.elements.shape[1] == 3
        self.focus_nodes = np.flatnonzero([name in focus.nodes for name in sketch.node_ids])
        self.focus_elements = np.flatnonzero(
            [name in focus.elements for name in sketch.element_ids]
        )
        loadings = list(sketch.loads) or [""]
        chosen = loadings[options.loading % len(loadings)]
        self.loading = focus.case if focus.case in loadings else chosen

        self.nodes = self._flat(sketch.coordinates)
        self.shapes = self.resting = self.nodes[sketch.elements]
        self.magnified = 0.0
        if options.deflected and self.loading in sketch.deflections:
            points, self.magnified = deflected(sketch, self.loading)
            self.shapes, self.nodes = self._flat(points), self.nodes.copy()
            self.nodes[sketch.elements] = self.shapes if self.is_plate else self.shapes[:, [0, -1]]
        nodal, self.span_loads = forces(sketch, structure, self.loading)
        self.arrows = Arrows.at_nodes(self.nodes, self._flat(nodal))
        self.styles = self._styles()
        self.page = self._page()
        self.node_cells = self.page.cells(self.nodes)
        self._named: set[tuple[int, int]] = set()

    def draw(self, label: str) -> None:
        self._draw_elements()
        self._draw_nodes()
        self._draw_loads()
        self._draw_ids()
        if self.page.columns < self.canvas.width:
            self.styles.draw_legend(self.canvas, self.page.columns, 1, upright=True)
        else:
            self.styles.draw_legend(self.canvas, 0, self.page.rows, upright=False)
        self.canvas.write(0, 0, " " * self.canvas.width)
        self.canvas.caption(0, (label, Ink.STRONG), *self._phrases())

    def _flat(self, points: Matrix) -> Matrix:
        return project(points, View(self.options.azimuth, self.options.elevation)) * _DOWNWARD

    def _styles(self) -> LineStyles:
        if self.magnified:  # Dotted lines then stand for the shape at rest.
            return LineStyles.alike(self.sketch)
        if self.options.by_utilisation and np.isfinite(self.sketch.utilisations).any():
            return LineStyles.by_utilisation(self.sketch)
        return LineStyles.by_size(self.sketch, self.options.heaviest)

    def _page(self) -> Page:
        points = np.vstack([self.nodes, self.shapes.reshape(-1, 2), self.resting.reshape(-1, 2)])
        arrows = self.arrows, Arrows.along(self.shapes, self.span_loads, scale=0)
        top, bottom = points[:, 1].min(), points[:, 1].max()
        above, below = np.max([each.rows_needed(top, bottom) for each in arrows], axis=0)
        columns, rows, legend = self.canvas.width, self.canvas.height, self.styles.legend
        page = Page.fitting(points, columns, rows - bool(legend), above, below)
        beside = Page.fitting(points, columns - self.styles.legend_width, rows, above, below)
        if beside.scale >= page.scale and len(legend) + 2 <= rows:
            page = beside
        focus = np.append(self.focus_nodes, self.sketch.elements[self.focus_elements])
        centre = self.nodes[focus].mean(axis=0) if focus.size else None
        return page.zoomed(self.options.magnification, centre)

    def _area_in_dots(self) -> float:
        return float((np.ptp(self.nodes, axis=0) * self.page.scale + DOTS * 2).prod())

    def _draw_elements(self) -> None:
        raster = Raster(self.page.columns, self.page.rows, self.canvas.ascii_only)
        shapes = self.page.dots(self.shapes)
        starts, ends = self._sides(shapes)
        drawn = np.abs(ends - starts).max(axis=1, initial=0).sum() / (1 + self.is_plate)
        crowded = drawn > _CROWDED[self.dimensions] * self._area_in_dots()
        if self.magnified:
            raster.lines(*self._outline(self.page.dots(self.resting)), _RESTING_PEN)
        if self.styles.filled:
            for each, pen in enumerate(self.styles.pens):
                raster.triangles(shapes[self.styles.classes == each], pen)
        elif self.is_plate and crowded:
            raster.triangles(shapes, self.styles.pens[0])
            raster.lines(*self._outline(shapes), _OUTLINE_PEN)
        else:
            self.styles = self.styles.lighter() if crowded else self.styles
            for each, pen in enumerate(self.styles.pens):
                raster.lines(*self._sides(shapes[self.styles.classes == each]), pen)
        raster.lines(*self._sides(shapes[self.focus_elements]), _FOCUS_PEN)
        raster.draw_on(self.canvas, 0, 0)

    def _sides(self, shapes: Matrix) -> tuple[Matrix, Matrix]:
        if self.is_plate:
            shapes = np.concatenate([shapes, shapes[:, :1]], axis=1)
        return shapes[:, :-1].reshape(-1, 2), shapes[:, 1:].reshape(-1, 2)

    def _outline(self, shapes: Matrix) -> tuple[Matrix, Matrix]:
        if not self.is_plate:
            return self._sides(shapes)
        elements, corners = boundary_sides(self.sketch)
        return shapes[elements, corners], shapes[elements, (corners + 1) % 3]

    def _draw_nodes(self) -> None:
        """Supports are fixed ■, pinned ▲ or sliding △. A node that nothing joins is ○."""
        joined = np.isin(np.arange(len(self.nodes)), self.sketch.elements)
        translations = set("xyz"[: self.dimensions])
        for node in self.page.visible(self.node_cells):
            column, row = self.node_cells[node]
            if fix := set(self.sketch.fixes[node]):
                glyph = "■" if fix > translations else "▲" if fix == translations else "△"
                self.canvas.put(column, row, glyph, Ink.STRONG)
            elif not joined[node]:
                self.canvas.put(column, row, "○")

    def _draw_loads(self) -> None:
        """Many arrows would hide the structure, so then each needs a free cell."""
        few = self._has_room_for(len(self.arrows.points) + len(self.span_loads))
        self.arrows.draw(self.canvas, self.page, over_lines=few)
        along = Arrows.along(self.shapes, self.span_loads, self.page.scale)
        along.draw(self.canvas, self.page, over_lines=few)

    def _has_room_for(self, count: int) -> bool:
        cells_each = _CELLS_PER_ID[self.dimensions]
        return count * cells_each * DOTS.prod() <= self._area_in_dots()

    def _draw_ids(self) -> None:
        sketch, ids, middles = self.sketch, self.options.ids, self.shapes.mean(axis=1)
        if not self.is_plate:  # Crossing diagonals share their middle.
            middles = 0.6 * middles + 0.4 * self.shapes[:, 0]
        element_cells = self.page.cells(middles)
        for node in self.focus_nodes[self.page.visible(self.node_cells[self.focus_nodes])]:
            self._name_node(node, Ink.SELECTED)
        if self.focus_elements.size == 1:
            element = self.focus_elements[0]
            self._name(element_cells[element], sketch.element_ids[element], Ink.SELECTED)
        # A plate's shading is its picture, and ids would eat into it.
        if ids == "nodes" and self._has_room_for(len(self.nodes)) and not self.styles.filled:
            for node in self.page.visible(self.node_cells):
                self._name_node(node, Ink.PLAIN)
        if ids == "elements" and self._has_room_for(len(element_cells)):
            for element in self.page.visible(element_cells):
                self._name(element_cells[element], sketch.element_ids[element], Ink.PLAIN)

    def _name_node(self, node: int, ink: Ink) -> None:
        """On the node, or on the outer side of a support's sign."""
        name, (column, row) = self.sketch.node_ids[node], self.node_cells[node]
        on_the_left = column * DOTS[0] < self.page.middle[0]
        if self.sketch.fixes[node]:
            column += -len(name) if on_the_left and column >= len(name) else 1
        elif not on_the_left:
            column -= len(name) - 1
        self._name(np.array([column, row]), name, ink)

    def _name(self, cell: Indices, name: str, ink: Ink) -> None:
        """An id that is cut, or that touches another, would read as a different one."""
        column, row = cell.tolist()
        span = range(column, column + cell_len(name))
        touching = {(each, row) for each in (span.start - 1, *span, span.stop)} & self._named
        if not touching and span.start >= 0 and span.stop <= self.page.columns:
            self._named |= {(each, row) for each in span}
            self.canvas.write(column, row, name, ink)

    def _phrases(self) -> list[Phrase]:
        sketch, options, phrases = self.sketch, self.options, []
        if self.focus_elements.size == 1:
            element = self.focus_elements[0]
            if np.isfinite(used := sketch.utilisations[element]):
                name = f"{'element' if self.is_plate else 'member'} {sketch.element_ids[element]}"
                phrases.append((f"{name}: {used:.0%} used", Ink.MAGENTA))
        if len(sketch.loads) > 1:
            place = list(sketch.loads).index(self.loading) + 1
            phrases.append((f"{self.loading} {place}/{len(sketch.loads)}", Ink.RED))
        if self.magnified:
            largest = np.linalg.norm(sketch.deflections[self.loading], axis=-1).max()
            phrases.append((f"moves {number(largest, 3)}", Ink.CYAN))
            phrases.append((f"drawn ×{number(self.magnified)}", Ink.FAINT))
        if options.zoom:
            phrases.append((f"zoom ×{number(options.magnification, 2)}", Ink.FAINT))
        if self.dimensions == 3:
            phrases.append((f"turn {options.azimuth} tilt {options.elevation}", Ink.FAINT))
        return phrases
