"""A frame's members as a group of elements, with the limits on them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from structtui.arrays import Mask, Matrix
from structtui.problem.sections.families import Shape
from structtui.structures.cells import Unknowns
from structtui.structures.codes.shared import SteelMembers, all_only, only
from structtui.structures.elements.beam import shapes
from structtui.structures.elements.beam.beams import Beams, Layout
from structtui.structures.elements.beam.diagrams import Diagrams, Envelope
from structtui.structures.elements.beam.polynomials import add, evaluate
from structtui.structures.elements.element import SIGNS, ElementGroup, Limit, Prestress
from structtui.structures.elements.steel import SteelChecks, code_limits, members_named
from structtui.structures.interface import MemberForces, Quantity
from structtui.structures.jets import Number, filled, highest, value_of, where
from structtui.structures.mesh import Mesh

_PROPERTIES = ("E", "G", "density", "roll", "Fy", "K", "Ky", "Lb", "Cb", "Cm")
_LIMITS = ("max_ratio", "max_stress", "max_drift", "max_deflection")
_SLIGHT_TORSION = 0.1
"""Of the yield stress in shear; or where that is not known, of the frame's largest moment."""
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

        jumps = loads.acting(loads.couples)
        stations = self._stations(jumps | loads.acting(loads.points, lengthwise=True))
        stressed = mesh.given("max_stress") & stations & (_FIBRES[dimensions][0] != 0)
        ways = np.ones((2 * (dimensions - 1), 1, 1), dtype=bool)
        bends = self._stations(jumps) & ~self.layout.bars & (SIGNS != 0)
        self.limits = [
            *(code_limits(mesh, self.layout.ties, bends) if mesh.structure.code else ()),
            Limit("stress", stressed, Members.stress_ratios, "N/A + M/S"),
            Limit("drift", mesh.given("max_drift") & ways, Members.drift_ratios),
            Limit("deflection", mesh.given("max_deflection") & ways, Members.deflection_ratios),
        ]

    def at(self, unknowns: Unknowns) -> "Members":
        return Members(self.layout, unknowns)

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


