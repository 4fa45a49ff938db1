"""Materials, and the sections and thicknesses that property cards give."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from structtui.problem.importing.nastran.bulk import Bulk
from structtui.problem.importing.nastran.cards import Card
from structtui.problem.importing.nastran.shapes import SHAPES, Section, round_bar
from structtui.problem.importing.nastran.terms import Term, larger, magnitude
from structtui.problem.importing.nastran.variables import Variables

_TAKES = {
    "CROD": ("PROD",),
    "CBAR": ("PBAR", "PBARL"),
    "CBEAM": ("PBEAM", "PBEAML"),
    "CTRIA3": ("PSHELL",),
    "CQUAD4": ("PSHELL",),
}
_FIBRES = {name: 8 + n for n, name in enumerate(("C1", "C2", "D1", "D2", "E1", "E2", "F1", "F2"))}
_DIMENSIONS = {f"DIM{n + 1}": 8 + n for n in range(6)}
_PLACES: Mapping[str, Mapping[str, int]] = {
    "PROD": {"A": 2, "J": 3},
    "CONROD": {"A": 4, "J": 5},
    "PBAR": {"A": 2, "I1": 3, "I2": 4, "J": 5, **_FIBRES},
    "PBEAM": {"A": 2, "I1": 3, "I2": 4, "J": 6, **_FIBRES},
    "PBARL": _DIMENSIONS,
    "PBEAML": _DIMENSIONS,
    "PSHELL": {"T": 2},
}
"""The fields that a design variable may set."""
_ADDED_MASS = {"PROD": 5, "CONROD": 7, "PBAR": 6, "PBEAM": 7, "PSHELL": 7}
_STATIONS = ("YES", "YESA", "NO")


class Material(NamedTuple):
    modulus: float
    shear_modulus: float
    poisson: float
    density: float
    card: Card


@dataclass(eq=False)
class Property:
    card: Card
    material: Material
    size: Term
    """Its area or its thickness."""
    section: Section
    """For a rod, that of a solid round bar."""
    shears: bool = False
    """Whether Nastran would count its shear deformation."""
    added_mass: float = 0.0


class Properties:
    """With `own_sizes`, each property's area or thickness becomes a variable."""

    def __init__(self, bulk: Bulk, variables: Variables, own_sizes: bool) -> None:
        self._bulk, self._variables, self._own_sizes = bulk, variables, own_sizes
        self.used: dict[Card, Property] = {}

    def of(self, element: Card) -> Property:
        card = element
        if element.name != "CONROD":
            number = element.integer(1, element.integer(0))
            card = self._bulk.one("property", number, element, _TAKES[element.name])
        if card not in self.used:
            try:
                self.used[card] = self._read(card)
            except ValueError as error:
                raise card.refusal(str(error)) from None
            except ArithmeticError:
                raise card.refusal("its numbers are too far apart to work with") from None
        return self.used[card]

    def _read(self, card: Card) -> Property:
        number = card.integer(3 if card.name == "CONROD" else 1)
        material = _material(self._bulk.one("material", number, card, ["MAT1"]))
        shaped = card.name in ("PBARL", "PBEAML")
        if shaped and (card.text(3) not in SHAPES or card.text(2) not in ("", "MSCBML0")):
            raise ValueError(f"the shape {card.text(3)} is not supported; {', '.join(SHAPES)} are")
        count, shape = SHAPES[card.text(3)] if shaped else (0, round_bar)
        fields = self._fields(card)
        for name in list(fields)[: count or 1]:
            if fields[name].value <= 0:
                raise ValueError(f"{name} must be given, and be positive")
        size, shears = next(iter(fields.values())), shaped
        if shaped:
            _require_uniform_shape(card, count)
            section = shape(*list(fields.values())[:count])
            size = section.area
        elif "I1" in fields:
            shears = _check_beam(card) if card.name == "PBEAM" else _check_bar(card)
            section = _given_section(fields)
        else:
            section = round_bar(size)._replace(torsion=fields.get("J", Term(0.0)))
        if card.name == "PSHELL" and card.integer(10, 0):
            raise ValueError("MID4, which couples stretching with bending, is not supported")
        if self._own_sizes:
            prefix = "A" if card.name == "CONROD" else "P"
            size = self._variables.add(f"{prefix}{card.integer(0)}", size.value)
            section = section.scaled(size)
        added_mass = card.real(_ADDED_MASS.get(card.name, 8 + count), 0.0)
        return Property(card, material, size, section, shears, added_mass)

    def _fields(self, card: Card) -> dict[str, Term]:
        places = dict(_PLACES[card.name])
        if card.name in ("PBARL", "PBEAML"):
            places = dict(list(places.items())[: SHAPES[card.text(3)][0]])
        fields = {name: Term(0.0) for name in places}
        if card.name == "PBEAM" and card.text(8) in _STATIONS:
            places = {name: place for name, place in places.items() if name not in _FIBRES}
        fields |= {name: Term(card.real(place, 0.0)) for name, place in places.items()}
        # A field's number counts each line's name and marker too.
        names = {str(p + 2 + 2 * (p // 8)): name for name, p in places.items()}
        relations = self._variables.relations if card.name != "CONROD" else {}
        for relation in relations.get(card.integer(0), ()):
            word = re.sub(r"\(A\)$", "", relation.text(3))
            name = word if card.name.startswith("PBEAM") else names.get(word, word)
            if name not in fields:
                known = ", ".join(fields)
                raise relation.refusal(f"field {word} is not supported; {card.name} has {known}")
            if fields[name].formula:
                raise relation.refusal(f"another DVPREL1 sets {name} of {card} too")
            if card.name.startswith("PBEAM") and _has_stations(card):
                raise relation.refusal(f"it would taper {card}, which is not supported")
            positive = name not in _FIBRES
            fields[name] = self._variables.related(relation, fields[name].value, positive)
        return fields


def _material(card: Card) -> Material:
    """Any two of E, G and nu give the third. With one alone, the others are zero."""
    modulus, shear, poisson = card.reals(1, 3)
    if not card.text(1) and card.text(3):
        modulus = 2 * (1 + poisson) * shear
    elif not card.text(2) and card.text(3) and poisson > -1:
        shear = modulus / (2 * (1 + poisson))
    elif not card.text(3) and shear > 0:
        poisson = modulus / (2 * shear) - 1
    if modulus <= 0 or shear < 0 or card.real(4, 0.0) < 0:
        raise card.refusal("E must be positive, and G and RHO cannot be negative")
    return Material(modulus, shear, poisson, card.real(4, 0.0), card)


def _given_section(fields: Mapping[str, Term]) -> Section:
    if min(fields[name].value for name in ("I1", "I2", "J")) < 0:
        raise ValueError("I1, I2 and J cannot be negative")
    along_y, along_z = (
        reduce(larger, (magnitude(fields[point + axis]) for point in "CDEF")) for axis in "12"
    )
    return Section(fields["A"], fields["I1"], fields["I2"], fields["J"], along_y, along_z)


def _check_bar(card: Card) -> bool:
    """Whether it deforms in shear."""
    if card.real(18, 0.0):
        raise ValueError("I12 is not supported; give I1 and I2 about the principal axes")
    return any(card.reals(16, 2))


def _check_beam(card: Card) -> bool:
    """Whether it deforms in shear."""
    if card.real(5, 0.0):
        raise ValueError("I12 is not supported; give I1 and I2 about the principal axes")
    row = 8 if card.text(8) in _STATIONS else 16
    while card.text(row) in _STATIONS:
        _require_same(card, 2, row + 2, 6)
        row += 16 if card.text(row) == "YES" else 8
    if any(card.reals(row + 12, 4)):
        raise ValueError("a neutral axis away from the shear centre is not supported")
    return bool(card.real(row, 1.0) or card.real(row + 1, 1.0))


def _require_uniform_shape(card: Card, count: int) -> None:
    if card.name == "PBEAML":
        symmetric = card.text(3) not in ("T", "CHAN") and (
            card.text(3) != "I" or (card.real(9), card.real(12)) == (card.real(10), card.real(13))
        )
        if not symmetric:
            raise ValueError("a shape whose shear centre is not its centroid is not supported")
        for station in range(9 + count, len(card.fields), count + 3):
            _require_same(card, 8, station + 2, count + 1)


def _require_same(card: Card, first: int, later: int, count: int) -> None:
    for offset, value in enumerate(card.reals(first, count)):
        if card.real(later + offset, value) != value:
            raise ValueError("a tapered beam is not supported")


def _has_stations(card: Card) -> bool:
    """Whether a size is stated anywhere but at end A, so that it would not follow that one."""
    if card.name == "PBEAML":
        count = SHAPES[card.text(3)][0]
        return any(2 <= (p - 9 - count) % (count + 3) < 2 + count for p in card.filled(9 + count))
    rows = (row for row in range(8, len(card.fields), 8) if card.text(row) in _STATIONS)
    return any(card.text(row + offset) for row in rows for offset in range(2, 7))
