"""A run or an analysis as the plain data that `--json` prints."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from structtui.errors import InputError, suggestion
from structtui.model.constraint_result import ConstraintResult
from structtui.runs.records import Iteration
from structtui.runs.run import At, Run

if TYPE_CHECKING:
    from structtui.model.assessment import Assessment
    from structtui.structures.interface import MemberCheck

Constraints = Sequence[ConstraintResult]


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
        "constraints": _constraints(constraints_at(run, shown) if shown else []),
        "history": [_history_entry(iteration) for iteration in iterations],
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


def check_summary(check: "MemberCheck") -> dict[str, Any]:
    return asdict(check)


def to_json(data: object) -> str:
    """Strict JSON in ASCII. What is not a finite number is null."""
    try:
        return json.dumps(data, allow_nan=False)
    except ValueError:
        return json.dumps(_finite(data), allow_nan=False)


def shown_iteration(run: Run, at: At | None) -> Iteration | None:
    return run.at("best" if at is None else at) if run.iterations or at is not None else None


def run_warnings(run: Run) -> list[str]:
    unsaved = [f"{run.disk_error}; the run is not wholly on disk"] if run.disk_error else []
    return unsaved + run.damage


def constraints_at(run: Run, iteration: Iteration) -> Constraints:
    """The problem's own constraints, and the limits of a structure that are met or broken."""
    if run.verdict and run.verdict.constraints and iteration.iteration == run.verdict.best:
        return run.verdict.constraints
    try:
        own = {constraint.name for constraint in run.problem.constraints}
        if not own and run.problem.structure is None:
            return []
        states = assess(run, iteration).constraints
    except InputError:  # the recorded figures are still worth showing
        return []
    return [state for state in states if state.name in own or state.active or state.violation > 0]


def assess(run: Run, iteration: Iteration) -> "Assessment":
    """Analyse a recorded design again. An outside program is never started for it."""
    from structtui.model.assessment import Assessor
    from structtui.runs.outside import replay

    return Assessor(run.problem, replay(run)).assess(run.design(iteration))


def member_check(assessment: "Assessment", member: str) -> "MemberCheck":
    if assessment.analysis is None:
        raise InputError(f"there is no member '{member}': the problem has no structure")
    checks = {check.member: check for check in assessment.analysis.member_checks()}
    if member not in checks:
        raise InputError(f"there is no check of a member '{member}'{suggestion(member, checks)}")
    return checks[member]


def _constraints(states: Constraints) -> list[dict[str, Any]]:
    return [{"name": s.name, "violation": s.violation, "multiplier": s.multiplier} for s in states]


def _history_entry(iteration: Iteration) -> dict[str, Any]:
    return {
        "iteration": iteration.iteration,
        "objective": iteration.objective,
        "max_violation": iteration.max_violation,
        "analyses": iteration.analyses,
    }


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
