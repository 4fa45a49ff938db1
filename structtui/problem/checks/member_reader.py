"""What trusses and frames share: a code, and sections with the properties that it needs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from structtui.arrays import Mask
from structtui.problem.checks.structure_reader import StructureReader
from structtui.problem.findings import shown
from structtui.problem.kinds.columns import EUROCODE
from structtui.problem.schema import MPA_IN_KSI
from structtui.problem.sections.families import AXIAL_ONLY, Shape
from structtui.problem.structure import Column

Needs = Mapping[Shape, Sequence[str]]
"""The properties that a section of each shape must have."""

MOST_YIELD_STRESS = 460
"""In MPa, for EN 1993-1-1."""
_ROUNDING = 1e-3

_WALLS = ("Iy", "d", "bf", "tw")
BAR_NEEDS: Needs = {
    Shape.I: (*_WALLS, "tf", "kdes"),
    Shape.BOX: _WALLS,
    Shape.ROUND: _WALLS,
    Shape.SOLID: ("Iy",),
}


class MemberReader(StructureReader):
    def _option(self, key: str) -> str:
        value, choices = self.entries.get(key), self.kind.options[key].choices
        return "" if value is None else self.findings.choice((self.key, key), value, choices)

    def _holding(self, *shapes: Shape) -> Mask:
        """The members that have, or may be given, a section of one of these shapes."""
        used = self.catalogue_set.used.items()
        holds = {name: np.isin(each.properties["shape"], shapes).any() for name, each in used}
        rows = np.array([holds.get(family, False) for family in self.sizes.families], bool)
        for row, position in self.sizes.section_of.items():
            if rows[row]:
                catalogue = self.catalogue_set.used[self.sizes.families[row]]
                rows[row] = catalogue.properties["shape"][position] in shapes
        return rows

    def _check_code(self, code: str, members: Mapping[str, Column]) -> None:
        self.elements.require("Fy", reason=f"; {code} needs the yield stress")
        if code != EUROCODE:
            return
        if not {"force", "length"} <= self.stated_units.keys():
            cause = f'{code} needs real units; give units = {{ force = "kN", length = "m" }}'
            self.findings.error((self.key, "units"), cause)
            return
        cause = f"the rules of {code} here do not cover angles; use tubes, or an aisc-360 code"
        self._refuse(self._holding(Shape.ANGLE, Shape.DOUBLE_ANGLE), "sections", cause)
        most = MOST_YIELD_STRESS * MPA_IN_KSI * self.ksi
        cause = f"{code} covers steel up to S{MOST_YIELD_STRESS}, which is Fy = {most:.6g} here"
        self._refuse(members["Fy"].constants > most * (1 + _ROUNDING), "Fy", cause, "Fy")

    def _require_properties(self, members: Mask, needs: Needs) -> None:
        """Of the user's own catalogues that these members use."""
        families = {family for family, m in zip(self.sizes.families, members, strict=True) if m}
        for name, catalogue in self.catalogue_set.own.items():
            if not catalogue or not any(name in (each, *each.split(", ")) for each in families):
                continue
            known = catalogue.properties
            lacking = dict.fromkeys(
                key
                for shape, keys in needs.items()
                for key in keys
                if np.isnan(known[key][known["shape"] == shape]).any()
            )
            if lacking:
                cause = f"the checks need {', '.join(lacking)} for every section of {shown(name)}"
                if "kdes" in lacking:
                    cause += "; if they are not I-sections, say so in a column named cross_section"
                self.findings.error((self.key, "catalogues", name), cause)

    def _refuse(self, members: Mask, key: str, cause: str, column: str = "sections") -> None:
        """Once, at the key, if it is true of every member."""
        if members.size and members.all():
            self.findings.error((self.key, key), cause)
        else:
            self.elements.errors(members, column, cause)

    @property
    def _axial_only(self) -> Mask:
        return self._holding(*AXIAL_ONLY)


def only_at(column: Column, rows: Mask) -> Column:
    return Column(np.where(rows, column.constants, np.nan), np.where(rows, column.inputs, -1))


class TrussReader(MemberReader):
    def _fill_sizes(self, numbers: dict[str, Column], size_inputs: Mapping[str, int]) -> None:
        super()._fill_sizes(numbers, size_inputs)
        listed = np.array(self.sizes.families, object) != ""
        numbers["size"] = only_at(numbers["area"], listed)
        numbers["area"] = only_at(numbers["area"], ~listed)

    def _check_own(self, numbers: dict[str, dict[str, Column]]) -> dict[str, Any]:
        code, listed = self._option("code"), np.array(self.sizes.families, object) != ""
        self.words["members"]["sections"] = self.sizes.families
        if code:
            self._check_code(code, numbers["members"])
            unlisted = np.zeros(listed.size, bool)
            unlisted[list(self.sizes.variable_of)] = True
            family = "SHS" if code == EUROCODE else "HSS"
            cause = f'{code} checks only real sections; give sections = "{family}", or a section'
            if self.sizes.sound:
                self._refuse(unlisted & ~listed, "code", cause)
            needs = dict.fromkeys(Shape, ("Iy",)) if code == "aisc-asd-7" else BAR_NEEDS
            self._require_properties(listed, needs)
        return {"code": code or None}

    def _min_buckling(self, scope: Any) -> float | None:
        """A code's checks take first-order forces, which hold only far from buckling."""
        stated = super()._min_buckling(scope)
        return 10.0 if stated is None and "code" in self.entries else stated
