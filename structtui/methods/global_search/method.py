"""The best optimum: local searches from spread starts and from perturbations of the best design
(monotonic basin hopping), and for formulas, SCIP's spatial branch and bound, which may prove it.

SCIP gets a short turn early, which settles most small problems, and a long one when the local
searches have stopped gaining, since it does best with a good design to beat.
"""

import math
import time
from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from structtui.arrays import Vector
from structtui.errors import InputError
from structtui.formatting import counted, number
from structtui.methods.discrete.enumeration import enumerate_designs
from structtui.methods.discrete.incumbent import Incumbent
from structtui.methods.global_search.descent import Continuous, Descent, Discrete, Landing, Origin
from structtui.methods.global_search.optima import Optima
from structtui.methods.global_search.starts import Starts
from structtui.methods.method import Ending, Iterate, Method, Search, Survey
from structtui.methods.proof.prover import PROVED, Prover, applies
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets
from structtui.model.differences import Undifferentiable
from structtui.model.protocol import Model, Point
from structtui.model.scaled_model import ScaledModel

Stage = Generator[Iterate, None, None]

_MAX_SECONDS = 60.0
_LAST_OF_FIRST, _LAST_BEFORE_SCIP, _LAST_SEARCH, _LAST_OF_ALL = 0.2, 0.35, 0.85, 0.93
"""Of `max_seconds`: when each stage ends, so that the result is checked within that time."""
_FIRST_SEARCHES, _FIRST_REPORT = 6, 16
_FIRST_PROOF_SHARE = 0.07
_SCIP_START = 0.5
"""Seconds, before its own clock runs."""
_CHEAP = 5
"""Formulas get so many times the patience."""
_FAILURE = 0.5
"""What a search that reaches no optimum counts as, towards the patience."""
_MOST_COMBINATIONS, _MOST_OUTSIDE = 3000, 100
_MOST_DRAWS = 20
_MOST_LISTED = 20
_ZERO = 1e-14
"""Of the objective's natural size."""


class _RunsAway(Exception):
    """The objective improves without end."""


class _TimeIsUp(Exception):
    """The stage of a local search has ended."""


_TROUBLE = (_TimeIsUp, ArithmeticError, np.linalg.LinAlgError, Undifferentiable)
"""What ends one local search, as from a wild start, and not the run."""


