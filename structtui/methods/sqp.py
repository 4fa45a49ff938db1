"""Successive quadratic programming (Han and Powell), in a trust region.

Each iteration minimises a quadratic model of the Lagrangian under the linearised constraints. The
Hessian is exact where the model has it, and otherwise built up by damped BFGS. Where the
linearised constraints conflict, the step only lessens their violation. In place of a penalty
function, a step must either lower the objective as predicted or near feasibility, inside a funnel
of allowed violation that only narrows (Gould and Toint).
"""

from dataclasses import replace

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.method import Ending, Iterate, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.shared.local_model import LocalModel, Step, infeasibility
from structtui.methods.shared.quasi_newton import damped_bfgs
from structtui.methods.shared.restoration import by_full_steps
from structtui.model.optimality.active_set import local_units
from structtui.model.protocol import Model, Point, violations

# The trust radius. A step's quality is the share of its predicted gain that came true.
_LEAST_RADIUS, _MOST_RADIUS = 1e-13, 100.0
_LEAST_QUALITY, _POOR_QUALITY, _GOOD_QUALITY = 1e-3, 0.1, 0.5  # to accept, shrink and grow
_REFUSED_SHRINK, _POOR_SHRINK, _MOST_SHRINK = 0.3, 0.5, 0.1
_AT_RADIUS = 0.9  # a step this long was held back by it
_BENDING_ROOM = 0.1  # twice the radius, below which a restoring step heeds curvature
# The funnel of allowed violation.
_LEAST_FUNNEL, _FUNNEL_MARGIN = 0.5, 1.25  # at first; the margin is over the start's violation
_SWITCHING = 0.1  # of the squared violation: a step that gains less is judged on feasibility
_STRAYED = 0.1  # of the gain: a step that loses more to curved limits gets a correction
# Second attempts: from the last feasible design, or with better derivatives.
_MOST_RETREATS, _RETREAT_RADIUS, _RETREAT_FUNNEL = 4, 0.3, 0.1  # factors for each retreat
_PATIENCE = 8  # iterations in which the violation should halve, before full steps are tried
_RETRY_RADIUS, _RETRY_SOFTENING, _LEAST_F = 1e-2, 1e-3, 1e-6
# Endings, in multiples of `tolerance`.
_TINY_STEP = 0.05  # of each variable
_SHORT_STEP, _SMALL_GAIN = 100, 1e-3  # of each variable, and of the objective
_ZERO_GAIN = 1e-10  # of the largest objective seen, for a minimum of zero
_ZERO_STEP = 10  # of each variable: an objective that so short a step halves is zero
_NO_GAIN, _UNBALANCED = 1e-5, 10  # of the objective's variation: the gain, and the slope left
# Endings, whatever the tolerance.
_CRAWL_RATIO, _CRAWL_STEP = 0.3, 1e-2  # short steps that shrink only by a fixed share
_STUCK = 1e-7  # of the violation: a restoring step that removes less is at its minimum
_SETTLED = 1e-3  # of the largest objective: a stall after a smaller change is convergence
_ALIKE = 2.0  # one step tells little, so the variables' own units may fit it this much worse
_ROUNDING = 1e-15  # of the objective, so that Newton's last step is not refused for noise
_BALANCED = Ending("converged", "the multipliers balance the objective's slope")
_AT_ZERO = Ending("converged", "the objective is zero to the last digits of the design")


