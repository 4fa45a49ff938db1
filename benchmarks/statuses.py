"""Whether the default method's status is true, on hard problems from many starts.

The judges owe nothing to our own check: the constraints' values, and SLSQP and IPOPT set going
from our design.
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.solvers import FEASIBLE, defined, row
from benchmarks.variations import poor_start
from structtui.methods.registry import choose
from structtui.model.evaluator import Undefined
from structtui.problem.load import load_problem
from structtui.problem.problem import Problem
from structtui.runs.driver import Driver
from structtui.runs.records import Iteration, Status, Verdict

HARD = Path(__file__).parent.parent / "tests/problems/hard"
DECADES = (0.3, 1, 3, 6)
COLUMNS = "optimal", "converged", "stalled", "limit", "infeasible", "unbounded", "failed", "false"


def starts(problem: Problem, count: int) -> Iterator[Problem]:
    yield problem
    random = np.random.default_rng(0)
    for place in range(count):
        drawn = (poor_start(problem, random, DECADES[place % len(DECADES)]) for _ in range(100))
        yield next(filter(defined, drawn), problem)


def is_bettered_nearby(problem: Problem, found: Iteration) -> bool:
    """Whether a peer gains 1e-4 within 2% of the design, without leaning on a tolerance."""
    near = []
    for variable, shown in zip(problem.variables, found.design, strict=True):
        value = float(shown)
        reach = 0 if variable.discrete else 0.02 * (abs(value) if abs(value) > 1e-9 else 1e-2)
        low, high = max(variable.lower, value - reach), min(variable.upper, value + reach)
        near.append(replace(variable, start=value, lower=low, upper=high))
    boxed, sense = replace(problem, variables=tuple(near)), -1 if problem.maximize else 1
    for peer in peers.slsqp, peers.ipopt:
        with suppress(Undefined):
            other = peer(boxed)
            gain = sense * (found.objective - other.objective)
            needed = 1e-4 * abs(found.objective) + 1e-8 + 100 * other.max_violation
            if other.max_violation < FEASIBLE / 50 and gain > needed:
                return True
    return False


def is_false(problem: Problem, status: Status, found: Iteration) -> bool:
    known = problem.document["reference"].get("objective")
    has_optimum, discrete = known is not None, any(v.discrete for v in problem.variables)
    if discrete and has_optimum and status is Status.OPTIMAL:  # a proof, so the best of all
        return found.max_violation > FEASIBLE or abs(found.objective - known) > 2e-4 * abs(known)
    if status.solved:
        return (
            not has_optimum or found.max_violation > FEASIBLE or is_bettered_nearby(problem, found)
        )
    if status is Status.INFEASIBLE:
        return has_optimum and (discrete or peers.ipopt(problem).max_violation < FEASIBLE)
    return status is Status.UNBOUNDED and has_optimum


def outcome(problem: Problem, seconds: float) -> tuple[Verdict, Iteration]:
    *log, verdict = Driver(problem, choose(problem, settings={"max_seconds": seconds})).events()
    assert isinstance(verdict, Verdict)
    best = log[verdict.best]
    assert isinstance(best, Iteration)
    return verdict, best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", default=sorted(HARD.glob("*.toml")))
    parser.add_argument("--starts", type=int, default=20, help="besides the file's own")
    parser.add_argument("--seconds", type=float, default=5, help="for each run")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    row("problem", COLUMNS)
    row("---", ["---"] * len(COLUMNS))
    total: Counter[str] = Counter()
    for stated in map(load_problem, arguments.files):
        counts: Counter[str] = Counter()
        for problem in starts(stated, arguments.starts):
            verdict, best = outcome(problem, arguments.seconds)
            counts[verdict.status.value] += 1
            counts["false"] += is_false(problem, verdict.status, best)
        row(stated.name, (counts[column] or "" for column in COLUMNS))
        total += counts
    row("all", (total[column] for column in COLUMNS))


if __name__ == "__main__":
    main()
