"""Plane frame members: Euler-Bernoulli beams with end hinges, and their diagrams of force.

A member is worked out as simply supported, under its own loads and three *basic forces*: the axial
force at its start and the two end moments. A positive moment stretches the -y face.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix
from structtui.structures.cells import Cells, Unknowns
from structtui.structures.elements.beam.member_loads import MemberLoads, Span
from structtui.structures.elements.beam.polynomials import (
    Polynomial,
    add,
    derivative,
    evaluate,
    times,
)
from structtui.structures.elements.element import SIGNS, Line
from structtui.structures.jets import Number, concatenate, filled, highest, value_of
from structtui.structures.sections import Section, Sections

FIBRES = np.array([[1.0, 1.0, -1.0, -1.0], [1.0, -1.0, 1.0, -1.0]])[:, :, None, None]
"""The signs of N/A and of M/S; the largest of their four sums is |N|/A + |M|/S."""

_DRAWN = np.linspace(0, 1, 13)[:, None, None, None, None]


class Layout(NamedTuple):
    """What the members of every design share."""

    columns: Mapping[str, Cells]
    sections: Sections
    loads: MemberLoads
    carry: tuple[Matrix, Matrix, Matrix]
    """End moments for end rotations, in EI/L: start by start, one by the other, end by end."""


class Basic(NamedTuple):
    """The axial force at the start, and the counter-clockwise moments on the two ends."""

    axial: Number
    start: Number
    end: Number


class Beams(Line):
    def __init__(self, layout: Layout, unknowns: Unknowns) -> None:
        super().__init__(layout.loads.mesh, unknowns)
        self._layout, self._scope = layout, unknowns
        self.given = {name: unknowns(source) for name, source in layout.columns.items()}
        self.properties = Section(layout.sections, unknowns)
        self.area, self.size = self.properties["A"], self.properties["Ix"]
        self.density = self.given["density"]
        self.volume = self.area * self.length
        self.rigidity = self.given["E"] * self.size
        self._stretching = self.given["E"] / self.length * self.area
        self._bending = self.rigidity / self.length

    def check_sound(self) -> None:
        super().check_sound()
        cause = "is off the brown-ang curves, which hold for I from 52 to 20,300 in^4"
        self.refuse(self.properties.off_the_curves(), cause)
        for backwards in self._layout.loads.backwards(self._scope):
            self.refuse(backwards, "has a load that ends before it starts")

    @cached_property
    def span(self) -> Span:
        span = self._layout.loads.at(self._scope, self)
        if not self.mesh.weight_factors.any():
            return span
        weight = -self.mesh.weight_factors * (self.density * self.area)
        return span.with_uniform(weight * self.cosines[0], weight * self.cosines[1], self.length)

    def resist(self, displacements: Sequence[Number]) -> list[Number]:
        return self._global(self.balancing(self._strained(displacements)[0]))

    def actions(self, displacements: Sequence[Number]) -> "Diagrams":
        strained, drift = self._strained(displacements)
        basic = Basic(*(a + b for a, b in zip(strained, self._locked, strict=True)))
        return Diagrams(self, basic, drift)

    def shares(self) -> list[Number]:
        supports = self.supporting()
        totals = self.span.totals
        supports[0], supports[3] = -totals.mean_axial, totals.mean_axial - totals.axial
        return [-force for force in self._global(supports)]

    def loads(self) -> list[Number]:
        held = zip(self.balancing(self._locked), self.supporting(), strict=True)
        return self._global([-(a + b) for a, b in held])

    def balancing(self, basic: Basic) -> list[Number]:
        """The end forces, in local axes, that go with basic forces."""
        shear = (basic.start + basic.end) / self.length
        return [-basic.axial, shear, basic.start, basic.axial, -shear, basic.end]

    def supporting(self) -> list[Number]:
        """The end forces, in local axes, that carry the member's loads with no basic force."""
        totals = self.span.totals
        at_start = -totals.moment / self.length
        return [0.0, at_start, 0.0, -totals.axial, -totals.shear / self.length - at_start, 0.0]

    def stresses(self, actions: "Diagrams") -> Number:
        """N/A + M/S wherever it may peak, by station and by the signs of the two."""
        axial = times(actions.axial, FIBRES[0] / self.area)
        bending = times(actions.moment, FIBRES[1] / self.properties["Sx"])
        return actions.segments.candidates(add(axial, bending))

    def stress(self, actions: "Diagrams") -> Number:
        return highest(highest(self.stresses(actions)))

    def results(self, actions: "Diagrams") -> dict[str, Matrix]:
        stress = self.stress(actions)
        parts = zip(self.balancing(actions.basic), self.supporting(), strict=True)
        forces = filled([a + b for a, b in parts], stress.shape)
        return {"stress": stress, "end_forces": np.moveaxis(forces, 0, -1)}

    def deflected(self, translations: Matrix, actions: "Diagrams") -> Matrix:
        x = _DRAWN.reshape(-1, 1)
        chord = translations[:, :, :1] * (1 - x) + translations[:, :, 1:] * x
        sags = evaluate(actions.deflection, _DRAWN + 0 * actions.segments.upper)
        segment = (actions.segments.upper < _DRAWN).sum(axis=1, keepdims=True)
        sags = np.take_along_axis(sags, segment, axis=1)[:, 0, 0] * self.length
        normal = np.column_stack([-self.cosines[1], self.cosines[0]])
        return chord + np.moveaxis(sags, 0, -1)[..., None] * normal[:, None]

    def section(self, element: int) -> str:
        return self.properties.name(element)

    def drawn_size(self) -> Number:
        return self.area

    def _strained(self, displacements: Sequence[Number]) -> tuple[Basic, Number]:
        """The basic forces from the displacements alone, and the rotation of the chord."""
        u1, v1, turn1, u2, v2, turn2 = displacements
        (cosine, sine), du, dv = self.cosines, u2 - u1, v2 - v1
        drift = (cosine * dv - sine * du) / self.length
        start, end = self._end_moments(turn1 - drift, turn2 - drift)
        axial = self._stretching * (cosine * du + sine * dv)
        return Basic(axial, self._bending * start, self._bending * end), drift

    @cached_property
    def _locked(self) -> Basic:
        """The basic forces with both nodes held: those that undo what the loads deform."""
        span, totals = self.span, self.span.totals
        thermal = self.rigidity * span.curvature / 2
        undo_start = totals.deflection - totals.moment / 6 + thermal
        undo_end = totals.deflection - totals.slope + totals.moment / 3 - thermal
        axial = totals.mean_axial - self._stretching * span.stretch
        return Basic(axial, *self._end_moments(undo_start, undo_end))

    def _end_moments(self, start: Number, end: Number) -> tuple[Number, Number]:
        near, across, far = self._layout.carry
        return near * start + across * end, across * start + far * end

    def _global(self, local: Sequence[Number]) -> list[Number]:
        cosine, sine = self.cosines
        return [
            force
            for along, across, moment in (local[:3], local[3:])
            for force in (cosine * along - sine * across, sine * along + cosine * across, moment)
        ]


