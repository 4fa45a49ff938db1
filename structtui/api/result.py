"""A recorded run as the Python API shows it, under the names that `--json` uses."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from structtui.drawing.shown_design import ShownDesign, result_stability
from structtui.model.constraint_result import ConstraintResult
from structtui.problem.problem import Problem
from structtui.reports.json import optima_of
from structtui.reports.tables.run import problem_warnings, run_warnings
from structtui.reports.tables.stability import collapse_of, status_words
from structtui.runs.records import Iteration, Parent, Status
from structtui.runs.run import Run


class Result:
    """A run, as its log stood when it was opened. With no design yet, its figures are NaN."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def __repr__(self) -> str:
        place = f"{self.session}, run {self.run}"
        status = status_words(self.status, self._run.stability)
        return f"<{type(self).__name__} {status}, objective {self.objective:g}: {place}>"

    @property
    def status(self) -> Status:
        return self._run.status

    @property
    def success(self) -> bool:
        """Whether the status is `optimal` or `converged`."""
        return self.status.solved

    @property
    def message(self) -> str:
        return self._run.message

    @property
    def method(self) -> str:
        return self._run.header.method

    @property
    def objective(self) -> float:
        return self._run.result.objective if self._run.result else math.nan

    @property
    def max_violation(self) -> float:
        return self._run.result.max_violation if self._run.result else math.nan

    @property
    def variables(self) -> dict[str, float | str]:
        return self._run.design(self._run.result) if self._run.result else {}

    @property
    def constraints(self) -> Sequence[ConstraintResult]:
        """Each has `name`, `violation`, `multiplier`, `utilisation`, `saving` and `active`."""
        result = self._run.result
        return ShownDesign(self._run, result).listed_constraints() if result else []

    @property
    def buckling_factor(self) -> float | None:
        """The least critical load factor of a truss or a frame; None if nothing buckles."""
        report = result_stability(self._run)
        return report.buckling_factor if report else None

    @property
    def collapses(self) -> bool:
        """Whether it would buckle or snap through below its load, whatever its status."""
        return bool(collapse_of(result_stability(self._run)))

    @property
    def warnings(self) -> list[str]:
        report = result_stability(self._run)
        others = [*run_warnings(self._run), *problem_warnings(self._run)]
        return [*(report.warnings if report else ()), *others]

    @property
    def findings(self) -> dict[str, float]:
        """The method's own figures, such as `bound` and `proved`."""
        return dict(self._run.verdict.findings) if self._run.verdict else {}

    @property
    def optima(self) -> list[dict[str, Any]]:
        """The distinct optima that `global` met, each with `objective`, `variables` and `found`."""
        return optima_of(self._run)

    @property
    def history(self) -> Sequence[Iteration]:
        return tuple(self._run.iterations)

    @property
    def iterations(self) -> int:
        return self._run.iterations[-1].iteration if self._run.iterations else 0

    @property
    def analyses(self) -> int:
        return self._run.effort.analyses

    @property
    def gradients(self) -> int:
        return self._run.effort.gradients

    @property
    def seconds(self) -> float:
        return self._run.effort.seconds

    @property
    def problem(self) -> Problem:
        return self._run.problem

    @property
    def session(self) -> Path:
        return self._run.path.parent

    @property
    def run(self) -> int:
        return self._run.number

    @property
    def parent(self) -> Parent | None:
        return self._run.header.parent

    def design(self, at: int | str = "best") -> dict[str, float | str]:
        """The variables at an iteration's number, `best` or `last`."""
        return self._run.design(at)

    def export(
        self, to: str | Path, at: int | str | None = None, *, force: bool = False
    ) -> list[Path]:
        """Write .html, .csv, .json or .toml, and return the files written.

        Without `force`, it refuses to replace a file that a problem is read from.
        """
        from structtui.reports.export import export

        return export(self._run, Path(to), at, force)
