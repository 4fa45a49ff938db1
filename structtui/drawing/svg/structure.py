"""The drawings of one design: the model, its loads, its sizes, its forces and its shapes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial import KDTree

from structtui.arrays import Matrix, Vector
from structtui.drawing.diagrams import Diagram, senses, signed_peaks
from structtui.drawing.geometry import Figure, View, utilisation_bands
from structtui.drawing.loads import load_labels, stated_loads
from structtui.drawing.svg import parts
from structtui.drawing.svg.parts import MOST_LABELS
from structtui.drawing.svg.sheet import Sheet, unit
from structtui.drawing.units import structure_units
from structtui.formatting import figure as figure_text
from structtui.problem.structure import Structure
from structtui.structures.interface import MemberForces, Sketch

BANDS = ("no limit", "under 0.5", "0.5 to 0.95", "0.95 to 1", "over the limit")
"""The legend's words for each of the `utilisation_bands`."""

_WHOLE, _HALF = 720, 350
"""The widths of a drawing across the page, and of one of a pair."""
_HEIGHTS = {_WHOLE: 350, _HALF: 240}
_PAIRED_MEMBERS = 24
_SLENDER = 0.3
"""The height over the width, under which a structure needs the whole width of the page."""
_VIEWS = [View(*angles) for angles in product((32, 24, 40), (22, 16, 28))]
_MOST_VIEWED = 500
_CROWDED = 0.025
"""Of a drawing's size: lines that are nearer than this are hard to tell apart."""
_NEARBY, _ALIKE = 24, 0.03
"""Of two peaks that are this near and differ by this share, only the larger is labelled."""
_OVERHANG = 20
"""By which the name of a section may be longer than its member."""
_LEVEL = np.array([1.0, 0.0])


class Drawings:
    """All from one point of view."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch, self.view = sketch, _clearest_view(sketch)
        self._figure = Figure(sketch, self.view)
        across, down = np.ptp(self._figure.nodes, axis=0)
        crowded = len(sketch.elements) > _PAIRED_MEMBERS and not sketch.kind.is_surface
        self.paired = not (down < _SLENDER * across or (crowded and down < 1.5 * across))
        """Whether those that come in series go two abreast, and still have room for values."""

    def model(self) -> Element:
        """With its dimensions, and where they are few enough, the ids of its nodes and elements."""
        figure, sheet = self._figure, _sheet(self._figure.points, _WHOLE, margin=90)
        style = "mesh" if figure.is_surface or len(figure.shapes) > 2 * MOST_LABELS else "member"
        sheet.lines(sheet.at(figure.edges(figure.shapes)), style)
        self._finish(sheet)
        parts.draw_dimensions(sheet, figure)
        parts.draw_axes(sheet, figure)
        if len(figure.nodes) <= MOST_LABELS:
            for place, name in zip(sheet.at(figure.nodes), self._sketch.node_ids, strict=True):
                sheet.label(name, place, np.array([-1.0, -1.0]), "node-id", gap=4)
        if len(figure.shapes) <= 2 * MOST_LABELS:
            for element, name in enumerate(self._sketch.element_ids):
                self._label(sheet, element, name, "element-id")
        return sheet.svg("The model")

    def design(self, sizes: Sequence[str], ratios: Sequence[str]) -> Element:
        """Elements coloured by utilisation, and members as thick as they are large."""
        figure, sketch = self._figure, self._sketch
        sheet = _sheet(figure.points, _HALF if figure.is_surface else _WHOLE, margin=30)
        bands, shapes = utilisation_bands(sketch), sheet.at(figure.shapes)
        if figure.is_surface:
            for shape, band in zip(shapes, bands, strict=True):
                sheet.shape(shape, f"band-{band}", fill_opacity=0.7)
        else:
            styles = [f"band-{band}" for band in bands]
            _draw_members(sheet, shapes, styles, _strokes(shapes, sketch.sizes))
        self._finish(sheet)
        order = np.argsort(-np.nan_to_num(sketch.utilisations), kind="stable").tolist()
        unnamed = set() if figure.is_surface else set(sizes)
        for element in order if len(order) <= MOST_LABELS else ():
            both = " · ".join(filter(None, [sizes[element], ratios[element]]))
            if not figure.is_surface and self._label(sheet, element, both, gap=4, clear=True):
                unnamed.discard(sizes[element])
            elif ratios[element]:
                self._label(sheet, element, ratios[element], gap=4)
        for element, gap in product(order[: 4 * MOST_LABELS], (4, 17)):
            size, ends = sizes[element], (shapes[element, 0], shapes[element, -1])
            if size in unnamed and sheet.label_along(size, ends, "", gap, True, _OVERHANG):
                unnamed.discard(size)
        return sheet.svg("The design")

    def shaded(self, values: Vector, description: str) -> Element:
        """A surface, darker where the values by element are larger."""
        sheet, shares = _sheet(self._figure.points, _HALF, margin=30), values / (values.max() or 1)
        for shape, share in zip(sheet.at(self._figure.shapes), shares, strict=True):
            sheet.shape(shape, "shaded", fill_opacity=0.06 + 0.6 * share)
        self._finish(sheet)
        for element, value in enumerate(values if len(values) <= MOST_LABELS else ()):
            self._label(sheet, element, figure_text(value, 3))
        return sheet.svg(description)

    def loads(self, structure: Structure, loading: str) -> Element:
        """Of one load case, though a combination may have the same name."""
        structure = replace(structure, combinations={})
        figure, sheet = self._figure, self._series_sheet(self._figure.points, margin=62)
        sheet.lines(sheet.at(figure.outline(figure.shapes)), "member thin")
        self._finish(sheet)
        labels = load_labels(self._sketch, structure, loading, structure_units(structure))
        parts.draw_loads(sheet, figure, *stated_loads(self._sketch, structure, loading), labels)
        return sheet.svg(f"Loads, {loading}")

    def diagram(self, forces: MemberForces, name: str) -> Element:
        """One of `MemberForces.values`, with its peaks. The moment has the page's width."""
        figure, diagram = self._figure, Diagram(self._figure, forces, name)
        if name == "axial":
            return self._axial(forces, signed_peaks(diagram.values))
        points = np.vstack([figure.points, diagram.curves.reshape(-1, 2)])
        leads = name == "moment" and self.paired
        sheet = (
            Sheet(points, _WHOLE, _HEIGHTS[_HALF] * _tallness(points), 30)
            if leads
            else self._series_sheet(points)
        )
        for outline in sheet.at(diagram.outlines[diagram.values.any(axis=1)]):
            sheet.shape(outline, "diagram")
        sheet.lines(sheet.at(figure.shapes), "member thin")
        self._finish(sheet)
        written: list[tuple[float, Vector]] = []
        for peak in diagram.peaks(MOST_LABELS, smallest=0.02 if len(figure.axes) == 2 else 0.2):
            place = sheet.at(peak.point)
            nearby = (value for value, at in written if np.hypot(*(place - at)) < _NEARBY)
            if not any(abs(peak.value / value - 1) < _ALIKE for value in nearby):
                written.append((peak.value, place))
                away = unit(place - sheet.at(peak.foot))
                sheet.label(figure_text(peak.value, 3), place, away, gap=2)
        return sheet.svg(name)

    def moved(self, moved: Figure) -> Element:
        """A deflected or a buckled shape in this `view`, over the structure at rest."""
        resting, sheet = self._figure, self._series_sheet(moved.points)
        sheet.lines(sheet.at(resting.outline(resting.shapes)), "at-rest")
        sheet.lines(sheet.at(moved.outline(moved.shapes)), "deflected")
        parts.draw_supports(sheet, resting)
        return sheet.svg("The moved shape")

    def _axial(self, forces: MemberForces, peaks: Vector) -> Element:
        sheet, sizes = self._series_sheet(self._figure.points), np.abs(peaks)
        shapes, styles = sheet.at(self._figure.shapes), ("at-rest", "tension", "compression")
        strokes = 0.7 * _strokes(shapes, sizes) + 0.3
        _draw_members(sheet, shapes, [styles[sense] for sense in senses(forces)], strokes)
        self._finish(sheet)
        order = np.argsort(-sizes, kind="stable")[:MOST_LABELS]
        for member in order[sizes[order] > 1e-3 * sizes.max()]:
            self._label(sheet, member, figure_text(peaks[member], 3), gap=2)
        return sheet.svg("axial")

    def _series_sheet(self, points: Matrix, margin: float = 30) -> Sheet:
        return _sheet(points, _HALF if self.paired else _WHOLE, margin)

    def _finish(self, sheet: Sheet) -> None:
        parts.draw_supports(sheet, self._figure)
        parts.draw_joints(sheet, self._figure)

    def _label(
        self,
        sheet: Sheet,
        element: int,
        text: str,
        style: str = "",
        gap: float = 1,
        clear: bool = False,
    ) -> bool:
        shape = sheet.at(self._figure.shapes[element])
        if self._figure.is_surface:
            return sheet.write(text, [shape.mean(axis=0)], _LEVEL, style)
        return sheet.label_along(text, (shape[0], shape[-1]), style, gap, clear)


