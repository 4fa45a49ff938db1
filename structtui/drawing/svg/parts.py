"""What drawings of a structure share: supports, joints, axes, dimensions and loads."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.drawing.geometry import Figure
from structtui.drawing.loads import LoadLabel, SpanLoad
from structtui.drawing.svg.sheet import LETTER, Sheet, unit
from structtui.formatting import figure as figure_text
from structtui.problem.kinds.kind import held_freedoms

MOST_LABELS = 60
_ARROW = 26.0
_SPAN_ARROW = 13.0
"""The length of an arrow on a member, and the gap to the next."""
_HINGE_OFFSET = 7.0
_DIMENSION_GAPS = (30.0, 50.0)
"""From the structure to a chain of dimensions, and to the overall one."""
_SPRING = np.array([(0, 0), (0, 3), (5, 5), (-5, 9), (5, 13), (0, 15), (0, 18), (-7, 18), (7, 18)])
_TRIANGLE = np.array([(0, 0), (-6, 10), (6, 10)])
_BLOCK = np.array([(-8, 0), (8, 0), (8, 5), (-8, 5)])


def draw_supports(sheet: Sheet, figure: Figure) -> None:
    """A block is clamped, a solid triangle pinned, a hollow one sliding, and a zigzag sprung."""
    for support in figure.supports():
        held = held_freedoms(figure.sketch.fixes[support.node], figure.freedoms) or ()
        clamped = any(freedom.rotation and freedom.name != "rz" for freedom in held)
        place = sheet.at(figure.nodes[support.node])
        shape = _SPRING if support.sprung else _BLOCK if clamped else _TRIANGLE
        if not support.bearing:
            shape = shape[:, ::-1] * (-1 if place[0] <= sheet.width / 2 else 1)
        if support.sprung:
            sheet.lines([place + shape], "spring")
        else:
            sheet.shape(place + shape, "support" if support.pinned else "support sliding")


def draw_joints(sheet: Sheet, figure: Figure) -> None:
    """A ring is a pin: each node of a truss, and each released end in a frame."""
    kind = figure.sketch.kind
    if not (kind.is_surface or kind.end_forces) and len(figure.nodes) <= 3 * MOST_LABELS:
        for place in sheet.at(figure.nodes):
            sheet.dot(place, 2.2, "pin")
    for node, other in zip(*map(sheet.at, figure.hinges()), strict=True):
        offset = min(_HINGE_OFFSET, np.hypot(*(other - node)) / 4)
        sheet.dot(node + offset * unit(other - node), 2.6, "pin")


def draw_axes(sheet: Sheet, figure: Figure) -> None:
    origin = np.array([14, sheet.bottom - 10])
    directions = figure.view.project(np.eye(len(figure.axes)))
    for name, direction in zip(figure.axes, directions, strict=True):
        sheet.arrow(origin, origin + 24 * direction, "axis")
        sheet.label(name, origin + 24 * direction, direction, "soft", gap=1)


def draw_dimensions(sheet: Sheet, figure: Figure) -> None:
    """Along each axis, the overall size, and the steps between the nodes if there is room."""
    places = figure.sketch.coordinates
    low, high, axes = places.min(axis=0), places.max(axis=0), np.eye(places.shape[1])
    extent = (high - low).max()
    outwards = -axes[::-1] if len(axes) == 2 else np.array([-axes[1], axes[0], -axes[0]])
    for axis, outward in enumerate(outwards):
        levels = np.unique(np.round((places[:, axis] - low[axis]) / extent, 6)) * extent
        corner = np.where(outward > 0, high, low)
        points = sheet.at(figure.view.project(corner + levels[:, None] * axes[axis]))
        steps = [figure_text(step) for step in np.diff(levels)]
        room = np.hypot(*np.diff(points, axis=0).T) - [LETTER * len(text) for text in steps]
        chains = [(points, steps)] if len(steps) > 1 and room.min() > 0 else []
        chains += [(points[[0, -1]], [figure_text(levels[-1])])] if steps else []
        way = unit(figure.view.project(outward))
        slant = abs(np.linalg.det([way, unit(points[-1] - points[0])])) or 1
        for gap, (ends, texts) in zip(np.divide(_DIMENSION_GAPS, slant), chains, strict=False):
            _dimension(sheet, ends + gap * way, texts, way)


def _dimension(sheet: Sheet, points: Matrix, texts: Sequence[str], outward: Vector) -> None:
    ticks = points[:, None] + np.outer((-9, 4), outward)
    strokes = points[:, None] + np.array([(-2.5, 2.5), (2.5, -2.5)])
    sheet.lines([points[[0, -1]], *ticks, *strokes], "dimension")
    for (start, end), text in zip(pairwise(points), texts, strict=True):
        if not sheet.label_along(text, (start, end), "soft", gap=1):
            sheet.label(text, (start + end) / 2, outward, "soft")


def draw_loads(
    sheet: Sheet,
    figure: Figure,
    nodal: Matrix,
    on_members: Sequence[SpanLoad],
    labels: Sequence[LoadLabel],
) -> None:
    """Arrows point at what they load, unless they would then lie across the structure."""
    nodes, forces = figure.loads(nodal, smallest=1e-3)
    longest = _ARROW if len(nodes) <= MOST_LABELS else _ARROW / 2
    pulls, shaft = figure.pulls(nodes, forces), np.linspace(0.4, 1.2, 6)[:, None]
    arrows = [longest * unit(force) for force in forces]
    if not figure.is_surface and len(nodes) <= MOST_LABELS:
        pulls = np.array(
            [
                sheet.crossings(place + shaft * arrow) < sheet.crossings(place - shaft * arrow)
                for place, arrow in zip(sheet.at(nodes), arrows, strict=True)
            ],
            bool,
        )
    for place, arrow, pull in zip(sheet.at(nodes), arrows, pulls, strict=True):
        sheet.arrow(*((place, place + arrow) if pull else (place - arrow, place)), "load")
    for places, force in figure.span_loads(on_members, sheet.fit.scale / _SPAN_ARROW):
        tips, spread = sheet.at(places), len(places) > 1
        tails = tips - unit(force) * (_SPAN_ARROW if spread else _ARROW)
        for tail, tip in zip(tails, tips, strict=True):
            sheet.arrow(tail, tip, "load spread")
        sheet.lines([tails] if spread else [], "load spread")
    if len(labels) > MOST_LABELS / 2:
        labels = list({label.text: label for label in reversed(labels)}.values())[:MOST_LABELS]
    for point, force, text, on_node in labels:
        point, force = figure.view.project(point), figure.view.project(force)
        near = np.hypot(*(nodes - point).T)
        pulled = (on_node or figure.is_surface) and near.size and pulls[near.argmin()]
        way = unit(force) * (1 if pulled or not force.any() else -1)
        reach = 0 if not force.any() else longest if on_node or figure.is_surface else _SPAN_ARROW
        sheet.label(text, sheet.at(point) + reach * way, way, "load-value")
