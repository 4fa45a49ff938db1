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
