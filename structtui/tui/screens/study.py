"""What comparing and sweeping share: ask, solve in the background, and show a chart over tables."""

import asyncio
from collections.abc import Sequence
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen

from structtui.drawing.terminal.canvas import FRAME_SECONDS
from structtui.errors import InputError
from structtui.formatting import printable_line
from structtui.problem.problem import Problem
from structtui.reports.text import TextTable
from structtui.runs.run import Run
from structtui.runs.session import Session
from structtui.studies.study import Outcome, Study
from structtui.tui.screens.dialogs import Form, FormField, Question
from structtui.tui.screens.export import export_design
from structtui.tui.screens.help import HELP
from structtui.tui.theme import ACCENT, BAD, GOOD, MUTED, WARN
from structtui.tui.typeahead import flow
from structtui.tui.widgets.keybar import KeyBar
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.picture_view import Painter, PictureView
from structtui.tui.widgets.table import TableView
from structtui.tui.widgets.text import Note, Notice

_BAR_WIDTH = 20
_TYPED: WeakKeyDictionary[Session, dict[str, str]] = WeakKeyDictionary()
"""What was last entered, so that coming back to a study does not mean typing it again."""


class StudyTable(NamedTuple):
    """A table, and the outcomes that it and the chart over it are of."""

    table: TextTable
    outcomes: Sequence[Outcome]

    def run_in(self, row: int) -> Run | None:
        """The run that a row gives the number of, or else whose case it begins with."""
        for cells in self.table.rows[row : row + 1]:
            number = dict(zip(self.table.headings, cells, strict=False)).get("run")
            for case, run in ((each.case, each.run) for each in self.outcomes):
                if run and (str(run.number) == number if number else case.label == cells[0]):
                    return run
        return None


