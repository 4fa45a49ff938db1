"""One design in full: its verdict, variables, constraints, member checks and displacements."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll

from structtui.errors import InputError
from structtui.formatting import number
from structtui.model.assessment import Assessment, Assessor
from structtui.problem.problem import Design, Problem
from structtui.reports import json as summary
from structtui.reports.tables.design import check_table
from structtui.reports.tables.run import facts_table, percent
from structtui.reports.text import aligned
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.structures.interface import Analysis, MemberCheck
from structtui.tui.screens.dialogs import Dialog
from structtui.tui.theme import ACCENT, BAD, MUTED, status_style
from structtui.tui.widgets.note import Note
from structtui.tui.widgets.table import Row, TableColumn, TableView


class InspectorTab(NamedTuple):
    name: str
    columns: Sequence[TableColumn] = ()
    rows: Sequence[Row] = ()
    detail: Callable[[int], Text] | None = None
    """What to show beneath the table, for the row under the cursor."""


class Inspection(NamedTuple):
    heading: str
    tabs: list[InspectorTab]


def inspect(subject: tuple[Run, Iteration] | Problem) -> Inspection:
    """A recorded design, or a problem's start. It analyses, so it belongs in a thread."""
    if isinstance(subject, Problem):
        if subject.outside:
            raise InputError("the start is known only to the outside program; r runs it")
        start = {each.name: each.shown(each.start) for each in subject.variables}
        tabs = [_variables(subject, start, {}), *_analysed(Assessor(subject).assess(), ())]
        return Inspection("The start design", tabs)
    run, record = subject
    verdict = run.verdict if record is run.result else None
    tabs, trouble = [], []
    try:
        tabs.append(
            _variables(run.problem, run.design(record), verdict.sections if verdict else {})
        )
        tabs += _analysed(summary.assess(run, record), verdict.constraints if verdict else ())
    except InputError as error:
        trouble.append(str(error))
    overview = _overview(run, record, trouble)
    heading = f"Run {run.number}, iteration {record.iteration}"
    return Inspection(heading, [InspectorTab("Summary", detail=lambda _: overview), *tabs])


def _overview(run: Run, record: Iteration, trouble: list[str]) -> Text:
    status = (str(run.status), f"bold {status_style(run.status)}")
    lines = [Text.assemble(status, f": {run.message}"), Text()]
    lines += [Text(words, BAD) for words in summary.run_warnings(run) + trouble]
    facts = [*facts_table(run, record).rows, ("step", record.note)]
    facts += [(key.replace("_", " "), number(value)) for key, value in record.details.items()]
    settings = (f"{key} {number(value)}" for key, value in run.header.settings.items())
    facts += [("" if place else "settings", text) for place, text in enumerate(settings)]
    width = max(len(name) for name, _ in facts) + 2
    lines += [Text.assemble((name.ljust(width), MUTED), value) for name, value in facts if value]
    return Text("\n").join(lines)


def _columns(
    names: Sequence[str], numbers: Sequence[str], more: Sequence[str] = ()
) -> list[TableColumn]:
    return [
        *map(TableColumn, names),
        *(TableColumn(name, True) for name in numbers),
        *map(TableColumn, more),
    ]


def _variables(problem: Problem, design: Design, sections: dict[str, str]) -> InspectorTab:
    rows: list[Row] = [
        (
            each.name,
            (number(design.get(each.name), 8), ACCENT),
            *((number(each.shown(bound)), MUTED) for bound in (each.start, each.lower, each.upper)),
            sections.get(each.name, ""),
        )
        for each in problem.variables
    ]
    last = "lightest real section" if sections else ""
    return InspectorTab(
        "Variables", _columns(["name"], ["value", "start", "min", "max"], [last]), rows
    )


def _analysed(assessment: Assessment, priced: summary.Constraints) -> Iterator[InspectorTab]:
    prices = {state.name: state for state in priced}
    states = [prices.get(state.name, state) for state in assessment.constraints]
    rows = [
        (
            state.name,
            percent(state.utilisation),
            number(state.multiplier or None),
            number(state.saving or None, 4),
            ("broken", BAD) if state.violation > 1e-5 else ("active" * state.active, ACCENT),
        )
        for state in sorted(states, key=lambda s: (-round(s.utilisation, 4), -s.saving))
    ]
    if rows:
        yield InspectorTab(
            "Constraints", _columns(["name"], ["used", "multiplier", "1% more saves"], [""]), rows
        )
    if analysis := assessment.analysis:
        yield _checks(analysis)
        cases = analysis.cases()
        yield _vectors("Displacements", cases, "displacements", ("ux", "uy", "uz or turn"))
        yield _vectors("Reactions", cases, "reactions", ("fx", "fy", "fz or mz"))


