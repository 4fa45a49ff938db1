"""Where the parts of a structure lie in a drawing, whether that is painted in cells or in SVG.

In the plane of a drawing, x runs to the right and y downwards.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.drawing.loads import SpanLoad
from structtui.model.constraint_result import MOST_UTILISATION
from structtui.problem.kinds.kind import held_freedoms
from structtui.structures.interface import BuckledShape, Sketch

_VISIBLE_DEFLECTION = 0.1
"""Of the structure's largest dimension."""
_END_ON = 0.05
"""The share of a force that must lie in the plane of the drawing."""
_BAND_TOPS = (0.5, 0.95)


class View(NamedTuple):
    """Where the eye is, in degrees. At 0 and 0 it looks along y, with x to the right and z up."""

    azimuth: float = 25.0
    elevation: float = 20.0

    def project(self, points: Matrix) -> Matrix:
        """Points or vectors in the plane of the drawing, by parallel projection."""
        if points.shape[-1] == 2:
            return points * (1, -1)
        turn, tilt = math.radians(self.azimuth), math.radians(self.elevation)
        right = (math.cos(turn), math.sin(turn), 0.0)
        down = (math.sin(turn) * math.sin(tilt), -math.cos(turn) * math.sin(tilt), -math.cos(tilt))
        return points @ np.array([right, down]).T


class Fit(NamedTuple):
    """A scale and a shift, which bring the point `centre` to the page's `middle`."""

    scale: float
    centre: Vector
    middle: Vector

    @classmethod
    def into(cls, points: Matrix, room: Vector, middle: Vector) -> Self:
        """The largest that goes into this width and height, to true proportions."""
        low, high = points.min(axis=0), points.max(axis=0)
        spans = np.maximum(high - low, 1e-9 * ((high - low).max() or 1))
        return cls(float((room / spans).min()), (low + high) / 2, middle)

    def at(self, points: Matrix) -> Matrix:
        return (points - self.centre) * self.scale + self.middle


class Support(NamedTuple):
    node: int
    pinned: bool
    """Whether every translation is held."""
    clamped: bool
    """Whether any rotation is held."""
    bearing: bool
    """Whether it is drawn beneath its node; one that only pushes sideways is drawn beside it."""
    sprung: bool = False
    """Whether it has a spring, whatever else it holds."""


