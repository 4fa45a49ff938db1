"""A run or an analysis as the plain data that `--json` prints."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from structtui.drawing.shown_design import ShownDesign, can_buckle
from structtui.model.constraint_result import ConstraintResult
from structtui.reports.tables.design import cases_of
from structtui.reports.tables.run import problem_warnings, run_warnings
from structtui.runs.records import Iteration, StabilityReport
from structtui.runs.run import At, Run

if TYPE_CHECKING:
    from structtui.problem.problem import Problem


_HISTORY = ("iteration", "objective", "max_violation", "analyses")


def run_summary(run: Run, at: At | None = None, stated: "Problem | None" = None) -> dict[str, Any]:
    """The design is the result, or iteration `at`. Its figures are None until there is one.

    The problem's warnings know their file and line only if it is given as `stated`.
    """
    shown = shown_iteration(run, at)
    design = ShownDesign(run, shown) if shown else None
    iterations, verdict, parent = run.iterations, run.verdict, run.header.parent
    summary: dict[str, Any] = {
        "status": str(run.status),
        "message": run.message,
        "method": run.header.method,
        "objective": shown.objective if shown else None,
        "max_violation": shown.max_violation if shown else None,
        "variables": run.design(shown) if shown else {},
        "iteration": shown.iteration if shown else None,
        "iterations": iterations[-1].iteration if iterations else 0,
        "analyses": run.effort.analyses,
        "gradients": run.effort.gradients,
        "seconds": run.effort.seconds,
        "constraints": _constraints(design.listed_constraints() if design else []),
        "history": [{name: getattr(each, name) for name in _HISTORY} for each in iterations],
        "session": str(run.path.parent),
        "run": run.number,
        "parent": {"run": parent.run, "iteration": parent.iteration} if parent else None,
    }
    if verdict and shown is run.result:
        extras: dict[str, Any] = {"findings": verdict.findings, "sections": verdict.sections}
        extras["optima"] = optima_of(run)
        summary |= {key: value for key, value in extras.items() if value}
    if can_buckle(run):
        summary["buckling_factor"] = None
    warnings = [*run_warnings(run), *(stated.warnings if stated else problem_warnings(run))]
    return _with_warnings(summary, design.stability if design else None, warnings)


def optima_of(run: Run) -> list[dict[str, Any]]:
    return [
        {
            "objective": each.objective,
            "variables": dict(zip(run.header.variables, each.design, strict=False)),
            "found": each.found,
        }
        for each in (run.verdict.optima if run.verdict else ())
    ]


def analysis_summary(shown: ShownDesign) -> dict[str, Any]:
    assessment, problem = shown.assessment, shown.problem
    summary: dict[str, Any] = {
        "objective": assessment.objective,
        "max_violation": assessment.max_violation,
        "constraints": _constraints(assessment.constraints),
    }
    if problem.structure and assessment.analysis:
        summary["cases"] = cases_of(problem.structure, assessment.analysis)
    return _with_warnings(summary, shown.stability, problem.warnings)


def _with_warnings(
    summary: dict[str, Any], report: StabilityReport | None, others: Sequence[object]
) -> dict[str, Any]:
    """With the last look, too. A collapse comes before all else, for whoever reads the text."""
    warnings = [*(report.warnings if report else ()), *map(str, others)]
    told: dict[str, Any] = {"warnings": warnings} if warnings else {}
    if report is None:
        return summary | told
    told = {"collapses": report.collapses if report.checked or report.collapses else None} | told
    summary |= {"buckling_factor": report.buckling_factor, "stability": report.analysis}
    summary |= {"remarks": report.remarks} if report.remarks else {}
    return told | summary if report.collapses else summary | told


def to_json(data: object) -> str:
    """Strict JSON in ASCII. What is not a finite number is null."""
    try:
        return json.dumps(data, allow_nan=False)
    except ValueError:
        return json.dumps(_finite(data), allow_nan=False)


def shown_iteration(run: Run, at: At | None) -> Iteration | None:
    return run.at("best" if at is None else at) if run.iterations or at is not None else None


def _constraints(states: Sequence[ConstraintResult]) -> list[dict[str, Any]]:
    return [{"name": s.name, "violation": s.violation, "multiplier": s.multiplier} for s in states]


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
