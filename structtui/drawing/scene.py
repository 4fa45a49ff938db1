"""What the pictures are of, and how the user has asked to see it. Both are cheap to make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

from structtui.problem.editing.documents import dimensions_of
from structtui.problem.kinds import KINDS, structure_kind

if TYPE_CHECKING:
    from structtui.problem.problem import Document, Problem
    from structtui.runs.records import Iteration
    from structtui.runs.run import Run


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
    beside: tuple[Run, Iteration] | None = None
    """A design drawn next to this one. The two share one scale of member sizes."""
    outdated: Sequence[str] = ()
    """What has changed in the problem since the run."""

    @cached_property
    def forces(self) -> tuple[str, ...]:
        """The kinds of force that its members carry, the most telling first."""
        document = self.run.header.problem if self.run else self.problem and self.problem.document
        kind = KINDS.get(structure_kind(document or {}) or "")
        if kind is None or kind.is_surface:
            return ()
        in_space = ("weak moment", "weak shear", "torque") if self.is_spatial else ()
        return ("moment", "shear", "axial", *in_space) if kind.end_forces else ("axial",)

    def labels(self, options: Options) -> str:
        """Until the user chooses: ids while the structure is being stated, and then values."""
        if options.ids is not None:
            return options.ids
        stating = self.editing_structure or self.run is None
        return "nodes" if stating and options.shows == "size" else "values"

    @cached_property
    def is_spatial(self) -> bool:
        if self.problem:
            return self.problem.structure is not None and self.problem.structure.dimensions == 3
        document = self.document or (self.run.header.problem if self.run else {})
        return dimensions_of(document) == 3

    @property
    def editing_structure(self) -> bool:
        return any(self.highlight and self.highlight[0] in kind.tables for kind in KINDS.values())

    def record(self) -> Iteration | None:
        """The selected iteration, if there is one yet."""
        if self.run is None or not self.run.iterations:
            return None
        last = self.run.iterations[-1]
        if self.iteration is None or self.iteration >= last.iteration:
            return last
        return self.run.at(self.iteration)


def rows_of(document: Document, table: str) -> list[dict[str, Any]]:
    """A table of the structure, which as typed may be in any state."""
    rows = document[kind].get(table) if (kind := structure_kind(document)) else None
    return [row if isinstance(row, dict) else {} for row in rows] if isinstance(rows, list) else []


class Tab(StrEnum):
    RESULT = "Result"
    STRUCTURE = "Structure"
    CONVERGENCE = "Convergence"
    VARIABLES = "Variables"
    CONSTRAINTS = "Constraints"
    DESIGN_SPACE = "Design space"


@dataclass(frozen=True)
class Options:
    """How a picture is shown. `loading`, `across` and `upward` count key presses, and wrap."""

    logarithmic: bool = False
    by_analyses: bool = False
    page: int = 0
    explained: bool = False
    shows: str = "size"
    """Or `utilisation`, `deflected`, `buckled`, or one of `Scene.forces`."""
    loading: int = 0
    ids: str | None = None
    """What is written on a structure: `nodes`, `elements`, `values`, or if empty, nothing."""
    bare: bool = False
    """Without a caption or loads, as a part of another picture."""
    azimuth: int = 25
    elevation: int = 20
    zoom: int = 0
    across: int = 0
    upward: int = 0
    heaviest: float = 0.0
    """The size that gets the heaviest line, unless the structure has a larger one."""

    @property
    def magnification(self) -> float:
        return 1.5**self.zoom
