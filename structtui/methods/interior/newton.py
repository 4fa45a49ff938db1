"""Steps towards the central path: Newton's equations for the barrier problem, and correctors."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from structtui.arrays import Sparse, Vector
from structtui.methods.interior.frontal import Singular
from structtui.methods.interior.program import TrussProgram

_CENTRING_CORRECTORS = 3
_WEIGHTS = (1.0, 0.6, 0.3)
"""How much of a corrector is tried (Colombo and Gondzio, 2008)."""
_SHORT_STEP = 0.3
_FIRST_DAMPING = 0.04
_MOST_DAMPING = 1e8


class PrimalDual(NamedTuple):
    """An iterate, or a change of one."""

    z: Vector
    slacks: Vector
    adjoint: Vector
    duals: Vector

    def moved(self, change: "PrimalDual", primal: float, dual: float) -> "PrimalDual":
        lengths = (primal, primal, dual, dual)
        return PrimalDual(*(a + n * b for a, b, n in zip(self, change, lengths, strict=True)))


class PrimalDualStep(NamedTuple):
    change: PrimalDual
    primal: float
    dual: float
    """The longest shares of the change that keep the slacks, and the duals, well above zero."""


class NewtonSystem:
    """Newton's equations at an iterate: one factorisation, and any number of solves with it."""

    def __init__(self, program: TrussProgram) -> None:
        self.program = program
        self.damping = 0.0
        """Curvature added to the sizes, relative to their own, to make the step lead downhill."""
        self.factorisations = 0
        self._elimination = program.elimination()

        # The matrix is a weighted sum of outer products of these rows, whose weights alone change.
        sizes, states = program.size_count, program.strains.shape[1]
        width = program.cost.size + states
        own = _placed(sparse.eye_array(sizes), 0, width)
        limits, shares = _placed(program.rows, 0, width), _placed(program.shares, 0, width)
        real = _placed(program.strains, sizes, width)
        virtual = _placed(program.strains, program.cost.size, width)
        weight = _placed(-program.self_weight.T, program.cost.size, width)
        here, there = [real, shares, shares, own], [virtual, real, virtual, weight]
        self._left = sparse.vstack([own, limits, *here, *there], format="csr").T.tocsr()
        self._right = sparse.vstack([own, limits, *there, *here], format="csr")

    def factorise(self, at: PrimalDual, last_step: float) -> None:
        """Raises Singular if no damping gives the inertia of a minimum."""
        program, self._at = self.program, at
        sizes = program.sizes(at.z)
        real, virtual = program.strains @ program.state(at.z), program.strains @ at.adjoint
        coupling = [program.areas(at.z), virtual, real, np.ones(sizes.size)]
        others = np.concatenate([at.duals / at.slacks, *coupling, *coupling])
        # Half the curvature that a size would have if its member stood alone, and a floor.
        work = np.sqrt((real**2 @ program.shares) * (virtual**2 @ program.shares))
        natural = (work + 0.1 * program.sizes(program.cost)) / sizes

        # A short step is the sign of damping that only just sufficed, and so gave a wild direction.
        self.damping /= 0.7 if last_step < _SHORT_STEP else 3
        while self.damping < _MOST_DAMPING:
            right = self._right.copy()
            right.data *= np.append(self.damping * natural, others).repeat(np.diff(right.indptr))
            self._matrix = self._left @ right
            self.factorisations += 1
            try:
                self._factors = self._elimination.factorise(self._matrix)
                if self._factors.negative_eigenvalues == at.adjoint.size:
                    return
            except Singular:
                pass
            self.damping = max(4 * self.damping, _FIRST_DAMPING)
        raise Singular

    def step(self, barrier: float) -> PrimalDualStep:
        """Newton's step for this barrier weight, with no corrector."""
        program, at = self.program, self._at
        slope = program.cost + program.reaction(at.z, at.adjoint) + at.duals @ program.rows
        change = self._solve(barrier - at.slacks * at.duals, slope, program.imbalance(at.z))
        return self._limited(change, barrier)

    def corrected(self, step: PrimalDualStep, barrier: float) -> PrimalDualStep:
        """The step bent for the terms that Newton drops (Mehrotra), then centred (Gondzio).

        The optimality conditions are quadratic, so those terms are known exactly.
        """
        program, at, change = self.program, self._at, step.change
        reach = (step.primal + step.dual) / 2
        grown = program.shares @ program.sizes(change.z)
        real, virtual = program.strains @ program.state(change.z), program.strains @ change.adjoint
        slope = [(real * virtual) @ program.shares, (grown * virtual) @ program.strains, [0.0]]
        corrector = self._solve(
            -reach * change.slacks * change.duals,
            reach * np.concatenate(slope),
            reach * (grown * real) @ program.strains,
        )
        step = self._blended(step, corrector, barrier, worth=0.8)
        for _ in range(_CENTRING_CORRECTORS):
            if min(step.primal, step.dual) > 0.9:
                break
            further = (min(1, 1.5 * length + 0.2) for length in (step.primal, step.dual))
            trial = at.moved(step.change, *further)
            products = trial.slacks * trial.duals
            mended = np.clip(products, 0.1 * barrier, 10 * barrier) - products
            corrector = self._solve(np.maximum(mended, -10 * barrier), 0 * at.z, 0 * at.adjoint)
            step, before = self._blended(step, corrector, barrier, worth=1.02), step
            if step is before:
                break
        return step

    def _blended(
        self, step: PrimalDualStep, corrector: PrimalDual, barrier: float, worth: float
    ) -> PrimalDualStep:
        """The best blend, if its lengths are at least `worth` times the step's own."""
        best, needed = step, worth * step.primal * step.dual
        for weight in _WEIGHTS:
            blend = self._limited(step.change.moved(corrector, weight, weight), barrier)
            if blend.primal * blend.dual > needed:
                best, needed = blend, 1.05 * blend.primal * blend.dual
        return best

    def _solve(self, products: Vector, slope: Vector, imbalance: Vector) -> PrimalDual:
        """The change that adds this to slack times dual, and removes this slope and imbalance."""
        rows, at = self.program.rows, self._at
        right = -np.concatenate([slope + (products / at.slacks) @ rows, imbalance])
        found = self._factors.solve(right)
        missed = right - self._matrix @ found
        if np.abs(missed).max() > 1e-8 * np.abs(right).max():
            found += self._factors.solve(missed)
        z, adjoint = np.split(found, [at.z.size])
        slacks = -(rows @ z)
        return PrimalDual(z, slacks, adjoint, (products - at.duals * slacks) / at.slacks)

    def _limited(self, change: PrimalDual, barrier: float) -> PrimalDualStep:
        share = max(0.95, 1 - barrier)
        falls = (-change.slacks / self._at.slacks).max(), (-change.duals / self._at.duals).max()
        return PrimalDualStep(change, *(share / max(fall, share) for fall in falls))


def _placed(block: Sparse, offset: int, width: int) -> Sparse:
    block = sparse.csr_array(block)
    return sparse.csr_array(
        (block.data, block.indices + offset, block.indptr), (block.shape[0], width)
    )
