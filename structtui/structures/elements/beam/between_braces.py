"""The forces in each member between its braces, however many rows that takes."""

from typing import Any

import numpy as np

from structtui.arrays import Indices
from structtui.structures.cells import gathered
from structtui.structures.codes.shared import MomentDiagram
from structtui.structures.elements.beam.beams import Beams
from structtui.structures.elements.beam.chains import Chains, plain
from structtui.structures.elements.beam.polynomials import Polynomial, evaluate
from structtui.structures.elements.element import differences, dot
from structtui.structures.jets import Number, pick, sliced, stack, unstacked, value_of, where

_POINTS = np.linspace(0, 1, 5)[:, None, None]
_SAME_LENGTH = 0.01
"""The share by which a length that is typed to a few figures may be off."""
_SAME_PLANE = 0.99
"""The least cosine between the webs of two rows whose moments are of one diagram."""


def moment_diagram(
    beams: Beams, moment: Polynomial, peaks: Number, plane: int, braces: int, length: Number
) -> MomentDiagram:
    """`peaks` is the largest moment of each sign in each row.

    Braces are known to be at the ends of a chain, or of a row, that is `length` long.
    """
    chains, mesh = beams.chains[braces], beams.mesh
    across = beams.axes[1 + plane]
    spread = beams.layout.loads.acting(beams.layout.loads.spread) | (
        (mesh.weight_factors != 0) & (np.abs(value_of(across[-1])) > _SAME_LENGTH)
    )
    highest, lowest = sliced(peaks, 0), -sliced(peaks, 1)
    whole = True if length is None else _same(length, beams.braced_lengths[braces])
    known = chains.braced & (whole | (length is not None and _same(length, beams.length)))
    own = MomentDiagram(unstacked(_at(beams, moment, _POINTS)), highest, lowest, spread, known)
    if len(chains.rows) == 1:
        return own
    joined = _along_chains(beams, chains, moment, own, plain(mesh, across))
    return MomentDiagram(
        [where(whole, a, b) for a, b in zip(joined.points, own.points, strict=True)],
        *(where(whole, a, b) for a, b in zip(joined[1:], own[1:], strict=True)),
    )


def largest(of: Number, rows: Indices) -> Number:
    """For each member, the largest in these rows, which are by slot and member."""
    if len(rows) == 1:
        return of
    return gathered(of, rows[value_of(of)[:, rows].argmax(axis=1), np.arange(rows.shape[1])])


def whole_members(beams: Beams) -> Indices:
    """The rows of each member's longer chain that have its size, by slot and member."""
    mesh, (strong, weak) = beams.mesh, (each.rows for each in beams.chains)
    own = np.arange(len(mesh.table))
    slots = 1 if mesh.structure.format_1_rules else max(len(strong), len(weak))
    if slots == 1:
        return own[None]
    padded = (np.vstack([rows, *[own] * (slots - len(rows))]) for rows in (strong, weak))
    rows = np.where(np.greater_equal(*map(value_of, beams.braced_lengths)), *padded)
    size, families = mesh.column("size"), np.array(mesh.table.words["sections"])
    cells = size.places, np.asarray(size.constants), families
    return np.where(np.all([cell[rows] == cell for cell in cells], axis=0), rows, own)


def _same(length: Number, other: Number) -> Any:
    return np.abs(value_of(length) - value_of(other)) <= _SAME_LENGTH * value_of(other)


def _at(beams: Beams, moment: Polynomial, x: Number) -> Number:
    """At some points of each row, which take the place of the axis of signs."""
    values = evaluate(moment, x)
    uppers = value_of(beams.span.segments.upper)
    if len(uppers) == 1:
        return sliced(values, 0)
    segment = np.minimum((uppers < value_of(x)).sum(axis=0), len(uppers) - 1)
    return pick(values, np.broadcast_to(segment, value_of(values).shape[1:]))


def _along_chains(
    beams: Beams, chains: Chains, moment: Polynomial, own: MomentDiagram, across: Any
) -> MomentDiagram:
    rows, members = chains.rows, np.arange(chains.rows.shape[1])
    facing = (across * across[rows[0]]).sum(axis=1)
    sign = np.where(facing < 0, -1.0, 1.0)

    # Each row finds the chain's points on its own line, and the row that holds one supplies it.
    origin = beams.mesh.coordinates(beams.unknowns)[0]
    start, end = (
        dot(differences(origin, each), beams.cosines) / beams.length
        for each in chains.ends(beams.unknowns)
    )
    x = start + (end - start) * _POINTS
    outside = np.abs(value_of(x)[:, 0] - 0.5)
    holders = rows[outside[:, rows].argmin(axis=1), members]
    x = where(value_of(x) < 0, 0.0, where(value_of(x) > 1, 1.0, x))
    values = unstacked(_at(beams, moment, x) * sign)
    points = [gathered(value, holder) for value, holder in zip(values, holders, strict=True)]

    both = stack([own.highest, -own.lowest])
    highest, lowest = (where(sign > 0, sliced(both, k), sliced(both, 1 - k)) for k in (0, 1))
    known = chains.braced & (np.abs(facing)[rows] > _SAME_PLANE).all(axis=0)
    spread = own.spread[:, rows].any(axis=1)
    return MomentDiagram(points, largest(highest, rows), -largest(lowest, rows), spread, known)
