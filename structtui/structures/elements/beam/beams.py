"""Frame members: Euler-Bernoulli beams with end hinges, in the plane or in space.

A member stretches, twists in space, and bends in one *plane* for each local axis across it. In a
plane its *coordinates* are the rotation of its chord, that of each end from the chord, and the
sizes of its bubbles (see `shapes`). Axial force alters the stiffness in bending, and nothing else.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from structtui.arrays import Mask
from structtui.structures.cells import Cells, Unknowns
from structtui.structures.elements.beam import shapes
from structtui.structures.elements.beam.axes import local_axes
from structtui.structures.elements.beam.chains import Chains
from structtui.structures.elements.beam.member_loads import MemberLoads, Span
from structtui.structures.elements.beam.spins import Spins
from structtui.structures.elements.element import Line, Prestress, differences, dot
from structtui.structures.elements.strains import Strains
from structtui.structures.jets import Number, mapped, sliced, stack, unstacked, value_of, where
from structtui.structures.loadings import service_loadings
from structtui.structures.mesh import Mesh
from structtui.structures.sections import Section, Sections

_SHEAR_MODULUS = 1 / 2.6
"""Of E, unless it is given."""
_YIELDING_STARTS = 0.5
_YIELDED = 0.99
"""Shares of the squash load. At the first, τb begins to fall. From the second it tails off in
place of reaching zero, so that a member past its squash load fails by a finite ratio."""
_SPIN_RESTRAINT = 1e-4
"""In EAL: of the order of EI/L. It carries no force, so its size matters only to rounding."""


class Layout:
    """What the members of every design share."""

    def __init__(self, mesh: Mesh, columns: Mapping[str, Cells]) -> None:
        self.mesh, self.columns = mesh, columns
        self.sections, self.loads, self.strains = Sections(mesh), MemberLoads(mesh), Strains(mesh)
        self.bars: Mask = mesh.table.numbers["I"].constants == 0
        """The members that take axial force alone: ties, angles and solid bars."""
        self.ties: Mask = self.bars & self.sections.measured
        self.rigid = start, end = ~mesh.releases()
        self.carry = (start * (3.0 + end), 2.0 * (start & end), end * (3.0 + start))
        """End moments for end rotations, in EI/L: start by start, one by the other, end by end."""
        self.inner: Mask | None = None
        if mesh.refined:
            # A hinged end's rotation follows from the axial force too, so it is a freedom.
            self.carry = (4.0, 2.0, 4.0)
            hinges = [] if self.rigid.all() else list(~self.rigid & ~self.bars)
            self.inner = np.array([*[~self.bars] * shapes.BUBBLES, *hinges] * (len(mesh.axes) - 1))
        self.spins: Spins | None = None
        self.service = np.flatnonzero(mesh.among(service_loadings(mesh.structure)))
        self.chains: list[Chains] = []


class Forces(NamedTuple):
    """What goes with the members' strains and coordinates."""

    axial: Number
    torque: Number
    planes: list[list[Number]]


