"""A race between methods, on the problem in hand and on any others."""

from collections.abc import Sequence
from typing import Literal

from textual.binding import Binding

from structtui.errors import InputError
from structtui.methods.registry import METHODS
from structtui.problem.load import load_problem
from structtui.problem.problem import Problem
from structtui.reports.chart import chart
from structtui.reports.studies import by_problem, comparison_curves, race_tables, ratings_tables
from structtui.runs.session import Session
from structtui.studies.compare import plan_comparison
from structtui.studies.study import Outcome, Study
from structtui.tui.dialogs import Entry
from structtui.tui.pictures.easel import Painter, Painting
from structtui.tui.studies.screen import Sheet, StudyScreen

_OFFERED = 5


class CompareScreen(StudyScreen):
    BINDINGS = (Binding("a", "against", "analyses or time"),)
    VERB = "compare"

    def __init__(
        self,
        problem: Problem,
        session: Session,
        ascii_only: bool = False,
        allow_command: bool = False,
    ) -> None:
        super().__init__(problem, session, ascii_only, allow_command)
        self.by_time = False
        self.logarithmic = True  # The dearest method often costs a hundred times the cheapest.

    def entries(self) -> Sequence[Entry]:
        names = [name for name, method in METHODS.items() if not method.objection(self.problem)]
        offered = [name for name in names if name != "auto"][:_OFFERED]
        methods = f"Any of {', '.join(names)}. Settings follow a colon: sumt:inner=newton."
        problems = "More problems, for Pappas's ratings: examples or files, with commas between."
        return [
            Entry("methods", "methods", ", ".join(offered), methods),
            Entry("problems", "also on", "", problems),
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

    def tabulate(self, outcomes: Sequence[Outcome]) -> Sequence[Sheet]:
        """Under the ratings, the chart stays that of the last problem."""
        races = by_problem(outcomes)
        sheets = [Sheet(table, race) for race in races for table in race_tables(race)]
        return sheets + [Sheet(table, races[-1]) for table in ratings_tables(outcomes)]

    def action_against(self) -> None:
        self.by_time = not self.by_time
        self.redraw()

    def painter(self, outcomes: Sequence[Outcome]) -> Painter:
        logarithmic = self.logarithmic
        against: Literal["analyses", "seconds"] = "seconds" if self.by_time else "analyses"

        def paint(width: int, height: int) -> Painting:
            yield chart(
                comparison_curves(outcomes, against),
                width,
                height,
                x_label=against,
                y_label=outcomes[0].case.problem.name,
                logarithmic=logarithmic,
                logarithmic_x=logarithmic,
                ascii_only=self.ascii_only,
            )

        return paint
