"""Large problems by the default method, beside an earlier release and IPOPT.

python -m benchmarks.scale RELEASE [WORD ...]

RELEASE is a checkout of the release. Each WORD picks the problems whose names hold it.
"""

import argparse
import json
import os
import subprocess
import sys
import tomllib
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.formulas import Document, hanging_chain, stepped_beam
from benchmarks.large import frame_document
from benchmarks.make_grid import roof

_HERE = Path(__file__).parent
_QUICK, _REPEATS = 8, 3
"""Where every solver takes under so many seconds, each is run this often, in turns."""


def bracket(columns: int, rows: int) -> Document:
    """A steel cantilever that tapers to half its height, with a thickness at each node."""

    def node(i: int, j: int) -> int:
        return j * (columns + 1) + i

    nodes, triangles = [], []
    for j, i in product(range(rows + 1), range(columns + 1)):
        x, y = 600 * i / columns, (300 * j / rows - 150) * (1 - i / columns / 2)
        nodes.append({"id": node(i, j), "x": x, "y": y, "fix": "" if i else "xy"})
        if i < columns and j < rows:
            a, b, c, d = node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)
            triangles += [(a, b, c), (a, c, d)] if (i + j) % 2 else [(a, b, d), (b, c, d)]
    shares = [1 / rows if 0 < j < rows else 0.5 / rows for j in range(rows + 1)]
    steel = {"E": 200_000, "nu": 0.3, "density": 7.85e-6, "max_stress": 160}
    tables = {
        "size": {"start": 50, "min": 2},
        "nodes": nodes,
        "elements": [{"id": n, "n1": a, "n2": b, "n3": c} for n, (a, b, c) in enumerate(triangles)],
        "loads": [{"node": node(columns, j), "fy": -1e5 * share} for j, share in enumerate(shares)],
    }
    return {"plate": steel | tables}


def square_roof(bays: int, **constraints: str) -> Document:
    document = tomllib.loads("\n".join(roof(bays, bays)))
    return document | {"constraints": constraints} if constraints else document


def grouped_frame(bays: int, storeys: int) -> Document:
    """With one size for each storey's beams, one for its outer columns and one for its inner."""
    document = frame_document(bays, storeys)
    for member in document["frame"]["members"]:
        storey, bay = divmod(member["to"], bays + 1)
        kind = "beams" if "max_drift" not in member else "inner" if 0 < bay < bays else "outer"
        member["group"] = f"{kind}{storey}"
    return document


_OWN = {"ratio": "A1 <= 2*A2", "pair": "A500 + A600 >= 60", "sag": "uz(50, 'half') >= -3"}
_BOTH = ("release", "IPOPT")
CASES: dict[str, tuple[Callable[[], Document], tuple[str, ...]]] = {
    "plate of 1,225 nodes": (lambda: bracket(48, 24), _BOTH),
    "plate of 5,151 nodes": (lambda: bracket(100, 50), ("IPOPT",)),
    "roof of 1,152 members": (lambda: square_roof(12), ("release",)),
    "that roof with 3 constraints": (lambda: square_roof(12, **_OWN), ("release",)),
    "roof of 2,048 members": (lambda: square_roof(16), _BOTH),
    "roof of 9,800 members": (lambda: square_roof(35), _BOTH),
    "frame of 1,000 members in 120 groups": (lambda: grouped_frame(12, 40), ("release",)),
    "that frame with 1,000 sizes": (lambda: frame_document(12, 40), ("release",)),
    "stepped beam, 1,000 variables": (lambda: stepped_beam(1000), ("release",)),
    "hanging chain, 1,000 variables": (lambda: hanging_chain(1000), ("release",)),
}


class Solved(NamedTuple):
    status: str
    objective: float
    seconds: float
    megabytes: float


def measure(document: Document, checkout: Path, peer: bool, patience: float) -> Solved | None:
    """In a process of its own, so that the peak memory is its own. None if it takes too long."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [sys.executable, "-P", str(_HERE / "timed.py"), *["ipopt"] * peer]
    options: dict[str, Any] = {"env": os.environ | threads | {"PYTHONPATH": str(checkout)}}
    try:
        text = subprocess.check_output(
            command, input=json.dumps(document), text=True, timeout=patience, **options
        )
    except subprocess.TimeoutExpired:
        return None
    return Solved(*json.loads(text))


def compare(name: str, release: Path, patience: float) -> None:
    make, others = CASES[name]
    document, solvers = make(), ("structtui", *others)

    def in_turn() -> list[Solved | None]:
        checkouts = (release if solver == "release" else _HERE.parent for solver in solvers)
        pairs = zip(checkouts, solvers, strict=True)
        return [measure(document, at, solver == "IPOPT", patience) for at, solver in pairs]

    rounds = [in_turn()]
    if all(each and each.seconds < _QUICK for each in rounds[0]):
        rounds += [in_turn() for _ in range(_REPEATS - 1)]
    for solver, results in zip(solvers, zip(*rounds, strict=True), strict=True):
        cells = f"not done in {patience:g} s | | |"
        if ended := sorted(filter(None, results), key=lambda each: each.seconds):
            status, objective, seconds, megabytes = ended[len(ended) // 2]
            cells = f"{status} | {objective:.7g} | {seconds:.1f} | {megabytes:.0f}"
        print(f"| {name * (solver == solvers[0])} | {solver} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time large problems beside a release and IPOPT.")
    parser.add_argument("release", type=Path, help="a checkout of the release to compare with")
    parser.add_argument("words", nargs="*", default=[""], help="parts of the problems' names")
    parser.add_argument("--patience", type=float, default=300, help="seconds for one solve")
    args = parser.parse_args()
    print("| problem | solver | status | objective | seconds | MB |\n" + "|---" * 6 + "|")
    for name in CASES:
        if any(word in name for word in args.words):
            compare(name, args.release.resolve(), args.patience)


if __name__ == "__main__":
    main()