class Figure:
    """A sketch in the plane of a drawing, at rest or `deflected` by one of its loadings."""

    def __init__(self, sketch: Sketch, view: View, deflected: str | None = None) -> None:
        self.sketch, self.view = sketch, view
        self.is_surface = sketch.kind.is_surface
        self.freedoms = sketch.kind.freedoms[sketch.coordinates.shape[1]]
        self.axes = [freedom.name for freedom in self.freedoms if not freedom.rotation]
        self.nodes = view.project(sketch.coordinates)
        self.shapes = self.resting = self.nodes[sketch.elements]
        """By element: its corners, or the stations along it, deflected and at rest."""
        self.movement = self.magnified = 0.0
        """The largest movement, and the round factor that makes it visible."""
        if deflected in sketch.deflections:
            self._deflect(sketch.deflections[deflected])

    @classmethod
    def buckled(cls, sketch: Sketch, view: View, shape: BuckledShape) -> Self:
        """In its buckled shape, whose `movement` and `magnified` mean nothing."""
        return cls(replace(sketch, deflections={"": shape.movements}), view, "")

    @property
    def points(self) -> Matrix:
        """All that must fit on the page."""
        return np.vstack([self.nodes, self.shapes.reshape(-1, 2), self.resting.reshape(-1, 2)])

    def edges(self, shapes: Matrix) -> Matrix:
        """The lines that draw these elements, as (line, point along it, axis)."""
        return np.concatenate([shapes, shapes[:, :1]], axis=1) if self.is_surface else shapes

    def outline(self, shapes: Matrix) -> Matrix:
        """Like `edges`, but of a surface only the sides that belong to one element."""
        if not self.is_surface:
            return shapes
        nodes = self.sketch.elements
        sides = np.sort(np.stack([nodes, np.roll(nodes, -1, axis=1)], axis=-1), axis=-1)
        keys = (sides[..., 0] * len(self.nodes) + sides[..., 1]).ravel()
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        elements, corners = np.divmod(first[counts == 1], nodes.shape[1])
        return shapes[elements[:, None], np.c_[corners, (corners + 1) % nodes.shape[1]]]

    def label_points(self) -> Matrix:
        """Where each element's id goes: off a member's middle, which crossed braces share."""
        middles = self.shapes.mean(axis=1)
        return middles if self.is_surface else 0.6 * middles + 0.4 * self.shapes[:, 0]

    def along(self, members: Indices, places: Matrix) -> Matrix:
        """The points at these fractions of these members' lengths, on their chords."""
        start, end = self.shapes[members, 0], self.shapes[members, -1]
        return start + (end - start) * places[..., None]

    def hinges(self) -> tuple[Matrix, Matrix]:
        """The released ends of a frame: each one's node, and its member's other end.

        A hinge is drawn a little way from the first to the second, since other members may be
        rigidly joined there. Nothing else in a frame should look like one.
        """
        released = self.sketch.hinges
        members, ends = np.nonzero(np.zeros((0, 2)) if released is None else released)
        return self.shapes[members, -ends], self.shapes[members, ends - 1]

    def supports(self) -> Iterator[Support]:
        axes, sketch = set(self.axes), self.sketch
        for node, fix in enumerate(sketch.fixes):
            found = held_freedoms(fix, self.freedoms) if fix else None
            held, sprung = {freedom.name for freedom in found or ()}, sketch.springs.get(node, ())
            if held or sprung:
                bearing = self.axes[-1] in held.union(sprung) or not axes & held.union(sprung)
                yield Support(node, held >= axes, bool(held - axes), bearing, bool(sprung))

    def loads(self, forces: Matrix, smallest: float) -> tuple[Matrix, Matrix]:
        """The nodes and their forces, less those under a share `smallest` of the largest."""
        whole, forces = np.linalg.norm(forces, axis=1), self.view.project(forces)
        sizes = np.linalg.norm(forces, axis=1)
        loaded = (sizes > smallest * sizes.max()) & (sizes > _END_ON * whole)
        return self.nodes[loaded], forces[loaded]

    def span_loads(
        self, loads: Iterable[SpanLoad], density: Vector | float
    ) -> Iterator[tuple[Matrix, Vector]]:
        """For each load, where its arrows point, at `density` to a unit of length, and its force.

        One that is seen end on has no direction to draw, and is left out.
        """
        stations = np.linspace(0, 1, self.shapes.shape[1])
        for member, start, end, force in loads:
            shape, seen = self.shapes[member], self.view.project(force)
            if np.linalg.norm(seen) > _END_ON * np.linalg.norm(force):
                room = np.abs(shape[-1] - shape[0]) * (end - start) * density
                count = int(np.clip(room.max(), 1, 100))
                places = start + (end - start) * (np.arange(count) + 0.5) / count
                yield np.column_stack([np.interp(places, stations, axis) for axis in shape.T]), seen

    def pulls(self, points: Matrix, directions: Matrix | Indices) -> Mask:
        """Whether each arrow lies further out if drawn from its point, and not towards it."""
        middle = (self.nodes.min(axis=0) + self.nodes.max(axis=0)) / 2
        return ((points - middle) * directions).sum(axis=1) > 0

    def _deflect(self, movements: Matrix) -> None:
        sketch = self.sketch
        points = sketch.coordinates[sketch.elements]
        if not self.is_surface:
            along = np.linspace(0, 1, movements.shape[1])[:, None]
            points = points[:, :1] * (1 - along) + points[:, 1:] * along
        self.movement = float(np.linalg.norm(movements, axis=-1).max(initial=0))
        extent, self.magnified = float(np.ptp(sketch.coordinates, axis=0).max()), 1.0
        if self.movement > 1e-14 * extent:
            wanted = _VISIBLE_DEFLECTION * extent / self.movement
            decade = 10.0 ** math.floor(math.log10(wanted))
            self.magnified = decade * max(d for d in (1, 2, 5) if d == 1 or d * decade <= wanted)
            points = points + self.magnified * movements
        self.shapes = self.view.project(points)
        self.nodes[sketch.elements] = self.shapes if self.is_surface else self.shapes[:, [0, -1]]


def utilisation_bands(sketch: Sketch) -> Indices:
    """By element: 0 with no limit, 1 under 0.5, 2 under 0.95, 3 at the limit, 4 broken."""
    used = sketch.utilisations
    bands = np.where(used > MOST_UTILISATION, 4, 1 + np.digitize(used, _BAND_TOPS))
    return np.where(np.isnan(used), 0, bands)


def lengths_of(sketch: Sketch) -> Vector:
    """Of the members of a truss or a frame."""
    return np.linalg.norm(np.diff(sketch.coordinates[sketch.elements], axis=1)[:, 0], axis=1)


def extents_of(sketch: Sketch) -> Vector:
    """The length of each member, or the area of each element of a surface."""
    if not sketch.kind.is_surface:
        return lengths_of(sketch)
    sides = sketch.coordinates[sketch.elements[:, 1:]] - sketch.coordinates[sketch.elements[:, :1]]
    fan = np.stack([sides[:, :-1], sides[:, 1:]], axis=2)
    return np.abs(np.linalg.det(fan).sum(axis=1)) / 2
