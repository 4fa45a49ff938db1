"""A design's results by loading: forces, deflections against their limits, and reactions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from structtui.drawing.diagrams import is_moment, signed_peaks, unit_of, without_noise
from structtui.drawing.geometry import lengths_of
from structtui.drawing.loads import column_values
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.units import headed, structure_units
from structtui.formatting import figure, figure_among, percent
from structtui.model.constraint_result import MOST_UTILISATION, ConstraintResult
from structtui.problem.structure import Structure
from structtui.reports.governing import limit_parts
from structtui.reports.tables.design import case_tables
from structtui.reports.tables.members import SYMBOLS
from structtui.reports.text import TextTable, Toned
from structtui.structures.interface import Sketch
from structtui.structures.loadings import strength_names

_ABREAST = 7
"""Loadings, in a table that has a column for each."""
_OF_THE_LENGTH = ("drift", "deflection")
_MOST_OF_A_KIND = 8
_FINEST = 1e-6
"""A share of the length under this is not worth writing as L/n."""


def force_tables(
    shown: ShownDesign, structure: Structure, sketch: Sketch, cases: dict[str, Any], most: int
) -> Iterator[TextTable]:
    """Under the loadings that strength is checked for."""
    units, element, names = shown.units, structure.kind.element, strength_names(structure)
    if structure.kind.end_forces:
        yield from [_frame_forces(shown, sketch, names, most)] if names else []
        return
    if structure.kind.is_surface:
        title = headed("Von Mises stress", units.stress)
        values = np.array([[e["stress"] for e in cases[n]["elements"].values()] for n in names])
    else:
        title = headed("Axial force", units.force)
        values = np.array([shown.member_forces[name].values["axial"][:, 0] for name in names])
    sizes = np.abs(values).max(axis=0, initial=0)
    order, title = _largest_first(np.atleast_1d(sizes), most, title)
    largest = float(sizes.max())
    for first in range(0, len(names), _ABREAST):
        part = slice(first, first + _ABREAST)
        rows = [
            [sketch.element_ids[row], *(figure_among(each, largest) for each in values[part, row])]
            for row in order
        ]
        yield TextTable(title, (element, *names[part]), rows)


def _frame_forces(shown: ShownDesign, sketch: Sketch, names: list[str], most: int) -> TextTable:
    units, lengths = shown.units, lengths_of(sketch)
    places = np.array([shown.member_forces[name].places for name in names])
    by_loading = [without_noise(shown.member_forces[name], lengths) for name in names]
    values = {kind: np.array([each[kind] for each in by_loading]) for kind in by_loading[0]}
    largest = {
        is_moment(kind): size
        for size, kind in sorted((np.abs(v).max(), k) for k, v in values.items())
    }
    columns = [
        (headed(SYMBOLS[kind], unit_of(kind, units)), signed_peaks(each), largest[is_moment(kind)])
        for kind, each in values.items()
    ]
    moments, note = values["moment"], "Each force is the largest along the member, with its sign."
    if "torque" not in values:
        at = np.take_along_axis(places, np.abs(moments).argmax(axis=2)[..., None], axis=2)[..., 0]
        columns += [
            (
                headed("at", units.length),
                np.where(moments.any(axis=2), at * lengths, np.nan),
                lengths.max(),
            ),
            (headed("M start", units.moment), moments[..., 0], largest[True]),
            (headed("M end", units.moment), moments[..., -1], largest[True]),
        ]
        note += " At is the distance of the largest M from the member's start."
    sizes = np.abs(moments).max(axis=(0, 2))
    order, title = _largest_first(sizes, most // len(names), "Forces by loading")
    rows = [
        [
            sketch.element_ids[row],
            name,
            *(figure_among(v[place, row], most) for _, v, most in columns),
        ]
        for row in order
        for place, name in enumerate(names)
    ]
    return TextTable(title, ("member", "under", *(column[0] for column in columns)), rows, note)


def _largest_first(sizes: Any, most: int, title: str) -> tuple[Sequence[int], str]:
    """The table's own order, where all fit."""
    if len(sizes) <= most:
        return range(len(sizes)), title
    return np.argsort(-sizes, kind="stable").tolist(), f"{title}, largest first"


