"""A run and the runs it was restarted from, as one history."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from structtui.arrays import Matrix, Vector
from structtui.runs.records import Iteration
from structtui.runs.run import Run


class RunPart(NamedTuple):
    """One run's part. Counts are those of the newest run, so its ancestors' are negative."""

    run: int
    iterations: Vector
    analyses: Vector
    objectives: Vector
    violations: Vector
    """Zero where the design is feasible."""


def branches(run: Run, ancestors: Sequence[Run]) -> Iterator[tuple[Run, float]]:
    """The run and then each parent, with the last iteration of it that leads to the run."""
    yield run, np.inf
    by_number = {ancestor.number: ancestor for ancestor in ancestors}
    while (parent := run.header.parent) and parent.run in by_number:
        run = by_number.pop(parent.run)
        yield run, parent.iteration


class Lineage:
    """Reads each iteration once, however often a long run is drawn."""

    def __init__(self) -> None:
        self._columns: dict[Run, Matrix] = {}

    def parts(self, run: Run, ancestors: Sequence[Run]) -> list[RunPart]:
        """Oldest first."""
        chain = dict(branches(run, ancestors))
        self._columns = {each: self._read(each) for each in chain}
        parts: list[RunPart] = []
        for each, last in chain.items():
            columns = self._columns[each]
            iterations, analyses, objectives, violations = columns[:, columns[0] <= last]
            if not iterations.size:
                break
            if parts:
                iterations += parts[0].iterations[0] - iterations[-1]
                analyses += parts[0].analyses[0] - analyses[-1]
            parts.insert(0, RunPart(each.number, iterations, analyses, objectives, violations))
        return parts

    def _read(self, run: Run) -> Matrix:
        known = self._columns.get(run, np.empty((4, 0)))
        new = run.iterations[known.shape[1] :]
        # From a generator, for one call on a long list would hold up the keys meanwhile.
        figures = (
            figure
            for each in new
            for figure in (each.iteration, each.analyses, each.objective, _violation(each))
        )
        return np.hstack([known, np.fromiter(figures, float).reshape(-1, 4).T]) if new else known


def _violation(record: Iteration) -> float:
    return 0.0 if record.feasible else record.max_violation
