"""A structure of any kind, indexed once: its equilibrium and its rows as sums of terms."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from structtui.arrays import Indices, Vector
from structtui.problem.formulas.formula import Response
from structtui.problem.structure import Structure
from structtui.structures.cells import Unknowns, cells
from structtui.structures.elements.bar import Truss
from structtui.structures.elements.beam.group import Frame
from structtui.structures.elements.element import ElementGroup, Elements, ElementState, resisted
from structtui.structures.elements.triangle import Plate
from structtui.structures.jets import Number, stack
from structtui.structures.mesh import Mesh
from structtui.structures.ranges import Ranges
from structtui.structures.responses import Rows
from structtui.structures.stiffness import Stiffness
from structtui.structures.terms import Sum, term
from structtui.structures.vibration.frequencies import Frequencies

_GROUPS: dict[str, Callable[[Mesh], ElementGroup]] = {
    "truss": Truss,
    "frame": Frame,
    "plate": Plate,
}


class Assembly:
    def __init__(
        self, structure: Structure, loadings: Sequence[str], responses: Sequence[Response] = ()
    ) -> None:
        self.structure = structure
        self.mesh = mesh = Mesh(structure, loadings)
        self.kind: ElementGroup = _GROUPS[structure.kind.name](mesh)
        self.ranges = Ranges(structure)
        self.stiffness = Stiffness(mesh)
        self.ends = mesh.displacements(mesh.element_dofs, len(loadings))
        self.state_size = mesh.size * len(loadings)

        self.rows = Rows(mesh, self.kind.limits, responses)
        self.row_count = self.rows.count
        self.frequencies = None
        if structure.min_frequencies or any(r.kind == "frequency" for r in responses):
            self.frequencies = Frequencies(self.kind, self.stiffness, responses, self.row_count)
            self.row_count += len(self.frequencies.limit_names)
        self.row_sum = self.rows.summed(self.row_count)
        self.row_loadings = self.rows.loadings(self.row_count)

        loads = structure.tables["loads"]
        self.loaded_nodes = loads.links["node"]
        self._load_factors = mesh.factors[:, loads.links["case"]]
        names = ["mz" if letter == "r" else f"f{letter}" for letter in mesh.directions]
        self._forces = [cells(loads.numbers[name], default=0.0) for name in names]
        terms = [term(self.nodal_loads, self._in_state(mesh.dofs[:, self.loaded_nodes]))]
        if self.kind.loaded:
            terms.append(term(_element_loads, self._in_state(mesh.element_dofs)))
        self.loads = Sum(terms, self.state_size)
        """F(p)."""

    @cached_property
    def resistance(self) -> Sum:
        """K(p) u."""
        return Sum([term(resisted, self._in_state(self.mesh.element_dofs))], self.state_size)

    def trial(self, unknowns: Unknowns, elements: Elements | None = None) -> ElementState:
        return ElementState(unknowns, elements or self.kind.at(unknowns), self.ends)

    def residual(self, trial: ElementState) -> Vector:
        return self.resistance.values(trial) - self.loads.values(trial)

    def nodal_loads(self, trial: ElementState) -> Number:
        """By direction, loading and row of the table of loads."""
        return stack([self._load_factors * trial.unknowns(force) for force in self._forces])

    def is_proportional(self) -> bool:
        """Whether the inputs are all the sizes and nothing else, and no load depends on them."""
        size_names = ("area", "thickness")
        others = any(
            (column.inputs >= 0).any()
            for table in self.structure.tables.values()
            for name, column in table.numbers.items()
            if name not in size_names
        )
        sizes = self.kind.sizes
        all_vary = bool(sizes) and all(np.all(size.places >= 0) for size in sizes)
        return all_vary and not (others or self.kind.loaded or self.frequencies)

    def _in_state(self, dofs: Indices) -> Indices:
        return self.mesh.in_state(dofs, len(self.mesh.loadings))


def _element_loads(trial: ElementState) -> Number:
    return stack(trial.elements.loads())
