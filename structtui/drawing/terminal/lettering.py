"""Where the ids, the members' values, a diagram's peaks and the loads' values go on a drawing."""

from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len

from structtui.arrays import Indices, Matrix, Vector
from structtui.drawing.diagrams import Diagram
from structtui.drawing.geometry import Figure, Fit
from structtui.drawing.loads import LoadLabel
from structtui.drawing.terminal.arrows import Arrows
from structtui.drawing.terminal.aspects import MemberLabel
from structtui.drawing.terminal.canvas import Ink
from structtui.drawing.terminal.labels import Labels, Place
from structtui.drawing.terminal.raster import DOTS
from structtui.formatting import figure

_LETTERED = {2: 0.12, 3: 0.05}
"""By dimensions, the share of the structure's cells that values may cover."""
_MOST_PEAKS = {2: 40, 3: 6}
_SAME_PEAK_DOTS = 14
_SMALLEST_PEAK = 0.1
_MOST_LOAD_VALUES = 6
_ARROWS_TRIED = 20


class Lettering:
    def __init__(self, labels: Labels, drawn: Figure, fit: Fit, marked: Indices) -> None:
        """`marked` are the row and column of each cell that the structure's lines cross."""
        self._labels, self._figure, self._fit, self._marked = labels, drawn, fit, marked

    def node(self, node: int, is_support: bool, ink: Ink) -> None:
        """On the node, or on the outer side of a support's sign."""
        name, (column, row) = self._figure.sketch.node_ids[node], self._at(self._figure.nodes[node])
        on_the_left = column * DOTS[0] < self._fit.middle[0]
        if is_support:
            column += -len(name) if on_the_left and column >= len(name) else 1
        elif not on_the_left:
            column -= len(name) - 1
        self._labels.write((column, row), name, ink)

    def elements(self, elements: Indices, ink: Ink) -> None:
        for element, point in zip(elements, self._figure.label_points()[elements], strict=True):
            self._labels.write(self._at(point), self._figure.sketch.element_ids[element], ink)

    def values(self, values: Sequence[MemberLabel], cells: float) -> None:
        """Outside a member on the outline, and on the others while the structure stays in sight."""
        room, written = _LETTERED[len(self._figure.axes)] * cells, set[str]()
        for label in values:
            if label.is_name and label.text in written and len(self._figure.axes) == 3:
                continue
            ends, width = self._figure.shapes[label.element, [0, -1]], cell_len(label.text)
            across, down = np.abs(ends[1] - ends[0]) * self._fit.scale / DOTS
            flat, first = across > 2 * down, label.is_name and label.text not in written
            may_stand_outside = (across >= width or first) if flat else down >= 1
            if may_stand_outside and self._outside(label, flat):
                written.add(label.text)
            elif width <= room and (across >= width + 3 or (down >= 3 and width <= 2 * down)):
                # Crossed braces share their middles.
                shares = (0.5,) if across > 6 * down or down > 2 * across else (0.3, 0.7)
                places = (self._at(ends[0] + each * (ends[1] - ends[0])) for each in shares)
                if any(self._labels.centred(at, label.text, label.ink) for at in places):
                    room -= width
                    written.add(label.text)

    def _outside(self, label: MemberLabel, flat: bool) -> bool:
        """Only on a side with no member beyond, where it cannot be taken for another's."""
        if len(self._figure.axes) == 3:
            return False
        ends, labels = self._figure.shapes[:, [0, -1]], self._labels
        middle, along = ends[label.element].mean(axis=0), int(not flat)
        near, far = np.moveaxis(np.delete(ends, label.element, axis=0) - middle, 1, 0)
        crossed = near[:, along] * far[:, along] <= 0
        near, far = near[crossed], far[crossed]
        share = near[:, along] / np.where(spans := near[:, along] - far[:, along], spans, 1)
        beyond = near[:, 1 - along] + share * (far - near)[:, 1 - along]
        touching = 1 / self._fit.scale  # A dot: crossed braces share their middles.
        ways = [way for way in (1, -1) if not (way * beyond > -touching).any()]
        column, row = self._at(middle)
        if flat:
            places = ((column, row + way * step) for step in (1, 2) for way in ways)
            return any(labels.centred(at, label.text, label.ink, on_blank=True) for at in places)
        return any(
            labels.beside((column + way, row), label.text, label.ink, [(way, 0)]) for way in ways
        )

    def peaks(self, diagram: Diagram) -> None:
        """Outside the curve. Members that meet share a value, which is written once."""
        written: list[tuple[str, Matrix]] = []
        for peak in diagram.peaks(_MOST_PEAKS[len(self._figure.axes)], _SMALLEST_PEAK):
            text, size, foot = figure(peak.value, 3), figure(abs(peak.value), 3), peak.foot
            near = _SAME_PEAK_DOTS / self._fit.scale
            if any(size == other and np.linalg.norm(foot - at) < near for other, at in written):
                continue
            across, down = np.sign(outward := peak.point - foot).astype(int).tolist()
            sides = [(across, 0), (0, down)][:: 1 if abs(outward[0]) > abs(outward[1]) else -1]
            place, large = self._at(peak.point), abs(peak.value) > diagram.largest / 2
            beside = self._labels.beside(place, text, Ink.STRONG, filter(any, sides))
            if beside or (large and self._labels.centred(place, text, Ink.STRONG)):
                written.append((size, foot))

    def loads(self, loads: Sequence[LoadLabel], placed: bool) -> list[str]:
        """Each value once, by one of its arrows. Gives those that are not `placed`."""
        by_text: dict[str, list[LoadLabel]] = {}
        for load in _joined(loads):
            by_text.setdefault(load.text, []).append(load)
        left = [
            text
            for text, alike in list(by_text.items())[:_MOST_LOAD_VALUES]
            if not (
                placed and any(map(self._load, [alike[len(alike) // 2], *alike[:_ARROWS_TRIED]]))
            )
        ]
        return [*left, "…"] if left and len(by_text) > _MOST_LOAD_VALUES else left

    def _load(self, load: LoadLabel) -> bool:
        labels, project = self._labels, self._figure.view.project
        point, force = project(load.point), project(load.force)
        column, row = self._at(point)
        if np.linalg.norm(force) <= 1e-9 * np.linalg.norm(load.force):
            return labels.beside((column, row), load.text, Ink.LOAD, [(0, -1), (0, 1), (1, 0)])
        across, down = Arrows.side_of(self._figure, point, force, load.on_node)
        arrow = column + across, row + down
        if load.on_node or not down:
            sides = [(1, 0), (-1, 0), (0, down)] if down else [(across, 0), (0, -1), (0, 1)]
            return labels.beside(arrow, load.text, Ink.LOAD, sides)
        if labels.beside(arrow, load.text, Ink.LOAD, [(0, down)]):
            return True
        # It may hide the middle ones of a row of arrows, but no part of the structure.
        rows, columns = self._marked.T
        near = np.abs(columns[rows == arrow[1]] - arrow[0]) <= cell_len(load.text) // 2 + 1
        return not near.any() and labels.centred(arrow, f" {load.text} ", Ink.LOAD)

    def _at(self, point: Vector) -> Place:
        column, row = (np.floor(self._fit.at(point) + 0.5) // DOTS).astype(int).tolist()
        return column, row


def _joined(loads: Sequence[LoadLabel]) -> list[LoadLabel]:
    """Loads that share their arrows are written as one sum, or either would pass for the whole."""
    found: dict[tuple[float, ...], LoadLabel] = {}
    for load in loads:
        key = (*load.point, *np.sign(load.force), load.on_node)
        text = f"{found[key].text} + {load.text}" if key in found else load.text
        found[key] = load._replace(text=text)
    return list(found.values())
