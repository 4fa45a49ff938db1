"""The tables of a run and of a session."""

from collections.abc import Iterator
from typing import Any

from structtui.drawing.shown_design import ShownDesign, objective_text
from structtui.drawing.units import headed, objective_unit
from structtui.errors import InputError
from structtui.formatting import counted, duration, named_numbers, number, percent, violation
from structtui.reports.tables.stability import stability_facts, status_words
from structtui.reports.text import MOST_ROWS, TextTable
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.runs.session import Session

_OBJECTIVES = ("continuous_objective", "bound")
"""The findings that are values of the objective."""
_ENDS_OF_HISTORY = 8
_MOST_TELLING = 4


def title_of(run: Run) -> str:
    return str(run.header.problem.get("title") or run.header.name or run.path.parent.name)


def run_warnings(run: Run) -> list[str]:
    unsaved = [f"{run.disk_error}; the run is not wholly on disk"] if run.disk_error else []
    return unsaved + run.damage


def problem_warnings(run: Run) -> list[str]:
    try:
        return list(map(str, run.problem.warnings))
    except InputError:  # the recorded figures are still worth showing
        return []


def facts_table(run: Run, shown: Iteration | None) -> TextTable:
    """It may analyse the design, so the screen calls it in a thread."""
    header, notes = run.header, run.notes
    facts = list(_design_facts(run, shown)) if shown else []
    method = f"{header.method}, because {header.choice}" if header.choice else header.method
    place = f"{run.path.parent}, run {run.number}"
    if header.parent:
        place += f", from run {header.parent.run} at iteration {header.parent.iteration}"
    if run.disk_error:
        place += " (not wholly on disk)" if run.files.on_disk else " (not on disk)"
    facts += [("method", method), ("effort", effort(run)), ("session", place)]
    facts += [("label", notes.label), ("note", notes.note)]
    return TextTable("", (), [fact for fact in facts if fact[1]])


def effort(run: Run) -> str:
    if not run.iterations:
        return ""
    last = run.iterations[-1]
    spent = run.effort
    counts = [counted(last.iteration, "iteration"), counted(spent.analyses, "analysis", "analyses")]
    return ", ".join([*counts, counted(spent.gradients, "gradient"), duration(spent.seconds)])


def history_table(run: Run) -> TextTable:
    iterations = run.iterations
    rows = [
        [str(i.iteration), number(i.objective), violation(i.max_violation), str(i.analyses), i.note]
        for i in iterations[:_ENDS_OF_HISTORY] + iterations[_ENDS_OF_HISTORY:][-_ENDS_OF_HISTORY:]
    ]
    if (hidden := len(iterations) - len(rows)) > 0:
        rows.insert(_ENDS_OF_HISTORY, ["", "", "", "", f"... {hidden:,} more"])
    headings = ("iteration", objective_heading(run), "violation", "analyses", "what happened")
    return TextTable("History", headings, rows)


def optima_table(run: Run) -> TextTable:
    """The distinct optima that `global` met, with the variables that tell them apart."""
    optima = run.verdict.optima if run.verdict else []
    if len(optima) < 2:
        return TextTable("Optima", (), [])
    values = zip(run.header.variables, *(map(_rough, each.design) for each in optima), strict=False)
    shown = [column for column in values if len(set(column[1:])) > 1][:_MOST_TELLING]
    best = optima[0].objective
    rows = [
        [
            number(each.objective),
            percent(abs(each.objective / best - 1)) if best and place > 1 else "",
            str(each.found),
            *(column[place] for column in shown),
        ]
        for place, each in enumerate(optima, start=1)
    ]
    headings = (objective_heading(run), "worse by", "times found", *(column[0] for column in shown))
    return TextTable("Optima", headings, rows, "The JSON holds each whole design.")


def _rough(value: float | str) -> str:
    return number(value, 4)


def runs_table(session: Session) -> TextTable:
    runs = session.runs()
    rows = []
    for run in runs[-MOST_ROWS:]:
        parent = run.header.parent
        origin = f"run {parent.run} at {parent.iteration}" if parent else ""
        objective = objective_text(run, final_objective(run), 6)
        status = status_words(run.status, run.stability)
        rows.append(
            [str(run.number), run.header.method, status, objective, origin, run.notes.label]
        )
    note = f"And {len(runs) - len(rows):,} earlier." if len(runs) > len(rows) else ""
    return TextTable("Runs", ("run", "method", "status", "objective", "from", "label"), rows, note)


def objective_heading(run: Run) -> str:
    return headed("objective", objective_unit(run.header.problem))


def final_objective(run: Run) -> float | None:
    """None without a verdict, for which the whole log would have to be read."""
    result = run.result if run.verdict else None
    return result.objective if result else None


def _design_facts(run: Run, shown: Iteration) -> Iterator[tuple[str, str]]:
    is_result = shown is run.result
    if not (is_result and run.status.solved):
        best = " (the best)" if run.verdict else " (the best so far)"
        yield "design", f"iteration {shown.iteration}{best if is_result else ''}"
    yield "objective", objective_text(run, shown.objective, 6)
    if run.verdict and is_result:
        findings = run.verdict.findings
        labelled = {
            key: objective_text(run, findings[key], 6) for key in _OBJECTIVES if key in findings
        }
        yield from named_numbers(findings | labelled)
    yield "reference", _reference(run.header.reference, shown)
    state = "feasible" if shown.feasible else "infeasible"
    yield "violation", f"{violation(shown.max_violation)} ({state})"
    yield from stability_facts(ShownDesign(run, shown).stability)


def _reference(reference: dict[str, Any], shown: Iteration) -> str:
    objective = reference.get("objective")
    if not isinstance(objective, int | float):
        return ""
    parts = [number(objective)]
    if shown.feasible and abs(objective) > 1e-6:
        gap = (shown.objective - objective) / abs(objective)
        if abs(gap) >= 5e-5:
            parts[0] += f" (this is {abs(gap):.2%} {'above' if gap > 0 else 'below'})"
    if isinstance(local := reference.get("local"), list) and local:
        parts.append(
            "local optima " + ", ".join(number(v) for v in local if isinstance(v, int | float))
        )
    return "; ".join(filter(None, [*parts, str(reference.get("source", ""))]))
