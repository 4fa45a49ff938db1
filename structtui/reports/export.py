"""A run's results as files to hand in. Nothing here starts an outside program."""

from dataclasses import asdict
from pathlib import Path

from structtui.drawing.shown_design import ShownDesign
from structtui.errors import Fault, InputError
from structtui.formatting import printable_line
from structtui.problem.files.saving import Conflict, save_files
from structtui.problem.files.writing import problem_text
from structtui.problem.validate import revise
from structtui.reports.csv import history_csv, schedule_csv
from structtui.reports.html.page import html_report
from structtui.reports.json import analysis_summary, run_summary, to_json
from structtui.reports.keeping import kept_files
from structtui.reports.tables.stability import COLLAPSE, collapse_of
from structtui.runs.records import Iteration
from structtui.runs.run import At, Run

SUFFIXES = (".html", ".csv", ".json", ".toml")


def export(run: Run, to: Path, at: At | None = None, force: bool = False) -> list[Path]:
    """The suffix chooses the form. Each file is replaced whole, or not at all."""
    if to.suffix.lower() not in SUFFIXES:
        cause = f"the name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}"
        raise InputError(Fault(cause, file=str(to)))
    to = to.expanduser()
    if not force and (kept := list(kept_files(run, to, files_of(run, to)[1:]))):
        raise Conflict(*kept)
    contents = _contents(run, run.at("best" if at is None else at), to)
    save_files(contents, {}, overwrite=True)
    return list(contents)


def files_of(run: Run, to: Path) -> list[Path]:
    """What exporting writes: beside the CSV of a structure's history goes its schedule."""
    structure = run.problem.structure if to.suffix.lower() == ".csv" else None
    if structure is None:
        return [to]
    return [to, to.with_stem(f"{to.stem}-{structure.kind.element_table}")]


def _contents(run: Run, shown: Iteration, to: Path) -> dict[Path, bytes]:
    match to.suffix.lower():
        case ".html":
            return {to: html_report(run, shown).encode()}
        case ".json":
            return {to: f"{to_json(_data(run, shown))}\n".encode()}
        case ".toml":
            return {to: _problem_starting_at(run, shown).encode()}
    _, *schedule = files_of(run, to)
    return {to: history_csv(run)} | {path: schedule_csv(run, shown) for path in schedule}


def _data(run: Run, shown: Iteration) -> dict[str, object]:
    data = run_summary(run, shown.iteration) | {"settings": run.header.settings}
    if run.problem.structure:
        design = ShownDesign(run, shown)
        assessment = design.assessment
        assert assessment.analysis
        data |= {k: v for k, v in analysis_summary(design).items() if k not in data}
        data["checks"] = list(map(asdict, assessment.analysis.member_checks()))
    return data


def _problem_starting_at(run: Run, shown: Iteration) -> str:
    # A fixed variable may follow a parameter through its bounds, and must go on doing so.
    fixed = {variable.name for variable in run.problem.variables if variable.fixed}
    start = {name: value for name, value in run.design(shown).items() if name not in fixed}
    document = dict(revise(run.problem, start=start).document)
    if not run.header.reference:  # it was published for other parameters or limits
        document.pop("reference", None)
    origin = f"# The start is iteration {shown.iteration} of run {run.number}.\n"
    if collapse := collapse_of(ShownDesign(run, shown).stability):
        origin = f"# This design {COLLAPSE}: {printable_line(collapse)}.\n{origin}"
    return origin + problem_text(document)
