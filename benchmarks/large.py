"""Plates and frames with hundreds of variables, by the default method."""

import time

from structtui.methods.registry import choose
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.problem import Problem
from structtui.problem.validate import build_problem
from structtui.runs.driver import Driver
from structtui.runs.records import Verdict


def plate(columns: int, rows: int) -> Problem:
    document = TEMPLATES["plate"].document({"columns": columns, "rows": rows})
    return build_problem(document, f"plate of {columns} x {rows} cells")


def frame(bays: int, storeys: int) -> Problem:
    """Fixed at the base, under floor load and wind, with each member sized on its own."""

    def node(bay: int, storey: int) -> int:
        return storey * (bays + 1) + bay

    grid = [(bay, storey) for storey in range(storeys + 1) for bay in range(bays + 1)]
    columns = [(node(b, s - 1), node(b, s)) for b, s in grid if s]
    beams = [(node(b - 1, s), node(b, s)) for b, s in grid if s and b]
    members = [{"from": start, "to": end, "max_drift": 0.002} for start, end in columns]
    members += [{"from": start, "to": end} for start, end in beams]
    table = {
        "E": 29000,
        "Fy": 36,
        "density": 0.0002836,
        "code": "aisc-asd-7",
        "size": {"start": 5000, "min": 52, "max": 20300},
        "combinations": {"gravity": {"floor": 1}, "sway": {"floor": 0.75, "wind": 0.75}},
        "nodes": [
            {"id": node(b, s), "x": 288 * b, "y": 144 * s, "fix": "" if s else "xyr"}
            for b, s in grid
        ],
        "members": [{"id": number, **member} for number, member in enumerate(members)],
        "loads": [{"case": "wind", "node": node(0, s), "fx": 10} for s in range(1, storeys + 1)],
        "member_loads": [
            {"case": "floor", "member": number, "kind": "uniform", "w": -0.15}
            for number in range(len(columns), len(members))
        ],
    }
    return build_problem({"frame": table}, f"frame of {bays} bays and {storeys} storeys")


def main() -> None:
    print("| problem | variables | method | status | analyses | seconds |\n" + "|---" * 6 + "|")
    for problem in (plate(16, 8), plate(24, 12), plate(32, 16), frame(5, 10), frame(7, 16)):
        began, choice = time.perf_counter(), choose(problem)
        *_, verdict = Driver(problem, choice).events()
        assert isinstance(verdict, Verdict)
        seconds = f"{time.perf_counter() - began:.1f}"
        cells = problem.name, len(problem.variables), choice.method.name, verdict.status
        print("|", " | ".join(map(str, (*cells, verdict.analyses, seconds))), "|", flush=True)


if __name__ == "__main__":
    main()
