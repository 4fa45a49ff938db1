"""The lines of a run's log. Stored logs must open in every later release: only add fields."""

from enum import StrEnum
from typing import Any

from msgspec import Struct

FORMAT = 1


class Status(StrEnum):
    OPTIMAL = "optimal"
    CONVERGED = "converged"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STALLED = "stalled"
    LIMIT = "limit"
    FAILED = "failed"
    STOPPED = "stopped"
    RUNNING = "running"
    PAUSED = "paused"
    INTERRUPTED = "interrupted"

    @property
    def solved(self) -> bool:
        return self in (Status.OPTIMAL, Status.CONVERGED)

    @property
    def live(self) -> bool:
        return self in (Status.RUNNING, Status.PAUSED)


class Parent(Struct, frozen=True):
    run: int
    iteration: int


class Header(Struct, frozen=True, kw_only=True, tag="run"):
    format: int
    created: str
    """ISO 8601, in UTC."""
    name: str
    problem: dict[str, Any]
    """The whole problem as solved: its tables, parameters and start."""
    variables: list[str]
    """The order of the values in every design that follows."""
    method: str
    """The method that ran, which is never `auto`."""
    choice: str = ""
    """Why `auto` picked it, if it did."""
    settings: dict[str, int | float | str]
    parent: Parent | None = None


class Effort(Struct, frozen=True, kw_only=True):
    """What the run has spent so far. Time spent paused or recording is not in it."""

    analyses: int
    gradients: int
    seconds: float
    analysis_seconds: float
    gradient_seconds: float


class Iteration(Effort, frozen=True, kw_only=True, tag="iteration"):
    iteration: int
    objective: float
    max_violation: float
    feasible: bool
    design: list[float | str]
    note: str = ""
    details: dict[str, float] = {}


class ConstraintResult(Struct, frozen=True):
    name: str
    violation: float
    multiplier: float
    """How much the objective improves for each unit of violation allowed."""
    utilisation: float
    """1 at the limit."""
    saving: float
    """How much the objective improves if the limit is relaxed by 1%."""
    active: bool


class Verdict(Effort, frozen=True, kw_only=True, tag="verdict"):
    status: Status
    message: str
    best: int
    """The iteration whose design is the result."""
    constraints: list[ConstraintResult] = []
    """The problem's own constraints, and the limits of a structure that are met or broken."""
    findings: dict[str, float] = {}
    sections: dict[str, str] = {}
    """For a `brown-ang` result, the lightest real sections that pass, by variable."""