class _Quadratic(LocalModel):
    """The QP of one iteration. Within a radius, a size may shrink by the factor it may grow by."""

    hessian: Matrix

    def within(self, radius: float, missed: Vector | None = None) -> Step | None:
        up = np.full(self.units.size, radius)
        return self.solve(np.where(self.is_size, radius / (1 + radius), radius), up, missed)

    def length(self, change: Vector) -> float:
        """The least radius that allows this change."""
        relative = change / self.units
        shrinking = self.is_size & (relative < 0)
        return float(np.abs(relative / np.where(shrinking, 1 + relative, 1)).max())

    def _violation_curvature(self, room: Vector) -> Matrix | None:
        """Once short steps show that the rows bend, their tangents alone would zig-zag."""
        if not self.model.has_hessian or room.max() > _BENDING_ROOM:
            return None
        excess = violations(self.point.c, self.model.equality)
        hessian = self.model.hessian(self.point, excess, 0) * np.outer(self.units, self.units)
        curvatures, axes = np.linalg.eigh(hessian)
        return (axes * np.maximum(curvatures, 0)) @ axes.T

    def _solve_rows(self, values: Vector, low: Vector, high: Vector) -> Step | None:
        units = self.units
        objective = self.hessian * np.outer(units, units), self.gradient * units
        step = self._quadratic_step(objective, self.jacobian * units, values, low, high)
        return step and replace(step, change=step.change * units)


class _SecantHessian:
    """Damped BFGS, begun so that the first step is about as long as the variables are large."""

    def __init__(self, model: Model, gradient: Vector, units: Vector) -> None:
        self.matrix = np.diag((np.abs(gradient * units).max() or 1.0) / units**2)
        self._fresh = True
        self._alike = model.scale**2 if model.problem.outside else None
        """A program's variables are often alike in kind, whatever values they start at."""

    def learn(self, moved: Vector, change: Vector) -> None:
        def misfit(diagonal: Vector) -> float:
            """Least where the diagonal turns the step into the change of slope."""
            return float((moved**2 @ diagonal) * (change**2 @ (1 / diagonal)))

        if self._fresh and moved @ change > 0:
            alike = self._alike
            if alike is not None and misfit(alike) < _ALIKE * misfit(np.diag(self.matrix)):
                self.matrix = np.diag(alike)
            self.matrix *= (moved @ change) / (moved @ self.matrix @ moved)
        self.matrix, self._fresh = damped_bfgs(self.matrix, moved, change), False


