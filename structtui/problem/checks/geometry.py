"""Faults of shape: members with no length, flat triangles, and nodes that nothing joins.

Coordinates that depend on variables are NaN here, so only the analysis can judge them.
"""

from collections.abc import Iterator

import numpy as np

from structtui.arrays import Indices, Mask, Matrix
from structtui.problem.checks.table_reader import TableReader
from structtui.problem.findings import shown

_NEGLIGIBLE = 1e-10
"""Of the size of the structure, or of the triangle."""
_ON_MEMBER = 5e-4
"""Of the member's length: how far off it a node with rounded coordinates may be."""
_FEW_PAIRS, _NEAREST = 200_000, 12
_VAST = 1e100


def loose_nodes(nodes: TableReader, elements: TableReader, corners: Indices) -> Mask:
    """None is called loose while a faulty element may be meant to join it."""
    if elements.unread or not len(elements) or (corners < 0).any():
        return np.zeros(len(nodes), bool)
    loose = np.bincount(corners.ravel(), minlength=len(nodes)) == 0
    # A second node with the same id is reported as that.
    return loose & np.isin(np.arange(len(nodes)), list(nodes.index.values()))


def check_shape(
    nodes: TableReader, elements: TableReader, corners: Indices, coordinates: Matrix
) -> None:
    rows = np.flatnonzero((corners >= 0).all(axis=1))
    if not len(rows):
        return
    corners = corners[rows]
    ordered = np.sort(corners, axis=1)
    repeated = (np.diff(ordered, axis=1) == 0).any(axis=1)
    with np.errstate(all="ignore"):
        collapsed = repeated | _collapsed(coordinates[corners], coordinates)
    for place in np.flatnonzero(collapsed).tolist():
        names = [nodes.ids[corner] for corner in corners[place]]
        if len(names) == 3:
            cause = f"the triangle is flat: nodes {', '.join(names)} lie on one line"
        elif repeated[place]:
            cause = f"the member has zero length: both its ends are node {names[0]}"
        else:
            cause = f"the member has zero length: nodes {' and '.join(names)} are at one place"
        elements.error(rows[place], "", cause)
    for place, first in _repeats(ordered):
        other = shown(elements.ids[rows[first]])
        elements.warn(rows[place], "", f"it joins the same nodes as {other}; both will carry load")
    for row, first in _repeats(coordinates):
        cause = f"it is at the same place as node {shown(nodes.ids[first])}, but not joined to it"
        nodes.warn(row, "", cause)
    if corners.shape[1] == 2:
        joined = np.unique(corners)
        for node, place in _on_members(coordinates, joined, corners[~collapsed]):
            member = shown(elements.ids[rows[~collapsed][place]])
            cause = f"node {shown(nodes.ids[node])} lies on member {member} but is not joined to it"
            nodes.warn(node, "", f"{cause}; to join them, divide the member there")


def _on_members(coordinates: Matrix, nodes: Indices, ends: Indices) -> Iterator[tuple[int, int]]:
    """Each of these nodes that lies between the ends of a member, with that member."""
    known = np.abs(coordinates).max(axis=1) < _VAST
    nodes, members = nodes[known[nodes]], np.flatnonzero(known[ends].all(axis=1))
    start, end = coordinates[ends[members]].swapaxes(0, 1)
    if nodes.size * members.size <= _FEW_PAIRS:
        near, member = np.indices((nodes.size, members.size)).reshape(2, -1)
    else:
        from scipy.spatial import KDTree

        # A node on a member is nearer to its middle than its own ends are, so few are looked at.
        found = KDTree(coordinates[nodes]).query((start + end) / 2, k=min(_NEAREST, nodes.size))[1]
        near, member = found.ravel(), np.repeat(np.arange(members.size), found.shape[1])
    span, offset = (end - start)[member], coordinates[nodes[near]] - start[member]
    squared = (span * span).sum(axis=1)
    along = (offset * span).sum(axis=1) / squared
    across = ((offset - along[:, None] * span) ** 2).sum(axis=1) / squared
    on = (across < _ON_MEMBER**2) & (along > _ON_MEMBER) & (along < 1 - _ON_MEMBER)
    return zip(nodes[near[on]].tolist(), members[member[on]].tolist(), strict=True)


def _collapsed(points: Matrix, coordinates: Matrix) -> Mask:
    edges = points[:, 1:] - points[:, :1]
    longest = np.abs(edges).max(axis=(1, 2))
    if edges.shape[1] == 1:
        extent = np.fmax.reduce(coordinates) - np.fmin.reduce(coordinates)
        return longest <= _NEGLIGIBLE * np.fmax.reduce(extent)
    edges = edges / np.where(longest > 0, longest, 1)[:, None, None]
    twice_area = edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0]
    return np.abs(twice_area) <= _NEGLIGIBLE


def _repeats(table: np.ndarray) -> Iterator[tuple[int, int]]:
    """Each row that equals an earlier one, with that one."""
    order = np.lexsort(table.T)
    same = np.flatnonzero((table[order[1:]] == table[order[:-1]]).all(axis=1))
    return zip(order[same + 1].tolist(), order[same].tolist(), strict=True)
