"""The tables in which the commands tell of a run and of a session."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from structtui.errors import InputError
from structtui.formatting import counted, duration, number
from structtui.reports.json import Constraints
from structtui.reports.text import MOST_ROWS, TextTable, shortlist
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.runs.session import Session

_ENDS_OF_HISTORY = 8


def title_of(run: Run) -> str:
    return str(run.header.problem.get("title") or run.header.name or run.path.parent.name)


def facts_table(run: Run, shown: Iteration | None) -> TextTable:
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


def variables_table(run: Run, shown: Iteration, most: int = 2 * MOST_ROWS) -> TextTable:
    design, start = run.design(shown), run.design(run.iterations[0])
    headings = ["name", "value", "start"]
    rows = {name: [name, number(value), number(start[name])] for name, value in design.items()}
    with suppress(InputError):  # the design is worth showing without its problem
        for variable in run.problem.variables:
            low, high = variable.shown(variable.lower), variable.shown(variable.upper)
            value = design.get(variable.name, "")
            bound = "at min" if _is_at(value, low) else "at max" if _is_at(value, high) else ""
            cells = [number(low), number(high), "fixed" if variable.fixed else bound]
            rows.get(variable.name, []).extend(cells)
        headings += ["min", "max", ""]
    if run.verdict and run.verdict.sections and shown is run.result:
        headings.append("lightest real section")
        for name, row in rows.items():
            row.append(run.verdict.sections.get(name, ""))
    whole = [row + [""] * (len(headings) - len(row)) for row in rows.values()]
    return shortlist(TextTable("Variables", headings, whole), most)


def pressing_table(constraints: Constraints, most: int = MOST_ROWS) -> TextTable:
    """Those that are broken, worst first, and then those that are active, dearest first."""
    pressing = [state for state in constraints if state.active or state.violation > 0]
    pressing.sort(key=lambda state: (-round(state.violation, 5), -state.saving))
    priced = any(state.multiplier for state in pressing)
    broken = any(state.violation > 1e-5 for state in pressing)
    headings = ["name", "used"] + ["violation"] * broken + ["multiplier", "1% more saves"] * priced
    rows = [
        [state.name, percent(state.utilisation)]
        + [number(state.violation, 3)] * broken
        + [number(state.multiplier), number(state.saving or None, 4)] * priced
        for state in pressing
    ]
    title = "Broken and active constraints" if broken else "Active constraints"
    return shortlist(TextTable(title, headings, rows), most)


def history_table(run: Run) -> TextTable:
    iterations = run.iterations
    rows = [
        [str(i.iteration), number(i.objective), number(i.max_violation, 3), str(i.analyses), i.note]
        for i in iterations[:_ENDS_OF_HISTORY] + iterations[_ENDS_OF_HISTORY:][-_ENDS_OF_HISTORY:]
    ]
    if (hidden := len(iterations) - len(rows)) > 0:
        rows.insert(_ENDS_OF_HISTORY, ["", "", "", "", f"... {hidden:,} more"])
    headings = ("iteration", "objective", "violation", "analyses", "what happened")
    return TextTable("History", headings, rows)


def runs_table(session: Session) -> TextTable:
    runs = session.runs()
    rows = []
    for run in runs[-MOST_ROWS:]:
        parent = run.header.parent
        origin = f"run {parent.run} at {parent.iteration}" if parent else ""
        objective = number(final_objective(run))
        rows.append(
            [str(run.number), run.header.method, run.status, objective, origin, run.notes.label]
        )
    note = f"And {len(runs) - len(rows):,} earlier." if len(runs) > len(rows) else ""
    return TextTable("Runs", ("run", "method", "status", "objective", "from", "label"), rows, note)


def final_objective(run: Run) -> float | None:
    """None without a verdict, for which the whole log would have to be read."""
    result = run.result if run.verdict else None
    return result.objective if result else None


def percent(utilisation: float) -> str:
    return f"{utilisation:.1%}" if abs(utilisation) < 1e4 else number(100 * utilisation, 3) + "%"


def _design_facts(run: Run, shown: Iteration) -> Iterator[tuple[str, str]]:
    is_result = shown is run.result
    if not (is_result and run.status.solved):
        best = " (the best)" if run.verdict else " (the best so far)"
        yield "design", f"iteration {shown.iteration}{best if is_result else ''}"
    yield "objective", number(shown.objective)
    if run.verdict and is_result:
        for name, value in run.verdict.findings.items():
            yield name.replace("_", " "), number(value)
    yield "reference", _reference(run.header.reference, shown)
    yield (
        "violation",
        number(shown.max_violation, 3) + f" ({'' if shown.feasible else 'in'}feasible)",
    )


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


def _is_at(value: float | str, bound: float | str) -> bool:
    if isinstance(value, str) or isinstance(bound, str):
        return value == bound
    return abs(value - bound) <= 1e-6 * abs(value) + 1e-12
