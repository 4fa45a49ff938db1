"""The two pictures that are lists of bars: variables over their starts, and utilisations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len

from structtui.errors import InputError
from structtui.model.assessment import ConstraintState
from structtui.problem.problem import Variable
from structtui.reports.canvas import Canvas, Ink, Phrase, shortened
from structtui.runs.records import ConstraintResult
from structtui.tui.pictures.subject import Subject

Highlight = tuple[str, str] | None

_BAR = "▆"
_GAP = 2
_SHORTEST_BAR = 6
_LONGEST_UTILISATION = 2.0
_MOST_VARIABLES_PRICED = 300
"""Past this, an estimate of the prices takes too long to follow the arrow keys."""


class _Change(NamedTuple):
    name: str
    value: str
    ratio: str
    share: float
    """The rise from the start, as a share of the start."""
    bound: str


def draw_variables(canvas: Canvas, subject: Subject, page: int, highlight: Highlight) -> None:
    variables = subject.problem.variables
    if not variables:
        raise InputError("This problem has no variables.")
    start = (
        subject.run.design(subject.run.iterations[0]) if subject.run and subject.record else None
    )
    changes = [
        _change(each, subject.design[each.name], (start or subject.design)[each.name])
        for each in variables
    ]
    names = min(max(cell_len(change.name) for change in changes), canvas.width // 3)
    values = max(len(change.value) for change in changes)
    ratios = max(len(change.ratio) for change in changes)
    words = names + values + ratios + 3
    rows = canvas.height - 1
    fitting = max((canvas.width + _GAP) // (words + _SHORTEST_BAR + _GAP), 1)
    columns = min(math.ceil(len(changes) / rows), fitting)
    pitch = (canvas.width + _GAP) // columns
    bounds = 4 if pitch - words > 16 and any(change.bound for change in changes) else 0
    room = pitch - _GAP - words - bounds - 1

    least = max(min(-0.05, *(change.share for change in changes)), -4)
    most = min(max(0.05, *(change.share for change in changes)), 9)
    below = min(max(round(room * least / (least - most)), 1), room - 1)
    scale = min(below / -least, (room - below) / most)
    marked = _place_of(highlight, "variables", [change.name for change in changes])
    shown, more = _page(len(changes), rows * columns, page, marked)
    rows = math.ceil(len(shown) / columns)
    for count, place in enumerate(shown):
        change, left, row = changes[place], count // rows * pitch, 1 + count % rows
        ink = Ink.SELECTED if place == marked else Ink.PLAIN
        canvas.write(left, row, shortened(change.name, names), ink)
        centre = canvas.write(left + names + 1, row, change.value.rjust(values)) + 1 + below
        cells = round(scale * min(max(change.share, least), most))
        ink = Ink.CYAN if cells > 0 else Ink.GREEN
        canvas.write(centre + (1 if cells > 0 else cells), row, _BAR * abs(cells), ink)
        canvas.put(centre, row, "│", Ink.FAINT)
        end = canvas.write(centre + room - below + 2, row, change.ratio.ljust(ratios), Ink.FAINT)
        canvas.write(end + 1, row, change.bound if bounds else "", Ink.YELLOW)
    canvas.caption(0, (subject.label, Ink.STRONG), more, ("against the start │", Ink.FAINT))


def _change(variable: Variable, value: float | str, start: float | str) -> _Change:
    now, then = variable_position(variable, value), variable_position(variable, start)
    bound = "min" if now <= variable.lower else "max" if now >= variable.upper else ""
    if variable.catalogue:
        now, then = (float(variable.catalogue.properties["A"][round(at)]) for at in (now, then))
    text = value if isinstance(value, str) else f"{value:.4g}"
    if then == 0:
        return _Change(variable.name, text, "from 0", now / max(abs(now), 1), bound)
    ratio = f"×{now / then:.2f}" if abs(now / then) < 100 else f"×{now / then:.3g}"
    return _Change(variable.name, text, ratio, (now - then) / abs(then), bound)


def variable_position(variable: Variable, value: float | str) -> float:
    """A number as it is; a section, by its place in the catalogue."""
    if not isinstance(value, str):
        return value
    sections = variable.catalogue.sections if variable.catalogue else ()
    return sections.index(value) if value in sections else math.nan


def draw_constraints(canvas: Canvas, subject: Subject, page: int, highlight: Highlight) -> None:
    found, exact = _constraints(subject)
    if not found:
        raise InputError("This problem has no constraints.")
    # Rounded, so that among those at their limit the dearest comes first.
    states = sorted(found, key=lambda state: (-round(state.utilisation, 3), -state.saving))
    marked = _place_of(highlight, "constraints", [state.name for state in states])
    shown, more = _page(len(states), canvas.height - 1, page, marked)
    remarks = {place: _remark(states[place], exact) for place in shown}
    names = min(max(cell_len(states[place].name) for place in shown), canvas.width * 2 // 5)
    remark_width = max(len(text) for text, _ in remarks.values())
    room = max(canvas.width - names - remark_width - 9, 3)
    longest = min(max(states[0].utilisation, 1), _LONGEST_UTILISATION)
    limit = round(room / longest)
    for row, place in enumerate(shown, 1):
        state, (remark, ink) = states[place], remarks[place]
        name_ink = Ink.SELECTED if place == marked else Ink.PLAIN
        canvas.write(0, row, shortened(state.name, names), name_ink)
        cells = min(round(limit * min(max(state.utilisation, 0), longest)), room)
        within = min(cells, limit)
        canvas.write(names + 1, row, "·" * limit + "│", Ink.FAINT)
        canvas.write(names + 1, row, _BAR * within, ink)
        canvas.write(names + limit + 2, row, _BAR * (cells - within), ink)
        canvas.write(names + room + 2, row, _percent(state.utilisation).rjust(6))
        canvas.write(names + room + 9, row, remark, ink)
    broken = sum(map(_is_broken, states))
    active = sum(state.active and not _is_broken(state) for state in states)
    priced = any(states[place].saving > 0 for place in shown)
    canvas.caption(
        0,
        (subject.label, Ink.STRONG),
        (f"{broken} broken", Ink.RED) if broken else (f"{active} active", Ink.YELLOW),
        ("" if broken or not priced else "if eased by 1%:", Ink.FAINT),
        more,
    )


def _constraints(subject: Subject) -> tuple[Sequence[ConstraintState | ConstraintResult], bool]:
    """With prices that are the verdict's own, which is told by True, or else are estimates."""
    run, record, problem = subject.run, subject.record, subject.problem
    verdict = run.verdict if run else None
    is_result = verdict is not None and record is not None and verdict.best == record.iteration
    checked = {each.name: each for each in verdict.constraints} if verdict and is_result else {}
    if problem.outside and checked:
        return list(checked.values()), True
    if problem.outside and record is None:
        raise InputError("The constraints need the outside analysis, which only a run starts.")
    estimate = bool(record and record.feasible) and len(problem.variables) <= _MOST_VARIABLES_PRICED
    states = subject.assessor.assess(subject.design, prices=estimate and not checked).constraints
    solved = verdict is not None and is_result and verdict.status.solved
    return [checked.get(state.name, state) for state in states], solved


