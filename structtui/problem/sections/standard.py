"""The standard sections, by family. A family's file is read when it is first needed."""

import csv
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from structtui.problem.schema import INCH_IN
from structtui.problem.sections import shapes
from structtui.problem.sections.families import FAMILIES, Shape
from structtui.problem.sections.names import loose_key, position_of, section_key, starting_with
from structtui.problem.sections.shapes import PROPERTY_POWERS, Properties
from structtui.problem.structure import Catalogue

_DATA = Path(__file__).parent / "data"
_STEEL = 7.85e-3
"""In kg for each metre of length and mm² of area."""


_BY_KEY = {section_key(name): name for name in FAMILIES}


@cache
def family_table(name: str) -> Catalogue:
    """In its own unit of length, and with the listed `weight`, in lb/ft or kg/m."""
    family = FAMILIES[name]
    with (_DATA / f"{family.file}.csv").open(encoding="utf-8", newline="") as file:
        (_, *headings), *rows = csv.reader(file)
    rows = [row for row in rows if row[0].startswith(family.start)]
    given = dict(zip(headings, np.array([row[1:] for row in rows], float).T, strict=True))
    if family.unit == "mm":
        given = _from_dimensions(family.shape, given)
        given["weight"] = _STEEL * given["A"]
    known = shapes.completed(given | {"shape": np.full(len(rows), family.shape)})
    return ordered(name, [row[0] for row in rows], known | {"weight": given["weight"]})


def _from_dimensions(shape: Shape, given: Properties) -> Properties:
    if shape == Shape.I:
        return shapes.rolled_i(**given)
    h, b, wall = given.values()
    round_ = shape == Shape.ROUND
    tube = shapes.round_tube(h, wall) if round_ else shapes.hot_finished_box(h, b, wall)
    return tube | {"hot_finished": np.ones(h.size)}


def ordered(name: str, sections: Sequence[str], properties: Properties) -> Catalogue:
    order = np.lexsort((properties["Ix"], properties["A"]))
    by_area = {key: values[order] for key, values in properties.items()}
    return Catalogue(name, tuple(sections[row] for row in order), by_area)


def joined(name: str, parts: Sequence[Catalogue]) -> Catalogue:
    """Of several sections with one name, the first is kept."""
    sections = [section for part in parts for section in part.sections]
    _, rows = np.unique([section_key(section) for section in sections], return_index=True)
    rows.sort()
    properties = {
        key: np.concatenate([part.properties[key] for part in parts])[rows]
        for key in PROPERTY_POWERS
    }
    return ordered(name, [sections[row] for row in rows], properties)


def selected(word: str) -> dict[str, list[str]]:
    """By family, the sections that a family's name or the start of a section's name stands for."""
    if family := _BY_KEY.get(section_key(word)):
        return {family: list(family_table(family).sections)}
    tables = {name: family_table(name).sections for name in _possible_families(word)}
    found = set(starting_with(word, [section for each in tables.values() for section in each]))
    chosen = {name: [s for s in sections if s in found] for name, sections in tables.items()}
    return {name: sections for name, sections in chosen.items() if sections}


def spelling(word: str) -> str:
    return _BY_KEY.get(section_key(word)) or section_key(word)


@cache
def standard_catalogue(word: str, inch: float) -> Catalogue | None:
    """Those that are `selected`, in a unit of length of which an inch is this many."""
    parts = []
    for name, sections in selected(word).items():
        table, scale = family_table(name), inch / INCH_IN[FAMILIES[name].unit]
        rows = np.isin(table.sections, sections)
        properties = {k: table.properties[k][rows] * scale**p for k, p in PROPERTY_POWERS.items()}
        parts.append(Catalogue(name, tuple(sections), properties))
    return joined(word, parts) if parts else None


def family_of(section: object) -> str:
    """Empty if it is not a standard section."""
    families = _possible_families(section)
    has_it = (f for f in families if position_of(section, family_table(f).sections) is not None)
    return next(has_it, "")


def similar_names(typed: object) -> list[str]:
    """The sections that this may be a slip for, or the start of."""
    return [name for each in _possible_families(typed) for name in family_table(each).sections]


def _possible_families(typed: object) -> Iterable[str]:
    key = loose_key(typed)
    starts = {name: family.start.upper() for name, family in FAMILIES.items()}
    return [name for name, s in starts.items() if key and (key.startswith(s) or s.startswith(key))]