class StudyScreen(Screen[Run | None]):
    """A study's screen, which gives the run chosen to be opened. Closing it stops the study."""

    DEFAULT_CSS = """
    StudyScreen { layers: below above; }
    StudyScreen #progress { height: 1; }
    StudyScreen > Pane { height: 1fr; }
    StudyScreen #note { height: auto; max-height: 4; }
    StudyScreen > PictureView { padding: 0 1; }
    """
    AUTO_FOCUS = "TableView"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "open run", priority=True, tooltip="Open the row's run"),
        Binding(
            "right,right_square_bracket",
            "tab(1)",
            "table",
            key_display="←→",
            tooltip="The next table",
        ),
        Binding("left,left_square_bracket", "tab(-1)", show=False),
        Binding("l", "logarithmic", "log", tooltip="A linear or a logarithmic chart"),
        Binding("r", "ask", "again", tooltip="Change the study, and run it again"),
        Binding("s", "stop", "stop", tooltip="Stop; the cases that have finished are kept"),
        Binding("E", "export", "export", tooltip="Export the result of the row's run"),
        HELP,
        Binding("q,escape", "close", "close"),
    ]
    ABOUT = "Each case of a study is a run, and stays in pane 6 after you leave."
    VERB: ClassVar[str]
    logarithmic = False

    def __init__(
        self,
        problem: Problem,
        session: Session,
        ascii_only: bool = False,
        allow_command: bool = False,
    ) -> None:
        super().__init__()
        self.problem, self.session = problem, session
        self.ascii_only, self.allow_command = ascii_only, allow_command
        self.study: Study | None = None
        self.solving = self._stopped = False
        self.tables: Sequence[StudyTable] = ()
        self.tab = 0
        self.view, self.table = PictureView(), TableView(empty="Nothing has finished yet.")
        self._progress, self._note = Note(id="progress"), Note(id="note")
        self._results = Pane(1, "Results")

    def entries(self) -> Sequence[FormField]:
        raise NotImplementedError

    def plan(self, typed: dict[str, str]) -> Study:
        """Runs in a thread, and may raise InputError."""
        raise NotImplementedError

    def tabulate(self, outcomes: Sequence[Outcome]) -> Sequence[StudyTable]:
        """Runs in a thread."""
        raise NotImplementedError

    def painter(self, outcomes: Sequence[Outcome]) -> Painter:
        raise NotImplementedError

    @property
    def selected(self) -> Run | None:
        return self.tables[self.tab].run_in(self.table.cursor) if self.tables else None

    def compose(self) -> ComposeResult:
        yield self._progress
        yield self.view
        with self._results:
            yield self.table
            yield self._note
        yield Notice()
        yield KeyBar()

    def on_mount(self) -> None:
        self.action_ask()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        applies = {"stop": self.solving, "ask": not self.solving, "tab": len(self.tables) > 1}
        return applies.get(action, True)

    def action_ask(self) -> None:
        typed = _TYPED.setdefault(self.session, {})

        def submit(values: dict[str, str]) -> Study:
            typed.update(values)
            return self.plan(values)

        entries = [each._replace(value=typed.get(each.key, each.value)) for each in self.entries()]
        heading = f"{self.VERB.capitalize()} {printable_line(self.problem.name)}"
        self.app.push_screen(Form(heading, entries, submit), self._begin)

    def action_stop(self) -> None:
        if self.study:
            self._stopped = True
            self.study.stop()

    def action_tab(self, by: int) -> None:
        self.tab = (self.tab + by) % len(self.tables)
        self.table.cursor = 0
        self.redraw()

    def action_logarithmic(self) -> None:
        self.logarithmic = not self.logarithmic
        self.redraw()

    def action_open(self) -> None:
        if run := self.selected:
            self._leave(run)

    @flow
    async def action_export(self) -> None:
        await export_design(self, self.selected)

    def action_close(self) -> None:
        self._leave(None)

    def on_table_view_moved(self) -> None:
        self.redraw()

    def redraw(self, asked: bool = True) -> None:
        if not self.tables:
            return
        shown = self.tables[self.tab]
        self._results.show_tabs(
            [printable_line(each.table.title) for each in self.tables], self.tab
        )
        self.table.show_text(shown.table)
        self.view.paint(self.painter(shown.outcomes), asked)
        self._show_note()

    def _show_note(self) -> None:
        """A table without headings holds messages, too long to be read in their rows."""
        table = self.tables[self.tab].table
        note = table.note if table.headings else table.rows[self.table.cursor][-1]
        self._note.show(Text(printable_line(note), MUTED))

    def _leave(self, run: Run | None) -> None:
        def answered(answer: str | None) -> None:
            if answer == "y":
                self.dismiss(run)

        if self.solving:
            text = "Leaving stops the cases that remain. Those that have finished are kept as runs."
            answers = {"y": "stop and leave", "n": "stay"}
            self.app.push_screen(Question("Stop the study?", text, answers), answered)
        else:
            self.dismiss(run)

    def _begin(self, study: Study | None) -> None:
        if study:
            self.study, self.tab, self.solving, self._stopped = study, 0, True, False
            self.run_worker(self._follow(study))
        elif self.study is None:
            self.dismiss(None)

    async def _follow(self, study: Study) -> None:
        finished: list[Outcome] = []

        def solve() -> str:
            try:
                for outcome in study.outcomes():
                    finished.append(outcome)
            except InputError as error:
                return str(error)
            return ""

        self.refresh_bindings()
        task = asyncio.create_task(asyncio.to_thread(solve))
        try:
            while self.solving:
                self._show_progress(len(finished), len(study.cases))
                await asyncio.wait([task], timeout=FRAME_SECONDS)
                ended = task.done()
                self.tables = await asyncio.to_thread(self._gather, study, finished)
                self.tab = min(self.tab, max(len(self.tables) - 1, 0))
                self.solving = not ended
                self.redraw(asked=False)
                self.refresh_bindings()
            self._show_progress(len(finished), len(study.cases), task.result())
        finally:
            study.stop()

    def _gather(self, study: Study, finished: list[Outcome]) -> Sequence[StudyTable]:
        latest = {each.case.number: each for each in [*study.under_way(), *finished]}
        return self.tabulate([latest[number] for number in sorted(latest)]) if latest else ()

    def _show_progress(self, done: int, total: int, error: str = "") -> None:
        filled = _BAR_WIDTH * done // total
        state = ("stopped", WARN) if self._stopped else ("finished", GOOD)
        line = Text.assemble(
            (f"{self.VERB} {printable_line(self.problem.name)}", "bold"),
            "   ",
            ("running", ACCENT) if self.solving else ("failed", BAD) if error else state,
            "   ",
            ("▆" * filled, ACCENT),
            ("·" * (_BAR_WIDTH - filled), MUTED),
            f" {done:,} of {total:,}",
        )
        self._progress.show(line)
        if error:
            self._note.show(Text(printable_line(error), BAD))
