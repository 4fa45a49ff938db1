"""A problem as it was stated, in tables."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from structtui.drawing.units import Units, units_of
from structtui.formatting import number
from structtui.problem.files.writing import inline_text, is_rows
from structtui.problem.problem import Problem
from structtui.problem.structure import Structure
from structtui.reports.text import TextTable

_LOADS = ("loads", "member_loads", "edge_loads")
_TOLD_ELSEWHERE = (
    "units",
    "code",
    "stability",
    "self_weight",
    "combinations",
    "service",
    "catalogues",
)
_MOST_COLUMNS = 10
"""Of a table that fits the page. A wider one is given in parts."""


def formula_tables(problem: Problem) -> Iterator[TextTable]:
    sense = "maximize" if problem.maximize else "minimize"
    limits = [(constraint.name, constraint.text) for constraint in problem.constraints]
    title = "Objective and constraints" if limits else "Objective"
    if limits or not problem.structure or (sense, problem.objective.text) != ("minimize", "weight"):
        yield TextTable(title, (), [(sense, problem.objective.text), *limits])
    yield TextTable("Parameters", (), [(k, number(v, 12)) for k, v in problem.parameters.items()])
    definitions = problem.document.get("definitions") or {}
    yield TextTable("Definitions", (), [(key, _text(text)) for key, text in definitions.items()])
    if outside := problem.outside:
        source = shlex.join(outside.command) or "Python functions"
        rows = [("source", source), ("outputs", ", ".join(outside.outputs))]
        yield TextTable("Outside analysis", (), rows)


def model_tables(problem: Problem) -> Iterator[TextTable]:
    """What holds for every row, then the nodes, the elements and the problem's own catalogues."""
    stated, units = _stated(problem), units_of(problem.document)
    defaults = [
        (units.heading(key), _text(value))
        for key, value in stated.items()
        if not (is_rows(value) or value == [] or key in _TOLD_ELSEWHERE)
    ]
    yield TextTable("Unless a row says otherwise", (), defaults)
    for key, rows in stated.items():
        if is_rows(rows) and key not in _LOADS:
            yield from _rows(key.capitalize(), rows, units)
    for name, rows in (stated.get("catalogues") or {}).items():
        yield from _rows(f"Catalogue {name}", rows, Units()) if is_rows(rows) else ()


def load_tables(problem: Problem) -> Iterator[TextTable]:
    """Loads that differ only in where they act share a row."""
    stated, units = _stated(problem), units_of(problem.document)
    for key in (key for key in _LOADS if is_rows(stated.get(key))):
        place = {"loads": "node", "member_loads": "member"}.get(key)
        alike: dict[str, tuple[dict[str, Any], list[str]]] = {}
        for at, row in enumerate(stated[key]):
            rest = repr(sorted((k, v) for k, v in row.items() if k != place)) if place else str(at)
            alike.setdefault(rest, (row, []))[1].append(_text(row.get(place, "")))
        rows = [row | ({place: ", ".join(ids)} if place else {}) for row, ids in alike.values()]
        title = "Loads at nodes" if key == "loads" else key.replace("_", " ").capitalize()
        yield from _rows(title, rows, units)


def combination_tables(structure: Structure) -> Iterator[TextTable]:
    rows = [
        {
            "combination": name,
            "limits": "deflection"
            if name in structure.service
            else "strength"
            if structure.service
            else "all",
            **{f"{case} ": factors.get(case, "") for case in structure.cases},
        }
        for name, factors in structure.combinations.items()
    ]
    return _rows("Combinations", rows, Units())


def _stated(problem: Problem) -> Mapping[str, Any]:
    assert problem.structure
    stated: Mapping[str, Any] = problem.document[problem.structure.kind.name]
    return stated


def _rows(title: str, rows: list[dict[str, Any]], units: Units) -> Iterator[TextTable]:
    """Each part of a wide table begins with the first column."""
    first, *others = list(dict.fromkeys(name for row in rows for name in row)) or [""]
    for start in range(0, len(others) or 1, _MOST_COLUMNS):
        names = [first, *others[start : start + _MOST_COLUMNS]]
        cells = [[_text(row.get(name, "")) for name in names] for row in rows]
        headings = [units.heading(name).strip() for name in names]
        yield TextTable(f"{title}, continued" if start else title, headings, cells)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return number(value, 8) if isinstance(value, str | float) else inline_text(value)
