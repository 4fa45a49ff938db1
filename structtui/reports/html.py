"""One self-contained page on a run, to print and hand in. It loads nothing and runs nothing."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

import numpy as np

from structtui.drawing import svg
from structtui.drawing.markup import tag
from structtui.drawing.shown_design import ShownDesign, objective_name
from structtui.errors import InputError
from structtui.formatting import number
from structtui.problem.structure import Structure
from structtui.reports.csv import schedule
from structtui.reports.tables import design as tables
from structtui.reports.tables.problem import problem_tables
from structtui.reports.tables.run import (
    facts_table,
    optima_table,
    problem_warnings,
    run_warnings,
    title_of,
)
from structtui.reports.tables.stability import COLLAPSE, collapse_of, critical_factor, doubts_of
from structtui.reports.text import TextTable, Toned, shortlist
from structtui.runs.records import Iteration, StabilityReport
from structtui.runs.run import Run
from structtui.structures.interface import Analysis, MemberCheck, Sketch

MOST_ROWS = 500
_MOST_DRAWN = 12
_SIDE_BY_SIDE = 5
_SHORT_TABLE = 16
_NARROW_TABLE = 44
"""In characters: two such tables fit side by side."""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_FOOTNOTE = (
    f"Units are the problem's own. Tables end at {MOST_ROWS} rows; the CSV, JSON and TOML exports "
    "are whole."
)
_PRICES = (
    "Used is the share of the limit. The multiplier is the objective's gain for each unit of "
    "violation allowed, and the saving is its gain if the limit is eased by 1%."
)


def html_report(run: Run, shown: Iteration) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title_of(run)),
    )
    style = tag("style")
    style.text = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    head.append(style)
    page = tag("html", head, tag("body", *_body(run, shown)), lang="en")
    return f"<!DOCTYPE html>\n{tostring(page, 'unicode', method='html')}\n"


def _body(run: Run, shown: Iteration) -> Iterator[Element]:
    design, structure = ShownDesign(run, shown), run.problem.structure
    analysis = None
    with suppress(InputError):  # the recorded figures are still worth showing
        analysis = design.assessment.analysis
    yield from _opening(run, shown, design.stability)
    if analysis:
        yield _design_figure(analysis.sketch())
    yield from _section("Design", *_design(design))
    if analysis and structure:
        yield from _section("Checks", *_checks(structure, analysis))
        yield from _section("Loads, deflections and reactions", *_loadings(structure, analysis))
    if (optima := optima_table(run)).rows:
        yield from _section("Other optima", optima)
    yield from _section("Convergence", *_convergence(run, shown))
    notes = [tag("p", part) for part in run.problem.notes.split("\n\n")]
    yield from _section("Problem", *notes, *problem_tables(run.problem))
    yield tag("footer", f"Made by structtui {version('structtui')}. {_FOOTNOTE}")


def _opening(run: Run, shown: Iteration, report: StabilityReport | None) -> Iterator[Element]:
    header, result = run.header, run.at("best")
    began = header.created[:16].replace("T", " ") + " UTC"
    origin = [f"{run.path.parent.absolute().name}, run {run.number}", run.notes.label, began]
    yield tag("h1", title_of(run))
    yield tag("p", " · ".join(filter(None, origin)), class_="origin")
    if collapse := collapse_of(report):
        yield _banner(f"This design {COLLAPSE}:", f"{collapse}.", "collapse")
    if shown.iteration == result.iteration:
        yield _banner(run.status, run.message, "" if collapse else run.status)
    else:
        ending = f"The run is {run.status}, with {number(result.objective)} at {result.iteration}."
        state = "feasible" if shown.feasible else "infeasible"
        words = f"This design is {state}, and is not the run's result. {ending}"
        yield _banner(f"iteration {shown.iteration}", words, "passing" if shown.feasible else "")
    for warning in run_warnings(run):
        yield _banner("warning", warning, "")
    for warning in [*doubts_of(report), *problem_warnings(run)]:
        yield _banner("warning", warning, "doubtful")
    figures = _figures(run, shown, report)
    yield tag("dl", *(tag("div", tag("dt", name), tag("dd", value)) for name, value in figures))
    for remark in report.remarks if report else ():
        yield tag("p", f"{remark[0].upper()}{remark[1:]}.", class_="note")
    if run.notes.note:
        yield tag("p", run.notes.note)


def _banner(word: str, message: str, tone: str) -> Element:
    return tag("p", tag("strong", word), " ", message, class_=f"verdict {tone}")


def _figures(
    run: Run, shown: Iteration, report: StabilityReport | None
) -> Iterator[tuple[str, str]]:
    start = run.iterations[0]
    yield objective_name(run), number(shown.objective)
    yield "at the start" + ("" if start.feasible else " (infeasible)"), number(start.objective)
    yield "largest violation", number(shown.max_violation, 2)
    if report:
        yield "critical load factor", critical_factor(report)
        yield "analysis", report.analysis
    yield "method", run.header.method
    yield "iterations", f"{run.iterations[-1].iteration:,}"
    yield "analyses", f"{run.effort.analyses:,}"


def _design(shown: ShownDesign) -> Iterator[TextTable]:
    yield tables.variables_table(shown)
    binding = tables.binding_table(shown)
    yield replace(binding, note=_PRICES if "multiplier" in binding.headings else "")
    listed = {row[0] for row in binding.rows[:MOST_ROWS]}
    with suppress(InputError):  # an outside analysis whose results were not copied with its log
        others = [state for state in shown.assessment.constraints if state.name not in listed]
        others.sort(key=lambda state: -state.utilisation)
        table = tables.constraints_table("Constraints with room to spare", others)
        yield shortlist(table, 10 if shown.problem.structure else MOST_ROWS)


def _design_figure(sketch: Sketch) -> Element:
    keys = [tag("span", words, class_=f"key band-{band}") for band, words in enumerate(svg.BANDS)]
    keys = keys[1:] + keys[:1] if np.isnan(sketch.utilisations).any() else keys[1:]
    caption = tag("div", "Utilisation: ", *keys)
    if not sketch.kind.is_surface:
        lead = "Thicker lines are larger sections."
        return tag("figure", svg.design_drawing(sketch), tag("figcaption", lead, caption))
    thicknesses = f"from {number(sketch.sizes.min(), 3)} to {number(sketch.sizes.max(), 3)}"
    pair = tag("div", *(svg.design_drawing(sketch, s) for s in (True, False)), class_="pair")
    lead = f"On the left, darker is thicker, {thicknesses}."
    return tag("figure", pair, tag("figcaption", lead, caption))


def _checks(structure: Structure, analysis: Analysis) -> Iterator[TextTable]:
    checks, element = list(analysis.member_checks()), structure.kind.element
    columns = {
        name: list(map(tables.ratio, checks)) if name == "ratio" else [number(v, 5) for v in values]
        for name, values in schedule(structure, analysis).items()
        if any(values)
    }
    rows, title = list(zip(*columns.values(), strict=True)), "Schedule"
    if len(rows) > MOST_ROWS:
        order = np.argsort([-check.ratio / check.allowed for check in checks], kind="stable")
        rows, title = [rows[place] for place in order], "Schedule, worst first"
    note = "The ratio is that of the governing strength check, which holds at 1 or less."
    if any(check.allowed != 1 for check in checks):
        note += " Where a member has a max_ratio, that takes the place of 1."
    yield TextTable(title, list(columns), rows, note)
    worst: dict[tuple[str, float], MemberCheck] = {}
    for check in tables.worst_first(checks):
        worst.setdefault((check.section, check.size), check)
    # The check of a member that bends has more to it than a stress.
    in_full = list(worst.values())[: _SIDE_BY_SIDE * (3 if structure.kind.end_forces else 1)]
    for first in range(0, len(in_full), _SIDE_BY_SIDE):
        yield _terms(in_full[first : first + _SIDE_BY_SIDE], element)


def _terms(checks: Sequence[MemberCheck], element: str) -> TextTable:
    """Several checks term by term, side by side, as in Cofer's Table 8."""
    cells: dict[tuple[str, str], list[str]] = {}
    for place, check in enumerate(checks):
        for term in check.terms:
            row = cells.setdefault((term.symbol, term.meaning), [""] * len(checks))
            row[place] = number(term.value, 5)
    rows = [[*term, *values] for term, values in cells.items()]
    rows.append(["ratio", "", *map(tables.ratio, checks)])
    title = f"The worst {element} of each size, term by term"
    return TextTable(title, ("term", "meaning", *(f"{element} {c.member}" for c in checks)), rows)


