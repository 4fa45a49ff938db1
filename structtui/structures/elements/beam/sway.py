"""The sway imperfection of EN 1993-1-1, 5.3.2: φ = αh αm/200, as a share of the vertical loads."""

from typing import Any

import numpy as np

from structtui.arrays import Vector
from structtui.structures.cells import Unknowns, cells
from structtui.structures.jets import Number, maximum, minimum, sqrt
from structtui.structures.mesh import Mesh

_IN_LINE = 1e-3
"""Of the frame's size: feet that are nearer than this along an axis are level on it."""
_HALF = 0.5 - 1e-9


def sway_factors(mesh: Mesh, unknowns: Unknowns, downwards: Any) -> list[Number]:
    """αh αm along each level axis, by loading and copy, from the loads by loading and node."""
    columns = [mesh.nodes.numbers[axis] for axis in mesh.axes]
    places = np.array([Unknowns(unknowns.inputs)(cells(c, default=0.0)) for c in columns])
    used = np.unique(mesh.corners)
    ends = used[[places[-1, used].argmax(), places[-1, used].argmin()]]
    top, foot = (unknowns(cells(columns[-1], node[None], 0.0)) for node in ends)
    metres = (top - foot) / (mesh.structure.inch / 0.0254)
    by_height = 2 / sqrt(minimum(maximum(metres, 4.0), 9.0))

    up = len(mesh.axes) - 1
    feet = used[(mesh.structure.held[up] | mesh.sprung[up])[used]]
    grid = np.round(places[:-1, feet] / (_IN_LINE * np.ptp(places[:, used], axis=1).max()))
    factors = []
    for axis in range(up):
        lines = places[axis, feet[np.unique(grid[axis], return_index=True)[1]]]
        own = places[axis, : len(mesh.nodes) // mesh.copies]
        counts = _loaded_columns(lines, own, downwards.reshape(len(downwards), mesh.copies, -1))
        if up == 2 and feet.size:  # A row may have fewer columns than there are lines.
            rows = np.unique(np.unique(grid, axis=1)[1 - axis], return_counts=True)[1]
            counts = np.minimum(counts, rows.min())
        factors.append(by_height * np.sqrt(0.5 * (1 + 1 / counts)))
    return factors


def _loaded_columns(lines: Vector, places: Vector, loads: Any) -> Any:
    """Those with at least half of the mean load, when each load is shared by the lever rule."""
    if lines.size < 2:
        return np.ones(loads.shape[:-1])
    shares = np.array([np.interp(places, lines, unit) for unit in np.eye(lines.size)])
    carried = loads @ shares.T
    mean = carried.mean(axis=-1, keepdims=True)
    return np.maximum(((carried >= _HALF * mean) & (mean > 0)).sum(axis=-1), 1)
