"""How soon a run starts and stops, and what reading long logs and many sessions costs.

python -m benchmarks.logs
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks.kills import write_valley
from structtui.problem.load import load_problem
from structtui.runs.codec import encode
from structtui.runs.launch import start_detached
from structtui.runs.plan import plan_run
from structtui.runs.session import Session, list_sessions
from tests.recording import header, iteration, verdict, wait_for, whole_log, write_log

LONG = 100_000
SESSIONS = 500


def seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def typical(action: Callable[[], object], repeats: int = 5) -> float:
    return median(seconds(action) for _ in range(repeats))


def starting_and_stopping(folder: Path) -> dict[str, float]:
    session = Session(folder / "started")
    beam, valley = (plan_run(load_problem(each)) for each in ("booth-beam", write_valley(folder)))

    def first_iteration(plan=beam):
        run = start_detached(session, plan)
        wait_for(lambda: run.iterations, run)
        return run

    def stop_time() -> float:
        run = first_iteration(valley)
        return seconds(lambda: run.stop() or wait_for(lambda: run.verdict, run))

    return {
        "start a solver, to its first iteration on disk": typical(first_iteration),
        "stop it, to the verdict on disk": median(stop_time() for _ in range(5)),
    }


def long_log(folder: Path) -> dict[str, float]:
    names, design = [f"x{n}" for n in range(10)], [1 / (n + 3) for n in range(10)]
    lines = [iteration(n, design=design) for n in range(LONG + 100)]
    path = write_log(folder / "long", 1, [header(variables=names), *lines[:LONG]])
    times = {
        f"status of a log of {LONG:,} iterations": typical(lambda: Session(path.parent).run()),
        "read all of it (10 variables)": typical(lambda: Session(path.parent).run().iterations),
    }
    run = Session(path.parent).run()
    assert len(run.iterations) == LONG
    times["look for more, finding none"] = typical(run.refresh, 101)
    with path.open("ab") as log:
        log.writelines(map(encode, [*lines[LONG:], verdict(LONG)]))
    return times | {"look for more, finding 100": seconds(run.refresh)}


def many_sessions(folder: Path) -> dict[str, float]:
    for number in range(SESSIONS):
        for run in (1, 2, 3):
            write_log(folder / "many" / str(number), run, whole_log(100))
    listing = typical(lambda: [session.run().result for session in list_sessions(folder / "many")])
    return {f"list {SESSIONS} sessions with their latest results": listing}


def main() -> None:
    print("| what | ms |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for measure in (starting_and_stopping, long_log, many_sessions):
            for what, taken in measure(Path(folder)).items():
                print(f"| {what} | {1000 * taken:.2f} |")


if __name__ == "__main__":
    main()
