"""A sweep: a grid over parameters, many starts, or both."""

from collections.abc import Mapping, Sequence

from structtui.drawing.terminal.canvas import Painting, notice
from structtui.drawing.terminal.chart import Curve, chart
from structtui.drawing.units import headed, objective_unit
from structtui.errors import InputError
from structtui.formatting import number
from structtui.problem.problem import Problem
from structtui.reports.studies import optimum_curves, status_of, sweep_tables
from structtui.reports.text import TextTable
from structtui.runs.session import Session
from structtui.studies.study import Outcome, Study
from structtui.studies.sweep import plan_sweep
from structtui.tui.screens.dialogs import FormField
from structtui.tui.screens.study import StudyScreen, StudyTable
from structtui.tui.widgets.picture_view import Painter

_USUAL_STARTS = "20"


class SweepScreen(StudyScreen):
    VERB = "sweep"

    def __init__(
        self,
        problem: Problem,
        session: Session,
        method: str | None,
        settings: Mapping[str, int | float | str],
        ascii_only: bool = False,
        allow_command: bool = False,
    ) -> None:
        super().__init__(problem, session, ascii_only, allow_command)
        self.method, self.settings = method, settings

    def entries(self) -> Sequence[FormField]:
        grid = []
        if parameters := self.problem.parameters:
            name, value = next(iter(parameters.items()))
            low, high = (0.5 * value, 1.5 * value) if value else (0, 1)
            hint = f"NAME=LOW:HIGH:COUNT, with commas between, for any of {', '.join(parameters)}."
            grid = [FormField("vary", "vary", f"{name}={number(low)}:{number(high)}:5", hint)]
        starts = "How many well-spread starts, of which the first is the problem's own."
        starts += "" if grid else " To vary a number as well, make it a parameter."
        return [
            *grid,
            FormField("starts", "starts", "" if grid else _USUAL_STARTS, starts),
            FormField("seed", "seed", "0", "The same seed gives the same starts."),
            FormField("jobs", "jobs", "", "How many cases at once. Empty: one for each core."),
            FormField(
                "scheduler", "scheduler", "", "A Dask scheduler's address. Empty: this machine."
            ),
        ]

    def plan(self, typed: dict[str, str]) -> Study:
        vary = [text for text in typed.get("vary", "").split(",") if text.strip()]
        if not vary and not typed["starts"]:
            raise InputError("give a parameter to vary, a number of starts, or both")
        return plan_sweep(
            self.problem,
            self.session,
            vary=vary,
            starts=_whole(typed, "starts") or 0,
            seed=_whole(typed, "seed") or 0,
            method=self.method,
            settings=self.settings,
            jobs=_whole(typed, "jobs"),
            scheduler=typed["scheduler"] or None,
            allow_command=self.allow_command,
        )

    def tabulate(self, outcomes: Sequence[Outcome]) -> Sequence[StudyTable]:
        tables = sweep_tables(outcomes)
        if outcomes[0].case.start:
            rows = [
                [each.case.label, str(run.number), status_of(run), number(each.objective)]
                for each in outcomes
                if (run := each.run)
            ]
            tables.insert(1, TextTable("Cases", ("case", "run", "status", "objective"), rows))
        return [StudyTable(table, outcomes) for table in tables]

    def painter(self, outcomes: Sequence[Outcome]) -> Painter:
        logarithmic = self.logarithmic

        def paint(width: int, height: int) -> Painting:
            solved = [outcome for outcome in outcomes if outcome.solved]
            if not solved:
                yield notice("No case has been solved yet.")
                return
            varied = next(iter(solved[0].case.parameters), None)
            starts = [outcome.case.start or 1 for outcome in solved]
            by_start = Curve("", starts, [each.objective for each in solved], joined=False)
            yield chart(
                optimum_curves(solved) if varied else [by_start],
                width,
                height,
                x_label=varied or "start",
                y_label=headed("optimum", objective_unit(self.problem.document)),
                logarithmic=logarithmic,
                ascii_only=self.ascii_only,
            )

        return paint


def _whole(typed: Mapping[str, str], key: str) -> int | None:
    try:
        return int(typed[key]) if typed[key] else None
    except ValueError:
        raise InputError(f"{key} must be a whole number, not '{typed[key]}'") from None