def deflections_table(shown: ShownDesign, structure: Structure, sketch: Sketch) -> TextTable:
    """Each limit on movement under the loading that uses most of it, worst first."""
    worst: dict[tuple[str, str], tuple[ConstraintResult, str]] = {}
    own = {constraint.name for constraint in shown.problem.constraints}
    for state in sorted(shown.assessment.constraints, key=lambda each: -each.utilisation):
        kind, subject, loading = limit_parts(state.name, structure)
        if f"max_{kind}" in structure.kind.movement_limits and state.name not in own:
            worst.setdefault((kind, subject), (state, loading))
    limits: dict[str, dict[str, tuple[float, float]]] = {}
    for kind in {kind for kind, _ in worst}:
        table = structure.elements if kind in _OF_THE_LENGTH else structure.tables["nodes"]
        given = column_values(sketch, table, f"max_{kind}")
        spans = lengths_of(sketch) if kind in _OF_THE_LENGTH else np.ones(len(table))
        limits[kind] = dict(zip(table.ids, zip(given, spans, strict=True), strict=True))
    rows, counts = [], Counter[str]()
    for (kind, subject), (state, loading) in worst.items():
        counts[kind] += 1
        if counts[kind] > _MOST_OF_A_KIND and not (state.broken or state.active):
            continue
        (limit, span), used = limits[kind][subject], state.utilisation
        place = f"member {subject}" if kind in _OF_THE_LENGTH else f"node {subject}"
        values = figure_among(used * limit * span, limit * span), figure(limit * span)
        shares = [
            _over_length(share) if kind in _OF_THE_LENGTH else "" for share in (used * limit, limit)
        ]
        share = Toned(percent(used), "bad") if state.broken else percent(used)
        rows.append([kind, place, loading, values[0], shares[0], values[1], shares[1], share])
    length = shown.units.length
    headings = [
        "movement",
        "of",
        "under",
        headed("value", length),
        "",
        headed("limit", length),
        "",
        "used",
    ]
    filled = [column for column, cells in enumerate(zip(*rows, strict=True)) if any(cells)]
    left = len(worst) - len(rows)
    more = f"The {left:,} not listed use less of their limits than those of their kind that are."
    notes = {
        "drift": "Drift is the offset of a member's ends across it.",
        "deflection": "Deflection is from the chord between a member's ends.",
    }
    return TextTable(
        "Against their limits, worst first",
        [headings[column] for column in filled],
        [[row[column] for column in filled] for row in rows],
        " ".join([*(note for kind, note in notes.items() if kind in limits), *[more] * bool(left)]),
    )


def _over_length(share: float) -> str:
    return f"L/{figure(1 / share, 3)}" if share > _FINEST else ""


def largest_movements_table(
    structure: Structure, cases: dict[str, Any], names: Sequence[str]
) -> TextTable:
    axes, units = structure.freedoms[: structure.dimensions], structure_units(structure)
    rows = []
    for name in names:
        nodes, moved = zip(*cases[name]["displacements"].items(), strict=True)
        values, row = np.array(moved)[:, : len(axes)], [name]
        for along in values.T:
            node = int(np.abs(along).argmax())
            text = figure_among(along[node], np.abs(values).max())
            row += [text, nodes[node] if text != "0" else ""]
        rows.append(row)
    headings = [text for axis in axes for text in (units.heading(axis.movement), "at node")]
    return TextTable("Largest displacements of the nodes", ["under", *headings], rows)


def reactions_table(structure: Structure, name: str, case: dict[str, Any], most: int) -> TextTable:
    """With their total, and that of the loads, which should cancel it."""
    _, table, _ = case_tables(structure, name, case, most)
    totals = {"total": case["total_reaction"], "loads": case["total_load"]}
    blanks = [""] * (len(structure.freedoms) - structure.dimensions)
    largest = max(map(abs, case["total_reaction"]))
    rows = [
        [Toned(word, "key"), *(figure_among(force, largest) for force in forces), *blanks]
        for word, forces in totals.items()
    ]
    return replace(table, rows=[*table.rows, *rows])


def critical_factors_table(structure: Structure, cases: dict[str, Any]) -> TextTable:
    least = structure.min_buckling
    factors = {name: cases[name].get("buckling_factor") for name in strength_names(structure)}
    rows = [
        [
            name,
            Toned(figure(factor), "bad")
            if factor * MOST_UTILISATION < (least or 1)
            else figure(factor),
        ]
        for name, factor in factors.items()
        if factor
    ]
    note = f"At least {figure(least)} is required." if least else ""
    return TextTable("Critical load factors", ("under", "factor"), rows, note)
