"""Loads from GRAV. They follow the sizes, as the structure's own weight does."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from structtui.arrays import Vector
from structtui.problem.importing.axes import Axes, short
from structtui.problem.importing.imported import Row
from structtui.problem.importing.nastran.elements import Element


@dataclass
class Gravity:
    """Only what acts along the problem's vertical can be `self_weight`; the rest is plain loads."""

    downward: dict[str, float]
    """By case, the force on a unit of the deck's mass."""
    sideways: dict[str, dict[str, float]]
    """The same, by case and axis."""
    forces: dict[str, dict[str, float]]
    """The same again, with the vertical too."""

    @classmethod
    def of(cls, forces: Mapping[str, Vector], axes: Axes) -> "Gravity":
        parts = {
            case: {a: p for a, p in zip(axes.names, axes.components(force), strict=False) if p}
            for case, force in forces.items()
        }
        up = axes.names[-1]
        downward = {case: -each[up] for case, each in parts.items() if up in each}
        sideways = {
            case: {a: p for a, p in each.items() if a != up} for case, each in parts.items()
        }
        return cls(downward, {case: each for case, each in sideways.items() if each}, parts)

    @property
    def weight_per_mass(self) -> float:
        """The factor on the deck's densities, since `self_weight` takes them as weights."""
        return abs(next(iter(self.downward.values()), 1.0))

    def entries(self, loaded: Mapping[str, bool]) -> tuple[Row, dict[str, str]]:
        """Its keys in the structure, and the case in which each subcase's other loads go.

        `loaded` tells of each subcase whether it has any.
        """
        cases = {name: name for name in loaded}
        if list(self.downward.values()) in ([], [self.weight_per_mass]):
            return {"self_weight": next(iter(self.downward), None)}, cases
        own = "self weight"
        while own in map(str.casefold, loaded):
            own += "'s"
        cases = {name: f"{name}: loads" for name in loaded}
        combinations = {
            name: {cases[name]: 1.0} if has_loads or name not in self.downward else {}
            for name, has_loads in loaded.items()
        }
        for name, force in self.downward.items():
            combinations[name][own] = short(force / self.weight_per_mass)
        return {"self_weight": own, "combinations": combinations}, cases

    def node_rows(
        self, case: str, lumped: Iterable[Element], masses: Mapping[int, float]
    ) -> Iterator[Row]:
        for node, mass in masses.items() if self.forces.get(case) else ():
            yield {"node": node} | {f"f{a}": short(mass * p) for a, p in self.forces[case].items()}
        for element in lumped if case in self.sideways else ():
            size = element.property.material.density * element.property.size
            for node, share in _shares(element) if size else ():
                forces = {f"f{a}": (share * p * size).cell for a, p in self.sideways[case].items()}
                yield {"node": node} | forces

    def member_rows(self, case: str, elements: Iterable[Element]) -> Iterator[Row]:
        for element in elements if case in self.sideways else ():
            for axis, part in self.sideways[case].items():
                if w := part * element.property.material.density * element.property.size:
                    yield {"member": element.id, "kind": "uniform", "w": w.cell, "direction": axis}


def _shares(element: Element) -> Iterator[tuple[int, float]]:
    """Each node's share of the element's length or area."""
    if len(element.nodes) == 2:
        yield from ((node, float(np.linalg.norm(element.span())) / 2) for node in element.nodes)
        return
    for corners in element.triangles().values():
        first, second, third = element.points[corners]
        area = float(np.linalg.norm(np.cross(second - first, third - first))) / 2
        yield from ((element.nodes[corner], area / 3) for corner in corners)
