"""Decide what sizes each member or plate node: a variable, a given value or a given section."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from structtui.arrays import Mask
from structtui.errors import KeyPath
from structtui.problem.checks.table_reader import TableReader
from structtui.problem.files.places import Places
from structtui.problem.findings import Findings, shown
from structtui.problem.kinds import KINDS
from structtui.problem.kinds.kind import Kind
from structtui.problem.sections.brown_ang import BROWN_ANG
from structtui.problem.sections.catalogues import CatalogueSet

BENDING = ("I", "S", "Iy", "Sy", "J")
"""The given properties of a frame member, besides its area."""


class SizeVariable(NamedTuple):
    row: int
    """The first that uses it."""
    family: str
    """A frame's `sections` word."""
    shared: bool


@dataclass
class Sizes:
    rows: TableReader
    prefix: str
    variables: dict[str, SizeVariable] = field(default_factory=dict)
    variable_of: dict[int, str] = field(default_factory=dict)
    """By row."""
    families: list[str] = field(default_factory=list)
    """For each frame member, as `Structure.catalogues` describes."""
    section_of: dict[int, int] = field(default_factory=dict)
    """By row, the position of a given section."""
    ties: Mask = field(default_factory=lambda: np.zeros(0, bool))
    """The members of a frame under a code that are hinged at both ends and have only an area."""

    def path(self, name: str) -> KeyPath:
        row, _, shared = self.variables[name]
        return (*self.rows.path, row, "group" if shared else "id")

    def assign(self, row: int, group: str, family: str = "") -> None:
        name = self.variable_of[row] = group or self.prefix + self.rows.ids[row]
        first = self.variables.setdefault(name, SizeVariable(row, family, bool(group)))
        if first.shared != bool(group):
            cause = (
                f"{shown(name)} would name both a group and the variable of a row that has no "
                f"group (rows {first.row + 1} and {row + 1}); give both rows a group"
            )
            self.rows.error(row, "group", cause)
        elif group and family and first.family and first.family != family:
            cause = f"group {shown(name)} is {first.family} in row {first.row + 1}, not {family}"
            self.rows.error(row, "sections", cause)


def read_sizes(
    kind: Kind,
    rows: TableReader,
    catalogue_set: CatalogueSet,
    skipped: Mask | bool = False,
    coded: bool = False,
) -> Sizes:
    """`skipped` rows get no variable."""
    sizes = Sizes(rows, kind.size_prefix)
    if "sections" in rows.fields:
        _size_frame(sizes, catalogue_set, coded)
    else:
        _size_plainly(sizes, kind.size_column, skipped)
    return sizes


def sizes_alone(kind: str, entries: dict[str, Any]) -> Sizes:
    """For a structure that may be unfinished, whose faults are of no interest here."""
    findings, table = Findings(Places().fault), KINDS[kind].sized_table
    rows = TableReader(
        findings, (kind, table), entries.get(table), KINDS[kind].tables[table], entries
    )
    return read_sizes(KINDS[kind], rows, CatalogueSet(findings, None, "in"))


def _size_plainly(sizes: Sizes, column: str, skipped: Mask | bool) -> None:
    rows = sizes.rows
    groups = rows.words("group")
    _refuse_both(rows, "group", [column])
    by_default = column in rows.beside
    varying = ~rows.stated(column) & (rows.stated("group") | (not by_default))
    for row in np.flatnonzero(varying & np.logical_not(skipped)).tolist():
        sizes.assign(row, groups[row])


def _size_frame(sizes: Sizes, catalogue_set: CatalogueSet, coded: bool) -> None:
    rows = sizes.rows
    _refuse_both(rows, "group", ["section", "A", *BENDING])
    _refuse_both(rows, "section", ["A", *BENDING])
    groups, sections = rows.words("group"), rows.words("section")
    families = _families(rows, catalogue_set)
    named, measured = _given_sections(rows)
    # `I` alone is a given size on the Brown and Ang curves, but only where the file asks for them.
    on_curves = measured & ~rows.covered("A") & rows.covered("sections")
    on_curves &= np.array([family == BROWN_ANG for family in families], bool)
    reason = "; a member with a given size needs A and I, or a section"
    rows.require("A", measured & ~on_curves, reason)
    hinged = np.array([word == "both" for word in rows.words("release")], bool)
    sizes.ties = measured & hinged & rows.covered("A") & ~rows.covered("I") & coded
    rows.require("I", measured & ~sizes.ties, reason)
    for row, family in enumerate(families):
        if named[row]:
            place = (*rows.path, row) if rows.stated("section")[row] else rows.path[:-1]
            family, sizes.section_of[row] = catalogue_set.find(
                (*place, "section"), sections[row], family
            )
        elif measured[row]:
            family = BROWN_ANG if on_curves[row] else ""
        else:
            sizes.assign(row, groups[row], family)
            if family and family != BROWN_ANG:
                catalogue_set.take(family)
        sizes.families.append(family)


def _given_sections(rows: TableReader) -> tuple[Mask, Mask]:
    """The members that have a named section, and those that have A, I and S."""
    named = rows.stated("section")
    measured = ~named & (rows.stated("A") | rows.stated("I") | rows.stated("S"))
    undecided = ~(named | measured | rows.stated("group") | rows.stated("sections"))
    if "section" in rows.beside:
        return named | undecided, measured
    return named, measured | (undecided & ("A" in rows.beside or "I" in rows.beside))


def _families(rows: TableReader, catalogue_set: CatalogueSet) -> list[str]:
    default = rows.default_word("sections") or BROWN_ANG
    spellings = {"": catalogue_set.family((*rows.path[:-1], "sections"), default)}
    words = rows.own_words("sections")
    for row, word in enumerate(words):
        if word not in spellings:
            spellings[word] = catalogue_set.family((*rows.path, row, "sections"), word)
    return [spellings[word] for word in words]


def _refuse_both(rows: TableReader, one: str, others: list[str]) -> None:
    for other in others:
        cause = f"{one} and {other} both set the size; give only one of them"
        rows.errors(rows.stated(one) & rows.stated(other), other, cause)
        if one in rows.beside and other in rows.beside:
            rows.findings.error((*rows.path[:-1], other), cause)
