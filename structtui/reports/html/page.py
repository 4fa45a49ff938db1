"""The report as a whole: who answers for it, the result, the problem, and how it was solved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

from structtui.drawing.markup import tag
from structtui.drawing.shown_design import ShownDesign, objective_name, objective_text
from structtui.drawing.svg.history import history_chart
from structtui.drawing.units import headed, objective_unit
from structtui.errors import InputError
from structtui.formatting import printable_line, violation
from structtui.reports.html.blocks import MOST_ROWS, Block, figure, note, paragraphs, section
from structtui.reports.html.structure import StructureReport
from structtui.reports.tables import design as tables
from structtui.reports.tables.problem import formula_tables
from structtui.reports.tables.result import headline, result_table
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

_MOST_GROUPS = 60
_MOST_PRICED = 20
_RUNNING_TITLE = 90
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_FOOTNOTE = (
    f"Tables end at {MOST_ROWS} rows; the CSV, JSON and TOML exports are whole, with every digit."
)
_TOLD_ELSEWHERE = ("session", "label", "note", "critical load factor", "analysis", "remark")
"""But for the path of the session, which means nothing to whoever is handed the page."""
_SET_BY = (
    "The ratio is the group's worst in strength. Set by is the limit that stops it being lighter."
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
    # Every letter is escaped, so that a title can only ever be text.
    letters = "".join(f"\\{ord(c):06x}" for c in printable_line(title_of(run))[:_RUNNING_TITLE])
    style.text += f'@page {{ @bottom-left {{ content: "{letters}"; }} }}'
    head.append(style)
    page = tag("html", head, tag("body", *_body(run, shown)), lang="en")
    return f"<!DOCTYPE html>\n{tostring(page, 'unicode', method='html')}\n"


def _body(run: Run, shown: Iteration) -> Iterator[Element]:
    design, structure, report = ShownDesign(run, shown), run.problem.structure, None
    with suppress(InputError):  # the recorded figures are still worth showing
        if structure and (analysis := design.assessment.analysis):
            report = StructureReport(design, structure, analysis)
    yield tag("h1", title_of(run))
    yield _title_block(run)
    yield from section("Result", _result(run, shown, design, report))
    if report:
        yield from report.sections()
    else:
        yield from section("Problem", [*paragraphs(run.problem.notes), *formula_tables(design)])
    yield from section("How it was found", _history(run, shown, design, report is not None))
    yield tag("footer", f"Made by structtui {version('structtui')}. {_FOOTNOTE}")


def _title_block(run: Run) -> Element:
    """The blanks may be typed into in a browser before printing, or filled in by hand."""

    def field(name: str, text: str = "") -> Element:
        blank = tag("div", text, contenteditable="" if text else "true")
        return tag("div", tag("span", name), blank)

    began = run.header.created[:16].replace("T", " ") + " UTC"
    origin = [f"{run.path.parent.absolute().name}, run {run.number}", run.notes.label]
    calculation = " · ".join(filter(None, [*origin, began]))
    fields = [field("Project"), field("Author"), field("Date")]
    fields += [field("Calculation", calculation), field("Checked by"), field("Date")]
    return tag("div", *fields, class_="title-block")


def _result(
    run: Run, shown: Iteration, design: ShownDesign, report: StructureReport | None
) -> Iterator[Block]:
    stability = design.stability
    yield from _banners(run, shown, stability)
    figures = [(objective_name(run), objective_text(run, shown.objective))]
    figures += report.figures() if report else ()
    if stability:
        figures.append(("critical load factor", critical_factor(stability)))
    if not shown.feasible or (run.problem.constraints and not report):
        text = violation(shown.max_violation, 2)
        figures.append(("largest violation", text if shown.feasible else Toned(text, "bad")))
    yield tag(
        "dl",
        *(
            tag("div", tag("dt", name), tag("dd", value, class_="bad" * isinstance(value, Toned)))
            for name, value in figures
        ),
    )
    if shown.feasible:
        yield tag("p", f"The {objective_name(run)} is {headline(run, shown)[1]}.")
    if stability and stability.remarks:
        remarks = (f"{each[0].upper()}{each[1:]}." for each in stability.remarks)
        yield note(" ".join(remarks).replace("`", ""))
    yield from paragraphs(run.notes.note)
    if report:
        yield report.drawing()
        table = result_table(design, _MOST_GROUPS)
        told = replace(table, title="Sizes, and what set them", note=f"{table.note} {_SET_BY}")
        yield told if "set by" in table.headings else table
        broken = [state for state in design.listed_constraints() if state.broken]
        broken.sort(key=lambda state: -state.violation)
        yield shortlist(tables.constraints_table("Broken limits", broken, ""), 10)
    else:
        yield tables.variables_table(design)
        yield _priced(design, MOST_ROWS)
        with suppress(InputError):  # an outside analysis whose results were not copied with its log
            others = [state for state in design.constraints() if not (state.active or state.broken)]
            others.sort(key=lambda state: -state.utilisation)
            yield tables.constraints_table("Constraints with room to spare", others)


def _banners(run: Run, shown: Iteration, report: StabilityReport | None) -> Iterator[Element]:
    result = run.at("best")
    if collapse := collapse_of(report):
        yield _banner(f"This design {COLLAPSE}:", f"{collapse}.", "collapse")
    if shown.iteration == result.iteration:
        if not shown.feasible:
            yield _banner("This design breaks its limits.", "", "collapse")
        yield _banner(run.status, run.message, "" if collapse else run.status)
    else:
        best = objective_text(run, result.objective)
        ending = f"The run is {run.status}, with {best} at iteration {result.iteration}."
        state = "feasible" if shown.feasible else "infeasible"
        words = f"This design is {state}, and is not the run's result. {ending}"
        yield _banner(f"iteration {shown.iteration}", words, "passing" if shown.feasible else "")
    for warning in run_warnings(run):
        yield _banner("warning", warning, "")
    for warning in [*doubts_of(report), *problem_warnings(run)]:
        yield _banner("warning", warning, "doubtful")


def _banner(word: str, message: str, tone: str) -> Element:
    return tag("p", tag("strong", word), " ", message, class_=f"verdict {tone}")


def _priced(design: ShownDesign, most: int) -> TextTable:
    binding = tables.binding_table(design)
    return shortlist(
        replace(binding, note=_PRICES if "multiplier" in binding.headings else ""), most
    )


def _history(run: Run, shown: Iteration, design: ShownDesign, structural: bool) -> Iterator[Block]:
    fields = {"objective": headed(objective_name(run), objective_unit(run.header.problem))}
    if not all(iteration.feasible for iteration in run.iterations):
        fields["max_violation"] = "largest violation"
    charts = [history_chart(run.iterations, shown, *field) for field in fields.items()]
    caption = "The ring is the design of this report, and a hollow point is infeasible."
    yield figure(tag("div", *charts, class_="pair"), caption)
    facts = facts_table(run, shown).rows
    settings = ", ".join(f"{name} = {value}" for name, value in run.header.settings.items())
    told = [row for row in facts if row[0] not in _TOLD_ELSEWHERE]
    if parent := run.header.parent:
        told.append(("restarted from", f"run {parent.run} at iteration {parent.iteration}"))
    yield TextTable("The run", (), [*told, ("settings", settings)])
    yield optima_table(run)
    if structural:
        yield shortlist(tables.variables_table(design, 4), _MOST_GROUPS)
        yield _priced(design, _MOST_PRICED)
