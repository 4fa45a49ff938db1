"""The way in to every kind of structure."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.problem.formulas.formula import Response
from structtui.problem.structure import Structure
from structtui.structures import results
from structtui.structures.assembly import Assembly
from structtui.structures.batch import Batch
from structtui.structures.cells import Unknowns
from structtui.structures.eigen.rows import mode_rows
from structtui.structures.expansion import IndependentState
from structtui.structures.interface import Analyser, Sketch
from structtui.structures.loadings import Loading, limited_names, plan_loadings
from structtui.structures.responses import Rows
from structtui.structures.sections import seams
from structtui.structures.solution import Solution, quietly

_BATCH_WORK = 8000
"""Elements times loadings. Beyond this, arithmetic outweighs the calls, and the cache is lost."""
_MOST_COPIES = 256
_SMALLER = 4
"""Batches come in sizes this far apart, since each size is indexed anew."""


def analyser_for(structure: Structure, responses: Sequence[Response]) -> Analyser:
    return StructureAnalyser(structure, responses)


class StructureAnalyser:
    """A structure's assembly and its rows: an `Analyser`."""

    def __init__(self, structure: Structure, responses: Sequence[Response] = ()) -> None:
        asked = any(response.kind in ("frequency", "buckling_factor") for response in responses)
        modal = asked or bool(structure.min_frequencies or structure.min_buckling)
        self.assembly = assembly = Assembly(structure, plan_loadings(structure, responses), modal)
        self.rows = rows = Rows(assembly.mesh, assembly.groups[0].limits, responses)
        self.mode_rows = list(mode_rows(assembly.stiffness, rows))
        self.row_sum = rows.summed()
        self.row_loadings = rows.loadings()
        for plan in self.mode_rows:
            self.row_loadings[plan.rows] = plan.pencil.loading
        self.limit_count = rows.count - len(responses)
        self.mode_count = self.limit_count - sum(f.term.take.size for f in rows.families)
        self._batches: dict[int, Batch] = {}

    @cached_property
    def limit_names(self) -> Sequence[str]:
        return self.rows.limit_names()

    @cached_property
    def scaling_powers(self) -> Vector | None:
        exact = self.assembly.is_proportional() and not self.mode_rows
        return np.concatenate(self.rows.powers()) if exact else None

    @cached_property
    def independent(self) -> IndependentState:
        return IndependentState(self.assembly)

    @property
    def state_owners(self) -> Indices:
        return self.independent.owners

    @cached_property
    def modal_rows(self) -> Mask:
        modal = np.zeros(self.rows.count, dtype=bool)
        for plan in self.mode_rows:
            modal[plan.rows] = True
        return modal

    @cached_property
    def seams(self) -> Vector:
        return seams(self.assembly.mesh)

    def analyse(self, inputs: Vector) -> Solution:
        return Solution(self, inputs)

    @cached_property
    def is_strength(self) -> Mask:
        rows = np.zeros(self.rows.count, dtype=bool)
        for family in self.rows.strength:
            rows[family.term.into] = True
        return rows[len(self.rows.responses) :]

    @cached_property
    def batch_size(self) -> int:
        mesh, responses = self.assembly.mesh, self.rows.responses
        size = min(_BATCH_WORK // (len(mesh.table) * len(mesh.loadings)), _MOST_COPIES)
        totals_only = all(response.kind in ("weight", "volume") for response in responses)
        return size if size > 1 and totals_only else 0

    @quietly
    def analyse_many(self, inputs: Matrix, precision: float) -> Matrix:
        count = self.batch_size
        while count >= _SMALLER * len(inputs):
            count //= _SMALLER
        if count not in self._batches:
            self._batches[count] = Batch(
                self.assembly.structure, self.assembly.mesh.loadings, count
            )
        limits, weight, volume = self._batches[count].analyse(inputs, precision)
        totals = [weight if each.kind == "weight" else volume for each in self.rows.responses]
        return np.column_stack([*totals, limits])

    @quietly
    def sketch(self, inputs: Vector) -> Sketch:
        structure = self.assembly.structure
        plain = Assembly(structure, list(map(Loading, limited_names(structure))), modal=False)
        return results.sketch(plain, plain.trial(Unknowns(inputs)))
