"""Convex approximations of how a structure answers to its sizes, finished by Newton steps.

Stresses and displacements vary roughly as 1/size, so their tangents hold only for short steps.
Member forces vary far less, and not at all in a determinate structure. So a strength limit is
restated as force <= capacity before it is linearised (Vanderplaats and Salajegheh), and any other
response is taken as linear in the reciprocals of the sizes that ease it (Fleury and Braibant).
That model holds over severalfold changes, and is solved in full for each analysis. Once it has
little left to give, `sqp` takes over with the exact Hessian. Each design is recorded scaled to its
limits where that costs no analysis, so a run stopped early still has a safe design.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from structtui.arrays import Vector
from structtui.methods.method import Iterate, Method, Search, continuous_only
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.shared.local_model import LocalModel, Step
from structtui.methods.sqp import TrustRegion
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_SHAPE_SHARE = 0.1
"""Other variables may move this much less than the logarithm of a size."""
_MOST_APPROXIMATIONS = 25
_INNER_STEPS = 8
_NEWTON_GAIN, _NEWTON_VIOLATION = 0.1, 0.2
"""With less than this left to gain and to mend, Newton steps get there sooner."""


class _Approximation(LocalModel):
    """The convex model, in relative changes d. A reciprocal term is a * d / (1 + d)."""

    def __init__(self, model: Model, point: Point, multipliers: Vector) -> None:
        super().__init__(model, point, multipliers)
        self.multipliers = multipliers
        self.sensitivity = model.strength_sensitivity(point)

    def _rise(self, change: Vector) -> Vector:
        return super()._rise(change / np.where(self.is_size, 1 + change / self.units, 1))

    def _solve_rows(self, values: Vector, low: Vector, high: Vector) -> Step | None:
        """Newton steps on the approximation. They cost no analysis."""
        sensitivity = self.sensitivity[self.rows].toarray() * self.units * self.is_size
        power = sensitivity.sum(axis=1)
        strength = power > 0.1
        capacity = (
            np.where(strength, _capacity_power(values, power) / power, 0)[:, None] * sensitivity
        )
        slopes = np.vstack([self.gradient, self.jacobian]) * self.units
        slopes[1:] += values[:, None] * capacity
        straight = np.append(False, strength | self.model.equality[self.rows])
        reciprocal = np.where(~straight[:, None] & self.is_size & (slopes < 0), slopes, 0)
        linear = slopes - reciprocal
        # Enough curvature to pick the shortest among equally good steps.
        damping = 1e-3 * np.abs(slopes[0])

        change = np.zeros(low.size)
        weights = np.append(1, self.multipliers[self.rows])
        for left in reversed(range(_INNER_STEPS)):
            ratio = np.where(self.is_size, 1 + change, 1)
            rises = linear @ change + reciprocal @ (change / ratio)
            tangents = (linear + reciprocal / ratio**2) * ratio
            curvatures = -2 * (weights @ reciprocal) / ratio + damping * ratio**2
            step = self._quadratic_step(
                (np.diag(curvatures), tangents[0] + damping * change * ratio),
                tangents[1:],
                values + rises[1:],
                np.maximum((low - change) / ratio, -0.75 if reciprocal.any() else -1),
                (high - change) / ratio,
            )
            if step is None:
                return None
            change = change + step.change * ratio
            weights[1:] = weights[1:] if step.restoring else step.multipliers[self.rows]
            if np.abs(step.change).max() < 1e-2 or not reciprocal.any() or not left:
                return replace(step, change=change * self.units, gain=step.gain - rises[0])
        return None


def _capacity_power(c: Vector, power: Vector) -> Vector:
    """k such that the tangent of c * size^k is zero where c is, if c + 1 varies as size^-power."""
    use = np.maximum(c + 1, 0)
    exact = power * use / c - 1 / (use ** (1 / np.maximum(power, 0.1)) - 1)
    return np.where(np.abs(c) > 1e-4, exact, (power + 1) / 2)


def _approach(
    model: Model, point: Point, widest: float
) -> Generator[Iterate, None, tuple[Point, Vector]]:
    """Each variable has its own move limit, on its logarithm, which shrinks if it turns back."""
    limits = np.full(point.x.size, widest)
    multipliers, previous = np.zeros(point.c.size), np.zeros(point.x.size)
    best, idle = point, 0
    for count in range(_MOST_APPROXIMATIONS):
        local = _Approximation(model, point, multipliers)
        # A start may be far too light or too heavy as a whole.
        overall = 1.0 if count or not point.c.size else np.clip(point.c.max() + 1, 1e-3, 1e3)
        down = np.where(local.is_size, 1 - min(overall, 1) * np.exp(-limits), _SHAPE_SHARE * limits)
        up = np.where(local.is_size, max(overall, 1) * np.exp(limits) - 1, _SHAPE_SHARE * limits)
        step = local.solve(down, up)
        if step is None:
            break
        multipliers = multipliers if step.restoring else step.multipliers
        promise = abs(step.gain) + np.abs(multipliers) @ np.maximum(point.c, 0)
        variation = np.abs(local.gradient) @ local.units
        if promise < _NEWTON_GAIN * variation and point.violation < _NEWTON_VIOLATION:
            return point, multipliers
        trial = model.evaluate(point.x + step.change)
        if trial is None:
            limits /= 3
            continue
        relative = step.change / local.units
        move = np.where(local.is_size, np.log1p(relative), relative / _SHAPE_SHARE)
        shrunk = np.maximum(0.7 * np.minimum(limits, 1.5 * np.abs(move)), 0.02)
        limits = np.where(move * previous < -1e-6, shrunk, np.minimum(1.3 * limits, widest))
        point, previous = trial, move
        details = {"move_limit": float(np.exp(np.median(limits))), "active": step.active}
        yield Iterate(point, "nearing the limits" if step.restoring else "resized", details)
        penalty = max(np.abs(multipliers).sum(), variation)
        gained = point.f + penalty * point.violation < best.f + penalty * best.violation
        best, idle = (point, 0) if gained or not count else (best, idle + 1)
        if idle >= 3:
            break
    return best, multipliers


def _unscaled_search(model: Model, start: Point, settings: Settings) -> Search:
    point, multipliers = yield from _approach(model, start, np.log(settings["move_limit"]))
    newton = TrustRegion(model, point, settings["tolerance"], radius=1.0)
    newton.multipliers = multipliers
    return (yield from newton.search())


def search(model: Model, start: Point, settings: Settings) -> Search:
    steps = _unscaled_search(model, start, settings)
    while True:
        try:
            iterate = next(steps)
        except StopIteration as end:
            return end.value
        point, scaled = iterate.point, model.scaled_to_limits(iterate.point)
        if scaled and scaled.feasible and (not point.feasible or scaled.f < point.f * (1 - 1e-6)):
            note = f"{iterate.note}, scaled {scaled.x[0] / point.x[0] - 1:+.2%}"
            iterate = replace(iterate, point=scaled, note=note)
        yield iterate


def _why_not(problem: Problem) -> str | None:
    if not any(variable.is_size and not variable.fixed for variable in problem.variables):
        return "it is for structures whose sizes vary"
    return continuous_only(problem)


METHOD = Method(
    "sizing",
    "Fewest analyses on trusses, frames and plates, shape and frequency included",
    search,
    (
        *budgets(10_000),
        tolerance(),
        Setting("move_limit", 6.0, "The factor by which a size may change in a step", 1.01, 1000),
        GRADIENTS,
    ),
    _why_not,
    wants_epigraph=True,
    persistent=True,
)
