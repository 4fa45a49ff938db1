"""What a method is: a generator of iterates that knows nothing of budgets, files or the screen."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Literal

from structtui.arrays import Vector
from structtui.methods.settings import Setting, Settings
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem


@dataclass(frozen=True)
class Survey:
    """What a search of the whole design space has learnt, however it ends."""

    remark: str
    """How far the result is known to be the best; it follows the verdict's own message."""
    findings: dict[str, float]
    optima: list[tuple[Point, int]]
    """The distinct optima, best first, and how many searches ended at each."""


@dataclass(frozen=True)
class Iterate:
    point: Point
    note: str = ""
    """What happened, in a few words for the log."""
    details: dict[str, float] = field(default_factory=dict)
    """The method's own quantities, such as `move_limit`."""
    multipliers: Vector | None = None
    """Estimates for the rows of c. The driver's check may start from them, but verifies them."""
    survey: Callable[[Point], Survey] | None = None
    """Given the result, once the run has ended. A search that gives one is never begun again."""


@dataclass(frozen=True)
class Ending:
    """Why the method stopped. It is a claim: the driver's own check gives the verdict."""

    reason: Literal["converged", "stalled", "infeasible", "unbounded", "asymptote", "proved"]
    """`proved` is for a discrete search that has ruled out every better design."""
    message: str = ""
    findings: dict[str, float] = field(default_factory=dict)
    """Figures to report beside the result, such as `continuous_objective`."""


Search = Generator[Iterate, None, Ending]


def continuous_only(problem: Problem) -> str | None:
    if any(variable.discrete and not variable.fixed for variable in problem.variables):
        return "it cannot keep variables to whole numbers, lists or catalogues; use discrete"
    return None


@dataclass(frozen=True)
class Method:
    """A method as users name it: its search, its settings, and where it applies."""

    name: str
    summary: str
    """One line on what it is good for."""
    search: Callable[[Model, Point, Settings], Search]
    """Yields the iterates after the start, which the driver has recorded as iteration 0."""
    settings: tuple[Setting, ...]
    why_not: Callable[[Problem], str | None] = continuous_only
    """Why the method does not apply to a problem, or None if it does."""
    conflict: Callable[[Problem, Settings], str | None] = lambda problem, settings: None
    """The same, where that depends on a setting."""
    wants_epigraph: bool = False
    """Whether each `max` or `abs` of the objective becomes one more variable and its rows."""
    optimises: bool = True
    """False if it converges to something other than an optimum, and says so."""
    persistent: bool = False
    """Whether the driver rescales the model as the search travels, and begins it again while the
    check sees a way down. Such a run never ends `converged` on a slope."""
