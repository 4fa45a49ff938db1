"""The peer for large plates: IPOPT with thicknesses and displacements as unknowns.

Equilibrium is an equality, the limit is on the square of von Mises, everything is scaled to order
one, and the Hessian is exact and sparse. It shares no code with what it is compared to.
"""

import time
from typing import Any

import casadi
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from benchmarks.ipopt_truss import PeerResult


def solve_plate(plate: dict[str, Any]) -> PeerResult:
    """For a `[plate]` table of plain numbers, with one load case."""
    row = {node["id"]: place for place, node in enumerate(plate["nodes"])}
    points = np.array([[node["x"], node["y"]] for node in plate["nodes"]], dtype=float)
    free = np.array([axis not in node.get("fix", "") for node in plate["nodes"] for axis in "xy"])
    corners = np.array([[row[each[n]] for n in ("n1", "n2", "n3")] for each in plate["elements"]])
    loads = np.zeros(points.shape)
    for load in plate["loads"]:
        loads[row[load["node"]]] += [load.get("fx", 0), load.get("fy", 0)]
    loads = loads.ravel()[free]

    def by_corner(values: np.ndarray, columns: np.ndarray, width: int) -> sparse.csc_matrix:
        places = np.arange(len(corners)).repeat(3), columns.ravel()
        return sparse.csc_matrix((values.ravel(), places), (len(corners), width))

    shapes = np.concatenate([np.ones((len(corners), 3, 1)), points[corners]], axis=2)
    areas, slopes = np.abs(np.linalg.det(shapes)) / 2, np.linalg.inv(shapes)
    (ux, uy), (vx, vy) = (
        [by_corner(slopes[:, by], 2 * corners + axis, free.size)[:, free] for by in (1, 2)]
        for axis in (0, 1)
    )
    nu, allowed, start = plate["nu"], plate["max_stress"], plate["size"]["start"]
    strain = sparse.vstack([ux, vy, uy + vx])
    stress = sparse.vstack([ux + nu * vy, vy + nu * ux, (1 - nu) / 2 * (uy + vx)])
    stress *= plate["E"] / (1 - nu**2)
    work = strain.T @ sparse.diags(np.tile(areas, 3))
    first = spsolve((start * work @ stress).tocsc(), loads)
    reach, force = np.abs(first).max(), start * allowed * np.sqrt(areas.mean())

    sizes, moves = casadi.MX.sym("sizes", len(points)), casadi.MX.sym("moves", first.size)
    thickness = casadi.DM(by_corner(np.full(corners.shape, 1 / 3), corners, len(points))) @ sizes
    stresses = casadi.DM(sparse.csc_matrix(stress * reach / allowed)) @ moves
    x, y, shear = casadi.vertsplit(stresses, len(corners))
    resisted = casadi.DM(sparse.csc_matrix(work * start * allowed / force))
    imbalance = resisted @ (casadi.repmat(thickness, 3, 1) * stresses) - loads / force
    program = {
        "x": casadi.vertcat(sizes, moves),
        "f": casadi.dot(areas / areas.mean(), thickness),
        "g": casadi.vertcat(imbalance, x * x - x * y + y * y + 3 * shear * shear),
    }
    options = {"tol": 1e-6, "mu_strategy": "adaptive", "print_level": 0, "sb": "yes"}
    solver = casadi.nlpsol("peer", "ipopt", program, {"ipopt": options, "print_time": False})

    least = np.full(len(points), plate["size"]["min"] / start)
    began = time.process_time()
    found = solver(
        x0=np.append(np.ones(len(points)), first / reach),
        lbx=np.append(least, np.full(first.size, -np.inf)),
        lbg=np.append(np.zeros(first.size), np.full(len(corners), -np.inf)),
        ubg=np.append(np.zeros(first.size), np.ones(len(corners))),
    )
    seconds, stats = time.process_time() - began, solver.stats()
    weight = plate["density"] * start * areas.mean() * float(found["f"])
    return PeerResult(weight, stats["iter_count"], seconds, stats["return_status"])