def _clearest_view(sketch: Sketch) -> View:
    """That in which members lie least close to one another."""
    if sketch.coordinates.shape[1] == 2 or len(sketch.elements) > _MOST_VIEWED:
        return _VIEWS[0]
    start, end = sketch.coordinates[sketch.elements].swapaxes(0, 1)
    points = np.concatenate([start + share * (end - start) for share in np.linspace(0.1, 0.9, 17)])

    def crowding(view: View) -> int:
        tree = KDTree(seen := view.project(points))
        return int(tree.count_neighbors(tree, _CROWDED * np.ptp(seen, axis=0).max()))

    return min(_VIEWS, key=crowding)


def _sheet(points: Matrix, width: int, margin: float) -> Sheet:
    return Sheet(points, width, _HEIGHTS[width] * _tallness(points), margin)


def _tallness(points: Matrix) -> float:
    across, down = np.ptp(points, axis=0)
    return 1.5 if down > 1.5 * across else 1.0


def _draw_members(sheet: Sheet, shapes: Matrix, styles: Sequence[str], strokes: Vector) -> None:
    """Those that look alike share a path. The thinnest go on top."""
    alike: dict[tuple[float, str], list[int]] = {}
    for member, look in enumerate(zip(strokes.round(1).tolist(), styles, strict=True)):
        alike.setdefault(look, []).append(member)
    for (stroke, style), members in sorted(alike.items(), reverse=True):
        sheet.lines(shapes[members], style, stroke_width=stroke)


def _strokes(shapes: Matrix, sizes: Vector) -> Vector:
    shares = np.nan_to_num(sizes / (np.nanmax(sizes, initial=0) or 1))
    typical_length = float(np.median(np.hypot(*(shapes[:, 0] - shapes[:, 1]).T)))
    return min(5.5, 0.08 * typical_length) * (0.15 + 0.85 * np.sqrt(shares)) + 0.2
