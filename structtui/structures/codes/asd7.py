"""Allowable stress design by the AISC Manual, 7th edition, as Cofer (1978, Appendix A) applies it.

It checks bending in the plane alone, with the largest axial force and the largest moment anywhere
along the member. Each formula is a row at each station and for each sign of the moment.
"""

from math import pi
from typing import Any

import numpy as np

from structtui.structures.codes.shared import (
    Check,
    Forces,
    SteelMembers,
    amplification,
    is_real,
    largest_moment,
    only,
    senses,
)
from structtui.structures.interface import Quantity
from structtui.structures.jets import Number, maximum, minimum, sqrt, stack, value_of, where

_LIGHT = 0.15
"""The share fa/Fa up to which bending is not amplified."""
_BRIDGE = 1e-4
_MOST_SLENDER = 200

_PLAIN = "fa/Fa + fb/Fb"
_AMPLIFIED = "fa/Fa + Cm fb/((1 - fa/F'e) Fb)"
_YIELDING = "fa/(0.6 Fy) + fb/Fb"
_TENSION = "ft/(0.6 Fy) + fb/Fb"


class Asd7:
    """The allowed stresses of some members, and their checks."""

    yielding = "ft/(0.6 Fy)"

    @staticmethod
    def checks(dimensions: int, format_1: bool) -> list[Check]:
        slender = f"KL/r <= {_MOST_SLENDER}"
        return [
            Check("strength", Asd7.interaction, Asd7.clauses, "station", formulas=3),
            Check("slenderness", Asd7.slenderness_ratio, slender, has_margin=False),
        ]

    def __init__(self, name: str, members: SteelMembers, format_1: bool) -> None:
        self._members, self._area = members, members.section["A"]
        self._amplifies = members.bowing_lengths is not None
        modulus, fy = members.given["E"], members.given["Fy"]
        self.slenderness = members.strong_length / members.section["rx"]
        self.elastic_limit = sqrt(2 * pi**2 * modulus / fy)
        self.euler = 12 * pi**2 / 23 * modulus / (self.slenderness * self.slenderness)
        share = self.slenderness / self.elastic_limit
        square = share * share
        inelastic = (1 - square / 2) * fy / (5 / 3 + share * (3 - square) / 8)
        self.allowed_compression = where(value_of(share) < 1, inelastic, self.euler)
        self.allowed_tension = 0.6 * fy
        self.tension = self.allowed_tension * self._area
        self.allowed_bending = 2 / 3 * fy

    def interaction(self, forces: Forces) -> Number:
        """Stability, yielding in compression, and tension.

        Axial terms keep their sign, and Fa is under 0.6 Fy, so a formula that does not apply is
        always below one that does.
        """
        members = self._members
        bending = forces.moments / (members.section["Sx"] * self.allowed_bending)
        fa = forces.compression / self._area
        share = fa / self.allowed_compression
        squashing = fa / self.allowed_tension
        pulling = forces.tension / (self._area * self.allowed_tension)
        stability = share + self._bending_factor(fa, share) * bending
        return stack([stability, squashing + bending, pulling + bending])

    def slenderness_ratio(self, forces: Forces) -> Number:
        return is_real(forces.compression, self._members) * (self.slenderness / _MOST_SLENDER)

    def clauses(self, forces: Forces) -> Any:
        share = forces.compression / (self._area * self.allowed_compression)
        clauses = np.broadcast_arrays(
            np.where((share > _LIGHT) & self._amplifies, _AMPLIFIED, _PLAIN), _YIELDING, _TENSION
        )
        return np.stack(clauses)[:, None, None]

    def quantities(self, forces: Forces) -> list[Quantity]:
        members = self._members
        pushed, pulled = senses(members, forces)
        moment = largest_moment(forces)
        fa = only(pushed, np.maximum(forces.compression, 0) / self._area)
        ft = only(pulled, forces.tension / self._area)
        fb = moment / members.section["Sx"]
        share, bending = fa / self.allowed_compression, fb / self.allowed_bending
        heavy = (share > _LIGHT) & self._amplifies
        plain = (
            f"where fa/Fa is at most {_LIGHT}" if self._amplifies else "with second-order forces"
        )
        amplified = share + self._bending_factor(fa, share) * bending
        return [
            Quantity("r", "radius of gyration", members.section["rx"]),
            Quantity("P", "largest compression", fa * self._area),
            Quantity("T", "largest tension", ft * self._area),
            Quantity("M", "largest moment", moment),
            Quantity("fa", "compressive stress, P/A", fa),
            Quantity("ft", "tensile stress, T/A", ft),
            Quantity("fb", "bending stress, M/S", fb),
            Quantity(
                "Cc", "slenderness at which buckling is elastic", only(pushed, self.elastic_limit)
            ),
            Quantity("KL/r", "slenderness", only(pushed, self.slenderness)),
            Quantity("Fa", "allowed compressive stress", only(pushed, self.allowed_compression)),
            Quantity("Fb", "allowed bending stress", self.allowed_bending),
            Quantity("fa/Fa", "share used by compression", share),
            Quantity("F'e", "allowed Euler stress", only(heavy, self.euler)),
            Quantity("Cm", "equivalent moment factor", only(heavy, members.given["Cm"])),
            Quantity(_PLAIN, plain, only(~heavy, amplified)),
            Quantity(_AMPLIFIED, "stability", only(heavy, amplified)),
            Quantity(_YIELDING, "yielding", only(heavy, fa / self.allowed_tension + bending)),
            Quantity(_TENSION, "tension and bending", ft / self.allowed_tension + bending),
        ]

    def _bending_factor(self, fa: Number, share: Number) -> Number:
        """1 up to fa/Fa = 0.15, and Cm/(1 - fa/F'e) above.

        An optimum often lies at that step, where no method could settle. So the step is bridged
        by a short ramp, on whichever side of it makes the check stricter.
        """
        if not self._amplifies:
            return 1.0
        step = self._members.given["Cm"] * amplification(fa / self.euler) - 1
        climbed = (share - _LIGHT) / _BRIDGE + (value_of(step) > 0)
        return 1 + step * minimum(maximum(climbed, 0.0), 1.0)
