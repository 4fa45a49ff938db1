"""One solve of the problem on standard input, timed, for `benchmarks.scale`.

It uses only the public API, so that it runs under any release. With `ipopt`, it runs the peer.
"""

import json
import resource
import sys
import tempfile
import time
import warnings
from typing import Any


def _ours(document: dict[str, Any]) -> tuple[str, float, float]:
    """The clock runs from the checked problem to the verdict, with the log written."""
    import structtui

    with tempfile.TemporaryDirectory() as sessions:
        structtui.solve("ten-bar", sessions=sessions)  # so that loading code is not timed
        problem = structtui.build(document)
        began = time.process_time()
        result = structtui.solve(problem, sessions=sessions)
        seconds = time.process_time() - began
        return str(result.status), result.objective, seconds


def _peer(document: dict[str, Any]) -> tuple[str, float, float]:
    from benchmarks.ipopt_plate import solve_plate
    from benchmarks.ipopt_truss import solve_roof

    found = solve_plate(document["plate"]) if "plate" in document else solve_roof(document["truss"])
    return (
        "solved" if found.status == "Solve_Succeeded" else found.status,
        found.weight,
        found.seconds,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    solved = (_peer if sys.argv[1:] == ["ipopt"] else _ours)(json.load(sys.stdin))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([*solved, peak / (1e6 if sys.platform == "darwin" else 1e3)]))