def _is_broken(state: ConstraintState | ConstraintResult) -> bool:
    return state.violation > 1e-6


def _remark(state: ConstraintState | ConstraintResult, exact: bool) -> Phrase:
    if _is_broken(state):
        return "broken", Ink.RED
    if state.active and state.saving > 0:
        saving = f"{float(f'{state.saving:.3g}'):g}"
        return f"saves {saving}" if exact else f"saves ~{saving}", Ink.YELLOW
    return ("active", Ink.YELLOW) if state.active else ("", Ink.CYAN)


def _percent(utilisation: float) -> str:
    return f"{max(utilisation, 0):.0%}" if utilisation < 99.99 else f"×{utilisation:.0e}"


def _place_of(highlight: Highlight, table: str, names: Sequence[str]) -> int | None:
    if highlight and highlight[0] == table and highlight[1] in names:
        return names.index(highlight[1])
    return None


def _page(count: int, size: int, page: int, marked: int | None) -> tuple[range, Phrase]:
    """The places on a page, which is that of the marked row if there is one, and words for it."""
    first = size * (page % math.ceil(count / size) if marked is None else marked // size)
    shown = range(first, min(first + size, count))
    return shown, (f"{first + 1}-{shown.stop} of {count}" if count > size else "", Ink.FAINT)
