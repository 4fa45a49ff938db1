"""What a kind of element must say about itself. Assembly and derivatives follow from that alone.

Displacements and forces at an element's nodes are lists: each direction of each corner in turn.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from structtui.arrays import Mask, Matrix
from structtui.structures.cells import Cells, Unknowns
from structtui.structures.interface import AnalysisError
from structtui.structures.jets import Number, sqrt, stack, value_of
from structtui.structures.mesh import Mesh

SIGNS = np.array([1.0, -1.0])[:, None, None]
"""A new axis before the loading's, for limits that apply to each sign."""


@dataclass(frozen=True)
class Limit:
    """A family of rows. Its functions take the `Elements` and their actions."""

    name: str
    applies: Mask
    """Which entries of the utilisation are rows, as (..., loading, element), for broadcasting."""
    utilisation: Callable[[Any, Any], Number]
    clause: str | Callable[[Any, Any], Any] = ""
    """What a strength check is called, or a function that gives that for each entry.

    A limit without a clause is one of serviceability."""
    power: float = -1
    """Multiplying every size by s multiplies the utilisation by s to this power."""


class Quantity(NamedTuple):
    """One line of a member check, by loading and element. It is left out where it is NaN."""

    symbol: str
    meaning: str
    values: Any


class Elements(ABC):
    """All the members or elements of one design. *Actions* are their internal forces."""

    mesh: Mesh
    size: Number
    volume: Number
    density: Number

    @abstractmethod
    def check_sound(self) -> None: ...

    @abstractmethod
    def resist(self, displacements: Sequence[Number]) -> list[Number]:
        """The stiffness times the displacements."""

    @abstractmethod
    def actions(self, displacements: Sequence[Number]) -> Any: ...

    @abstractmethod
    def stress(self, actions: Any) -> Number: ...

    @abstractmethod
    def quantities(self, actions: Any) -> list[Quantity]: ...

    def shares(self) -> list[Number]:
        """The loads on the elements themselves, shared among their nodes by statics."""
        mesh = self.mesh
        share = -mesh.weight_factors / len(mesh.corners) * (self.density * self.volume)
        return [*(0.0 for _ in mesh.axes[1:]), share] * len(mesh.corners)

    def loads(self) -> list[Number]:
        """The nodal loads that are equivalent to those on the elements."""
        return self.shares()

    def results(self, actions: Any) -> dict[str, Matrix]:
        """What `analyze` prints for each element, as (loading, element, ...)."""
        return {"stress": self.stress(actions)}

    def deflected(self, translations: Matrix, actions: Any) -> Matrix:
        """From (loading, element, corner, axis) to the same at each station that is drawn."""
        return translations

    def section(self, element: int) -> str:
        return ""

    def drawn_size(self) -> Number:
        return self.size

    def refuse(self, faulty: Mask, cause: str) -> None:
        if faulty.any():
            mesh, row = self.mesh, int(faulty.argmax())
            cause = f"{mesh.table_name[:-1]} '{mesh.table.ids[row]}' {cause}"
            raise AnalysisError(cause, (mesh.structure.kind.name, mesh.table_name, row))


class Line(Elements):
    """Members that run straight between two nodes."""

    def __init__(self, mesh: Mesh, unknowns: Unknowns) -> None:
        self.mesh = mesh
        start, end = mesh.coordinates(unknowns)
        spans = [b - a for a, b in zip(start, end, strict=True)]
        self.length = sqrt(dot(spans, spans))
        self.cosines = [span / self.length for span in spans]

    def check_sound(self) -> None:
        length = value_of(self.length)
        if self.mesh.shape_varies:
            self.refuse(length <= 1e-12 * length.max(), "has no length")


class ElementGroup(Protocol):
    """The elements of a structure, indexed once."""

    limits: list[Limit]
    loaded: bool
    """Whether any load acts on the elements themselves."""
    sizes: list[Cells]
    """The cells that every stiffness and the volume are proportional to, if there are such."""

    def at(self, unknowns: Unknowns) -> Elements: ...


class ElementState:
    """The elements at some inputs and displacements, which need not be in equilibrium."""

    def __init__(self, unknowns: Unknowns, elements: Elements, ends: Sequence[Cells]) -> None:
        self.unknowns = unknowns
        self.elements = elements
        self._ends = ends

    @cached_property
    def displacements(self) -> list[Number]:
        return [self.unknowns.displacement(source) for source in self._ends]

    @cached_property
    def actions(self) -> Any:
        return self.elements.actions(self.displacements)


def resisted(trial: ElementState) -> Number:
    return stack(trial.elements.resist(trial.displacements))


def dot(left: Sequence[Number], right: Sequence[Number]) -> Number:
    total = left[0] * right[0]
    for a, b in zip(left[1:], right[1:], strict=True):
        total = total + a * b
    return total
