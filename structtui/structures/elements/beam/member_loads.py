"""The loads along a frame's members, integrated into piecewise polynomials (Macaulay's method).

With x the fraction of the length L, and q and n the loads per length across and along a member,

    bending = L^2 times q integrated four times      its second derivative is a bending moment
    axial = L times n integrated twice               its derivative is a loss of axial force

both from x = 0. The k-th load of every member is handled at once, as one *slot*.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from structtui.arrays import Indices, Mask
from structtui.structures.cells import Cells, Unknowns, cells
from structtui.structures.elements.beam.polynomials import (
    Polynomial,
    Segments,
    add,
    derivative,
    times,
)
from structtui.structures.elements.element import Line
from structtui.structures.jets import Number, concatenate, pick, stack, value_of, where
from structtui.structures.mesh import Mesh


class Integrals(NamedTuple):
    bending: Polynomial
    axial: Polynomial

    def plus(self, other: "Integrals") -> "Integrals":
        return Integrals(add(self.bending, other.bending), add(self.axial, other.axial))


class Totals(NamedTuple):
    """The integrals and their derivatives at the far end, past every load."""

    deflection: Number
    slope: Number
    moment: Number
    shear: Number
    """Times the length."""
    mean_axial: Number
    axial: Number


@dataclass(frozen=True)
class Span:
    """All that acts between the ends of each member."""

    segments: Segments
    within: Integrals
    """In each segment."""
    beyond: Integrals
    stretch: Number
    """How much a free member would lengthen."""
    curvature: Number
    """How much a free member would curve."""

    def with_uniform(self, across: Number, along: Number, length: Number) -> "Span":
        bending = [0.0, 0.0, 0.0, 0.0, across * length * length / 24]
        more = Integrals(bending, [0.0, 0.0, along * length / 2])
        within, beyond = self.within.plus(more), self.beyond.plus(more)
        return Span(self.segments, within, beyond, self.stretch, self.curvature)

    @cached_property
    def totals(self) -> Totals:
        return Totals(*_at_one(self.beyond.bending, 4), *_at_one(self.beyond.axial, 2))


class _Slot:
    """At most one load on each member. Where there is none, its factor is zero."""

    def __init__(self, mesh: Mesh, rows: Indices, concentrated: bool) -> None:
        table = mesh.structure.tables["member_loads"]
        self._concentrated = concentrated
        self.factors = mesh.factors[:, table.links["case"][rows]] * (rows >= 0)
        self.kind = np.array([*table.words["kind"], ""])[rows]
        direction = np.where(
            self.kind == "axial", "axial", np.array(table.words["direction"])[rows]
        )
        self._toward = {word: direction == word for word in ("x", "y", "axial")}
        self.lengthwise: Mask = np.any(list(self._toward.values()), axis=0)
        self.cells = {
            name: cells(column, rows, 1.0 if name in ("end", "depth") else 0.0)
            for name, column in table.numbers.items()
        }

    def components(self, line: Line) -> tuple[Number, Number]:
        """Of a unit load, across and along the member, in each loading."""
        (cosine, sine), toward = line.cosines, self._toward
        across = toward["y"] * cosine - toward["x"] * sine + ~self.lengthwise
        along = toward["x"] * cosine + toward["y"] * sine + toward["axial"]
        return self.factors * across, self.factors * along

    def steps(self, unknowns: Unknowns, length: Number) -> list[tuple[Number, Number, int]]:
        """A force as terms c <x - a>^n / n!, each (c, a, n); a point load has n = -1."""
        if self._concentrated:
            return [(unknowns(self.cells["p"]) / length, unknowns(self.cells["at"]), -1)]
        start, end, w = (unknowns(self.cells[name]) for name in ("start", "end", "w"))
        if (self.kind != "linear").all():
            return [(w, start, 0), (-w, end, 0)]
        w_end = where(self.kind == "linear", unknowns(self.cells["w_end"]), w)
        rate = where(value_of(end) > value_of(start), (w_end - w) / (end - start), 0.0)
        w_end = w + rate * (end - start)
        return [(w, start, 0), (-w_end, end, 0), (rate, start, 1), (-rate, end, 1)]


class MemberLoads:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        table = mesh.structure.tables["member_loads"]
        self.spread = self._slots("uniform", "linear")
        self.points = self._slots("point", "axial")
        self._strains = self._slots("temperature", "gradient", "misfit")
        self._breaks, self.segment_counts = self._find_breaks()
        self.segment_axis = np.arange(len(self._breaks) + 1).reshape(-1, 1, 1, 1)
        self._varies = mesh.shape_varies or any(cells(c).varies for c in table.numbers.values())
        self._constant: Span | None = None

    def at(self, unknowns: Unknowns, line: Line) -> Span:
        if self._varies:
            return self._span(unknowns, line)
        self._constant = self._constant or self._span(unknowns, line)
        return self._constant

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

    def _span(self, unknowns: Unknowns, line: Line) -> Span:
        segments = self._segments(unknowns)
        middles = (value_of(segments.lower) + value_of(segments.upper)) / 2
        within = beyond = Integrals([], [])
        for slot in [*self.spread, *self.points]:
            across, along = slot.components(line)
            steps = slot.steps(unknowns, line.length)
            scales = across * line.length * line.length, along * line.length
            within = within.plus(_integrated(steps, middles, *scales))
            beyond = beyond.plus(_integrated(steps, np.inf, *scales))
        stretch = curvature = 0.0
        for slot in self._strains:
            change, alpha, depth, excess = (
                unknowns(slot.cells[name]) for name in ("dT", "alpha", "depth", "excess")
            )
            strain, warmed = slot.factors * change * alpha, slot.kind == "temperature"
            stretch = stretch + strain * warmed * line.length + slot.factors * excess
            curvature = curvature - strain * ~warmed / depth
        return Span(segments, _trimmed(within), beyond, stretch, curvature)

    def _segments(self, unknowns: Unknowns) -> Segments:
        start = np.zeros((1, 1, 1, len(self.mesh.table)))
        if not self._breaks:
            return Segments(start, start + 1)
        breaks = stack([unknowns(source) + start[0] for source in self._breaks])
        ranks = np.argsort(value_of(breaks), axis=0, kind="stable")
        breaks = stack([pick(breaks, rank) for rank in ranks])
        return Segments(concatenate([start, breaks]), concatenate([breaks, start + 1]))

    def _slots(self, *kinds: str) -> list[_Slot]:
        table = self.mesh.structure.tables["member_loads"]
        rows = np.flatnonzero([kind in kinds for kind in table.words["kind"]])
        spread = _side_by_side(table.links["member"][rows], rows, len(self.mesh.table))
        return [_Slot(self.mesh, slot, "point" in kinds) for slot in spread]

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
        slots = _side_by_side(members, np.arange(members.size), count)
        breaks = [Cells(constants[slot], inputs[slot]) for slot in slots]
        return breaks, np.bincount(members, minlength=count) + 1


def _side_by_side(members: Indices, items: Indices, count: int) -> Indices:
    """The items as (slot, member), padded with -1."""
    order = np.argsort(members, kind="stable")
    members = members[order]
    slots = np.arange(members.size) - np.searchsorted(members, members)
    table = np.full((slots.max(initial=-1) + 1, count), -1, dtype=np.intp)
    table[slots, members] = items[order]
    return table


def _integrated(
    steps: Sequence[tuple[Number, Number, int]], x: Any, across: Number, along: Number
) -> Integrals:
    """The polynomials that hold around x."""
    begun = [(size * (value_of(start) < x), start, power) for size, start, power in steps]
    bending = add(*(_shifted(size, start, power + 4) for size, start, power in begun))
    axial = add(*(_shifted(size, start, power + 2) for size, start, power in begun))
    return Integrals(times(bending, across), times(axial, along))


def _shifted(size: Number, start: Number, power: int) -> Polynomial:
    """size (x - start)^power / power!"""
    coefficients = []
    for k in range(power, -1, -1):
        coefficients.append(size / (factorial(k) * factorial(power - k)))
        size = size * -start
    return coefficients[::-1]


def _trimmed(integrals: Integrals) -> Integrals:
    """In most frames no load acts along a member, so the axial force has no peak to find."""
    unloaded = all(isinstance(c, np.ndarray) and not c.any() for c in integrals.axial)
    return integrals._replace(axial=[]) if unloaded else integrals


def _at_one(polynomial: Polynomial, count: int) -> Iterator[Number]:
    for _ in range(count):
        yield sum(polynomial, 0.0)
        polynomial = derivative(polynomial)
