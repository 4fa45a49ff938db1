"""A frame's members as a group of elements, with the limits on them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from structtui.arrays import Mask, Matrix
from structtui.structures.cells import Unknowns
from structtui.structures.codes import CODES, Code
from structtui.structures.codes.shared import Check, SteelMembers, only
from structtui.structures.codes.ties import TIE_CHECKS, tie_quantities
from structtui.structures.elements.beam.beams import Beams, Layout
from structtui.structures.elements.beam.chains import chain_length
from structtui.structures.elements.beam.diagrams import Diagrams
from structtui.structures.elements.beam.polynomials import add, evaluate
from structtui.structures.elements.element import ElementGroup, Limit, Prestress
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number, filled, highest, value_of, where
from structtui.structures.mesh import Mesh

_PROPERTIES = ("E", "G", "density", "roll", "Fy", "K", "Ky", "Lb", "Cb", "Cm")
_LIMITS = ("max_ratio", "max_stress", "max_drift", "max_deflection")
_DRAWN = np.linspace(0, 1, 13)[:, None, None, None, None]
_FIBRES = {n: np.array(list(product((1.0, -1.0), repeat=n))).T[:, :, None, None] for n in (2, 3)}
"""By dimensions, the signs of N/A and of each M/S. The largest of their sums is the stress."""


class BeamGroup(ElementGroup):
    def __init__(self, mesh: Mesh) -> None:
        self.layout = Layout(mesh, {name: mesh.column(name) for name in (*_PROPERTIES, *_LIMITS)})
        super().__init__(mesh, mesh.corners, self.layout.inner)
        loads, dimensions = self.layout.loads, len(mesh.axes)
        self.loaded |= bool(loads.spread or loads.points or loads.couples)
        self.prestrained = bool(self.layout.strains)
        self.chain_lengths: list[Number] = []

        jumps = loads.acting(loads.couples)
        stations = self._stations(jumps | loads.acting(loads.points, lengthwise=True))
        stressed = mesh.given("max_stress") & stations & (_FIBRES[dimensions][0] != 0)
        ways = np.ones((2 * (dimensions - 1), 1, 1), dtype=bool)
        self.limits = [
            *(self._code_limits(jumps) if mesh.structure.code else ()),
            Limit("stress", stressed, Members.stress_ratios, "N/A + M/S"),
            Limit("drift", mesh.given("max_drift") & ways, Members.drift_ratios),
            Limit("deflection", mesh.given("max_deflection") & ways, Members.deflection_ratios),
        ]

    def at(self, unknowns: Unknowns) -> "Members":
        return Members(self, unknowns)

    def _code_limits(self, jumps: Mask) -> list[Limit]:
        structure, ties = self.mesh.structure, self.layout.ties
        stations = self._stations(jumps) & np.ones((2, 1, 1), dtype=bool)
        checks = CODES[structure.code or ""].checks(structure.dimensions, structure.format_1_rules)
        return [
            *(_limit(check, stations & ~ties) for check in checks),
            *(_limit(check, stations & ties) for check in TIE_CHECKS),
        ]

    def _stations(self, jumps: Mask) -> Mask:
        """The `Segments.candidates` that are rows: those that exist and repeat no other.

        A segment starts where the last one ends, except in the members that have `jumps`.
        """
        mesh, loads = self.mesh, self.layout.loads
        segments = (loads.segment_axis < loads.segment_counts) & np.ones_like(jumps)
        stations = [segments & ((loads.segment_axis == 0) | jumps), segments]
        if mesh.second_order or loads.spread or mesh.weight_factors.any():
            level = [mesh.nodes.numbers[axis].constants[mesh.corners] for axis in mesh.axes[:-1]]
            sags = (mesh.weight_factors != 0) & np.any([a != b for a, b in level], axis=0)
            stations.append(segments & (loads.acting(loads.spread) | sags | (mesh.geometric != 0)))
        return np.concatenate(stations)


def _limit(check: Check, stations: Mask) -> Limit:
    rows = {"station": np.stack([stations] * check.formulas), "sign": stations[0]}
    clause = check.clause

    def allowed(members: Members) -> Number:
        return members.given["max_ratio"] if check.has_margin else 1.0

    return Limit(
        check.name,
        rows.get(check.by, stations[0, 0]),
        lambda members, forces: check.ratios(members.code, forces) / allowed(members),
        clause if isinstance(clause, str) else lambda members, forces: clause(members.code, forces),
        allowed=allowed,
    )


class Members(Beams):
    """Beams, with their checks and results."""

    def __init__(self, group: BeamGroup, unknowns: Unknowns) -> None:
        super().__init__(group.layout, unknowns)
        self._group = group

    def actions(self, displacements: Sequence[Number], prestress: Prestress) -> Diagrams:
        return Diagrams(self, displacements, prestress)

    def compression(self, actions: Diagrams) -> Number:
        return actions.compression

    @cached_property
    def code(self) -> Code:
        structure, given = self.mesh.structure, self.given
        strong, weak = self._between_braces

        def stated(name: str, value: Number, otherwise: Number) -> Number:
            return where(self.mesh.given(name), value, otherwise)

        members = SteelMembers(
            self.properties,
            given,
            strong_length=stated("K", given["K"] * self.length, strong),
            weak_length=stated("Ky", given["Ky"] * self.length, weak),
            unbraced_length=stated("Lb", given["Lb"], weak),
            bowing_lengths=(strong, weak) if structure.stability == "first-order" else None,
        )
        return CODES[structure.code or ""](structure.code or "", members, structure.format_1_rules)

    @property
    def _between_braces(self) -> tuple[Number, Number]:
        """Against buckling about each axis. A plane frame is braced out of its plane as in it."""
        mesh, group = self.mesh, self._group
        if mesh.structure.format_1_rules:
            return self.length, self.length
        lengths = group.chain_lengths or [
            chain_length(mesh, self.unknowns, self.cosines, across) for across in self.axes[1:]
        ]
        group.chain_lengths = [] if mesh.shape_varies or mesh.column("roll").varies else lengths
        return lengths[0], lengths[-1]

    def stresses(self, actions: Diagrams) -> Number:
        """N/A + M/S wherever it may peak, by station and by the signs of its parts."""
        fibres = _FIBRES[len(self.axes)]
        parts, noise = [actions.axial * (fibres[0] / self.area)], 0.0
        for plane, moment in enumerate(actions.bending):
            per_moment = where(self.layout.ties, 0.0, 1 / self.properties[("Sx", "Sy")[plane]])
            parts.append(moment * (fibres[1 + plane] * per_moment))
            noise = noise + actions.noise[plane] * value_of(per_moment)
        return actions.segments.candidates(add(*parts), noise)

    def stress(self, actions: Diagrams) -> Number:
        return highest(highest(self.stresses(actions)))

    def stress_ratios(self, actions: Diagrams) -> Number:
        return self.stresses(actions) / self.given["max_stress"]

    def drift_ratios(self, actions: Diagrams) -> Number:
        return actions.drifts / self.given["max_drift"]

    def deflection_ratios(self, actions: Diagrams) -> Number:
        return actions.deflections / self.given["max_deflection"]

    def results(self, actions: Diagrams) -> dict[str, Matrix]:
        stress, forces = self.stress(actions), []
        for along, (torque, *moments) in (actions.end_forces[:2], actions.end_forces[2:]):
            forces += [*along, *([torque, -moments[1], moments[0]] if self.in_space else moments)]
        return {"stress": stress, "end_forces": np.moveaxis(filled(forces, stress.shape), 0, -1)}

    def deflected(self, translations: Matrix, actions: Diagrams) -> Matrix:
        x = _DRAWN.reshape(-1, 1)
        moved = translations[:, :, :1] * (1 - x) + translations[:, :, 1:] * x
        segment = (actions.segments.upper < _DRAWN).sum(axis=1, keepdims=True)
        for curve, across in zip(actions.deflection, self.axes[1:], strict=True):
            sags = evaluate(curve, _DRAWN + 0 * actions.segments.upper)
            sags = np.take_along_axis(sags, segment, axis=1)[:, 0, 0] * self.length
            moved = moved + np.moveaxis(sags, 0, -1)[..., None] * np.column_stack(across)[:, None]
        return moved

    def section(self, element: int) -> str:
        return self.properties.name(element)

    def drawn_size(self) -> Number:
        return self.area

    def quantities(self, actions: Diagrams) -> list[Quantity]:
        ties, section, coded = self.layout.ties, self.properties, bool(self.mesh.structure.code)
        bending = [
            Quantity("I", "moment of inertia", self.size),
            Quantity("S", "section modulus", section["Sx"]),
        ]
        if self.in_space:
            bending += [
                Quantity("Iy", "moment of inertia about the weak axis", section["Iy"]),
                Quantity("Sy", "section modulus about the weak axis", section["Sy"]),
                Quantity("Mt", "torque, which is not checked", np.abs(actions.torque)),
            ]
        bending += self._direct_quantities(actions.prestress)
        bending += self.code.quantities(actions) if coded else _plain_quantities(actions)
        allowed, margin = self.given["max_stress"], self.given["max_ratio"]
        stress = only(~np.isnan(allowed) | (not coded), self.stress(actions))
        return [
            Quantity("L", "length", self.length),
            Quantity("A", "area", self.area),
            *(line._replace(values=only(~ties, line.values)) for line in bending),
            *(tie_quantities(self.code, actions, ties) if coded else ()),
            Quantity(
                "max_ratio", "the most that its code check may reach", only(margin != 1, margin)
            ),
            Quantity("N/A + M/S", "largest stress", stress),
            Quantity("F", "allowed stress", allowed),
        ]

    def _direct_quantities(self, prestress: Prestress) -> list[Quantity]:
        mesh = self.mesh
        softening = only(mesh.direct, prestress.bending / prestress.stiffness)
        return [
            *(
                Quantity(f"Ni/Yi, {axis}", f"notional load along {axis}", only(share != 0, share))
                for axis, share in zip(mesh.axes, mesh.notional, strict=False)
            ),
            Quantity("τb", "factor on 0.8 EI in the direct analysis", softening),
        ]


def _plain_quantities(actions: Diagrams) -> list[Quantity]:
    axial = np.where(actions.tension >= actions.compression, actions.tension, -actions.compression)
    lines = [
        Quantity("N", "largest axial force, tension positive", axial),
        Quantity("M", "largest moment", actions.moments.max(axis=(0, 1))),
    ]
    if actions.weak_moment is not None:
        lines.append(Quantity("My", "largest moment about the weak axis", actions.weak_moment))
    return lines
