"""Steps a method, keeps its budgets, and gives the verdict by a check of its own."""

import itertools
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from structtui.errors import InputError
from structtui.methods.discrete.sections import real_sections
from structtui.methods.method import Ending, Iterate
from structtui.methods.registry import Choice, second_choice, slow_notice
from structtui.model.assessment import constraint_states
from structtui.model.epigraph import epigraph_form
from structtui.model.protocol import Halted, Point, Program
from structtui.model.runaway import Runaway
from structtui.model.scaled_model import ScaledModel
from structtui.problem.problem import Design, Problem
from structtui.runs.conclusion import Conclusion, Recorded, conclude, cut_short
from structtui.runs.persistence import Attempts, Progress
from structtui.runs.records import GLOBAL_HINT, Iteration, LocalOptimum, Status, Verdict
from structtui.runs.stability import is_slow, last_look

_STOPPED = "stopped by the user"
_MOST_SEARCHES = 40
_RESCALE_EVERY, _MOST_DRIFT = 20, 100
"""Scales are looked at after so many iterations, and renewed if one is wrong by this factor."""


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
        self._runaway, self._progress = Runaway(), Progress(self._model)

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
        conclusion = yield from self._attempt()
        problem, status = self._stated.problem, conclusion.status
        # No method mends a jump in a section's law, or a structure's limits that are out of reach.
        unsure = {
            Status.STALLED: True,
            Status.CONVERGED: not problem.structure,
            Status.INFEASIBLE: bool(problem.constraints),
        }
        if unsure.get(status) and (second := second_choice(problem, self._choice)):
            self._check_iterations()
            self._choice, notice = second, slow_notice(problem, second.method)
            note = f"going on with {second.method.name}; {notice.partition(';')[0]}"
            yield self._record(Iterate(self._best.point, note.removesuffix("; ")))
            conclusion = yield from self._attempt()
        return conclusion

    def _attempt(self) -> Generator[Iteration, None, Conclusion]:
        method = self._choice.method
        attempts = Attempts(method.persistent)
        for _ in range(_MOST_SEARCHES):
            self._progress = Progress(self._model)
            while (ending := (yield from self._search())) is None:
                pass
            with self._model.checking():
                conclusion = conclude(self._model, self._choice, ending, self._best, self._last)
            if self._last.iterate.survey:
                break
            circled = method.persistent and self._progress.has_ceased
            resume = conclusion.resume
            if circled or not (resume and attempts.may_step_off(self._best.point)):
                resume = self._another_start(conclusion, attempts, circled)
            if resume is None:
                break
            self._check_iterations()
            yield self._record(resume)
            if resume is not conclusion.resume and resume.point is not self._model.start:
                self._adopt(self._model.rescaled(resume.point))
        if self._best.point.feasible and conclusion.resume:
            message = "better designs keep turning up close by; add bounds, or restart to go on"
            return self._cut_short(Status.STALLED, message)
        return conclusion

    def _another_start(
        self, found: Conclusion, attempts: Attempts, circled: bool
    ) -> Iterate | None:
        """Rescales at the result. A method that is not persistent goes on only if that matters."""
        method = self._choice.method
        if not (found.unfinished and method.optimises):
            return None
        rescaled = self._model.rescaled(found.result.point)
        drift = max(rescaled.drift(self._model), self._model.drift(rescaled))
        if not (method.persistent or drift > _MOST_DRIFT):
            return None
        self._adopt(rescaled)
        return attempts.next(rescaled, circled)

    def _search(self) -> Generator[Iteration, None, Ending | None]:
        """None if the search broke off, to go on in new scales."""
        if not self._model.variables:
            return Ending("proved", "every variable is fixed")
        model, method = self._model, self._choice.method
        with closing(method.search(model, self._last.point, self._choice.settings)) as search:
            for count in itertools.count(1):
                model.checkpoint()
                try:
                    iterate = next(search)
                except StopIteration as end:
                    return end.value
                self._check_iterations()
                yield self._record(iterate)
                if self._runaway.see(model, iterate.point):
                    return Ending("asymptote" if self._runaway.levels_off else "unbounded")
                self._progress.see(iterate.point)
                if method.persistent and self._progress.has_ceased:
                    return Ending("stalled")
                if method.persistent and count % _RESCALE_EVERY == 0:
                    rescaled = model.rescaled(iterate.point)
                    if rescaled.drift(model) > _MOST_DRIFT:
                        self._adopt(rescaled)
                        break
        return None

    def _adopt(self, model: ScaledModel) -> None:
        """Go on in the scales of this model."""
        best, last = (each.adopted(model, self._model) for each in (self._best, self._last))
        self._model, self._best, self._last = model, best, last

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
        design = self._design(self._model, point)
        if self._stated.problem is not self._model.problem:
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

    def _design(self, model: ScaledModel, point: Point) -> Design:
        """Without the auxiliary variables of an epigraph form, which come last."""
        values = zip(self._stated.problem.variables, model.design(point.x), strict=False)
        return {variable.name: variable.shown(float(value)) for variable, value in values}

    def _optimum(self, point: Point, found: int) -> LocalOptimum:
        design = list(self._design(self._model, point).values())
        return LocalOptimum(objective=point.objective, design=design, found=found)

    def _verdict(self, conclusion: Conclusion) -> Verdict:
        model, result = conclusion.model, conclusion.result
        message, findings, sections = conclusion.message, dict(conclusion.findings), {}
        optima = []
        if self._last.iterate.survey and conclusion.status is not Status.UNBOUNDED:
            survey = self._last.iterate.survey(result.point)
            message = "; ".join(filter(None, [message, survey.remark]))
            findings |= survey.findings
            optima = [self._optimum(*each) for each in survey.optima]
        elif conclusion.is_local:
            message += f"; {GLOBAL_HINT}"
        if result.point.feasible and (
            conclusion.status.solved or conclusion.status is Status.STALLED
        ):
            try:
                for found in real_sections(
                    model, self._stated.problem, self._design(model, result.point)
                ):
                    sections = found
            except _Halt as halt:
                message += f"; the search for real sections ended early: {str(halt).split(';')[0]}"
        if self._section_analyses:
            findings["section_analyses"] = self._section_analyses
        model.checkpoint = lambda: None
        multipliers = model.unscaled(conclusion.multipliers)
        evaluation, broken = model.evaluation(result.point), model.broken(result.point)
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
            optima=optima,
            **self._effort,  # taken first, since the look is no part of it
            stability=None if hurried else last_look(structure, evaluation.analysis),
        )
