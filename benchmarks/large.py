"""Problems of middling size by the dense method and the sparse, beside the times `auto` expects."""

import time
import tomllib

from benchmarks.formulas import Document, stepped_beam
from benchmarks.make_grid import roof
from structtui.methods.cost import dense_seconds, sparse_seconds
from structtui.methods.registry import choose
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.problem import Problem
from structtui.problem.validate import build_problem
from structtui.runs.driver import Driver
from structtui.runs.records import Verdict
from structtui.runs.threads import limit_blas_threads


def plate(columns: int, rows: int) -> Problem:
    document = TEMPLATES["plate"].document({"columns": columns, "rows": rows})
    return build_problem(document, f"plate of {columns} x {rows} cells")


def frame(bays: int, storeys: int) -> Problem:
    return build_problem(
        frame_document(bays, storeys), f"frame of {bays} bays and {storeys} storeys"
    )


def frame_document(bays: int, storeys: int) -> Document:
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
    return {"frame": table}


def _timed(problem: Problem, method: str, expected: float) -> str:
    began = time.process_time()
    *_, verdict = Driver(problem, choose(problem, method)).events()
    assert isinstance(verdict, Verdict)
    return f"{time.process_time() - began:.1f} ({expected:.1f}) | {verdict.analyses}"


def main() -> None:
    limit_blas_threads()
    roofs = (
        build_problem(tomllib.loads("\n".join(roof(n, n))), f"roof of {n} bays") for n in (5, 8)
    )
    beams = (build_problem(stepped_beam(count), "stepped beam") for count in (200, 600))
    print("| problem | variables | dense, s | analyses | sparse, s | analyses | `auto` picks |")
    print("|---" * 7 + "|")
    for problem in (plate(16, 8), plate(32, 16), *roofs, frame(5, 10), frame(7, 16), *beams):
        dense = _timed(problem, "sizing" if problem.structure else "sqp", dense_seconds(problem))
        sparse = _timed(problem, "interior", sparse_seconds(problem))
        cells = problem.name, len(problem.variables), dense, sparse, choose(problem).method.name
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