class _GlobalSearch:
    def __init__(self, model: ScaledModel, start: Point, settings: Settings) -> None:
        self._model, self._settings, self._best = model, settings, start
        self._is_discrete = any(variable.discrete for variable in model.variables)
        self._local = Discrete(model) if self._is_discrete else Continuous(model)
        self._starts = Starts(model, settings["seed"])
        self._optima = Optima(0.0 if self._is_discrete else _ZERO * model.natural_objective)
        self._prover, self._enumerated = Prover(model), ""
        self._prover.seconds_left = lambda: self._seconds_left(_LAST_SEARCH) - _SCIP_START
        self._searches, self._turns, self._idle = 0, 0, 0.0
        self._began = time.monotonic()
        self._multipliers: Vector | None = None

    def run(self) -> Search:
        with closing(self._stages()) as stages:
            try:
                for iterate in stages:
                    if iterate.point is self._best:
                        self._multipliers = iterate.multipliers
                    paused = time.monotonic()
                    yield replace(iterate, survey=self._survey)
                    self._began += time.monotonic() - paused
            except _RunsAway:
                return Ending("unbounded")
        best = self._best
        if not best.feasible:
            none = "SCIP's bounds show that no design meets the limits"
            proof = self._enumerated or (none if self._prover.rules_out_all(best) else "")
            return Ending("proved", proof) if proof else Ending("stalled")
        if self._is_discrete:
            return Ending("proved" if self._is_done else "converged")
        return Ending("converged" if best in self._optima else "stalled", "the search has ended")

    def _stages(self) -> Stage:
        yield Iterate(self._best, "the global search begins")
        seconds = self._settings["proof_seconds"] if applies(self._model.problem) else 0.0
        if not seconds:
            yield from self._first_search(math.inf)
            yield from self._enumerate()
        else:
            if self._is_discrete:  # where a local search is slow, and SCIP at its best
                yield from self._enumerate()
                yield from self._ask_scip(_FIRST_PROOF_SHARE * seconds)
            yield from self._first_search(_LAST_OF_FIRST)
            yield from self._explore(_LAST_OF_FIRST, _FIRST_SEARCHES)
            yield from self._ask_scip(_FIRST_PROOF_SHARE * seconds)
            yield from self._explore(_LAST_BEFORE_SCIP)
            yield from self._ask_scip((1 - _FIRST_PROOF_SHARE) * seconds)
        yield from self._explore(_LAST_SEARCH)
        yield self._standing("the best that was found")

    def _first_search(self, until: float) -> Stage:
        """Its every step is logged, as it would be under `auto`."""
        if self._is_done:
            return
        self._searches += 1
        with suppress(*_TROUBLE), closing(self._local.thoroughly(self._best)) as descent:
            while isinstance(step := self._next(descent, until), Iterate):
                self._best = min(step.point, self._best, key=lambda point: point.rank)
                yield step
            if step.runs_away:
                raise _RunsAway
            if step.settled and step.point.feasible:
                self._optima.add(step.point)

    def _enumerate(self) -> Stage:
        if self._is_discrete and not self._is_done:
            outside, best = self._model.problem.outside, Incumbent(self._model, self._best)
            most = _MOST_OUTSIDE if outside and outside.command else _MOST_COMBINATIONS
            self._enumerated = (yield from enumerate_designs(best, most)) or ""
            self._best = best.point

    def _explore(self, until: float, most: float = math.inf) -> Stage:
        most = min(most, self._settings["max_starts"])
        while self._searches < most and self._idle < self._patience:
            if self._is_done or self._seconds_left(until) <= 0:
                return
            self._turns += 1
            if self._turns >= _FIRST_REPORT and self._turns.bit_count() == 1:
                yield self._standing("the best so far")
            if self._turns == 1 and applies(self._model.problem) and not self._is_discrete:
                yield from self._search_from(self._model.start, Origin.START, until)
                continue
            origin = Origin.SPREAD if self._turns % 2 else Origin.PERTURBED
            draw = self._starts.spread if origin is Origin.SPREAD else self._starts.perturbed
            draws = (self._local.allowed(draw(self._best)) for _ in range(_MOST_DRAWS))
            start = next(filter(None, map(self._model.evaluate, draws)), None)
            yield from self._search_from(start, origin, until)

    def _ask_scip(self, seconds: float) -> Stage:
        def attempt(x: Vector) -> Stage:
            start, best = self._model.evaluate(self._local.allowed(x)), self._best
            if start and (start.f < best.f or best not in self._optima):
                yield from self._search_from(start, Origin.SCIP, _LAST_SEARCH)

        if self._prover.worth_more and not self._is_done:
            yield self._standing("the best so far; SCIP takes a turn")
            seed = self._settings["seed"]
            yield from self._prover.search(lambda: self._best, attempt, seconds, seed=seed)

    def _search_from(self, start: Point | None, origin: Origin, until: float) -> Stage:
        self._searches += 1
        self._idle += _FAILURE
        if start is None:
            return
        landing = self._follow(self._local.quickly(start, origin), start, until)
        if landing.point.feasible and not (landing.runs_away or self._is_discrete):
            if self._beats_best(landing.point):
                descent = self._local.thoroughly(landing.point)
                landing = self._follow(descent, landing.point, _LAST_OF_ALL)
            elif landing.settled and landing.point not in self._optima:
                landing = self._follow(self._local.confirmed(landing), landing.point, until)
        point = landing.point
        if self._beats_best(point):
            self._best, self._idle = point, 0.0 if point.feasible else self._idle
            yield Iterate(point, f"better, {origin.value}", self._details(), landing.multipliers)
        if landing.settled and point.feasible:
            self._optima.add(point)
            self._idle += 1 - _FAILURE
        if landing.runs_away and self._best.feasible:
            raise _RunsAway

    def _follow(self, descent: Descent, best: Point, until: float) -> Landing:
        """Without logging it. If it is cut short, it lands on the best design that it met."""
        hint = None
        with suppress(*_TROUBLE), closing(descent):
            while isinstance(step := self._next(descent, until), Iterate):
                best, hint = min(step.point, best, key=lambda point: point.rank), step.multipliers
            return replace(step, multipliers=hint)
        return Landing(best, False)

    def _next(self, descent: Descent, until: float) -> Iterate | Landing:
        outer = self._model.checkpoint

        def checkpoint() -> None:
            outer()
            if self._seconds_left(until) <= 0:
                raise _TimeIsUp

        self._model.checkpoint = checkpoint
        try:
            return next(descent)
        except StopIteration as end:
            return end.value
        except InputError as error:
            # Any other is a fault of the user's program or function, which must end the run.
            if isinstance(error.__context__, Undifferentiable):
                raise error.__context__ from None
            raise
        finally:
            self._model.checkpoint = outer

    def _beats_best(self, point: Point) -> bool:
        best = self._best
        if not (point.feasible and best.feasible):
            return point.rank < best.rank and (point.feasible or _much_nearer(point, best))
        exact = self._is_discrete and all(variable.discrete for variable in self._model.variables)
        return point.f < best.f and (
            exact or not self._optima.tie(point, best) or best not in self._optima
        )

    @property
    def _patience(self) -> float:
        """The more optima there are, the smaller the share of starts that leads to the best."""
        cheap = applies(self._model.problem) and not self._is_discrete
        return self._settings["patience"] * max(len(self._optima), 1) * (_CHEAP if cheap else 1)

    @property
    def _is_done(self) -> bool:
        prover, best = self._prover, self._best
        return bool(self._enumerated) or prover.proves(best) or prover.rules_out_all(best)

    def _seconds_left(self, share: float) -> float:
        allowed = self._settings["max_seconds"] or math.inf
        return share * allowed - (time.monotonic() - self._began)

    def _standing(self, note: str) -> Iterate:
        """It shows that the run is alive, and lets it be paused."""
        return Iterate(self._best, note, self._details(), self._multipliers)

    def _details(self) -> dict[str, float]:
        bound = self._prover.bound(self._best)
        return {"searches": self._searches} | ({} if bound is None else {"bound": bound})

    def _survey(self, result: Point) -> Survey:
        if self._is_discrete and result.feasible and result not in self._optima:
            self._optima.add(result)
        optima = self._optima.listed(result)
        enumerated = result.feasible and self._enumerated
        bound = result.objective if enumerated else self._prover.bound(result)
        proof = enumerated or (PROVED if self._prover.proves(result) else "")
        findings = {} if bound is None else {"bound": bound}
        findings |= {"proved": bool(proof), "searches": self._searches, "optima": len(optima)}
        remark = f"proved best: {proof}" if proof else self._short_of_proof(result, bound)
        return Survey(remark, findings, optima[:_MOST_LISTED])

    def _short_of_proof(self, result: Point, bound: float | None) -> str:
        if result not in self._optima:
            return ""
        searches = counted(self._searches, "search", "searches")
        remark = f"the best of {searches}, which is no proof"
        if bound is not None:
            return f"{remark}; no design is better than {number(bound)}"
        return "; ".join(filter(None, [remark, self._prover.obstacle]))


def _much_nearer(point: Point, best: Point) -> bool:
    return point.violation < 0.99 * best.violation


def _search(model: Model, start: Point, settings: Settings) -> Search:
    assert isinstance(model, ScaledModel), "each local search rescales it"
    return _GlobalSearch(model, start, settings).run()


METHOD = Method(
    "global",
    "Looks for the best of all the optima, and for formulas tries to prove it",
    _search,
    (
        *budgets(10_000, _MAX_SECONDS),
        Setting("seed", 0, "Another gives other starts", high=2**30),
        Setting("patience", 8, "Searches without a gain that end it, for each optimum met", low=1),
        Setting("max_starts", 2000, "The most local searches", low=1),
        Setting("proof_seconds", 30.0, "The most CPU time for SCIP; 0 leaves it out"),
        GRADIENTS,
    ),
    why_not=lambda problem: None,
    wants_epigraph=True,
)
