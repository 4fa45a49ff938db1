"""A sweep: a grid over parameters, many starts, or both."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product

from structtui.errors import InputError, suggestion
from structtui.methods.shared.starts import design_at, spread_fractions
from structtui.problem.problem import Problem
from structtui.problem.validate import revise
from structtui.runs.outside import require_consent, usable_cores
from structtui.runs.plan import Given, Plan, plan_run
from structtui.runs.session import Session
from structtui.studies.cluster import Cluster
from structtui.studies.pool import Pool
from structtui.studies.study import Case, Study

MOST_CASES = 100_000
MOST_JOBS = 1_000


def plan_sweep(
    problem: Problem,
    session: Session,
    *,
    vary: Sequence[str] = (),
    starts: int = 0,
    seed: int = 0,
    method: str | None = None,
    settings: Given | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    allow_command: bool = False,
    tell: Callable[[str], None] = lambda message: None,
) -> Study:
    """`vary` holds `NAME=LOW:HIGH:COUNT`. The first of the `starts` is the problem's own."""
    grid = parse_grid(vary, problem)
    _check_counts(grid, starts, seed, jobs)
    require_consent(problem, allow_command)
    plan = partial(plan_run, method=method, settings=settings or {}, allow_command=allow_command)
    # A mistake in the method or its settings is refused now, or it would fail every case.
    chosen = plan(problem).choice.method.name
    fractions = spread_fractions(starts - 1, len(problem.variables), seed)

    def plan_case(parameters: Mapping[str, float], start: int | None) -> Plan:
        varied = revise(problem, parameters=parameters)  # first: the bounds may follow them
        drawn = design_at(varied, fractions[start - 2]) if start and start > 1 else {}
        return plan(varied, start=drawn)

    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    cases = []
    for number, (point, start) in enumerate(product(points, range(1, starts + 1) or [None]), 1):
        label = ", ".join(filter(None, [describe(point), f"start {start}" if start else ""]))
        planner = partial(plan_case, point, start)
        cases.append(Case(number, label, problem, chosen, session, planner, point, start))

    if scheduler:
        return Study(cases, partial(Cluster, scheduler, jobs, tell), resume=True)
    return Study(cases, partial(Pool, jobs or usable_cores()), resume=True)


def describe(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:g}" for name, value in parameters.items())


def parse_grid(vary: Sequence[str], problem: Problem) -> dict[str, list[float]]:
    grid: dict[str, list[float]] = {}
    for text in vary:
        name, _, span = map(str.strip, text.partition("="))
        if name not in problem.parameters:
            raise InputError(f"cannot vary '{name}': {_not_a_parameter(name, problem)}")
        if name in grid:
            raise InputError(f"'{name}' is varied twice")
        try:
            grid[name] = _evenly_spaced(span)
        except ValueError:
            form = f"NAME=LOW:HIGH:COUNT, with two numbers and a count from 1 to {MOST_CASES:,}"
            raise InputError(f"cannot vary '{text}': write {form}") from None
    return grid


def _not_a_parameter(name: str, problem: Problem) -> str:
    if not problem.parameters:
        return f"{problem.name} has no [parameters]; add one, and use it in place of the number"
    hint = suggestion(name, problem.parameters) or f"; it has {', '.join(problem.parameters)}"
    return f"{problem.name} has no such parameter{hint}"


def _evenly_spaced(span: str) -> list[float]:
    first, last, how_many = span.split(":")
    low, high, count = float(first), float(last), int(how_many)
    if not (math.isfinite(high - low) and 1 <= count <= MOST_CASES):
        raise ValueError(span)
    # Rounded, so that 0.1:0.5:5 holds 0.3 itself, and a finer grid meets the points of this one.
    digits = 13 - math.floor(math.log10(max(abs(low), abs(high)) or 1))
    inner = (round(low + (high - low) * k / (count - 1), digits) for k in range(1, count - 1))
    return list(dict.fromkeys([low, *inner, high][:count]))


def _check_counts(
    grid: Mapping[str, list[float]], starts: int, seed: int, jobs: int | None
) -> None:
    if starts < 0 or seed < 0:
        raise InputError("the number of starts and the seed cannot be negative")
    if not grid and not starts:
        raise InputError("a sweep needs --vary NAME=LOW:HIGH:COUNT, --starts N, or both")
    if jobs is not None and not 1 <= jobs <= MOST_JOBS:
        raise InputError(f"the number of jobs is from 1 to {MOST_JOBS:,}, not {jobs}")
    count = math.prod(map(len, grid.values())) * max(starts, 1)
    if count > MOST_CASES:
        raise InputError(f"that is {count:,} cases; a sweep may have {MOST_CASES:,}")
