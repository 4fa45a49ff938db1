"""The check behind `optimal`: is this feasible design a local minimum?

The multipliers must balance the objective's gradient (the KKT conditions), and what they leave
must be negligible along every principal direction of curvature in which the design is free to
move. KKT points include saddles, crests and plateaus, so wherever the curvature is not clearly
upward the design is also probed by evaluation. Every test is a ratio of like quantities, so none
depends on the units or on a constant added to the objective.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.model.optimality.active_set import MOST_DENSE, ActiveSet, local_units
from structtui.model.optimality.probing import Prober, scattered
from structtui.model.protocol import Point
from structtui.model.scaled_model import ScaledModel

_BALANCE = 1e-4
"""The share of the forces along a direction that may be left unbalanced."""
_COMPLEMENTARITY = 1e-5
"""The share of the objective's variation that closing every gap to a pushing limit may gain."""
_MOST_DIFFERENCED = 30
_MOST_NOISE = 2e-8
_MOST_PROBED = 4
_FAR_OUT = 1e3
_NEAR, _FAR, _PLATEAU = (1e-2,), (1e-2, 0.1, 1), (1e-2, 0.1, 0.5, 1, 3, 10, 30, 100, 1e3)


@dataclass(frozen=True)
class Judgement:
    doubt: str
    """Why optimality is not confirmed; empty if it is."""
    multipliers: Vector
    better: Point | None = None
    """A better feasible design, found on the way."""


def judge(model: ScaledModel, point: Point, hint: Vector | None = None) -> Judgement:
    """`hint` is the method's own multipliers. They are needed only for very many variables."""
    if not point.x.size:
        return Judgement("", np.zeros(point.c.size))
    if point.x.size > MOST_DENSE:
        return _judge_by_multipliers(model, point, hint)
    active = ActiveSet.at(
        model, point, None if hint is None else _worth_forming(model, point, hint)
    )
    gradient = model.gradient(point) * active.units
    pushes = active.pushes(gradient)
    multipliers = active.multipliers(pushes, point.c.size)
    allowance = _COMPLEMENTARITY * np.abs(gradient).sum() + 1e-10 * abs(point.f)
    if np.abs(pushes) @ np.abs(active.gaps) > allowance:
        return Judgement("the limits that hold it back are not met exactly", multipliers)
    return _Surface(model, point, active, gradient, pushes).judge()


def _worth_forming(model: ScaledModel, point: Point, hint: Vector) -> Mask | None:
    """Where symmetry makes thousands of rows touch, only those that the method leaned on."""
    return (hint != 0) | model.equality if (point.c > -1e-2).sum() > 4 * MOST_DENSE else None


def _judge_by_multipliers(model: ScaledModel, point: Point, hint: Vector | None) -> Judgement:
    """By duality, any multipliers bound what the linearised problem can gain within a box."""
    if hint is None:
        doubt = "there are too many variables to check without the method's multipliers"
        return Judgement(doubt, np.zeros(point.c.size))
    multipliers = np.where(model.equality, hint, np.maximum(hint, 0))
    units = local_units(model, point)
    residual = model.weighted_gradient(point, multipliers)
    room = np.where(residual > 0, point.x - model.lower, model.upper - point.x)
    gain = np.abs(residual) @ np.minimum(room, units) + np.abs(multipliers) @ np.abs(point.c)
    balanced = gain < _BALANCE * (np.abs(model.gradient(point)) @ units)
    return Judgement("" if balanced else "the objective still slopes", multipliers)


class _Shape(NamedTuple):
    """Principal axes of curvature as columns, and the slope and curvature along each."""

    axes: Matrix
    slopes: Vector
    curvatures: Vector
    flat: Mask
    """Not clearly curving upwards."""


