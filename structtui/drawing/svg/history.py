"""The chart of a run's convergence."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from structtui.drawing.axis import Axis
from structtui.drawing.markup import tag
from structtui.drawing.svg.sheet import points_text
from structtui.runs.records import Iteration

_MOST_POINTS = 1_000
_MOST_DOTS = 80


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
    parts.append(tag("polyline", points=points_text(np.c_[across, down][:-1]), class_="curve"))
    if len(shown) <= _MOST_DOTS:
        for iteration, cx, cy in zip(shown[:-1], across, down, strict=False):
            style = "dot" if iteration.feasible else "dot infeasible"
            parts.append(tag("circle", cx=cx, cy=cy, r=2.5, class_=style))
    parts.append(tag("circle", cx=across[-1], cy=down[-1], r=6, class_="ring"))
    box = f"0 0 {width} {height}"
    return tag("svg", *parts, viewBox=box, role="img", aria_label=f"{name} by iteration")
