"""The checks of a frame alone: that each member has the properties that its checks need."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from structtui.arrays import Mask
from structtui.problem.checks.sizes import BENDING
from structtui.problem.checks.structure_reader import StructureReader
from structtui.problem.findings import shown
from structtui.problem.kinds.frame import FORMAT_1
from structtui.problem.schema import SECTION_POWERS
from structtui.problem.sections.brown_ang import BROWN_ANG, tolerated_range
from structtui.problem.structure import Column


class FrameReader(StructureReader):
    def _lacks_modulus(self, row: int) -> bool:
        family = self.sizes.families[row]
        if catalogue := self.catalogue_set.used.get(family):
            return any(np.isnan(catalogue.properties[name]).any() for name in self._moduli("Sx"))
        covered = all(self.elements.covered(name)[row] for name in self._moduli("S"))
        return not (family or covered or self.sizes.ties[row])

    def _moduli(self, strong: str) -> list[str]:
        return [strong, "Sy"] if self.dimensions == 3 else [strong]

    def _fill_sizes(self, numbers: dict[str, Column], size_inputs: Mapping[str, int]) -> None:
        measured = np.array([not family for family in self.sizes.families], bool)
        numbers["size"] = _only(numbers["I"], ~measured)
        numbers |= {name: _only(numbers[name], measured) for name in ("A", *BENDING)}
        for name in ("size", "I", "Iy", "J"):
            numbers[name].constants[self.sizes.ties] = 0.0
            numbers[name].inputs[self.sizes.ties] = -1
        super()._fill_sizes(numbers, size_inputs)

    def _check_own(self, numbers: dict[str, dict[str, Column]]) -> dict[str, Any]:
        code, words, members = self._option("code"), self.words["members"], numbers["members"]
        words["sections"] = self.sizes.families
        words["release"] = ["" if release == "none" else release for release in words["release"]]
        modern = code.startswith("aisc-360")
        stability = self._option("stability") or ("direct" if modern else "first-order")
        if code or stability == "direct":
            reason = f"; {code or 'direct analysis'} needs the yield stress"
            self.elements.require("Fy", reason=reason)
        self._check_sections(members, code)
        self._check_ties()
        members["Cm"].constants[~members["Cm"].given] = 0.85 if code and not modern else 1.0
        for name in ("K", "Ky"):  # Unless given, they span a divided member; see `chains`.
            members[name].constants[~self.elements.covered(name)] = math.nan
        old_rules = self._option("rules") == FORMAT_1
        return {"code": code or None, "stability": stability, "format_1_rules": old_rules}

    def _option(self, key: str) -> str:
        value, choices = self.entries.get(key), self.kind.options[key].choices
        return "" if value is None else self.findings.choice((self.key, key), value, choices)

    def _check_sections(self, numbers: Mapping[str, Column], code: str) -> None:
        rows, modern, in_space = self.elements, code.startswith("aisc-360"), self.dimensions == 3
        families = np.array(self.sizes.families, object)
        measured = (families == "") & rows.covered("A") & ~self.sizes.ties
        curved = families == BROWN_ANG
        stressed = numbers["max_stress"].given | bool(code)
        (lowest, highest), size = tolerated_range(self.sizing.inch), numbers["size"].constants
        cause = "I is outside the range of the brown-ang curves; give A and S too"
        rows.errors(curved & ((size < lowest) | (size > highest)), "I", cause)
        if modern:
            cause = (
                f'{code} checks only real sections; give sections = "W", a catalogue or a section'
            )
            self._refuse(measured | curved, "code", cause)
        else:
            for name in self._moduli("S"):
                rows.require(
                    name, measured & stressed, "; a stress check needs the section modulus"
                )
        if in_space and not modern:
            if code:
                cause = f"{code} checks bending in one plane only; use an aisc-360 code in space"
                self.findings.error((self.key, "code"), cause)
            for name in ("Iy", "J"):
                rows.require(name, measured, "; a member in space needs Iy and J")
            cause = (
                'brown-ang sizes have no weak axis; in space give sections = "W", or A, I, Iy and J'
            )
            self._refuse(curved, "sections", cause)
        for name, catalogue in self.sizing.catalogues.items():
            needed = ["Iy", "J"] if in_space else []
            if stressed[families == name].any():
                needed = list(SECTION_POWERS) if modern else needed + self._moduli("Sx")
            if lacking := [key for key in needed if np.isnan(catalogue.properties[key]).any()]:
                cause = f"the checks need {', '.join(lacking)} for every section of {shown(name)}"
                self.findings.error((self.key, "catalogues", name), cause)

    def _refuse(self, members: Mask, key: str, cause: str) -> None:
        """Once, at the key, if it is true of every member."""
        if members.size and members.all():
            self.findings.error((self.key, key), cause)
        else:
            self.elements.errors(members, "sections", cause)

    def _check_ties(self) -> None:
        on_tie = np.append(self.sizes.ties, False)[self.links["member_loads"]["member"]]
        bends = ~np.isin(self.words["member_loads"]["kind"], ["axial", "temperature", "misfit"])
        cause = "a tie cannot bend, so it takes only axial, temperature and misfit loads"
        self.tables["member_loads"].errors(on_tie & bends, "kind", cause)


def _only(column: Column, rows: Mask) -> Column:
    return Column(np.where(rows, column.constants, math.nan), np.where(rows, column.inputs, -1))