class Beams(Line):
    def __init__(self, layout: Layout, unknowns: Unknowns) -> None:
        super().__init__(layout.mesh, unknowns)
        self.layout, self.unknowns = layout, unknowns
        self.given = given = {name: unknowns(source) for name, source in layout.columns.items()}
        self.properties = section = Section(layout.sections, unknowns)
        self.area, self.size, self.density = section["A"], section["Ix"], given["density"]
        self.volume = self.area * self.length
        self.axes = local_axes(self.cosines, given["roll"])
        self.in_space = len(self.axes) == 3
        per_length = given["E"] / self.length
        self.stretching = per_length * self.area
        self.bending = [per_length * section[name] for name in ("Ix", "Iy")[: len(self.axes) - 1]]
        """EI/L in each plane."""
        self._about: list[Sequence[Number]] = [[1.0]]
        self._twisting: Number = 0.0
        if self.in_space:
            self._about = [self.axes[2], [-component for component in self.axes[1]]]
            shear = where(np.isnan(value_of(given["G"])), _SHEAR_MODULUS * given["E"], given["G"])
            self._twisting = shear / self.length * section["J"] * ~layout.bars

    def check_sound(self) -> None:
        super().check_sound()
        cause = "is off the brown-ang curves, which hold for I from 52 to 20,300 in^4"
        self.refuse(self.properties.off_the_curves(), cause)
        for backwards in self.layout.loads.backwards(self.unknowns):
            self.refuse(backwards, "has a load that ends before it starts")
        if self.in_space:
            self._spins.check_unloaded(self.unknowns)

    @cached_property
    def span(self) -> Span:
        return self.layout.loads.at(self.unknowns, self.length, self.axes, self.density * self.area)

    @cached_property
    def curvature(self) -> Number:
        """That of a free member, times its length."""
        return self.layout.strains.curvature(self.unknowns) * self.length

    def elastic(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        forces = self._elastic(displacements, self.coordinates(displacements), prestress)
        return self._with_spins(self._nodal(forces), displacements)

    def geometric(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        planes = [self._bowing(each, prestress.axial) for each in self.coordinates(displacements)]
        return self._nodal(Forces(0.0, 0.0, planes))

    def resist(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        forces = self.forces(displacements, self.coordinates(displacements), prestress)
        return self._with_spins(self._nodal(forces), displacements)

    def inertia(self, displacements: Sequence[Number]) -> list[Number]:
        """Without the inertia of a section's own turning."""
        mass, length = self.density * self.volume / self.mesh.structure.gravity, self.length
        count, freedoms = len(self.axes), len(self.mesh.freedoms)
        ends = displacements[:count], displacements[freedoms : freedoms + count]
        start, end = (dot(self.cosines, moved) for moved in ends)
        direct = [[mass * (2 * start + end) / 6, mass * (start + 2 * end) / 6]]
        planes = []
        for across, coordinates in zip(self.axes[1:], self.coordinates(displacements), strict=True):
            sizes = [
                *(dot(across, moved) for moved in ends),
                *(length * c for c in coordinates[1:]),
            ]
            forces = unstacked(mass * mapped(shapes.MASS, stack(sizes)))
            direct.append(forces[:2])
            planes.append([0.0, *(length * force for force in forces[2:])])
        return self._nodal(Forces(0.0, 0.0, planes), direct)

    def prestress(self, displacements: Sequence[Number]) -> Prestress:
        mesh, work = self.mesh, self.span.components[0].work
        axial = mesh.reduction * self.stretching * self._elongation(displacements) + sliced(work, 0)
        bending: Number = mesh.reduction
        if mesh.direct.any():
            squash = self.given["Fy"] * self.area
            share = (self.greatest_loss - axial) * (mesh.geometric * mesh.direct) / squash
            bending = bending * _tau(share)
        weighted = shapes.WEIGHTS[:, None, None] * axial - sliced(work, slice(2, None))
        return Prestress(weighted * self.length, mesh.geometric, mesh.reduction, bending)

    def shares(self) -> list[Number]:
        return self._nodal(Forces(0.0, 0.0, []), self.load_shares)

    def loads(self) -> list[Number]:
        return self._nodal(Forces(0.0, 0.0, self.load_forces), self.load_shares)

    @cached_property
    def chains(self) -> list[Chains]:
        """Against buckling about each axis. A plane frame is braced out of its plane as in it."""
        mesh, layout = self.mesh, self.layout
        chains = layout.chains or [Chains(mesh, self.cosines, across) for across in self.axes[1:]]
        layout.chains = [] if mesh.shape_varies or layout.columns["roll"].varies else chains
        return [chains[0], chains[-1]]

    @cached_property
    def braced_lengths(self) -> tuple[Number, Number]:
        if self.mesh.structure.format_1_rules:
            return self.length, self.length
        strong, weak = (
            each.length(self.unknowns) if len(each.rows) > 1 else self.length
            for each in self.chains
        )
        return strong, weak

    @cached_property
    def load_shares(self) -> list[list[Number]]:
        """The loads along each local axis, shared between the two ends by statics."""
        along, *across = (sliced(each.work, slice(2)) for each in self.span.components)
        return [unstacked(along), *(unstacked(work / self.length) for work in across)]

    @cached_property
    def load_forces(self) -> list[list[Number]]:
        """What the loads come to on each plane's coordinates."""
        planes = []
        for component in self.span.components[1:]:
            start, end, *bubbles = unstacked(component.work)[2:]
            if not self.mesh.refined:
                start, end = self._end_moments((2 * start - end) / 6, (2 * end - start) / 6)
            planes.append([0.0, start, end, *bubbles])
        return planes

    @cached_property
    def greatest_loss(self) -> Number:
        """The most by which the loads make the axial force less than it is at the start."""
        return sliced(self.span.segments.largest(self.span.components[0].diagram), 0)

    @cached_property
    def greatest_gain(self) -> Number:
        return sliced(self.span.segments.largest(-self.span.components[0].diagram), 0)

    def coordinates(self, displacements: Sequence[Number]) -> list[list[Number]]:
        moved, turns = self.moved(displacements), self._turns(displacements)
        inner, planes = displacements[2 * len(self.mesh.freedoms) :], []
        count = len(inner) // len(self._about)
        for plane, (across, about) in enumerate(zip(self.axes[1:], self._about, strict=True)):
            chord = dot(across, moved) / self.length
            ends = [dot(about, turn) - chord for turn in turns]
            own = inner[plane * count : (plane + 1) * count]
            if hinges := own[shapes.BUBBLES :]:
                ends = [e * r + h for e, r, h in zip(ends, self.layout.rigid, hinges, strict=True)]
            planes.append([chord, *ends, *own[: shapes.BUBBLES]])
        return planes

    def forces(
        self, displacements: Sequence[Number], planes: list[list[Number]], prestress: Prestress
    ) -> Forces:
        """Those that the members' movements and own strains cause, with no load along them."""
        strained = planes
        if self.layout.strains:
            (chord, start, end, *rest), *weak = planes
            strained = [[chord, start + self.curvature / 2, end - self.curvature / 2, *rest], *weak]
        forces = self._elastic(displacements, strained, prestress, self._stretch)
        if prestress.axial is None:
            return forces
        axial = prestress.axial * prestress.geometric
        bowed = zip(forces.planes, (self._bowing(each, axial) for each in planes), strict=True)
        return forces._replace(planes=[[a + b for a, b in zip(*p, strict=True)] for p in bowed])

    def end_forces(
        self, forces: Forces, direct: Sequence[Sequence[Number]] = ()
    ) -> list[list[Number]]:
        """In local axes, for each end: its forces, then its torque and its moment in each plane."""
        rigid = self.layout.rigid
        moments = [[plane[1 + end] * rigid[end] for plane in forces.planes] for end in (0, 1)]
        totals = zip(*moments, forces.planes, strict=True)
        shears = [(start + end - plane[0]) / self.length for start, end, plane in totals]
        start = [-forces.axial, *(shears or [0.0] * len(self._about))]
        ends = [start, [-force for force in start]]
        for axis, pair in enumerate(direct):
            for end in (0, 1):
                ends[end][axis] = ends[end][axis] + pair[end]
        return [ends[0], [-forces.torque, *moments[0]], ends[1], [forces.torque, *moments[1]]]

    def _nodal(self, forces: Forces, direct: Sequence[Sequence[Number]] = ()) -> list[Number]:
        """`direct` are further forces on the two ends, along each local axis."""
        nodal: list[Number] = []
        local = self.end_forces(forces, direct)
        for along, about in (local[:2], local[2:]):
            nodal += [dot(along, axis) for axis in zip(*self.axes, strict=True)]
            if not forces.planes:
                nodal += [0.0] * len(self._about[0])
            elif self.in_space:
                nodal += [dot(about, axis) for axis in zip(self.cosines, *self._about, strict=True)]
            else:
                nodal.append(about[1])
        for plane in forces.planes if self.mesh.refined else ():
            nodal += plane[3:] if self.layout.rigid.all() else [*plane[3:], *plane[1:3]]
        return nodal

    def _elastic(
        self,
        displacements: Sequence[Number],
        planes: list[list[Number]],
        prestress: Prestress,
        stretch: Number = 0.0,
    ) -> Forces:
        moments = []
        for bending, (_, start, end, *bubbles) in zip(self.bending, planes, strict=True):
            bending = bending * prestress.bending
            pairs = zip(shapes.BUBBLE_STIFFNESS, bubbles, strict=False)
            sizes = [*self._end_moments(start, end), *(k * size for k, size in pairs)]
            moments.append([0.0, *(bending * size for size in sizes)])
        elongation = dot(self.cosines, self.moved(displacements)) - stretch
        twist = (
            dot(self.cosines, differences(*self._turns(displacements))) if self.in_space else 0.0
        )
        axial, torque = self.stretching * elongation, self._twisting * twist
        return Forces(prestress.stiffness * axial, prestress.stiffness * torque, moments)

    def _bowing(self, coordinates: Sequence[Number], axial: Number) -> list[Number]:
        """The integral of N times the slope, times the slope of each coordinate's shape."""
        slopes = mapped(shapes.SLOPES_AT_POINTS, stack(coordinates))
        return unstacked(mapped(shapes.SLOPES_AT_POINTS.T, axial * slopes))

    def _end_moments(self, start: Number, end: Number) -> tuple[Number, Number]:
        near, across, far = self.layout.carry
        return near * start + across * end, across * start + far * end

    def _turns(self, displacements: Sequence[Number]) -> list[Sequence[Number]]:
        axes, freedoms = len(self.axes), len(self.mesh.freedoms)
        return [displacements[axes:freedoms], displacements[freedoms + axes : 2 * freedoms]]

    def _elongation(self, displacements: Sequence[Number]) -> Number:
        return dot(self.cosines, self.moved(displacements)) - self._stretch

    @cached_property
    def _stretch(self) -> Number:
        return self.layout.strains.stretch(self.unknowns, self.length)

    @cached_property
    def _spins(self) -> Spins:
        spins = self.layout.spins or Spins(self.mesh, self.cosines, ~self.layout.bars)
        self.layout.spins = None if self.mesh.shape_varies else spins
        return spins

    def _with_spins(self, forces: list[Number], displacements: Sequence[Number]) -> list[Number]:
        if self.in_space and self._spins.held.any():
            stiffness = _SPIN_RESTRAINT * value_of(self.stretching) * value_of(self.length) ** 2
            for end, corner in enumerate(self.mesh.corners):
                for place, held in enumerate(self._spins.held[:, corner], 6 * end + 3):
                    forces[place] = forces[place] + stiffness * held * displacements[place]
        return forces


def _tau(share: Number) -> Number:
    """τb of AISC 360-22 C2.3, for a compression that is this share of the squash load."""
    last, slope = 4 * _YIELDED * (1 - _YIELDED), 8 * _YIELDED - 4
    tail = last / (1 + (share - _YIELDED) * (slope / last))
    reduced = where(value_of(share) < _YIELDED, 4 * share * (1 - share), tail)
    return where(value_of(share) > _YIELDING_STARTS, reduced, 1.0)
