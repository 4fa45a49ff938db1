"""Successive quadratic programming (Han and Powell), in a trust region.

Each iteration minimises a quadratic model of the Lagrangian under the linearised constraints. The
Hessian is exact where the model has it, and otherwise built up by damped BFGS. Where the
linearised constraints conflict, the step only lessens their violation. In place of a penalty
function, a step must either lower the objective as foretold or near feasibility, inside a funnel
of allowed violation that only narrows (Gould and Toint).
"""

from collections.abc import Callable

import numpy as np

from structtui.arrays import Vector
from structtui.methods.local_model import LocalModel, Step, infeasibility
from structtui.methods.method import Ending, Iterate, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.model.contact import local_units
from structtui.model.protocol import Model, Point
from structtui.model.subproblems import damped_bfgs

_LEAST_RADIUS = 1e-13


class TrustRegion:
    """The iteration, for any kind of local model."""

    def __init__(
        self,
        model: Model,
        start: Point,
        settings: Settings,
        approximate: Callable[[Model, Point, Vector], LocalModel] = LocalModel,
    ) -> None:
        self.model, self.point, self.approximate = model, start, approximate
        self.tolerance: float = settings["tolerance"]
        self.radius: float = settings["move_limit"]
        self.exact = model.has_hessian and settings.get("hessian", "exact") == "exact"
        self.multipliers = np.zeros(start.c.size)
        self.funnel = max(1.0, 1.5 * infeasibility(model, start.c))
        self.estimate = np.eye(start.x.size)
        self.updates = 0

    def search(self) -> Search:
        while True:
            outcome = self._iterate()
            if isinstance(outcome, Iterate):
                yield outcome
            elif self.model.sharpen():
                self.radius = max(self.radius, 1e-3)
            else:
                return outcome

    def _iterate(self) -> Iterate | Ending:
        local = self.approximate(self.model, self.point, self.multipliers)
        local.hessian = local.curvature(self.multipliers) if self.exact else self.estimate
        step = local.solve(self.radius)
        if self.exact and step and not self.multipliers.any() and step.multipliers.any():
            # With no multipliers yet, the Hessian knew nothing of the constraints' curvature.
            local.hessian = local.curvature(step.multipliers)
            step = local.solve(self.radius)
        shortened = False
        while step and self.radius > _LEAST_RADIUS:
            if ending := self._ending(local, step):
                return ending
            trial = self.model.evaluate(self.point.x + step.change)
            note = "shortened step" if shortened else "full step"
            quality = self._quality(step, trial)
            if trial and quality <= 0 and (corrected := self._corrected(local, step, trial)):
                trial, quality, note = corrected, self._quality(step, corrected), "corrected step"
            if trial and quality > 0:
                return self._accept(local, step, trial, quality, note)
            self.radius, shortened = 0.3 * min(step.length, self.radius), True
            step = local.solve(self.radius)
        if not self.point.feasible:
            return Ending("infeasible")
        return Ending("stalled" if step is None else "converged", "no step, however short, gains")

    def _ending(self, local: LocalModel, step: Step) -> Ending | None:
        point = self.point
        if not point.feasible:
            now = infeasibility(self.model, local.values())
            stuck = step.restoring and now - step.infeasibility <= 1e-7 * now * min(1, self.radius)
            return Ending("infeasible") if stuck else None
        units = local_units(self.model, point)
        length = np.abs(step.change / units).max()
        variation = np.abs(local.gradient) @ units
        gain = abs(step.gain) + np.abs(step.multipliers) @ np.abs(point.c)
        if step.length < 0.9 * self.radius and (
            length <= 0.05 * self.tolerance
            or (length <= 100 * self.tolerance and gain <= 1e-3 * self.tolerance * abs(point.f))
            or (length <= 1e-2 and gain <= 1e-10 * self.tolerance)
        ):
            return Ending("converged", "the next step would change nothing")
        if gain <= 1e-5 * self.tolerance * variation * min(1, self.radius) + 1e-16 * abs(point.f):
            return Ending("converged", "the next step would gain nothing")
        return None

    def _aims_lower(self, step: Step) -> bool:
        return not step.restoring and step.gain > 0.1 * infeasibility(self.model, self.point.c) ** 2

    def _quality(self, step: Step, trial: Point | None) -> float:
        """How much of what was foretold came true; not positive if the step is refused."""
        if trial is None:
            return -1.0
        before, after = (infeasibility(self.model, p.c) for p in (self.point, trial))
        if step.restoring:
            return (before - after) / max(before - step.infeasibility, 1e-300) - 1e-3
        if not self._aims_lower(step):
            return 1 - after / before if after < before else float(trial.feasible) - 0.5
        if after > self.funnel and not trial.feasible:
            return -1.0
        rounding = 1e-15 * abs(self.point.f)
        # The Lagrangian, unlike f, credits a step for what regaining the constraints will bring.
        fall = self.point.f - trial.f - step.multipliers @ trial.c
        return (fall + rounding) / (step.gain + rounding) - 1e-3

    def _corrected(self, local: LocalModel, step: Step, trial: Point) -> Point | None:
        """A second try, bent to follow the constraints' curvature that the first one met."""
        after = infeasibility(self.model, trial.c)
        if step.restoring or after <= infeasibility(self.model, self.point.c) or trial.feasible:
            return None
        missed = trial.c - self.point.c - self.model.slopes(self.point, step.change)
        second = local.solve(self.radius, missed)
        if not second or second.restoring or local.length(second.change - step.change) > step.length / 2:
            return None
        return self.model.evaluate(self.point.x + second.change)

    def _accept(
        self, local: LocalModel, step: Step, trial: Point, quality: float, note: str
    ) -> Iterate:
        before, after = (infeasibility(self.model, p.c) for p in (self.point, trial))
        if not self._aims_lower(step):
            self.funnel = min(self.funnel, max(0.5 * (self.funnel + after), before))
        if step.length >= 0.9 * self.radius:
            note = "step at the move limit" if note == "full step" else note
            if quality > 0.5:
                self.radius = min(2 * self.radius, 100.0)
        if quality < 0.1:
            self.radius = max(0.5 * step.length, 0.1 * self.radius)
        if not self.exact:
            self._learn(step.multipliers, trial)
        self.point, self.multipliers = trial, step.multipliers
        details = {"move_limit": self.radius, "active": np.count_nonzero(step.multipliers)}
        note = "nearing the constraints" if step.restoring else note
        return Iterate(trial, note, details, step.multipliers)

    def _learn(self, multipliers: Vector, trial: Point) -> None:
        moved = trial.x - self.point.x
        before, after = (self.model.weighted_gradient(p, multipliers) for p in (self.point, trial))
        change = after - before
        if not self.updates and moved @ change > 0:
            self.estimate *= (moved @ change) / (moved @ moved)
        self.estimate = damped_bfgs(self.estimate, moved, change)
        self.updates += 1


def search(model: Model, start: Point, settings: Settings) -> Search:
    return TrustRegion(model, start, settings).search()


METHOD = Method(
    "sqp",
    "Fast and accurate on any smooth problem, with equalities or an infeasible start",
    search,
    (
        *budgets(300),
        tolerance(),
        Setting("move_limit", 1.0, "First trust radius, as a share of each variable", 1e-6, 100),
        Setting("hessian", "exact", "Exact where known, or BFGS updates", choices=("exact", "bfgs")),
        GRADIENTS,
        Setting("difference_step", 0.0, "Relative step of differences; 0 picks one", 0, 0.1),
    ),
)
