"""What a kind of element must say about itself. Assembly and derivatives follow from that alone.

Displacements and forces at an element's nodes are lists: each freedom of each corner in turn.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from structtui.arrays import Indices, Mask, Matrix
from structtui.structures.cells import Cells, Unknowns
from structtui.structures.interface import AnalysisError, Quantity
from structtui.structures.jets import Number, sqrt, value_of
from structtui.structures.mesh import Mesh, at_corners

SIGNS = np.array([1.0, -1.0])[:, None, None]
"""A new axis before the loading's, for limits that apply to each sign."""


@dataclass(frozen=True)
class Limit:
    """A family of rows. Its functions take the `SizedElements` and their actions."""

    name: str
    applies: Mask
    """Which entries of the utilisation are rows, as (..., loading, element), for broadcasting."""
    utilisation: Callable[[Any, Any], Number]
    clause: str | Callable[[Any, Any], Any] = ""
    """What a strength check is called, or a function that gives that for each entry.

    A limit without a clause is one of serviceability."""
    power: float = -1
    """Multiplying every size by s multiplies the utilisation by s to this power."""


class Elements(ABC):
    """The elements of one group in one design, as far as equilibrium needs them."""

    mesh: Mesh

    @abstractmethod
    def resist(self, displacements: Sequence[Number]) -> list[Number]:
        """The stiffness times the displacements."""

    @abstractmethod
    def loads(self) -> list[Number]:
        """The nodal loads that are equivalent to those on the elements."""

    def shares(self) -> list[Number]:
        """The same loads, shared among the nodes by statics."""
        return self.loads()

    def check_sound(self) -> None:  # noqa: B027 - most groups cannot be unsound
        """Raises AnalysisError."""


class SizedElements(Elements):
    """The rows of the element table, which have sizes and checks.

    *Actions* are their internal forces.
    """

    size: Number
    volume: Number
    density: Number

    @abstractmethod
    def actions(self, displacements: Sequence[Number]) -> Any: ...

    @abstractmethod
    def stress(self, actions: Any) -> Number: ...

    @abstractmethod
    def quantities(self, actions: Any) -> list[Quantity]: ...

    def loads(self) -> list[Number]:
        """Self weight, in equal parts."""
        mesh = self.mesh
        share = -mesh.weight_factors / len(mesh.corners) * (self.density * self.volume)
        return [*(0.0 for _ in mesh.axes[1:]), share] * len(mesh.corners)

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
            mesh, kind, row = self.mesh, self.mesh.structure.kind, int(faulty.argmax())
            cause = f"{kind.element} '{mesh.table.ids[row]}' {cause}"
            raise AnalysisError(cause, (kind.name, kind.element_table, row))


class Line(SizedElements):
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


class ElementGroup(ABC):
    """Elements of one type, indexed once for every design."""

    limits: Sequence[Limit] = ()
    sizes: Sequence[Cells] = ()
    """The cells that every stiffness and the volume are proportional to, if there are such."""

    def __init__(self, mesh: Mesh, corners: Indices) -> None:
        self.mesh, self.corners = mesh, corners
        self.dofs = at_corners(mesh.dofs, corners)
        self.loaded = bool(mesh.weight_factors.any())
        """Whether any load acts on the elements themselves."""

    @abstractmethod
    def at(self, unknowns: Unknowns) -> Elements: ...


class TrialState:
    """Every group at some inputs and displacements, which need not be in equilibrium."""

    def __init__(
        self, unknowns: Unknowns, groups: Sequence[Elements], sources: Sequence[Sequence[Cells]]
    ) -> None:
        self.unknowns, self.groups = unknowns, groups
        self.elements = cast(SizedElements, groups[0])
        self._sources = sources

    @cached_property
    def displacements(self) -> list[list[Number]]:
        """By group."""
        return [[self.unknowns.displacement(source) for source in each] for each in self._sources]

    @cached_property
    def actions(self) -> Any:
        return self.elements.actions(self.displacements[0])


def dot(left: Sequence[Number], right: Sequence[Number]) -> Number:
    total = left[0] * right[0]
    for a, b in zip(left[1:], right[1:], strict=True):
        total = total + a * b
    return total
