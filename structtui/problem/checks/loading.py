"""Check the load cases, their combinations and the loads along members."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from structtui.errors import KeyPath
from structtui.problem.checks.scope import Scope
from structtui.problem.checks.table_reader import TableReader, word_of
from structtui.problem.findings import shown
from structtui.problem.kinds.frame import LOAD_KINDS
from structtui.problem.structure import Column


def read_combinations(
    scope: Scope, path: KeyPath, entries: Mapping[str, Any], cases: Sequence[str] | None
) -> dict[str, dict[str, float]]:
    """`cases` is None if a table of loads could not be read."""
    findings, combinations = scope.findings, {}
    for name, entry in entries.items():
        factors = findings.table((*path, name), entry)
        if entry == {} or not name.strip():
            findings.error((*path, name), "a combination needs a name and at least one load case")
        for case in factors:
            if cases is not None and case not in cases:
                findings.unknown((*path, name, case), "load case", case, cases)
        combinations[name] = {c: scope.number((*path, name, c), f) for c, f in factors.items()}
    combined = {case for factors in combinations.values() for case in factors}
    for case in cases or ():
        if combinations and case not in combined:
            findings.warn(path, f"load case {shown(case)} is in no combination, so is not checked")
    return combinations


def read_service(
    scope: Scope, path: KeyPath, value: object, loadings: Sequence[str]
) -> tuple[str, ...]:
    service = tuple(dict.fromkeys(map(word_of, scope.findings.items(path, value))))
    for name in service:
        if name not in loadings:
            scope.findings.unknown(path, "combination", name, loadings)
    if service and set(service) == set(loadings):
        scope.findings.warn(path, "every loading is for service, so no strength is checked")
    return service


def check_member_loads(
    rows: TableReader, words: Mapping[str, Sequence[str]], numbers: Mapping[str, Column]
) -> None:
    # A spreadsheet often has 0, or the default, in the cells that a kind does not use.
    idle = {
        name: np.isin(c.constants, [0, rows.fields[name].default or 0])
        for name, c in numbers.items()
    }
    if "direction" in words:
        idle["direction"] = np.array(words["direction"], object) == "local"
    kinds = np.array(words["kind"], object)
    for kind, (needed, optional) in LOAD_KINDS.items():
        of_kind = kinds == kind
        for name in idle:
            if name in needed:
                rows.require(name, of_kind, f"; a {kind} load needs {' and '.join(needed)}")
            elif name not in optional:
                cause = f"a {kind} load has no {name}; it takes {', '.join(needed + optional)}"
                rows.errors(of_kind & rows.stated(name) & ~idle[name], name, cause)
    if "start" not in numbers:
        return
    backwards = numbers["start"].constants >= numbers["end"].constants
    spread = (kinds == "uniform") | (kinds == "linear")
    rows.errors(backwards & spread, "end", "the load must end after it starts")
