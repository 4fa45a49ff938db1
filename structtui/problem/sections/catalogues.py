"""Catalogues of sections: the AISC W shapes, their series and the user's own, in any units."""

import csv
import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from structtui.arrays import Vector
from structtui.errors import KeyPath
from structtui.problem.checks.scope import Scope
from structtui.problem.checks.table_reader import Inputs, TableReader
from structtui.problem.files.source import is_table_file
from structtui.problem.findings import Findings, shown
from structtui.problem.schema import CATALOGUE, INCH_IN, SECTION_POWERS
from structtui.problem.sections.brown_ang import BROWN_ANG
from structtui.problem.structure import Catalogue

_W_SHAPES = Path(__file__).parent / "data" / "w-shapes.csv"


def section_key(typed: object) -> str:
    """The same for every way of typing one name: `w14x26`, `W14×26`, `W 14 x 26`."""
    return re.sub(r"\s", "", str(typed)).upper().replace("×", "X").replace("*", "X")


def positions(catalogue: Catalogue) -> dict[str, int]:
    return {section_key(name): position for position, name in enumerate(catalogue.sections)}


@cache
def _w_shapes() -> list[dict[str, str]]:
    with _W_SHAPES.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def w_series() -> tuple[str, ...]:
    depths = {int(shape["name"][1:].partition("X")[0]) for shape in _w_shapes()}
    return ("W", *(f"W{depth}" for depth in sorted(depths)))


@cache
def w_catalogue(series: str, inch: float) -> Catalogue:
    prefix = series if series == "W" else f"{series}X"
    shapes = [shape for shape in _w_shapes() if shape["name"].startswith(prefix)]
    properties = {key: np.array([float(shape[key]) for shape in shapes]) for key in SECTION_POWERS}
    return _catalogue(series, [shape["name"] for shape in shapes], properties, inch)


def _catalogue(
    name: str, sections: list[str], properties: dict[str, Vector], scale: float | Vector
) -> Catalogue:
    converted = {key: properties[key] * scale**power for key, power in SECTION_POWERS.items()}
    order = np.lexsort((converted["Ix"], converted["A"]))
    ordered = {key: values[order] for key, values in converted.items()}
    return Catalogue(name, tuple(sections[row] for row in order), ordered)


class CatalogueSet:
    """The catalogues that one frame can use. `used` has those that it does."""

    def __init__(self, findings: Findings, own: object, length_unit: str) -> None:
        self.used: dict[str, Catalogue] = {}
        self._findings = findings
        self._unit = length_unit
        self._own = {
            name: self._read_own(name, rows)
            for name, rows in findings.table(("frame", "catalogues"), own).items()
        }
        self._positions: dict[str, dict[str, int]] = {}

    def family(self, path: KeyPath, word: str) -> str:
        """The proper spelling of a `sections` word, or empty if it has a fault."""
        if word in self._own:
            return word if self._own[word] else ""
        if re.sub(r"[\s_–]", "-", word.lower()) == BROWN_ANG:
            return BROWN_ANG
        if section_key(word) in w_series():
            return section_key(word)
        if is_table_file(word):
            self._findings.unread(path, word)
        elif section_key(word) in self._positions_in("W"):
            self._findings.error(path, f"{shown(word)} is one section; give it as section")
        else:
            self._findings.unknown(path, "sections", word, [BROWN_ANG, *w_series(), *self._own])
        return ""

    def take(self, family: str) -> Catalogue:
        return self.used.setdefault(family, self._catalogue(family))

    def find(self, path: KeyPath, section: str, family: str) -> tuple[str, int]:
        """The catalogue and position of a named section: in the user's own, or among the W."""
        families = [family, "W"] if family in self._own else ["W"]
        for each in families:
            if (position := self._positions_in(each).get(section_key(section))) is not None:
                self.take(each)
                return each, position
        names = [name for each in families for name in self._catalogue(each).sections]
        self._findings.unknown(path, "section", section, names)
        return "", 0

    def _catalogue(self, family: str) -> Catalogue:
        return self._own.get(family) or w_catalogue(family, INCH_IN[self._unit])

    def _positions_in(self, family: str) -> dict[str, int]:
        if family not in self._positions:
            self._positions[family] = positions(self._catalogue(family))
        return self._positions[family]

    def _read_own(self, name: str, value: Any) -> Catalogue | None:
        rows = TableReader(self._findings, ("frame", "catalogues", name), value, CATALOGUE, {})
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
        properties = {key: rows.column(key, constants).constants for key in SECTION_POWERS}
        _derive_missing(properties)
        return _catalogue(name, names, properties, scale)


def _derive_missing(known: dict[str, Vector]) -> None:
    """Fills in what follows from the rest for a doubly symmetric I-section."""

    def fill(key: str, values: Vector) -> None:
        known[key] = np.where(np.isnan(known[key]), values, known[key])

    with np.errstate(all="ignore"):
        fill("rx", np.sqrt(known["Ix"] / known["A"]))
        fill("ry", np.sqrt(known["Iy"] / known["A"]))
        fill("Iy", known["ry"] ** 2 * known["A"])
        fill("Sx", 2 * known["Ix"] / known["d"])
        fill("Sy", 2 * known["Iy"] / known["bf"])
        web = (known["d"] - 2 * known["tf"]) * known["tw"] ** 2 / 4
        fill("Zy", known["tf"] * known["bf"] ** 2 / 2 + web)
        fill("ho", known["d"] - known["tf"])
        fill("Cw", known["Iy"] * known["ho"] ** 2 / 4)
        fill("rts", np.sqrt(np.sqrt(known["Iy"] * known["Cw"]) / known["Sx"]))
