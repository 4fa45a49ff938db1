"""Pin-ended bars, in the plane or in space. A bar's action is its axial force."""

from collections.abc import Sequence

from structtui.structures.cells import Unknowns
from structtui.structures.elements.element import ElementGroup, Limit, Line, dot
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number
from structtui.structures.mesh import Mesh


class BarGroup(ElementGroup):
    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh, mesh.corners)
        names = ("area", "E", "max_tension", "max_compression", "buckling")
        self.columns = {name: mesh.column(name) for name in names}
        self.columns["density"] = mesh.column("density", 0.0)
        self.sizes = [self.columns["area"]]
        self.limits = [
            Limit("stress", mesh.given("max_tension"), Bars.tension, "tension"),
            Limit("stress", mesh.given("max_compression"), Bars.compression, "compression"),
            Limit("buckling", mesh.given("buckling"), Bars.buckling, "buckling", power=-2),
        ]

    def at(self, unknowns: Unknowns) -> "Bars":
        return Bars(self, unknowns)


class Bars(Line):
    def __init__(self, group: BarGroup, unknowns: Unknowns) -> None:
        super().__init__(group.mesh, unknowns)
        self.given = {name: unknowns(source) for name, source in group.columns.items()}
        self.size = self.area = self.given["area"]
        self.density = self.given["density"]
        self.volume = self.area * self.length
        self.stiffness = self.given["E"] / self.length * self.area

    def actions(self, displacements: Sequence[Number]) -> Number:
        start, end = _halves(displacements)
        return self.stiffness * dot(self.cosines, [b - a for a, b in zip(start, end, strict=True)])

    def resist(self, displacements: Sequence[Number]) -> list[Number]:
        force = self.actions(displacements)
        at_end = [force * cosine for cosine in self.cosines]
        return [-component for component in at_end] + at_end

    def inertia(self, displacements: Sequence[Number]) -> list[Number]:
        """The consistent mass, in every direction, times the displacements."""
        sixth = self.density * self.volume / (6 * self.mesh.structure.gravity)
        start, end = _halves(displacements)
        return [sixth * (2 * a + b) for a, b in zip(start + end, end + start, strict=True)]

    def stress(self, actions: Number) -> Number:
        return actions / self.area

    def tension(self, force: Number) -> Number:
        return force / (self.area * self.given["max_tension"])

    def compression(self, force: Number) -> Number:
        return force / (self.area * -self.given["max_compression"])

    def buckling(self, force: Number) -> Number:
        return force / (self.area * -self._buckling_stress())

    def quantities(self, actions: Number) -> list[Quantity]:
        return [
            Quantity("N", "axial force, tension positive", actions),
            Quantity("A", "area", self.area),
            Quantity("L", "length", self.length),
            Quantity("N/A", "stress", self.stress(actions)),
            Quantity("Ft", "allowed tension", self.given["max_tension"]),
            Quantity("Fc", "allowed compression", self.given["max_compression"]),
            Quantity("Fe", "buckling stress", self._buckling_stress()),
        ]

    def _buckling_stress(self) -> Number:
        return self.given["buckling"] * self.stiffness / self.length


def _halves(displacements: Sequence[Number]) -> tuple[list[Number], list[Number]]:
    half = len(displacements) // 2
    return list(displacements[:half]), list(displacements[half:])
