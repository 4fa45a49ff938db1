"""The checks of a frame alone: that each member has the properties that its checks need."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from structtui.arrays import Mask
from structtui.problem.checks.loading import check_member_loads
from structtui.problem.checks.structure_reader import StructureReader
from structtui.problem.findings import shown
from structtui.problem.kinds.frame import CODES
from structtui.problem.schema import SECTION_POWERS
from structtui.problem.sections.brown_ang import BROWN_ANG, tolerated_range
from structtui.problem.structure import Column


class FrameReader(StructureReader):
    def _lacks_modulus(self, row: int) -> bool:
        family = self.sizes.families[row]
        if catalogue := self.catalogue_set.used.get(family):
            return bool(np.isnan(catalogue.properties["Sx"]).any())
        return not family and not self.elements.covered("S")[row]

    def _fill_sizes(self, numbers: dict[str, Column], size_inputs: Mapping[str, int]) -> None:
        measured = np.array([not family for family in self.sizes.families], bool)
        numbers["size"] = _only(numbers["I"], ~measured)
        numbers |= {name: _only(numbers[name], measured) for name in "AIS"}
        super()._fill_sizes(numbers, size_inputs)

    def _check_own(self, numbers: dict[str, dict[str, Column]]) -> dict[str, Any]:
        code, words = self.entries.get("code"), self.words["members"]
        code = code if code is None else self.findings.choice(("frame", "code"), code, CODES)
        words["sections"] = self.sizes.families
        words["release"] = ["" if release == "none" else release for release in words["release"]]
        self._check_members(numbers["members"], code)
        loads = "member_loads"
        check_member_loads(self.tables[loads], self.words[loads], numbers[loads])
        return {"code": code}

    def _check_members(self, numbers: Mapping[str, Column], code: str | None) -> None:
        """It also gives `Cm` the code's own default."""
        rows = self.sizes.rows
        families = np.array(self.sizes.families, object)
        measured = (families == "") & rows.covered("A")
        stressed = numbers["max_stress"].given | bool(code)
        rows.require("S", measured & stressed, "; a stress check needs the section modulus")
        (lowest, highest), size = tolerated_range(self.sizing.inch), numbers["size"].constants
        off_curves = (families == BROWN_ANG) & ((size < lowest) | (size > highest))
        rows.errors(
            off_curves, "I", "I is outside the range of the brown-ang curves; give A and S too"
        )
        modern = bool(code and code.startswith("aisc-360"))
        if code:
            rows.require("Fy", reason=f"; {code} needs the yield stress")
        numbers["Cm"].constants[~numbers["Cm"].given] = 0.85 if code and not modern else 1.0
        if modern:
            cause = (
                f'{code} checks only real sections; give sections = "W", a catalogue or a section'
            )
            unreal = measured | (families == BROWN_ANG)
            if len(rows) and unreal.all():
                rows.findings.error(("frame", "code"), cause)
            else:
                rows.errors(unreal, "sections", cause)
        for name, catalogue in self.sizing.catalogues.items():
            needed = (
                SECTION_POWERS if modern else ["Sx"] if stressed[families == name].any() else []
            )
            if lacking := [key for key in needed if np.isnan(catalogue.properties[key]).any()]:
                cause = f"the checks need {', '.join(lacking)} for every section of {shown(name)}"
                rows.findings.error(("frame", "catalogues", name), cause)


def _only(column: Column, rows: Mask) -> Column:
    return Column(np.where(rows, column.constants, math.nan), np.where(rows, column.inputs, -1))
