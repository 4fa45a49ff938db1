"""A problem as it was stated, in tables."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from structtui.formatting import number
from structtui.problem.files.writing import inline_text, is_rows
from structtui.problem.problem import Problem
from structtui.reports.text import TextTable


def problem_tables(problem: Problem) -> Iterator[TextTable]:
    sense = "maximize" if problem.maximize else "minimize"
    limits = [(constraint.name, constraint.text) for constraint in problem.constraints]
    title = "Objective and constraints" if limits else "Objective"
    yield TextTable(title, (), [(sense, problem.objective.text), *limits])
    yield TextTable("Parameters", (), [(k, number(v, 12)) for k, v in problem.parameters.items()])
    yield _entries("Definitions", problem.document.get("definitions") or {})
    if outside := problem.outside:
        source = shlex.join(outside.command) or "Python functions"
        rows = [("source", source), ("outputs", ", ".join(outside.outputs))]
        yield TextTable("Outside analysis", (), rows)
    if problem.structure:
        stated = problem.document[problem.structure.kind.name]
        defaults = {key: value for key, value in stated.items() if not is_rows(value)}
        yield _entries(problem.structure.kind.name.capitalize(), defaults)
        yield from (_rows(key, value) for key, value in stated.items() if is_rows(value))


def _entries(title: str, entries: Mapping[str, Any]) -> TextTable:
    return TextTable(title, (), [(key, _text(value)) for key, value in entries.items()])


def _rows(key: str, rows: list[dict[str, Any]]) -> TextTable:
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    cells = [[_text(row.get(heading, "")) for heading in headings] for row in rows]
    return TextTable(key.replace("_", " ").capitalize(), headings, cells)


def _text(value: Any) -> str:
    return number(value, 12) if isinstance(value, str | float) else inline_text(value)
