"""A truss, frame or plate to true proportions, with its supports and loads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from structtui.arrays import Indices, Matrix, Vector
from structtui.reports.canvas import Canvas, Ink, Phrase
from structtui.reports.projection import View, boundary_sides, deflected, project
from structtui.structures.interface import Sketch
from structtui.tui.pictures.marking import Marking, marking
from structtui.tui.pictures.raster import DOTS, Pen, Raster
from structtui.tui.pictures.scene import Options
from structtui.tui.pictures.typed import Focus

_DOWNWARD = np.array([1, -1])
_ARROWS = {
    (1, 0): "→", (1, 1): "↘", (0, 1): "↓", (-1, 1): "↙",
    (-1, 0): "←", (-1, -1): "↖", (0, -1): "↑", (1, -1): "↗",
}  # fmt: skip
_AROUND = ((1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))
_SIDE_MARGIN = 2
_SAMPLE = 3
_CROWDED_DOTS = 14
_CELLS_PER_ID = 24
_SMALLEST_LOAD = 0.02
"""Of the largest. It keeps self weight from putting an arrow on every node."""
_FOCUS_PEN = Pen(Ink.MAGENTA, thickness=3, glyph="%")
_OUTLINE_PEN = Pen(Ink.PLAIN)
_UNDEFLECTED_PEN = Pen(Ink.FAINT, spacing=4, glyph="`")


def draw_structure(
    canvas: Canvas, sketch: Sketch, label: str, focus: Focus, options: Options
) -> None:
    _Drawing(canvas, sketch, focus, options).draw(label)


@dataclass
class _Drawing:
    canvas: Canvas
    sketch: Sketch
    focus: Focus
    options: Options

    def __post_init__(self) -> None:
        sketch, options = self.sketch, self.options
        loadings = list(sketch.loads) or [""]
        self.loading = loadings[options.loading % len(loadings)]
        if self.focus.case in loadings:
            self.loading = self.focus.case
        self.nodes = self._flat(sketch.coordinates)
        self.shapes, self.magnified = self.nodes[sketch.pieces], 0.0
        if options.deflected and self.loading in sketch.deflections:
            points, self.magnified = deflected(sketch, self.loading)
            self.shapes = self._flat(points)
        self.is_plate = sketch.pieces.shape[1] == 3
        self.focus_nodes = np.flatnonzero([name in self.focus.nodes for name in sketch.node_ids])
        self.focus_pieces = np.flatnonzero([name in self.focus.pieces for name in sketch.piece_ids])
        self._fit(marking(sketch, options.by_utilisation, crowded=False))

    def draw(self, label: str) -> None:
        ends = self.nodes[self.sketch.pieces]
        lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) * self.scale
        crowded = lengths.size > 0 and np.median(lengths) < _CROWDED_DOTS
        marks = marking(self.sketch, self.options.by_utilisation, bool(crowded))
        self._draw_pieces(marks, bool(crowded))
        self._draw_nodes()
        self._draw_loads()
        self._draw_legend(marks)
        self.canvas.write(0, 0, " " * self.canvas.width)
        self.canvas.caption(0, (label, Ink.STRONG), *self._phrases())
        self._draw_ids()

    def _flat(self, points: Matrix) -> Matrix:
        return project(points, View(self.options.azimuth, self.options.elevation)) * _DOWNWARD

    @cached_property
    def _arrows(self) -> tuple[Indices, Indices, Indices]:
        """Each loaded node, its force's direction in cells, and the outer side for its arrow."""
        forces = self._flat(self.sketch.loads.get(self.loading, self.sketch.coordinates * 0))
        sizes = np.linalg.norm(forces, axis=1)
        loaded = np.flatnonzero(sizes > _SMALLEST_LOAD * sizes.max())
        directions = np.rint(1.3 * forces[loaded] / sizes[loaded, None]).astype(np.intp)
        middle = (self.nodes.min(axis=0) + self.nodes.max(axis=0)) / 2
        outward = ((self.nodes[loaded] - middle) * directions).sum(axis=1) > 0
        return loaded, directions, np.where(outward[:, None], directions, -directions)

    def _fit(self, marks: Marking) -> None:
        """The legend goes beside the drawing or under it, whichever leaves the drawing larger."""
        points = np.vstack([self.nodes, self.shapes.reshape(-1, 2)])
        low, high = points.min(axis=0), points.max(axis=0)
        spans = np.maximum(high - low, 1e-9 * ((high - low).max() or 1))
        loaded, _, sides = self._arrows
        heights = (self.nodes[loaded, 1] - low[1]) / spans[1]
        above = int(((sides[:, 1] < 0) & (heights < 0.15)).any())
        below = int(((sides[:, 1] > 0) & (heights > 0.85)).any())
        room = np.array([self.canvas.width - 2 * _SIDE_MARGIN, self.canvas.height - 1])
        room[1] -= above + below
        widths = [_SAMPLE + 1 + len(text) for _, text in marks.legend]
        legend_width = max(len(marks.title), *widths) if widths else 0
        beside, under = room - (legend_width, 0), room - (0, bool(widths))
        scales = [((cells * DOTS - (2, 3)).clip(1) / spans).min() for cells in (beside, under)]
        is_beside = scales[0] >= scales[1] and len(widths) < self.canvas.height - 1
        self.legend_left = self.canvas.width - legend_width if is_beside and widths else None
        cells = beside if is_beside else under
        self.scale = scales[not is_beside] * 1.5**self.options.zoom
        self.centre = (low + high) / 2
        if self.options.zoom and (self.focus_nodes.size or self.focus_pieces.size):
            chosen = np.append(self.focus_nodes, self.sketch.pieces[self.focus_pieces])
            self.centre = self.nodes[chosen].mean(axis=0)
        self.middle = (np.array([_SIDE_MARGIN, 1 + above]) + cells / 2) * DOTS - 0.5
        self.columns = self.legend_left or self.canvas.width
        self.rows = self.canvas.height - (not is_beside and bool(widths))

    def _dots(self, points: Matrix) -> Matrix:
        return (points - self.centre) * self.scale + self.middle

    def _cells(self, points: Matrix) -> Indices:
        return (np.floor(self._dots(points) + 0.5) // DOTS).astype(np.intp)

    def _on_page(self, cells: Indices) -> Indices:
        return np.flatnonzero(((cells >= (0, 1)) & (cells < (self.columns, self.rows))).all(axis=1))

    def _draw_pieces(self, marks: Marking, crowded: bool) -> None:
        raster = Raster(self.columns, self.rows, self.canvas.ascii_only)
        shapes, resting = self._dots(self.shapes), self._dots(self.nodes[self.sketch.pieces])
        if self.magnified:
            raster.lines(*self._outline(resting), _UNDEFLECTED_PEN)
        if self.is_plate and (len(marks.pens) > 1 or crowded):
            for each, pen in enumerate(marks.pens):
                raster.triangles(
                    shapes[marks.classes == each], pen._replace(glyph=pen.glyph or ":")
                )
            raster.lines(*self._outline(shapes), _OUTLINE_PEN)
        else:
            for each, pen in enumerate(marks.pens):
                raster.lines(*self._sides(shapes[marks.classes == each]), pen)
        raster.lines(*self._sides(shapes[self.focus_pieces]), _FOCUS_PEN)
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

    @cached_property
    def _node_cells(self) -> Indices:
        """Where the nodes are drawn, which on a deflected shape is not where they rest."""
        nodes = self.nodes.copy()
        nodes[self.sketch.pieces] = self.shapes if self.is_plate else self.shapes[:, [0, -1]]
        return self._cells(nodes)

    def _draw_nodes(self) -> None:
        joined = np.isin(np.arange(len(self.nodes)), self.sketch.pieces)
        held = set("xyz"[: self.sketch.coordinates.shape[1]])
        for node in self._on_page(self._node_cells).tolist():
            fix = set(self.sketch.fixes[node])
            if fix:
                glyph = "■" if fix > held else "▲" if fix == held else "△"
                self.canvas.put(*self._node_cells[node], glyph, Ink.STRONG)
            elif not joined[node]:
                self.canvas.put(*self._node_cells[node], "○")
        for node in self.focus_nodes:
            self.canvas.put(*self._node_cells[node], "●", Ink.MAGENTA)

    def _draw_loads(self) -> None:
        """Inside a crowded drawing the arrows would hide it, so there they need a free cell."""
        loaded, directions, sides = self._arrows
        cells = self._node_cells[loaded] + sides
        few = len(loaded) * _CELLS_PER_ID <= self.columns * self.rows // 2
        for arrow in self._on_page(cells).tolist():
            if few or self.canvas.is_free(*cells[arrow]):
                across, down = directions[arrow]
                self.canvas.put(*cells[arrow], _ARROWS[across, down], Ink.LOAD)

    def _draw_ids(self) -> None:
        sketch, ids = self.sketch, self.options.ids
        middles = self._cells(0.6 * self.shapes.mean(axis=1) + 0.4 * self._off_centre())
        for node in self.focus_nodes[:1] if self.focus_nodes.size == 1 else ():
            self._label(self._node_cells[node], sketch.node_ids[node], Ink.SELECTED)
        cells, names = (
            (self._node_cells, sketch.node_ids) if ids == "nodes" else (middles, sketch.piece_ids)
        )
        seen = self._on_page(cells)
        if ids and seen.size * _CELLS_PER_ID <= self.columns * self.rows:
            for place in seen.tolist():
                if ids != "nodes":
                    self.canvas.write(*cells[place], names[place])
                elif self.focus_nodes.tolist() != [place]:
                    self._label(cells[place], names[place], Ink.FAINT)
        for piece in self.focus_pieces[:1] if self.focus_pieces.size == 1 else ():
            self.canvas.write(*middles[piece], sketch.piece_ids[piece], Ink.SELECTED)

    def _off_centre(self) -> Vector:
        """Crossing diagonals share their middle, so a member's id stands nearer to its start."""
        return self.shapes.mean(axis=1) if self.is_plate else self.shapes[:, 0]

    def _label(self, cell: Indices, name: str, ink: Ink) -> None:
        """In a free place beside a node, on the side away from the structure if there is one."""
        outward = cell * DOTS - self.middle
        for across, down in sorted(_AROUND, key=lambda side: (all(side), -outward @ side)):
            column, row = cell[0] + (across if across >= 0 else -len(name)), cell[1] + down
            if 0 < row < self.rows and self.canvas.is_free(column, row, len(name)):
                self.canvas.write(column, row, name, ink)
                return

    def _draw_legend(self, marks: Marking) -> None:
        if not marks.legend:
            return
        beside = self.legend_left is not None
        left, row = (self.legend_left or 0), (1 if beside else self.canvas.height - 1)
        end = self.canvas.write(left, row, marks.title, Ink.FAINT)
        for pen, text in marks.legend:
            left, row = (left, row + 1) if beside else (end + 1, row)
            width = _SAMPLE if beside or self.canvas.width > 60 else _SAMPLE - 1
            sample = Raster(width, 1, self.canvas.ascii_only)
            if self.is_plate and len(marks.pens) > 1:
                sample.area(np.ones(sample.size[::-1], bool), pen._replace(glyph=pen.glyph or ":"))
            else:
                sample.lines(np.array([[0.0, 2]]), np.array([[2.0 * width - 1, 2]]), pen)
            sample.draw_on(self.canvas, left, row)
            end = self.canvas.write(left + width + (width == _SAMPLE), row, text)

    def _phrases(self) -> list[Phrase]:
        sketch, phrases = self.sketch, []
        if self.focus_pieces.size == 1:
            piece = self.focus_pieces[0]
            if np.isfinite(used := sketch.utilisations[piece]):
                phrases.append((f"{sketch.piece_ids[piece]} at {used:.0%}", Ink.MAGENTA))
        if len(sketch.loads) > 1:
            place = list(sketch.loads).index(self.loading) + 1
            phrases.append((f"{self.loading} ({place}/{len(sketch.loads)})", Ink.LOAD))
        if self.magnified:
            largest = np.linalg.norm(sketch.deflections[self.loading], axis=-1).max()
            phrases.append((f"moves {largest:.3g}, drawn ×{self.magnified:g}", Ink.PLAIN))
        if self.options.zoom:
            phrases.append((f"zoom ×{1.5**self.options.zoom:.2g}", Ink.FAINT))
        if sketch.coordinates.shape[1] == 3:
            phrases.append(
                (f"turn {self.options.azimuth} tilt {self.options.elevation}", Ink.FAINT)
            )
        return phrases
