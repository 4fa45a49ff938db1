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
from structtui.structures.interface import Analyser, Analysis, Sketch
from structtui.structures.mesh import limited_loadings
from structtui.structures.solution import Solution, quietly


def analyser_for(structure: Structure, responses: Sequence[Response]) -> Analyser:
    named = [response.case for response in responses if response.case]
    loadings = list(dict.fromkeys([*limited_loadings(structure), *named]))
    return _Analyser(Assembly(structure, loadings, responses))


class _Analyser:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self.limit_count = assembly.row_count - len(assembly.rows.responses)

    @cached_property
    def limit_names(self) -> Sequence[str]:
        rows, frequencies = self._assembly.rows, self._assembly.frequencies
        return rows.limit_names() + (frequencies.limit_names if frequencies else [])

    @cached_property
    def scaling_powers(self) -> Vector | None:
        assembly = self._assembly
        return np.concatenate(assembly.rows.powers()) if assembly.is_proportional() else None

    def analyse(self, inputs: Vector) -> Analysis:
        return Solution(self._assembly, inputs)

    @quietly
    def sketch(self, inputs: Vector) -> Sketch:
        return results.sketch(self._assembly, self._assembly.trial(Unknowns(inputs)))
