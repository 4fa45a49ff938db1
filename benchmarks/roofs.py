"""Space-grid roofs with an area for each member: the default method beside IPOPT.

python -m benchmarks.roofs [BAYS ...]
"""

import argparse
import resource
import sys
import time
import tomllib
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

from benchmarks.make_grid import roof
from structtui.runs.threads import limit_blas_threads


def _ours(document: dict[str, Any]) -> tuple[float, int, float, str]:
    """The clock runs from the checked problem to the verdict."""
    from structtui.methods.choice import choose
    from structtui.problem.build import build_problem
    from structtui.runs.driver import Driver

    problem = build_problem(document)
    began = time.process_time()
    *iterations, verdict = Driver(problem, choose(problem)).events()
    seconds = time.process_time() - began
    return iterations[verdict.best].objective, len(iterations) - 1, seconds, str(verdict.status)


def _peer(document: dict[str, Any]) -> tuple[float, int, float, str]:
    from benchmarks.ipopt_truss import solve_roof

    return solve_roof(document["truss"])


def _measured(solve: Callable[..., Any], bays: int) -> tuple[Any, ...]:
    result = solve(tomllib.loads("\n".join(roof(bays, bays))))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return *result, peak / (1e6 if sys.platform == "darwin" else 1e3)


def compare(sizes: Sequence[int]) -> None:
    """Each solve has a process of its own, so that its peak memory is its own."""
    limit_blas_threads()
    print("| members | solver | status | weight | iterations | seconds | of IPOPT's | MB |")
    print("|---|---|---|---|---|---|---|---|")
    for bays in sizes:
        results = {}
        for name, solve in (("structtui", _ours), ("IPOPT", _peer)):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                results[name] = process.submit(_measured, solve, bays).result()
        for name, (weight, iterations, seconds, status, megabytes) in results.items():
            share = seconds / results["IPOPT"][2]
            print(
                f"| {8 * bays**2:,} | {name} | {status} | {weight:,.1f} | {iterations} "
                f"| {seconds:.1f} | {share:.2f} | {megabytes:.0f} |",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the default method and IPOPT on roofs.")
    parser.add_argument("bays", type=int, nargs="*", default=[16, 35], help="bays each way")
    compare(parser.parse_args().bays)


if __name__ == "__main__":
    main()
