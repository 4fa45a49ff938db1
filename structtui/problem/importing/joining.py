"""Turn drawn lines into members that share nodes."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from structtui.arrays import Indices, Matrix

_GAP = 1e-3
"""Of the median length of the lines: ends that are nearer than this are one node."""


@dataclass
class Joined:
    points: Matrix
    """From left to right."""
    ends: Indices
    lines: Indices
    """The line that each member is, or is part of."""
    tolerance: float
    short: int
    divided: int
    repeated: int
    """How many lines had no length, were divided, and were drawn again."""

    @property
    def pieces(self) -> int:
        return int(_components(self.ends, len(self.points)).max()) + 1

    @property
    def loose_ends(self) -> Indices:
        return np.flatnonzero(np.bincount(self.ends.ravel()) == 1)


def join(lines: Matrix) -> Joined:
    """`lines` are by line, end and axis, and one at least has a length.

    A line is divided where another ends on it, but not where two only cross.
    """
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    tolerance = _GAP * float(np.median(lengths[lengths > 0]))
    corners = lines.reshape(-1, 3)
    ends = _first_alike(corners, tolerance).reshape(-1, 2)
    kept = np.flatnonzero(ends[:, 0] != ends[:, 1])
    distinct = kept[_unrepeated(ends[kept])]
    used = np.unique(ends[distinct])
    order = np.lexsort(np.round(corners[used] / tolerance).T[::-1])
    points, places = corners[used[order]], np.argsort(order)
    parts, owners = _divided(points, places[np.searchsorted(used, ends[distinct])], tolerance)
    single = _unrepeated(parts)
    repeated = len(kept) - len(distinct) + len(parts) - len(single)
    divided = int((np.bincount(owners) > 1).sum())
    short = len(lines) - len(kept)
    return Joined(
        points, parts[single], distinct[owners[single]], tolerance, short, divided, repeated
    )


def _components(pairs: Indices, count: int) -> Indices:
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _first_alike(points: Matrix, tolerance: float) -> Indices:
    """For each point, the first that is at the same place."""
    # One point stands for each small cell, or a node of many members would give very many pairs.
    cells = np.round((points - points[0]) / (tolerance / 4)) + 0.0
    _, chosen, cell_of = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    pairs = KDTree(points[chosen]).query_pairs(tolerance, output_type="ndarray")
    places = _components(pairs, len(chosen))[cell_of.ravel()]
    return np.unique(places, return_index=True)[1][places]


def _unrepeated(ends: Indices) -> Indices:
    return np.sort(np.unique(np.sort(ends, axis=1), axis=0, return_index=True)[1])


def _divided(points: Matrix, ends: Indices, tolerance: float) -> tuple[Indices, Indices]:
    """The parts of the lines, and the line that each is of."""
    tree, starts = KDTree(points), points[ends[:, 0]]
    spans = points[ends[:, 1]] - starts
    lengths = np.linalg.norm(spans, axis=1)
    middles, radii = starts + spans / 2, np.maximum(lengths - tolerance, 0) / 2
    crowded = tree.query_ball_point(middles, radii, return_length=True) > 0
    parts: list[tuple[int, int, int]] = []
    for line, (first, last) in enumerate(ends.tolist()):
        between = []
        if crowded[line]:
            near = np.array(tree.query_ball_point(middles[line], radii[line]))
            offsets, direction = points[near] - starts[line], spans[line] / lengths[line]
            along = offsets @ direction
            on = np.linalg.norm(offsets - along[:, None] * direction, axis=1) <= tolerance
            between = near[on][np.argsort(along[on])].tolist()
        chain = [first, *between, last]
        parts += zip(chain, chain[1:], [line] * len(chain), strict=False)
    table = np.array(parts, np.intp)
    return table[:, :2], table[:, 2]
