"""The history and the member schedule as CSV, with every digit, and no cell a formula."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from structtui.drawing.geometry import extents_of
from structtui.drawing.shown_design import ShownDesign
from structtui.formatting import printable_line
from structtui.problem.structure import Structure
from structtui.reports.tables.schedule import element_weights
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.structures.interface import Analysis

Columns = dict[str, Sequence[Any]]

_FIGURES = ("iteration", "objective", "max_violation", "feasible", "analyses", "gradients")
_HISTORY = (*_FIGURES, "seconds", "note")
_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def history_csv(run: Run) -> bytes:
    names = [f"{name} (variable)" if name in _HISTORY else name for name in run.header.variables]
    rows = ([*(getattr(i, field) for field in _HISTORY), *i.design] for i in run.iterations)
    return _csv([[*_HISTORY, *names], *rows])


def schedule_csv(run: Run, shown: Iteration) -> bytes:
    structure, analysis = run.problem.structure, ShownDesign(run, shown).assessment.analysis
    assert structure and analysis
    columns = schedule(structure, analysis) | _results(structure, analysis)
    return _csv([list(columns), *zip(*columns.values(), strict=True)])


def schedule(structure: Structure, analysis: Analysis) -> Columns:
    """Each member or element: where it is, how large, and its governing check."""
    sketch, checks = analysis.sketch(), list(analysis.member_checks())
    kind, table = structure.kind, structure.elements
    columns: Columns = {kind.element: table.ids}
    for corner, nodes in zip(kind.corners, sketch.elements.T, strict=True):
        columns[corner] = [sketch.node_ids[node] for node in nodes]
    if "group" in table.words:
        columns["group"] = table.words["group"]
    if kind.end_forces or structure.catalogues:
        columns["section"] = [check.section for check in checks]
    if kind.end_forces:
        columns[kind.size_prefix] = [check.size for check in checks]
    columns[kind.drawn_size] = sketch.sizes.tolist()
    columns["area" if kind.is_surface else "length"] = extents_of(sketch).tolist()
    return columns | {
        "weight": element_weights(structure, sketch).tolist(),
        "ratio": [check.ratio for check in checks],
        "case": [check.case for check in checks],
        "clause": [check.clause for check in checks],
    }


def _results(structure: Structure, analysis: Analysis) -> Columns:
    columns: Columns = {}
    kind, areas = structure.kind, analysis.sketch().sizes
    forces = kind.end_forces.get(structure.dimensions, ())
    for name, case in analysis.cases().items():
        results = case[kind.element_table].values()
        stresses = columns[f"stress ({name})"] = [result["stress"] for result in results]
        if not (forces or kind.is_surface):
            columns[f"force ({name})"] = (areas * stresses).tolist()
        for place, (end, force) in enumerate(product(kind.corners, forces)):
            columns[f"{force}_{end} ({name})"] = [each["end_forces"][place] for each in results]
    return columns


def _csv(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    # Without a byte-order mark, Excel takes UTF-8 for its own code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return ""
    if isinstance(value, str):
        # Where the list separator is a semicolon, a spreadsheet begins a new cell at each.
        parts = printable_line(value).split(";")
        return ";".join(f"'{p}" if p.lstrip(' "').startswith(_FORMULA_SIGNS) else p for p in parts)
    return str(value).lower() if isinstance(value, bool) else value
