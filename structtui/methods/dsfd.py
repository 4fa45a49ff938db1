"""Pappas's direct search with feasible directions (1977), from function values alone.

A pattern search, whose axes turn to follow its last move, runs on the objective plus the largest
of the weighted violations. That function has a ridge along each limit, where a pattern search can
stall. There Zoutendijk's linear program, on differences, finds a direction to restart in, or
finds none and the step is halved.
"""

from collections.abc import Generator, Iterator

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.methods.method import Iterate, Method, Search
from structtui.methods.settings import Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import no_equalities
from structtui.methods.shared.directions import linear_direction, neighbourhood
from structtui.methods.shared.local_model import nearest_rows
from structtui.methods.shared.restoration import by_differences, finish, reach_feasible
from structtui.model.protocol import Model, Point
from structtui.model.scaling import objective_size, stretches

_FAR_OUTSIDE = 0.1
_PUSH_OFF, _PUSH_BACK = 0.3, 100.0
"""From a limit that is near, and from one that is broken."""
_STEEP = 1e4
"""The weight of a violation that is far outside, and the most of any other."""


class _DirectSearch:
    def __init__(self, model: Model, point: Point, settings: Settings) -> None:
        self.model, self.point, self.settings = model, point, settings
        self.step: float = settings["step"]
        self.weights = np.full(point.c.size, _STEEP)
        self._random = np.random.default_rng(0)

    def run(self) -> Search:
        move = np.zeros(self.point.x.size)
        self._weigh()
        while self.step > self.settings["tolerance"]:
            yield from self._follow_pattern(move)
            if self.point.violation > _FAR_OUTSIDE:
                normals = by_differences(self.model)
                self.point = yield from reach_feasible(self.model, self.point, normals)
                if not self.point.feasible:
                    break
            self._weigh()
            move = yield from self._restart()
        return (yield from finish(self.model, self.point, by_differences(self.model)))

    def _merit(self, point: Point | None) -> float:
        if point is None:
            return np.inf
        penalty = (self.weights * point.c).max(initial=0)
        return point.f + float(penalty) + _STEEP * max(point.violation - _FAR_OUTSIDE, 0)

    def _weigh(self) -> None:
        """Twice what the objective gains for each unit of violation, along its own gradient."""
        if self.point.c.size:
            gradient, jacobian = self.model.differenced(self.point)
            held = self.point.x == np.where(gradient > 0, self.model.lower, self.model.upper)
            gradient = np.where(held, 0, gradient)
            rates = np.maximum(np.abs(jacobian @ gradient), 1e-100)
            self.weights = np.clip(2 * (gradient @ gradient) / rates, 1 / _STEEP, _STEEP)

    def _follow_pattern(self, move: Vector) -> Iterator[Iterate]:
        """Repeat the last move and explore around its end, for as long as that gains."""
        while True:
            base = self.point
            leap = self.model.evaluate(base.x + move)
            reached = self._explore(leap, move) if leap else base
            if not self._gains(reached):
                # Differences mislead on a kink, so a ridge that lies askew must be found by trial.
                heading = move if move.any() else self._random.normal(size=move.size)
                reached = self._explore(base, heading)
            if not self._gains(reached):
                return
            move = reached.x - base.x
            yield self._accept(reached, "pattern move")
            # What is left when steps cancel would be repeated for ever, for next to nothing.
            if np.linalg.norm(move / stretches(self.model, base)) < self.step / 2:
                return

    def _gains(self, point: Point | None) -> bool:
        least = 0.1 * self.step**2 * objective_size(self.point)
        return self._merit(point) < self._merit(self.point) - least

    def _explore(self, point: Point, move: Vector) -> Point:
        stretch = stretches(self.model, point)
        held = (point.x == self.model.lower) | (point.x == self.model.upper)
        for axis in _axes(np.where(held, 0, move / stretch)) * stretch * self.step:
            for trial in map(self.model.evaluate, (point.x + axis, point.x - axis)):
                if trial and self._merit(trial) < self._merit(point):
                    point = trial
                    break
        return point

    def _restart(self) -> Generator[Iterate, None, Vector]:
        """A move in the best feasible direction; after two halvings of the step, none."""
        model, point = self.model, self.point
        gradient, jacobian = model.differenced(point)
        for _ in range(2):
            # Active are the limits that one step could reach.
            reach = np.linalg.norm(jacobian * stretches(model, point), axis=1)
            rows = nearest_rows(model, point, np.inf)
            rows = rows[point.c[rows] > -self.step * reach[rows]]
            around = neighbourhood(model, point, gradient, jacobian[rows], self.step)
            push_off = np.where(point.c[rows] > model.slack[rows], _PUSH_BACK, _PUSH_OFF)
            direction = linear_direction(around, push_off)
            if direction.worth > 0:
                move = self.step * direction.step / np.linalg.norm(direction.step / around.stretch)
                if (trial := model.evaluate(point.x + move)) and self._gains(trial):
                    trial = self._extend(trial)
                    yield self._accept(trial, "restart by feasible direction")
                    self.step = min(1.3 * self.step, self.settings["step"])
                    return trial.x - point.x
            self.step /= 2
        return np.zeros(point.x.size)

    def _extend(self, reached: Point) -> Point:
        """Double a good move until it stops gaining, which is far cheaper than finding another."""
        for _ in range(10):
            further = self.model.evaluate(2 * reached.x - self.point.x)
            if further is None or self._merit(further) >= self._merit(reached):
                break
            reached = further
        return reached

    def _accept(self, point: Point, note: str) -> Iterate:
        self.point = point
        return Iterate(point, f"{note}, step {self.step:.2g}", {"step": self.step})


def _axes(move: Vector) -> Matrix:
    """Perpendicular unit rows, the first along the move: the coordinate axes, reflected."""
    axes = np.eye(move.size)
    if not move.any():
        return axes
    main = int(np.abs(move).argmax())
    sign = np.sign(move[main])
    mirror = move / np.linalg.norm(move) + sign * axes[main]
    axes -= np.outer(mirror, 2 * mirror / (mirror @ mirror))
    return np.roll(-sign * axes, -main, axis=0)


METHOD = Method(
    "dsfd",
    "Pattern search on values alone: for a few variables, where slopes are not to be trusted",
    lambda model, start, settings: _DirectSearch(model, start, settings).run(),
    (
        *budgets(20_000),
        tolerance(),
        Setting("step", 0.05, "The first step, as a share of each variable's size", 1e-5, 1),
    ),
    no_equalities,
)
