"""What the inspector shows of a design: verdict, variables, limits, members and reactions."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rich.text import Text

from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.units import Units
from structtui.errors import InputError
from structtui.formatting import named_numbers, number
from structtui.reports.tables import design as tables
from structtui.reports.tables.members import member_results
from structtui.reports.tables.run import facts_table, optima_table, problem_warnings, run_warnings
from structtui.reports.tables.stability import collapse_of, stability_facts
from structtui.reports.text import TextTable, aligned, wrapped
from structtui.runs.records import Iteration, StabilityReport
from structtui.runs.run import Run
from structtui.structures.interface import MemberCheck
from structtui.tui.theme import BAD, MUTED, WARN, verdict_lines
from structtui.tui.widgets.sorted_table import Keys

_NARROWEST = 74
"""The summary's room on a screen of 80 columns."""


class InspectorTab(NamedTuple):
    table: TextTable
    """Its title names the tab."""
    detail: Callable[[int], Text] | None = None
    """What to show beneath the table, for the row under the cursor."""
    keys: Keys = ()
    """Of the members' tab, which has the drawing too."""


def inspector_tabs(shown: ShownDesign, outdated: Sequence[str] = ()) -> list[InspectorTab]:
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
    summary = _summary(shown.run, shown.record, shown.stability, warnings, outdated)
    return [InspectorTab(TextTable("Summary", (), ()), lambda _: summary), *tabs]


def _stability_tabs(shown: ShownDesign) -> list[InspectorTab]:
    """For a start, which has no summary to hold it."""
    if (report := shown.stability) is None:
        return []
    lines = [Text(warning, BAD if report.collapses else WARN) for warning in report.warnings]
    text = Text("\n").join([*lines, *_facts(stability_facts(report))])
    return [InspectorTab(TextTable("Stability", (), ()), lambda _: text)]


def _summary(
    run: Run,
    record: Iteration,
    report: StabilityReport | None,
    warnings: list[str],
    outdated: Sequence[str],
) -> Text:
    lines = verdict_lines(run.status, run.message, report, outdated)
    lines += [Text(warning, WARN) for warning in problem_warnings(run)]
    lines += [Text(), *(Text(warning, BAD) for warning in warnings)]
    facts = [*facts_table(run, record).rows, ("step", record.note), *named_numbers(record.details)]
    settings = (f"{key} {number(value)}" for key, value in run.header.settings.items())
    facts += [("" if place else "settings", text) for place, text in enumerate(settings)]
    return Text("\n").join(lines + _facts(facts))


def _facts(facts: Sequence[Sequence[str]]) -> list[Text]:
    width = max(len(name) for name, _ in facts) + 2
    return [
        Text.assemble((("" if place else name).ljust(width), MUTED), line)
        for name, value in facts
        for place, line in enumerate(wrapped(value, _NARROWEST - width) if value else ())
    ]


def _design_tabs(shown: ShownDesign) -> Iterator[InspectorTab]:
    yield InspectorTab(tables.variables_table(shown, digits=8))
    if states := sorted(shown.constraints(), key=lambda s: (-round(s.utilisation, 4), -s.saving)):
        yield InspectorTab(tables.constraints_table("Constraints", states, *tables.PRICES, ""))
    structure, analysis = shown.problem.structure, shown.assessment.analysis
    if not (structure and analysis):
        return
    if members := member_results(shown):
        checks, units = members.checks, shown.units
        yield InspectorTab(members.table, lambda row: _terms(checks[row], units), members.keys)
    cases = tables.cases_of(structure, analysis)
    by_case = (tables.case_tables(structure, *case, sys.maxsize) for case in cases.items())
    for title, *parts in zip(("Displacements", "Reactions"), *by_case, strict=False):
        rows = [[case, *row] for case, part in zip(cases, parts, strict=True) for row in part.rows]
        yield InspectorTab(TextTable(title, ["case", *parts[0].headings] if parts else (), rows))
    totals = replace(tables.totals_table(structure, cases), title="Totals")
    unit = Text(f"Forces are in {shown.units.force}.", MUTED)
    yield InspectorTab(totals, (lambda _: unit) if shown.units.force else None)


def _terms(check: MemberCheck, units: Units) -> Text:
    table = tables.terms_table(check, units)
    lines = aligned([table.headings, *table.rows], headed=True, width=1000)[1:]
    return Text.assemble((table.title, "bold"), f". {table.note}\n", "\n".join(lines))
