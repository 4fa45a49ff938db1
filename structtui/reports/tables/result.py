"""The answer: the objective with what was saved, and each group's size with what set it."""

from contextlib import suppress
from typing import TYPE_CHECKING

from structtui.drawing.shown_design import ShownDesign, objective_name
from structtui.drawing.units import objective_unit, with_unit
from structtui.errors import InputError
from structtui.formatting import counted, figure
from structtui.reports.clauses import clause_words
from structtui.reports.tables.design import is_failing, ratio, size_name, size_text, variables_table
from structtui.reports.text import MOST_ROWS, TextTable, Toned, shortlist
from structtui.runs.records import Iteration
from structtui.runs.run import Run

if TYPE_CHECKING:
    from structtui.problem.structure import Structure

_NO_CHANGE = 5e-4
_MOST_NAMED = 3


def objective_text(run: Run, value: float | None) -> str:
    """Such as `5061 lb`. An objective that has no unit keeps six figures."""
    unit = objective_unit(run.header.problem)
    return with_unit(value, unit, 4 if unit else 6)


def headline(run: Run, shown: Iteration) -> tuple[str, str]:
    """Such as `weight 5061 lb` and `39.7% less than the start, 8393 lb`. It analyses nothing."""
    start = run.iterations[0]
    answer = f"{objective_name(run)} {objective_text(run, shown.objective)}"
    if shown.iteration == start.iteration:
        return answer, "as at the start"
    change, was = shown.objective - start.objective, objective_text(run, start.objective)
    broke = "" if start.feasible else ", which broke its limits"
    if start.objective <= 0 or shown.objective < 0 or not -0.9995 < change / start.objective < 10:
        return answer, f"from {was} at the start{broke}"
    if abs(share := change / start.objective) < _NO_CHANGE:
        return answer, f"the same as the start{broke}"
    return (
        answer,
        f"{abs(share):.1%} {'more' if share > 0 else 'less'} than the start, {was}{broke}",
    )


def result_table(shown: ShownDesign, most: int = 2 * MOST_ROWS) -> TextTable:
    """Each group's section or size, its worst strength ratio, and the limit that set it.

    The last column, `where`, may be dropped for want of room. Without a structure it is the table
    of variables. It may take a hundred analyses, so the screen calls it in a thread.
    """
    with suppress(InputError):  # the design is worth showing without its problem
        if (structure := shown.problem.structure) and (table := _groups(shown, structure, most)):
            return table
    return shortlist(variables_table(shown), most)


def sized_elements(structure: "Structure") -> dict[str, list[int]]:
    """The rows of the elements that each variable or formula sizes, by its text."""
    kind, rows = structure.kind, dict[str, list[int]]()
    table = structure.tables[kind.sized_table]
    links = [structure.elements.links[corner] for corner in kind.corners] if kind.is_surface else []
    for column in sorted(kind.size_columns & set(table.numbers)):
        inputs = table.numbers[column].inputs
        for places in [inputs[corner] for corner in links] or [inputs]:
            for row, place in enumerate(places.tolist()):
                if place >= 0:
                    rows.setdefault(structure.inputs[place].text.strip(), []).append(row)
    return rows


def _groups(shown: ShownDesign, structure: "Structure", most: int) -> TextTable | None:
    from structtui.reports.governing import Cause, Causes, at_bound

    evaluation = shown.assessor.evaluate(shown.design)
    if evaluation is None or evaluation.analysis is None:
        return None
    checks, sized = evaluation.analysis.member_checks(), sized_elements(structure)
    variables, unit = shown.problem.variables, shown.units.of(size_name(structure))
    listed = variables if len(variables) <= most + 1 else variables[:most]
    causes = Causes(shown, evaluation, sum(variable.discrete for variable in listed))
    real = shown.verdict.sections if shown.verdict else {}

    def row(name: str, size: str, members: list[int], cause: Cause) -> list[str]:
        limited = [check for check in map(checks.__getitem__, members) if check.ratio >= 0]
        worst = max(limited, key=lambda check: check.ratio / check.allowed, default=None)
        if worst and is_failing(worst):
            where = f"{structure.kind.element} {worst.member}, {worst.case}"
            cause = Cause(Toned(f"fails in {clause_words(worst.clause)}", "bad"), where)
        nearest = [real.get(name, "")] if real else []
        cells = [Toned(size, "key"), *nearest, ratio(worst) if worst else ""]
        return [name, *cells, cause.limit, Toned(cause.detail, "faint")]

    rows = []
    for place, variable in enumerate(listed):
        value, members = shown.design[variable.name], sized.get(variable.name, [])
        if members:
            size, cause = (
                with_unit(value, "" if variable.catalogue else unit),
                causes.of(place, members),
            )
        else:
            bounds = {"its min": variable.lower, "its max": variable.upper}
            reached = [word for word, bound in bounds.items() if at_bound(value, bound)]
            size, cause = figure(value), Cause("fixed" if variable.fixed else "".join(reached))
        rows.append(row(variable.name, size, members, cause))
    hidden = len(variables) - len(listed)
    if not (structure.kind.is_surface or hidden):
        given: dict[str, list[int]] = {}
        for member in sorted(set(range(len(checks))).difference(*sized.values())):
            check = checks[member]
            given.setdefault(size_text(structure, shown.units, member, check), []).append(member)
        for size, members in given.items():
            rows.append(row(_named(structure, members), size, members, Cause("given")))
    only_sizes = all(variable.name in sized for variable in listed)
    heading = "section" if structure.catalogues else size_name(structure)
    headings = ["group" if only_sizes else "variable", heading if only_sizes else "value"]
    headings += [*["lightest real section"] * bool(real), "ratio", "set by", "where"]
    note = f"And {counted(hidden, 'more variable')}." if hidden else ""
    return shortlist(TextTable("Result", headings, rows, note), most)


def _named(structure: "Structure", members: list[int]) -> str:
    ids = ", ".join(structure.elements.ids[member] for member in members[:_MOST_NAMED])
    more = len(members) - _MOST_NAMED
    return f"member{'s' * (len(members) > 1)} {ids}{f' +{more:,}' if more > 0 else ''}"
