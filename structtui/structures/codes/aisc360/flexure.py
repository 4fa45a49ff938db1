"""Chapters F and G: the nominal strength of I-sections and tubes in bending and in shear."""

from functools import cached_property
from math import pi
from typing import Any

import numpy as np

from structtui.problem.sections.families import Shape
from structtui.structures.codes.shared import STRONG, SteelMembers, exceeds
from structtui.structures.jets import Number, maximum, minimum, sqrt, value_of, where


class Flexure:
    def __init__(self, members: SteelMembers) -> None:
        self._members, self._section = members, members.section
        self._modulus, self._fy = members.given["E"], members.given["Fy"]
        self._root = sqrt(self._modulus / self._fy)

    def strong(self, cb: Number) -> Number:
        """The checks of the walls cap the moment at which it twists to the plastic one."""
        walls = self._members.by_shape(
            {
                Shape.I: self._i_flange,
                Shape.BOX: lambda: self._box_walls("x", "d", "bf"),
                Shape.ROUND: self._round,
            }
        )
        short, long = self.limiting_lengths
        unbraced = self._members.unbraced_length
        elastic = self._members.by_shape({Shape.I: self._i_elastic, Shape.BOX: self._box_elastic})
        inelastic = self._inelastic((unbraced - short) / (long - short))
        twisting = cb * where(value_of(unbraced) <= value_of(long), inelastic, elastic)
        return where(value_of(unbraced) > value_of(short), minimum(walls, twisting), walls)

    def weak(self) -> Number:
        return self._members.by_shape(
            {
                Shape.I: self._i_weak,
                Shape.BOX: lambda: self._box_walls("y", "bf", "d"),
                Shape.ROUND: self._round,
            }
        )

    @cached_property
    def limiting_lengths(self) -> tuple[Number, Number]:
        """Lp and Lr. They are NaN for a round or a square tube, which does not twist."""
        section, strain = self._section, 0.7 * self._fy / self._modulus

        def long_i() -> Number:
            torsion = self._i_torsion
            root = sqrt(torsion + sqrt(torsion * torsion + 6.76 * strain * strain))
            return 1.95 * section["rts"] / strain * root

        short = {
            Shape.I: lambda: 1.76 * section["ry"] * self._root,
            Shape.BOX: lambda: 0.13 * self._box_torsion / (self._fy * section["Zx"]),
        }
        long = {
            Shape.I: long_i,
            Shape.BOX: lambda: 2 * self._box_torsion / (0.7 * self._fy * section["Sx"]),
        }
        return self._members.by_shape(short), self._members.by_shape(long)

    def reach(self, axis: int) -> Number:
        """Over 1 for a section that these rules cannot check in bending about this axis."""
        side = self._section["d" if axis == STRONG else "bf"]
        rules = {
            Shape.I: lambda: self._web / (3.76 * self._root) * (axis == STRONG),
            Shape.BOX: lambda: self._flat(side) / (5.70 * self._root),
            Shape.ROUND: lambda: side / self._section["tw"] * self._fy / (0.45 * self._modulus),
        }
        return self._members.by_shape(rules)

    def shear(self, axis: int) -> Number:
        section = self._section
        depth, wall = section["d" if axis == STRONG else "bf"], section["tw"]

        def of_web() -> Number:
            return depth * wall * minimum(1.10 * 5.34**0.5 * self._root / self._web, 1.0)

        def of_flanges() -> Number:
            return 2 * depth * section["tf"] * self._cv2(1.2, self._flange)

        def of_box() -> Number:
            flat = self._flat(depth)
            return 2 * flat * wall * wall * self._cv2(5, flat)

        def of_round() -> Number:
            """G5, without the term in Lv, which could only raise it."""
            buckling = 0.78 * self._modulus * (wall / depth) ** 1.5
            return section["A"] / 2 * minimum(buckling / (0.6 * self._fy), 1.0)

        of_i = of_web if axis == STRONG else of_flanges
        rules = {Shape.I: of_i, Shape.BOX: of_box, Shape.ROUND: of_round}
        return 0.6 * self._fy * self._members.by_shape(rules)

    def has_stocky_web(self) -> Any:
        """G2.1(a)."""
        rule = {Shape.I: lambda: value_of(self._web) <= 2.24 * value_of(self._root)}
        return self._members.by_shape(rule, False)

    def _cv2(self, kv: float, slenderness: Number) -> Number:
        stockiness = kv**0.5 * self._root / slenderness
        inelastic = minimum(1.10 * stockiness, 1.0)
        return where(value_of(stockiness) >= 1 / 1.37, inelastic, 1.51 * stockiness * stockiness)

    def _inelastic(self, share: Number) -> Number:
        """The strong moment this share of the way from full plasticity to first yield."""
        plastic = self._fy * self._section["Zx"]
        return plastic - (plastic - 0.7 * self._fy * self._section["Sx"]) * share

    @cached_property
    def _web(self) -> Number:
        return (self._section["d"] - 2 * self._section["kdes"]) / self._section["tw"]

    @cached_property
    def _flange(self) -> Number:
        return self._section["bf"] / (2 * self._section["tf"])

    @cached_property
    def _flange_share(self) -> Number:
        """From 0 where the flange is compact to 1 where it turns slender."""
        return maximum((self._flange / self._root - 0.38) / (1.0 - 0.38), 0.0)

    @cached_property
    def _i_torsion(self) -> Number:
        return self._section["J"] / (self._section["Sx"] * self._section["ho"])

    def _i_elastic(self) -> Number:
        """F2-3."""
        squared = (self._members.unbraced_length / self._section["rts"]) ** 2
        stress = pi**2 * self._modulus / squared * sqrt(1 + 0.078 * self._i_torsion * squared)
        return stress * self._section["Sx"]

    def _i_flange(self) -> Number:
        """F2-1, F3-1 and F3-2."""
        kc = minimum(maximum(4 / sqrt(self._web), 0.35), 0.76)
        slender = 0.9 * self._modulus * kc * self._section["Sx"] / (self._flange * self._flange)
        return where(
            value_of(self._flange_share) <= 1, self._inelastic(self._flange_share), slender
        )

    def _i_weak(self) -> Number:
        """F6."""
        modulus, share = self._section["Sy"], self._flange_share
        plastic = self._fy * minimum(self._section["Zy"], 1.6 * modulus)
        inelastic = plastic - (plastic - 0.7 * self._fy * modulus) * share
        slender = 0.7 * self._modulus * modulus / (self._flange * self._flange)
        return where(value_of(share) <= 1, inelastic, slender)

    def _flat(self, side: Number) -> Number:
        """Of a tube's wall, over its thickness."""
        return side / self._section["tw"] - 3

    @cached_property
    def _box_torsion(self) -> Number:
        section = self._section
        stiffness = self._modulus * section["ry"] * sqrt(section["J"] * section["A"])
        return where(exceeds(section["Ix"], section["Iy"]), stiffness, np.nan)

    def _box_elastic(self) -> Number:
        return 2 * self._box_torsion / self._members.unbraced_length

    def _box_walls(self, axis: str, depth: str, width: str) -> Number:
        """F7. A slender flange loses width on the side in compression, and the axis moves."""
        section, root, wall = self._section, self._root, self._section["tw"]
        plastic, elastic = self._fy * section[f"Z{axis}"], self._fy * section[f"S{axis}"]
        flange, web = self._flat(section[width]) / root, self._flat(section[depth]) / root
        share = maximum(maximum((flange - 1.12) / (1.40 - 1.12), (web - 2.42) / (5.70 - 2.42)), 0.0)
        noncompact = plastic - (plastic - elastic) * minimum(share, 1.0)

        lost = maximum(flange - 1.92 * (1 - 0.38 / flange), 0.0) * root * wall * wall
        arm, left = (section[depth] - wall) / 2, section["A"] - lost
        shift = lost * arm / left
        inertia = section[f"I{axis}"] - lost * (arm * arm + wall * wall / 12) - left * shift * shift
        slender = self._fy * inertia / (section[depth] / 2 + shift)
        return where(value_of(flange) > 1.40, minimum(slender, noncompact), noncompact)

    def _round(self) -> Number:
        """F8."""
        section, buckling = self._section, self._modulus * self._section["tw"] / self._section["d"]
        stockiness = value_of(buckling / self._fy)
        stress = where(stockiness < 1 / 0.31, 0.33 * buckling, 0.021 * buckling + self._fy)
        plastic = self._fy * section["Zx"]
        return where(stockiness < 1 / 0.07, minimum(stress * section["Sx"], plastic), plastic)