class Members(Beams):
    """Beams, with their checks and results."""

    def actions(self, displacements: Sequence[Number], prestress: Prestress) -> Diagrams:
        return Diagrams(self, displacements, prestress)

    def compression(self, actions: Diagrams) -> Number:
        return actions.compression

    @cached_property
    def steel(self) -> SteelChecks:
        given, (strong, weak) = self.given, self.braced_lengths

        def stated(name: str, value: Number, otherwise: Number) -> Number:
            return where(self.mesh.given(name), value, otherwise)

        lengths = (
            stated("K", given["K"] * self.length, strong),
            stated("Ky", given["Ky"] * self.length, weak),
        )
        unbraced, structure = stated("Lb", given["Lb"], weak), self.mesh.structure
        members = SteelMembers(structure, self.properties, given, (strong, weak), lengths, unbraced)
        return SteelChecks(members, lambda actions: actions.for_code)

    def stresses(self, actions: Diagrams) -> Number:
        """N/A + M/S wherever it may peak, by station and by the signs of its parts."""
        fibres = _FIBRES[len(self.axes)]
        parts, noise = [actions.axial * (fibres[0] / self.area)], 0.0
        for plane, moment in enumerate(actions.bending):
            per_moment = where(self.layout.bars, 0.0, 1 / self.properties[("Sx", "Sy")[plane]])
            parts.append(moment * (fibres[1 + plane] * per_moment))
            noise = noise + actions.noise[plane] * value_of(per_moment)
        return actions.segments.candidates(add(*parts), noise)

    def stress(self, actions: Diagrams) -> Number:
        return highest(highest(self.stresses(actions)))

    def stress_ratios(self, actions: Diagrams | Envelope) -> Number:
        if isinstance(actions, Diagrams):
            return self.stresses(actions) / self.given["max_stress"]
        stress = np.maximum(actions.tension, actions.compression) / self.area
        for moment, modulus in ((actions.moment, "Sx"), (actions.weak_moment, "Sy")):
            if moment is not None:
                stress = stress + np.where(self.layout.bars, 0, moment / self.properties[modulus])
        return stress / self.given["max_stress"]

    def envelope(self, actions: Diagrams) -> Envelope:
        return actions.envelope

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

    def forces_along(self, actions: Diagrams) -> MemberForces:
        across = np.array([np.column_stack(axis) for axis in self.axes[1:]])
        return MemberForces(*actions.sampled(), across)

    def mode_shape(self, displacements: Sequence[Matrix]) -> Matrix:
        x, ends = _DRAWN.reshape(-1, 1), super().mode_shape(displacements)
        moved = ends[:, :1] * (1 - x) + ends[:, 1:] * x
        planes = zip(self.coordinates(displacements), self.axes[1:], strict=True)
        for (_, *sizes), across in planes:
            sags = (
                np.array(sizes).T
                @ shapes.bows(x[:, 0])
                * (self.length * ~self.layout.bars)[:, None]
            )
            moved = moved + sags[..., None] * np.column_stack(across)[:, None]
        return moved

    def section(self, element: int) -> str:
        return self.properties.name(element)

    def drawn_size(self) -> Number:
        return self.area

    def quantities(self, actions: Diagrams) -> list[Quantity]:
        bends, section, coded = ~self.layout.bars, self.properties, bool(self.mesh.structure.code)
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
        softening = actions.prestress.bending / actions.prestress.stiffness
        tau = Quantity(
            "τb", "factor on 0.8 EI in the direct analysis", only(self.mesh.direct, softening)
        )
        allowed = self.given["max_stress"]
        stress = only(~np.isnan(allowed) | (not coded), self.stress(actions))
        return [
            Quantity("L", "length", self.length),
            Quantity("A", "area", self.area),
            *all_only(bends, [*bending, tau]),
            *(
                self.steel.quantities(actions, self.layout.ties, bends)
                if coded
                else _plain(actions)
            ),
            Quantity("N/A + M/S", "largest stress", stress),
            Quantity("F", "allowed stress", allowed),
        ]

    def warnings(self, actions: Diagrams) -> list[str]:
        warnings = self.steel.warnings() if self.mesh.structure.code else []
        if self.in_space and (twisted := self._twisted(actions)).any():
            names = members_named(self.mesh.table.ids, twisted)
            warnings.append(f"torsion is not checked, and is more than slight in {names}")
        return warnings

    def _twisted(self, actions: Diagrams) -> Mask:
        section, torque = self.properties, np.abs(actions.torque).max(axis=0)
        wall = section["tf"]
        enclosed = (section["d"] - wall) * (section["bf"] - wall)
        moduli = {
            Shape.I: section["J"] / np.maximum(wall, section["tw"]),
            Shape.BOX: 2 * enclosed * wall,
            Shape.ROUND: 2 * section["J"] / section["d"],
        }
        modulus = np.select(
            [section["shape"] == shape for shape in moduli], [*moduli.values()], np.nan
        )
        strength = np.where(self.mesh.given("Fy"), self.given["Fy"], self.given["max_stress"])
        largest = max(np.max(moments) for moments in (*actions.peaks, actions.noise))
        return torque > _SLIGHT_TORSION * np.nan_to_num(0.6 * strength * modulus, nan=largest)


def _plain(actions: Diagrams) -> list[Quantity]:
    axial = np.where(actions.tension >= actions.compression, actions.tension, -actions.compression)
    lines = [
        Quantity("N", "largest axial force, tension positive", axial),
        Quantity("M", "largest moment", actions.moment),
    ]
    if actions.weak_moment is not None:
        lines.append(Quantity("My", "largest moment about the weak axis", actions.weak_moment))
    return lines
