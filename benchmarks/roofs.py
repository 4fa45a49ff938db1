"""Space-grid roofs with an area for each member: the default method beside IPOPT.

python -m benchmarks.roofs [BAYS ...]
"""

import argparse
import math
import resource
import sys
import time
import tomllib
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

from benchmarks.make_grid import roof
from structtui.runs.threads import limit_blas_threads

SAME_WEIGHT = 2e-4
"""A large roof has many local optima about this close together."""


class Solved(NamedTuple):
    status: str
    weight: float
    iterations: int
    seconds: float
    feasible: Sequence[tuple[float, float]] = ()
    """The time and weight of each feasible design on the way."""


def _ours(document: dict[str, Any]) -> Solved:
    """The clock runs from the checked problem to the verdict."""
    from structtui.methods.registry import choose
    from structtui.problem.validate import build_problem
    from structtui.runs.driver import Driver

    problem = build_problem(document)
    began = time.process_time()
    events = Driver(problem, choose(problem)).events()
    *log, (seconds, verdict) = [(time.process_time() - began, event) for event in events]
    feasible = [(at, iteration.objective) for at, iteration in log if iteration.feasible]
    return Solved(verdict.status, log[verdict.best][1].objective, len(log) - 1, seconds, feasible)


def _peer(document: dict[str, Any]) -> Solved:
    from benchmarks.ipopt_truss import solve_roof

    weight, iterations, seconds, status = solve_roof(document["truss"])
    return Solved(status, weight, iterations, seconds)


def _measured(solve: Callable[..., Solved], bays: int) -> tuple[Solved, float]:
    solved = solve(tomllib.loads("\n".join(roof(bays, bays))))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return solved, peak / (1e6 if sys.platform == "darwin" else 1e3)


def _apart(solve: Callable[..., Solved], bays: int) -> tuple[Solved, float]:
    """In a process of its own, so that the peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_measured, solve, bays).result()


def compare(sizes: Sequence[int]) -> None:
    limit_blas_threads()
    print("| members | solver | weight | iterations | seconds to IPOPT's weight | in all | MB |")
    print("|---" * 7 + "|")
    for bays in sizes:
        # Short solves are repeated in turns, so that a busy spell falls on both alike.
        rounds = [(_apart(_ours, bays), _apart(_peer, bays)) for _ in range(5 if bays < 25 else 1)]
        (ours, our_memory), (peer, peer_memory) = (
            sorted(results, key=lambda result: result[0].seconds)[len(results) // 2]
            for results in zip(*rounds, strict=True)
        )
        goal = (1 + SAME_WEIGHT) * peer.weight
        reached = next((at for at, weight in ours.feasible if weight <= goal), math.inf)
        shares = [f"{t:.1f} ({t / peer.seconds:.2f} of IPOPT's)" for t in (reached, ours.seconds)]
        for name, solved, times, memory in (
            ("structtui", ours, " | ".join(shares), our_memory),
            ("IPOPT", peer, f" | {peer.seconds:.1f}", peer_memory),
        ):
            print(
                f"| {8 * bays**2:,} | {name}, {solved.status} | {solved.weight:,.1f} "
                f"| {solved.iterations} | {times} | {memory:.0f} |",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the default method and IPOPT on roofs.")
    parser.add_argument("bays", type=int, nargs="*", default=[16, 35], help="bays each way")
    compare(parser.parse_args().bays)


if __name__ == "__main__":
    main()
