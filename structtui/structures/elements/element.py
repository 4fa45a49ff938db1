"""What a type of element must say about itself. Assembly and derivatives follow from that alone.

Displacements and forces at an element are lists: each freedom of each corner in turn, and then any
freedoms within the element.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from structtui.arrays import Indices, Mask, Matrix
from structtui.structures.cells import Unknowns
from structtui.structures.interface import AnalysisError, MemberForces, Quantity
from structtui.structures.jets import Number, sliced, sqrt, value_of
from structtui.structures.mesh import Displacements, Mesh, at_corners

SIGNS = np.array([1.0, -1.0])[:, None, None]
"""A new axis before the loading's, for limits that apply to each sign."""
_NO_LENGTH = 1e-12
"""Of the longest member."""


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
    allowed: Callable[[Any], Number] | None = None
    """The ratio that a check may reach, where the utilisation is the ratio over that."""


class Prestress(NamedTuple):
    """How the loads alter the stiffness, by loading and element. By default they do not."""

    axial: Number = None
    """The axial forces, in the form that the element's geometric stiffness takes."""
    geometric: Any = 0.0
    """The factor on that geometric stiffness."""
    stiffness: Any = 1.0
    bending: Number = 1.0
    """The factors on the elastic stiffness, and in its place, on that in bending."""

    def picked(self, loadings: slice | Indices, lead: bool = False) -> "Prestress":
        """Of these loadings alone; with `lead`, behind a new axis of length 1."""

        def part(number: Number) -> Number:
            shape = np.shape(value_of(number))
            if len(shape) < 2:
                return number
            rows = loadings if shape[-2] > 1 else slice(None)
            return sliced(number, (..., *([None] if lead else []), rows, slice(None)))

        return Prestress(*map(part, self))


NOMINAL = Prestress()


