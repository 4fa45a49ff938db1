"""The history and the member schedule as CSV, with every digit, and no cell a formula."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from structtui.formatting import printable_line
from structtui.problem.structure import Structure
from structtui.reports.json import assess
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.structures.interface import Analysis

Columns = dict[str, Sequence[Any]]

_FIGURES = ("iteration", "objective", "max_violation", "feasible", "analyses", "gradients")
_HISTORY = (*_FIGURES, "seconds", "note")
_END_FORCES = ("n_from", "v_from", "m_from", "n_to", "v_to", "m_to")
_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def history_csv(run: Run) -> bytes:
    names = [f"{name} (variable)" if name in _HISTORY else name for name in run.header.variables]
    rows = ([*(getattr(i, field) for field in _HISTORY), *i.design] for i in run.iterations)
    return _csv([[*_HISTORY, *names], *rows])


def schedule_csv(run: Run, shown: Iteration) -> bytes:
    structure, analysis = run.problem.structure, assess(run, shown).analysis
    assert structure and analysis
    columns = schedule(structure, analysis) | _results(structure, analysis)
    return _csv([list(columns), *zip(*columns.values(), strict=True)])


def schedule(structure: Structure, analysis: Analysis) -> Columns:
    """Each member or element: where it is, how large, and its governing check."""
    sketch, checks = analysis.sketch(), list(analysis.member_checks())
    ends = [[sketch.node_ids[node] for node in column] for column in sketch.elements.T]
    sides = sketch.coordinates[sketch.elements[:, 1:]] - sketch.coordinates[sketch.elements[:, :1]]
    if structure.kind.name == "plate":
        table, extents = structure.tables["elements"], np.abs(np.linalg.det(sides)) / 2
        columns: Columns = {"element": table.ids, "n1": ends[0], "n2": ends[1], "n3": ends[2]}
        columns |= {"thickness": sketch.sizes.tolist(), "area": extents.tolist()}
    else:
        table, extents = structure.tables["members"], np.linalg.norm(sides[:, 0], axis=1)
        columns = {"member": table.ids, "from": ends[0], "to": ends[1]}
        columns["group"] = table.words["group"]
        if structure.kind.name == "frame":
            columns |= {"section": [c.section for c in checks], "I": [c.size for c in checks]}
        columns |= {"area": sketch.sizes.tolist(), "length": extents.tolist()}
    weights = table.numbers["density"].constants * sketch.sizes * extents
    return columns | {
        "weight": weights.tolist(),
        "ratio": [check.ratio for check in checks],
        "case": [check.case for check in checks],
        "clause": [check.clause for check in checks],
    }


def _results(structure: Structure, analysis: Analysis) -> Columns:
    columns: Columns = {}
    areas = analysis.sketch().sizes
    for name, case in analysis.cases().items():
        results = (case.get("members") or case["elements"]).values()
        stresses = columns[f"stress ({name})"] = [result["stress"] for result in results]
        if structure.kind.name == "truss":
            columns[f"force ({name})"] = (areas * stresses).tolist()
        if structure.kind.name == "frame":
            for place, force in enumerate(_END_FORCES):
                columns[f"{force} ({name})"] = [result["end_forces"][place] for result in results]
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
