"""Sequential unconstrained minimisation (Fiacco and McCormick), as in Smith and in Cofer.

Minimise the objective plus a penalty for nearing the limits, shrink the penalty's multiplier,
and repeat. The minima approach the optimum from inside, so most are usable designs.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from structtui.arrays import Vector
from structtui.methods.method import Ending, Iterate, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import dense, no_equalities
from structtui.methods.shared.line_search import Line, LineSearch
from structtui.methods.shared.quasi_newton import VariableMetric, bfgs, dfp
from structtui.methods.shared.restoration import (
    NOT_RESTORED,
    Normals,
    Phase,
    by_differences,
    finish,
    reach_feasible,
    reach_interior,
)
from structtui.methods.sumt.newton import FrozenNewton, Newton, NewtonDfp
from structtui.methods.sumt.penalty import PENALTIES, Penalty, first_multiplier
from structtui.methods.sumt.powell import Powell
from structtui.methods.sumt.q import Q
from structtui.methods.sumt.stewart import Stewart
from structtui.model.protocol import Model, Point
from structtui.model.scaling import objective_size
from structtui.problem.problem import Problem

_INNER: dict[str, Callable[[LineSearch], VariableMetric | Powell]] = {
    "bfgs": partial(VariableMetric, bfgs),
    "newton": Newton,
    "newton-frozen": FrozenNewton,
    "newton-dfp": NewtonDfp,
    "dfp": partial(VariableMetric, dfp),
    "stewart": Stewart,
    "powell": Powell,
}
_KINDS = PENALTIES | {"q": Q}
_SMALLEST_WIDTH = 1e-13
Minima = Sequence[tuple[float, Point]]
"""The minima so far, each with its barrier's width. Extrapolations guess the next from them."""


def lagrange(penalty: Penalty, path: Minima, search: LineSearch) -> Point:
    """Smith's extrapolation: a polynomial through the last minima, then a search that way.

    His is a polynomial in r. The path is smooth in the width, so this one is in that.
    """
    recent, point = path[-3:], path[-1][1]
    move: Vector = np.zeros(point.x.size)
    for width, minimum in recent:
        others = np.array([other for other, _ in recent if other != width])
        move += np.prod((penalty.width - others) / (width - others)) * (minimum.x - point.x)
    model = penalty.model
    move[(point.x == model.lower) | (point.x == model.upper)] = 0
    return search(Line(model, point, move), penalty.merits, 1.0)[1] if move.any() else point


def lund(penalty: Penalty, path: Minima, search: LineSearch) -> Point:
    """Cofer's, after Lund: x is taken as linear in a power of r, raised until the guess holds."""
    (earlier_width, earlier), (width, point) = path[-2:]
    for power in (0.8, 1.0, 1.2, 1.4, 1.6, 1.8):
        share = (width**power - penalty.width**power) / (earlier_width**power - width**power)
        guess = penalty.model.evaluate(point.x + share * (point.x - earlier.x))
        if guess and penalty.merit(guess) < penalty.merit(point):
            return guess
    return point


EXTRAPOLATIONS = {"lagrange": lagrange, "lund": lund, "none": None}


