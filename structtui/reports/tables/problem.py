"""A problem as it was stated, in tables."""

import shlex
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.units import Units
from structtui.errors import InputError
from structtui.formatting import figure, number
from structtui.model.tape import Tape
from structtui.problem.fields import Fields
from structtui.problem.files.writing import inline_text, is_rows
from structtui.problem.formulas.formula import Name
from structtui.problem.formulas.parser import parse_formula
from structtui.problem.structure import Structure
from structtui.reports.text import TextTable, is_numeric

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


def formula_tables(shown: ShownDesign) -> Iterator[TextTable]:
    problem = shown.problem
    sense = "maximize" if problem.maximize else "minimize"
    limits = [(constraint.name, constraint.text) for constraint in problem.constraints]
    title = "Objective and constraints" if limits else "Objective"
    if limits or not problem.structure or (sense, problem.objective.text) != ("minimize", "weight"):
        yield TextTable(title, (), [(sense, problem.objective.text), *limits])
    yield TextTable("Parameters", (), [(k, number(v, 12)) for k, v in problem.parameters.items()])
    definitions = problem.document.get("definitions") or {}
    values = _values(shown, set(definitions))
    rows = [
        (
            key,
            f"{text} = {figure(values[key])}"
            if key in values and not is_numeric(str(text))
            else _text(text),
        )
        for key, text in definitions.items()
    ]
    yield TextTable("Definitions", (), rows)
    if outside := problem.outside:
        source = shlex.join(outside.command) or "Python functions"
        rows = [("source", source), ("outputs", ", ".join(outside.outputs))]
        yield TextTable("Outside analysis", (), rows)


def model_tables(shown: ShownDesign) -> Iterator[TextTable]:
    """What holds for every row, then the nodes, the elements and the problem's own catalogues."""
    stated, units = _stated(shown), shown.units
    defaults = [
        (key, _text(value), units.of(key))
        for key, value in stated.items()
        if not (is_rows(value) or value == [] or key in _TOLD_ELSEWHERE)
    ]
    yield TextTable(
        "Unless a row says otherwise", (), [(k, f"{v} {u}".strip()) for k, v, u in defaults]
    )
    for key, rows in stated.items():
        if is_rows(rows) and key not in _LOADS:
            yield from _rows(key.capitalize(), rows, units)
    for name, rows in (stated.get("catalogues") or {}).items():
        yield from _rows(f"Catalogue {name}", rows, Units()) if is_rows(rows) else ()


def load_tables(shown: ShownDesign) -> Iterator[TextTable]:
    """Loads that differ only in where they act share a row."""
    stated = _stated(shown)
    for key in (key for key in _LOADS if is_rows(stated.get(key))):
        place = {"loads": "node", "member_loads": "member"}.get(key)
        alike: dict[str, tuple[dict[str, Any], list[str]]] = {}
        for at, row in enumerate(stated[key]):
            rest = (
                repr(sorted((k, v) for k, v in row.items() if k != place and v != ""))
                if place
                else str(at)
            )
            alike.setdefault(rest, (row, []))[1].append(_text(row.get(place, "")))
        rows = [row | ({place: _id_list(ids)} if place else {}) for row, ids in alike.values()]
        title = "Loads at nodes" if key == "loads" else key.replace("_", " ").capitalize()
        yield from _rows(title, rows, shown.units)


def _id_list(ids: list[str]) -> str:
    """Such as `1, 4 to 9`."""
    runs: list[list[str]] = []
    for name in ids:
        if runs and name.isdecimal() and len(name) < 10 and runs[-1][-1] == str(int(name) - 1):
            runs[-1].append(name)
        else:
            runs.append([name])
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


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


def _stated(shown: ShownDesign) -> dict[str, Any]:
    """The structure as it was written, with its value in this design after each formula."""
    problem = shown.problem
    assert problem.structure
    kind = problem.structure.kind
    stated = dict(problem.document[kind.name])
    rows: list[tuple[dict[str, Any], Fields]] = [(stated, {**kind.options, **kind.shared_fields})]
    for key in (key for key in kind.tables if is_rows(stated.get(key))):
        used = set().union(*stated[key])
        # The first row has every column in use, and so gives them their usual order.
        stated[key] = list(map(dict, stated[key]))
        stated[key][0] = {name: "" for name in kind.tables[key] if name in used} | stated[key][0]
        rows += [(row, kind.tables[key]) for row in stated[key]]
    cells = [
        (row, name)
        for row, fields in rows
        for name, value in row.items()
        if isinstance(value, str) and name in fields and fields[name].kind == "number"
    ]
    values = _values(shown, {row[name] for row, name in cells})
    for row, name in cells:
        if row[name] in values and not is_numeric(row[name]):
            row[name] += f" = {figure(values[row[name]], 5)}"
    return stated


def _values(shown: ShownDesign, texts: set[str]) -> dict[str, float]:
    problem, roots = shown.problem, {}
    tape = Tape([Name(name) for name in shown.design], problem.parameters, problem.definitions)
    for text in texts:
        with suppress(InputError, KeyError):  # it uses a result of the analysis
            roots[text] = tape.add(parse_formula(text))
    design = [np.nan if isinstance(each, str) else each for each in shown.design.values()]
    values = tape.at(np.array(design, float)).values
    return {text: float(values[root]) for text, root in roots.items()}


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
    return figure(value, 8) if isinstance(value, str | float) else inline_text(value)
