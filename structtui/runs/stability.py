"""The last look at a design: would it stand? It is no part of a run's effort or its status."""

from typing import TYPE_CHECKING

from structtui.runs.records import StabilityReport

if TYPE_CHECKING:
    from structtui.problem.structure import Structure
    from structtui.structures.interface import Analysis

_QUICK_WORK = 1_000
"""Members times loadings. Up to here the look does not hold up a stop."""
_OLD_RULES = (
    'its members are checked by the older, weaker rules, because of rules = "format-1"; '
    "remove that key, and stability, for today's checks"
)


def last_look(structure: "Structure | None", analysis: "Analysis | None") -> StabilityReport | None:
    """None unless it is a truss or a frame. An analysis that breaks down is reported in it."""
    if structure is None or analysis is None or structure.kind.is_surface:
        return None
    try:
        found, remarks = analysis.stability(), _remarks(structure, analysis)
    except breakdowns() as error:
        return unchecked(structure, f"its analysis broke down ({str(error) or 'out of memory'})")
    assert found
    return StabilityReport(
        analysis=structure.stability,
        buckling_factor=found.buckling_factor,
        collapses=found.collapses,
        checked=found.checked,
        warnings=[*found.warnings, *_rule_warnings(structure)],
        remarks=remarks,
    )


def critical_factors(analysis: "Analysis", names: list[str]) -> dict[str, float | None]:
    """By case or combination. Empty if the analysis breaks down, which `last_look` reports."""
    try:
        return analysis.buckling_factors(names)
    except breakdowns():
        return {}


def unchecked(structure: "Structure", why: str) -> StabilityReport:
    warnings = [f"its stability was not checked, because {why}", *_rule_warnings(structure)]
    return StabilityReport(analysis=structure.stability, checked=False, warnings=warnings)


def is_slow(structure: "Structure | None") -> bool:
    """Whether the look would keep someone waiting who has asked for a stop."""
    if structure is None or structure.kind.is_surface:
        return False
    return len(structure.elements) * len(structure.combinations or structure.cases) > _QUICK_WORK


def breakdowns() -> tuple[type[Exception], ...]:
    """Imported late, since listing runs needs no NumPy."""
    from numpy.linalg import LinAlgError

    from structtui.structures.interface import AnalysisError

    return AnalysisError, ArithmeticError, LinAlgError, MemoryError


def _rule_warnings(structure: "Structure") -> list[str]:
    return [_OLD_RULES] if structure.format_1_rules and structure.code else []


def _remarks(structure: "Structure", analysis: "Analysis") -> list[str]:
    """What no limit of the problem covers, though a user may take it for granted."""
    bends, in_space = bool(structure.kind.end_forces), structure.dimensions == 3
    remarks = ["torsion is not checked"] * (bends and in_space)
    if structure.code:
        remarks.append("joints and bolt holes are not checked")
        if not in_space:
            where = "its members' ends, or as Ky and Lb say" if bends else "every node"
            remarks.append(f"it must be braced out of its plane at {where}")
    limited = bends or structure.code or structure.elements.numbers["buckling"].given.all()
    return remarks if limited else _bars_unchecked(structure, analysis)


def _bars_unchecked(structure: "Structure", analysis: "Analysis") -> list[str]:
    limited = structure.elements.numbers["buckling"].given
    for case in analysis.cases().values():
        stresses = [member["stress"] for member in case["members"].values()]
        noise = 1e-9 * max(map(abs, stresses))
        if any(stress < -noise and not has for stress, has in zip(stresses, limited, strict=True)):
            return ["the bars' own buckling is not checked where they have no `buckling` limit"]
    return []
