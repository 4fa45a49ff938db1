"""The report's SVG drawings: a run's convergence, and its structure to true proportions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.drawing.axis import Axis
from structtui.drawing.geometry import boundary_sides, deflected, project
from structtui.drawing.markup import points, svg, tag
from structtui.runs.records import Iteration
from structtui.structures.interface import Sketch

BANDS = {
    "band-0": (0.5, "under 0.5"),
    "band-1": (0.8, "0.5 to 0.8"),
    "band-2": (0.99, "0.8 to 0.99"),
    "band-3": (1.0001, "at the limit"),
    "band-4": (np.inf, "over the limit"),
}
"""The style of each range of utilisation: its upper end, and its words in the legend."""

_MOST_POINTS = 1_000
_MOST_DOTS = 80
_MOST_LABELS = 45
_ARROW = 34.0


def history_chart(
    iterations: Sequence[Iteration], marked: Iteration, field: str, name: str
) -> Element:
    """A field of the iterations. Infeasible designs are hollow, and `marked` is ringed."""
    width, height, left, right, top, bottom = 360, 220, 56, 348, 24, 184
    shown = [*iterations[: -1 : len(iterations) // _MOST_POINTS + 1], iterations[-1], marked]
    values = np.array([getattr(iteration, field) for iteration in shown])
    decades = values.min() > 0 and values.max() > 100 * values.min()
    x = Axis.spanning([iteration.iteration for iteration in shown], whole=True)
    y = Axis.spanning(values, logarithmic=decades or field == "max_violation")
    across = left + (right - left) * x.fractions([iteration.iteration for iteration in shown])
    down = bottom - 6 - (bottom - top - 12) * y.fractions(values)
    parts = [tag("text", name, x=0, y=12, class_="name")]
    for position, label in y.ticks(6):
        level = bottom - 6 - (bottom - top - 12) * (position - y.low) / (y.high - y.low)
        parts.append(tag("line", x1=left, x2=right, y1=level, y2=level, class_="grid"))
        parts.append(tag("text", label, x=left - 6, y=level + 3.5, text_anchor="end"))
    for position, label in x.ticks(7):
        place = left + (right - left) * (position - x.low) / (x.high - x.low)
        parts.append(tag("line", x1=place, x2=place, y1=bottom, y2=bottom + 4, class_="axis"))
        parts.append(tag("text", label, x=place, y=bottom + 16, text_anchor="middle"))
    parts.append(tag("line", x1=left, x2=right, y1=bottom, y2=bottom, class_="axis"))
    parts.append(tag("text", "iteration", x=(left + right) / 2, y=height - 4, text_anchor="middle"))
    parts.append(tag("polyline", points=points(np.c_[across, down][:-1]), class_="curve"))
    if len(shown) <= _MOST_DOTS:
        for iteration, cx, cy in zip(shown[:-1], across, down, strict=False):
            style = "dot" if iteration.feasible else "dot infeasible"
            parts.append(tag("circle", cx=cx, cy=cy, r=2.5, class_=style))
    parts.append(tag("circle", cx=across[-1], cy=down[-1], r=6, class_="ring"))
    return svg(width, height, f"{name} by iteration", *parts)


@dataclass(frozen=True)
class _Sheet:
    """Places points of the structure on the drawing, whose y runs downwards."""

    width: float
    height: float
    centre: Vector
    scale: float

    @classmethod
    def holding(cls, places: Matrix, width: float, most_height: float) -> "_Sheet":
        margin = 2 * (_ARROW + 10)
        flat = project(places).reshape(-1, 2)
        low, high = flat.min(axis=0), flat.max(axis=0)
        room = np.array([width, most_height]) - margin
        scale = 1 / (float(np.max((high - low) / room)) or 1)
        return cls(width, (high - low)[1] * scale + margin, (low + high) / 2, scale)

    def at(self, places: Matrix) -> Matrix:
        offsets = (project(places) - self.centre) * self.scale
        return offsets * (1, -1) + (self.width / 2, self.height / 2)


def design_drawing(sketch: Sketch, by_size: bool = False) -> Element:
    """Pieces coloured by utilisation, and members as thick as they are large.

    With `by_size`, a plate's elements are shaded by their thickness instead.
    """
    sheet = _Sheet.holding(sketch.coordinates, 720 if sketch.elements.shape[1] == 2 else 360, 560)
    corners = sheet.at(sketch.coordinates[sketch.elements])
    shares = np.nan_to_num(sketch.sizes / (np.nanmax(sketch.sizes, initial=0) or 1))
    thickest = min(
        8 if sketch.coordinates.shape[1] == 2 else 5.5,
        0.12 * float(np.median(np.hypot(*(corners[:, 0] - corners[:, 1]).T))),
    )
    elements = []
    for element, share, used in zip(corners, shares, sketch.utilisations, strict=True):
        band = next((name for name, (top, _) in BANDS.items() if used < top), "unchecked")
        if len(element) == 2:
            stroke = thickest * (0.1 + 0.9 * np.sqrt(share)) + 0.2
            elements.append(
                tag("polyline", points=points(element), class_=band, stroke_width=stroke)
            )
        elif by_size:
            shade = 0.06 + 0.94 * share
            elements.append(
                tag("polygon", points=points(element), class_="thick", fill_opacity=shade)
            )
        else:
            elements.append(tag("polygon", points=points(element), class_=band))
    parts = [*elements, *_supports(sketch, sheet), *_labels(sketch, sheet), *_axes(sketch, sheet)]
    return svg(sheet.width, sheet.height, "The structure", *parts)


def loading_drawing(sketch: Sketch, loading: str) -> tuple[Element, float]:
    """The loads and the deflected shape, and by how much that is magnified."""
    moved, factor = deflected(sketch, loading)
    places = np.vstack([sketch.coordinates, moved.reshape(-1, moved.shape[-1])])
    sheet = _Sheet.holding(places, 360, 320)
    at_rest = sketch.coordinates[sketch.elements]
    if sketch.elements.shape[1] == 3:
        elements, corners = boundary_sides(sketch)
        sides = elements[:, None], np.c_[corners, (corners + 1) % 3]
        at_rest, moved = at_rest[sides], moved[sides]
    parts = [
        tag("path", d="".join(f"M{points(line)}" for line in sheet.at(lines)), class_=style)
        for lines, style in ((at_rest, "at-rest"), (moved, "deflected"))
    ]
    parts += [*_supports(sketch, sheet), *_loads(sketch, loading, sheet)]
    return svg(sheet.width, sheet.height, f"Loads and deflection, {loading}", *parts), factor


def _supports(sketch: Sketch, sheet: _Sheet) -> Iterator[Element]:
    """A block is clamped, a solid triangle pinned, and a hollow one free to slide."""
    translations = set("xyz"[: sketch.coordinates.shape[1]])
    upright = "xyz"[sketch.coordinates.shape[1] - 1]
    for place, fix in zip(sheet.at(sketch.coordinates), sketch.fixes, strict=True):
        if not fix:
            continue
        shape = np.array([(0, 0), (-6, 10), (6, 10)])
        if "r" in fix:
            shape = np.array([(-8, -1), (8, -1), (8, 7), (-8, 7)])
        if upright not in fix:
            shape = shape[:, ::-1] * (-1 if place[0] <= sheet.width / 2 else 1)
        style = "support" if translations <= set(fix) else "support sliding"
        yield tag("polygon", points=points(place + shape), class_=style)


def _loads(sketch: Sketch, loading: str, sheet: _Sheet) -> Iterator[Element]:
    forces = project(sketch.loads[loading]) * (1, -1)
    sizes, middle = np.hypot(*forces.T), (sheet.width / 2, sheet.height / 2)
    longest = _ARROW if np.count_nonzero(sizes) <= _MOST_LABELS else _ARROW / 2
    for place, force, size in zip(sheet.at(sketch.coordinates), forces, sizes, strict=True):
        if size > 1e-3 * sizes.max():
            length = longest * (0.35 + 0.65 * size / sizes.max())
            arrow = force / size * length
            # Outside the structure, whether the load pulls it or pushes it.
            tail = place if force @ (place - middle) > 0 else place - arrow
            yield _arrow(tail, tail + arrow, "load")


def _arrow(tail: Vector, tip: Vector, style: str) -> Element:
    back = (tail - tip) / np.hypot(*(tail - tip))
    side = back[::-1] * (1, -1)
    head = [tip + 6 * back + 2.5 * side, tip, tip + 6 * back - 2.5 * side]
    return tag("path", d=f"M{points([tail, tip])}M{points(head)}", class_=style)


def _labels(sketch: Sketch, sheet: _Sheet) -> Iterator[Element]:
    nodes = sheet.at(sketch.coordinates)
    if len(nodes) <= _MOST_LABELS:
        for (x, y), name in zip(nodes, sketch.node_ids, strict=True):
            yield tag("circle", cx=x, cy=y, r=2.2, class_="node")
            yield tag("text", name, x=x - 7, y=y - 7, text_anchor="end", class_="node-id")
    if len(sketch.elements) <= _MOST_LABELS:
        # Off the middle of a member, where crossed braces would share a place.
        weights = [0.62, 0.38] if sketch.elements.shape[1] == 2 else [1 / 3] * 3
        places = weights @ nodes[sketch.elements]
        if sketch.coordinates.shape[1] == sketch.elements.shape[1] == 2:
            along = np.diff(nodes[sketch.elements], axis=1)[:, 0]
            places += 11 * along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None]
        for (x, y), name in zip(places, sketch.element_ids, strict=True):
            yield tag("text", name, x=x, y=y + 3.5, text_anchor="middle", class_="element-id")


def _axes(sketch: Sketch, sheet: _Sheet) -> Iterator[Element]:
    origin = np.array([8, sheet.height - 14])
    directions = project(np.eye(sketch.coordinates.shape[1])) * (1, -1)
    for name, direction in zip("xyz", directions, strict=False):
        x, y = origin + 24 * direction + 6 * direction / np.hypot(*direction)
        yield _arrow(origin, origin + 24 * direction, "axis")
        yield tag("text", name, x=x, y=y + 3, text_anchor="middle")
