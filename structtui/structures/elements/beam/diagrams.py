"""The actions of a frame: force and deflection along each member, with their true peaks.

A positive moment stretches the face on the negative side of the plane's local axis.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from structtui.arrays import Indices, Matrix
from structtui.structures.codes.shared import MomentDiagram
from structtui.structures.elements.beam import shapes
from structtui.structures.elements.beam.beams import Beams, Forces
from structtui.structures.elements.beam.between_braces import largest, moment_diagram, whole_members
from structtui.structures.elements.beam.polynomials import (
    Polynomial,
    add,
    derivative,
    evaluate,
    multiply,
    polynomial,
    terms,
)
from structtui.structures.elements.element import SIGNS, Prestress
from structtui.structures.jets import (
    Number,
    concatenate,
    highest,
    mapped,
    sliced,
    stack,
    value_of,
    where,
)

_SAMPLES = 9
"""In each segment of a diagram that is drawn, besides its peaks."""
_NO_ROTATION = 1e-10
"""In radians: a member that bends less than this has no peak whose place could be told."""


class Diagrams:
    def __init__(self, beams: Beams, displacements: Sequence[Number], prestress: Prestress) -> None:
        self._beams, self.prestress = beams, prestress
        self.segments = beams.span.segments
        self._coordinates = beams.coordinates(displacements)
        forces = beams.forces(displacements, self._coordinates, prestress)
        pairs = zip(forces.planes, beams.load_forces, strict=True)
        planes = [[a - b for a, b in zip(own[:3], loads, strict=False)] for own, loads in pairs]
        self._forces = Forces(forces.axial, forces.torque, planes)
        self.torque = forces.torque
        self._diagrams: dict[object, MomentDiagram] = {}
        self._at_start = forces.axial + beams.load_shares[0][0]
        self.noise = [_NO_ROTATION * value_of(bending) for bending in beams.bending]
        """The moments that go with no rotation."""

    @cached_property
    def end_forces(self) -> list[list[Number]]:
        """As `Beams.end_forces` has them."""
        supports = [[-share for share in pair] for pair in self._beams.load_shares]
        return self._beams.end_forces(self._forces, supports)

    @cached_property
    def axial(self) -> Polynomial:
        return add(polynomial(self._at_start), -self._beams.span.components[0].diagram)

    @cached_property
    def bending(self) -> list[Polynomial]:
        """The moment in each plane."""
        beams, moments = self._beams, []
        for plane, loads in enumerate(beams.span.components[1:]):
            start, end = (self._forces.planes[plane][1 + e] * beams.layout.rigid[e] for e in (0, 1))
            moment = add(loads.diagram, polynomial(-start, start + end - sliced(loads.work, 0)))
            if self.prestress.axial is not None:
                slopes = mapped(shapes.SLOPE_POLYNOMIALS, stack(self._coordinates[plane]))
                axial = self.axial * (self.prestress.geometric * beams.length)
                across = multiply(axial, sliced(slopes, (slice(None), None, None)))
                moment = add(moment, self.segments.integral(across))
            moments.append(moment * ~beams.layout.bars if beams.layout.bars.any() else moment)
        return moments

    @cached_property
    def tension(self) -> Number:
        return self._at_start + self._beams.greatest_gain

    @cached_property
    def compression(self) -> Number:
        return self._beams.greatest_loss - self._at_start

    @cached_property
    def moments(self) -> Number:
        """Each sign of the strong moment: at each segment's start, at its end, at its crest."""
        return self.segments.candidates(self.bending[0] * SIGNS, self.noise[0])

    @cached_property
    def moment(self) -> Number:
        return highest(self.peaks[0])

    @cached_property
    def weak_moment(self) -> Number | None:
        return highest(self.peaks[1]) if self._beams.in_space else None

    @cached_property
    def peaks(self) -> list[Number]:
        """The largest moment of each sign, in each plane."""
        weak = zip(self.bending[1:], self.noise[1:], strict=True)
        return [highest(self.moments), *(self.segments.largest(m * SIGNS, n) for m, n in weak)]

    def diagram(self, axis: int, braces: int, length: Number = None) -> MomentDiagram:
        """A search over sections asks again and again, under the same forces."""
        key = axis, braces, None if length is None else np.asarray(value_of(length)).tobytes()
        if key not in self._diagrams:
            moment, peaks = self.bending[axis], self.peaks[axis]
            self._diagrams[key] = moment_diagram(self._beams, moment, peaks, axis, braces, length)
        return self._diagrams[key]

    @cached_property
    def shears(self) -> Number:
        return self._shears(0)

    @cached_property
    def weak_shears(self) -> Number:
        return self._shears(1)

    @cached_property
    def for_code(self) -> "MemberForces":
        return MemberForces(self, whole_members(self._beams))

    @cached_property
    def envelope(self) -> "Envelope":
        return Envelope(self, whole_members(self._beams))

    @cached_property
    def drifts(self) -> Number:
        """The rotation of the chord, by plane and sign."""
        return concatenate([coordinates[0] * SIGNS for coordinates in self._coordinates])

    @cached_property
    def deflection(self) -> list[Polynomial]:
        """From the chord, over the length, in each plane."""
        return [self.segments.integral(curvature, 2) for curvature in self._curvatures()]

    @cached_property
    def deflections(self) -> Number:
        """The largest, by plane and sign. Only those of the service loadings are right."""
        service, segments = self._beams.layout.service, self.segments
        curves = (
            segments.integral(sliced(c, (..., service, slice(None))), 2) for c in self._curvatures()
        )
        most = concatenate([segments.largest(curve * SIGNS, _NO_ROTATION) for curve in curves])
        loadings = np.arange(len(self._beams.mesh.loadings))
        return sliced(most, (..., np.searchsorted(service[:-1], loadings), slice(None)))

    def _curvatures(self) -> Iterator[Polynomial]:
        beams = self._beams
        for plane, (moment, bending) in enumerate(zip(self.bending, beams.bending, strict=True)):
            curvature = moment * where(beams.layout.bars, 0.0, 1 / bending)
            if beams.layout.strains and not plane:
                curvature = add(curvature, polynomial(beams.curvature + 0 * self._at_start))
            yield curvature

    def sampled(self) -> tuple[Matrix, dict[str, Matrix]]:
        """The places and values of `MemberForces`, as (loading, member, station)."""
        beams, (lower, upper) = self._beams, self.segments
        curves = {"axial": self.axial}
        for prefix, moment in zip(("", "weak "), self.bending, strict=False):
            curves |= {
                f"{prefix}shear": derivative(moment) / beams.length,
                f"{prefix}moment": moment,
            }
        if beams.in_space:
            curves["torque"] = polynomial(self.torque)
        shape = (len(lower), 1, len(beams.mesh.loadings), len(beams.mesh.table))
        places = [lower + share * (upper - lower) for share in np.linspace(0, 1, _SAMPLES)]
        curved = (curve for curve in curves.values() if terms(curve) > 2)
        places += [self.segments.highest_places(s * curve) for curve in curved for s in (1, -1)]
        x = np.sort([np.broadcast_to(each, shape) for each in places], axis=0)
        # Segments of no length pad the members that have fewer, and a load at an end lies in them.
        real = np.broadcast_to(upper > lower, shape)
        last = np.maximum.accumulate(np.where(real, np.indices(shape)[0], -1), axis=0)
        source = np.where(last < 0, real.argmax(axis=0), last)

        def in_order(values: Matrix) -> Matrix:
            ends = (np.take_along_axis(values[end], source, axis=0) for end in (0, -1))
            values = np.where(real, values, np.where(last < 0, *ends))
            return values[:, :, 0].transpose(2, 3, 1, 0).reshape(*shape[2:], -1)

        return in_order(x), {name: in_order(evaluate(curve, x)) for name, curve in curves.items()}

    def _shears(self, plane: int) -> Any:
        most = self.segments.largest(derivative(self.bending[plane]) * SIGNS, self.noise[plane])
        return most / self._beams.length


class MemberForces:
    """The `Forces` that a code takes. What acts with a row's moments is the member's largest."""

    def __init__(self, diagrams: Diagrams, rows: Indices) -> None:
        self._diagrams, self._rows, self.diagram = diagrams, rows, diagrams.diagram
        self.moments = diagrams.moments
        self.tension = largest(diagrams.tension, rows)
        self.compression = largest(diagrams.compression, rows)
        weak = diagrams.weak_moment
        self.weak_moment = None if weak is None else largest(weak, rows)

    @cached_property
    def moment(self) -> Number:
        return self._diagrams.moment

    @cached_property
    def shears(self) -> Number:
        return self._diagrams.shears

    @cached_property
    def shear(self) -> Number:
        return largest(highest(self.shears), self._rows)

    @cached_property
    def weak_shear(self) -> Number:
        return largest(highest(self._diagrams.weak_shears), self._rows)


class Envelope(MemberForces):
    """The same with only the largest moment and shear of each row, which serves to pick sizes."""

    def __init__(self, diagrams: Diagrams, rows: Indices) -> None:
        super().__init__(diagrams, rows)
        self.for_code = self
        self.moments, self.shears = self.moment[None, None], self.shear[None]
