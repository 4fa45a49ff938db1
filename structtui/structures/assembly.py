"""A structure of any kind, indexed once: its groups of elements, and its equilibrium."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from structtui.arrays import Vector
from structtui.problem.structure import Structure
from structtui.structures.cells import Unknowns, cells
from structtui.structures.elements.bar import BarGroup
from structtui.structures.elements.beam.group import BeamGroup
from structtui.structures.elements.beam.sway import sway_factors
from structtui.structures.elements.edge import EdgeGroup
from structtui.structures.elements.element import ElementGroup, Elements, TrialState
from structtui.structures.elements.nodal import MassGroup, SpringGroup
from structtui.structures.elements.triangle import TriangleGroup
from structtui.structures.jets import Number, filled, stack, value_of
from structtui.structures.loadings import Loading, has_sway_imperfections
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

    def __init__(
        self, structure: Structure, loadings: Sequence[Loading], modal: bool, copies: int = 1
    ) -> None:
        """`modal` if its modes of vibration or buckling will be wanted. `batch` has `copies`."""
        self.structure = structure
        refined = modal or any(loading.geometric for loading in loadings)
        self.mesh = mesh = Mesh(structure, loadings, refined, copies)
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
        if mesh.notional.any():
            level = len(mesh.axes) - 1
            for place, nodes in enumerate([self.loaded_nodes, *mesh.corners]):
                value = partial(self._notional_loads, place)
                terms.append(term(value, mesh.in_state(mesh.dofs[:level, nodes])))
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
        return stack([self._load_factors * trial.unknowns(force) for force in self._forces])

    def notional_shares(self, trial: TrialState) -> list[Number]:
        """Of the gravity loads, along each level axis, by loading and copy."""
        mesh = self.mesh
        if not has_sway_imperfections(self.structure):
            return list(mesh.notional)
        loads = np.zeros((len(mesh.nodes), len(mesh.loadings)))
        places = [self.loaded_nodes, *mesh.corners]
        for nodes, weights in zip(places, self._gravity_loads(trial), strict=True):
            np.add.at(loads, nodes, filled([value_of(weights)], (len(loads.T), nodes.size))[0].T)
        factors = sway_factors(mesh, trial.unknowns, loads.T)
        return [factor * share for factor, share in zip(factors, mesh.notional, strict=True)]

    def _gravity_loads(self, trial: TrialState) -> list[Number]:
        """Those at nodes, and then half of each member's for each of its ends."""
        up, members = len(self.mesh.axes) - 1, trial.elements.total_load()
        return [-self._load_factors * trial.unknowns(self._forces[up]), *[-members / 2] * 2]

    def _notional_loads(self, place: int, trial: TrialState) -> Number:
        if trial.notional is None:
            trial.notional = self.notional_shares(trial), self._gravity_loads(trial)
        shares, loads = trial.notional
        rows = np.shape(value_of(loads[place]))[-1] // self.mesh.copies
        if self.mesh.copies > 1 and has_sway_imperfections(self.structure):
            shares = [np.repeat(share, rows, axis=1) for share in shares]
        return stack([share * loads[place] for share in shares])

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
