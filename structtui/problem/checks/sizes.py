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
    """Its `sections` word."""
    shared: bool


@dataclass
class Sizes:
    rows: TableReader
    prefix: str
    variables: dict[str, SizeVariable] = field(default_factory=dict)
    variable_of: dict[int, str] = field(default_factory=dict)
    """By row."""
    families: list[str] = field(default_factory=list)
    """For each member, as `Structure.catalogues` describes."""
    section_of: dict[int, int] = field(default_factory=dict)
    """By row, the position of a given section."""
    ties: Mask = field(default_factory=lambda: np.zeros(0, bool))
    """The members of a frame under a code that are hinged at both ends and have only an area."""
    sound: bool = True
    """Whether every section and family that is named was found."""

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
        elif group and first.family != family and self.sound:
            was, now = (each or "an area" for each in (first.family, family))
            cause = f"group {shown(name)} is {was} in row {first.row + 1}, not {now}"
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
    if kind.end_forces:
        _size_frame(sizes, catalogue_set, coded)
    elif "sections" in rows.fields:
        _size_truss(sizes, catalogue_set)
    else:
        _size_plainly(sizes, kind.size_column, skipped)
    return sizes


def sizes_alone(kind: str, entries: dict[str, Any]) -> Sizes:
    """For a structure that may be unfinished, whose faults are of no interest here."""
    findings, table = Findings(Places().fault), KINDS[kind].sized_table
    rows = TableReader(
        findings, (kind, table), entries.get(table), KINDS[kind].tables[table], entries
    )
    return read_sizes(KINDS[kind], rows, CatalogueSet(findings, kind, None, "in"))


def _size_plainly(sizes: Sizes, column: str, skipped: Mask | bool) -> None:
    rows = sizes.rows
    groups = rows.words("group")
    _refuse_both(rows, "group", [column])
    by_default = column in rows.beside
    varying = ~rows.stated(column) & (rows.stated("group") | (not by_default))
    for row in np.flatnonzero(varying & np.logical_not(skipped)).tolist():
        sizes.assign(row, groups[row])


def _size_truss(sizes: Sizes, catalogue_set: CatalogueSet) -> None:
    rows = sizes.rows
    _refuse_both(rows, "group", ["section", "area"])
    _refuse_both(rows, "section", ["area"])
    groups, sections = rows.words("group"), rows.words("section")
    families = _families(sizes, catalogue_set, "")
    named, measured = _given_sections(rows, ("area",), ("area",))
    if BROWN_ANG in families:
        cause = f"{BROWN_ANG} is for frames; a truss without sections has areas as its variables"
        rows.findings.error((*rows.path[:-1], "sections"), cause)
    for row, family in enumerate(families):
        family = "" if measured[row] or family == BROWN_ANG else family
        if named[row]:
            family = _find(sizes, catalogue_set, row, sections[row], family)
        elif not measured[row]:
            sizes.assign(row, groups[row], family)
            if family:
                catalogue_set.take(family)
        sizes.families.append(family)


def _size_frame(sizes: Sizes, catalogue_set: CatalogueSet, coded: bool) -> None:
    rows = sizes.rows
    _refuse_both(rows, "group", ["section", "A", *BENDING])
    _refuse_both(rows, "section", ["A", *BENDING])
    groups, sections = rows.words("group"), rows.words("section")
    families = _families(sizes, catalogue_set, BROWN_ANG)
    named, measured = _given_sections(rows, ("A", "I", "S"), ("A", "I"))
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
            family = _find(sizes, catalogue_set, row, sections[row], family)
        elif measured[row]:
            family = BROWN_ANG if on_curves[row] else ""
        else:
            sizes.assign(row, groups[row], family)
            if family and family != BROWN_ANG:
                catalogue_set.take(family)
        sizes.families.append(family)


def _find(sizes: Sizes, catalogue_set: CatalogueSet, row: int, section: str, family: str) -> str:
    rows = sizes.rows
    place = (*rows.path, row) if rows.stated("section")[row] else rows.path[:-1]
    family, sizes.section_of[row] = catalogue_set.find((*place, "section"), section, family)
    sizes.sound &= bool(family)
    return family


def _given_sections(
    rows: TableReader, columns: tuple[str, ...], defaults: tuple[str, ...]
) -> tuple[Mask, Mask]:
    """The members that have a named section, and those that have properties in its place."""
    named = rows.stated("section")
    measured = ~named & np.any([rows.stated(name) for name in columns], axis=0)
    undecided = ~(named | measured | rows.stated("group") | rows.stated("sections"))
    if "section" in rows.beside:
        return named | undecided, measured
    return named, measured | (undecided & any(name in rows.beside for name in defaults))


def _families(sizes: Sizes, catalogue_set: CatalogueSet, usual: str) -> list[str]:
    rows, spellings = sizes.rows, dict[str, str]()
    if "sections" in rows.beside:
        usual = catalogue_set.family((*rows.path[:-1], "sections"), rows.beside["sections"])
        sizes.sound &= bool(usual)
    families, cells = [usual] * len(rows), rows.cells("sections")
    for row in np.flatnonzero(rows.stated("sections")).tolist():
        if (text := repr(cells[row])) not in spellings:
            spellings[text] = catalogue_set.family((*rows.path, row, "sections"), cells[row])
        families[row] = spellings[text]
    sizes.sound &= all(spellings.values())
    return families


def _refuse_both(rows: TableReader, one: str, others: list[str]) -> None:
    for other in others:
        cause = f"{one} and {other} both set the size; give only one of them"
        rows.errors(rows.stated(one) & rows.stated(other), other, cause)
        if one in rows.beside and other in rows.beside:
            rows.findings.error((*rows.path[:-1], other), cause)
