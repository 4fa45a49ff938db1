"""Whether `global` reaches each hard problem's best known value, beside IPOPT and SCIP alone."""

import argparse
import time
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np

from benchmarks import peers, scip_alone
from benchmarks.solvers import FEASIBLE, row
from benchmarks.statuses import HARD
from structtui.methods.proof.prover import GAP, applies
from structtui.methods.registry import choose
from structtui.problem.load import load_problem
from structtui.problem.problem import Problem
from structtui.runs.driver import Driver
from structtui.runs.records import Iteration, Verdict

STRUCTURES = "ten-bar", "cofer-2"
ZERO = 1e-8


@dataclass
class Attempt:
    objective: float = np.nan
    """Of its best feasible design."""
    reached: float | None = None
    """The seconds until it had the best known value."""
    proved: bool = False
    seconds: float = 0.0

    def see(self, problem: Problem, objective: float, seconds: float) -> None:
        known, sense = problem.document["reference"]["objective"], -1 if problem.maximize else 1
        self.objective = sense * np.fmin(sense * self.objective, sense * objective)
        if self.reached is None and sense * (objective - known) <= GAP * abs(known) + ZERO:
            self.reached = seconds

    def __str__(self) -> str:
        if self.reached is None:
            found = "none" if np.isnan(self.objective) else f"{self.objective:.6g}"
            return found + (", falsely proved" if self.proved else "")
        return f"**{self.reached:.1f} s**" + (f", proved in {self.seconds:.1f}" * self.proved)


def ours(problem: Problem, seconds: float) -> Attempt:
    attempt = Attempt()
    for event in Driver(problem, choose(problem, "global", {"max_seconds": seconds})).events():
        if isinstance(event, Iteration) and event.feasible:
            attempt.see(problem, event.objective, event.seconds)
        elif isinstance(event, Verdict):
            attempt.proved, attempt.seconds = bool(event.findings.get("proved")), event.seconds
    return attempt


def ipopt(problem: Problem, seconds: float) -> Attempt | None:
    if any(variable.discrete for variable in problem.variables):
        return None
    attempt, began = Attempt(), time.perf_counter()
    trace = peers.ipopt(problem)
    if trace.max_violation <= FEASIBLE:
        attempt.see(problem, trace.objective, time.perf_counter() - began)
    return attempt


def scip(problem: Problem, seconds: float) -> Attempt | None:
    if not applies(problem):
        return None
    attempt = Attempt()
    try:
        found, attempt.proved, attempt.seconds = scip_alone.solve(problem, seconds)
    except KeyError:
        return None
    for at, objective in found:
        attempt.see(problem, objective, at)
    return attempt


SOLVERS = {"`global`": ours, "IPOPT": ipopt, "SCIP": scip}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=[*sorted(HARD.glob("*.toml")), *STRUCTURES])
    parser.add_argument("--seconds", type=float, default=60, help="for each solver")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    row("problem", ["best known", *SOLVERS])
    row("---", ["---"] * (len(SOLVERS) + 1))
    reached, proved, count = Counter[str](), Counter[str](), 0
    for problem in map(load_problem, arguments.problems):
        if (known := problem.document["reference"].get("objective")) is None:
            continue
        attempts = {name: solve(problem, arguments.seconds) for name, solve in SOLVERS.items()}
        row(problem.name, [f"{known:.6g}", *(each or "–" for each in attempts.values())])
        if not problem.structure:
            count += 1
            for name, each in attempts.items():
                reached[name] += bool(each and each.reached is not None)
                proved[name] += bool(each and each.reached is not None and each.proved)
    row(
        f"of the {count} of formulas", ["", *(f"{reached[n]}; {proved[n]} proved" for n in SOLVERS)]
    )


if __name__ == "__main__":
    main()
