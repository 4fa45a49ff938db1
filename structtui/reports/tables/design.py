"""The tables in which the commands tell of one analysed design."""

from collections.abc import Iterator
from typing import Any

from structtui.formatting import number
from structtui.model.assessment import Assessment
from structtui.problem.structure import Structure
from structtui.reports.tables.run import percent
from structtui.reports.text import MOST_ROWS, TextTable, shortlist
from structtui.structures.interface import Analysis, MemberCheck


def constraints_table(assessment: Assessment) -> TextTable:
    worst_first = sorted(assessment.constraints, key=lambda s: (-s.violation, -s.utilisation))
    rows = [[s.name, percent(s.utilisation), number(s.violation, 3)] for s in worst_first]
    table = TextTable("Constraints, worst first", ("name", "used", "violation"), rows)
    return shortlist(table)


def checks_table(analysis: Analysis, structure: Structure, most: int = MOST_ROWS) -> TextTable:
    element = "element" if structure.kind.name == "plate" else "member"
    checks = [check for check in analysis.member_checks() if check.ratio >= 0]
    rows = [
        [c.member, c.section or number(c.size), f"{c.ratio:.3f}", c.case, c.clause]
        for c in sorted(checks, key=lambda check: -check.ratio)
    ]
    headings = (element, "size", "ratio", "case", "governed by")
    return shortlist(TextTable("Checks, worst first", headings, rows), most)


def check_table(check: MemberCheck) -> TextTable:
    rows = [[term.symbol, number(term.value), term.meaning] for term in check.terms]
    title = f"Member {check.member}, {check.section or f'size {number(check.size)}'}"
    note = f"Ratio {number(check.ratio, 4)}, governed by {check.clause} in case {check.case}."
    return TextTable(title, ("term", "value", "meaning"), rows, note)


def case_tables(
    analysis: Analysis, structure: Structure, most: int = MOST_ROWS
) -> Iterator[TextTable]:
    axes = list("xyz"[: structure.dimensions])
    turns = structure.kind.name == "frame"
    moves = ["node"] + [f"u{axis}" for axis in axes] + ["rotation"] * turns
    forces = ["node"] + [f"f{axis}" for axis in axes] + ["mz"] * turns
    for name, case in analysis.cases().items():
        yield _vectors(f"Displacements, {name}", moves, case["displacements"], most)
        yield _vectors(f"Reactions, {name}", forces, case["reactions"], most)
        elements = "members" if "members" in case else "elements"
        stresses = {element: [result.get("stress")] for element, result in case[elements].items()}
        known = {element: stress for element, stress in stresses.items() if stress != [None]}
        yield _vectors(f"Stresses, {name}", [elements[:-1], "stress"], known, most)


def _vectors(title: str, headings: list[str], vectors: dict[str, Any], most: int) -> TextTable:
    """Where not all fit, the largest. Rounding noise is shown as the zero that it stands for."""
    sizes = {key: max(map(abs, vector)) for key, vector in vectors.items()}
    noise = 1e-12 * max(sizes.values(), default=0)
    keys = list(vectors)
    if len(keys) > most + 1:
        keys.sort(key=lambda key: -sizes[key])
        title += ", largest first"
    rows = [[key, *(number(v if abs(v) > noise else 0) for v in vectors[key])] for key in keys]
    return shortlist(TextTable(title, headings, rows), most)
