"""One design of any structure, solved, with total derivatives from the one factorisation.

With the residual R = K(p) u - F(p) and rows g(p, u), the state moves by du/dp = -K^-1 R_p, and
dg/dp = g_p + g_u du/dp. The direct way solves for du/dp; the adjoint way solves for K^-1 g_u'.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from structtui.arrays import Indices, Matrix, Sparse, Vector
from structtui.structures import results
from structtui.structures.assembly import Assembly
from structtui.structures.cells import Unknowns
from structtui.structures.checks import MemberChecks
from structtui.structures.elements.element import Elements, TrialState
from structtui.structures.interface import Linearisation, MemberCheck, Sketch
from structtui.structures.terms import Entries, Partials, Sum, dense
from structtui.structures.vibration.frequencies import Vibration

# Formulas are worked out for every element, also where a limit is not given or a branch not taken.
quietly = np.errstate(all="ignore")

_REFINEMENTS = 4
_CHEAP_DIRECT = 2000


class Solution:
    """One design in equilibrium: an `Analysis`. Making it raises AnalysisError."""

    @quietly
    def __init__(self, assembly: Assembly, inputs: Vector) -> None:
        self.assembly = assembly
        self.inputs = inputs
        assembly.ranges.check(inputs)
        unmoved = assembly.trial(Unknowns(inputs))
        self._groups = unmoved.groups
        for elements in self._groups:
            elements.check_sound()
        blocks = assembly.stiffness.blocks(unmoved)
        self._factor = assembly.stiffness.factorise(blocks)
        plan = assembly.frequencies
        self._vibration = plan and Vibration(plan, unmoved, blocks, self._factor.solve)
        self.state = self.solve(assembly.loads.values(unmoved))
        if self._factor.ill_conditioned:
            # Forces from differences of displacements keep digits that the assembled matrix loses.
            for _ in range(_REFINEMENTS):
                self.state = self.state - self.solve(assembly.residual(self._at(self.state)))
        self.trial = self._at(self.state)
        self.values = self._values(self.trial)

    def solve(self, loads: Matrix) -> Matrix:
        if not loads.size:
            return np.zeros(loads.shape)
        count, size = len(self.assembly.mesh.loadings), self.assembly.mesh.size
        abreast = loads.reshape(count, size, -1).swapaxes(0, 1).reshape(size, -1)
        moved = self._factor.solve(abreast)
        return moved.reshape(size, count, -1).swapaxes(0, 1).reshape(loads.shape)

    def jacobian(self, rows: Indices) -> Matrix:
        by_input, by_state = self._row_partials
        jacobian = dense(by_input[rows])
        loadings = self.assembly.row_loadings[rows]
        moving = np.count_nonzero(loadings >= 0)
        if not moving or not self.state.size:
            return jacobian
        direct_solves = self.inputs.size * len(self.assembly.mesh.loadings)
        if direct_solves <= moving or self.inputs.size * self.state.size <= _CHEAP_DIRECT:
            return jacobian + by_state[rows] @ self._state_by_input
        size = self.assembly.mesh.size
        for loading in np.unique(loadings[loadings >= 0]):
            chosen, part = loadings == loading, slice(loading * size, (loading + 1) * size)
            adjoints = self._factor.solve(dense(by_state[rows[chosen]][:, part]).T)
            jacobian[chosen] -= adjoints.T @ self._pseudo_loads[part]
        return jacobian

    def weighted_gradient(self, weights: Vector) -> Vector:
        by_input, by_state = self._row_partials
        return weights @ by_input - self.solve(weights @ by_state) @ self._pseudo_loads

    def slopes(self, direction: Vector) -> Vector:
        by_input, by_state = self._row_partials
        return by_input @ direction - by_state @ self.solve(self._pseudo_loads @ direction)

    @quietly
    def hessian(self, weights: Vector) -> Matrix:
        """That of weights @ g - adjoint @ R, along the directions that keep equilibrium."""
        assembly, count = self.assembly, self.inputs.size
        adjoint = self.solve(weights @ self._row_partials[1])
        trial, entries = assembly.trial(Unknowns(self.inputs, self.state, 2)), Entries()
        assembly.row_sum.add_curvature(trial, weights, entries)
        assembly.resistance.add_curvature(trial, -adjoint, entries)
        assembly.loads.add_curvature(trial, adjoint, entries)
        whole = entries.matrix((count + self.state.size,) * 2)
        half = dense(whole[:count, :count])
        if weights[assembly.row_loadings >= 0].any():
            moves = self._state_by_input
            half = half + (whole[:count, count:] + whole[count:, :count].T) @ moves
            by_state = whole[count:, count:]
            if abs(by_state).sum():
                half += moves.T @ (by_state @ moves)
        if self._vibration and weights[self._vibration.rows].any():
            half += self._vibration.hessian(weights[self._vibration.rows]) / 2
        return half + half.T

    @quietly
    def strength_sensitivity(self) -> Sparse:
        terms = [family.term for family in self.assembly.rows.strength]
        frozen = self._frozen(Unknowns(self.inputs, order=1))
        slopes, _ = Sum(terms, self.values.size).partials(frozen)
        per_value = np.where(np.abs(self.values) > 1e-200, -1 / self.values, 0.0)
        return sparse.csr_array(sparse.diags_array(per_value) @ slopes)

    @quietly
    def resized(self, inputs: Vector) -> Vector:
        return self._values(self._frozen(Unknowns(inputs, self.state)))

    @quietly
    def linearise(self, state: Vector) -> Linearisation:
        trial = self._at(state)
        by_input, by_state = self._row_partials_at(state)
        partials = map(sparse.csr_array, (by_input, by_state, self._pseudo_loads_at(state)))
        return Linearisation(self._values(trial), self.assembly.residual(trial), *partials)

    @quietly
    def cases(self) -> dict[str, Any]:
        solved = self.assembly.mesh.loadings
        structure = replace(self.assembly.structure, min_frequencies=())
        cases = results.cases(self.assembly, self.trial)
        if rest := [case for case in structure.cases if case not in solved]:
            others = Solution(Assembly(structure, rest), self.inputs)
            cases |= results.cases(others.assembly, others.trial)
        return cases

    @quietly
    def member_checks(self) -> Sequence[MemberCheck]:
        return MemberChecks(self.assembly.rows, self.trial, self.values)

    @quietly
    def sketch(self) -> Sketch:
        return results.sketch(self.assembly, self.trial, self.values)

    def _at(self, state: Vector) -> TrialState:
        return self.assembly.trial(Unknowns(self.inputs, state), self._groups)

    def _frozen(self, unknowns: Unknowns) -> TrialState:
        trial = self.assembly.trial(unknowns)
        trial.actions = self.trial.actions
        return trial

    def _values(self, trial: TrialState) -> Vector:
        values = self.assembly.row_sum.values(trial)
        if self._vibration:
            values[self._vibration.rows] = self._vibration.values
        return values

    @cached_property
    def _row_partials(self) -> tuple[Partials, Partials]:
        return self._row_partials_at(self.state)

    @cached_property
    def _pseudo_loads(self) -> Partials:
        return self._pseudo_loads_at(self.state)

    @cached_property
    def _state_by_input(self) -> Matrix:
        return -self.solve(dense(self._pseudo_loads))

    @cached_property
    def _varied(self) -> Sequence[Elements]:
        """The elements with their first derivatives."""
        return self.assembly.trial(Unknowns(self.inputs, order=1)).groups

    @quietly
    def _row_partials_at(self, state: Vector) -> tuple[Partials, Partials]:
        trial = self.assembly.trial(Unknowns(self.inputs, state, 1), self._varied)
        entries = Entries()
        if vibration := self._vibration:
            # Frequencies do not depend on the state, so their partial slopes are their whole ones.
            entries.add(vibration.rows[:, None], np.arange(self.inputs.size), vibration.jacobian)
        return self.assembly.row_sum.partials(trial, entries)

    @quietly
    def _pseudo_loads_at(self, state: Vector) -> Partials:
        """R_p: how a change of each input upsets equilibrium."""
        assembly = self.assembly
        trial = assembly.trial(Unknowns(self.inputs, state, 1, state_held=True), self._varied)
        return assembly.resistance.partials(trial)[0] - assembly.loads.partials(trial)[0]
