"""A race: several methods from one start, on one problem or several."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

from structtui.errors import InputError, suggestion
from structtui.methods.registry import METHODS
from structtui.model.assessment import Assessor
from structtui.problem.problem import Problem
from structtui.runs.outside import require_consent
from structtui.runs.plan import plan_run
from structtui.runs.session import Session
from structtui.studies.pool import Pool
from structtui.studies.study import Case, Study


@dataclass(frozen=True)
class Entrant:
    method: str
    settings: dict[str, str]

    def __str__(self) -> str:
        return ":".join([self.method, *(f"{key}={value}" for key, value in self.settings.items())])


def parse_methods(text: str) -> list[Entrant]:
    """`slp,sumt:inner=newton:penalty=log`. A comma also serves between a method's settings."""
    entrants: list[Entrant] = []
    for word in filter(None, map(str.strip, text.replace(":", ",").split(","))):
        key, is_setting, value = map(str.strip, word.partition("="))
        if is_setting and entrants:
            entrants[-1].settings[key] = value
        elif word in METHODS:
            entrants.append(Entrant(word, {}))
        else:
            hint = suggestion(word, METHODS) or f"; use any of {', '.join(METHODS)}"
            raise InputError(f"there is no method '{word}'{hint}")
    if not entrants:
        raise InputError("name the methods to compare, as in slp,mfd,sumt:inner=newton")
    return list({str(entrant): entrant for entrant in entrants}.values())


def plan_comparison(
    problems: Sequence[Problem],
    methods: str,
    sessions: Path,
    *,
    session: Session | None = None,
    allow_command: bool = False,
) -> Study:
    """Runs go to each problem's own session under `sessions`, unless one is given."""
    for problem in problems:
        require_consent(problem, allow_command)
        if not problem.outside:  # a mechanism is a fault of the problem, and not of each method
            Assessor(problem).assess()
    cases, planner = [], partial(plan_run, allow_command=allow_command)
    for number, (problem, entrant) in enumerate(product(problems, parse_methods(methods)), 1):
        plan = partial(planner, problem, method=entrant.method, settings=entrant.settings)
        # A misspelt setting is refused now; a method that does not apply only loses its place.
        if not METHODS[entrant.method].why_not(problem):
            plan()
        home = session or Session.for_problem(problem.name, sessions, problem.file)
        cases.append(Case(number, str(entrant), problem, entrant.method, home, plan))
    # One at a time, so that no method's clock runs while another has the core or its cache.
    return Study(cases, partial(Pool, 1), resume=False)
