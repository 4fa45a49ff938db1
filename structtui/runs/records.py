"""The lines of a run's log. Stored logs must open in every later release: only add fields."""

from enum import StrEnum
from typing import Any

from msgspec import Struct

from structtui.model.constraint_result import ConstraintResult

FORMAT = 2
"""It rises when the same problem would be read otherwise; `migration` keeps the old meaning."""

GLOBAL_HINT = "the method global looks for a better one"
"""It ends the message of a result that is only known to be a local optimum."""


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


class StudyCase(Struct, frozen=True):
    study: str
    """What was asked for, such as `sweep load`."""
    started: str
    """When the study began, which tells it from others."""
    label: str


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
    maximize: bool = False
    reference: dict[str, Any] = {}
    """The file's `[reference]`, unless more than the start was changed."""
    case: StudyCase | None = None
    """Which case of which study it is, if it is one."""


class Effort(Struct, frozen=True, kw_only=True):
    """What the run has spent so far. Time spent paused or recording is not in it."""

    analyses: int
    gradients: int
    seconds: float
    analysis_seconds: float
    gradient_seconds: float


NO_EFFORT = Effort(analyses=0, gradients=0, seconds=0.0, analysis_seconds=0.0, gradient_seconds=0.0)


class Iteration(Effort, frozen=True, kw_only=True, tag="iteration", gc=False):
    """One recorded design. It is in no cycle, so the collector is spared those of a long log."""

    iteration: int
    objective: float
    max_violation: float
    feasible: bool
    design: list[float | str]
    note: str = ""
    details: dict[str, float] = {}

    def beats(self, other: "Iteration | None", maximize: bool) -> bool:
        """Feasible designs rank by objective, above infeasible ones, which rank by violation."""
        if other is None or self.feasible != other.feasible:
            return other is None or self.feasible
        if not self.feasible:
            return self.max_violation <= other.max_violation
        return self.objective >= other.objective if maximize else self.objective <= other.objective


class StabilityReport(Struct, frozen=True, kw_only=True):
    """What the last look at a truss or a frame found, whatever its limits were."""

    analysis: str
    """What its strength was checked by: `first-order`, `second-order` or `direct`."""
    buckling_factor: float | None = None
    """The least critical load factor; None if nothing buckles, or if it was not `checked`."""
    collapses: bool = False
    """Whether it would buckle or snap through below its load. The first warning then says so."""
    checked: bool = True
    warnings: list[str] = []
    remarks: list[str] = []
    """What was left unchecked, though nothing suggests that it matters."""


class LocalOptimum(Struct, frozen=True, kw_only=True):
    """One of the distinct optima that `global` met."""

    objective: float
    design: list[float | str]
    found: int
    """How many local searches ended here."""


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
    stability: StabilityReport | None = None
    """Of the result. Where a truss or a frame has none, it is worked out when asked for."""
    optima: list[LocalOptimum] = []
    """Best first."""
    result: Iteration | None = None
    """A copy of iteration `best`, added on recording, so that the last line tells the outcome."""


class Pause(Struct, frozen=True, tag="pause"):
    """The solver began to wait, or went on."""

    paused: bool


class Deleted(Struct, frozen=True, kw_only=True, tag="deleted"):
    """All that is left of a deleted run. It keeps the number taken and the family tree whole."""

    format: int
    parent: Parent | None = None


class Notes(Struct, frozen=True):
    """The user's own words on a run. They may change, so they lie beside the log."""

    label: str = ""
    note: str = ""


Event = Iteration | Pause | Verdict
"""Any line after the first."""