def _checks(analysis: Analysis) -> InspectorTab:
    checks = list(analysis.member_checks())
    rows = [
        (
            check.member,
            check.section or number(check.size),
            (f"{check.ratio:.3f}", BAD if check.ratio > 1 + 1e-5 else ""),
            check.case,
            check.clause,
        )
        for check in checks
    ]
    columns = _columns(["id"], ["size", "ratio"], ["case", "governed by"])
    return InspectorTab(
        "Checks", columns, rows, lambda row: _terms(checks[row]) if checks else Text()
    )


def _terms(check: MemberCheck) -> Text:
    table = check_table(check)
    lines = aligned([table.headings, *table.rows], headed=True, width=1000)[1:]
    return Text.assemble((table.title, "bold"), f". {table.note}\n", "\n".join(lines))


def _vectors(name: str, cases: dict[str, Any], key: str, components: Sequence[str]) -> InspectorTab:
    vectors = [
        (case, node, vector) for case, of in cases.items() for node, vector in of[key].items()
    ]
    # Rounding noise is shown as the zero that it stands for.
    noise = 1e-12 * max((abs(value) for *_, vector in vectors for value in vector), default=0)
    rows = [
        (case, node, *(number(value if abs(value) > noise else 0) for value in vector))
        for case, node, vector in vectors
    ]
    size = len(vectors[0][2]) if vectors else 0
    return InspectorTab(name, _columns(["case", "node"], components[:size]), rows)


class Inspector(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "right,right_square_bracket,tab,l", "turn(1)", "tab", key_display="←→", priority=True
        ),
        Binding("left,left_square_bracket,shift+tab,h", "turn(-1)", show=False, priority=True),
        Binding("space", "more", "more terms"),
        Binding("i", "close", show=False),
    ]

    def __init__(self, inspection: Inspection, member: str = "") -> None:
        """With a member, it opens on that member's check."""
        super().__init__(inspection.heading)
        self.tabs = inspection.tabs
        self.tab = self.tabs[0]
        self.table = TableView(empty="There are none.")
        self.detail = Note()
        self._names = Note(id="tabs")
        self._scroll = VerticalScroll(self.detail)
        for tab in self.tabs:
            ids = [row[0] for row in tab.rows] if tab.name == "Checks" else []
            if member in ids:
                self.tab, self.table.cursor = tab, ids.index(member)

    def contents(self) -> ComposeResult:
        yield from (self._names, self.table, self._scroll)

    def on_mount(self) -> None:
        self._show()

    def on_table_view_moved(self) -> None:
        if self.tab.detail:
            self.detail.show(self.tab.detail(self.table.cursor))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "more" or bool(self.tab.columns and self.tab.detail)

    def action_more(self) -> None:
        scroll = self._scroll
        at_the_end = scroll.scroll_y >= scroll.max_scroll_y
        scroll.scroll_to(y=0 if at_the_end else scroll.scroll_y + scroll.size.height, animate=False)

    def action_turn(self, by: int) -> None:
        names = [tab.name for tab in self.tabs]
        self.tab = self.tabs[(names.index(self.tab.name) + by) % len(names)]
        self.table.cursor = 0
        self._show()

    def _show(self) -> None:
        tab, current = self.tab, f"bold underline {ACCENT}"
        names = [Text.assemble((t.name, current if t is tab else MUTED)) for t in self.tabs]
        self._names.show(Text("  ").join(names))
        self.table.display = bool(tab.columns)
        self.table.styles.max_height = len(tab.rows) + 2
        self._scroll.display = bool(tab.detail)
        self.table.show(tab.columns, len(tab.rows), tab.rows.__getitem__)
        self.set_focus(self.table if tab.columns else self._scroll)
        self.on_table_view_moved()
        self.refresh_bindings()