class _Sequence:
    def __init__(self, model: Model, settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.kind = _KINDS[settings["penalty"]]
        self.exact = settings["inner"] not in ("stewart", "powell")
        self.normals: Normals = model.jacobian if self.exact else by_differences(model)
        # Only BFGS is content with a rough search.
        accuracy = 0.2 if settings["inner"] == "bfgs" else 0.05
        self.search = LineSearch(settings["line_search"], accuracy)
        self.inner = _INNER[settings["inner"]](self.search)

    def run(self, point: Point) -> Search:
        model, settings = self.model, self.settings
        if self.kind.interior:
            point = yield from reach_interior(model, point, self.normals)
            if (point.c[~model.equality] >= 0).any():
                return (yield from self._no_interior(point))
        elif isinstance(self.inner, Powell):
            # One variable at a time, it would get inside by wildly enlarging the first few.
            point = yield from reach_feasible(model, point, self.normals)
        penalty = self._first_penalty(point)
        path: list[tuple[float, Point]] = []
        while True:
            point = yield from self._minimise(penalty, point)
            path.append((penalty.width_at(point), point))
            if self._is_last(penalty, point) or _is_stuck_outside(path):
                return (yield from finish(model, point, self.normals))
            penalty = penalty.following(point, settings["reduction"])
            if len(path) > 1 and (extrapolate := EXTRAPOLATIONS[settings["extrapolation"]]):
                guess = extrapolate(penalty, path, self.search)
                if guess is not point:
                    point = guess
                    yield _iterate(penalty, point, "extrapolated")
            if isinstance(penalty, Q) and penalty.merit(point) == np.inf:
                if (under := penalty.entered(point, self._gradient(point))) is None:
                    return Ending("converged", "no step goes below the last minimum")
                point = under
                yield _iterate(penalty, point, "stepped below the last minimum")

    def _first_penalty(self, point: Point) -> Penalty:
        if self.kind is Q:
            return Q.first(self.model, point, self._gradient(point))
        kind, given = PENALTIES[self.settings["penalty"]], self.settings["multiplier"]
        return kind(self.model, given or first_multiplier(kind, self.model, point, self.exact))

    def _gradient(self, point: Point) -> Vector:
        return self.model.gradient(point) if self.exact else self.model.differenced(point)[0]

    def _minimise(self, penalty: Penalty, point: Point) -> Phase:
        def negligible(reached: Point) -> float:
            # Only the last minimum is the answer; the others need only stay near the path.
            share = 1e-6 if self._is_last(penalty, reached) else 1e-3
            floor = self.settings["tolerance"] ** 2 * objective_size(reached)
            return max(share * min(penalty.gap(reached), objective_size(reached)), floor)

        for move in self.inner.minimise(penalty, point, negligible):
            point = move.point
            note = "metric reset" if move.restarted else f"step {move.distance:.2g}"
            yield _iterate(penalty, point, note)
        return point

    def _is_last(self, penalty: Penalty, point: Point) -> bool:
        close = penalty.gap(point) <= self.settings["tolerance"] * objective_size(point)
        return (close and point.violation < 1e-4) or penalty.width < _SMALLEST_WIDTH

    def _no_interior(self, point: Point) -> Search:
        point = yield from reach_feasible(self.model, point, self.normals)
        if not point.feasible:
            return NOT_RESTORED
        return Ending(
            "stalled", "there is no room strictly inside the limits; set penalty=extended"
        )


def _is_stuck_outside(path: Minima) -> bool:
    """Whether a penalty thousands of times stiffer has hardly reduced the violation."""
    width, point = path[-1]
    earlier = [minimum.violation for wider, minimum in path if wider > 1e4 * width]
    return not point.feasible and bool(earlier) and point.violation > 0.5 * earlier[-1] > 0


def _iterate(penalty: Penalty, point: Point, note: str) -> Iterate:
    details = {"multiplier": penalty.multiplier, "penalty_function": penalty.merit(point)}
    return Iterate(
        point, f"r {penalty.multiplier:.1e}, {note}", details, penalty.multipliers(point)
    )


def _conflict(problem: Problem, settings: Settings) -> str | None:
    if settings["penalty"] == "q" and no_equalities(problem):
        return "penalty=q only ever lowers the objective, so it cannot meet an equality"
    return None


METHOD = Method(
    "sumt",
    "Penalty functions, minimised in sequence: steady from any start, but many analyses",
    lambda model, start, settings: _Sequence(model, settings).run(start),
    (
        *budgets(10_000),
        tolerance(),
        Setting("penalty", "extended", "The barrier at each limit", choices=tuple(_KINDS)),
        Setting("inner", "bfgs", "What minimises each penalty function", choices=tuple(_INNER)),
        Setting(
            "extrapolation",
            "lagrange",
            "How the next minimum is guessed from those before",
            choices=tuple(EXTRAPOLATIONS),
        ),
        Setting(
            "line_search",
            "lund",
            "Fit each constraint, or the penalty function as a whole",
            choices=("lund", "polynomial"),
        ),
        Setting("multiplier", 0.0, "The first penalty multiplier r; 0 is automatic", 0, 1e6),
        Setting("reduction", 0.05, "Factor on r after each minimisation", 1e-4, 0.9),
        GRADIENTS,
    ),
    dense,
    conflict=_conflict,
)
