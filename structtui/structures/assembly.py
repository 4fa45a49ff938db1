"""A structure of any kind, indexed once: its equilibrium and its rows as sums of terms."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

from structtui.arrays import Indices, Vector
from structtui.problem.formulas.formula import Response
from structtui.problem.structure import Structure
from structtui.structures.cells import Unknowns, cells
from structtui.structures.elements.bar import BarGroup
from structtui.structures.elements.beam.group import BeamGroup
from structtui.structures.elements.element import ElementGroup, Elements, TrialState
from structtui.structures.elements.triangle import TriangleGroup
from structtui.structures.jets import Number, stack
from structtui.structures.mesh import Mesh
from structtui.structures.ranges import Ranges
from structtui.structures.responses import Rows
from structtui.structures.stiffness import Stiffness
from structtui.structures.terms import Sum, force_terms, term
from structtui.structures.vibration.frequencies import Frequencies

_MAIN_GROUPS: dict[str, Callable[[Mesh], ElementGroup]] = {
    "truss": BarGroup,
    "frame": BeamGroup,
    "plate": TriangleGroup,
}


class Assembly:
    def __init__(
        self, structure: Structure, loadings: Sequence[str], responses: Sequence[Response] = ()
    ) -> None:
        self.structure = structure
        self.mesh = mesh = Mesh(structure, loadings)
        self.groups = [_MAIN_GROUPS[structure.kind.name](mesh)]
        """The first has the rows of the element table."""
        self.ranges = Ranges(structure)
        self.stiffness = Stiffness(mesh, self.groups)
        self._sources = [mesh.displacements(group.dofs, len(loadings)) for group in self.groups]
        self.state_size = mesh.size * len(loadings)

        self.rows = Rows(mesh, self.groups[0].limits, responses)
        self.row_count = self.rows.count
        self.frequencies = None
        if structure.min_frequencies or any(r.kind == "frequency" for r in responses):
            self.frequencies = Frequencies(self.stiffness, responses, self.row_count)
            self.row_count += len(self.frequencies.limit_names)
        self.row_sum = self.rows.summed(self.row_count)
        self.row_loadings = self.rows.loadings(self.row_count)

        loads = structure.tables["loads"]
        self.loaded_nodes = loads.links["node"]
        self._load_factors = mesh.factors[:, loads.links["case"]]
        self._forces = [cells(loads.numbers[f.load], default=0.0) for f in mesh.freedoms]
        terms = [term(self.nodal_loads, self._in_state(mesh.dofs[:, self.loaded_nodes]))]
        for place, group in enumerate(self.groups):
            if group.loaded:
                terms.append(term(partial(_element_loads, place), self._in_state(group.dofs)))
        self.loads = Sum(terms, self.state_size)
        """F(p)."""

    @cached_property
    def resistance(self) -> Sum:
        """K(p) u."""
        return Sum(force_terms(self.groups, "resist", len(self.mesh.loadings)), self.state_size)

    def trial(self, unknowns: Unknowns, groups: Sequence[Elements] = ()) -> TrialState:
        groups = groups or [group.at(unknowns) for group in self.groups]
        return TrialState(unknowns, groups, self._sources)

    def residual(self, trial: TrialState) -> Vector:
        return self.resistance.values(trial) - self.loads.values(trial)

    def nodal_loads(self, trial: TrialState) -> Number:
        """By freedom, loading and row of the table of loads."""
        return stack([self._load_factors * trial.unknowns(force) for force in self._forces])

    def is_proportional(self) -> bool:
        """Whether the inputs are all the sizes and nothing else, and no load depends on them."""
        others = any(
            (column.inputs >= 0).any()
            for table in self.structure.tables.values()
            for name, column in table.numbers.items()
            if name != self.structure.kind.size_column
        )
        return not (others or self.frequencies) and all(
            group.sizes and not group.loaded and all((s.places >= 0).all() for s in group.sizes)
            for group in self.groups
        )

    def _in_state(self, dofs: Indices) -> Indices:
        return self.mesh.in_state(dofs, len(self.mesh.loadings))


def _element_loads(group: int, trial: TrialState) -> Number:
    return stack(trial.groups[group].loads())
