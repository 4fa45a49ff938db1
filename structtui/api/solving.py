"""The Python API: the steps that the commands take, with results as objects."""

import warnings
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypedDict, Unpack

from numpy.typing import ArrayLike

from structtui.api.functions import FunctionProgram, Functions
from structtui.api.minimum import Minimum
from structtui.api.result import Result
from structtui.api.scipy_forms import adapted, read_request
from structtui.errors import InputError
from structtui.methods.registry import slow_notice
from structtui.problem.load import load_problem
from structtui.problem.problem import Design, Problem
from structtui.problem.validate import build_problem
from structtui.reports.tables.run import run_warnings
from structtui.runs.driver import Driver
from structtui.runs.evaluation_cache import EvaluationCache
from structtui.runs.launch import run_from, run_here
from structtui.runs.plan import Given, Plan, changed_assumptions, plan_restart, plan_run
from structtui.runs.records import Iteration, Status
from structtui.runs.runner import Events, Runner
from structtui.runs.session import Session, sessions_folder


class Changes(TypedDict, total=False):
    """What the flags of `structtui run` set."""

    method: str | None
    settings: Given
    parameters: Given
    start: Design
    allow_command: bool


def load(source: str | Path) -> Problem:
    """A problem file, or a bundled example by its name. It starts no program."""
    return load_problem(source)


def build(document: Mapping[str, Any], name: str = "problem") -> Problem:
    """A problem from plain data in the shape of its file. `name` names its session."""
    return build_problem(dict(document), name)


def solve(
    problem: Problem | str | Path, *, sessions: str | Path | None = None, **changes: Unpack[Changes]
) -> Result:
    """Solve in this process, and record the run, as `structtui run` does."""
    *_, result = events(problem, sessions=sessions, **changes)
    assert isinstance(result, Result)
    return result


def events(
    problem: Problem | str | Path, *, sessions: str | Path | None = None, **changes: Unpack[Changes]
) -> Generator[Iteration | Result, None, None]:
    """`solve`, step by step: each iteration, then the result. Leaving the loop stops the run."""
    plan = plan_run(problem if isinstance(problem, Problem) else load(problem), **changes)
    for fault in plan.problem.warnings:
        warnings.warn(str(fault), stacklevel=2)
    if notice := slow_notice(plan.problem, plan.choice.method):
        warnings.warn(notice, stacklevel=2)
    session = Session.for_problem(plan.problem.name, sessions_folder(sessions), plan.problem.file)
    runner = run_here(session, plan)
    yield from _iterations(runner)
    yield Result(runner.run)


def open_session(session: str | Path, sessions: str | Path | None = None) -> list[Result]:
    """The runs of a session, by its name or its folder, oldest first."""
    opened = Session.open(session, sessions_folder(sessions))
    runs = opened.runs()
    for fault in opened.damage:
        warnings.warn(fault, stacklevel=2)
    return [Result(run) for run in runs]


def restart(
    result: Result,
    at: int | str = "best",
    *,
    problem: Problem | None = None,
    **changes: Unpack[Changes],
) -> Result:
    """Go on from an iteration's number, `best` or `last`, as a new run in the same session."""
    plan = plan_restart(result._run, at, problem=problem, **changes)
    if changed := changed_assumptions(result._run, plan.problem):
        warnings.warn(changed, stacklevel=2)
    session = Session(result.session)
    if isinstance(result, Minimum) and result._functions and problem is None:
        return _minimize(result._functions, session, plan)
    runner = run_here(session, plan)
    for _ in _iterations(runner):
        pass
    return Result(runner.run)


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: object = (),
    method: str | None = None,
    jac: Callable[..., Any] | bool | str | None = None,
    hess: object = None,
    hessp: object = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., object] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
    sessions: str | Path | None = None,
) -> Minimum:
    """Minimise a Python function, stated as for `scipy.optimize.minimize`, and record the run.

    `method` and `options` are SciPy's, or one of `structtui methods` and its settings. The session
    is called `name`, or else after the function.
    """
    name = name or getattr(fun, "__name__", "minimize").strip("<>")
    functions = Functions(fun, x0, args, jac, bounds, constraints)
    problem = build(functions.document(name), name)
    request = read_request(problem, method, tol, options or {})
    plan = plan_run(problem, method=request.method, settings=request.settings)
    if hess is not None or hessp is not None:
        unused = "hessp" if hess is None else "hess"
        request.notices.append(f"curvature learnt from the slopes is used in place of {unused}")
    if request.notices:
        warnings.warn("; ".join(request.notices), stacklevel=2)
    session = Session.for_problem(name, sessions_folder(sessions))
    return _minimize(functions, session, plan, callback and adapted(callback), request.notices)


def _minimize(
    functions: Functions,
    session: Session,
    plan: Plan,
    callback: Callable[[Iteration], None] | None = None,
    notices: Sequence[str] = (),
) -> Minimum:
    program = FunctionProgram(functions, plan.problem)

    def source(cache: Path) -> Events:
        program.cache = EvaluationCache(cache)
        return Driver(plan.problem, plan.choice, program).events

    runner = run_from(session, plan, source)
    try:
        with closing(_iterations(runner)) as iterations:
            for iteration in iterations:
                if callback and iteration.iteration:
                    callback(iteration)
    except StopIteration:  # how a callback stops SciPy
        pass
    except InputError:
        if not program.raised:
            raise
    if program.raised:
        raise program.raised
    return Minimum(runner.run, program, notices)


def _iterations(runner: Runner) -> Generator[Iteration, None, None]:
    yield from (event for event in runner if isinstance(event, Iteration))
    report = runner.run.stability
    for warning in [*(report.warnings if report else ()), *run_warnings(runner.run)]:
        warnings.warn(warning, stacklevel=3)
    # The driver makes a verdict of Ctrl-C, but the caller's script must end too.
    if runner.run.status is Status.STOPPED and not runner.stopping:
        raise KeyboardInterrupt
