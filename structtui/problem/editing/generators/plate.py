"""A meshed rectangular plate."""

from fractions import Fraction

from structtui.problem.editing.documents import Document
from structtui.problem.editing.generators.shared import node_rows, tidy, times

_STRESS = 160
STEEL = {
    "units": {"force": "N", "length": "mm", "weight": "kg"},
    "E": 200_000,
    "nu": 0.3,
    "density": 7.85e-6,
    "max_stress": _STRESS,
    "size": {"start": 20, "min": 2},
}


def plate(length: float, height: float, columns: int, rows: int, load: float) -> Document:
    def node(i: int, j: int) -> int:
        return j * (columns + 1) + i + 1

    grid = [(i, j) for j in range(rows + 1) for i in range(columns + 1)]
    triangles = []
    for i, j in ((i, j) for i, j in grid if i < columns and j < rows):
        a, b, c, d = node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)
        # Alternating the diagonals keeps the mesh from favouring one direction.
        triangles += [(a, b, c), (a, c, d)] if (i + j) % 2 else [(a, b, d), (b, c, d)]
    needed = max(6 * length / height, 3) * load / height / _STRESS
    size = {"start": tidy(2 * needed, 1), "min": tidy(needed / 10, 1)}
    return {
        "notes": "Held along its left edge, and sheared along its right.",
        "parameters": {"length": length, "height": height, "load": load},
        "plate": STEEL
        | {
            "size": size,
            "nodes": node_rows(
                [
                    (times("length", Fraction(i, columns)), times("height", Fraction(j, rows)))
                    for i, j in grid
                ],
                {node(0, j): "xy" for j in range(rows + 1)},
            ),
            "elements": [
                {"id": element, "n1": a, "n2": b, "n3": c}
                for element, (a, b, c) in enumerate(triangles, 1)
            ],
            "loads": [
                {"node": node(columns, j), "fy": f"-load/{rows if 0 < j < rows else 2 * rows}"}
                for j in range(rows + 1)
            ],
        },
    }
