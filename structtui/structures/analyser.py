"""The way in to every kind of structure."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from structtui.arrays import Vector
from structtui.problem.formulas.formula import Response
from structtui.problem.structure import Structure
from structtui.structures import results
from structtui.structures.assembly import Assembly
from structtui.structures.cells import Unknowns
from structtui.structures.eigen.rows import mode_rows
from structtui.structures.interface import Analyser, Sketch
from structtui.structures.loadings import Loading, limited_names, plan_loadings
from structtui.structures.responses import Rows
from structtui.structures.solution import Solution, quietly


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

    @cached_property
    def limit_names(self) -> Sequence[str]:
        return self.rows.limit_names()

    @cached_property
    def scaling_powers(self) -> Vector | None:
        exact = self.assembly.is_proportional() and not self.mode_rows
        return np.concatenate(self.rows.powers()) if exact else None

    def analyse(self, inputs: Vector) -> Solution:
        return Solution(self, inputs)

    @quietly
    def sketch(self, inputs: Vector) -> Sketch:
        structure = self.assembly.structure
        plain = Assembly(structure, list(map(Loading, limited_names(structure))), modal=False)
        return results.sketch(plain, plain.trial(Unknowns(inputs)))
