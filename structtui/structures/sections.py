"""The section of each member: from Brown and Ang's curves, from a catalogue, or as given."""

from collections.abc import Callable

import numpy as np

from structtui.arrays import Mask, Vector
from structtui.problem.sections.brown_ang import BROWN_ANG, tolerated_range
from structtui.problem.sections.shapes import PROPERTY_POWERS
from structtui.structures.cells import Unknowns
from structtui.structures.jets import Jet, Number, sqrt, value_of, where
from structtui.structures.mesh import Mesh

_GIVEN = {"A": "A", "Ix": "I", "Sx": "S", "Iy": "Iy", "Sy": "Sy", "J": "J"}
"""The column that gives each property."""
_WHOLE = ("shape", "hot_finished")
"""The properties that are never interpolated."""
_LARGE = 9000
"""The moment of inertia, in inches, at which Brown and Ang's curves change."""

# Cofer prints the upper S as (I - 8056.3)/1.876. That rises ten times as fast as real shapes do, so
# this keeps his value at 9000 and takes a tenth of his slope.
_CURVES: dict[str, Callable[[Number], tuple[Number, Number]]] = {
    "A": lambda i: (0.464 * sqrt(i), 0.0039 * (i + 2300)),
    "Sx": lambda i: (sqrt(60.6 * i + 84100) - 290, (i + 437) / 18.76),
    "rx": lambda i: ((i / 0.21583) ** 0.25, (i + 174498) / 12841),
}


class Sections:
    def __init__(self, mesh: Mesh) -> None:
        self.inch = mesh.structure.inch
        columns = _GIVEN if mesh.structure.kind.end_forces else {"A": "area"}
        self.size = mesh.column("size")
        self.columns = {name: mesh.column(column) for name, column in columns.items()}
        words = np.array(mesh.table.words["sections"])
        self.curved: Mask = words == BROWN_ANG
        self.measured: Mask = words == ""
        self.listed: Mask = ~self.curved & ~self.measured

        # One table of all catalogues, end to end, serves every member with one look-up.
        catalogues = mesh.structure.catalogues
        self.names = [name for catalogue in catalogues.values() for name in catalogue.sections]
        self.table = {
            name: np.concatenate([[], *(c.properties[name] for c in catalogues.values())])
            for name in PROPERTY_POWERS
        }
        self.first = np.zeros(words.size, dtype=np.intp)
        self.last = np.zeros(words.size, dtype=np.intp)
        offset = 0
        for word, catalogue in catalogues.items():
            self.first[words == word] = offset
            offset += len(catalogue.sections)
            self.last[words == word] = offset - 1


def seams(mesh: Mesh) -> Vector:
    """For each input, the size at which Brown and Ang's curves change, or infinity."""
    found = np.full(len(mesh.structure.inputs), np.inf)
    if "sections" in mesh.table.words:
        inputs = mesh.column("size").places[np.array(mesh.table.words["sections"]) == BROWN_ANG]
        found[inputs[inputs >= 0]] = _LARGE * mesh.structure.inch**4
    return found


class Section(dict[str, Number]):
    """The properties of one design's sections, by their AISC names, each found when first read."""

    def __init__(self, sections: Sections, unknowns: Unknowns) -> None:
        self._sections = sections
        self._given = {name: unknowns(source) for name, source in sections.columns.items()}
        self.size = unknowns(sections.size)
        families = [
            (sections.curved, self._from_curves),
            (sections.listed, self._from_catalogue),
            (sections.measured, self._as_given),
        ]
        self._families = [(members, source) for members, source in families if members.any()]
        if sections.listed.any():
            # Between two sections, properties are interpolated: discrete searches relax to that.
            first, last = sections.first, sections.last
            place = where(sections.listed, self.size, 0.0) + first
            self._nearest = np.clip(np.rint(value_of(place)), first, last).astype(np.intp)
            self._below = np.maximum(np.minimum(value_of(place), last - 1), first).astype(np.intp)
            self._above = np.minimum(self._below + 1, last)
            self._offset = place - self._nearest
            self._exact = not isinstance(place, Jet) and not self._offset.any()

    def __missing__(self, name: str) -> Number:
        (_, source), *others = self._families
        value = source(name)
        for members, source in others:
            value = where(members, source(name), value)
        self[name] = value
        return value

    def name(self, member: int) -> str:
        sections = self._sections
        return sections.names[self._nearest[member]] if sections.listed[member] else ""

    def off_the_curves(self) -> Mask:
        least, most = tolerated_range(self._sections.inch)
        return self._sections.curved & ~((self.size >= least) & (self.size <= most))

    def _from_curves(self, name: str) -> Number:
        if name == "Ix":
            return self.size
        if name not in _CURVES:
            return value_of(self.size) * np.nan
        inch = self._sections.inch
        inertia = self.size / inch**4
        return (
            where(value_of(inertia) <= _LARGE, *_CURVES[name](inertia))
            * inch ** PROPERTY_POWERS[name]
        )

    def _from_catalogue(self, name: str) -> Number:
        column = self._sections.table[name]
        if self._exact or name in _WHOLE:
            return column[self._nearest]
        slope = np.nan_to_num(column[self._above] - column[self._below])
        return column[self._nearest] + self._offset * slope

    def _as_given(self, name: str) -> Number:
        given = self._given
        if name == "rx" and "Ix" in given:
            return sqrt(given["Ix"] / given["A"])
        return given[name] if name in given else value_of(given["A"]) * np.nan
