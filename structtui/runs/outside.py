"""`[analysis]`: outputs from another program, with consent, in parallel, and on record."""

import dataclasses
import hashlib
import os
import shlex
import shutil
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.errors import InputError
from structtui.problem.problem import Problem
from structtui.runs.call import POLL_SECONDS, SCRATCH_FILES, CallFailed, call
from structtui.runs.evaluation_cache import CachedEvaluation, EvaluationCache
from structtui.runs.run import Run
from structtui.runs.session import Session


def usable_cores() -> int:
    """The cores that this process may use, which on a shared machine are not all of them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def anchored(problem: Problem) -> Problem:
    """The problem with the files that its command names, beside its own file, as absolute paths.

    Each call runs in a scratch folder, and a restart has only the document to go by.
    """
    if problem.outside is None or not problem.outside.command:
        return problem
    folder = (problem.file.parent if problem.file else Path()).resolve()
    program, *arguments = problem.outside.command
    installed = "/" not in program and shutil.which(program)
    command = [program if installed else _beside(folder, program)]
    command += [_beside(folder, word) for word in arguments]
    return dataclasses.replace(
        problem,
        outside=dataclasses.replace(problem.outside, command=tuple(command)),
        document=problem.document
        | {"analysis": problem.document["analysis"] | {"command": command}},
    )


def _beside(folder: Path, word: str) -> str:
    """A folder counts only with a slash, or `run` might be taken for one."""
    # Unlike Path's methods, these take any word, such as a long script after `-c`.
    is_there = os.path.exists if "/" in word else os.path.isfile
    if Path(word).is_absolute() or word in SCRATCH_FILES or not is_there(folder / word):
        return word
    return str(folder / word)


def require_consent(problem: Problem, allowed: bool) -> None:
    if problem.outside is None:
        return
    if not problem.outside.command:
        cause = "there is no command: if Python functions gave the outputs, call minimize again"
        raise InputError(problem.fault(("analysis",), cause))
    if not allowed:
        command = shlex.join(problem.outside.command)
        cause = f"this problem runs a program: {command}; if you trust it, add --allow-command"
        raise InputError(problem.fault(("analysis", "command"), cause))


class RecordedProgram:
    """A `Program` that answers from the cache alone, for wherever a run is only looked at."""

    def __init__(self, problem: Problem, cache: Path | None) -> None:
        assert problem.outside is not None
        self.problem = problem
        self.analysis = problem.outside
        self.cache = EvaluationCache(cache)

    def outputs(self, designs: Sequence[Mapping[str, float]]) -> list[Vector | str]:
        return [self._answer(self.cache.find(self.inputs(design))) for design in designs]

    def slopes(self, design: Mapping[str, float]) -> Matrix | None:
        return None

    def inputs(self, design: Mapping[str, float]) -> dict[str, float | str]:
        inputs: dict[str, float | str] = dict(self.problem.parameters)
        for variable in self.problem.variables:
            value = float(design[variable.name])
            whole = variable.integer and value.is_integer()
            inputs[variable.name] = variable.shown(int(value) if whole else value)
        return inputs

    def _answer(self, evaluation: CachedEvaluation | None) -> Vector | str:
        if evaluation and evaluation.failure:
            last_lines = evaluation.stderr.strip().splitlines()[-1:]
            said = "".join(f"; its last words on stderr: {line:.200}" for line in last_lines)
            return f"the program {evaluation.failure}{said}"
        if evaluation is None or not evaluation.outputs.keys() >= set(self.analysis.outputs):
            return "the program has not been run for this design"
        return np.array([evaluation.outputs[name] for name in self.analysis.outputs])


class OutsideProgram(RecordedProgram):
    """Runs the command for the designs that are not on record, as many at once as there are cores.

    When a stop is requested, it ends the calls under way and raises KeyboardInterrupt.
    """

    def __init__(
        self, problem: Problem, cache: Path | None, stop_requested: Callable[[], bool]
    ) -> None:
        super().__init__(anchored(problem), cache)
        self.cache.doubt_last_failures()
        self._stop_requested = stop_requested
        self._digest = _program_digest(self.problem)
        # A failure may have been a time-out, so it stands only while the time limit does.
        self._failure_digest = f"{self._digest} {self.analysis.timeout}"

    def outputs(self, designs: Sequence[Mapping[str, float]]) -> list[Vector | str]:
        unpaid = [inputs for inputs in map(self.inputs, designs) if not self._on_record(inputs)]
        cancel = threading.Event()
        with ThreadPoolExecutor(usable_cores()) as threads:
            try:
                calls = [threads.submit(self._evaluate, inputs, cancel) for inputs in unpaid]
                while wait(calls, POLL_SECONDS).not_done:
                    if self._stop_requested():
                        raise KeyboardInterrupt
            finally:
                cancel.set()
        for finished in calls:
            finished.result()
        return super().outputs(designs)

    def _on_record(self, inputs: Mapping[str, float | str]) -> bool:
        evaluation = self.cache.find(inputs)
        return evaluation is not None and evaluation.program in (self._digest, self._failure_digest)

    def _evaluate(self, inputs: dict[str, float | str], cancel: threading.Event) -> None:
        if cancel.is_set():
            return
        try:
            outputs = call(self.analysis, inputs, cancel)
        except CallFailed as failed:
            if not cancel.is_set():
                digest = self._failure_digest
                self.cache.add(CachedEvaluation(inputs, digest, {}, failed.cause, failed.stderr))
        else:
            self.cache.add(CachedEvaluation(inputs, self._digest, outputs))


def replay(run: Run) -> RecordedProgram | None:
    """The outputs that a run has on record, if its problem has an `[analysis]`."""
    if "analysis" not in run.header.problem:
        return None
    return RecordedProgram(run.problem, Session(run.path.parent).cache_path(run))


def answered_by_this_program(run: Run) -> bool:
    """False if the run's result came from an outside program whose files have since changed."""
    recorded = replay(run)
    if recorded is None:
        return True
    design = run.design(run.result) if run.result else {}
    evaluation = recorded.cache.find({**run.problem.parameters, **design})
    return bool(evaluation and evaluation.program == _program_digest(run.problem))


def _program_digest(problem: Problem) -> str:
    """It changes with the command, its outputs, and the contents of each file that it names."""
    assert problem.outside is not None
    digest = hashlib.sha256(repr((problem.outside.command, problem.outside.outputs)).encode())
    for word in problem.outside.command:
        if Path(word).is_absolute() and os.path.isfile(word) and os.access(word, os.R_OK):  # noqa: PTH113
            with Path(word).open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:16]
