"""Steps a method, keeps its budgets, and gives the verdict by a check of its own."""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from structtui.errors import InputError
from structtui.methods.discrete.sections import real_sections
from structtui.methods.method import Ending, Iterate
from structtui.methods.registry import Choice
from structtui.model.assessment import constraint_states
from structtui.model.epigraph import epigraph_form
from structtui.model.protocol import Halted, Point, Program
from structtui.model.scaled_model import ScaledModel
from structtui.problem.problem import Design, Problem
from structtui.runs.conclusion import Conclusion, Recorded, conclude, cut_short
from structtui.runs.records import Iteration, Status, Verdict
from structtui.runs.stability import is_slow, last_look

_STOPPED = "stopped by the user"
_MOST_ESCAPES = 8
_RUNAWAY = 1e20
"""In typical sizes: no design of any use lies this far from its start."""


class _Halt(Halted):
    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status


class Driver:
    """One run, with no I/O. Raises InputError if the start is undefined or a mechanism."""

    def __init__(self, problem: Problem, choice: Choice, program: Program | None = None) -> None:
        self._began = time.perf_counter()
        self._choice = choice
        settings = choice.settings
        gradients = str(settings.get("gradients", "exact"))
        step = float(settings.get("difference_step", 0.0))
        self._stated = self._model = model = ScaledModel(problem, program, gradients, step)
        if choice.method.wants_epigraph and (form := epigraph_form(model.evaluation(model.start))):
            self._model = ScaledModel(form, program, gradients, step)
        self._spent = time.perf_counter() - self._began
        self._best = self._last = Recorded(-1, Iterate(self._model.start))

    def events(
        self, stop_requested: Callable[[], bool] = lambda: False
    ) -> Iterator[Iteration | Verdict]:
        """Iterations from 0, then one verdict. The clock stands still between them."""
        self._model.checkpoint = lambda: self._check_budgets(stop_requested)
        with closing(self._events()) as events:
            while True:
                self._began = time.perf_counter()
                # Methods meet overflow at wild trial points, and the model turns those back.
                with np.errstate(all="ignore"):
                    event = next(events, None)
                if event is None:
                    return
                self._spent = self._seconds
                yield event

    def _events(self) -> Generator[Iteration | Verdict, None, None]:
        yield self._record(Iterate(self._model.start, "start"))
        try:
            conclusion = yield from self._optimise()
        except _Halt as halt:
            conclusion = self._cut_short(halt.status, str(halt))
        except KeyboardInterrupt:
            conclusion = self._cut_short(Status.STOPPED, _STOPPED)
        except InputError as error:
            conclusion = self._cut_short(Status.FAILED, str(error))
        except (ArithmeticError, np.linalg.LinAlgError, MemoryError) as error:
            cause = str(error) or type(error).__name__
            message = f"the method broke down ({cause}); restart from here with another method"
            conclusion = self._cut_short(Status.FAILED, message)
        yield self._verdict(conclusion)

    def _optimise(self) -> Generator[Iteration, None, Conclusion]:
        before = np.inf
        for _ in range(_MOST_ESCAPES):
            ending = yield from self._search()
            with self._model.checking():
                conclusion = conclude(self._model, ending, self._best, self._last)
            best = self._best.point
            if conclusion.resume is None or (not best.feasible and best.violation > 0.99 * before):
                return conclusion
            before = best.violation
            self._check_iterations()
            yield self._record(conclusion.resume)
        if not self._best.point.feasible:
            return conclusion
        message = "better designs keep turning up close by; add bounds, or restart to go on"
        return self._cut_short(Status.STALLED, message)

    def _search(self) -> Generator[Iteration, None, Ending]:
        if not self._model.variables:
            return Ending("proved", "every variable is fixed")
        method, settings = self._choice.method, self._choice.settings
        with closing(method.search(self._model, self._last.point, settings)) as search:
            while True:
                self._model.checkpoint()
                try:
                    iterate = next(search)
                except StopIteration as end:
                    return end.value
                self._check_iterations()
                yield self._record(iterate)
                if self._runs_away(iterate.point):
                    return Ending("unbounded")

    def _runs_away(self, point: Point) -> bool:
        open_ended = np.isinf(np.where(point.x > 0, self._model.upper, self._model.lower))
        distance = np.abs(point.x[open_ended]).max(initial=0)
        return point.feasible and distance > 100 and max(-point.f, distance) > _RUNAWAY

    def _check_budgets(self, stop_requested: Callable[[], bool]) -> None:
        settings = self._choice.settings
        if stop_requested():
            raise _Halt(Status.STOPPED, _STOPPED)
        if self._model.analyses.count + self._section_analyses >= int(settings["max_analyses"]):
            raise self._out_of("max_analyses")
        if 0 < float(settings["max_seconds"]) <= self._seconds:
            raise self._out_of("max_seconds")

    def _check_iterations(self) -> None:
        if self._last.iteration >= int(self._choice.settings["max_iterations"]):
            raise self._out_of("max_iterations")

    def _out_of(self, budget: str) -> _Halt:
        reached = f"{budget} = {self._choice.settings[budget]:g} was reached"
        return _Halt(Status.LIMIT, f"{reached}; raise it, or go on with restart --at last")

    def _cut_short(self, status: Status, message: str) -> Conclusion:
        self._model.checkpoint = lambda: None
        with self._model.checking():
            return cut_short(self._model, status, message, self._best)

    @property
    def _seconds(self) -> float:
        return self._spent + time.perf_counter() - self._began

    @property
    def _section_analyses(self) -> int:
        return sum(counter.count for counter in self._model.variant_analyses)

    @property
    def _effort(self) -> dict[str, Any]:
        analyses, derivatives = self._model.analyses, self._model.derivatives
        return {
            "analyses": analyses.count,
            "gradients": derivatives.count,
            "seconds": self._seconds,
            "analysis_seconds": analyses.seconds,
            "gradient_seconds": derivatives.seconds,
        }

    def _record(self, iterate: Iterate) -> Iteration:
        point = iterate.point
        self._last = Recorded(self._last.iteration + 1, iterate)
        if point.rank <= self._best.point.rank:
            self._best = self._last
        design = self._design(point)
        if self._stated is not self._model:
            point = self._stated.from_epigraph(self._model.evaluation(point))
        return Iteration(
            iteration=self._last.iteration,
            objective=point.objective,
            max_violation=point.max_violation,
            feasible=point.feasible,
            design=list(design.values()),
            note=iterate.note,
            details={k: float(v) for k, v in iterate.details.items() if np.isfinite(v)},
            **self._effort,
        )

    def _design(self, point: Point) -> Design:
        """Without the auxiliary variables of an epigraph form, which come last."""
        values = zip(self._stated.problem.variables, self._model.design(point.x), strict=False)
        return {variable.name: variable.shown(float(value)) for variable, value in values}

    def _verdict(self, conclusion: Conclusion) -> Verdict:
        model, result = self._model, conclusion.result
        message, findings, sections = conclusion.message, dict(conclusion.findings), {}
        if conclusion.status.solved:
            try:
                for found in real_sections(model, self._stated.problem, self._design(result.point)):
                    sections = found
            except _Halt as halt:
                message += f"; the search for real sections ended early: {str(halt).split(';')[0]}"
        if self._section_analyses:
            findings["section_analyses"] = self._section_analyses
        model.checkpoint = lambda: None
        multipliers = model.unscaled(conclusion.multipliers)
        evaluation, broken = model.evaluation(result.point), model.broken(result.point.c)
        states = constraint_states(evaluation, multipliers, broken, only_critical=True)
        structure = model.problem.structure
        hurried = conclusion.status is Status.STOPPED and is_slow(structure)
        return Verdict(
            status=conclusion.status,
            message=message,
            best=result.iteration,
            constraints=[state for state in states if state.name],
            findings={name: float(value) for name, value in findings.items()},
            sections=sections,
            **self._effort,  # taken first, since the look is no part of it
            stability=None if hurried else last_look(structure, evaluation.analysis),
        )
