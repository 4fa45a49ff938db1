"""Local searches, from any design down to the optimum below it."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace
from enum import Enum
from itertools import cycle, islice

from structtui.arrays import Vector
from structtui.methods import auto, sizing, slsqp, sqp
from structtui.methods.discrete import method as discrete
from structtui.methods.discrete.exchange import exchange
from structtui.methods.discrete.incumbent import Incumbent
from structtui.methods.discrete.resizing import resize, round_off
from structtui.methods.interior import method as interior
from structtui.methods.method import Iterate, Method
from structtui.methods.settings import Settings
from structtui.model.optimality.check import judge
from structtui.model.protocol import Point
from structtui.model.runaway import Runaway
from structtui.model.scaled_model import ScaledModel

_LOCAL_METHODS = {m.name: m for m in (sqp.METHOD, sizing.METHOD, interior.METHOD)}
_LEG, _LONG_LEG = 40, 400
"""Iterations between rescalings. `interior` loses its place at each, and needs none."""
_LEGS, _THOROUGH_LEGS = 4, 60
_BOLD_LEG, _BOLD_TOLERANCE = 80, 1e-8
_MANY = 50
"""Variables from which `interior` leads the way: far from an optimum, `sqp` is then slow."""
_GAIN, _NEARER = 1e-9, 0.5
"""Of the objective, or what is left of the violation: a leg that does less is the last."""
_ROUNDS, _PATIENCE = 12, 2


class Origin(Enum):
    START = "from the start, by another route"
    SPREAD = "from a spread start"
    PERTURBED = "from a change to the best"
    SCIP = "from SCIP's design"


@dataclass(frozen=True)
class Landing:
    """Where a local search ended."""

    point: Point
    settled: bool
    """Whether it came to rest there, rather than being given up on the way."""
    runs_away: bool = False
    multipliers: Vector | None = None


Descent = Generator[Iterate, None, Landing]
"""All points are in the scales of the model that was given."""


class Continuous:
    """By the method that `auto` would pick, each search in scales of its own."""

    def __init__(self, model: ScaledModel) -> None:
        self._model = model
        self._method, _ = auto.pick(model.problem, _LOCAL_METHODS)
        self._leg = _LONG_LEG if self._method is interior.METHOD else _LEG
        is_sqp, problem = self._method is sqp.METHOD, model.problem
        self._may_be_bold = is_sqp and not slsqp.METHOD.why_not(problem)
        many = len(model.variables) >= _MANY and not problem.structure
        self._leads = is_sqp and many and not interior.METHOD.why_not(problem)
        self._turns = cycle([False, True])

    def allowed(self, x: Vector) -> Vector:
        return x

    def quickly(self, start: Point, origin: Origin) -> Descent:
        """SLSQP takes bolder steps, and so from the same design often finds another valley."""
        bold = origin is Origin.START or (origin is Origin.SPREAD and next(self._turns))
        if self._leads:
            start = self._approach(interior.METHOD, defaults(interior.METHOD), _LONG_LEG, start)
        elif bold and self._may_be_bold:
            start = self._approach(slsqp.METHOD, {"tolerance": _BOLD_TOLERANCE}, _BOLD_LEG, start)
        return (yield from self._descend(start, _LEGS, checked=False))

    def _approach(self, method: Method, settings: Settings, most: int, point: Point) -> Point:
        local = self._model.rescaled(point)
        with closing(method.search(local, local.start, settings)) as search:
            for iterate in islice(search, most):
                point = self._model.adopt(iterate.point, local)
        return point

    def thoroughly(self, start: Point) -> Descent:
        return self._descend(start, _THOROUGH_LEGS, checked=True)

    def confirmed(self, landing: Landing) -> Descent:
        """It goes on from a saddle or a slope, so that only optima are counted."""
        if landing.settled and self._way_down(landing.point) is None:
            return landing
        return (yield from self._descend(landing.point, _LEGS, checked=True))

    def _descend(self, point: Point, legs: int, checked: bool) -> Descent:
        model, runaway, best = self._model, Runaway(), point
        for _ in range(legs):
            local, before, count = model.rescaled(point), point, 0
            with closing(self._method.search(local, local.start, defaults(self._method))) as search:
                for iterate in islice(search, self._leg):
                    count, point = count + 1, model.adopt(iterate.point, local)
                    best = point if point.rank <= best.rank else best
                    hint = iterate.multipliers
                    hint = None if hint is None else model.adopt_multipliers(hint, local)
                    yield replace(iterate, point=point, multipliers=hint)
                    if runaway.see(local, iterate.point):
                        return Landing(point, False, not runaway.levels_off)
            if count < self._leg and point.feasible:
                below = self._way_down(point) if checked else None
                if below is None or (below is point and not _gained(point, before)):
                    return Landing(point, below is None)
                point = below
            elif not _gained(point, before):
                break
        return Landing(best, False)

    def _way_down(self, point: Point) -> Point | None:
        """A design from which to go on, if the check sees that this is no optimum."""
        with self._model.checking():
            judgement = judge(self._model, point)
        return judgement.better or (point if judgement.sees_slope else None)


class Discrete:
    """By the stages of `discrete`."""

    def __init__(self, model: ScaledModel) -> None:
        self._model, self._choices = model, Incumbent(model, model.start).choices

    def allowed(self, x: Vector) -> Vector:
        return self._choices.rounded(x)

    def quickly(self, start: Point, origin: Origin) -> Descent:
        """Only a spread start is relaxed, which would lead a perturbed one back where it was."""
        best, centre = Incumbent(self._model, start), None
        if origin is Origin.SPREAD and self._choices.catalogued.size:
            centre = yield from resize(best, start)
        elif origin is Origin.SPREAD and not self._model.problem.outside:
            if relaxed := best.relaxation.whole(start.x):
                yield from round_off(best, relaxed)
        else:
            yield from best.attempt(start.x, "the continuous variables optimised")
        if origin is Origin.SCIP:
            return Landing(best.point, False)
        settled = yield from exchange(best, centre or best.point, _ROUNDS, _PATIENCE)
        return Landing(best.point, settled)

    def thoroughly(self, start: Point) -> Descent:
        settings = {**defaults(discrete.METHOD), "max_combinations": 0}
        for iterate in discrete.METHOD.search(self._model, start, settings):
            start = iterate.point
            yield iterate
        return Landing(start, True)

    def confirmed(self, landing: Landing) -> Descent:
        yield from ()
        return landing


def defaults(method: Method) -> Settings:
    return {setting.name: setting.default for setting in method.settings}


def _gained(point: Point, before: Point) -> bool:
    if point.f < before.f - _GAIN * abs(before.f) and point.violation <= 1e-3:
        return True
    return not before.feasible and point.max_violation < _NEARER * before.max_violation
