"""The answer: the objective with what was saved, and each group's size with what set it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from structtui.drawing.shown_design import ShownDesign, objective_name, objective_text
from structtui.drawing.units import with_unit
from structtui.errors import InputError
from structtui.reports.clauses import clause_words
from structtui.reports.tables.design import (
    at_bound,
    is_failing,
    ratio_of_allowed,
    size_name,
    size_text,
    variables_table,
    worst_first,
)
from structtui.reports.text import MOST_ROWS, TextTable, Toned, shortlist
from structtui.runs.records import Iteration
from structtui.runs.run import Run

if TYPE_CHECKING:
    from structtui.problem.formulas.formula import Formula
    from structtui.problem.problem import Problem
    from structtui.problem.structure import Structure

_NO_CHANGE = 5e-4
_MOST_WORK = 100_000
"""Elements times load cases, beyond which one more analysis would keep the reader waiting."""
_MOST_NAMED = 3
_SIZE_COLUMNS = ("size", "area", "thickness", "A", "I", "S", "Iy", "Sy", "J")


def headline(run: Run, shown: Iteration) -> tuple[str, str]:
    """Such as `weight 5061 lb` and `39.7% less than the start, 8393 lb`. It analyses nothing."""
    start = run.iterations[0]
    answer = f"{objective_name(run)} {objective_text(run, shown.objective)}"
    if shown.iteration == start.iteration:
        return answer, "that of the start"
    change, was = shown.objective - start.objective, objective_text(run, start.objective)
    if not shown.feasible:  # it has saved nothing
        return answer, f"from {was} at the start"
    broke = _heaviest(run) if start.feasible else ", which broke its limits"
    if not change:
        return answer, f"the same as the start{broke}"
    if start.objective <= 0 or shown.objective < 0 or not -0.9995 < change / start.objective < 10:
        return answer, f"{'up' if change > 0 else 'down'} from the start, {was}{broke}"
    if abs(share := change / start.objective) < _NO_CHANGE:
        return answer, f"the same as the start{broke}"
    return (
        answer,
        f"{abs(share):.1%} {'more' if share > 0 else 'less'} than the start, {was}{broke}",
    )


def _heaviest(run: Run) -> str:
    """A catalogue starts from its far end unless told, and a saving on that is no feat."""
    with suppress(InputError):
        if any(isinstance(value, str) for value in run.iterations[0].design):
            listed = [each for each in run.problem.variables if each.catalogue and not each.fixed]
            if listed and all(each.start == each.upper for each in listed):
                return ", which had the heaviest sections"
    return ""


def result_table(shown: ShownDesign, most: int = 2 * MOST_ROWS) -> TextTable:
    """Each group's section or size, its worst strength ratio, and the limit that set it.

    The last column, `where`, may be dropped for want of room. Without a structure, or for a vast
    one, it is the table of variables. It may take a hundred analyses: call it in a thread.
    """
    with suppress(InputError):  # the design is worth showing without its problem
        structure = shown.problem.structure
        small = structure and len(structure.elements) * len(structure.cases) <= _MOST_WORK
        if structure and small and (table := _groups(shown, structure, most)):
            return table
    return shortlist(variables_table(shown), most)


class Sized(NamedTuple):
    """What one variable sizes."""

    elements: list[int]
    column: str
    """That which the variable is by itself, such as `area`. Empty if it enters by a formula."""


def sized_elements(problem: "Problem") -> dict[str, Sized]:
    """By the name of each variable that the size of any element depends on."""
    structure = problem.structure
    assert structure
    reach = {variable.name: {variable.name} for variable in problem.variables}

    def variables_in(formula: "Formula") -> set[str]:
        return set().union(*(reach.get(name, ()) for name in formula.names))

    for name, definition in problem.definitions.items():
        reach[name] = variables_in(definition)
    rows, own = dict[str, set[int]](), dict[str, str]()
    for column, places in _size_inputs(structure):
        for row, place in enumerate(places):
            for name in variables_in(structure.inputs[place]) if place >= 0 else ():
                rows.setdefault(name, set()).add(row)
                if structure.inputs[place].text.strip() == name:
                    own.setdefault(name, "I" if column == "size" else column)
    return {name: Sized(sorted(each), own.get(name, "")) for name, each in rows.items()}


def _size_inputs(structure: "Structure") -> Iterator[tuple[str, list[int]]]:
    """Columns of `Column.inputs` by element. A triangle with no thickness has that of its nodes."""
    elements = structure.elements
    for column in (name for name in _SIZE_COLUMNS if name in elements.numbers):
        yield column, elements.numbers[column].inputs.tolist()
    for corner in structure.kind.corners if structure.kind.is_surface else ():
        places = structure.tables["nodes"].numbers["thickness"].inputs[elements.links[corner]]
        places[elements.numbers["thickness"].given] = -1
        yield "thickness", places.tolist()


def _groups(shown: ShownDesign, structure: "Structure", most: int) -> TextTable | None:
    from structtui.reports.governing import Cause, Causes

    evaluation = shown.assessor.evaluate(shown.design)
    if evaluation is None or evaluation.analysis is None:
        return None
    checks, sized = evaluation.analysis.member_checks(), sized_elements(shown.problem)
    variables, units = shown.problem.variables, shown.units
    listed = variables if len(variables) <= most + 1 else variables[:most]
    causes = Causes(shown, evaluation, sum(variable.discrete for variable in listed))
    real = shown.verdict.sections if shown.verdict else {}

    def row(name: str, size: str, members: list[int], cause: Cause) -> list[str]:
        worst = next(iter(worst_first(map(checks.__getitem__, members))), None)
        if worst and is_failing(worst):
            where = f"{structure.kind.element} {worst.member}, {worst.case}"
            cause = Cause(Toned(f"fails in {clause_words(worst.clause)}", "bad"), where)
        nearest = [real.get(name, "")] if real else []
        cells = [Toned(size, "key"), *nearest, ratio_of_allowed(worst) if worst else ""]
        return [name, *cells, cause.limit, Toned(cause.detail, "faint")]

    rows = []
    for place, variable in enumerate(listed):
        value, (members, column) = shown.design[variable.name], sized.get(variable.name, ([], ""))
        bounds = {"its min": variable.lower, "its max": variable.upper}
        reached = "".join(word for word, bound in bounds.items() if at_bound(value, bound))
        cause = causes.of(place, members) if members else Cause(reached)
        size = with_unit(value, "" if variable.catalogue else units.of(column))
        rows.append(row(variable.name, size, members, Cause("fixed") if variable.fixed else cause))
    hidden = len(variables) - len(listed)
    if not hidden:
        given: dict[str, list[int]] = {}
        for member in sorted(set(range(len(checks))).difference(*(s[0] for s in sized.values()))):
            given.setdefault(size_text(checks[member], units), []).append(member)
        for size, members in list(given.items())[:most]:
            rows.append(row(_named(structure, members), size, members, Cause("given")))
        hidden = max(len(given) - most, 0)
    headings = ["variable", "value"]
    if all(variable.name in sized and sized[variable.name].column for variable in listed):
        headings = ["group", "section" if structure.catalogues else size_name(structure)]
    headings += [*["lightest real section"] * bool(real), "ratio", "set by", "where"]
    return TextTable("Result", headings, rows, f"And {hidden:,} more." if hidden else "")


def _named(structure: "Structure", members: list[int]) -> str:
    ids = ", ".join(structure.elements.ids[member] for member in members[:_MOST_NAMED])
    more = len(members) - _MOST_NAMED
    word = structure.kind.element_table if len(members) > 1 else structure.kind.element
    return f"{word} {ids} +{more:,}" if more > 0 else f"{word} {ids}"