class Elements(ABC):
    """The elements of one group in one design, as far as equilibrium needs them."""

    mesh: Mesh

    def elastic(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        """The elastic stiffness times the displacements."""
        return [0.0] * len(displacements)

    def geometric(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        """The stiffness that comes from the axial forces, times the displacements."""
        return [0.0] * len(displacements)

    def inertia(self, displacements: Sequence[Number]) -> list[Number]:
        """The consistent mass times the displacements."""
        return [0.0] * len(displacements)

    def resist(self, displacements: Sequence[Number], prestress: Prestress) -> list[Number]:
        """The forces that hold the elements in this position, strains of their own included."""
        return self.elastic(displacements, prestress)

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
    def actions(self, displacements: Sequence[Number], prestress: Prestress) -> Any: ...

    @abstractmethod
    def stress(self, actions: Any) -> Number: ...

    @abstractmethod
    def quantities(self, actions: Any) -> list[Quantity]: ...

    def envelope(self, actions: Any) -> Any:
        """Actions that are as severe for strength, with no axis before the loading's."""
        return actions

    def warnings(self, actions: Any) -> list[str]:
        """What the checks leave out that matters in this design."""
        return []

    def prestress(self, displacements: Sequence[Number]) -> Prestress:
        return NOMINAL

    def loads(self) -> list[Number]:
        """Self weight, in equal parts."""
        mesh = self.mesh
        share = -mesh.weight_factors / len(mesh.corners) * (self.density * self.volume)
        return [*(0.0 for _ in mesh.axes[1:]), share] * len(mesh.corners)

    def total_load(self) -> Number:
        """Upwards, on each element."""
        shares, freedoms = self.shares(), len(self.mesh.freedoms)
        return sum(shares[len(self.mesh.axes) - 1 : len(self.mesh.corners) * freedoms : freedoms])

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

    stretching: Number
    """EA/L."""

    def __init__(self, mesh: Mesh, unknowns: Unknowns) -> None:
        self.mesh = mesh
        spans = differences(*mesh.coordinates(unknowns))
        self.length = sqrt(dot(spans, spans))
        self.cosines = [span / self.length for span in spans]

    def check_sound(self) -> None:
        length = value_of(self.length)
        if self.mesh.shape_varies:
            self.refuse(length <= _NO_LENGTH * length.max(), "has no length")

    def moved(self, displacements: Sequence[Number]) -> list[Number]:
        """The translation of the end less that of the start."""
        axes, freedoms = len(self.cosines), len(self.mesh.freedoms)
        return differences(displacements[:axes], displacements[freedoms : freedoms + axes])

    @abstractmethod
    def compression(self, actions: Any) -> Number:
        """The largest along each member."""

    @abstractmethod
    def forces_along(self, actions: Any) -> MemberForces:
        """With the loading as a first axis of the places and the values."""

    def mode_shape(self, displacements: Sequence[Matrix]) -> Matrix:
        """From a displacement at each freedom to the translations, as (member, station, axis)."""
        axes, freedoms = len(self.cosines), len(self.mesh.freedoms)
        ends = displacements[:axes], displacements[freedoms : freedoms + axes]
        return np.array(ends).transpose(2, 0, 1)


class ElementGroup(ABC):
    """Elements of one type, indexed once for every design."""

    limits: Sequence[Limit] = ()
    proportional = False
    """Whether its stiffness is in proportion to the sizes, and its loads are not."""
    prestrained = False
    """Whether it has forces before it moves."""

    def __init__(self, mesh: Mesh, corners: Indices, inner: Mask | None = None) -> None:
        """`inner` marks the freedoms that each element has within itself."""
        self.mesh, self.corners = mesh, corners
        self.dofs = at_corners(mesh.dofs, corners)
        self.nodal_count = len(self.dofs)
        if inner is not None:
            self.dofs = np.concatenate([self.dofs, mesh.add_freedoms(inner)])
        self.loaded = bool(mesh.weight_factors.any())
        """Whether any load acts on the elements themselves."""

    @cached_property
    def displacements(self) -> Displacements:
        return Displacements(self.mesh, self.corners, self.dofs)

    @abstractmethod
    def at(self, unknowns: Unknowns) -> Elements: ...


class TrialState:
    """Every group at some inputs and displacements, which need not be in equilibrium.

    The loadings marked `linear` are taken to first order, whatever was planned for them.
    """

    def __init__(
        self,
        unknowns: Unknowns,
        plans: Sequence[ElementGroup],
        groups: Sequence[Elements] = (),
        linear: Any = False,
    ) -> None:
        self.unknowns, self._plans, self._linear = unknowns, plans, linear
        self.groups = groups or [plan.at(unknowns) for plan in plans]
        self.elements = cast(SizedElements, self.groups[0])
        self.notional: tuple[list[Number], list[Number]] | None = None
        """The assembly keeps here the notional loads' shares, and what they are shares of."""

    @cached_property
    def displacements(self) -> list[list[Number]]:
        """By group."""
        return [plan.displacements.at(self.unknowns) for plan in self._plans]

    @cached_property
    def full_prestress(self) -> Prestress:
        """That of these displacements, whether or not the analysis takes it into account."""
        return self.elements.prestress(self.displacements[0])

    @cached_property
    def prestress(self) -> Prestress:
        mesh = self.elements.mesh
        if not mesh.second_order:
            return NOMINAL
        if self._linear is True:
            return Prestress(stiffness=mesh.reduction, bending=mesh.reduction)
        full = self.full_prestress
        if not np.any(self._linear):
            return full
        bending = full.bending * ~self._linear + mesh.reduction * self._linear
        return full._replace(geometric=full.geometric * ~self._linear, bending=bending)

    @cached_property
    def actions(self) -> Any:
        return self.elements.actions(self.displacements[0], self.prestress)

    def resisted(self, group: int) -> list[Number]:
        return self.groups[group].resist(self.displacements[group], self.prestress)


def dot(left: Sequence[Number], right: Sequence[Number]) -> Number:
    total = left[0] * right[0]
    for a, b in zip(left[1:], right[1:], strict=True):
        total = total + a * b
    return total


def differences(start: Sequence[Number], end: Sequence[Number]) -> list[Number]:
    return [b - a for a, b in zip(start, end, strict=True)]
