"""AISC 360-22 for W shapes curved about the strong axis, by LRFD or ASD.

Tension is by D2(a), compression by E3 and E7, flexure by F2 and F3, shear by G2.1, and their
interaction by H1, with B1 of Appendix 8.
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


class Aisc360:
    """The available strengths of some members, and their checks."""

    checks = (
        Check("strength", lambda c, f: c.interaction(f), lambda c, f: c.clauses(f), "station", 4),
        Check("shear", lambda code, forces: forces.shears / code.shear, "G2-1", "sign"),
        Check(
            "web",
            lambda code, _: code.noncompact_web(),
            "noncompact web, which F2 and F3 do not cover",
        ),
    )

    def __init__(self, name: str, members: SteelMembers) -> None:
        self._members, self._shape = members, members.section
        self._lrfd = name == "aisc-360-lrfd"
        self._factor = 0.9 if self._lrfd else 1 / 1.67
        self._modulus, self._fy = members.given["E"], members.given["Fy"]
        self._root = sqrt(self._modulus / self._fy)
        shape = self._shape
        self._web_depth = shape["d"] - 2 * shape["kdes"]
        self._web = self._web_depth / shape["tw"]
        self._flange = shape["bf"] / (2 * shape["tf"])
        self.tension = self._factor * self._fy * self._shape["A"]
        self.compression = self._factor * self._critical_stress * self._effective_area
        self.flexure = self._factor * minimum(self._lateral_buckling(), self._flange_buckling())

    def interaction(self, forces: Forces) -> Number:
        """H1-1a and H1-1b in compression, then in tension. Axial terms keep their sign."""
        bending = forces.moments / self.flexure
        pushed = _h1(forces.compression / self.compression, self._b1(forces) * bending)
        return stack([*pushed, *_h1(forces.tension / self.tension, bending)])

    def noncompact_web(self) -> Number:
        """Over 1 for a section that these rules cannot check, so that it fails; otherwise 0."""
        share = self._web / (3.76 * self._root)
        return share * (value_of(share) > 1)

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
        b1 = self._b1(forces)
        ratios = self.interaction(forces).max(axis=(1, 2))
        in_compression = [
            ("Pr", "required compression", pushing),
            ("Lc/r", "slenderness about the axis that governs", self._slenderness),
            ("Fn", "nominal stress, E3", self._critical_stress),
            ("Ae", "effective area, E7", self._effective_area),
            ("Pc", "available compression", self.compression),
            ("Pr/Pc", "share used by compression", pushing / self.compression),
            ("B1", "moment amplifier", b1),
        ]
        return [
            *(Quantity(symbol, meaning, only(pushed, v)) for symbol, meaning, v in in_compression),
            Quantity("Tr", "required tension", pulling),
            Quantity("Tc", "available tension, D2-1", only(pulled, self.tension)),
            Quantity("Tr/Tc", "share used by tension", pulling / self.tension),
            Quantity("M", "largest first-order moment", moment),
            Quantity("Lb", "unbraced length", self._unbraced),
            Quantity("Lp", "unbraced length for full plasticity", self._plastic_length),
            Quantity("Lr", "unbraced length for elastic buckling", self._elastic_length),
            Quantity("Mc", "available moment, F2 and F3", self.flexure),
            Quantity("B1 M/Mc", "share used by bending", only(pushed, b1 * moment / self.flexure)),
            Quantity("M/Mc", "share used by bending", only(pulled, moment / self.flexure)),
            Quantity("H1-1", "axial force and bending together", ratios.max(axis=0)),
            Quantity("Vr", "required shear", shear),
            Quantity("Vc", "available shear, G2-1", self.shear),
            Quantity("Vr/Vc", "share used by shear", shear / self.shear),
        ]

    def _b1(self, forces: Forces) -> Number:
        members = self._members
        euler = pi**2 * (self._modulus * self._shape["Ix"]) / (members.length * members.length)
        share = forces.compression * ((1.0 if self._lrfd else 1.6) / euler)
        return maximum(members.given["Cm"] * amplification(share), 1.0)

    @cached_property
    def _slenderness(self) -> Number:
        given, shape = self._members.given, self._shape
        return self._members.length * maximum(given["K"] / shape["rx"], given["Ky"] / shape["ry"])

    @cached_property
    def _critical_stress(self) -> Number:
        share = self._fy / (pi**2 * self._modulus) * self._slenderness * self._slenderness
        return self._fy * where(value_of(share) <= 2.25, exp(log(0.658) * share), 0.877 / share)

    @cached_property
    def _effective_area(self) -> Number:
        shape, limit = self._shape, self._root * sqrt(self._fy / self._critical_stress)
        web = _ineffective(1.49 * limit / self._web, 0.18, 1.31) * self._web_depth * shape["tw"]
        flanges = _ineffective(0.56 * limit / self._flange, 0.22, 1.49) * shape["bf"] * shape["tf"]
        return self._shape["A"] - web - 2 * flanges

    @cached_property
    def _unbraced(self) -> Number:
        given = self._members.given["Lb"]
        return where(np.isnan(value_of(given)), self._members.length, given)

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
        share = (self._flange / self._root - 0.38) / (1.0 - 0.38)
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
