"""Asks SCIP for better designs and a bound, and decides how far to believe it."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from structtui.arrays import Vector
from structtui.methods.method import Iterate
from structtui.methods.proof import process
from structtui.methods.proof.program import Untranslatable
from structtui.methods.proof.translation import Translation
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

GAP = 1e-4
"""A design within this share of the bound is proved."""
PROVED = f"SCIP's bounds show that no design is better by more than {100 * GAP:g}%"
_ASKED_GAP = 2e-5
_TOLERANCE = 1e-6
"""SCIP's, in the unit of its objective."""
_HEADROOM = 1e-3
"""SCIP looks this far beyond our design too, so that it shows a fault by ruling that one out."""
_MOST_RESCALINGS = 6
_SLOWEST, _START_SECONDS = 4.0, 10.0
"""The wait for SCIP on a busy machine: so many times its CPU limit, and this."""


def applies(problem: Problem) -> bool:
    return not (problem.structure or problem.outside)


class Prover:
    """What SCIP has shown about one problem. Levels are objectives, turned over if maximised."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._sense = -1.0 if model.problem.maximize else 1.0
        self._level, self._margin, self._zero = -math.inf, 0.0, 0.0
        self._runs = 0
        self.worth_more = applies(model.problem)
        """Whether more time could show more."""
        self.obstacle = ""
        """Why SCIP could not be used, if it could not."""
        self.seconds_left: Callable[[], float] = lambda: math.inf
        """On the wall clock, however busy the machine."""

    def bound(self, best: Point) -> float | None:
        """The best objective that any design could have. None if `best` shows that to be wrong."""
        if not math.isfinite(self._level) or self._refuted(best):
            return None
        level = self._level if self.proves(best) else self._level - self._margin
        return self._sense * (min(level, self._level_of(best)) if best.feasible else level) + 0.0

    def proves(self, best: Point) -> bool:
        level = self._level_of(best)
        if not best.feasible or self._refuted(best):
            return False
        if abs(level) <= self._zero:
            return self._level >= -self._margin
        return level - (self._level - self._margin) <= GAP * min(abs(level), abs(self._level))

    def rules_out_all(self, best: Point) -> bool:
        return self._level == math.inf and not best.feasible

    def search(
        self,
        best: Callable[[], Point],
        attempt: Callable[[Vector], Iterator[Iterate]],
        seconds: float,
        linear_seconds: float = 0.0,
        seed: int = 0,
    ) -> Generator[Iterate, None, None]:
        """Offers SCIP's designs to `attempt`. A much better one calls for another scaling."""
        for _ in range(_MOST_RESCALINGS):
            before = best()
            try:
                translation = Translation(self._model.problem, self._design(before))
            except (ArithmeticError, ValueError, RecursionError) as error:
                cause = error if isinstance(error, Untranslatable) else "a formula is beyond it"
                self.worth_more, self.obstacle = False, f"SCIP cannot be used, as {cause}"
                return
            if linear_seconds and translation.program.is_linear:
                seconds, linear_seconds = linear_seconds, 0.0
            if min(seconds, self.seconds_left()) <= 0:
                return
            end = yield from self._run(translation, before, attempt, seconds, seed)
            self._learn(translation, end["bound"], best())
            seconds -= end["seconds"]
            hopeful = math.isfinite(end["bound"]) or not best().feasible
            self.worth_more = hopeful and not end["finished"]
            if self.proves(best()) or best() is before or not end["finished"]:
                return

    def _run(
        self,
        translation: Translation,
        best: Point,
        attempt: Callable[[Vector], Iterator[Iterate]],
        seconds: float,
        seed: int,
    ) -> Generator[Iterate, None, dict[str, Any]]:
        model, program = self._model, translation.program
        size = abs(translation.level) / translation.unit
        gap = 0.0 if translation.all_discrete else _ASKED_GAP * min(size, 1.0)
        self._runs += 1
        settings = {
            "limits/time": max(min(_SLOWEST * seconds, self.seconds_left()), 0.0),
            "limits/absgap": gap,
            "randomization/randomseedshift": (seed + self._runs) % 2**30,
        }
        if best.feasible:
            settings["limits/dual"] = -max(gap, _TOLERANCE / 10)
        (objective,) = translation.objective.terms
        task: dict[str, Any] = {"nodes": program.nodes, "rows": program.rows}
        task |= {"objective": objective, "settings": settings, "seconds": seconds}
        task |= {"cutoff": _HEADROOM if best.feasible else None}
        free = [not variable.fixed for variable in model.problem.variables]
        wait, tried = _SLOWEST * seconds + _START_SECONDS, None
        with closing(process.answers(task, model.checkpoint, wait)) as answers:
            for answer in answers:
                if "bound" in answer:
                    return answer
                if answer != tried:
                    tried = answer
                    yield from attempt(
                        translation.design(dict(answer["values"]))[free] / model.scale
                    )
        self.obstacle = "SCIP broke down"
        return {"bound": -math.inf, "finished": True, "seconds": seconds}

    def _learn(self, translation: Translation, bound: float, best: Point) -> None:
        level = translation.level + bound * translation.unit
        margin = _TOLERANCE * translation.unit
        if self._refuted(best) or level - margin >= self._level - self._margin:
            self._level, self._margin = level, margin
        self._zero = translation.zero

    def _refuted(self, best: Point) -> bool:
        """A design may beat the bound a little, by leaning on the feasibility tolerance."""
        level = self._level_of(best)
        return best.feasible and level < self._level - self._margin - GAP * abs(level) / 2

    def _level_of(self, point: Point) -> float:
        return self._sense * point.objective

    def _design(self, point: Point) -> Vector:
        variables = self._model.problem.variables
        design = np.array([variable.start for variable in variables], dtype=float)
        design[[not variable.fixed for variable in variables]] = point.x * self._model.scale
        return design
