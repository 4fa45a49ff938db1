"""Rods, beams and membranes: their nodes, their axes, and their rows in the problem."""

import math
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.problem.importing.axes import ALIGNED, Axes, short, split_quadrilateral
from structtui.problem.importing.imported import Row
from structtui.problem.importing.nastran.bulk import BEAMS, RODS, SHELLS
from structtui.problem.importing.nastran.cards import Card
from structtui.problem.importing.nastran.grids import Grids
from structtui.problem.importing.nastran.properties import Property
from structtui.problem.importing.nastran.terms import Term

_NEGLIGIBLE = 1e-8
"""The share of its bending stiffness that a member gets where the deck gives it none."""
_UPRIGHT = 1e-3
"""As in the analysis: a member that leans less has its web along x."""
_RELEASES = {(True, False): "start", (False, True): "end", (True, True): "both"}
_TWIST, _ABOUT_Y, _ABOUT_Z = 3, 4, 5


@dataclass(eq=False)
class Element:
    card: Card
    nodes: list[int]
    points: Matrix
    property: Property
    axes: Matrix | None = None
    """A beam's own x, y and z, as rows."""

    def __post_init__(self) -> None:
        self.id = self.card.integer(0)

    def is_shell(self) -> bool:
        return self.card.name in SHELLS

    def span(self) -> Vector:
        return self.points[1] - self.points[0]

    def triangles(self) -> dict[int | str, list[int]]:
        """By id, the positions of their corners. A quadrilateral is split along diagonal 1-3."""
        if len(self.nodes) == 3:
            return {self.id: [0, 1, 2]}
        halves = split_quadrilateral(self.points)
        return {f"{self.id}{letter}": half for letter, half in zip("ab", halves, strict=True)}


def read_element(card: Card, grids: Grids, its_property: Property) -> Element:
    first = 1 if card.name == "CONROD" else 2
    count = int(card.name[-1]) if card.name in SHELLS else 2
    ends = [grids.number(card, place) for place in range(first, first + count)]
    points = np.array([grids.points[grid] for grid in ends])
    element = Element(card, list(map(grids.node, ends)), points, its_property)
    if len({tuple(point) for point in points.tolist()}) < count:
        raise card.refusal("two of its grids are at one place")
    if card.name in SHELLS:
        if card.real(first + count + 1, 0.0) or any(card.reals(11, 4)):
            raise card.refusal("an offset, or a thickness at each corner, is not supported")
    elif card.name in BEAMS:
        if any(card.reals(10, 6)) or card.filled(16):
            raise card.refusal("offsets and warping are not supported")
        element.axes = _beam_axes(card, grids, ends[0], element.span())
    return element


def _beam_axes(card: Card, grids: Grids, start: int, span: Vector) -> Matrix:
    if card.is_integer(4) and not (card.text(5) or card.text(6)):
        toward = grids.points[grids.number(card, 4)] - grids.points[start]
    else:
        toward = np.array(card.reals(4, 3))
        toward = toward if card.text(7).startswith("B") else toward @ grids.directions(start)
    x = span / np.linalg.norm(span)
    z = np.cross(x, toward)
    if not np.linalg.norm(z) > ALIGNED * np.linalg.norm(toward):
        raise card.refusal("its orientation vector is missing, or lies along the beam")
    z /= np.linalg.norm(z)
    return np.array([x, np.cross(z, x), z])


def bends_in(element: Element, plane: Axes) -> bool:
    """Whether a load in the plane leaves it there."""
    if element.axes is None or any(map(plane.normal, element.axes[1:])):
        return True
    section, pins = element.property.section, _pins(element)
    return section.i1 == section.i2 and not any(pins)


def size_cells(size: Term, column: str) -> Row:
    return {"group": size.name} if size.name else {column: size.cell}


def frame_cells(element: Element, axes: Axes) -> Row:
    section, material = element.property.section, element.property.material
    strong, weak = (section.i1, section.reach_y), (section.i2, section.reach_z)
    pins = _pins(element)
    if axes.dimensions == 2:
        turned = element.axes is not None and axes.normal(element.axes[1])
        hinge, shear = ({_ABOUT_Y}, 2) if turned else ({_ABOUT_Z}, 1)
        strong, refused = (weak if turned else strong), {0, shear}
    else:
        hinge, refused = {_ABOUT_Y, _ABOUT_Z}, {0, 1, 2}
    if any(pin & refused or set() < pin & hinge < hinge for pin in pins):
        supported = "only a hinge is, with both 5 and 6 in space"
        raise element.card.refusal(f"these pin flags are not supported; {supported}")
    least = _NEGLIGIBLE * (section.i1 or section.i2 or section.area**2).value
    cells = {"A": section.area.cell, **_bending(*strong, least, "I", "S")}
    if axes.dimensions == 3:
        twists = material.shear_modulus and not any(_TWIST in pin for pin in pins)
        cells |= _bending(*weak, least, "Iy", "Sy")
        cells["J"] = (section.torsion if twists and section.torsion else Term(least)).cell
        cells["G"] = short(material.shear_modulus or material.modulus / 2)
        cells["roll"] = _roll(element.axes) if element.axes is not None else 0
    cells["release"] = _RELEASES.get((hinge <= pins[0], hinge <= pins[1]))
    return {column: cell for column, cell in cells.items() if cell}


def _pins(element: Element) -> list[set[int]]:
    if element.card.name in RODS:
        return [{_ABOUT_Y, _ABOUT_Z}] * 2
    return [element.card.components(8), element.card.components(9)]


def _bending(inertia: Term, reach: Term, least: float, *columns: str) -> Row:
    modulus = (inertia / reach).cell if inertia and reach.value else None
    return dict(zip(columns, ((inertia or Term(least)).cell, modulus), strict=True))


def _roll(axes: Matrix) -> float:
    """In degrees, from the web that points up, or along x in an upright member, to this one's y."""
    x, y, _ = axes
    z = np.cross(x, (1.0, 0, 0) if math.hypot(*x[:2]) < _UPRIGHT else (0, 0, 1.0))
    return short(round(math.degrees(math.atan2(y @ z, y @ np.cross(z, x))), 9))
