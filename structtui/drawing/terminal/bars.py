"""The two pictures that are lists of bars: variables over their starts, and utilisations."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

from rich.cells import cell_len

from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.canvas import Canvas, Ink, Phrase, shortened
from structtui.drawing.units import objective_unit, with_unit
from structtui.errors import InputError
from structtui.formatting import number
from structtui.model.constraint_result import ConstraintResult
from structtui.problem.problem import Variable

Highlight = tuple[str, str] | None

_BAR = "▆"
_GAP = 2
_SHORTEST_BAR = 9
_LARGEST_CHANGE = 9.0
_LONGEST_UTILISATION = 2.0
_MOST_PRICED = 300
"""Past so many variables, an estimate of the prices takes too long to follow the arrow keys."""


class _Change(NamedTuple):
    name: str
    value: str
    ratio: str
    share: float
    """The rise from the start, as a share of the start."""
    bound: str


def draw_variables(canvas: Canvas, shown: ShownDesign, page: int, highlight: Highlight) -> None:
    """A list too long for the pane goes into columns, and there the values give way to the bars."""
    changes = _changes(shown)
    names = min(max(cell_len(change.name) for change in changes), canvas.width // 3)
    ratios = max(len(change.ratio) for change in changes)
    rows = canvas.height - 1
    fitting = (canvas.width + _GAP) // (names + ratios + 2 + _SHORTEST_BAR + _GAP)
    columns = max(min(math.ceil(len(changes) / rows), fitting), 1)
    pitch = (canvas.width + _GAP) // columns
    room = pitch - _GAP - names - ratios - 2
    values = 1 + max(len(change.value) for change in changes)
    values = values if room - values >= _SHORTEST_BAR else 0
    bounds = 4 if room - values >= 2 * _SHORTEST_BAR and any(c.bound for c in changes) else 0
    bars = _Diverging.fitting([change.share for change in changes], room - values - bounds)

    marked = _place_of(highlight, "variables", [change.name for change in changes])
    listed, more = _page(len(changes), rows * columns, page, marked)
    rows = math.ceil(len(listed) / columns)
    for count, place in enumerate(listed):
        change, left, row = changes[place], count // rows * pitch, 1 + count % rows
        ink = Ink.SELECTED if place == marked else Ink.PLAIN
        canvas.write(left, row, shortened(change.name, names), ink)
        end = canvas.write(left + names, row, change.value.rjust(values) if values else "")
        canvas.write(end + 1, row, change.ratio, Ink.FAINT if values else Ink.PLAIN)
        canvas.write(end + ratios + 2, row, change.bound if bounds else "", Ink.YELLOW)
        bars.draw(canvas, end + ratios + 2 + bounds, row, change.share)
    canvas.caption(0, (shown.label, Ink.STRONG), more, ("│ is the start value", Ink.FAINT))


class _Diverging(NamedTuple):
    """Bars that run left for a fall and right for a rise, to one scale."""

    left: int
    right: int
    scale: float

    @classmethod
    def fitting(cls, shares: Sequence[float], width: int) -> Self:
        fall = min(max(0.05, -min(shares)), _LARGEST_CHANGE)
        rise = min(max(0.05, max(shares)), _LARGEST_CHANGE)
        room = max(width - 1, 2)
        left = min(max(round(room * fall / (fall + rise)), 1), room - 1)
        return cls(left, room - left, min(left / fall, (room - left) / rise))

    def draw(self, canvas: Canvas, column: int, row: int, share: float) -> None:
        centre, cells = column + self.left, round(min(abs(share) * self.scale, canvas.width))
        if share < 0:
            canvas.write(column, row, (_BAR * min(cells, self.left)).rjust(self.left), Ink.GREEN)
        else:
            canvas.write(centre + 1, row, _BAR * min(cells, self.right), Ink.CYAN)
        canvas.put(centre, row, "│", Ink.FAINT)


def _changes(shown: ShownDesign) -> list[_Change]:
    if not shown.problem.variables:
        raise InputError("This problem has no variables.")
    now, start = shown.design, shown.start
    changes = [_change(v, now[v.name], start[v.name]) for v in shown.problem.variables]
    return changes if shown.record else [each._replace(ratio="") for each in changes]


def _change(variable: Variable, value: float | str, start: float | str) -> _Change:
    now, then = variable_position(variable, value), variable_position(variable, start)
    bound = "min" if now <= variable.lower else "max" if now >= variable.upper else ""
    if variable.catalogue:
        now, then = (float(variable.catalogue.properties["A"][round(at)]) for at in (now, then))
    text = number(value, 4)
    if then == 0:
        return _Change(variable.name, text, "from 0", now / max(abs(now), 1), bound)
    ratio = f"×{now / then:.2f}" if abs(now / then) < 100 else f"×{number(now / then, 3)}"
    return _Change(variable.name, text, ratio, (now - then) / abs(then), bound)


def variable_position(variable: Variable, value: float | str) -> float:
    """A number as it is; a section, by its place in the catalogue."""
    if not isinstance(value, str):
        return value
    sections = variable.catalogue.sections if variable.catalogue else ()
    return sections.index(value) if value in sections else math.nan


def draw_constraints(canvas: Canvas, shown: ShownDesign, page: int, highlight: Highlight) -> None:
    found, exact = _constraints(shown)
    if not found:
        raise InputError("This problem has no constraints.")
    # Rounded, so that among those at their limit the dearest comes first.
    states = sorted(found, key=lambda state: (-round(state.utilisation, 3), -state.saving))
    marked = _place_of(highlight, "constraints", [state.name for state in states])
    listed, more = _page(len(states), canvas.height - 1, page, marked)
    unit = objective_unit(shown.document)
    notes = {place: _note(states[place], exact, unit) for place in listed}
    names = min(max(cell_len(states[place].name) for place in listed), canvas.width // 2)
    note_width = max(len(text) for text, _ in notes.values())
    room = max(canvas.width - names - note_width - 9, 3)
    longest = min(max(states[0].utilisation, 1), _LONGEST_UTILISATION)
    limit = round(room / longest)
    for row, place in enumerate(listed, 1):
        state, (note, ink) = states[place], notes[place]
        name_ink = Ink.SELECTED if place == marked else Ink.PLAIN
        canvas.write(0, row, shortened(state.name, names), name_ink)
        cells = min(round(limit * min(max(state.utilisation, 0), longest)), room)
        within = min(cells, limit)
        canvas.write(names + 1, row, "·" * limit + "│", Ink.FAINT)
        canvas.write(names + 1, row, _BAR * within, ink)
        canvas.write(names + limit + 2, row, _BAR * (cells - within), ink)
        canvas.write(names + room + 2, row, _percent(state.utilisation).rjust(6))
        canvas.write(names + room + 9, row, note, ink)
    broken = sum(state.broken for state in states)
    active = sum(state.active and not state.broken for state in states)
    priced = any(states[place].saving > 0 for place in listed)
    canvas.caption(
        0,
        (shown.label, Ink.STRONG),
        (f"{broken} broken", Ink.RED) if broken else (f"{active} active", Ink.YELLOW),
        ("" if broken or not priced else "if eased by 1%:", Ink.FAINT),
        more,
    )


def _constraints(shown: ShownDesign) -> tuple[Sequence[ConstraintResult], bool]:
    """The constraints, and whether their prices are those of a solved run and not estimates."""
    record, problem, verdict = shown.record, shown.problem, shown.verdict
    judged = verdict.constraints if verdict else []
    if problem.outside and judged:
        return judged, True
    if problem.outside and record is None:
        raise InputError("The constraints need the outside analysis, which only a run starts.")
    solved = bool(verdict and verdict.status.solved)
    if not judged and record and record.feasible and len(problem.variables) <= _MOST_PRICED:
        return shown.assessor.assess(shown.design, prices=True).constraints, solved
    return shown.constraints(), solved


def _note(state: ConstraintResult, exact: bool, unit: str) -> Phrase:
    if state.broken:
        return "broken", Ink.RED
    if state.active and state.saving > 0:
        saving = with_unit(state.saving, unit, 3)
        return f"saves {saving}" if exact else f"saves ~{saving}", Ink.YELLOW
    return ("active", Ink.YELLOW) if state.active else ("", Ink.CYAN)


def _percent(utilisation: float) -> str:
    if 5e-4 < abs(utilisation - 1) < 0.005:  # Near enough to pass for the limit itself.
        return f"{utilisation:.1%}"
    return f"{max(utilisation, 0):.0%}" if utilisation < 99.99 else f"×{number(utilisation, 1)}"


def _place_of(highlight: Highlight, table: str, names: Sequence[str]) -> int | None:
    if highlight and highlight[0] == table and highlight[1] in names:
        return names.index(highlight[1])
    return None


def _page(count: int, size: int, page: int, marked: int | None) -> tuple[range, Phrase]:
    """The places on a page, which is that of the marked row if there is one, and words for it."""
    first = size * (page % math.ceil(count / size) if marked is None else marked // size)
    listed = range(first, min(first + size, count))
    return listed, (f"{first + 1}-{listed.stop} of {count}" if count > size else "", Ink.FAINT)
