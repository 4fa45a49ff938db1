"""Following the central path of one program, from its reference design to a minimum."""

import numpy as np

from structtui.methods.interior.frontal import Singular
from structtui.methods.interior.newton import NewtonSystem, PrimalDual, PrimalDualStep
from structtui.methods.interior.program import TrussProgram

_FIRST_BARRIER = 0.5
_BARRIER_FALL = 0.5
_WARY_DAMPING, _WARY_STEP = 0.05, 0.7
"""With more damping, or after a shorter step, the barrier is held."""
_BOLD_DAMPING, _BOLD_STEP = 1e-3, 0.9
"""With less damping, and after a longer step, it falls as far as a trial step suggests."""
_TINY_STEP = 0.02
_MOST_HELD = 12
"""Iterations at one barrier weight, after which it is lowered whatever the steps say."""
_MOST_SHORT = 6
"""Very short steps in a row, after which the path counts as lost."""
_MOST_CLOSE, _NOISY_DAMPING = 15, 100.0
"""Once the weight is within the tolerance, so many iterations or so much damping mean that only
rounding is left to fight."""
_MOST_IMBALANCE = 10.0


class CentralPath:
    def __init__(self, program: TrussProgram, tolerance: float) -> None:
        self.program, self.newton = program, NewtonSystem(program)
        self._tolerance = tolerance
        z, overstep = program.start.copy(), program.reference.c.max(initial=-1)
        # Where bounds keep the reference design from its limits, the excess makes up the room.
        z[-1] = max(_FIRST_BARRIER / program.cost[-1], 1.3 * (overstep + 1) - 1.1)
        slacks = program.upper_rows - program.rows @ z
        self.barrier = max(_FIRST_BARRIER, z[-1] * program.cost[-1] / slacks.size)
        duals = self.barrier / slacks
        self.at = PrimalDual(z, slacks, program.adjoint(duals), duals)
        self.length = 1.0
        """Of the last step."""
        self._held = self._short = self._close = 0

    @property
    def excess(self) -> float:
        return float(self.at.z[-1])

    @property
    def imbalance(self) -> float:
        return float(np.abs(self.program.imbalance(self.at.z)).max())

    @property
    def converged(self) -> bool:
        program, at = self.program, self.at
        slope = program.cost + program.reaction(at.z, at.adjoint) + at.duals @ program.rows
        allowed = self._tolerance * (program.cost @ at.z)
        spent = self._close >= (1 if self.newton.damping > _NOISY_DAMPING else _MOST_CLOSE)
        return spent or bool(
            at.slacks @ at.duals < 5 * self._last_barrier * at.slacks.size
            and np.abs(slope) @ np.abs(at.z) < allowed
            and self.imbalance < self._tolerance
        )

    def advance(self) -> bool:
        """Take one step. False if the path is lost."""
        try:
            self.newton.factorise(self.at, self.length)
        except Singular:
            return False
        self._lower_barrier()
        step = self._bounded(self.newton.corrected(self.newton.step(self.barrier), self.barrier))
        self.at = self.at.moved(*step)
        self.length = min(step.primal, step.dual)
        self._short = 0 if self.length > _TINY_STEP else self._short + 1
        gap = self.at.slacks @ self.at.duals / (self.program.cost @ self.at.z)
        self._close = self._close + 1 if max(gap, self.imbalance) < self._tolerance else 0
        return self._short < _MOST_SHORT

    def _lower_barrier(self) -> None:
        """Slowly while the problem shows itself not convex, and otherwise by Mehrotra's rule.

        Which members work and which dwindle is cheap to settle while the barrier is high. Lowered
        too soon, it leaves the iterates crawling along the limits to a worse minimum.
        """
        at, damping = self.at, self.newton.damping
        self._held += 1
        if (damping > _WARY_DAMPING or self.length < _WARY_STEP) and self._held < _MOST_HELD:
            return
        self._held = 0
        self.barrier *= _BARRIER_FALL
        if damping < _BOLD_DAMPING and self.length > _BOLD_STEP:
            bold, now = at.moved(*self.newton.step(0.0)), at.slacks @ at.duals
            fall = max(float(bold.slacks @ bold.duals / now), 0.03) ** 2
            self.barrier = min(self.barrier, fall * now / at.slacks.size)
        self.barrier = max(self.barrier, self._last_barrier)

    @property
    def _last_barrier(self) -> float:
        """Too low to tell on the weight, or on the size of even the lightest member."""
        weights = self.program.cost * self.at.z
        share = weights.sum() / self.at.slacks.size
        lightest = max(self.program.sizes(weights).min(), 1e-5 * share)
        return 1e-3 * self._tolerance * min(share, lightest)

    def _bounded(self, step: PrimalDualStep) -> PrimalDualStep:
        """The step, halved until it does not leave equilibrium far behind."""
        allowed = max(_MOST_IMBALANCE, self.imbalance)
        while step.primal > 1e-3:
            if np.abs(self.program.imbalance(self.at.moved(*step).z)).max() <= allowed:
                break
            step = PrimalDualStep(step.change, step.primal / 2, min(step.dual, step.primal))
        return step
