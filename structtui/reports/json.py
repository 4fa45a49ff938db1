"""A run or an analysis as the plain data that `--json` prints."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from structtui.drawing.shown_design import ShownDesign
from structtui.model.constraint_result import ConstraintResult
from structtui.reports.tables.run import run_warnings
from structtui.runs.records import Iteration
from structtui.runs.run import At, Run

if TYPE_CHECKING:
    from structtui.model.assessment import Assessment


_HISTORY = ("iteration", "objective", "max_violation", "analyses")


def run_summary(run: Run, at: At | None = None) -> dict[str, Any]:
    """The design is the result, or iteration `at`. Its figures are None until there is one."""
    shown = shown_iteration(run, at)
    iterations, verdict, parent = run.iterations, run.verdict, run.header.parent
    summary = {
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
        "constraints": _constraints(ShownDesign(run, shown).listed_constraints() if shown else []),
        "history": [{name: getattr(each, name) for name in _HISTORY} for each in iterations],
        "session": str(run.path.parent),
        "run": run.number,
        "parent": {"run": parent.run, "iteration": parent.iteration} if parent else None,
    }
    extras: dict[str, Any] = {"warnings": run_warnings(run)}
    if verdict and shown is run.result:
        extras |= {"findings": verdict.findings, "sections": verdict.sections}
    return summary | {key: value for key, value in extras.items() if value}


def analysis_summary(assessment: "Assessment") -> dict[str, Any]:
    summary = {
        "objective": assessment.objective,
        "max_violation": assessment.max_violation,
        "constraints": _constraints(assessment.constraints),
    }
    return summary | ({"cases": assessment.analysis.cases()} if assessment.analysis else {})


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
