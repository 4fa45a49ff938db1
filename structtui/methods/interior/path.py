"""Following the central path of one program, from its reference design to a minimum."""

import numpy as np

from structtui.arrays import Vector
from structtui.methods.interior.newton import NewtonSystem, PrimalDual, PrimalDualStep
from structtui.methods.interior.program import Local, Program
from structtui.model.optimality.tolerances import FEWEST_SPARSE

# The barrier weight, where an average variable costs 1.
_FIRST_BARRIER, _BARRIER_FALL = 0.5, 0.5
_WARY_DAMPING, _WARY_STEP = 0.05, 0.7  # with more, or after a shorter step, it is held
_BOLD_DAMPING, _BOLD_STEP = 1e-3, 0.9  # with less, after a longer step, it falls by Mehrotra's rule
_MOST_HELD = 12  # iterations at one weight, after which it falls whatever the steps say
_MOST_HELD_CURVED = 6  # the same under curved limits, where members give way one by one for long
_LOW_BARRIER = 1e-3  # below this, any damping that is needed holds it
_CONFINING = 5e-3  # below this weight, no size may rise past a seam of its section's law
_LAST_SHARE = 0.1  # of the tolerance: what the last weight may cost a variable
_LAST_SHARE_OF_FEW = 1e-3  # the dense check allows no multiplier to a limit that is not all but met
# Steps.
_LEAST_SLACK = 0.1  # at first, of a row of the problem's own
_MOST_IMBALANCE, _MOST_GAP = 10.0, 1.0  # that a step may leave in an equality, and in a limit
_CURVED = 0.05  # a limit that overshoots its tangent by this much is far from linear
_TINY_STEP, _LEAST_STEP = 0.02, 1e-6
_ROUNDING = 1e-13  # of the objective
# Endings.
_LIGHT = 1e-2  # of the average: a variable that matters less is held to no finer a standard
_LIGHTEST = 1e-5  # the same for the barrier, where the dense check will follow
_SLOPE_LEFT = 10  # tolerances: on any one variable, and on all the displacements together
_MOST_SHORT = 6  # tiny steps in a row, after which the path counts as lost
_ASTRAY, _MOST_ASTRAY = 0.1, 60  # so it does after so many iterations with this imbalance
_NEARLY_THERE = 1e-4  # of the objective's variation: what the barrier costs near the end
_MOST_IDLE = 20  # iterations there with no gain, after which only rounding or a kink is left
_NOISY_DAMPING = 100.0  # so much damping there means the same
_NEAR_MODE, _MODAL_DAMPING = 0.02, 3.0  # so near a mode's limit, damping stands for its curvature
_MOST_MODAL = 15  # such iterations, under a low barrier
_LEAST_VARIATION = 1e-4, 1e-9  # of the objective and of its first variation, for a free minimum


