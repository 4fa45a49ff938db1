"""The default method beside SciPy's SLSQP and IPOPT, on the same problems in one run."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.peers import Trace
from benchmarks.variations import other_geometry, other_start, other_units
from structtui.errors import InputError
from structtui.methods.registry import choose
from structtui.model.scaled_model import ScaledModel
from structtui.problem.examples import examples
from structtui.problem.load import load_problem
from structtui.problem.problem import Problem
from structtui.runs.driver import Driver
from structtui.runs.records import Iteration, Status, Verdict

HOCK_SCHITTKOWSKI = Path(__file__).parent.parent / "tests/problems/hock-schittkowski"
CHAO = [f"{n}-bar{kind}" for kind in ("-stress", "") for n in ("ten", "twenty-five", "seventy-two")]
FEASIBLE = 1e-6


def structtui(problem: Problem) -> Trace:
    events = list(Driver(problem, choose(problem)).events())
    log, verdict = [event for event in events if isinstance(event, Iteration)], events[-1]
    assert isinstance(verdict, Verdict)
    best, seen = log[verdict.best], [(i.analyses, i.objective, i.max_violation) for i in log]
    optimal = verdict.status is Status.OPTIMAL
    return Trace(optimal, best.objective, best.max_violation, verdict.analyses, seen, best.design)


SOLVERS = {"structtui": structtui, "SLSQP": peers.slsqp, "IPOPT": peers.ipopt}


def formula_problems() -> list[Problem]:
    problems = map(load_problem, [*examples().values(), *sorted(HOCK_SCHITTKOWSKI.glob("*.toml"))])
    return [
        problem
        for problem in problems
        if not (problem.structure or problem.outside or any(v.discrete for v in problem.variables))
    ]


def solved(trace: Trace, stated: Problem, factor: float) -> bool:
    reference = stated.document["reference"]
    return trace.max_violation < FEASIBLE and any(
        abs(trace.objective / factor - known) <= max(1e-4 * abs(known), 1e-6)
        for known in (reference["objective"], *reference.get("local", ()))
    )


def is_false_claim(trace: Trace, problem: Problem) -> bool:
    """Whether the design is infeasible, or either of the others betters it within 2% of it."""
    if trace.max_violation >= FEASIBLE:
        return True
    random = np.random.default_rng(0)
    near = []
    for variable, value in zip(problem.variables, trace.design, strict=True):
        reach = 0.02 * (abs(value) or abs(variable.start) or 1)
        low, high = max(variable.lower, value - reach), min(variable.upper, value + reach)
        near.append(replace(variable, start=random.uniform(low, high), lower=low, upper=high))
    boxed, sense = replace(problem, variables=tuple(near)), -1 if problem.maximize else 1
    for solve in SOLVERS.values():
        with suppress(InputError):
            other = solve(boxed)
            gain = sense * (trace.objective - other.objective)
            if other.max_violation < FEASIBLE and gain > 1e-4 * abs(trace.objective):
                return True
    return False


def row(label: str, cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, [label, *cells])), "|", flush=True)


def race_formulas(title: str, cases: list[tuple[Problem, Problem, float]]) -> None:
    """A case is the stated problem, its variation, and the factor on its objective."""
    columns = []
    for solve in SOLVERS.values():
        traces = [solve(varied) for _, varied, _ in cases]
        missed = [
            (trace, varied)
            for trace, (stated, varied, factor) in zip(traces, cases, strict=True)
            if not solved(trace, stated, factor)
        ]
        false = sum(t.claims_success and is_false_claim(t, problem) for t, problem in missed)
        mean = np.exp(np.mean(np.log([trace.evaluations for trace in traces])))
        columns.append((len(cases) - len(missed), f"{mean:.1f}", false))
    labels = f"{len(cases)} {title}: solved", "evaluations, geometric mean", "false claims"
    for label, cells in zip(labels, zip(*columns, strict=True), strict=True):
        row(label, cells)


def race_trusses(title: str, problems: list[Problem], published: bool) -> None:
    totals, missed = np.zeros((2, len(SOLVERS)), dtype=int)
    for problem in problems:
        traces = [solve(problem) for solve in SOLVERS.values()]
        feasible = [[(n, f) for n, f, broken in t.seen if broken <= FEASIBLE] for t in traces]
        least = min(weight for seen in feasible for _, weight in seen)
        goal = 1.005 * (problem.document["reference"]["objective"] if published else least)
        for column, (seen, trace) in enumerate(zip(feasible, traces, strict=True)):
            first = next((n for n, weight in seen if weight <= goal), None)
            # A solver that ends in another valley is charged all that it spent.
            totals[column] += first or trace.evaluations
            missed[column] += first is None
    cells = (f"{t} ({m} not reached)" if m else t for t, m in zip(totals, missed, strict=True))
    row(f"{title}: analyses until feasible and within 0.5%", cells)


def defined(problem: Problem) -> bool:
    with suppress(InputError):
        return bool(ScaledModel(problem))
    return False


def varied(names: list[str], *changes: Callable[..., Problem]) -> list[Problem]:
    problems = []
    for seed, name in enumerate(3 * names):
        problem, random = load_problem(name), np.random.default_rng(seed)
        for change in changes:
            problem = change(problem, random)
        problems.append(problem)
    return problems


def main() -> None:
    warnings.simplefilter("ignore")
    row("", SOLVERS)
    row("---", ["---"] * len(SOLVERS))
    stated, random = formula_problems(), np.random.default_rng(1)
    race_formulas("formula problems", [(p, p, 1) for p in stated])
    starts = [(p, other_start(p, random), 1.0) for p in stated]
    race_formulas("from other starts", [case for case in starts if defined(case[1])])
    race_formulas("in other units", [(p, *other_units(p, random)) for p in stated])
    race_trusses("Chao's six trusses", list(map(load_problem, CHAO)), published=True)
    race_trusses("the 200-bar truss", [load_problem("two-hundred-bar")], published=True)
    others = varied(CHAO, other_geometry, other_start)
    race_trusses(f"{len(others)} of other shapes and starts", others, published=False)


if __name__ == "__main__":
    main()
