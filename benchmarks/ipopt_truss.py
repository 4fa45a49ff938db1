"""The peer for large trusses: IPOPT with areas and displacements as unknowns.

Equilibrium is an equality, everything is scaled to order one, and the Hessian is exact and sparse.
It reads the roofs of `make_grid.py` by itself, so it shares no code with what it is compared to.
"""

import time
from typing import Any, NamedTuple

import casadi
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


class PeerResult(NamedTuple):
    weight: float
    iterations: int
    seconds: float
    """Processor time inside IPOPT; building the model and its derivatives is not counted."""
    status: str


class Roof:
    """A `[truss]` table as arrays over the free displacements."""

    def __init__(self, truss: dict[str, Any]) -> None:
        row = {node["id"]: place for place, node in enumerate(truss["nodes"])}
        points = np.array([[node[axis] for axis in "xyz"] for node in truss["nodes"]], dtype=float)
        free = np.array([a not in node.get("fix", "") for node in truss["nodes"] for a in "xyz"])
        ends = np.array([[row[bar["from"]], row[bar["to"]]] for bar in truss["members"]])
        spans = points[ends[:, 1]] - points[ends[:, 0]]
        self.lengths = np.linalg.norm(spans, axis=1)
        cosines = np.hstack([-spans, spans]) / self.lengths[:, None]
        places = np.arange(len(ends)).repeat(6), (3 * ends[:, :, None] + np.arange(3)).ravel()
        self.elongation = sparse.csc_matrix((cosines.ravel(), places))[:, free]
        self.stress = sparse.diags(truss["E"] / self.lengths) @ self.elongation
        self.vertical = np.tile([False, False, True], len(points))[free]
        cases: dict[str, np.ndarray] = {}
        for load in truss["loads"]:
            forces = cases.setdefault(load["case"], np.zeros(points.shape))
            forces[row[load["node"]]] += [load.get(f"f{axis}", 0) for axis in "xyz"]
        self.loads = np.column_stack([forces.ravel()[free] for forces in cases.values()])


def solve_roof(truss: dict[str, Any]) -> PeerResult:
    roof = Roof(truss)
    start, sag = truss["size"]["start"], truss["max_uz"]
    tension, compression = truss["max_tension"], truss["max_compression"]
    members, (freedoms, cases) = roof.lengths.size, roof.loads.shape

    areas, moves = casadi.MX.sym("areas", members), casadi.MX.sym("moves", freedoms, cases)
    stresses = casadi.DM(sparse.csc_matrix(roof.stress * sag / tension)) @ moves
    forces = casadi.repmat(areas, 1, cases) * stresses
    imbalance = casadi.DM(roof.elongation.T.tocsc()) @ forces - roof.loads / (start * tension)
    program = {
        "x": casadi.vertcat(areas, casadi.vec(moves)),
        "f": casadi.dot(roof.lengths / roof.lengths.sum(), areas),
        "g": casadi.vertcat(casadi.vec(imbalance), casadi.vec(stresses)),
    }
    # With the default, monotone barrier it is slower, or stops at a heavier design.
    options = {"tol": 1e-6, "mu_strategy": "adaptive", "print_level": 0, "sb": "yes"}
    solver = casadi.nlpsol("peer", "ipopt", program, {"ipopt": options, "print_time": False})

    first = spsolve((start * roof.elongation.T @ roof.stress).tocsc(), roof.loads) / sag
    reach = np.tile(np.where(roof.vertical, 1, np.inf), cases)
    balanced, stressed = np.zeros(freedoms * cases), np.ones(members * cases)
    began = time.process_time()
    found = solver(
        x0=np.concatenate([np.ones(members), first.ravel(order="F")]),
        lbx=np.concatenate([np.full(members, truss["size"]["min"] / start), -reach]),
        ubx=np.concatenate([np.full(members, np.inf), reach]),
        lbg=np.concatenate([balanced, -stressed * compression / tension]),
        ubg=np.concatenate([balanced, stressed]),
    )
    seconds = time.process_time() - began
    weight = truss["density"] * start * float(roof.lengths.sum() * found["f"])
    return PeerResult(
        weight, solver.stats()["iter_count"], seconds, solver.stats()["return_status"]
    )
