"""AISC 360-22 for W shapes, by LRFD or ASD.

Tension is by D2(a); compression by E3, E4 and E7; flexure by F2, F3 and F6; shear by G2.1 and G6;
and their interaction by H1, with B1 of Appendix 8 on first-order moments.
"""

from functools import cached_property
from math import log, pi
from typing import Any

import numpy as np

from structtui.structures.codes.shared import (
    Check,
    Forces,
    SteelMembers,
    amplification,
    largest_moment,
    only,
    senses,
)
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number, exp, maximum, minimum, sqrt, stack, value_of, where

_HEAVY = 0.2
"""The share Pr/Pc from which H1-1a applies."""
_SHEAR_MODULUS = 11_200 / 29_000
"""Of E."""
_NO_BENDING = 1e-6
"""Of the available moment: rounding error, in a member that carries axial force alone."""
_LONGER = 1 + 1e-9
"""Two lengths that were worked out in different ways are equal up to this ratio."""


class Aisc360:
    """The available strengths of some members, and their checks."""

    yielding = "D2-1"

    @staticmethod
    def checks(dimensions: int, format_1: bool) -> list[Check]:
        web = "noncompact web, which F2 and F3 do not cover"
        checks = [
            Check("strength", Aisc360.interaction, Aisc360.clauses, "station", formulas=4),
            Check("shear", lambda code, forces: forces.shears / code.shear, "G2-1", "sign"),
            Check("web", Aisc360.noncompact_web, web, has_margin=False),
        ]
        if not format_1:  # H1-1b halves the axial share, which must hold by itself as well.
            checks[:0] = [
                Check("strength", lambda c, f: f.compression / c.compression, Aisc360.buckling),
                Check("strength", lambda code, forces: forces.tension / code.tension, "D2-1"),
            ]
        if dimensions == 3:
            checks.append(Check("shear", lambda c, f: f.weak_shears / c.weak_shear, "G6-1", "sign"))
        return checks

    def __init__(self, name: str, members: SteelMembers, format_1: bool) -> None:
        self._format_1 = format_1
        self._members, self._shape = members, members.section
        self._lrfd = name == "aisc-360-lrfd"
        self._factor = 0.9 if self._lrfd else 1 / 1.67
        self._modulus, self._fy = members.given["E"], members.given["Fy"]
        self._root = sqrt(self._modulus / self._fy)
        shape = self._shape
        self._web_depth = shape["d"] - 2 * shape["kdes"]
        self._web = self._web_depth / shape["tw"]
        self._flange = shape["bf"] / (2 * shape["tf"])
        self._flange_share = (self._flange / self._root - 0.38) / (1.0 - 0.38)
        self._unbraced = members.unbraced_length
        self._amplifies = members.bowing_lengths is not None
        self.tension = self._factor * self._fy * self._shape["A"]
        self.compression = self._factor * self._critical_stress * self._effective_area
        self.flexure = self._factor * minimum(self._lateral_buckling(), self._flange_buckling())

    def interaction(self, forces: Forces) -> Number:
        """H1-1a and H1-1b in compression, then in tension. Axial terms keep their sign."""
        bending = forces.moments / self.flexure
        amplified = self._b1(forces, 0) * bending
        if forces.weak_moment is not None:
            weak = forces.weak_moment / self.weak_flexure
            bending, amplified = bending + weak, amplified + self._b1(forces, 1) * weak
        pushed = _h1(forces.compression / self.compression, amplified)
        return stack([*pushed, *_h1(forces.tension / self.tension, bending)])

    def noncompact_web(self, forces: Forces) -> Number:
        """Over 1 for a section that bends and that these rules cannot check; otherwise 0."""
        share = self._web / (3.76 * self._root)
        moment = value_of(forces.moments).max(axis=(0, 1))
        bends = (moment > _NO_BENDING * value_of(self.flexure)) | self._format_1
        return share * ((value_of(share) > 1) & bends)

    @cached_property
    def weak_flexure(self) -> Number:
        """F6."""
        modulus = self._shape["Sy"]
        plastic = self._fy * minimum(self._shape["Zy"], 1.6 * modulus)
        share = self._flange_share
        inelastic = plastic - (plastic - 0.7 * self._fy * modulus) * maximum(share, 0.0)
        slender = 0.7 * self._modulus * modulus / (self._flange * self._flange)
        return self._factor * where(value_of(share) <= 1, inelastic, slender)

    @cached_property
    def weak_shear(self) -> Number:
        """G6, on both flanges, with Cv2 of G2.2."""
        stockiness = 1.2**0.5 * self._root / self._flange
        inelastic = minimum(1.10 * stockiness, 1.0)
        cv2 = where(value_of(stockiness) >= 1 / 1.37, inelastic, 1.51 * stockiness * stockiness)
        return self._factor * 0.6 * self._fy * 2 * self._shape["bf"] * self._shape["tf"] * cv2

    def buckling(self, forces: Forces) -> Any:
        return np.where(self._twists, "E4-1", "E3-1")

    @cached_property
    def shear(self) -> Number:
        yielding = 0.6 * self._fy * self._shape["d"] * self._shape["tw"]
        buckling = minimum(1.10 * 5.34**0.5 * self._root / self._web, 1.0)
        stocky = value_of(self._web) <= 2.24 * value_of(self._root)
        return yielding * where(stocky, 1.0 if self._lrfd else 1 / 1.5, self._factor * buckling)

    def clauses(self, forces: Forces) -> Any:
        shares = [forces.compression / self.compression, forces.tension / self.tension]
        names = [np.where(share >= _HEAVY, "H1-1a", "H1-1b") for share in shares]
        return np.repeat(names, 2, axis=0)[:, None, None]

    def quantities(self, forces: Forces) -> list[Quantity]:
        pushed, pulled = senses(self._members, forces)
        pushing = only(pushed, np.maximum(forces.compression, 0))
        pulling = only(pulled, forces.tension)
        moment, shear = largest_moment(forces), forces.shears.max(axis=0)
        b1, order = self._b1(forces, 0), "first" if self._amplifies else "second"
        ratios = self.interaction(forces).max(axis=(1, 2))
        bending, amplified = moment / self.flexure, pushed & self._amplifies
        in_compression = [
            ("Pr", "required compression", pushing),
            ("Lc/r", "slenderness about the axis that governs", self._slenderness),
            ("Fe", "torsional buckling stress, E4-2", only(self._twists, self._torsional_stress)),
            ("Fn", "nominal stress, E3", self._critical_stress),
            ("Ae", "effective area, E7", self._effective_area),
            ("Pc", "available compression", self.compression),
            ("Pr/Pc", "share used by compression", pushing / self.compression),
            ("B1", "moment amplifier", only(self._amplifies, b1)),
        ]
        return [
            *(Quantity(symbol, meaning, only(pushed, v)) for symbol, meaning, v in in_compression),
            Quantity("Tr", "required tension", pulling),
            Quantity("Tc", "available tension, D2-1", only(pulled, self.tension)),
            Quantity("Tr/Tc", "share used by tension", pulling / self.tension),
            Quantity("M", f"largest {order}-order moment", moment),
            Quantity("Lb", "unbraced length", self._unbraced),
            Quantity("Lp", "unbraced length for full plasticity", self._plastic_length),
            Quantity("Lr", "unbraced length for elastic buckling", self._elastic_length),
            Quantity("Mc", "available moment, F2 and F3", self.flexure),
            Quantity("B1 M/Mc", "share used by bending", only(amplified, b1 * bending)),
            Quantity("M/Mc", "share used by bending", only(pulled | ~amplified, bending)),
            *self._weak_quantities(forces, pushed),
            Quantity("H1-1", "axial force and bending together", ratios.max(axis=0)),
            Quantity("Vr", "required shear", shear),
            Quantity("Vc", "available shear, G2-1", self.shear),
            Quantity("Vr/Vc", "share used by shear", shear / self.shear),
        ]

    def _weak_quantities(self, forces: Forces, pushed: Any) -> list[Quantity]:
        if (moment := forces.weak_moment) is None:
            return []
        b1, shear = self._b1(forces, 1), forces.weak_shears.max(axis=0)
        share = np.where(pushed, b1, 1) * moment / self.weak_flexure
        return [
            Quantity("My", "largest moment about the weak axis", moment),
            Quantity("B1y", "its amplifier", only(pushed & self._amplifies, b1)),
            Quantity("Mcy", "available moment about the weak axis, F6", self.weak_flexure),
            Quantity("My/Mcy", "share used by that bending", share),
            Quantity("Vry", "required shear in the flanges", shear),
            Quantity("Vcy", "available shear in the flanges, G6-1", self.weak_shear),
        ]

    def _b1(self, forces: Forces, axis: int) -> Number:
        if (lengths := self._members.bowing_lengths) is None:
            return 1.0
        rigidity = self._modulus * self._shape[("Ix", "Iy")[axis]]
        euler = pi**2 * rigidity / (lengths[axis] * lengths[axis])
        share = forces.compression * ((1.0 if self._lrfd else 1.6) / euler)
        return maximum(self._members.given["Cm"] * amplification(share), 1.0)

    @cached_property
    def _slenderness(self) -> Number:
        members, shape = self._members, self._shape
        return maximum(members.strong_length / shape["rx"], members.weak_length / shape["ry"])

    @cached_property
    def _flexural_share(self) -> Number:
        """Fy/Fe by E3-4."""
        return self._fy / (pi**2 * self._modulus) * self._slenderness * self._slenderness

    @cached_property
    def _torsional_stress(self) -> Number:
        """E4-2, with the braces against twist those that `Lb` lies between."""
        shape, length = self._shape, self._unbraced
        stiffness = pi**2 * shape["Cw"] / (length * length) + _SHEAR_MODULUS * shape["J"]
        return self._modulus * stiffness / (shape["Ix"] + shape["Iy"])

    @cached_property
    def _twists(self) -> Any:
        """Where torsional buckling comes first. E4 applies if twist is braced less than sway."""
        applies = value_of(self._unbraced) > _LONGER * value_of(self._members.weak_length)
        first = value_of(self._fy / self._torsional_stress) > value_of(self._flexural_share)
        return applies & first & (not self._format_1)

    @cached_property
    def _critical_stress(self) -> Number:
        share = where(self._twists, self._fy / self._torsional_stress, self._flexural_share)
        return self._fy * where(value_of(share) <= 2.25, exp(log(0.658) * share), 0.877 / share)

    @cached_property
    def _effective_area(self) -> Number:
        shape, limit = self._shape, self._root * sqrt(self._fy / self._critical_stress)
        web = _ineffective(1.49 * limit / self._web, 0.18, 1.31) * self._web_depth * shape["tw"]
        flanges = _ineffective(0.56 * limit / self._flange, 0.22, 1.49) * shape["bf"] * shape["tf"]
        return self._shape["A"] - web - 2 * flanges

    @cached_property
    def _plastic_length(self) -> Number:
        return 1.76 * self._shape["ry"] * self._root

    @cached_property
    def _torsion(self) -> Number:
        return self._shape["J"] / (self._shape["Sx"] * self._shape["ho"])

    @cached_property
    def _elastic_length(self) -> Number:
        strain, torsion = 0.7 * self._fy / self._modulus, self._torsion
        root = sqrt(torsion + sqrt(torsion * torsion + 6.76 * strain * strain))
        return 1.95 * self._shape["rts"] / strain * root

    def _inelastic(self, share: Number) -> Number:
        """The moment this share of the way from full plasticity to first yield."""
        plastic = self._fy * self._shape["Zx"]
        return plastic - (plastic - 0.7 * self._fy * self._shape["Sx"]) * share

    def _lateral_buckling(self) -> Number:
        """F2-2 and F2-3. The flange's check caps them at the plastic moment."""
        short, long, unbraced = self._plastic_length, self._elastic_length, self._unbraced
        squared = (unbraced / self._shape["rts"]) ** 2
        stress = pi**2 * self._modulus / squared * sqrt(1 + 0.078 * self._torsion * squared)
        inelastic = self._inelastic((unbraced - short) / (long - short))
        moment = where(value_of(unbraced) <= value_of(long), inelastic, stress * self._shape["Sx"])
        braced = value_of(unbraced) <= value_of(short)
        return where(braced, self._inelastic(0.0), self._members.given["Cb"] * moment)

    def _flange_buckling(self) -> Number:
        """F2-1, F3-1 and F3-2."""
        share = self._flange_share
        kc = minimum(maximum(4 / sqrt(self._web), 0.35), 0.76)
        slender = 0.9 * self._modulus * kc * self._shape["Sx"] / (self._flange * self._flange)
        return where(value_of(share) <= 1, self._inelastic(maximum(share, 0.0)), slender)


def _ineffective(stockiness: Number, c1: float, c2: float) -> Number:
    """The share of a plate's width that E7 takes away. It is slender below a stockiness of 1."""
    root = c2 * stockiness
    return where(value_of(stockiness) < 1, maximum(1 - (1 - c1 * root) * root, 0.0), 0.0)


def _h1(axial: Number, bending: Number) -> list[Number]:
    """Both formulas, because an optimum can lie at the corner where they meet.

    Around a ratio of 1, the one that does not apply is the lower. Elsewhere it is capped.
    """
    heavy, light = axial + 8 / 9 * bending, axial / 2 + bending
    is_heavy, heavy_is_lower = value_of(axial) >= _HEAVY, value_of(heavy) <= value_of(light)
    return [
        where(is_heavy | heavy_is_lower, heavy, light),
        where(is_heavy & heavy_is_lower, heavy, light),
    ]
