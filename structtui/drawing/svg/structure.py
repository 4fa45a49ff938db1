"""The drawings of one design: the model, its loads, its sizes, its forces and its shapes."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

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
VIEW = View(azimuth=32, elevation=22)
"""From here, the columns of a regular grid do not hide one another."""
WHOLE, HALF = 720, 350
"""The widths of a drawing across the page, and of one of a pair."""

_HEIGHTS = {WHOLE: 400, HALF: 250}
_PAIRED_MEMBERS = 24
_SLENDER = 0.3
"""The height over the width, under which a structure needs the whole width of the page."""


def usual_width(sketch: Sketch) -> int:
    """Of the drawings that come in series: two abreast, unless that leaves no room for values."""
    across, down = np.ptp(VIEW.project(sketch.coordinates), axis=0)
    crowded = len(sketch.elements) > _PAIRED_MEMBERS and not sketch.kind.is_surface
    return WHOLE if down < _SLENDER * across or (crowded and down < 1.2 * across) else HALF


def model_drawing(sketch: Sketch) -> Element:
    """With its dimensions, and where they are few enough, the ids of its nodes and elements."""
    figure = Figure(sketch, VIEW)
    sheet = _sheet(figure.points, WHOLE, margin=100)
    sheet.lines(sheet.at(figure.edges(figure.shapes)), "mesh" if figure.is_surface else "member")
    _finish(sheet, figure)
    parts.draw_dimensions(sheet, figure)
    parts.draw_axes(sheet, figure)
    if len(figure.nodes) <= MOST_LABELS:
        for place, name in zip(sheet.at(figure.nodes), sketch.node_ids, strict=True):
            sheet.label(name, place, np.array([-1.0, -1.0]), "node-id")
    if len(figure.shapes) <= 2 * MOST_LABELS:
        _label_elements(sheet, figure, [[name] for name in sketch.element_ids], "element-id")
    return sheet.svg("The model")


def design_drawing(sketch: Sketch, labels: Sequence[Sequence[str]]) -> Element:
    """Elements coloured by utilisation, and members as thick as they are large.

    Each element gets the first of its `labels` for which there is room.
    """
    figure = Figure(sketch, VIEW)
    sheet = _sheet(figure.points, HALF if figure.is_surface else WHOLE, margin=40)
    bands, shapes = utilisation_bands(sketch), sheet.at(figure.shapes)
    for shape, stroke, band in zip(shapes, _strokes(shapes, sketch.sizes), bands, strict=True):
        if figure.is_surface:
            sheet.shape(shape, f"band-{band}")
        else:
            sheet.lines([shape], f"band-{band}", stroke_width=stroke)
    _finish(sheet, figure)
    _label_elements(sheet, figure, labels, gap=4)
    return sheet.svg("The design")


def shaded_drawing(sketch: Sketch, values: Vector, description: str) -> Element:
    """A surface, darker where the values by element are larger."""
    figure = Figure(sketch, VIEW)
    sheet = _sheet(figure.points, HALF, margin=40)
    for shape, share in zip(sheet.at(figure.shapes), values / (values.max() or 1), strict=True):
        sheet.shape(shape, "shaded", fill_opacity=0.06 + 0.74 * share)
    _finish(sheet, figure)
    if len(values) <= MOST_LABELS:
        _label_elements(sheet, figure, [[figure_text(value, 3)] for value in values])
    return sheet.svg(description)


def loads_drawing(sketch: Sketch, structure: Structure, loading: str) -> Element:
    figure = Figure(sketch, VIEW)
    sheet = _sheet(figure.points, usual_width(sketch), margin=62)
    sheet.lines(sheet.at(figure.outline(figure.shapes)), "member thin")
    _finish(sheet, figure)
    labels = load_labels(sketch, structure, loading, structure_units(structure))
    parts.draw_loads(sheet, figure, *stated_loads(sketch, structure, loading), labels)
    return sheet.svg(f"Loads, {loading}")


def diagram_drawing(sketch: Sketch, forces: MemberForces, name: str) -> Element | None:
    """One of `MemberForces.values` with its peaks, or None if it is zero throughout."""
    figure = Figure(sketch, VIEW)
    diagram = Diagram(figure, forces, name)
    if not diagram.largest:
        return None
    if name == "axial":
        return _axial_drawing(figure, forces, signed_peaks(diagram.values))
    points = np.vstack([figure.points, diagram.curves.reshape(-1, 2)])
    sheet = _sheet(points, usual_width(sketch), margin=30)
    for outline in sheet.at(diagram.outlines[diagram.values.any(axis=1)]):
        sheet.shape(outline, "diagram")
    sheet.lines(sheet.at(figure.shapes), "member thin")
    _finish(sheet, figure)
    written: list[tuple[str, Vector]] = []
    for peak in diagram.peaks(MOST_LABELS, smallest=0.02 if len(figure.axes) == 2 else 0.1):
        text, place, foot = figure_text(peak.value, 3), sheet.at(peak.point), sheet.at(peak.foot)
        if not any(text == other and np.hypot(*(place - at)) < 12 for other, at in written):
            written.append((text, place))
            sheet.label(text, place, unit(place - foot), gap=2)
    return sheet.svg(name)


def shape_drawing(moved: Figure) -> Element:
    """A deflected or a buckled shape, over the structure at rest."""
    resting = Figure(moved.sketch, VIEW)
    sheet = _sheet(moved.points, usual_width(moved.sketch), margin=30)
    sheet.lines(sheet.at(resting.outline(resting.shapes)), "at-rest")
    sheet.lines(sheet.at(moved.outline(moved.shapes)), "deflected")
    parts.draw_supports(sheet, resting)
    return sheet.svg("The moved shape")


def _axial_drawing(figure: Figure, forces: MemberForces, peaks: Vector) -> Element:
    sheet = _sheet(figure.points, usual_width(figure.sketch), margin=30)
    shapes, styles = sheet.at(figure.shapes), {1: "tension", -1: "compression", 0: "at-rest"}
    for shape, stroke, sense in zip(shapes, _strokes(shapes, peaks), senses(forces), strict=True):
        sheet.lines([shape], styles[sense], stroke_width=0.7 * stroke + 0.3)
    _finish(sheet, figure)
    order = np.argsort(-np.abs(peaks), kind="stable")[: 2 * MOST_LABELS]
    for member in order[np.abs(peaks[order]) > 1e-3 * np.abs(peaks).max()]:
        sheet.label_along(
            figure_text(peaks[member], 3), shapes[member, 0], shapes[member, 1], "", 2
        )
    return sheet.svg("axial")


def _sheet(points: Matrix, width: int, margin: float) -> Sheet:
    across, down = np.ptp(points, axis=0)
    return Sheet(points, width, _HEIGHTS[width] * (1.4 if down > 1.5 * across else 1), margin)


def _finish(sheet: Sheet, figure: Figure) -> None:
    parts.draw_supports(sheet, figure)
    parts.draw_joints(sheet, figure)


def _strokes(shapes: Matrix, sizes: Vector) -> Vector:
    shares = np.nan_to_num(np.abs(sizes) / (np.nanmax(np.abs(sizes), initial=0) or 1))
    typical_length = float(np.median(np.hypot(*(shapes[:, 0] - shapes[:, 1]).T)))
    return min(5.5, 0.08 * typical_length) * (0.15 + 0.85 * np.sqrt(shares)) + 0.2


def _label_elements(
    sheet: Sheet, figure: Figure, labels: Sequence[Sequence[str]], style: str = "", gap: float = 1
) -> None:
    """Those with the most to say are placed first."""
    shapes, level = sheet.at(figure.shapes), np.array([1.0, 0.0])
    for element in sorted(range(len(labels)), key=lambda each: -len(labels[each])):
        shape = shapes[element]
        for text in labels[element]:
            if (
                sheet.write(text, [shape.mean(axis=0)], level, style)
                if figure.is_surface
                else sheet.label_along(text, shape[0], shape[-1], style, gap)
            ):
                break
