"""The check behind `optimal`: is this feasible design a local minimum?

The multipliers must balance the objective's gradient (the KKT conditions), and what they leave
must be negligible along every principal direction of curvature in which the design is free to
move. KKT points include saddles, crests and plateaus, so wherever the curvature is not clearly
upward the design is also probed by evaluation. Every test is a ratio of like quantities, so none
depends on the units, and every scale is taken at the design, so none depends on the start.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from structtui.arrays import Mask, Matrix, Vector
from structtui.model.optimality import tolerances as tol
from structtui.model.optimality.active_set import ActiveSet
from structtui.model.optimality.probing import Prober, past_tangent_limits, scattered
from structtui.model.optimality.sparse_check import Outcome, check_sparsely
from structtui.model.protocol import Point
from structtui.model.scaled_model import ScaledModel
from structtui.model.subproblems.svd import svd

SLOPES = "the objective still slopes"
SHORT_OF_LIMITS = "the limits that hold it back are not met exactly"
BETTER_NEARBY = "a better design lies close by"
ADRIFT = "it has drifted far along a level direction; give the variable a bound"
ON_A_KINK = "it lies on a kink or jump of a formula, where slopes prove nothing"
ON_A_JUMP = "a section's properties or checks jump or kink here, where slopes prove nothing"
LEVEL = "the objective is level here, so a better design may lie far off"
CONCAVE = "the objective curves downwards from it"
_SPARSE_DOUBTS: dict[Outcome, str] = {
    "confirmed": "",
    "short": SHORT_OF_LIMITS,
    "slopes": SLOPES,
    "better": BETTER_NEARBY,
    "concave": CONCAVE,
    "level": LEVEL,
    "adrift": ADRIFT,
    "kink": ON_A_KINK,
    "tangent": "the limits that hold it back are all but tangent, so slopes prove nothing",
}


@dataclass(frozen=True)
class Judgement:
    """What the check found of one design."""

    doubt: str
    """Why optimality is not confirmed; empty if it is."""
    multipliers: Vector
    better: Point | None = None
    """A better feasible design, found on the way."""
    jumps_in: int | None = None
    """A variable in which the structure's response is not smooth, so that its slope misleads."""

    @property
    def sees_slope(self) -> bool:
        """Whether the check saw a way down, rather than failing to rule one out."""
        return self.doubt in (SLOPES, SHORT_OF_LIMITS, BETTER_NEARBY)

    @property
    def curves_down(self) -> bool:
        return self.doubt == CONCAVE

    @property
    def is_lost(self) -> bool:
        """Whether the design lies where nothing shows which way to go."""
        return self.doubt in (ADRIFT, LEVEL)


def judge(model: ScaledModel, point: Point, hint: Vector | None = None) -> Judgement:
    """Check a feasible design. `hint` is the method's multipliers, used only in large problems."""
    if not point.x.size:
        return Judgement("", np.zeros(point.c.size))
    local = model.rescaled(point)
    hint = None if hint is None else local.adopt_multipliers(hint, model)
    found = _judge(local, local.start, hint)
    for _ in range(tol.MOST_PROBED):
        if found.jumps_in is None:
            break
        # The rest of the design can still be checked, with that variable held.
        local = local.holding(found.jumps_in)
        found = _judge(local, local.start, hint)
        found = replace(found, doubt=found.doubt or ON_A_JUMP)
    better = found.better and model.adopt(found.better, local)
    return Judgement(found.doubt, model.adopt_multipliers(found.multipliers, local), better)


def _judge(model: ScaledModel, point: Point, hint: Vector | None) -> Judgement:
    too_many = point.x.size > tol.MOST_DENSE
    if point.x.size > tol.FEWEST_SPARSE and hint is not None and model.has_hessian:
        on_seams = np.flatnonzero(np.abs(model.seams / point.x - 1) <= tol.JUMP_REACH)
        outcome, multipliers, better = check_sparsely(model.holding(on_seams), point, hint)
        if too_many or outcome in ("confirmed", "better"):
            doubt = _SPARSE_DOUBTS[outcome] or (ON_A_JUMP if on_seams.size else "")
            return Judgement(doubt, multipliers, better)
    if too_many:
        doubt = "there are too many variables to check without multipliers and exact derivatives"
        return Judgement(doubt, np.zeros(point.c.size))
    # Where symmetry makes thousands of rows active, take only those that the method used.
    crowded = hint is not None and (point.c > -tol.NEAR_ROW).sum() > 4 * tol.MOST_DENSE
    active = ActiveSet.at(model, point, (hint != 0) | model.equality if crowded else None)
    gradient = model.gradient(point) * active.units
    reactions = active.reactions(gradient)
    multipliers = active.multipliers(reactions, point.c.size)
    if not point.feasible:
        return Judgement(SHORT_OF_LIMITS, multipliers)
    allowance = tol.COMPLEMENTARITY * np.abs(gradient).sum() + tol.UNSEEN_GAIN * abs(point.f)
    if np.abs(reactions) @ np.abs(active.gaps) > allowance:
        found = Judgement(SHORT_OF_LIMITS, multipliers)
    else:
        found = _ReducedLagrangian(model, point, active, gradient, reactions).judge()
    if not found.better and (better := past_tangent_limits(model, point, active, reactions)):
        return Judgement(BETTER_NEARBY, multipliers, better)
    return found


