"""The catalogues that one truss or frame chooses from: standard ones, and the user's own."""

import re
from typing import Any

import numpy as np

from structtui.errors import KeyPath
from structtui.problem.checks.scope import Scope
from structtui.problem.checks.table_reader import Inputs, TableReader, word_of
from structtui.problem.files.source import is_table_file
from structtui.problem.findings import Findings, shown
from structtui.problem.schema import CATALOGUE, CROSS_SECTIONS, INCH_IN, SECTION_POWERS
from structtui.problem.sections import standard
from structtui.problem.sections.brown_ang import BROWN_ANG
from structtui.problem.sections.names import position_of, section_key
from structtui.problem.sections.shapes import PROPERTY_POWERS, completed
from structtui.problem.structure import Catalogue

_BETWEEN_NAMES = re.compile(r";|,(?!\d)|,(?=2L)", re.IGNORECASE)
"""A comma before a digit is a decimal comma."""


class CatalogueSet:
    """`used` has those that the structure does use, by the proper spelling of its `sections`."""

    def __init__(self, findings: Findings, kind: str, own: object, length_unit: str) -> None:
        self.used: dict[str, Catalogue] = {}
        self._findings, self._path, self._unit = findings, (kind, "catalogues"), length_unit
        self.own = {
            name: self._read_own(name, rows)
            for name, rows in findings.table(self._path, own).items()
        }
        self._known = {name: each for name, each in self.own.items() if each}

    def family(self, path: KeyPath, value: object) -> str:
        """The proper spelling of a `sections` word or list, or empty if it has a fault."""
        if word_of(value) in self.own or is_table_file(str(value)):
            return self._one_family(path, word_of(value))
        items = value if isinstance(value, list) else _BETWEEN_NAMES.split(word_of(value))
        if not items or any(isinstance(item, bool | list | dict) for item in items):
            self._findings.error(
                path, f"this must be a name or a list of names, not {shown(value)}"
            )
            return ""
        words = dict.fromkeys(self._one_family(path, word_of(item)) for item in items)
        if "" in words or len(words) == 1:
            return "" if "" in words else next(iter(words))
        if BROWN_ANG in words:
            self._findings.error(path, f"{BROWN_ANG} is a curve, and cannot be in a list")
            return ""
        name = ", ".join(words)
        self._known[name] = standard.joined(name, [self._known[word] for word in words])
        return name

    def take(self, family: str) -> Catalogue:
        return self.used.setdefault(family, self._known[family])

    def find(self, path: KeyPath, section: str, family: str) -> tuple[str, int]:
        """The catalogue and position of a named section. The user's own come first."""
        own = [name for name in (family, *self.own) if self.own.get(name)]
        holders = (n for n in own if position_of(section, self._known[n].sections) is not None)
        holder = next(holders, "") if family in self.own else ""
        if holder := holder or self._standard(standard.family_of(section)) or next(holders, ""):
            return holder, position_of(section, self.take(holder).sections) or 0
        names = [name for each in own for name in self._known[each].sections]
        self._findings.unknown(path, "section", section, names + standard.similar_names(section))
        return "", 0

    def _one_family(self, path: KeyPath, word: str) -> str:
        if word in self.own:
            return word if self.own[word] else ""
        if re.sub(r"[\s_–]", "-", word.lower()) == BROWN_ANG:
            return BROWN_ANG
        if is_table_file(word):
            self._findings.unread(path, word)
            return ""
        if not (name := self._standard(word)):
            starts = {section.partition("X")[0] for section in standard.similar_names(word)}
            choices = [BROWN_ANG, *standard.FAMILIES, *self.own, *sorted(starts)]
            self._findings.unknown(path, "sections", word, choices)
        return name

    def _standard(self, word: str) -> str:
        name = standard.spelling(word)
        if not (catalogue := standard.standard_catalogue(name, INCH_IN[self._unit])):
            return ""
        name = f"standard {name}" if name in self.own else name
        self._known[name] = catalogue
        return name

    def _read_own(self, name: str, value: Any) -> Catalogue | None:
        rows = TableReader(self._findings, (*self._path, name), value, CATALOGUE, {})
        if not len(rows):
            if not rows.unread:
                self._findings.error(rows.path, "the catalogue has no sections")
            return None
        for column in ("name", "A", "Ix"):
            rows.require(column)
        names, first = rows.words("name"), dict[str, int]()
        for row, section in enumerate(names):
            if section and first.setdefault(section_key(section), row) != row:
                rows.error(row, "name", f"duplicate section {shown(section)}")
        units = rows.words("unit")
        if self._unit != "in" and not rows.stated("unit").all():
            cause = f"it may be in inches or in {self._unit}; say which, in a column named unit"
            self._findings.error(rows.path, cause)
        scale = np.array([INCH_IN[self._unit] / INCH_IN[unit or "in"] for unit in units])
        constants = Inputs(Scope(self._findings))
        given = {key: rows.column(key, constants).constants for key in SECTION_POWERS}
        words = rows.words("cross_section")
        given["shape"] = np.array([CROSS_SECTIONS.index(word or "I") for word in words])
        known = completed(given)
        return standard.ordered(
            name, names, {key: known[key] * scale**power for key, power in PROPERTY_POWERS.items()}
        )
