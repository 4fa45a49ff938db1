"""A structure of any kind, indexed once: its groups of elements, and its equilibrium."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from structtui.arrays import Vector
from structtui.problem.structure import Structure
from structtui.structures.cells import Unknowns, cells
from structtui.structures.elements.bar import BarGroup
from structtui.structures.elements.beam.group import BeamGroup
from structtui.structures.elements.edge import EdgeGroup
from structtui.structures.elements.element import ElementGroup, Elements, TrialState
from structtui.structures.elements.nodal import MassGroup, SpringGroup
from structtui.structures.elements.triangle import TriangleGroup
from structtui.structures.jets import Number, stack
from structtui.structures.loadings import Loading
from structtui.structures.mesh import Mesh
from structtui.structures.ranges import Ranges
from structtui.structures.stiffness import Stiffness
from structtui.structures.terms import Sum, force_term, term

_MAIN_GROUPS: dict[str, Callable[[Mesh], ElementGroup]] = {
    "truss": BarGroup,
    "frame": BeamGroup,
    "plate": TriangleGroup,
}


class Assembly:
    """Equilibrium is R = resistance(p, u) - loads(p) = 0, for the inputs p and the state u."""

    def __init__(self, structure: Structure, loadings: Sequence[Loading], modal: bool) -> None:
        """`modal` if its modes of vibration or buckling will be wanted."""
        self.structure = structure
        refined = modal or any(loading.geometric for loading in loadings)
        self.mesh = mesh = Mesh(structure, loadings, refined)
        self.groups = [_MAIN_GROUPS[structure.kind.name](mesh)]
        """The first has the rows of the element table."""
        if mesh.sprung.any():
            self.groups.append(SpringGroup(mesh))
        if modal and mesh.nodes.numbers["mass"].nonzero.any():
            self.groups.append(MassGroup(mesh))
        if len(structure.tables.get("edge_loads", ())):
            self.groups.append(EdgeGroup(mesh))
        self.prestrained = any(g.prestrained or g.displacements.settlements for g in self.groups)
        self.ranges = Ranges(structure)
        self.stiffness = Stiffness(mesh, self.groups)
        self.state_size = mesh.size * len(loadings)

        loads = structure.tables["loads"]
        self.loaded_nodes = loads.links["node"]
        self._load_factors = mesh.factors[:, loads.links["case"]]
        self._forces = [cells(loads.numbers[f.load], default=0.0) for f in mesh.freedoms]
        terms = [term(self.nodal_loads, mesh.in_state(mesh.dofs[:, self.loaded_nodes]))]
        terms += [force_term(_loads, at, g) for at, g in enumerate(self.groups) if g.loaded]
        self.loads = Sum(terms, self.state_size)

    @cached_property
    def resistance(self) -> Sum:
        terms = [force_term(_resisted, place, group) for place, group in enumerate(self.groups)]
        return Sum(terms, self.state_size)

    def trial(
        self, unknowns: Unknowns, groups: Sequence[Elements] = (), linear: Any = False
    ) -> TrialState:
        return TrialState(unknowns, self.groups, groups, linear)

    def residual(self, trial: TrialState) -> Vector:
        return self.resistance.values(trial) - self.loads.values(trial)

    def nodal_loads(self, trial: TrialState) -> Number:
        """By freedom, loading and row of the table of loads."""
        loads = [self._load_factors * trial.unknowns(force) for force in self._forces]
        for axis, share in enumerate(self.mesh.notional if self.mesh.direct.any() else ()):
            loads[axis] = loads[axis] - share * loads[len(self.mesh.axes) - 1]
        return stack(loads)

    def is_proportional(self) -> bool:
        """Whether the inputs are all the sizes and nothing else, and no load depends on them."""
        others = any(
            (column.inputs >= 0).any()
            for table in self.structure.tables.values()
            for name, column in table.numbers.items()
            if name != self.structure.kind.size_column
        )
        return not (others or self.prestrained) and all(g.proportional for g in self.groups)


def _loads(group: int, trial: TrialState) -> list[Number]:
    return trial.groups[group].loads()


def _resisted(group: int, trial: TrialState) -> list[Number]:
    return trial.resisted(group)
