"""The loads along a frame's members, as piecewise polynomials and as work on their shapes.

With x the fraction of the length L, a load per length is a sum of *steps* c <x - a>^n / n!
(Macaulay's method). The k-th load of every member is handled at once, as one *slot*.
"""

from collections.abc import Iterator, Sequence
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from structtui.arrays import Indices, Mask
from structtui.structures.cells import Cells, Unknowns, cells, side_by_side
from structtui.structures.elements.beam.polynomials import Polynomial, Segments, add, polynomial
from structtui.structures.elements.beam.shapes import Shapes, shapes_across, shapes_along
from structtui.structures.elements.element import dot
from structtui.structures.elements.strains import LoadSlot, slot_rows
from structtui.structures.jets import Number, concatenate, pick, sqrt, stack, value_of, where
from structtui.structures.mesh import Mesh

Axes = Sequence[Sequence[Number]]
"""A member's local x, y and, in space, z, each by global axis."""
Step = tuple[Number, Number, int]
"""c, a and n. A point load has n = -1, and a couple n = -2."""


class Component(NamedTuple):
    """The loads along one local axis."""

    diagram: Polynomial
    """Along x, the axial force lost since the start; across, the moment of the loads so far."""
    work: Number
    """On each of the shapes, as (shape, loading, member): forces along x, and moments across."""

    def plus(self, other: "Component") -> "Component":
        return Component(add(self.diagram, other.diagram), self.work + other.work)


class Span(NamedTuple):
    """All the loads between the ends of each member."""

    segments: Segments
    components: list[Component]


class _Slot(LoadSlot):
    def __init__(self, mesh: Mesh, rows: Indices) -> None:
        super().__init__(mesh, rows)
        words = np.array(mesh.structure.tables["member_loads"].words["direction"], object)[rows]
        words[self.kind == "moment"] = "local"
        words[self.kind == "axial"] = "axial"
        self._spread = bool(np.isin(self.kind, ("uniform", "linear")).any())
        self._projected = (words == "projected") & self._spread
        words[words == "projected"] = mesh.axes[-1]
        self._global = [words == axis for axis in mesh.axes]
        self._local = [words == word for word in ("axial", "local", "local_z")]
        self.lengthwise: Mask = np.any([*self._global, self._local[0]], axis=0)

    def components(self, axes: Axes) -> list[Number]:
        """Of a unit load along each local axis, in each loading."""
        level = axes[0][:-1]
        scale = self.factors * where(self._projected, sqrt(dot(level, level)), 1.0)
        pairs = zip(axes, self._local, strict=False)
        return [scale * (dot(axis, self._global) + local) for axis, local in pairs]

    def steps(self, unknowns: Unknowns, length: Number) -> list[Step]:
        given = {name: unknowns(source) for name, source in self.cells.items()}
        if (self.kind == "moment").any():
            return [(-given["m"] / (length * length), given["at"], -2)]
        if not self._spread:
            return [(given["p"] / length, given["at"], -1)]
        start, end, w = given["start"], given["end"], given["w"]
        if (self.kind != "linear").all():
            return [(w, start, 0), (-w, end, 0)]
        w_end = where(self.kind == "linear", given["w_end"], w)
        rate = where(value_of(end) > value_of(start), (w_end - w) / (end - start), 0.0)
        w_end = w + rate * (end - start)
        return [(w, start, 0), (-w_end, end, 0), (rate, start, 1), (-rate, end, 1)]