def _loadings(structure: Structure, analysis: Analysis) -> Iterator[Element | TextTable]:
    sketch = analysis.sketch()
    drawn = list(sketch.deflections)[:_MOST_DRAWN]
    yield tag("div", *(svg.loading_drawing(sketch, structure, n) for n in drawn), class_="pair")
    cases = tables.cases_of(structure, analysis)
    yield tables.totals_table(structure, cases)
    for name, case in cases.items():
        displacements, reactions, _ = tables.case_tables(structure, name, case, MOST_ROWS)
        if len(displacements.rows) <= _SHORT_TABLE:
            yield displacements
        yield reactions


def _convergence(run: Run, shown: Iteration) -> Iterator[Element | TextTable]:
    fields = {"objective": objective_name(run)}
    if any(iteration.max_violation for iteration in run.iterations):
        fields["max_violation"] = "largest violation"
    charts = [svg.history_chart(run.iterations, shown, *field) for field in fields.items()]
    caption = "The ring is the design of this report, and a hollow point is infeasible."
    yield tag("figure", tag("div", *charts, class_="pair"), tag("figcaption", caption))
    facts = facts_table(run, shown).rows
    settings = ", ".join(f"{name} = {value}" for name, value in run.header.settings.items())
    # The path of the session means nothing to whoever is handed the page.
    told = [row for row in facts if row[0] not in ("session", "label", "note")]
    if parent := run.header.parent:
        told.append(("restarted from", f"run {parent.run} at iteration {parent.iteration}"))
    yield TextTable("The run", (), [*told, ("settings", settings)])