class _Surface:
    """The Lagrangian over the directions that the pushing limits leave free."""

    def __init__(
        self, model: ScaledModel, point: Point, active: ActiveSet, gradient: Vector, pushes: Vector
    ) -> None:
        self.model, self.point, self.active, self.gradient = model, point, active, gradient
        self.multipliers = active.multipliers(pushes, point.c.size)
        self.forces = np.abs(gradient) + np.abs(pushes) @ np.abs(active.normals)
        self.residual = gradient + pushes @ active.normals
        self.hessian = None
        firm = np.abs(active.normals) @ self.forces
        if model.has_hessian:
            units = active.units
            self.hessian = model.hessian(point, self.multipliers) * np.outer(units, units)
            firm += np.linalg.norm(active.normals @ self.hessian, axis=1)
        self.held = active.equal | (pushes > 1e-6 * firm)
        self.prober = Prober(model, point, active, self.held, self.multipliers)

    def judge(self) -> Judgement:
        free = _null_space(self.active.normals[self.held])
        if free.size and self.model.noise > _MOST_NOISE:
            return Judgement("the outputs have too few digits; print 10 or more", self.multipliers)
        curvature = self._curvature(free)
        if curvature is None:
            return Judgement("its curvature could not be measured", self.multipliers)
        curvatures, turn = np.linalg.eigh(curvature)
        axes, forces = free @ turn, self.forces @ np.abs(free @ turn)
        # What cancels along an axis says how much of its slope and curvature is rounding.
        cancelling = np.sum(np.abs(turn) * (np.abs(curvature) @ np.abs(turn)), axis=0)
        level = (1e-6 if self.hessian is not None else 1e-3) * (cancelling + forces)
        flat = curvatures <= level + 1e-9 * abs(self.point.f)
        shape = _Shape(axes, self.residual @ axes, curvatures, flat)

        smooth = self.model.is_smooth(self.point, 1e-4 * self.active.units)
        balanced = self._balanced(shape, forces, cancelling).all()
        if smooth and not balanced:
            return Judgement("the objective still slopes", self.multipliers)
        plateau = flat.all() and self.forces.sum() <= 1e-6 * abs(self.point.f) + 1e-300
        # A probe must gain more than rounding, and than the Newton step that was judged needless.
        self.prober.noise += 1e-14 * cancelling[flat].max(initial=0)
        settled = ~flat & (np.abs(shape.slopes) < _NEAR[0] / 2 * curvatures) & balanced
        self.prober.noise += np.sum(shape.slopes[settled] ** 2 / curvatures[settled])
        self.prober.valley = axes[:, ~flat], curvatures[~flat]
        for direction, lengths in self._probes(shape, smooth, plateau):
            if better := self.prober.better_along(direction, lengths):
                return Judgement("a better design lies close by", self.multipliers, better)

        doubt = ""
        if not balanced:
            doubt = "it lies on a kink or jump of a formula, where slopes prove nothing"
        elif self._adrift(shape).size:
            doubt = "it has drifted far along a level direction; give the variable a bound"
        elif plateau and self.prober.met_level_ground and not self._aimless:
            doubt = "the objective is level here, so a better design may lie far off"
        elif self.held.all() and (curvatures < -100 * level - 1e-6 * abs(self.point.f)).any():
            doubt = "the objective curves downwards from it"
        return Judgement(doubt, self.multipliers)

    @property
    def _aimless(self) -> bool:
        """Whether the objective is a constant, so that any feasible design is a best one."""
        evaluator = self.model.evaluator
        return evaluator.roots[0] in evaluator.tape.constants

    def _adrift(self, shape: _Shape) -> Indices:
        """Variables that have run far out to where they no longer matter, as on an asymptote."""
        level = np.square(shape.axes[:, shape.flat]).sum(axis=1) > 0.9
        return np.flatnonzero(level & (np.abs(self.point.x) > _FAR_OUT))

    def _balanced(self, shape: _Shape, forces: Vector, cancelling: Vector) -> Mask:
        """Along each axis, whether any one of these makes the slope negligible."""
        slopes, objective = np.abs(shape.slopes), abs(self.point.f)
        with np.errstate(all="ignore"):
            distance = np.where(shape.curvatures > 0, slopes / shape.curvatures, np.inf)
            gain = slopes * distance / 2
        height = abs(self.model.start.f)
        extent = np.abs(self.point.x / self.active.units) @ shape.axes**2
        return (
            (slopes <= _BALANCE * forces + 1e-15 * cancelling * extent)
            | (shape.flat & (slopes <= 1e-8 * objective))
            | (distance <= 1e-6 * extent)
            | ((distance <= 3e-3) & (gain <= 1e-7 * np.maximum(objective, forces)))
            # A minimum of zero has no size of its own to compare with, but the start has.
            | ((distance <= 1e-2) & (np.maximum(gain, objective / 100) <= 1e-14 * height))
        )

    def _probes(
        self, shape: _Shape, smooth: bool, plateau: bool
    ) -> Iterator[tuple[Vector, tuple[float, ...]]]:
        axes, slopes, curvatures, flat = shape
        lengths = _PLATEAU if plateau else _FAR
        # Upward curvature might vanish just ahead, as at an inflection. A third derivative would
        # have to exceed curvature^2 / slope for that; the weakest axis is tried whatever that says.
        scale = max(1.0, np.abs(curvatures).max(initial=0))
        unsure = flat | (curvatures**2 < 100 * scale * np.abs(slopes))
        unsure[:1] = True
        for axis in np.flatnonzero(unsure)[:_MOST_PROBED]:
            downhill = axes[:, axis] * (-1 if slopes[axis] > 0 else 1)
            if not flat[axis]:
                yield downhill, _NEAR
                continue
            # Strong downward curvature may turn up again well before the usual first length.
            early = np.sqrt(
                1e-3 * max(self.forces.sum(), abs(self.point.f)) / max(-curvatures[axis], 1e-300)
            )
            tried = (early, *lengths) if 0 < early < lengths[0] / 3 else lengths
            yield from ((downhill, tried), (-downhill, tried))
        for column in self._adrift(shape)[:_MOST_PROBED]:
            far = self.point.x[column]
            homeward = np.where(np.arange(self.gradient.size) == column, -np.sign(far), 0)
            yield homeward, tuple(1 - near / abs(far) for near in (100, 10, 1))
        if flat.sum() > 1:
            yield -self.active.normals[~self.held].sum(axis=0), lengths
            for direction in scattered(axes[:, flat], 4 if plateau else 2):
                yield from ((direction, lengths), (-direction, lengths))
        if not smooth:
            every = np.eye(self.gradient.size)
            self.prober.held = self.active.equal
            for direction in [*every[:20], *scattered(every, 4)]:
                yield from ((direction, (1e-3, 0.1)), (-direction, (1e-3, 0.1)))

    def _curvature(self, free: Matrix) -> Matrix | None:
        if self.hessian is not None:
            return free.T @ self.hessian @ free
        if free.shape[1] > _MOST_DIFFERENCED:
            return None
        length = max(1e-3, self.model.noise**0.25)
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
    _, sizes, turn = np.linalg.svd(normals, full_matrices=len(normals) < normals.shape[1])
    return turn[np.count_nonzero(sizes > 1e-9 * sizes[0]) :].T
