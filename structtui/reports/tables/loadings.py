"""A design's results by loading: forces, deflections against their limits, and reactions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from structtui.drawing.diagrams import signed_peaks, unit_of, without_noise
from structtui.drawing.geometry import lengths_of
from structtui.drawing.loads import column_values
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.units import headed, structure_units
from structtui.formatting import figure, percent
from structtui.model.constraint_result import ConstraintResult
from structtui.problem.structure import Structure
from structtui.reports.governing import limit_parts
from structtui.reports.tables.design import case_tables
from structtui.reports.tables.members import SYMBOLS
from structtui.reports.text import TextTable, Toned
from structtui.structures.interface import Sketch

_ABREAST = 7
"""Loadings, in a table that has a column for each."""
_OF_THE_LENGTH = ("drift", "deflection")
_FINEST = 1e-6
"""A share of the length under this is not worth writing as L/n."""


def force_tables(
    shown: ShownDesign, structure: Structure, sketch: Sketch, cases: dict[str, Any], most: int
) -> Iterator[TextTable]:
    units, element, ids = shown.units, structure.kind.element, sketch.element_ids
    if structure.kind.end_forces:
        yield _frame_forces(shown, sketch, most)
        return
    if structure.kind.is_surface:
        title = headed("Von Mises stress", units.stress)
        values = {
            n: np.array([e["stress"] for e in cases[n]["elements"].values()]) for n in sketch.loads
        }
    else:
        title = headed("Axial force", units.force)
        lengths = lengths_of(sketch)
        values = {
            n: without_noise(f, lengths)["axial"][:, 0] for n, f in shown.member_forces.items()
        }
    order, title = _largest_first(np.abs(list(values.values())).max(axis=0), most, title)
    for first in range(0, len(values), _ABREAST):
        names = list(values)[first : first + _ABREAST]
        rows = [[ids[row], *(figure(values[name][row]) for name in names)] for row in order]
        yield TextTable(title, (element, *names), rows)


def _frame_forces(shown: ShownDesign, sketch: Sketch, most: int) -> TextTable:
    units, lengths, by_loading = shown.units, lengths_of(sketch), {}
    for loading, forces in shown.member_forces.items():
        values = without_noise(forces, lengths)
        columns = {
            headed(SYMBOLS[k], unit_of(k, units)): signed_peaks(v) for k, v in values.items()
        }
        if "torque" not in values:
            moments = values["moment"]
            places = forces.places[np.arange(len(lengths)), np.abs(moments).argmax(axis=1)]
            columns[headed("at", units.length)] = np.where(
                moments.any(axis=1), places * lengths, np.nan
            )
            columns[headed("M start", units.moment)] = moments[:, 0]
            columns[headed("M end", units.moment)] = moments[:, -1]
        by_loading[loading] = columns
    headings = list(next(iter(by_loading.values())))
    moments = np.abs([each[headings[2]] for each in by_loading.values()]).max(axis=0)
    order, title = _largest_first(moments, most // len(by_loading), "Forces by loading")
    rows = [
        [
            sketch.element_ids[row] if not place else "",
            loading,
            *(figure(v[row]) for v in columns.values()),
        ]
        for row in order
        for place, (loading, columns) in enumerate(by_loading.items())
    ]
    note = "Each force is the largest in magnitude along the member, with its sign."
    where = (
        " The largest M lies at that distance from the start." if "M start" in headings[-2] else ""
    )
    return TextTable(title, ("member", "under", *headings), rows, note + where)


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
    rows = []
    for (kind, subject), (state, loading) in worst.items():
        (limit, span), used = limits[kind][subject], state.utilisation
        place = f"member {subject}" if kind in _OF_THE_LENGTH else f"node {subject}"
        values = figure(used * limit * span, beside=limit * span), figure(limit * span)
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
    notes = {
        "drift": "Drift is the offset of a member's ends across it.",
        "deflection": "Deflection is from the chord between a member's ends.",
    }
    return TextTable(
        "Against their limits, worst first",
        [headings[column] for column in filled],
        [[row[column] for column in filled] for row in rows],
        " ".join(note for kind, note in notes.items() if kind in limits),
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
            text = figure(along[node], beside=np.abs(values).max())
            row += [text, nodes[node] if text != "0" else ""]
        rows.append(row)
    headings = [text for axis in axes for text in (units.heading(axis.movement), "at node")]
    return TextTable("Largest displacements of the nodes", ["under", *headings], rows)


def reactions_table(structure: Structure, name: str, case: dict[str, Any], most: int) -> TextTable:
    """With their total, and that of the loads, which should cancel it."""
    _, table, _ = case_tables(structure, name, case, most)
    totals = {"total": case["total_reaction"], "loads": case["total_load"]}
    blanks = [""] * (len(structure.freedoms) - structure.dimensions)
    rows = [[Toned(word, "key"), *map(figure, forces), *blanks] for word, forces in totals.items()]
    return replace(table, rows=[*table.rows, *rows])


def critical_factors_table(cases: dict[str, Any], names: Sequence[str]) -> TextTable:
    factors = {name: cases[name].get("buckling_factor") for name in names}
    rows = [
        [name, Toned(figure(factor), "bad") if factor < 1 else figure(factor)]
        for name, factor in factors.items()
        if factor
    ]
    return TextTable("Critical load factors", ("under", "factor"), rows)
