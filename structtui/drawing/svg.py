"""The report's SVG drawings: a run's convergence, and its structure to true proportions."""

from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.drawing.axis import Axis
from structtui.drawing.geometry import Figure, Fit, View, utilisation_bands
from structtui.drawing.loads import stated_loads
from structtui.drawing.markup import tag
from structtui.formatting import number
from structtui.problem.structure import Structure
from structtui.runs.records import Iteration
from structtui.structures.interface import Sketch

BANDS = ("no limit", "under 0.5", "0.5 to 0.95", "0.95 to 1", "over the limit")
"""The legend's words for each of the `utilisation_bands`."""

_MOST_POINTS = 1_000
_MOST_DOTS = 80
_MOST_LABELS = 45
_ARROW = 34.0
_SPAN_ARROW = 14.0
"""The length of an arrow on a member, and the gap to the next."""
_SPRING = np.array([(0, 0), (0, 3), (5, 5), (-5, 9), (5, 13), (0, 15), (0, 18), (-7, 18), (7, 18)])
_TRIANGLE = np.array([(0, 0), (-6, 10), (6, 10)])
_BLOCK = np.array([(-8, -1), (8, -1), (8, 7), (-8, 7)])


def history_chart(
    iterations: Sequence[Iteration], marked: Iteration, field: str, name: str
) -> Element:
    """A chart of one field of the iterations. Infeasible ones are hollow; `marked` is ringed."""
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
    parts.append(tag("polyline", points=_points(np.c_[across, down][:-1]), class_="curve"))
    if len(shown) <= _MOST_DOTS:
        for iteration, cx, cy in zip(shown[:-1], across, down, strict=False):
            style = "dot" if iteration.feasible else "dot infeasible"
            parts.append(tag("circle", cx=cx, cy=cy, r=2.5, class_=style))
    parts.append(tag("circle", cx=across[-1], cy=down[-1], r=6, class_="ring"))
    return _svg((width, height), f"{name} by iteration", parts)


def design_drawing(sketch: Sketch, by_size: bool = False) -> Element:
    """Elements coloured by utilisation, and members as thick as they are large.

    With `by_size`, a surface is shaded by its thickness instead.
    """
    figure = Figure(sketch, View())
    fit = _fit(figure, 360 if figure.is_surface else 720, 560)
    shapes = fit.at(figure.shapes)
    shares = np.nan_to_num(sketch.sizes / (np.nanmax(sketch.sizes, initial=0) or 1))
    typical_length = float(np.median(np.hypot(*(shapes[:, 0] - shapes[:, 1]).T)))
    thickest = min(8 if len(figure.axes) == 2 else 5.5, 0.12 * typical_length)
    parts = []
    for shape, share, band in zip(shapes, shares, utilisation_bands(sketch), strict=True):
        corners, style = _points(shape), f"band-{band}"
        if not figure.is_surface:
            stroke = thickest * (0.1 + 0.9 * np.sqrt(share)) + 0.2
            parts.append(tag("polyline", points=corners, class_=style, stroke_width=stroke))
        elif by_size:
            shade = 0.06 + 0.94 * share
            parts.append(tag("polygon", points=corners, class_="thick", fill_opacity=shade))
        else:
            parts.append(tag("polygon", points=corners, class_=style))
    parts += [*_supports(figure, fit), *_labels(figure, fit), *_axes(figure, fit)]
    return _svg(2 * fit.middle, "The structure", parts)


def loading_drawing(sketch: Sketch, structure: Structure, loading: str) -> Element:
    """The loads and the deflected shape, over a caption."""
    resting, moved = Figure(sketch, View()), Figure(sketch, View(), loading)
    fit, parts = _fit(moved, 360, 320), []
    for figure, style in ((resting, "at-rest"), (moved, "deflected")):
        lines = fit.at(figure.outline(figure.shapes))
        parts.append(tag("path", d="".join(f"M{_points(line)}" for line in lines), class_=style))
    nodal, on_members = stated_loads(sketch, structure, loading)
    parts += [*_supports(resting, fit), *_loads(resting, fit, nodal)]
    for places, force in resting.span_loads(on_members, fit.scale / _SPAN_ARROW):
        arrow = _SPAN_ARROW * force / np.hypot(*force)
        parts += [_arrow(tip - arrow, tip, "load spread") for tip in fit.at(places)]
    sizes = f"largest movement {number(moved.movement, 4)}, drawn × {number(moved.magnified)}"
    drawing = _svg(2 * fit.middle, f"Loads and deflection, {loading}", parts)
    return tag("figure", drawing, tag("figcaption", f"{loading}: {sizes}"))


