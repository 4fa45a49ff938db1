"""Steps towards the central path: Newton's equations for the barrier problem, and correctors."""

import math
from typing import NamedTuple

import numpy as np

from structtui.arrays import Sparse, Vector
from structtui.methods.interior.program import Local, Program
from structtui.model.protocol import Point
from structtui.model.sparse.products import with_squares
from structtui.model.sparse.saddle import SaddleSystem

_CENTRING_CORRECTORS = 3
_WEIGHTS = (1.0, 0.6, 0.3)
"""How much of a corrector is tried (Colombo and Gondzio, 2008)."""
_INVERSE_ITERATIONS = 3
_SHORT_STEP = 0.3
_FIRST_DAMPINGS, _DAMPING_A_BARRIER = (2e-3, 0.04), 30
"""The first that is tried. Under a low barrier, only gentle downward curvature is left."""
_CLEARED = 2
"""The factor below the last damping that was too little, at which none is needed any more."""
_LEAST_DAMPING, _MOST_DAMPING = 1e-12, 1e8
_STIFF = 1e7
"""No limit or equality of the problem's own resists a step more stiffly than this. Rounding would
hide the inertia, and equalities could not repeat one another."""
_TRUSTED = 1e-3
"""With more damping the problem is not convex here, and steps under curved limits are checked."""
_WILD, _MOST_SHRINK = 0.4, 0.7
"""Shares of a variable: a change that earns it a restraint, and the most that it may lose."""
_FIRST_RESTRAINT, _MOST_RESTRAINT, _RESTRAINT_FALL = 1.0, 16.0, 0.6
_AT_REST, _PUSH = 1e-2, 0.05
"""Shares of a variable: a damped step this short is by a saddle, and is pushed this far."""
_TINY = 1e-8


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

    def __init__(self, program: Program) -> None:
        self.program, model = program, program.model
        self.damping = 0.0
        """Curvature added to the variables, relative to their own, so that steps lead downhill."""
        self._restraints = np.zeros(program.count)
        """More of the same, for each variable."""
        self.limits_curve = False
        """Whether a step has found them far from linear. A truss's stresses never are."""
        self._too_little = 0.0
        self._random = np.random.default_rng(0)
        self._system = SaddleSystem(program.count, model.state_owners, model.checkpoint)

    @property
    def factorisations(self) -> int:
        return self._system.factorisations

    @property
    def needs_damping(self) -> bool:
        """Whether it has yet to do with clearly less than the last that was too little."""
        return self._too_little > 0 and self.damping > self._too_little / _CLEARED

    @property
    def _is_wary(self) -> bool:
        return self.limits_curve and self.damping > _TRUSTED

    def factorise(self, at: PrimalDual, local: Local, last_step: float) -> bool:
        """False if no damping gives the inertia of a minimum."""
        self._at, self._local = at, local
        self._give = at.slacks + at.duals / _STIFF
        self._slope = local.slope(at.adjoint, at.duals)
        curvature = local.curvature(at.adjoint, at.duals)
        natural = self._natural_curvature(curvature.matrix)
        curvature = with_squares(curvature, local.limit_rows, at.duals / self._give)
        if count := self.program.equal.size:
            curvature = with_squares(curvature, local.equality_rows, np.full(count, _STIFF))
        self._system.assemble(curvature, local.equilibrium_rows)

        # A short step is the sign of damping that only just sufficed, and so gave a wild direction.
        self.damping /= 0.7 if last_step < _SHORT_STEP else 3
        self._is_concave, barrier = False, at.slacks @ at.duals / at.slacks.size
        first = float(np.clip(_DAMPING_A_BARRIER * barrier, *_FIRST_DAMPINGS))
        while self.damping < _MOST_DAMPING:
            self._shift = (max(self.damping, _LEAST_DAMPING) + self._restraints) * natural
            if self._system.factorise(self._shift):
                return True
            self._too_little = max(self.damping, first / 4)
            self.damping, self._is_concave = max(4 * self.damping, first), True
        return False

    def balanced(self, at: PrimalDual, local: Local) -> PrimalDual:
        """With the multipliers of the equalities that best balance the slope.

        From multipliers of zero, the first step would know nothing of their curvature.
        """
        self.damping = 1.0
        if self.factorise(at, local, last_step=1):
            change = self._solve(0 * at.slacks, self._slope, 0 * at.adjoint, 0 * at.slacks)
            at = at._replace(adjoint=at.adjoint + change.adjoint)
        self.damping = self._too_little = 0.0
        return at

    def restrain(self, changes: Vector) -> None:
        """Damp the variables that these relative changes show to be running wild.

        A few members that curve downwards would otherwise call for damping that slows them all.
        """
        wild = (changes > _WILD) & self._is_wary
        raised = np.clip(4 * self._restraints, _FIRST_RESTRAINT, _MOST_RESTRAINT)
        self._restraints = np.where(wild, raised, _RESTRAINT_FALL * self._restraints)

    def _natural_curvature(self, hessian: Sparse) -> Vector:
        """Half the curvature that a size would have if its member stood alone, and a floor.

        That is the geometric mean of the member's real and virtual strain energies, over its size.
        """
        program, at, local = self.program, self._at, self._local
        count, sizes, state = program.count, program.sizes(at.z), slice(program.count, -1)
        real = (at.z[state] @ local.equilibrium_rows)[:count]
        virtual = np.pad(at.adjoint[: program.state_size], (count, 1)) @ hessian
        own = 1 / sizes + np.abs(hessian.diagonal()[:count]) * sizes
        floor = np.abs(local.gradient[:count]) + np.where(program.is_size, _TINY, own)
        return (np.sqrt(np.abs(real * virtual[:count])) + 0.1 * floor) / sizes

    def step(self, barrier: float) -> PrimalDualStep:
        """Newton's step for this barrier weight, with no corrector."""
        at, local = self._at, self._local
        products, gaps = barrier - at.slacks * at.duals, local.limits + at.slacks
        change = self._solve(products, self._slope, local.equalities, gaps)
        if barrier and self._is_concave and self._largest(change) < _AT_REST:
            change = self._off_saddle(change)
        return self._limited(change, barrier)

    def _off_saddle(self, change: PrimalDual) -> PrimalDual:
        """With a push along the directions that curve most downwards, by inverse iteration."""
        at, count = self._at, self.program.count
        direction = np.pad(self._random.standard_normal(count), (0, at.z.size - count))
        for _ in range(_INVERSE_ITERATIONS):
            pull = np.pad(self._shift * direction[:count], (0, at.z.size - count))
            push = self._solve(0 * at.slacks, -pull, 0 * at.adjoint, 0 * at.slacks)
            direction = push.z
        if direction @ pull >= self._shift @ direction[:count] ** 2:
            return change
        length = math.copysign(_PUSH / self._largest(push), direction[:count] @ change.z[:count])
        return change.moved(push, length, length)

    def _largest(self, change: PrimalDual) -> float:
        return float(np.abs(change.z[: self.program.count] / self.program.sizes(self._at.z)).max())

    def corrected(self, step: PrimalDualStep, barrier: float, near: Point) -> PrimalDualStep:
        """The step bent for the terms that Newton drops (Mehrotra), then centred (Gondzio).

        Those terms are measured at the end of the step, and taken to be quadratic.
        """
        at, change, length = self._at, step.change, step.primal
        ahead, reach = at.moved(change, length, length), (step.primal + step.dual) / 2
        if length > _TINY and (there := self.program.at(near, ahead.z, 1)):
            here, share = self._local, reach / length**2
            slope = there.slope(ahead.adjoint, ahead.duals) - (1 - length) * self._slope
            slope[: self.program.count] += length * self._shift * change.z[: self.program.count]
            corrector = self._solve(
                -reach * change.slacks * change.duals,
                share * slope,
                share * (there.equalities - (1 - length) * here.equalities),
                share * (there.limits + ahead.slacks - (1 - length) * (here.limits + at.slacks)),
            )
            step = self._blended(step, corrector, barrier, worth=0.8)
        for _ in range(_CENTRING_CORRECTORS):
            if min(step.primal, step.dual) > 0.9:
                break
            further = (min(1, 1.5 * length + 0.2) for length in (step.primal, step.dual))
            trial = at.moved(step.change, *further)
            products = trial.slacks * trial.duals
            mended = np.clip(products, 0.1 * barrier, 10 * barrier) - products
            corrector = self._solve(
                np.maximum(mended, -10 * barrier), 0 * at.z, 0 * at.adjoint, 0 * at.slacks
            )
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

    def _solve(self, products: Vector, slope: Vector, misses: Vector, gaps: Vector) -> PrimalDual:
        """The change that adds this to slack times dual, and removes the rest.

        `misses` are those of the equalities, and `gaps` lie between the limits and their slacks.
        """
        at, rows, own_rows = self._at, self._local.limit_rows, self._local.equality_rows
        residual, own = np.split(misses, [self.program.state_size])
        pull = ((products + at.duals * gaps) / self._give) @ rows + _STIFF * own @ own_rows
        z, adjoint = self._system.solve(slope + pull, residual)
        adjoint, rises = np.append(adjoint, _STIFF * (own + own_rows @ z)), gaps + rows @ z
        duals = (products + at.duals * rises) / self._give
        return PrimalDual(z, duals / _STIFF - rises, adjoint, duals)

    def _limited(self, change: PrimalDual, barrier: float) -> PrimalDualStep:
        share = max(0.95, 1 - barrier)
        at, positive = self._at, np.flatnonzero(self.program.positive)
        primal, dual = (-change.slacks / at.slacks).max(), (-change.duals / at.duals).max()
        if self._is_wary:
            shrinking = (-change.z[positive] / at.z[positive]).max(initial=0)
            primal = max(primal, share * shrinking / _MOST_SHRINK)
        return PrimalDualStep(change, share / max(primal, share), share / max(dual, share))