class MemberLoads:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        table = mesh.structure.tables["member_loads"]
        self.spread, self.points, self.couples = (
            [_Slot(mesh, rows) for rows in slot_rows(mesh, *kinds)]
            for kinds in (("uniform", "linear"), ("point", "axial"), ("moment",))
        )
        self._shapes = [shapes_along(mesh.refined), *[shapes_across(mesh.refined)] * 2]
        self._breaks, self.segment_counts = self._find_breaks()
        self.segment_axis = np.arange(len(self._breaks) + 1).reshape(-1, 1, 1, 1)
        turns = mesh.shape_varies or mesh.column("roll").varies
        self._varies = turns or any(cells(column).varies for column in table.numbers.values())
        self._constant: Span | None = None

    def at(self, unknowns: Unknowns, length: Number, axes: Axes, weight: Number) -> Span:
        """`weight` is each member's own, per length."""
        span = self._constant or self._span(unknowns, length, axes)
        self._constant = None if self._varies else span
        if not self.mesh.weight_factors.any():
            return span
        lengthwise = -self.mesh.weight_factors * (weight * length)
        along, *across = (lengthwise * axis[-1] for axis in axes)
        own = [Component(polynomial(0.0, along), along * self._shapes[0].uniform)]
        for load in (load * length for load in across):
            own.append(Component(polynomial(0.0, 0.0, load / 2), load * self._shapes[1].uniform))
        return Span(span.segments, [a.plus(b) for a, b in zip(span.components, own, strict=True)])

    def backwards(self, unknowns: Unknowns) -> Iterator[Mask]:
        """Members with a load that the variables have made to end before it starts."""
        for slot in self.spread if self._varies else ():
            yield unknowns(slot.cells["start"]) > unknowns(slot.cells["end"])

    def acting(self, slots: Sequence[_Slot], lengthwise: bool = False) -> Mask:
        """By loading and member, whether one of these loads acts, or acts along the member."""
        acting = np.zeros((len(self.mesh.loadings), len(self.mesh.table)), dtype=bool)
        for slot in slots:
            acting |= (slot.factors != 0) & (slot.lengthwise | (not lengthwise))
        return acting

    def _span(self, unknowns: Unknowns, length: Number, axes: Axes) -> Span:
        segments = self._segments(unknowns)
        middles = (value_of(segments.lower) + value_of(segments.upper)) / 2
        nothing = np.zeros((len(self.mesh.loadings), len(self.mesh.table)))
        shapes = self._shapes[: len(axes)]
        totals = [Component(polynomial(nothing), nothing * each.uniform) for each in shapes]
        for slot in [*self.spread, *self.points, *self.couples]:
            steps = slot.steps(unknowns, length)
            for axis, share in enumerate(slot.components(axes)):
                # In most frames no load acts along a member, so its force has no peak to find.
                if axis or (slot not in self.couples and _may_act(share)):
                    scale = share * length * length if axis else share * length
                    more = _integrated(steps, middles, 2 if axis else 1, shapes[axis])
                    totals[axis] = totals[axis].plus(Component(*(each * scale for each in more)))
        return Span(segments, totals)

    def _segments(self, unknowns: Unknowns) -> Segments:
        start = np.zeros((1, 1, 1, len(self.mesh.table)))
        if not self._breaks:
            return Segments(start, start + 1)
        breaks = stack([unknowns(source) + start[0] for source in self._breaks])
        ranks = np.argsort(value_of(breaks), axis=0, kind="stable")
        breaks = stack([pick(breaks, rank) for rank in ranks])
        return Segments(concatenate([start, breaks]), concatenate([breaks, start + 1]))

    def _find_breaks(self) -> tuple[list[Cells], Indices]:
        """The distinct places inside each member where loading changes, padded with its end."""
        table, count = self.mesh.structure.tables["member_loads"], len(self.mesh.table)
        places = [cells(table.numbers[name], default=0.0) for name in ("start", "end", "at")]
        found = np.concatenate(
            [np.column_stack([table.links["member"], p.constants, p.places]) for p in places]
        )
        inside = ((found[:, 1] > 0) & (found[:, 1] < 1)) | (found[:, 2] >= 0)
        members, constants, inputs = np.unique(found[inside], axis=0).T
        members = members.astype(np.intp)
        constants, inputs = np.append(constants, 1.0), np.append(inputs, -1).astype(np.intp)
        slots = side_by_side(members, np.arange(members.size), count)
        breaks = [Cells(constants[slot], inputs[slot]) for slot in slots]
        return breaks, np.bincount(members, minlength=count) + 1


def _may_act(share: Number) -> bool:
    return not isinstance(share, np.ndarray) or bool(share.any())


def _integrated(steps: Sequence[Step], x: Any, times: int, shapes: Shapes) -> Component:
    """With the polynomials that hold around x."""
    parts = [_power(c * (value_of(a) < x), a, n + times) for c, a, n in steps]
    return Component(add(*parts), sum(c * shapes.work(a, n) for c, a, n in steps))


def _power(size: Number, start: Number, power: int) -> Polynomial:
    """size (x - start)^power / power!"""
    coefficients = []
    for k in range(power, -1, -1):
        coefficients.append(size / (factorial(k) * factorial(power - k)))
        size = size * -start
    return polynomial(*coefficients[::-1])
