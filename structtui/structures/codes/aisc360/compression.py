"""Chapter E: the nominal strength of members in compression."""

from functools import cached_property
from math import log, pi
from typing import Any

import numpy as np

from structtui.problem.sections.families import Shape
from structtui.structures.codes.shared import SteelMembers, exceeds, only
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number, exp, maximum, minimum, sqrt, value_of, where

_SHEAR_MODULUS = 11_200 / 29_000
"""Of E."""
_STOCKY = 1e-3
"""The least slenderness of a pair of angles, so that E4-3 is finite if it is braced all along."""
_UNCOVERED = {
    Shape.ANGLE: "an angle with Lc/r over 200 or b/t over 0.71 √(E/Fy), which E5 does not cover",
    Shape.ROUND: "D/t over 0.45 E/Fy, which E7 does not cover",
}


class Compression:
    def __init__(self, members: SteelMembers) -> None:
        self._members, self._section = members, members.section
        self._modulus, self._fy = members.given["E"], members.given["Fy"]
        self._root = sqrt(self._modulus / self._fy)
        strong, weak = members.buckling_lengths
        self._about_x, self._about_y = strong / self._section["rx"], weak / self._section["ry"]
        self._slenderness = members.by_shape(
            {
                Shape.ANGLE: self._angle_slenderness,
                Shape.DOUBLE_ANGLE: lambda: maximum(self._about_x, self._built_up_slenderness),
            },
            maximum(self._about_x, self._about_y),
        )
        twisting = {Shape.I: self._torsional_stress, Shape.DOUBLE_ANGLE: self._coupled_stress}
        self._twisting = members.by_shape(twisting)
        flexural = self._fy / (pi**2 * self._modulus) * self._slenderness * self._slenderness
        self._twists = value_of(self._fy / self._twisting) > value_of(flexural)
        share = where(self._twists, self._fy / self._twisting, flexural)
        inelastic = exp(log(0.658) * share)
        self._stress = self._fy * where(value_of(share) <= 2.25, inelastic, 0.877 / share)
        self._area = self._section["A"] - self._ineffective_area()
        self.strength = self._stress * self._area

    def reach(self) -> Number:
        """Over 1 for a member that these rules do not cover."""
        section = self._section
        rules = {
            Shape.ANGLE: lambda: maximum(
                self._slenderness / 200, section["d"] / (0.71 * section["tw"] * self._root)
            ),
            Shape.ROUND: lambda: section["d"] / section["tw"] * self._fy / (0.45 * self._modulus),
        }
        return self._members.by_shape(rules, 0 * self._fy)

    def uncovered(self) -> Any:
        angles = self._members.are(Shape.ANGLE)
        return np.where(angles, _UNCOVERED[Shape.ANGLE], _UNCOVERED[Shape.ROUND])

    def clause(self) -> Any:
        return np.where(
            self._twists, "E4-1", np.where(self._members.are(Shape.ANGLE), "E5", "E3-1")
        )

    def quantities(self) -> list[Quantity]:
        members, pairs = self._members, self._members.are(Shape.DOUBLE_ANGLE)
        angles = members.are(Shape.ANGLE)
        lines = [
            ("Lc/r", "slenderness about the axis that governs", ~angles, self._slenderness),
            ("Lc/r", "effective slenderness, by its long leg, E5", angles, self._slenderness),
            ("Fe", "torsional buckling stress, E4-2", self._twists & ~pairs, self._twisting),
        ]
        if pairs.any():
            lines += [
                ("connectors", "welded or pretensioned, evenly spaced, E6", pairs, self._gaps - 1),
                ("Fey", "buckling stress about y, E6", pairs, self._pair_stresses[0]),
                ("Fez", "torsional buckling stress", pairs, self._pair_stresses[1]),
                ("Fe", "flexural-torsional buckling stress, E4-3", pairs, self._twisting),
            ]
        return [
            *(Quantity(symbol, meaning, only(rows, v)) for symbol, meaning, rows, v in lines),
            Quantity("Fn", "nominal stress, E3", self._stress),
            Quantity("Ae", "effective area, E7", self._area),
        ]

    def _torsional_stress(self) -> Number:
        """E4-2. It applies if the braces against twist, which `Lb` lies between, are the fewer."""
        members, section = self._members, self._section
        length = members.unbraced_length
        applies = exceeds(length, members.buckling_lengths[1]) & (
            not members.structure.format_1_rules
        )
        if not applies.any():
            return np.nan
        return where(applies, self._torsion(length) / (section["Ix"] + section["Iy"]), np.nan)

    def _torsion(self, length: Number) -> Number:
        warping = pi**2 * self._section["Cw"] / (length * length)
        return self._modulus * (warping + _SHEAR_MODULUS * self._section["J"])

    def _angle_slenderness(self) -> Number:
        """E5. Its formulas hold the ends' restraint, so a `K` under 1 does not shorten it."""
        members, structure = self._members, self._members.structure
        length = maximum(members.braced_lengths[0], maximum(*members.buckling_lengths))
        plain = length / self._section["ry"]
        if structure.dimensions == 3 and not structure.kind.end_forces:
            return where(value_of(plain) <= 75, 60 + 0.8 * plain, 45 + plain)
        return where(value_of(plain) <= 80, 72 + 0.75 * plain, 32 + 1.25 * plain)

    @cached_property
    def _gaps(self) -> Any:
        """Between a pair's connectors: the fewest, from three, that E6.2 allows."""
        governing = np.maximum(value_of(maximum(self._about_x, self._about_y)), _STOCKY)
        one_angle = value_of(self._members.braced_lengths[0] / self._section["rz"])
        return np.maximum(np.ceil(one_angle / (0.75 * governing)), 3)

    @cached_property
    def _built_up_slenderness(self) -> Number:
        between = self._members.braced_lengths[0] / (self._gaps * self._section["rz"])
        modified = sqrt(self._about_y * self._about_y + 0.25 * between * between)
        return maximum(where(value_of(between) > 40, modified, self._about_y), _STOCKY)

    @cached_property
    def _pair_stresses(self) -> tuple[Number, Number]:
        members, section, slenderness = self._members, self._section, self._built_up_slenderness
        length = maximum(members.buckling_lengths[1], members.unbraced_length)
        torsion = 2 * self._torsion(maximum(length, _STOCKY * section["ry"]))
        return (
            pi**2 * self._modulus / (slenderness * slenderness),
            torsion / (section["A"] * section["ro"] * section["ro"]),
        )

    def _coupled_stress(self) -> Number:
        """E4-3, in a form that loses no digits where one stress is far the higher."""
        flexural, torsional = self._pair_stresses
        total, product = flexural + torsional, flexural * torsional
        return 2 * product / (total + sqrt(total * total - 4 * product * self._section["H"]))

    def _ineffective_area(self) -> Number:
        """E7."""
        depth, width, wall = (self._section[name] for name in ("d", "bf", "tw"))
        root = self._root * sqrt(self._fy / self._stress)

        def lost(flat: Number, thickness: Number, limit: float, c1: float, c2: float) -> Number:
            stockiness = limit * root * thickness / flat
            kept = (1 - c1 * c2 * stockiness) * c2 * stockiness
            return where(value_of(stockiness) < 1, maximum(1 - kept, 0.0), 0.0) * flat * thickness

        def of_i() -> Number:
            web = lost(depth - 2 * self._section["kdes"], wall, 1.49, 0.18, 1.31)
            return web + 4 * lost(width / 2, self._section["tf"], 0.56, 0.22, 1.49)

        def of_box() -> Number:
            return sum(2 * lost(side - 3 * wall, wall, 1.40, 0.20, 1.38) for side in (depth, width))

        def of_round() -> Number:
            kept = 0.038 * self._modulus * wall / (self._fy * depth) + 2 / 3
            return self._section["A"] * (1 - minimum(kept, 1.0))

        def of_angle() -> Number:
            return sum(lost(leg, wall, 0.45, 0.22, 1.49) for leg in (depth, width))

        rules = {Shape.I: of_i, Shape.BOX: of_box, Shape.ROUND: of_round, Shape.ANGLE: of_angle}
        return self._members.by_shape(rules | {Shape.DOUBLE_ANGLE: lambda: 2 * of_angle()}, 0.0)
