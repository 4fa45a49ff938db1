"""How much sooner a sweep ends with two jobs than with one.

python -m benchmarks.sweep
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

SWEEPS = (("cofer-2", 40), ("two-hundred-bar", 100))
REPEATS = 3
COMMAND = Path(sys.executable).with_name("structtui")


def timed(problem: str, starts: int, jobs: int) -> tuple[float, list[float]]:
    """The whole command, with its start-up and its workers', in an empty sessions folder."""
    with tempfile.TemporaryDirectory() as sessions:
        words = f"sweep {problem} --starts {starts} --jobs {jobs} --json".split()
        began = time.perf_counter()
        printed = subprocess.check_output([COMMAND, *words, "--sessions", sessions])
        seconds = time.perf_counter() - began
    return seconds, [run["objective"] for run in json.loads(printed)["runs"]]


def main() -> None:
    print("| sweep | 1 job | 2 jobs | speed-up | same results |\n|---|---|---|---|---|")
    for problem, starts in SWEEPS:
        trials = [timed(problem, starts, jobs) for _ in range(REPEATS) for jobs in (1, 2)]
        seconds, results = zip(*trials, strict=True)
        one, two = median(seconds[::2]), median(seconds[1::2])
        same = "yes" if all(result == results[0] for result in results) else "no"
        cells = [f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}", same]
        print(f"| `{problem}`, {starts} starts | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