def _section(title: str, *parts: Element | TextTable) -> Iterator[Element]:
    yield tag("h2", title)
    for part in parts:
        if isinstance(part, Element):
            yield part
        elif part.rows:
            yield _table(shortlist(part, MOST_ROWS))


def _table(table: TextTable) -> Element:
    numeric = [False, *(right and bool(table.headings) for right in table.numeric[1:])]

    def cell(name: str, text: str, right: bool) -> Element:
        tone = text.tone if isinstance(text, Toned) and text.tone == "bad" else ""
        return tag(name, text, class_=f"number {tone}".strip() if right else tone)

    def row(name: str, texts: Sequence[str]) -> Element:
        return tag("tr", *(cell(name, *pair) for pair in zip(texts, numeric, strict=True)))

    lines = [table.headings, *table.rows] if table.headings else table.rows
    letters = sum(max(map(len, column)) + 2 for column in zip(*lines, strict=True))
    short = len(table.rows) <= _SHORT_TABLE
    narrow = letters <= _NARROW_TABLE and len(table.note) <= _NARROW_TABLE
    head = tag("thead", row("th", table.headings)) if table.headings else None
    return tag(
        "div",
        tag("h3", table.title),
        tag("table", head, tag("tbody", *(row("td", texts) for texts in table.rows))),
        tag("p", table.note, class_="note") if table.note else None,
        class_=f"table{' short' if short else ''}{' narrow' if narrow else ''}",
    )