class _PrincipalAxes(NamedTuple):
    """Principal axes of curvature as columns, and the slope and curvature along each."""

    axes: Matrix
    slopes: Vector
    curvatures: Vector
    flat: Mask
    """Not clearly curving upwards."""
    indifferent: Mask
    """Flat beside the objective too, and not only beside the stiffer axes."""

    @property
    def newton_steps(self) -> Vector:
        """How far off the minimum along each axis is."""
        with np.errstate(all="ignore"):
            return np.where(self.curvatures > 0, np.abs(self.slopes) / self.curvatures, np.inf)

    @property
    def gains(self) -> Vector:
        with np.errstate(all="ignore"):
            return np.abs(self.slopes) * self.newton_steps / 2


class _ReducedLagrangian:
    """The Lagrangian over the directions that the binding limits leave free."""

    def __init__(
        self,
        model: ScaledModel,
        point: Point,
        active: ActiveSet,
        gradient: Vector,
        reactions: Vector,
    ) -> None:
        self.model, self.point, self.active, self.gradient = model, point, active, gradient
        self.multipliers = active.multipliers(reactions, point.c.size)
        self.forces = np.abs(gradient) + np.abs(reactions) @ np.abs(active.normals)
        self.residual = gradient + reactions @ active.normals
        self.hessian = None
        firm = np.abs(active.normals) @ self.forces
        if model.has_hessian:
            units = active.units
            self.hessian = model.hessian(point, self.multipliers) * np.outer(units, units)
            firm += np.linalg.norm(active.normals @ self.hessian, axis=1)
        self.held = active.equal | (reactions > tol.BINDING * firm)
        self.prober = Prober(model, point, active, self.held, self.multipliers)

    def judge(self) -> Judgement:
        free, objective = _null_space(self.active.normals[self.held]), abs(self.point.f)
        if free.size and self.model.noise > tol.MOST_NOISE:
            return Judgement("the outputs have too few digits; print 10 or more", self.multipliers)
        curvature = self._curvature(free)
        if curvature is None:
            return Judgement("its curvature could not be measured", self.multipliers)
        curvatures, turn = np.linalg.eigh(curvature)
        axes, forces = free @ turn, self.forces @ np.abs(free @ turn)
        # What cancels along an axis says how much of its slope and curvature is rounding.
        cancelling = np.sum(np.abs(turn) * (np.abs(curvature) @ np.abs(turn)), axis=0)
        share = tol.FLAT_DIFFERENCED if self.hessian is None else tol.FLAT_EXACT
        level = share * (cancelling + forces)
        # On the wall of a valley that bends, the slope across it passes for curvature along it.
        bending = tol.BEND * np.abs(self.residual) @ axes**2
        flat = curvatures <= level + bending + tol.FLAT_OBJECTIVE * objective
        indifferent = flat & (curvatures <= bending + tol.NEARBY * objective)
        principal = _PrincipalAxes(axes, self.residual @ axes, curvatures, flat, indifferent)

        smooth = self.model.is_smooth(self.point, tol.KINK_REACH * self.active.units)
        balanced = self._balanced(principal, cancelling).all()
        plateau = flat.all() and self.forces.sum() <= tol.PLATEAU * objective + 1e-300
        # A probe must gain more than rounding, and than the Newton step that was judged needless.
        self.prober.noise += tol.PROBE_ROUNDING * cancelling[flat].max(initial=0)
        settled = (
            ~flat & (np.abs(principal.slopes) < tol.NEAR_PROBES[0] / 2 * curvatures) & balanced
        )
        self.prober.noise += np.sum(principal.slopes[settled] ** 2 / curvatures[settled])
        self.prober.valley = axes[:, ~flat], curvatures[~flat]
        if smooth and not balanced:
            return Judgement(SLOPES, self.multipliers, jumps_in=self._jumping_variable())
        adrift = False
        for direction, lengths, far in self._ways_home(principal):
            self.prober.found_level = False
            if better := self.prober.better_along(direction, lengths):
                return Judgement(BETTER_NEARBY, self.multipliers, better)
            adrift |= far and not self.prober.found_level
        self.prober.found_level = False
        for direction, lengths in self._probes(principal, smooth, plateau):
            if better := self.prober.better_along(direction, lengths):
                return Judgement(BETTER_NEARBY, self.multipliers, better)

        concave = curvatures < -tol.CONCAVE_FACTOR * level - tol.CONCAVE_OBJECTIVE * objective
        doubt = ""
        if not balanced:
            doubt = ON_A_KINK
        elif adrift:
            doubt = ADRIFT
        elif plateau and self.prober.found_level and not self._is_constant:
            doubt = LEVEL
        elif self.held.all() and concave.any():
            doubt = CONCAVE
        return Judgement(doubt, self.multipliers)

    def _jumping_variable(self) -> int | None:
        """Formulas declare their kinks, but those of section laws and codes must be met."""
        if self.hessian is None or not self.model.problem.structure:
            return None
        return self.prober.jumping_variable(self.residual, self.hessian)

    @property
    def _is_constant(self) -> bool:
        """Whether the objective is a constant, so that any feasible design is a best one."""
        evaluator = self.model.evaluator
        return evaluator.roots[0] in evaluator.tape.constants

    def _ways_home(
        self, principal: _PrincipalAxes
    ) -> Iterator[tuple[Vector, tuple[float, ...], bool]]:
        """Probes back to their natural sizes, for variables that are far from them on level axes.

        The flag marks those so far off that, unless the way is level, they are on an asymptote.
        """
        flat, x = principal.axes[:, principal.flat], self.point.x
        if not flat.size:
            return
        level = np.square(flat).sum(axis=1) > tol.PARTLY_FLAT
        remote = level * np.abs(x) / self.model.natural_sizes
        for column in np.argsort(-remote)[: tol.MOST_PROBED]:
            if remote[column] > tol.SATURATED:
                homeward = -np.sign(x[column]) * flat @ flat[column]
                stretch = np.abs(homeward).max() / abs(homeward[column])
                nearer = [near for near in (100, 10, 3, 1) if near < remote[column]]
                lengths = tuple(stretch * (1 - near / remote[column]) for near in nearer)
                yield homeward, lengths, remote[column] > tol.FAR_OUT
        shrunk = np.square(principal.axes[:, principal.indifferent]).sum(axis=1) > tol.PARTLY_FLAT
        shrunk &= self.active.units < self.model.natural_sizes / tol.REMOTE
        for column in np.flatnonzero(shrunk)[: tol.MOST_PROBED]:
            yield np.copysign(1, x[column]) * flat @ flat[column], tol.FAR_PROBES[-1:], True

    def _faint_slopes(
        self, principal: _PrincipalAxes
    ) -> Iterator[tuple[Vector, tuple[float, ...]]]:
        """Long probes, for a slope that is faint only because its variables are still tiny."""
        flat = principal.axes[:, principal.flat]
        downhill = -flat @ principal.slopes[principal.flat]
        size = max(self.forces.sum(), abs(self.point.f))
        unbalanced = np.abs(self.residual) > tol.BALANCE * self.forces
        tiny = self.active.units < self.model.natural_sizes / tol.FAR_OUT
        faint = unbalanced & (np.abs(downhill) > tol.PARTLY_FLAT * np.abs(self.residual))
        for column in np.flatnonzero(faint & (tiny | (self.gradient != 0)))[: tol.MOST_PROBED]:
            direction = -np.sign(self.residual[column]) * flat @ flat[column]
            room = np.where(direction > 0, self.model.upper, -self.model.lower)[column]
            room = room - np.sign(direction[column]) * self.point.x[column]
            far = min(
                tol.VISIBLE * size / abs(self.residual[column]), room / self.active.units[column]
            )
            if far > tol.FAR_PROBES[-1]:
                count = int(np.clip(np.log10(far) / 2, 1, tol.MOST_OUTWARD_STEPS))
                yield direction, tuple(np.geomspace(far, 1, count, endpoint=False))

    def _balanced(self, principal: _PrincipalAxes, cancelling: Vector) -> Mask:
        """Along each axis, whether any one of these makes the slope negligible."""
        slopes, objective = np.abs(principal.slopes), abs(self.point.f)
        distance, gain = principal.newton_steps, principal.gains
        # A slope that nothing opposes is no measure of the others.
        opposed = np.maximum(self.forces - np.abs(self.residual), 0) @ np.abs(principal.axes)
        extent = np.abs(self.point.x / self.active.units) @ principal.axes**2
        balanced = (
            (slopes <= tol.BALANCE * opposed + tol.SLOPE_ROUNDING * cancelling * extent)
            | (principal.flat & (slopes <= tol.FLAT_SLOPE * objective))
            | (distance <= tol.TINY_STEP * extent)
            | (
                (distance <= tol.SHORT_STEP)
                & (gain <= tol.SMALL_GAIN * np.maximum(objective, opposed))
            )
        )
        if self._nears_zero(principal) and (balanced | (distance <= tol.ZERO_STEP)).all():
            for axis in np.flatnonzero(~balanced):
                balanced[axis] = distance[axis] <= tol.TINY_STEP or (
                    gain[axis] <= tol.ZERO_GAIN * self.prober.rise(principal.axes[:, axis])
                )
                if not balanced[axis]:
                    break
        return balanced

    def _nears_zero(self, principal: _PrincipalAxes) -> bool:
        """Whether a short step would take off much of the objective, which is then no measure."""
        gain = principal.gains[principal.newton_steps <= tol.ZERO_STEP].sum()
        return bool(tol.ZERO_SHARE * abs(self.prober.lagrangian(self.point)) <= gain)

    def _probes(
        self, principal: _PrincipalAxes, smooth: bool, plateau: bool
    ) -> Iterator[tuple[Vector, tuple[float, ...]]]:
        axes, slopes, curvatures, flat, _ = principal
        lengths = tol.PLATEAU_PROBES if plateau else tol.FAR_PROBES
        # Upward curvature might vanish just ahead, as at an inflection. A third derivative would
        # have to exceed curvature^2 / slope for that; the weakest axis is tried whatever that says.
        scale = max(abs(self.point.f), self.forces.sum(), np.abs(curvatures).max(initial=0))
        if self._nears_zero(principal):
            scale = max(scale, self.model.natural_objective)
        unsure = ~flat & (curvatures**2 < tol.INFLECTION * scale * np.abs(slopes))
        unsure[:1] = ~flat[:1]
        probed = (np.flatnonzero(kind)[: tol.MOST_PROBED] for kind in (flat, unsure))
        for axis in np.concatenate(list(probed)):
            downhill = axes[:, axis] * (-1 if slopes[axis] > 0 else 1)
            if not flat[axis]:
                yield downhill, tol.NEAR_PROBES
                continue
            # Strong downward curvature may turn up again well before the usual first length.
            fall = tol.EARLY_FALL * max(self.forces.sum(), abs(self.point.f))
            early = float(np.sqrt(fall / np.maximum(-curvatures[axis], 1e-300)))
            tried = (early, *lengths) if 0 < early < lengths[0] / 3 else lengths
            yield from ((downhill, tried), (-downhill, tried))
        yield from self._faint_slopes(principal)
        if flat.sum() > 1:
            yield -self.active.normals[~self.held].sum(axis=0), lengths
            for direction in scattered(axes[:, flat], 4 if plateau else 2):
                yield from ((direction, lengths), (-direction, lengths))
        if not smooth:
            every = np.eye(self.gradient.size)
            self.prober.held = self.active.equal
            for direction in [*every[: tol.MOST_KINK_PROBED], *scattered(every, 4)]:
                yield from ((direction, tol.KINK_PROBES), (-direction, tol.KINK_PROBES))

    def _curvature(self, free: Matrix) -> Matrix | None:
        if self.hessian is not None:
            return free.T @ self.hessian @ free
        if free.shape[1] > tol.MOST_DIFFERENCED:
            return None
        length = max(tol.CURVATURE_STEP, self.model.noise**0.25)
        steps = length * free.T * self.active.units
        margin = 2 * np.abs(steps).max(axis=0, initial=0)
        centre = np.clip(self.point.x, self.model.lower + margin, self.model.upper - margin)

        def rise(step: Vector) -> float:
            trial = self.model.evaluate(centre + step)
            return self.prober.lagrangian(trial) if trial else np.nan

        curvature = np.zeros((len(steps), len(steps)))
        for i, a in enumerate(steps):
            for j, b in enumerate(steps[: i + 1]):
                curvature[i, j] = curvature[j, i] = rise(a - b) - rise(a) - rise(-b) + rise(0 * a)
        return None if np.isnan(curvature).any() else -curvature / length**2


def _null_space(normals: Matrix) -> Matrix:
    if not normals.size:
        return np.eye(normals.shape[1])
    _, sizes, turn = svd(normals, full=len(normals) < normals.shape[1])
    return turn[np.count_nonzero(sizes > tol.RANK * sizes[0]) :].T
