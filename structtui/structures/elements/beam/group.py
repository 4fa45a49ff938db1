"""A plane frame: its members, and the limits on them."""

from functools import cached_property

import numpy as np

from structtui.arrays import Mask
from structtui.structures.cells import Unknowns
from structtui.structures.codes import CODES, Code
from structtui.structures.codes.shared import Check, SteelMembers
from structtui.structures.elements.beam.beams import FIBRES, Beams, Diagrams, Layout
from structtui.structures.elements.beam.member_loads import MemberLoads
from structtui.structures.elements.element import SIGNS, ElementGroup, Limit
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number
from structtui.structures.mesh import Mesh
from structtui.structures.sections import Sections

_PROPERTIES = ("E", "density", "Fy", "K", "Ky", "Lb", "Cb", "Cm")
_LIMITS = ("max_stress", "max_drift", "max_deflection")


class BeamGroup(ElementGroup):
    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh, mesh.corners)
        loads = MemberLoads(mesh)
        start, end = ~mesh.releases()
        carry = (start * (3.0 + end), 2.0 * (start & end), end * (3.0 + start))
        columns = {name: mesh.column(name) for name in (*_PROPERTIES, *_LIMITS)}
        self.layout = Layout(columns, Sections(mesh), loads, carry)
        self.loaded |= len(mesh.structure.tables["member_loads"]) > 0

        signs = SIGNS != 0
        stressed = mesh.given("max_stress") & self._stress_stations() & (FIBRES[0] != 0)
        self.limits = [
            Limit("stress", stressed, Members.stress_ratios, "N/A + M/S"),
            Limit("drift", mesh.given("max_drift") & signs, Members.drift_ratios),
            Limit("deflection", mesh.given("max_deflection") & signs, Members.deflection_ratios),
        ]
        if code := mesh.structure.code:
            stations = self._moment_stations() & signs
            self.limits = [*(_limit(check, stations) for check in CODES[code].checks), *self.limits]

    def at(self, unknowns: Unknowns) -> "Members":
        return Members(self.layout, unknowns)

    def _moment_stations(self) -> Mask:
        """The stations of `Diagrams.moments` that are rows: those that exist and may govern."""
        return np.concatenate([self._segments[:1], self._segments, *self._crests])

    def _stress_stations(self) -> Mask:
        """The same for `Beams.stresses`. Only an axial force parts a segment from the last."""
        loads = self.layout.loads
        parted = (loads.segment_axis == 0) | loads.acting(loads.points, lengthwise=True)
        return np.concatenate([self._segments & parted, self._segments, *self._crests])

    @cached_property
    def _segments(self) -> Mask:
        loads = self.layout.loads
        exists = loads.segment_axis < loads.segment_counts
        return exists & np.ones((len(self.mesh.loadings), 1), dtype=bool)

    @cached_property
    def _crests(self) -> list[Mask]:
        mesh, loads = self.mesh, self.layout.loads
        if not loads.spread and not mesh.weight_factors.any():
            return []
        start, end = mesh.nodes.numbers["x"].constants[mesh.corners]
        sags = (mesh.weight_factors != 0) & (start != end)
        return [self._segments & (loads.acting(loads.spread) | sags)]


def _limit(check: Check, stations: Mask) -> Limit:
    rows = {"station": np.stack([stations] * check.formulas), "sign": stations[0]}
    clause = check.clause
    return Limit(
        check.name,
        rows.get(check.by, stations[0, 0]),
        lambda beams, forces: check.ratios(beams.code, forces),
        clause if isinstance(clause, str) else lambda beams, forces: clause(beams.code, forces),
    )


class Members(Beams):
    """Beams, with their checks."""

    @cached_property
    def code(self) -> Code:
        name = self.mesh.structure.code or ""
        return CODES[name](name, SteelMembers(self.properties, self.given, self.length))

    def stress_ratios(self, actions: Diagrams) -> Number:
        return self.stresses(actions) / self.given["max_stress"]

    def drift_ratios(self, actions: Diagrams) -> Number:
        return actions.drift * (SIGNS / self.given["max_drift"])

    def deflection_ratios(self, actions: Diagrams) -> Number:
        return actions.deflections / self.given["max_deflection"]

    def quantities(self, actions: Diagrams) -> list[Quantity]:
        lines = [
            Quantity("L", "length", self.length),
            Quantity("A", "area", self.area),
            Quantity("I", "moment of inertia", self.size),
            Quantity("S", "section modulus", self.properties["Sx"]),
        ]
        if self.mesh.structure.code:
            lines += self.code.quantities(actions)
        else:
            axial = np.where(
                actions.tension >= actions.compression, actions.tension, -actions.compression
            )
            lines += [
                Quantity("N", "largest axial force, tension positive", axial),
                Quantity("M", "largest moment", actions.moments.max(axis=(0, 1))),
            ]
        allowed = self.given["max_stress"]
        shown = ~np.isnan(allowed) | (not self.mesh.structure.code)
        stress = np.where(shown, self.stress(actions), np.nan)
        return [
            *lines,
            Quantity("N/A + M/S", "largest stress", stress),
            Quantity("F", "allowed stress", allowed),
        ]
