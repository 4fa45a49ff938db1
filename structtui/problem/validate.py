"""From plain data to a checked problem."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from structtui.errors import InputError
from structtui.problem import schema
from structtui.problem.checks.advice import review
from structtui.problem.checks.frame_reader import FrameReader
from structtui.problem.checks.member_reader import TrussReader
from structtui.problem.checks.plate_reader import PlateReader
from structtui.problem.checks.scope import Scope
from structtui.problem.checks.structure_reader import StructureReader, size_names
from structtui.problem.checks.variables import read_variables
from structtui.problem.editing.documents import Document
from structtui.problem.files.numerals import typed_value
from structtui.problem.files.places import Places
from structtui.problem.files.syntax import to_plain_data
from structtui.problem.findings import Findings, given, shown
from structtui.problem.formulas.formula import Formula, Response
from structtui.problem.kinds import KINDS
from structtui.problem.problem import Constraint, Design, OutsideAnalysis, Problem, Variable

_NOTHING: Design = MappingProxyType({})
_READERS = {"frame": FrameReader, "plate": PlateReader, "truss": TrussReader}
_WEIGHT = Formula("weight", (Response("weight"),))


def build_problem(document: Document, name: str = "problem") -> Problem:
    """Raises InputError with every fault found. It reads no file and keeps its own copy."""
    if not isinstance(document, Mapping):
        raise InputError(f"a problem is a table of keys and values, not {shown(document)}")
    return check_document(to_plain_data(document), name, Findings(Places().fault))


def revise(problem: Problem, *, start: Design = _NOTHING, parameters: Design = _NOTHING) -> Problem:
    """The problem with another start or other parameters, which are written into its document."""
    variables = {variable.name: variable for variable in problem.variables}
    findings = Findings(Places().fault)
    for name in (name for name in start if name not in variables):
        findings.unknown((), "variable", name, variables)
    for name in (name for name in parameters if name not in problem.parameters):
        findings.unknown((), "parameter", name, problem.parameters)
    findings.conclude()
    document = dict(problem.document)
    if parameters:
        written = {name: _as_written(value) for name, value in parameters.items()}
        document["parameters"] = document["parameters"] | written
    if start:
        entries = document["variables"] = dict(document.get("variables") or {})
        size = document[problem.structure.kind.name].get("size") if problem.structure else None
        for name, value in start.items():
            entries[name] = _started(entries.get(name), value, variables[name], size)
    if not parameters and all(_is_plain_start(variables[n], value) for n, value in start.items()):
        return _restarted(problem, start, document)
    revised = check_document(document, problem.name, Findings(problem.fault))
    return replace(revised, file=problem.file, sources=problem.sources)


def _is_plain_start(variable: Variable, start: float | str) -> bool:
    if variable.discrete or not isinstance(start, float):
        return False
    return math.isfinite(start) and variable.lower <= start <= variable.upper


def _restarted(problem: Problem, start: Design, document: Document) -> Problem:
    """Nothing else depends on such a start, so a large structure need not be checked again."""
    variables = tuple(
        replace(v, start=float(start[v.name])) if v.name in start else v for v in problem.variables
    )
    answered = {("variables", name, "start") for name in start} if problem.warnings else set()
    warnings = tuple(warning for warning in problem.warnings if warning.path not in answered)
    return replace(problem, variables=variables, document=document, warnings=warnings)


def _as_written(value: float | str) -> Any:
    return typed_value(value) if isinstance(value, str) else to_plain_data(value)


def _started(entry: Any, start: Any, variable: Variable, size: Any) -> dict[str, Any]:
    if not given(start):
        raise InputError(f"the start of {shown(variable.name)} is empty")
    start = str(start) if variable.catalogue else _as_written(start)
    entry = (entry if isinstance(entry, dict) else {}) | {"start": start}
    stated = (size if isinstance(size, dict) else {}) | entry
    # A lower bound that was taken from the old start must not follow the new one.
    if variable.is_size and variable.lower > 0 and not variable.discrete and not stated.get("min"):
        entry["min"] = variable.lower
    return entry


def check_document(document: Document, name: str, findings: Findings) -> Problem:
    """`build_problem` for a document that is already plain data, which nobody will change."""
    top = findings.table((), document, schema.PROBLEM)
    parameters, entries, definitions, constraints, solver, _ = (
        findings.table((key,), top.get(key))
        for key in ("parameters", "variables", "definitions", "constraints", "solver", "reference")
    )
    reader = _structure_reader(findings, top)
    scope = Scope(findings, reader.check_response if reader else None)
    for role, names in (
        ("parameter", parameters),
        ("variable", entries),
        ("definition", definitions),
    ):
        for each in names:
            scope.declare((f"{role}s", each), each, role)
    if reader:
        _declare_sizes(scope, reader)
    analysis = findings.table(("analysis",), top.get("analysis"), schema.ANALYSIS)
    outputs = _declare_outputs(scope, analysis) if "analysis" in top else ()
    scope.define(parameters, definitions)
    structure = reader.finish(scope) if reader else None
    sizing, sizes = (reader.sizing, size_names(structure)) if reader and structure else (None, ())
    variables = read_variables(scope, entries, sizing, sizes)
    objective, maximize = _objective(scope, top.get("objective"), has_weight=bool(structure))
    problem = Problem(
        name=name,
        title=_text(findings, top, "title") or name,
        notes=_text(findings, top, "notes"),
        parameters={each: scope.values[each] for each in parameters},
        variables=variables,
        definitions={each: f for each, f in scope.formulas.items() if each not in parameters},
        objective=objective,
        maximize=maximize,
        constraints=tuple(_constraint(scope, each, text) for each, text in constraints.items()),
        structure=structure,
        outside=_outside(scope, analysis, outputs) if "analysis" in top else None,
        solver=solver,
        warnings=(),
        document=document,
        file=None,
        fault=findings.place,
    )
    review(problem, scope, reader)
    return replace(problem, warnings=findings.conclude())


def _structure_reader(findings: Findings, top: Mapping[str, Any]) -> StructureReader | None:
    kinds = [kind for kind in KINDS if kind in top]
    for kind in kinds[1:]:
        findings.error((kind,), f"a problem has at most one structure, and this has a {kinds[0]}")
    if not kinds:
        return None
    return _READERS[kinds[0]](findings, KINDS[kinds[0]], top[kinds[0]])


def _declare_sizes(scope: Scope, reader: StructureReader) -> None:
    for name in reader.sizes.variables:
        if (role := scope.roles.setdefault(name, "variable")) != "variable":
            cause = f"its size variable would be {shown(name)}, which is the name of a {role}"
            scope.findings.error(reader.sizes.path(name), cause)
    scope.complete = reader.all_read


def _text(findings: Findings, top: Mapping[str, Any], key: str) -> str:
    text = top.get(key, "")
    if isinstance(text, list | dict):
        findings.error((key,), f"this must be text in quotes, not {shown(text)}")
    return str(text).strip()


def _objective(scope: Scope, value: object, has_weight: bool) -> tuple[Formula, bool]:
    stated = scope.findings.table(("objective",), value, schema.OBJECTIVE)
    formulas = [scope.formula(("objective", sense), text) for sense, text in stated.items()]
    if len(formulas) > 1:
        scope.findings.error(("objective",), "give minimize or maximize, not both")
    misspelt = isinstance(value, dict) and value.keys() - schema.OBJECTIVE.keys()
    if not formulas and not has_weight and not misspelt:
        cause = 'there is no objective; give minimize = "..." or maximize = "..." in [objective]'
        scope.findings.error(("objective",), cause)
    return formulas[0] if formulas else _WEIGHT, "maximize" in stated


def _constraint(scope: Scope, name: str, text: Any) -> Constraint:
    return Constraint(name, str(text).strip(), scope.comparisons(("constraints", name), text))


def _words(findings: Findings, analysis: Mapping[str, Any], key: str) -> tuple[str, ...]:
    words = analysis.get(key, [])
    if not isinstance(words, list) or any(isinstance(w, list | dict | bool) for w in words):
        findings.error(("analysis", key), 'this must be a list of words, as in ["one", "two"]')
        return ()
    return tuple(map(str, words))


def _declare_outputs(scope: Scope, analysis: Mapping[str, Any]) -> tuple[str, ...]:
    path, outputs = ("analysis", "outputs"), _words(scope.findings, analysis, "outputs")
    if not analysis.get("outputs"):
        scope.findings.error(path, "name at least one output of the program")
    for output in outputs:
        scope.declare(path, output, "program output")
    return outputs


def _outside(
    scope: Scope, analysis: Mapping[str, Any], outputs: tuple[str, ...]
) -> OutsideAnalysis:
    command, timeout = _words(scope.findings, analysis, "command"), None
    if any("\0" in word for word in command):
        scope.findings.error(("analysis", "command"), "a command cannot hold a null character")
    if "timeout" in analysis:
        timeout = scope.number(("analysis", "timeout"), analysis["timeout"])
        if timeout <= 0:
            scope.findings.error(("analysis", "timeout"), "the timeout must be positive")
    return OutsideAnalysis(command, outputs, timeout)
