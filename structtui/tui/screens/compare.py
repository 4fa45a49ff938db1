"""A race between methods, on the problem in hand and on any others."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
from textual.binding import Binding, BindingType

from structtui.drawing.terminal.canvas import Painting
from structtui.drawing.terminal.chart import Curve, chart
from structtui.errors import InputError
from structtui.methods.registry import METHODS
from structtui.problem.load import load_problem
from structtui.reports import studies as findings
from structtui.runs.run import Run
from structtui.studies.compare import plan_comparison
from structtui.studies.ratings import NEAR, NEAR_ZERO
from structtui.studies.study import Outcome, Study
from structtui.tui.screens.dialogs import FormField
from structtui.tui.screens.study import StudyScreen, StudyTable
from structtui.tui.widgets.picture_view import Painter

_OFFERED = 5
_LEAST_PERCENT = 0.01


class CompareScreen(StudyScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "against", "time", tooltip="Plot against analyses or time")
    ]
    VERB = "compare"
    by_time = False
    logarithmic = True  # The dearest method often costs a hundred times the cheapest.

    def entries(self) -> Sequence[FormField]:
        names = [name for name, method in METHODS.items() if not method.why_not(self.problem)]
        offered = [name for name in names if name not in ("auto", "global")][:_OFFERED]
        methods = f"Any of {', '.join(names)}. Settings follow a colon: sumt:inner=newton."
        problems = "More problems, for Pappas's ratings: examples or files, with commas between."
        return [
            FormField("methods", "methods", ", ".join(offered), methods),
            FormField("problems", "also on", "", problems),
        ]

    def plan(self, typed: dict[str, str]) -> Study:
        names = dict.fromkeys(filter(None, map(str.strip, typed["problems"].split(","))))
        others = [load_problem(name) for name in names if name != self.problem.name]
        for other in others:
            if other.outside:  # The user has agreed, at most, to the command of the open problem.
                raise InputError(f"{other.name} runs a program; open it to compare methods on it")
        return plan_comparison(
            [self.problem, *others],
            typed["methods"],
            self.session.folder.parent,
            session=None if others else self.session,
            allow_command=self.allow_command,
        )

    def tabulate(self, outcomes: Sequence[Outcome]) -> Sequence[StudyTable]:
        """Under the ratings, the chart stays that of the last problem."""
        races = findings.by_problem(outcomes)
        results = [
            StudyTable(table, race) for race in races for table in findings.race_tables(race)
        ]
        return results + [
            StudyTable(table, races[-1]) for table in findings.ratings_tables(outcomes)
        ]

    def action_against(self) -> None:
        self.by_time = not self.by_time
        self.redraw()

    def painter(self, outcomes: Sequence[Outcome]) -> Painter:
        against: Literal["analyses", "seconds"] = "seconds" if self.by_time else "analyses"
        logarithmic, selected = self.logarithmic, self.selected
        front = next((each.case.label for each in outcomes if each.run is selected), None)

        def paint(width: int, height: int) -> Painting:
            curves, measure = findings.comparison_curves(outcomes, against), "objective"
            if logarithmic and (best := findings.race_of(outcomes).best) is not None:
                runs = {each.case.label: each.run for each in outcomes if each.run}
                curves = [_errors(curve, runs[curve.label], best) for curve in curves]
                measure = "% from best or feasible"
            yield chart(
                [replace(curve, in_front=curve.label == front) for curve in curves],
                width,
                height,
                x_label=against,
                y_label=f"{outcomes[0].case.problem.name}: {measure}",
                logarithmic=logarithmic,
                logarithmic_x=logarithmic,
                ascii_only=self.ascii_only,
            )

        return paint


def _errors(curve: Curve, run: Run, best: float) -> Curve:
    """How far each design is from the best objective, or from feasible if that is further.

    Objectives alone would overlap, and would flatter a method that breaks its constraints.
    """
    objectives = np.asarray(curve.y, dtype=float)
    violations = [each.max_violation for each in run.iterations[: objectives.size]]
    start_gap = min(abs(objectives[0] - best), 1) if objectives.size else 0
    scale = max(abs(best), NEAR_ZERO / NEAR * start_gap) or 1
    errors = 100 * np.maximum(np.abs(objectives - best) / scale, violations)
    return replace(curve, y=np.where(errors < _LEAST_PERCENT, 0, errors))
