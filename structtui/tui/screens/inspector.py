"""One design in full: its verdict, variables, constraints, member checks and displacements."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll

from structtui.drawing.shown_design import ShownDesign
from structtui.errors import InputError
from structtui.formatting import named_numbers, number
from structtui.reports.tables import design as tables
from structtui.reports.tables.run import facts_table, optima_table, run_warnings
from structtui.reports.tables.stability import collapse_of, stability_facts
from structtui.reports.text import TextTable, aligned
from structtui.runs.records import Iteration, StabilityReport
from structtui.runs.run import Run
from structtui.structures.interface import MemberCheck
from structtui.tui.screens.dialogs import Dialog
from structtui.tui.theme import ACCENT, BAD, MUTED, WARN, verdict_lines
from structtui.tui.widgets.table import TableView
from structtui.tui.widgets.text import Note

_CHECKS = "Checks"


class InspectorTab(NamedTuple):
    table: TextTable
    """Its title names the tab."""
    detail: Callable[[int], Text] | None = None
    """What to show beneath the table, for the row under the cursor."""


def inspector_tabs(shown: ShownDesign) -> list[InspectorTab]:
    """The tabs of a recorded design or of a start. It analyses, so it belongs in a thread."""
    if not (shown.run and shown.record):
        if shown.problem.outside:
            raise InputError("the start is known only to the outside program; r runs it")
        tabs, review = list(_design_tabs(shown)), _stability_tabs(shown)
        return review + tabs if collapse_of(shown.stability) else tabs + review
    tabs, warnings = [], run_warnings(shown.run)
    try:
        for tab in _design_tabs(shown):
            tabs.append(tab)
    except InputError as error:
        warnings.append(str(error))
    if (optima := optima_table(shown.run)).rows:
        tabs.insert(0, InspectorTab(optima))
    summary = _summary(shown.run, shown.record, shown.stability, warnings)
    return [InspectorTab(TextTable("Summary", (), ()), lambda _: summary), *tabs]


def _stability_tabs(shown: ShownDesign) -> list[InspectorTab]:
    """For a start, which has no summary to hold it."""
    if (report := shown.stability) is None:
        return []
    lines = [Text(warning, BAD if report.collapses else WARN) for warning in report.warnings]
    text = Text("\n").join([*lines, *_facts(stability_facts(report))])
    return [InspectorTab(TextTable("Stability", (), ()), lambda _: text)]


def _summary(
    run: Run, record: Iteration, report: StabilityReport | None, warnings: list[str]
) -> Text:
    lines = verdict_lines(run.status, run.message, report)
    lines += [Text(), *(Text(warning, BAD) for warning in warnings)]
    facts = [*facts_table(run, record).rows, ("step", record.note), *named_numbers(record.details)]
    settings = (f"{key} {number(value)}" for key, value in run.header.settings.items())
    facts += [("" if place else "settings", text) for place, text in enumerate(settings)]
    return Text("\n").join(lines + _facts(facts))


def _facts(facts: Sequence[Sequence[str]]) -> list[Text]:
    width = max(len(name) for name, _ in facts) + 2
    return [Text.assemble((name.ljust(width), MUTED), value) for name, value in facts if value]


def _design_tabs(shown: ShownDesign) -> Iterator[InspectorTab]:
    yield InspectorTab(tables.variables_table(shown, digits=8))
    if states := sorted(shown.constraints(), key=lambda s: (-round(s.utilisation, 4), -s.saving)):
        yield InspectorTab(tables.constraints_table("Constraints", states, *tables.PRICES, ""))
    structure, analysis = shown.problem.structure, shown.assessment.analysis
    if not (structure and analysis):
        return
    checks = list(analysis.member_checks())
    table = tables.checks_table(_CHECKS, checks, "id")
    yield InspectorTab(table, lambda row: _terms(checks[row]) if checks else Text())
    cases = tables.cases_of(structure, analysis)
    by_case = (tables.case_tables(structure, *case, sys.maxsize) for case in cases.items())
    for title, *parts in zip(("Displacements", "Reactions"), *by_case, strict=False):
        rows = [[case, *row] for case, part in zip(cases, parts, strict=True) for row in part.rows]
        yield InspectorTab(TextTable(title, ["case", *parts[0].headings] if parts else (), rows))
    yield InspectorTab(tables.totals_table(structure, cases))


def _terms(check: MemberCheck) -> Text:
    table = tables.terms_table(check)
    lines = aligned([table.headings, *table.rows], headed=True, width=1000)[1:]
    return Text.assemble((table.title, "bold"), f". {table.note}\n", "\n".join(lines))


class Inspector(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "right,right_square_bracket,tab,l", "turn(1)", "tab", key_display="←→", priority=True
        ),
        Binding("left,left_square_bracket,shift+tab,h", "turn(-1)", show=False, priority=True),
        Binding("space", "more", "more terms"),
        Binding("i", "close", show=False),
    ]

    def __init__(self, heading: str, tabs: list[InspectorTab], member: str = "") -> None:
        """With a member, it opens on that member's check."""
        super().__init__(heading)
        self.tabs = tabs
        self.tab = self.tabs[0]
        self.table = TableView(empty="There are none.")
        self.detail = Note()
        self._names = Note(id="tabs")
        self._scroll = VerticalScroll(self.detail)
        for tab in self.tabs:
            ids = [row[0] for row in tab.table.rows] if tab.table.title == _CHECKS else []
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
        return action != "more" or bool(self.tab.table.headings and self.tab.detail)

    def action_more(self) -> None:
        scroll = self._scroll
        at_the_end = scroll.scroll_y >= scroll.max_scroll_y
        scroll.scroll_to(y=0 if at_the_end else scroll.scroll_y + scroll.size.height, animate=False)

    def action_turn(self, by: int) -> None:
        self.tab = self.tabs[(self.tabs.index(self.tab) + by) % len(self.tabs)]
        self.table.cursor = 0
        self._show()

    def _show(self) -> None:
        tab, current = self.tab, f"bold underline {ACCENT}"
        names = [Text.assemble((t.table.title, current if t is tab else MUTED)) for t in self.tabs]
        self._names.show(Text("  ").join(names))
        self.table.display = bool(tab.table.headings)
        self.table.styles.max_height = len(tab.table.rows) + 2
        self._scroll.display = bool(tab.detail)
        self.table.show_text(tab.table, labels=2 if "node" in tab.table.headings else 1)
        self.set_focus(self.table if tab.table.headings else self._scroll)
        self.on_table_view_moved()
        self.refresh_bindings()