class Diagrams:
    """The actions of a frame: force and deflection along each member, with their peaks."""

    def __init__(self, beams: Beams, basic: Basic, drift: Number) -> None:
        self.basic = basic
        self.drift = drift
        self._length, self._rigidity, self._span = beams.length, beams.rigidity, beams.span
        self.segments = self._span.segments
        self._line = [-basic.start, basic.start + basic.end - self._span.totals.moment]
        self.moment = add(derivative(derivative(self._span.within.bending)), self._line)
        self.axial = add(times(derivative(self._span.within.axial), -1.0), [basic.axial])

    @cached_property
    def moments(self) -> Number:
        """Each sign of the moment: at the start, at each segment's end, then at any crests."""
        signed = times(self.moment, SIGNS)
        stations = [self._line[0] * SIGNS[None], evaluate(signed, self.segments.upper)]
        return concatenate(
            [*stations, self.segments.crest(signed)] if len(signed) > 2 else stations
        )

    @cached_property
    def tension(self) -> Number:
        """The largest along each member; negative where it is in compression throughout."""
        return self._largest(self.axial)

    @cached_property
    def compression(self) -> Number:
        return self._largest(times(self.axial, -1.0))

    @cached_property
    def shears(self) -> Number:
        """The largest of each sign."""
        return self.segments.largest(times(derivative(self.moment), SIGNS / self._length))

    @cached_property
    def deflection(self) -> Polynomial:
        """From the chord, over the length."""
        span = self._span
        square = (self._line[0] + self._rigidity * span.curvature) / 2
        cube = self._line[1] / 6
        shape = [0.0, -(span.totals.deflection + square + cube), square, cube]
        return times(add(span.within.bending, shape), self._length / self._rigidity)

    @cached_property
    def deflections(self) -> Number:
        """The largest of each sign."""
        return self.segments.largest(times(self.deflection, SIGNS))

    def _largest(self, polynomial: Polynomial) -> Number:
        if len(polynomial) == 1 and value_of(polynomial[0]).ndim == 2:
            return polynomial[0]
        return highest(self.segments.largest(polynomial))