class CentralPath:
    def __init__(self, program: Program, tolerance: float) -> None:
        self.program, self.newton = program, NewtonSystem(program)
        self._tolerance = tolerance
        self.point = program.reference
        """The analysis of the iterate's variables."""
        overstep, price = self.point.c[program.model.structural].max(initial=-1), program.cost[-1]
        # Where bounds keep the reference design from its limits, the excess makes up the room.
        excess = max(_FIRST_BARRIER / price, 1.3 * (overstep + 1) - 1.1)
        self._local = local = program.start(excess)
        slacks, own = -local.limits, np.flatnonzero(~program.model.structural[program.unequal - 1])
        slacks[own] = np.maximum(np.abs(slacks[own]), _LEAST_SLACK)
        self.barrier = max(_FIRST_BARRIER, excess * price / slacks.size)
        duals = self.barrier / slacks
        self.at = PrimalDual(local.z, slacks, program.adjoint(duals), duals)
        if program.equal.size:
            self.at = self.newton.balanced(self.at, local)
        self.length = 1.0
        """Of the last step."""
        self._held = self._short = self._idle = self._modal = self._astray = 0
        self._modal_rows = program.model.modal[1:]
        self._lowest, self._moved = np.inf, np.inf

    @property
    def excess(self) -> float:
        return float(self.at.z[-1])

    @property
    def imbalance(self) -> float:
        return float(_misses(self._local, self.at).max())

    @property
    def converged(self) -> bool:
        at, tolerance = self.at, self._tolerance
        if at.slacks @ at.duals > 5 * self._last_barrier * at.slacks.size:
            return False
        count, slopes = self.program.count, np.abs(self._local.slope(at.adjoint, at.duals))
        own, rest = slopes[:count] * self.program.sizes(at.z), slopes[count:] @ np.abs(at.z[count:])
        weights = np.maximum(self._weights, _LIGHT * self._variation / count)
        allowed = _SLOPE_LEFT * tolerance
        balanced = rest < allowed * self._variation and (own < allowed * weights).all()
        still = self._moved < tolerance / 10 and self.newton.damping < _WARY_DAMPING
        return bool(self.imbalance < tolerance and (still or balanced))

    @property
    def nearly_there(self) -> bool:
        return bool(self.at.slacks @ self.at.duals < _NEARLY_THERE * self._variation)

    @property
    def held_by_modes(self) -> bool:
        """Whether a critical factor binds. Without its curvature, the path has no end in sight."""
        return self._modal >= _MOST_MODAL

    def advance(self) -> bool:
        """Take one step. False if the path is lost, or has nothing more to give."""
        if self._short >= _MOST_SHORT or self._idle >= _MOST_IDLE or self.held_by_modes:
            return False
        self._astray = self._astray + 1 if self.imbalance > _ASTRAY else 0
        if self._astray > _MOST_ASTRAY:
            return False
        if self.point.c[self._modal_rows].max(initial=-1) > -_NEAR_MODE:
            self._modal += self.barrier < _CONFINING
            self.newton.damping = max(self.newton.damping, _MODAL_DAMPING)
        if not self.newton.factorise(self.at, self._local, self.length):
            return False
        if self._idle and self.newton.damping > _NOISY_DAMPING:
            return False
        self._lower_barrier()
        plain = self.newton.step(self.barrier)
        corrected = self.newton.corrected(plain, self.barrier, self.point)
        if not (self._take(corrected) or self._search(plain)):
            return False
        self._short = 0 if self.length > _TINY_STEP else self._short + 1
        if self.barrier < _CONFINING:
            self._confine()
        if self.nearly_there:
            merit = self._local.objective + self.at.duals @ np.maximum(self._local.limits, 0)
            gained = merit < self._lowest - self._tolerance * self._variation
            self._lowest, self._idle = (merit, 0) if gained else (self._lowest, self._idle + 1)
        return True

    def settle(self) -> bool:
        """One short step to within the limits, for a path that has stopped just outside them."""
        at, count = self.at, self.program.unequal.size
        slacks = at.slacks.copy()
        slacks[:count] = np.maximum(slacks[:count], self._local.limits[:count].max(initial=0))
        self.barrier = float(slacks @ at.duals / slacks.size)
        self.at = at._replace(slacks=slacks, duals=np.maximum(at.duals, self.barrier / slacks))
        self.newton.damping = _NOISY_DAMPING
        factorised = self.newton.factorise(self.at, self._local, last_step=1)
        return factorised and self._search(self.newton.step(self.barrier))

    def _search(self, step: PrimalDualStep) -> bool:
        while not self._take(step):
            if step.primal < _LEAST_STEP:
                return False
            step = PrimalDualStep(step.change, step.primal / 2, min(step.dual, step.primal))
        return True

    def _take(self, step: PrimalDualStep) -> bool:
        """Move, if the step can be analysed and is a gain."""
        program, at = self.program, self.at.moved(*step)
        trial = program.at(self.point, at.z, 0)
        if not trial:
            return False
        expected = (1 - step.primal) * (self._local.limits + self.at.slacks) - at.slacks
        self.newton.limits_curve |= bool((trial.limits - expected).max() > _CURVED)
        # A slack may as well be the room that there is, unless its limit has curved in on it.
        at = at._replace(slacks=np.where(-trial.limits > at.slacks / 2, -trial.limits, at.slacks))
        if not self._is_gain(trial, at):
            return False
        point = program.model.evaluate(program.x(at.z))
        local = point and program.at(point, at.z, 2)
        if not (point and local):
            return False
        changes = np.abs(step.change.z[: program.count]) / program.sizes(self.at.z)
        self.newton.restrain(changes)
        self.at, self._local, self.point = at, local, point
        self.length, self._moved = min(step.primal, step.dual), changes.max()
        return True

    def _is_gain(self, trial: Local, at: PrimalDual) -> bool:
        """It must lower the barrier function or the misses, and leave no miss very large."""
        before, after = _misses(self._local, self.at), _misses(trial, at)
        for part, most in (
            (slice(at.adjoint.size), _MOST_IMBALANCE),
            (slice(at.adjoint.size, None), _MOST_GAP),
        ):
            if after[part].max(initial=0) > max(most, before[part].max(initial=0)):
                return False
        rise = trial.objective - self._local.objective
        rise -= self.barrier * np.log(at.slacks / self.at.slacks).sum()
        rounding = _ROUNDING * abs(trial.objective)
        return bool(rise <= rounding or (after.sum() < before.sum() and before.max() > _ROUNDING))

    def _confine(self) -> None:
        """Newton's method would hop to and fro over a seam for ever, so it becomes a bound."""
        rows = self.program.confine(self.at.z)
        if rows.size:
            self._local.measure_limits()
            self.at.slacks[rows] = -self._local.limits[rows]
            self.at.duals[rows] = self.barrier / self.at.slacks[rows]

    def _lower_barrier(self) -> None:
        """Slowly while the problem shows itself not convex, and otherwise by Mehrotra's rule.

        Which members work and which dwindle is cheap to settle while the barrier is high. Lowered
        too soon, it leaves the iterates crawling along the limits to a worse minimum.
        """
        at, damping = self.at, self.newton.damping
        self._held += 1
        most = _MOST_HELD_CURVED if self.newton.limits_curve else _MOST_HELD
        concave = self.newton.needs_damping and (
            damping > _WARY_DAMPING or self.barrier < _LOW_BARRIER
        )
        if (concave or self.length < _WARY_STEP) and self._held < most:
            return
        self._held = 0
        self.barrier *= _BARRIER_FALL
        if damping < _BOLD_DAMPING and self.length > _BOLD_STEP:
            bold, now = at.moved(*self.newton.step(0.0)), at.slacks @ at.duals
            fall = max(float(bold.slacks @ bold.duals / now), 0.03) ** 2
            self.barrier = min(self.barrier, fall * now / at.slacks.size)
        self.barrier = max(self.barrier, self._last_barrier)

    @property
    def _weights(self) -> Vector:
        """What a change of 100% in each variable does to the objective."""
        return np.abs(self._local.gradient[: self.program.count]) * self.program.sizes(self.at.z)

    @property
    def _variation(self) -> float:
        count, (of_itself, of_first) = self.program.count, _LEAST_VARIATION
        through_state = np.abs(self._local.gradient[count:]) @ np.abs(self.at.z[count:])
        least = max(of_itself * abs(self._local.objective), of_first * count)
        return max(float(self._weights.sum() + through_state), least)

    @property
    def _last_barrier(self) -> float:
        """Too low to tell on the objective, or on the size of even the lightest member."""
        share = self._variation / self.at.slacks.size
        if self.program.count <= FEWEST_SPARSE:
            return (
                _LAST_SHARE_OF_FEW
                * self._tolerance
                * np.clip(self._weights.min(), _LIGHTEST * share, share)
            )
        return (
            _LAST_SHARE * self._tolerance * np.clip(10 * self._weights.min(), _LIGHT * share, share)
        )


def _misses(local: Local, at: PrimalDual) -> Vector:
    """By how much each equality is missed, and then each limit's slack is not its room."""
    return np.abs(np.append(local.equalities, local.limits + at.slacks))