def _fit(figure: Figure, width: float, most_height: float) -> Fit:
    """To the width, with a margin for arrows, and no higher than it needs."""
    points, margin, size = figure.points, 2 * (_ARROW + 10), np.array([width, most_height])
    fit = Fit.into(points, size - margin, size / 2)
    return fit._replace(middle=np.array([width, np.ptp(points[:, 1]) * fit.scale + margin]) / 2)


def _supports(figure: Figure, fit: Fit) -> Iterator[Element]:
    """A block is clamped, a solid triangle pinned, a hollow one sliding, and a zigzag sprung."""
    for support in figure.supports():
        place, shape = fit.at(figure.nodes[support.node]), _BLOCK if support.clamped else _TRIANGLE
        shape = _SPRING if support.sprung else shape
        if not support.bearing:
            shape = shape[:, ::-1] * (-1 if place[0] <= fit.middle[0] else 1)
        style = "support" if support.pinned else "support sliding"
        name, style = ("polyline", "spring") if support.sprung else ("polygon", style)
        yield tag(name, points=_points(place + shape), class_=style)


def _loads(figure: Figure, fit: Fit, nodal: Matrix) -> Iterator[Element]:
    nodes, forces = figure.loads(nodal, smallest=1e-3)
    sizes, pulls = np.hypot(*forces.T), figure.pulls(nodes, forces)
    longest = _ARROW if len(nodes) <= _MOST_LABELS else _ARROW / 2
    for place, force, size, pull in zip(fit.at(nodes), forces, sizes, pulls, strict=True):
        arrow = force / size * longest * (0.35 + 0.65 * size / sizes.max())
        tail = place if pull else place - arrow
        yield _arrow(tail, tail + arrow, "load")


def _arrow(tail: Vector, tip: Vector, style: str) -> Element:
    back = (tail - tip) / np.hypot(*(tail - tip))
    side = back[::-1] * (1, -1)
    head = [tip + 6 * back + 2.5 * side, tip, tip + 6 * back - 2.5 * side]
    return tag("path", d=f"M{_points([tail, tip])}M{_points(head)}", class_=style)


def _labels(figure: Figure, fit: Fit) -> Iterator[Element]:
    if len(figure.nodes) <= _MOST_LABELS:
        for (x, y), name in zip(fit.at(figure.nodes), figure.sketch.node_ids, strict=True):
            yield tag("circle", cx=x, cy=y, r=2.2, class_="node")
            yield tag("text", name, x=x - 7, y=y - 7, text_anchor="end", class_="node-id")
    if len(figure.shapes) <= _MOST_LABELS:
        places = fit.at(figure.label_points())
        if len(figure.axes) == 2 and not figure.is_surface:  # beside the member
            along = np.diff(figure.shapes, axis=1)[:, 0]
            places += 11 * along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None]
        for (x, y), name in zip(places, figure.sketch.element_ids, strict=True):
            yield tag("text", name, x=x, y=y + 3.5, text_anchor="middle", class_="element-id")


def _axes(figure: Figure, fit: Fit) -> Iterator[Element]:
    origin = np.array([8, 2 * fit.middle[1] - 14])
    directions = figure.view.project(np.eye(len(figure.axes)))
    for name, direction in zip(figure.axes, directions, strict=True):
        x, y = origin + 24 * direction + 6 * direction / np.hypot(*direction)
        yield _arrow(origin, origin + 24 * direction, "axis")
        yield tag("text", name, x=x, y=y + 3, text_anchor="middle")


def _svg(size: Iterable[float], description: str, parts: Iterable[Element]) -> Element:
    box = "0 0 {:.0f} {:.0f}".format(*size)
    return tag("svg", *parts, viewBox=box, role="img", aria_label=description)


def _points(pairs: Iterable[Iterable[float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)
