"""Pin-ended bars, in the plane or in space. A bar's action is its axial force."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from structtui.structures.cells import Unknowns
from structtui.structures.codes.shared import SteelMembers
from structtui.structures.elements.beam.axes import local_axes
from structtui.structures.elements.element import NOMINAL, ElementGroup, Limit, Line, Prestress, dot
from structtui.structures.elements.steel import SteelChecks, code_limits
from structtui.structures.elements.strains import Strains
from structtui.structures.interface import MemberForces, Quantity
from structtui.structures.jets import Number
from structtui.structures.mesh import Mesh
from structtui.structures.sections import Section, Sections


class _AxialForce(NamedTuple):
    tension: Number
    compression: Number


class BarGroup(ElementGroup):
    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh, mesh.corners)
        names = ("E", "max_tension", "max_compression", "buckling", "Fy", "K", "max_ratio")
        self.sections, coded = Sections(mesh), bool(mesh.structure.code)
        self.columns = {name: mesh.column(name) for name in names}
        self.columns["density"] = mesh.column("density", 0.0)
        self.strains = Strains(mesh)
        self.prestrained = bool(self.strains)
        sized = bool((self.sections.columns["A"].places >= 0).all()) and not coded
        self.proportional = sized and not (self.loaded or self.prestrained)
        self.limits = [
            *(code_limits(mesh, self.sections.measured) if coded else ()),
            Limit("stress", mesh.given("max_tension"), Bars.tension_ratio, "tension"),
            Limit("stress", mesh.given("max_compression"), Bars.compression_ratio, "compression"),
            Limit("buckling", mesh.given("buckling"), Bars.buckling_ratio, "buckling", power=-2),
        ]

    def at(self, unknowns: Unknowns) -> "Bars":
        return Bars(self, unknowns)


class Bars(Line):
    def __init__(self, group: BarGroup, unknowns: Unknowns) -> None:
        super().__init__(group.mesh, unknowns)
        self.given = {name: unknowns(source) for name, source in group.columns.items()}
        self.properties, self._ties = Section(group.sections, unknowns), group.sections.measured
        self.size = self.area = self.properties["A"]
        self.density = self.given["density"]
        self.volume = self.area * self.length
        self.stretching = self.given["E"] / self.length * self.area
        self.stretch = group.strains.stretch(unknowns, self.length)

    def actions(self, displacements: Sequence[Number], prestress: Prestress = NOMINAL) -> Number:
        return self.stretching * (dot(self.cosines, self.moved(displacements)) - self.stretch)

    def elastic(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        return self._along(self.stretching * dot(self.cosines, self.moved(displacements)))

    def resist(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        return self._along(self.actions(displacements))

    def prestress(self, displacements: Sequence[Number]) -> Prestress:
        return Prestress(self.actions(displacements))

    def geometric(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        """N/L across the bar. It stays straight, so its own buckling is a limit apart."""
        moved, per_length = self.moved(displacements), prestress.axial / self.length
        along = dot(self.cosines, moved)
        at_end = [per_length * (m - along * c) for m, c in zip(moved, self.cosines, strict=True)]
        return [-component for component in at_end] + at_end

    def _along(self, force: Number) -> list[Number]:
        at_end = [force * cosine for cosine in self.cosines]
        return [-component for component in at_end] + at_end

    def compression(self, actions: Number) -> Number:
        return -actions

    def forces_along(self, actions: Number) -> MemberForces:
        forces = np.stack([actions, actions], axis=-1)
        across = np.column_stack(local_axes(self.cosines, 0.0)[1])
        return MemberForces(
            np.broadcast_to((0.0, 1.0), forces.shape), {"axial": forces}, across[None]
        )

    def inertia(self, displacements: Sequence[Number]) -> list[Number]:
        sixth = self.density * self.volume / (6 * self.mesh.structure.gravity)
        start, end = _halves(displacements)
        return [sixth * (2 * a + b) for a, b in zip(start + end, end + start, strict=True)]

    def stress(self, actions: Number) -> Number:
        return actions / self.area

    def tension_ratio(self, force: Number) -> Number:
        return force / (self.area * self.given["max_tension"])

    def compression_ratio(self, force: Number) -> Number:
        return force / (self.area * -self.given["max_compression"])

    def buckling_ratio(self, force: Number) -> Number:
        return force / (self.area * -self._buckling_stress())

    @cached_property
    def steel(self) -> SteelChecks:
        length, structure = self.given["K"] * self.length, self.mesh.structure
        lengths = (self.length, self.length), (length, length)
        members = SteelMembers(structure, self.properties, self.given, *lengths, length)
        return SteelChecks(members, lambda force: _AxialForce(force, -force))

    def section(self, element: int) -> str:
        return self.properties.name(element)

    def warnings(self, actions: Number) -> list[str]:
        return self.steel.warnings() if self.mesh.structure.code else []

    def quantities(self, actions: Number) -> list[Quantity]:
        return [
            Quantity("N", "axial force, tension positive", actions),
            Quantity("A", "area", self.area),
            Quantity("L", "length", self.length),
            Quantity("N/A", "stress", self.stress(actions)),
            *(self.steel.quantities(actions, self._ties) if self.mesh.structure.code else ()),
            Quantity("Ft", "allowed tension", self.given["max_tension"]),
            Quantity("Fc", "allowed compression", self.given["max_compression"]),
            Quantity("Fe", "buckling stress", self._buckling_stress()),
        ]

    def _buckling_stress(self) -> Number:
        return self.given["buckling"] * self.stretching / self.length


def _halves(displacements: Sequence[Number]) -> tuple[list[Number], list[Number]]:
    half = len(displacements) // 2
    return list(displacements[:half]), list(displacements[half:])
