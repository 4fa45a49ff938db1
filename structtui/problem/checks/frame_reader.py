"""The checks of a frame alone: that each member has the properties that its checks need."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from structtui.problem.checks.member_reader import BAR_NEEDS, MemberReader, only_at
from structtui.problem.checks.sizes import BENDING
from structtui.problem.kinds.columns import EUROCODE
from structtui.problem.kinds.frame import FORMAT_1
from structtui.problem.schema import SECTION_POWERS
from structtui.problem.sections.brown_ang import BROWN_ANG, tolerated_range
from structtui.problem.sections.families import Shape
from structtui.problem.structure import Column

_TUBE = (*BAR_NEEDS[Shape.BOX], "Zx", "Zy", "J")
_BEAM_NEEDS = {**BAR_NEEDS, Shape.I: tuple(SECTION_POWERS), Shape.BOX: _TUBE, Shape.ROUND: _TUBE}
_BENDS = (Shape.I, Shape.BOX, Shape.ROUND)
_ANALYSES = {"aisc-360-lrfd": "direct", "aisc-360-asd": "direct", EUROCODE: "second-order"}
"""The default analysis under each code that checks real sections."""


class FrameReader(MemberReader):
    def _lacks_modulus(self, row: int) -> bool:
        family = self.sizes.families[row]
        if catalogue := self.catalogue_set.used.get(family):
            known = catalogue.properties
            bends = np.isin(known["shape"], _BENDS)
            return any(np.isnan(known[name][bends]).any() for name in self._moduli("Sx"))
        covered = all(self.elements.covered(name)[row] for name in self._moduli("S"))
        return not (family or covered or self.sizes.ties[row])

    def _moduli(self, strong: str) -> list[str]:
        return [strong, "Sy"] if self.dimensions == 3 else [strong]

    def _fill_sizes(self, numbers: dict[str, Column], size_inputs: Mapping[str, int]) -> None:
        measured = np.array([not family for family in self.sizes.families], bool)
        numbers["size"] = only_at(numbers["I"], ~measured)
        numbers |= {name: only_at(numbers[name], measured) for name in ("A", *BENDING)}
        for name in ("size", "I", "Iy", "J"):
            numbers[name].constants[self.sizes.ties] = 0.0
            numbers[name].inputs[self.sizes.ties] = -1
        numbers["I"].constants[self._axial_only] = 0.0
        super()._fill_sizes(numbers, size_inputs)

    def _check_own(self, numbers: dict[str, dict[str, Column]]) -> dict[str, Any]:
        code, words, members = self._option("code"), self.words["members"], numbers["members"]
        words["sections"] = self.sizes.families
        words["release"] = ["" if release == "none" else release for release in words["release"]]
        stability = self._option("stability") or _ANALYSES.get(code, "first-order")
        if code:
            self._check_code(code, members)
        elif stability == "direct":
            self.elements.require("Fy", reason="; direct analysis needs the yield stress")
        self._check_sections(members, code)
        self._check_struts(code)
        old_rules = self._option("rules") == FORMAT_1
        if old_rules and (code == EUROCODE or self._holding(*set(Shape) - {Shape.I}).any()):
            cause = "the rules of format 1 are those of AISC for I-sections; delete this line"
            self.findings.error((self.key, "rules"), cause)
        if old_rules or code not in _ANALYSES:
            members["Cb"].constants[~members["Cb"].given] = 1.0
            members["Cm"].constants[~members["Cm"].given] = 0.85 if code == "aisc-asd-7" else 1.0
        for name in ("K", "Ky"):  # Unless given, they span a divided member; see `chains`.
            members[name].constants[~self.elements.covered(name)] = math.nan
        return {"code": code or None, "stability": stability, "format_1_rules": old_rules}

    def _check_sections(self, numbers: Mapping[str, Column], code: str) -> None:
        rows, modern, in_space = self.elements, code in _ANALYSES, self.dimensions == 3
        families = np.array(self.sizes.families, object)
        measured = (families == "") & rows.covered("A") & ~self.sizes.ties
        curved = families == BROWN_ANG
        stressed = numbers["max_stress"].given | bool(code)
        (lowest, highest), size = tolerated_range(self.sizing.inch), numbers["size"].constants
        cause = "I is outside the range of the brown-ang curves; give A and S too"
        rows.errors(curved & ((size < lowest) | (size > highest)), "I", cause)
        if modern:
            family = "IPE" if code == EUROCODE else "W"
            cause = f'give sections = "{family}", a catalogue or a section'
            self._refuse(measured | curved, "code", f"{code} checks only real sections; {cause}")
            self._require_properties(stressed, _BEAM_NEEDS)
            return
        for name in self._moduli("S"):
            rows.require(name, measured & stressed, "; a stress check needs the section modulus")
        self._require_properties(stressed, dict.fromkeys(_BENDS, self._moduli("Sx")))
        if in_space:
            if code:
                cause = f"{code} checks bending in one plane only; use an aisc-360 code in space"
                self.findings.error((self.key, "code"), cause)
            for name in ("Iy", "J"):
                rows.require(name, measured, "; a member in space needs Iy and J")
            cause = (
                'brown-ang sizes have no weak axis; in space give sections = "W", or A, I, Iy and J'
            )
            self._refuse(curved, "sections", cause)
            self._require_properties(families != "", dict.fromkeys(_BENDS, ("Iy", "J")))

    def _check_struts(self, code: str) -> None:
        """Ties, angles and solid bars take axial force alone."""
        struts = self._axial_only
        if code not in _ANALYSES:
            cause = (
                "in a frame, angles and solid bars need an aisc-360 code to check their buckling"
            )
            self._refuse(struts, "sections", cause)
        hinged = np.array(self.words["members"]["release"], object) == "both"
        cause = 'angles and solid bars are checked for axial force alone; give release = "both"'
        self._refuse(struts & ~hinged, "sections", cause, "release")
        loaded = self.links["member_loads"]["member"]
        bends = ~np.isin(self.words["member_loads"]["kind"], ["axial", "temperature", "misfit"])
        for members, what in ((self.sizes.ties, "a tie"), (struts, "an angle or a solid bar")):
            cause = f"{what} cannot bend, so it takes only axial, temperature and misfit loads"
            self.tables["member_loads"].errors(
                np.append(members, False)[loaded] & bends, "kind", cause
            )
