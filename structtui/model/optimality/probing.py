"""Looking for a better design by evaluation, where derivatives cannot tell."""

from collections.abc import Iterator, Sequence

import numpy as np

from structtui.arrays import Indices, Mask, Matrix, Vector
from structtui.model.optimality import tolerances as tol
from structtui.model.optimality.active_set import ActiveSet, local_units
from structtui.model.protocol import Model, Point, violations
from structtui.model.subproblems.qp import QuadraticProgram, solve_qp


def scattered(basis: Matrix, count: int) -> Iterator[Vector]:
    """Mixtures of these columns. They are seeded, so a verdict can be repeated."""
    random = np.random.default_rng(0)
    for _ in range(count):
        yield basis @ random.standard_normal(basis.shape[1])


class Prober:
    """Tries directions from a stationary design, keeping to its limits."""

    def __init__(
        self, model: Model, point: Point, active: ActiveSet, held: Mask, multipliers: Vector
    ) -> None:
        self.model, self.point, self.active = model, point, active
        self.held, self.multipliers = held, multipliers
        self.slopes = np.abs(model.gradient(point) * active.units)
        self.noise = max(tol.ROUNDING, model.noise) * abs(point.f)
        self.valley = np.empty((point.x.size, 0)), np.empty(0)
        """The axes that curve upwards, and by how much."""
        self.found_level = False

    def lagrangian(self, point: Point) -> float:
        return point.f + float(self.multipliers @ point.c)

    def rise(self, direction: Vector) -> float:
        """The lesser rise over a step of 100% either way; zero if neither can be taken."""
        step = direction / np.abs(direction).max() * self.active.units
        ends = (self.point.x + step, self.point.x - step)
        within = (x for x in ends if ((self.model.lower <= x) & (x <= self.model.upper)).all())
        trials = filter(None, map(self.model.evaluate, list(within) or ends))
        here = self.lagrangian(self.point)
        return min((abs(self.lagrangian(trial) - here) for trial in trials), default=0.0)

    def better_along(self, direction: Vector, lengths: Sequence[float]) -> Point | None:
        size = np.abs(direction).max()
        found = self.active.project(direction / (size or 1), self.held, np.zeros(self.held.size))
        if found is None or np.abs(found[0]).max() < tol.BLOCKED:
            return None
        direction = found[0] / np.abs(found[0]).max()
        # Along a limit, the objective's terms trade off; a gain must count beside them.
        traded = self.slopes @ np.abs(direction) if self.multipliers.any() else 0.0
        goal = self.lagrangian(self.point) - tol.PROBE_GAIN * traded - self.noise
        level = True
        for length in lengths:
            trial = self.model.evaluate(self.point.x + length * direction * self.active.units)
            level &= trial is not None and abs(trial.f - self.point.f) <= self.noise
            if trial and self.lagrangian(trial) >= goal:
                trial = self._on_valley_floor(trial, direction, goal)
            # The Lagrangian predicts the objective once back on the limits, to second order.
            if (
                trial
                and self.lagrangian(trial) < goal
                and (restored := self._restored(trial, goal))
            ):
                return restored
        self.found_level |= level
        return None

    def jumping_variable(self, slopes: Vector, hessian: Matrix) -> int | None:
        """A variable along which the Lagrangian belies these derivatives within a tiny step."""
        model, point, units = self.model, self.point, self.active.units
        moved = point.x - tol.JUMP_REACH * np.sign(slopes) * units
        steps = (np.clip(moved, model.lower, model.upper) - point.x) / units
        steps[np.abs(slopes) < tol.BLOCKED * np.abs(slopes).max()] = 0

        def belied(columns: Indices) -> bool:
            step = np.zeros(steps.size)
            step[columns] = steps[columns]
            trial = model.evaluate(point.x + step * units)
            expected = self.lagrangian(point) + slopes @ step + step @ hessian @ step / 2
            allowed = abs(slopes @ step) / 10 + tol.UNSEEN_GAIN * abs(point.f)
            return bool(trial and self.lagrangian(trial) > expected + allowed)

        columns = np.flatnonzero(steps)
        while columns.size > 1 and belied(columns):
            first, second = np.array_split(columns, 2)
            columns = first if belied(first) else second
        return int(columns[0]) if columns.size == 1 and belied(columns) else None

    def _on_valley_floor(self, trial: Point, direction: Vector, goal: float) -> Point | None:
        """A straight probe climbs the wall of a valley that bends, even if its floor falls."""
        axes, curvatures = self.valley
        across = np.square(direction @ axes) < direction @ direction / 2
        axes, curvatures = axes[:, across], curvatures[across]
        if not (curvatures.size and self.model.has_hessian):
            return None
        units = self.active.units
        slopes = (self.model.weighted_gradient(trial, self.multipliers) * units) @ axes
        if self.lagrangian(trial) - slopes @ (slopes / curvatures) / 2 >= goal:
            return None
        return self.model.evaluate(trial.x - units * (axes @ (slopes / curvatures)))

    def _restored(self, trial: Point, goal: float) -> Point | None:
        model = self.model
        for _ in range(tol.MOST_CORRECTIONS):
            excess = np.abs(violations(trial.c, model.equality))
            if trial.feasible and trial.f + np.abs(self.multipliers) @ excess < goal:
                return trial
            moved = _corrected(model, trial, self.active.units, self.multipliers != 0)
            if moved is None or self.lagrangian(moved) >= goal:
                return None
            trial = moved
        return None