class TrustRegion:
    """The state of an SQP search, which `sizing` also uses to finish."""

    def __init__(
        self, model: Model, start: Point, tolerance: float, radius: float, exact: bool = True
    ) -> None:
        self.model, self.point, self.tolerance, self.radius = model, start, tolerance, radius
        self.exact = exact and model.has_hessian
        self.multipliers = np.zeros(start.c.size)
        self._funnel = max(_LEAST_FUNNEL, _FUNNEL_MARGIN * self._infeasibility(start))
        self._secant: _SecantHessian | None = None
        self._largest_f = abs(start.f)
        """The largest objective seen, beside which a tiny one is as good as zero."""
        self._last_length, self._last_change = np.inf, 0.0
        self._infeasibilities: list[float] = []
        self._patience = _PATIENCE

    def search(self) -> Search:
        doubted, retreats = np.inf, 0
        safe = self.point
        while True:
            if not safe.feasible and (reached := self._past_crawl(safe)):
                safe = self.point = reached
                self.radius, self.multipliers = 1.0, np.zeros(reached.c.size)
                yield Iterate(reached, "full Newton steps to the constraints")
            outcome = self._iterate()
            if isinstance(outcome, Iterate):
                safe = self.point if self.point.feasible else safe
                yield outcome
                continue
            if outcome.reason == "infeasible" and safe.feasible and retreats < _MOST_RETREATS:
                retreats += 1
                self.radius, self._funnel = _RETREAT_RADIUS**retreats, _RETREAT_FUNNEL**retreats
                self.point, self.multipliers = safe, np.zeros(safe.c.size)
                continue
            # Short steps may come from rough slopes, or from curvature learnt far away.
            progress = self.point.f < doubted - self.tolerance * max(abs(self.point.f), _LEAST_F)
            if outcome is not _BALANCED and self.model.sharpen():
                self.radius = _RETRY_RADIUS
                continue
            if outcome is _BALANCED or outcome is _AT_ZERO or not (self._secant and progress):
                return outcome
            doubted, self.radius = self.point.f, _RETRY_RADIUS
            self._secant.matrix *= _RETRY_SOFTENING

    def _past_crawl(self, start: Point) -> Point | None:
        """A first feasible design by another route, if the steps so far hardly near the limits."""
        history = self._infeasibilities
        history.append(self._infeasibility(self.point))
        if (
            not self.exact
            or len(history) <= self._patience
            or history[-1] < history[-_PATIENCE] / 2
        ):
            return None
        origins = [self.point, start] if self._patience == _PATIENCE else [self.point]
        self._patience = 2 * len(history)
        return next(filter(None, (by_full_steps(self.model, origin) for origin in origins)), None)

    def _iterate(self) -> Iterate | Ending:
        local, step = self._first_step()
        note = "Newton step" if self.exact else "quasi-Newton step"
        while step and self.radius > _LEAST_RADIUS:
            if ending := self._ending(local, step):
                return ending
            trial = self.model.evaluate(self.point.x + step.change)
            if trial and self._quality(step, trial) > 0:
                return self._accept(local, step, trial, note)
            trial = trial and self._corrected(local, step, trial)
            if trial and self._quality(step, trial) > 0:
                return self._accept(local, step, trial, "corrected step")
            self.radius = _REFUSED_SHRINK * min(local.length(step.change), self.radius)
            step, note = local.within(self.radius), "shortened step"
        if not self.point.feasible:
            return Ending("infeasible")
        settled = step and self._last_change <= _SETTLED * self._largest_f
        return Ending("converged" if settled else "stalled", "no step gains, however short")

    def _first_step(self) -> tuple[_Quadratic, Step | None]:
        local = _Quadratic(self.model, self.point, self.multipliers)
        if not self.exact:
            self._secant = self._secant or _SecantHessian(self.model, local.gradient, local.units)
            local.hessian = self._secant.matrix
            return local, local.within(self.radius)
        local.hessian = self.model.hessian(self.point, self.multipliers)
        step = local.within(self.radius)
        if step and step.multipliers.any() and not self.multipliers.any():
            # With no multipliers yet, the Hessian knew nothing of the constraints' curvature.
            local.hessian = self.model.hessian(self.point, step.multipliers)
            step = local.within(self.radius)
        return local, step

    def _ending(self, local: _Quadratic, step: Step) -> Ending | None:
        point, tolerance, reach = self.point, self.tolerance, min(1, self.radius)
        if not point.feasible:
            now = self._infeasibility(point)
            stuck = step.restoring and now - step.infeasibility <= _STUCK * now * reach
            return Ending("infeasible") if stuck else None
        units = local_units(self.model, point)
        length = np.abs(step.change / units).max()
        gain = abs(step.gain) + np.abs(step.multipliers) @ np.abs(point.c)
        inside = local.length(step.change) < _AT_RADIUS * self.radius
        variation = np.abs(local.gradient) @ units
        unbalanced = np.abs(local.hessian @ step.change) @ units
        if self._secant and inside and max(unbalanced / _UNBALANCED, gain) <= tolerance * variation:
            return _BALANCED
        halved = self._last_change >= abs(point.f) and self._last_length <= _ZERO_STEP * tolerance
        if self._secant and inside and halved and length <= tolerance:
            return _AT_ZERO
        # Towards a minimum flatter than a parabola, steps shrink only by a fixed share.
        crawling = _CRAWL_RATIO * self._last_length < length <= _CRAWL_STEP
        tiny = (np.abs(step.change) <= _TINY_STEP * tolerance * np.abs(point.x)).all()
        short = length <= _SHORT_STEP * tolerance and gain <= _SMALL_GAIN * tolerance * abs(point.f)
        slow = crawling or length <= _TINY_STEP * tolerance
        if inside and (
            tiny or short or (slow and gain <= _ZERO_GAIN * tolerance * self._largest_f)
        ):
            return Ending("converged", "the next step would change nothing")
        if gain <= _NO_GAIN * tolerance * variation * reach + self.model.noise * abs(point.f):
            return Ending("converged", "the next step would gain nothing")
        return None

    def _infeasibility(self, point: Point) -> float:
        return infeasibility(self.model.equality, point.c)

    def _aims_lower(self, step: Step) -> bool:
        return not step.restoring and step.gain > _SWITCHING * self._infeasibility(self.point) ** 2

    def _quality(self, step: Step, trial: Point) -> float:
        """How much of what was predicted came true; not positive if the step is refused."""
        before, after = self._infeasibility(self.point), self._infeasibility(trial)
        if not self._aims_lower(step):
            if trial.feasible and not self.point.feasible:
                return 1.0
            return (before - after) / max(before - step.infeasibility, 1e-300) - _LEAST_QUALITY
        if after > self._funnel and not trial.feasible:
            return -1.0
        # Charge the step for what regaining the constraints will cost.
        fall = self.point.f - trial.f - max(float(step.multipliers @ trial.c), 0)
        rounding = _ROUNDING * abs(self.point.f) if self.exact else 0.0
        return (fall + rounding) / (step.gain + rounding) - _LEAST_QUALITY

    def _corrected(self, local: _Quadratic, step: Step, trial: Point) -> Point | None:
        """A second try, bent to follow the constraints' curvature that the first one met."""
        strayed = np.abs(step.multipliers) @ np.abs(trial.c) > _STRAYED * abs(step.gain)
        if not (strayed or step.restoring or trial.violation > self.point.violation):
            return None
        missed = trial.c - self.point.c - self.model.slopes(self.point, step.change)
        second = local.within(self.radius, missed)
        if not second or (second.restoring and not step.restoring):
            return None
        if local.length(second.change - step.change) > local.length(step.change) / 2:
            return None
        return self.model.evaluate(self.point.x + second.change)

    def _accept(self, local: _Quadratic, step: Step, trial: Point, note: str) -> Iterate:
        quality, length = self._quality(step, trial), local.length(step.change)
        if not self._aims_lower(step):
            halfway = (self._funnel + self._infeasibility(trial)) / 2
            self._funnel = min(self._funnel, max(halfway, self._infeasibility(self.point)))
        if length >= _AT_RADIUS * self.radius and note.endswith("Newton step"):
            note = "step to the move limit"
        if quality < _POOR_QUALITY:
            self.radius = max(_POOR_SHRINK * length, _MOST_SHRINK * self.radius)
        elif quality > _GOOD_QUALITY and length >= _AT_RADIUS * self.radius:
            self.radius = min(2 * self.radius, _MOST_RADIUS)
        if self._secant and not step.restoring:
            old, new = (
                self.model.weighted_gradient(p, step.multipliers) for p in (self.point, trial)
            )
            self._secant.learn(trial.x - self.point.x, new - old)
        self._last_length = np.abs(step.change / local_units(self.model, self.point)).max()
        self._last_change = abs(trial.f - self.point.f)
        self._largest_f = max(self._largest_f, abs(trial.f))
        self.point, self.multipliers = trial, step.multipliers
        details = {"move_limit": self.radius, "active": step.active}
        note = "nearing the constraints" if step.restoring else note
        return Iterate(trial, note, details, step.multipliers)


def search(model: Model, start: Point, settings: Settings) -> Search:
    exact = settings["hessian"] == "exact"
    return TrustRegion(model, start, settings["tolerance"], settings["move_limit"], exact).search()


METHOD = Method(
    "sqp",
    "Fast and accurate on any smooth problem, with equalities or an infeasible start",
    search,
    (
        *budgets(10_000),
        tolerance(),
        Setting("move_limit", 1.0, "First trust radius, as a share of each variable", 1e-6, 100),
        Setting(
            "hessian", "exact", "Exact where known, or BFGS updates", choices=("exact", "bfgs")
        ),
        GRADIENTS,
        Setting("difference_step", 0.0, "Relative step of differences; 0 picks one", 0, 0.1),
    ),
    wants_epigraph=True,
    persistent=True,
)
