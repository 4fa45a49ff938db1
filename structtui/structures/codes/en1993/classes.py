"""Table 5.2: the class of a section, and the area that is left of one in class 4.

A class is a whole number, so it has no derivative.
"""

from functools import cached_property
from typing import Any

import numpy as np

from structtui.problem.schema import MPA_IN_KSI
from structtui.problem.sections.families import Shape
from structtui.structures.codes.shared import SteelMembers, exceeds
from structtui.structures.jets import Number, maximum, sqrt, value_of, where

_OUTSTAND = (9, 10, 14)
_COMPRESSED = (33, 38, 42)
_BENT = (72, 83, 124)
_ROUND = (50, 70, 90)
"""The most c/t of classes 1, 2 and 3, in ε; for a round tube, D/t in ε²."""


class Walls:
    """The slenderness of each part of a section, as c/t over ε."""

    def __init__(self, members: SteelMembers) -> None:
        self._members, self._section = members, members.section
        self.megapascals = members.given["Fy"] / (MPA_IN_KSI * members.structure.ksi)
        self.epsilon = sqrt(235 / self.megapascals)
        section, wall = members.section, members.section["tw"]
        web = {
            Shape.I: lambda: section["d"] - 2 * section["kdes"],
            Shape.BOX: lambda: section["d"] - 3 * wall,
            Shape.ROUND: lambda: section["d"] / self.epsilon,
        }
        flange = {
            Shape.I: lambda: (section["bf"] - wall) / 2 - (section["kdes"] - section["tf"]),
            Shape.BOX: lambda: section["bf"] - 3 * wall,
        }
        self.web = members.by_shape(web, 0 * wall) / (wall * self.epsilon)
        self.flange = members.by_shape(flange, 0 * wall) / (section["tf"] * self.epsilon)

    def classify(self, compression: Any, strong: Any, weak: Any) -> Any:
        """Under a compression that is 0 or more, with or without a moment about each axis."""
        pushed, web, flange = compression > 0, value_of(self.web), value_of(self.flange)
        loaded = pushed | strong | weak

        def of_i() -> Any:
            bent = self._bent(web, compression, 1)
            of_web = np.where(strong, bent, np.where(pushed, _class(web, _COMPRESSED), 1))
            return np.maximum(of_web, _class(flange, _OUTSTAND))

        def of_box() -> Any:
            deep, wide = (
                np.where(this & ~other, self._bent(wall, compression, 2), _class(wall, _COMPRESSED))
                for wall, this, other in ((web, strong, weak), (flange, weak, strong))
            )
            return np.maximum(deep, wide)

        rules = {Shape.I: of_i, Shape.BOX: of_box, Shape.ROUND: lambda: _class(web, _ROUND)}
        return np.where(loaded, self._members.by_shape(rules, 1), 1)

    def reach(self, strong: Any, weak: Any) -> Number:
        """Over 1 if Aeff does not make up for being in class 4, under these moments or none."""

        def of_i() -> Number:
            return maximum(self.flange / _OUTSTAND[-1], self.web * (strong / _BENT[-1]))

        def of_box() -> Number:
            deep = self.web * np.maximum(strong / _BENT[-1], weak / _COMPRESSED[-1])
            return maximum(
                deep, self.flange * np.maximum(weak / _BENT[-1], strong / _COMPRESSED[-1])
            )

        rules = {Shape.I: of_i, Shape.BOX: of_box, Shape.ROUND: lambda: self.web / _ROUND[-1]}
        return self._members.by_shape(rules, 0.0)

    @cached_property
    def effective_area(self) -> Number:
        """In pure compression, by EN 1993-1-5, 4.4."""

        def lost(wall: Number) -> Number:
            plate = wall / 56.8
            kept = where(exceeds(wall, _COMPRESSED[-1]), (plate - 0.22) / (plate * plate), 1.0)
            return (1 - kept) * wall * self.epsilon * self._section["tw"] * self._section["tw"]

        rules = {
            Shape.I: lambda: lost(self.web),
            Shape.BOX: lambda: 2 * (lost(self.web) + lost(self.flange)),
        }
        return self._section["A"] - self._members.by_shape(rules, 0.0)

    def _bent(self, wall: Any, compression: Any, count: int) -> Any:
        """The class of `count` webs in bending, which alone carry the compression once plastic."""
        fy, thickness = value_of(self._members.given["Fy"]), value_of(self._section["tw"])
        area = count * wall * value_of(self.epsilon) * thickness**2
        alpha = np.minimum(0.5 + compression / (2 * area * fy), 1)
        psi = np.minimum(2 * compression / (value_of(self._section["A"]) * fy) - 1, 1)
        limits = 396 / (13 * alpha - 1), 456 / (13 * alpha - 1), 42 / (0.67 + 0.33 * psi)
        return np.where(compression > 0, _class(wall, limits), _class(wall, _BENT))


def _class(slenderness: Any, limits: tuple[Any, Any, Any]) -> Any:
    first, second, third = (~exceeds(slenderness, limit) for limit in limits)
    return np.where(first, 1, np.where(second, 2, np.where(third, 3, 4)))
