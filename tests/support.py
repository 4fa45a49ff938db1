import tomllib
from pathlib import Path
from typing import NamedTuple

from structtui.methods.registry import choose
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem
from structtui.runs.driver import Driver
from structtui.runs.records import Iteration, Verdict

PROBLEMS = Path(__file__).parent / "problems"


class Outcome(NamedTuple):
    iterations: list[Iteration]
    verdict: Verdict
    best: Iteration


def problem_from(text):
    return build_problem(tomllib.loads(text))


def solve(problem, method="auto", **settings):
    """Run a problem, a path or an example in this process, without recording it."""
    if isinstance(problem, str | Path):
        problem = load_problem(problem)
    *iterations, verdict = Driver(problem, choose(problem, method, settings)).events()
    return Outcome(iterations, verdict, iterations[verdict.best])


def formula_problem(objective, variables, *constraints):
    """`max ...` maximises. A variable is its start, or (start, min) or (start, min, max)."""
    sense = "maximize" if objective.startswith("max ") else "minimize"
    keys = "start", "min", "max"
    return build_problem(
        {
            "variables": {
                name: dict(zip(keys, given, strict=False)) if isinstance(given, tuple) else given
                for name, given in variables.items()
            },
            "objective": {sense: objective.removeprefix("max ")},
            "constraints": {f"c{place}": text for place, text in enumerate(constraints, start=1)},
        }
    )
