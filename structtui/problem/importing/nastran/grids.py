"""Grids and coordinate systems: where each grid is, and which way its own axes point."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.problem.importing.axes import ALIGNED
from structtui.problem.importing.nastran.bulk import Bulk
from structtui.problem.importing.nastran.cards import Card

_SYSTEMS = tuple(f"CORD{by}{shape}" for by in "12" for shape in "RCS")
_CP, _CD, _PS = 1, 5, 6
_COINCIDENT = 1e-9
"""Of the size of the model."""


class System(NamedTuple):
    shape: str
    """R, C or S: rectangular, cylindrical or spherical."""
    origin: Vector
    axes: Matrix

    def point(self, coordinates: list[float]) -> Vector:
        a, b, c = coordinates
        if self.shape == "C":
            a, b = a * math.cos(math.radians(b)), a * math.sin(math.radians(b))
        elif self.shape == "S":
            ring, turn = a * math.sin(math.radians(b)), math.radians(c)
            a, b, c = ring * math.cos(turn), ring * math.sin(turn), a * math.cos(math.radians(b))
        return self.origin + np.array([a, b, c]) @ self.axes

    def directions(self, point: Vector) -> Matrix:
        """As rows, those in which its three coordinates grow at that point."""
        if self.shape == "R":
            return self.axes
        x, y, z = self.axes @ (point - self.origin)
        ring = math.hypot(x, y)
        on_axis = ring <= _COINCIDENT * np.abs([*point, *self.origin]).max()
        cos, sin = (1.0, 0.0) if on_axis else (x / ring, y / ring)
        outward, around, up = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ self.axes
        if self.shape == "C":
            return np.array([outward, around, up])
        tilt = math.atan2(ring, z)
        cos, sin = math.cos(tilt), math.sin(tilt)
        return np.array([sin * outward + cos * up, cos * outward - sin * up, around])


class Grids:
    def __init__(self, bulk: Bulk) -> None:
        self._bulk = bulk
        self.cards = bulk.every("grid")
        self._defaults = bulk.named("GRDSET")
        for second in self._defaults[1:]:
            raise second.refusal("a deck has at most one")
        self._systems = {0: System("R", np.zeros(3), np.eye(3))}
        self.points = {
            number: self.system(*self._system_of(card, _CP)).point(card.reals(2, 3))
            for number, card in self.cards.items()
        }
        self.merged: dict[int, int] = {}
        """For a grid that a rigid bar of no length ties to another, that other."""
        for bar in bulk.named("RBAR"):
            self._merge(bar)

    def number(self, card: Card, place: int) -> int:
        """The grid that a field names."""
        if (number := card.integer(place)) not in self.cards:
            raise card.refusal(f"there is no grid {number}")
        return number

    def node(self, grid: int) -> int:
        while grid in self.merged:
            grid = self.merged[grid]
        return grid

    def directions(self, grid: int) -> Matrix:
        """Those of its supports and its displacements."""
        return self.system(*self._system_of(self.cards[grid], _CD)).directions(self.points[grid])

    def permanent_support(self, grid: int) -> tuple[set[int], Card]:
        card = self._giving(self.cards[grid], _PS)
        return card.components(_PS), card

    def rectangular_axes(self) -> list[Matrix]:
        """Of the systems that grids move in."""
        used = dict(self._system_of(card, _CD) for card in self.cards.values())
        systems = (self.system(number, card) for number, card in used.items() if number)
        return [system.axes for system in systems]

    def system(self, number: int, asker: Card) -> System:
        """Without recursion, since each of a long chain may refer to the next."""
        waiting = {} if number in self._systems else {number: asker}
        while waiting:
            wanted = next(reversed(waiting))
            card = self._bulk.one("coordinate system", wanted, waiting[wanted], _SYSTEMS)
            given = self._defining_points(card)
            needed = next((each for each, _ in given if each not in self._systems), None)
            if needed in waiting:
                raise card.refusal("it is defined in a loop of systems that refer to each other")
            if needed is None:
                origin, up, side = (self._systems[each].point(point) for each, point in given)
                self._systems[wanted] = _system(card, origin, up - origin, side - origin)
                del waiting[wanted]
            else:
                waiting[needed] = card
        return self._systems[number]

    def _defining_points(self, card: Card) -> list[tuple[int, list[float]]]:
        if card.name.startswith("CORD2"):
            return [(card.integer(1, 0), card.reals(first, 3)) for first in (2, 5, 8)]
        grids = (self.cards[self.number(card, place)] for place in (1, 2, 3))
        return [(self._system_of(grid, _CP)[0], grid.reals(2, 3)) for grid in grids]

    def _giving(self, grid: Card, place: int) -> Card:
        return grid if grid.text(place) or not self._defaults else self._defaults[0]

    def _system_of(self, grid: Card, place: int) -> tuple[int, Card]:
        card = self._giving(grid, place)
        return card.integer(place, 0), card

    @cached_property
    def _extent(self) -> float:
        return float(np.ptp(list(self.points.values()), axis=0).max())

    def _merge(self, bar: Card) -> None:
        ends = [self.number(bar, 1), self.number(bar, 2)]
        free_a, free_b, tied_a, tied_b = (bar.components(place) for place in (3, 4, 5, 6))
        rigid = len(tied_a) + len(tied_b) in (0, 6)
        gap = np.linalg.norm(self.points[ends[0]] - self.points[ends[1]])
        if not rigid or gap > _COINCIDENT * self._extent:
            supported = "only one that ties all six freedoms of two grids at one place is"
            raise bar.refusal(f"a rigid bar is not supported; {supported}")
        kept, gone = map(self.node, ends[::-1] if len(free_b) > len(free_a) else ends)
        if kept != gone:
            self.merged[gone] = kept


def _system(card: Card, origin: Vector, up: Vector, side: Vector) -> System:
    y = np.cross(up, side)
    if not np.linalg.norm(y) > ALIGNED**2 * np.linalg.norm(up) * np.linalg.norm(side):
        raise card.refusal("its three points lie on one line")
    y, z = y / np.linalg.norm(y), up / np.linalg.norm(up)
    return System(card.name[-1], origin, np.array([np.cross(y, z), y, z]))