def _corrected(model: Model, trial: Point, units: Vector, pinned: Mask) -> Point | None:
    """The shortest step back within the linearised limits, and onto the pinned ones."""
    pinned = pinned | model.equality
    rows = np.flatnonzero(pinned | (trial.c > -tol.RESTORED_ROW))
    sides = np.where(pinned[rows], -trial.c[rows], -np.inf), -trial.c[rows]
    bounds = (model.lower - trial.x) / units, (model.upper - trial.x) / units
    limits = model.jacobian(trial, rows) * units, *sides, *bounds
    correction = solve_qp(QuadraticProgram(np.eye(units.size), 0 * units, *limits))
    return model.evaluate(trial.x + correction.step * units) if correction else None


def past_tangent_limits(
    model: Model, point: Point, active: ActiveSet, reactions: Vector
) -> Point | None:
    """A better design along limits that touch, where their tangents shut a way that is open."""
    gradient = model.gradient(point) * active.units
    if not gradient.any() or not active.has_tangents(reactions / np.linalg.norm(gradient)):
        return None
    direction = _along_tangents(active, gradient / np.linalg.norm(gradient))
    if direction is None:
        return None
    for length in tol.TANGENT_PROBES:
        step = length * direction / np.abs(direction).max()
        # What is gained by cutting into the limits is lost again, so only the rest is expected.
        goal = point.f - np.linalg.norm(gradient) * (direction @ step) / 4
        trial = model.evaluate(point.x + step * active.units)
        for _ in range(tol.MOST_CORRECTIONS):
            if trial is None or trial.f >= goal:
                break
            if trial.feasible and trial.violation <= max(point.violation, tol.VANISHED):
                return trial
            trial = _corrected(model, trial, active.units, model.equality)
    return None


def _along_tangents(active: ActiveSet, slope: Vector) -> Vector | None:
    """The steepest way down that cuts only slightly into the limits, for a slope of length 1."""
    far = np.full(slope.size, np.inf)
    for room in tol.TANGENT_ROOMS:
        rooms = np.full(active.gaps.size, room)
        limits = active.normals, np.where(active.equal, -rooms, -np.inf), rooms, -far, far
        found = solve_qp(QuadraticProgram(np.eye(slope.size), slope, *limits))
        if found and np.abs(found.step).max() > tol.GRAZING * room:
            return found.step
    return None


def less_infeasible(model: Model, point: Point) -> Point | None:
    """A design well nearer to feasibility, if this one is on a crest or flat of the violation."""

    def excess(at: Point) -> Vector:
        return violations(at.c, model.equality)

    broken = excess(point)
    units = np.maximum(local_units(model, point), 1)
    moves = [units * d / np.abs(d).max() for d in [units, *scattered(np.eye(units.size), 2)]]
    if (
        model.has_hessian
        and units.size <= tol.MOST_DENSE
        and np.count_nonzero(broken) <= tol.MOST_DENSE
    ):
        jacobian = model.jacobian(point, np.flatnonzero(broken))
        curvatures, axes = np.linalg.eigh(model.hessian(point, broken, 0) + jacobian.T @ jacobian)
        if curvatures[0] < 0:
            moves.insert(0, axes[:, 0] * np.linalg.norm(broken) / np.sqrt(-curvatures[0]))
    for move in moves:
        trials = (model.evaluate(point.x + length * move) for length in (0.1, -0.1, 1, -1))
        nearer = [t for t in trials if t and excess(t) @ excess(t) < tol.NEARER * broken @ broken]
        if nearer:
            return min(nearer, key=lambda trial: (round(trial.violation, 6), trial.f))
    return None
