"""What the pictures are of, and how the user has asked to see it. Both are cheap to make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from structtui.problem.problem import Document, Problem
    from structtui.runs.records import Iteration
    from structtui.runs.run import Run

STRUCTURE_TABLES = ("nodes", "members", "elements", "loads", "member_loads")


@dataclass(frozen=True, eq=False)
class Scene:
    problem: Problem | None = None
    """The problem being edited, if it passes its checks."""
    run: Run | None = None
    ancestors: Sequence[Run] = ()
    """The runs that `run` was restarted from, oldest first."""
    iteration: int | None = None
    """None is the latest."""
    highlight: tuple[str, str] | None = None
    """The table and the id of the row being edited."""
    document: Document | None = None
    """What has been typed so far, while there is no `problem`."""

    @property
    def editing_structure(self) -> bool:
        return self.highlight is not None and self.highlight[0] in STRUCTURE_TABLES

    def record(self) -> Iteration | None:
        """The selected iteration, if there is one yet."""
        if self.run is None or not self.run.iterations:
            return None
        last = self.run.iterations[-1]
        if self.iteration is None or self.iteration >= last.iteration:
            return last
        return self.run.at(self.iteration)


class Tab(StrEnum):
    CONVERGENCE = "Convergence"
    VARIABLES = "Variables"
    CONSTRAINTS = "Constraints"
    STRUCTURE = "Structure"
    DESIGN_SPACE = "Design space"


@dataclass(frozen=True)
class Options:
    """`loading`, `across` and `upward` count key presses, and wrap round at what there is."""

    logarithmic: bool = False
    by_analyses: bool = False
    page: int = 0
    by_utilisation: bool = False
    deflected: bool = False
    loading: int = 0
    ids: str = "nodes"
    azimuth: int = 25
    elevation: int = 20
    zoom: int = 0
    across: int = 0
    upward: int = 0

    @property
    def magnification(self) -> float:
        return 1.5**self.zoom
