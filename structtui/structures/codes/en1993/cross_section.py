"""6.2: the resistance of a cross-section to shear, and to moments together with axial force.

The largest shear, axial force and moment along a member are taken to act at one place.
"""

from functools import cached_property
from typing import Any

import numpy as np

from structtui.problem.sections.families import Shape
from structtui.structures.codes.en1993.classes import Walls
from structtui.structures.codes.shared import (
    NO_BENDING,
    STRONG,
    WEAK,
    Forces,
    SteelMembers,
    exceeds,
)
from structtui.structures.jets import (
    Number,
    exp,
    log,
    maximum,
    minimum,
    sqrt,
    value_of,
    where,
)

_LEFT = 0.01
"""The least share of a resistance that shear or axial force leaves, so that ratios stay finite."""
_TINY = 1e-12
_HUGE = 10.0
"""From here 6.41, whose powers reach 6, rises only as a logarithm."""


class CrossSection:
    def __init__(self, members: SteelMembers, forces: Forces, walls: Walls, class_: Any) -> None:
        self._members, self._forces, self._walls = members, forces, walls
        self._section, self._fy = members.section, members.given["Fy"]
        self.plastic, self._in_space = class_ <= 2, forces.weak_moment is not None
        self.area = where(class_ == 4, walls.effective_area, self._section["A"])
        """In compression."""

    def moment_resistance(self, axis: int) -> Number:
        plastic, elastic = (self._section[name + "xy"[axis]] for name in "ZS")
        return self._fy * where(self.plastic, plastic, elastic)

    @cached_property
    def shears(self) -> list[Number]:
        """Along the web, and in space across it. A round tube takes the two together."""
        strong = self._forces.shear
        if not self._in_space:
            return [strong]
        weak = self._forces.weak_shear
        both = {Shape.ROUND: lambda: sqrt(strong * strong + weak * weak)}
        return [self._members.by_shape(both, strong), weak]

    @cached_property
    def shear_resistances(self) -> list[Number]:
        return [
            minimum(self._shear_area(axis), self._buckling_area(axis)) * self._fy / 3**0.5
            for axis in range(len(self.shears))
        ]

    def buckles_in_shear(self, axis: int) -> Any:
        return self._buckling_area(axis) < self._shear_area(axis)

    @cached_property
    def rho(self) -> list[Number]:
        """6.2.8."""
        pairs = zip(self.shears, self.shear_resistances, strict=True)
        excesses = (minimum(maximum(2 * shear / most - 1, 0.0), 1.0) for shear, most in pairs)
        return [excess * excess for excess in excesses]

    @cached_property
    def axial_share(self) -> Number:
        """n, of what the shear leaves."""
        forces, lost = self._forces, self._lost_to_shear[0]
        pushed = forces.compression / maximum(self.area - lost, _LEFT * self.area)
        pulled = forces.tension / maximum(self._section["A"] - lost, _LEFT * self.area)
        return maximum(maximum(pushed, pulled), 0.0) / (self._fy * self._left_by_weak_shear)

    @cached_property
    def resistances(self) -> list[Number]:
        """To the moment about each axis, with the shear."""
        lost = self._lost_to_shear
        return [
            self.moment_resistance(axis)
            * maximum(1 - lost[1 + axis] / self._section[("Zx", "Zy")[axis]], _LEFT)
            * self._left_by_weak_shear
            for axis in range(len(self.shears))
        ]

    @cached_property
    def weak_share(self) -> Number:
        return self._forces.weak_moment / self.resistances[WEAK] if self._in_space else 0.0

    def with_axial_force(self, strong: Number) -> Number:
        """For this share of the strong moment. M/MN has a pole; this has its boundary, and none."""
        n, weak = self.axial_share, self.weak_share

        def of_round() -> Number:
            bending = sqrt(strong * strong + weak * weak) if self._in_space else strong
            return maximum(bending + maximum(n, _TINY) ** 1.7, n)

        plastic = self._members.by_shape(
            {Shape.ROUND: of_round}, n + (1 - self._web_share(STRONG) / 2) * strong
        )
        return where(self.plastic, plastic, n + strong + weak)

    def reduced_share(self, axis: int) -> Number:
        """MN/Mpl, in classes 1 and 2."""
        n, a = self.axial_share, self._web_share(axis)
        rules = {Shape.ROUND: lambda: 1 - maximum(n, _TINY) ** 1.7}
        if axis == WEAK:
            rules[Shape.I] = lambda: 1 - (maximum(n - a, _TINY) / (1 - a)) ** 2
        return maximum(self._members.by_shape(rules, minimum((1 - n) / (1 - a / 2), 1.0)), _LEFT)

    def about_weak_axis(self) -> Number:
        n, a, weak = self.axial_share, self._web_share(WEAK), self.weak_share
        rules = {
            Shape.I: lambda: weak + (maximum(n - a, _TINY) / (1 - a)) ** 2,
            Shape.BOX: lambda: maximum(weak, n + (1 - a / 2) * weak),
        }
        return where(self.plastic, self._members.by_shape(rules, weak), weak)

    def about_both_axes(self) -> Number:
        """6.41. A round tube is checked under the resultant instead."""
        n, is_i = self.axial_share, self._members.are(Shape.I)
        of_box = 1.66 / maximum(1 - 1.13 * n * n, 1.66 / 6)
        powers = where(is_i, 2.0, of_box), where(is_i, maximum(5 * minimum(n, 1.0), 1.0), of_box)
        shares = self._forces.moment / self.resistances[STRONG], self.weak_share
        total = sum(
            exp(powers[axis] * log(maximum(shares[axis] / self.reduced_share(axis), _TINY)))
            for axis in (STRONG, WEAK)
        )
        total = where(value_of(total) > _HUGE, _HUGE * (1 + log(total / _HUGE)), total)
        both = np.minimum(*map(value_of, shares)) > NO_BENDING
        return where(self.plastic & both & ~self._members.are(Shape.ROUND), total, 0.0)

    def _web_share(self, axis: int) -> Number:
        """a: the share of the area that is not in the flanges."""
        section = self._section
        width = where(self._members.are(Shape.BOX) & (axis == WEAK), section["d"], section["bf"])
        area = section["A"] - self._lost_to_shear[0]
        return minimum(maximum(1 - 2 * width * section["tf"] / area, 0.0), 0.5)

    def _shear_area(self, axis: int) -> Number:
        """6.2.6(3), with η = 1."""
        area, depth, width, web, flange = (self._section[n] for n in ("A", "d", "bf", "tw", "tf"))

        def of_i() -> Number:
            if axis == WEAK:
                return 2 * width * flange
            fillets = web + 2 * (self._section["kdes"] - flange)
            return maximum(area - 2 * width * flange + fillets * flange, (depth - 2 * flange) * web)

        rules = {
            Shape.I: of_i,
            Shape.BOX: lambda: area * (depth, width)[axis] / (depth + width),
            Shape.ROUND: lambda: area * (2 / np.pi),
        }
        return self._members.by_shape(rules)

    def _buckling_area(self, axis: int) -> Number:
        """What yields under the load at which the webs buckle in shear; infinite if they do not."""
        section, are, wall = self._section, self._members.are, self._section["tw"]
        slenderness = (section[("d", "bf")[axis]] - 2 * section["tf"]) / (
            wall * self._walls.epsilon
        )
        count = 2 * are(Shape.BOX) + (are(Shape.I) & (axis == STRONG))
        area = count * 0.83 * 86.4 * wall * wall * self._walls.epsilon
        return where(exceeds(slenderness, 72) & (count > 0), area, np.inf)

    @cached_property
    def _lost_to_shear(self) -> list[Number]:
        """Of A, Zx and Zy, as the webs yield at (1 - ρ) fy."""
        section, rho = self._section, self.rho[STRONG]
        if not np.any(value_of(rho) > 0):
            return [0.0] * 3
        clear, wall = section["d"] - 2 * section["tf"], section["tw"]
        is_i, is_box = self._members.are(Shape.I), self._members.are(Shape.BOX)
        area = where(is_i, clear * wall, where(is_box, self._shear_area(STRONG), section["A"]))
        strong = where(is_i, clear / 4, where(is_box, section["d"] / 4, section["Zx"] / area))
        weak = where(is_i, wall / 4, where(is_box, section["bf"] / 2, section["Zy"] / area))
        return [rho * area, rho * area * strong, rho * area * weak]

    @cached_property
    def _left_by_weak_shear(self) -> Number:
        """The flanges are most of the section, so all of it is taken to yield with them."""
        if not self._in_space:
            return 1.0
        return where(self._members.are(Shape.ROUND), 1.0, maximum(1 - self.rho[WEAK], _LEFT))
