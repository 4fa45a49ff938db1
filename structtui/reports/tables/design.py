"""The tables of one design: its variables, constraints, member checks and results by case."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from statistics import median_high
from typing import TYPE_CHECKING, Any

from structtui.drawing.shown_design import ShownDesign, is_binding
from structtui.drawing.units import Units, headed, measure_of, structure_units, with_unit
from structtui.errors import InputError, suggestion
from structtui.formatting import NOISE, figure, figure_among, number, percent, violation
from structtui.model.constraint_result import MOST_UTILISATION, ConstraintResult
from structtui.reports.clauses import clause_in_full
from structtui.reports.text import MOST_ROWS, TextTable, Toned
from structtui.runs.stability import critical_factors

if TYPE_CHECKING:
    from structtui.model.assessment import Assessment
    from structtui.problem.structure import Structure
    from structtui.structures.interface import Analysis, MemberCheck

_MIXED = 1e-2
"""Figures in one table may be of different kinds, so less is taken there for rounding error."""
_ZERO = 1e-13
"""Of its start: a variable that has come this near to zero differs from it by rounding."""
_SLIGHT = 1e-5
"""Of the usual term of its kind in a check: a smaller one says nothing."""
_UNLABELLED = Units()

PRICES = ("multiplier", "1% more saves")
_ACTIVE = {True: Toned("active", "key"), False: ""}
_CONSTRAINT_COLUMNS: dict[str, Callable[[ConstraintResult], str]] = {
    "name": lambda state: state.name,
    "used": lambda state: percent(state.utilisation),
    "violation": lambda state: violation(state.violation),
    "multiplier": lambda state: figure(state.multiplier),
    "1% more saves": lambda state: figure(state.saving or None),
    "": lambda s: Toned("broken", "bad") if s.broken else _ACTIVE[s.active],
}


def variables_table(shown: ShownDesign, digits: int = 6) -> TextTable:
    headings = ["name", "value", "start"]
    rows = {
        name: [name, Toned(number(value, digits), "key"), Toned(number(shown.start[name]), "faint")]
        for name, value in shown.design.items()
    }
    with suppress(InputError):  # the design is worth showing without its problem
        for variable in shown.problem.variables:
            low, high = variable.shown(variable.lower), variable.shown(variable.upper)
            value = shown.design.get(variable.name, "")
            bound = "at min" if at_bound(value, low) else "at max" if at_bound(value, high) else ""
            if not (bound or isinstance(value, str)) and abs(value) < _ZERO * abs(variable.start):
                rows[variable.name][1] = Toned("0", "key")
            cells = [Toned(number(low), "faint"), Toned(number(high), "faint")]
            rows.get(variable.name, []).extend([*cells, "fixed" if variable.fixed else bound])
        headings += ["min", "max", ""]
    if shown.verdict and shown.verdict.sections:
        headings.append("lightest real section")
        for name, row in rows.items():
            row.append(shown.verdict.sections.get(name, ""))
    whole = [row + [""] * (len(headings) - len(row)) for row in rows.values()]
    return TextTable("Variables", headings, whole)


def constraints_table(title: str, states: Sequence[ConstraintResult], *more: str) -> TextTable:
    """The name and use of each, and `more` columns. Prices are left out if none is known."""
    priced = any(state.multiplier for state in states)
    headings = ["name", "used", *(name for name in more if priced or name not in PRICES)]
    rows = [[_CONSTRAINT_COLUMNS[name](state) for name in headings] for state in states]
    return TextTable(title, headings, rows)


def binding_table(shown: ShownDesign) -> TextTable:
    """The constraints that are broken, worst first, and then the active ones, dearest first."""
    states = list(filter(is_binding, shown.listed_constraints()))
    states.sort(key=lambda state: (not state.broken, -round(state.violation, 5), -state.saving))
    if any(state.broken for state in states):
        return constraints_table("Broken and active constraints", states, "violation", *PRICES)
    return constraints_table("Active constraints", states, *PRICES)


def checks_table(
    title: str, checks: Iterable["MemberCheck"], element: str, units: Units = _UNLABELLED
) -> TextTable:
    rows = [
        [c.member, size_text(c, units), ratio(c), c.case, clause_in_full(c.clause)] for c in checks
    ]
    return TextTable(title, (element, "size", "ratio", "case", "governed by"), rows)


def worst_first(checks: Iterable["MemberCheck"]) -> list["MemberCheck"]:
    """Those of the members that have a strength limit."""
    return sorted(
        (check for check in checks if check.ratio >= -NOISE), key=lambda c: -c.ratio / c.allowed
    )


def ratio(check: "MemberCheck") -> str:
    text = f"{check.ratio:z.3f}" if check.ratio >= -NOISE else "-"
    return Toned(text, "bad") if is_failing(check) else text


def ratio_of_allowed(check: "MemberCheck") -> str:
    """Where no column shows a `max_ratio`."""
    text = ratio(check) + (f" of {figure(check.allowed)}" if check.allowed != 1 else "")
    return Toned(text, "bad") if is_failing(check) else text


def is_failing(check: "MemberCheck") -> bool:
    return check.ratio > check.allowed * MOST_UTILISATION


def size_name(structure: "Structure") -> str:
    """What `MemberCheck.size` is."""
    return "I" if structure.kind.end_forces else structure.kind.drawn_size


def size_text(check: "MemberCheck", units: Units) -> str:
    """Its section, or else its size with its unit."""
    if check.section:
        return check.section
    symbol = next((term.symbol for term in check.terms if term.symbol in ("I", "t")), "A")
    return with_unit(check.size, units.of(symbol))


def member_check(assessment: "Assessment", member: str) -> "MemberCheck":
    if assessment.analysis is None:
        raise InputError(f"there is no member '{member}': the problem has no structure")
    checks = {check.member: check for check in assessment.analysis.member_checks()}
    if member not in checks:
        raise InputError(f"there is no check of a member '{member}'{suggestion(member, checks)}")
    return checks[member]


def terms_table(check: "MemberCheck", units: Units = _UNLABELLED) -> TextTable:
    labelled = any(units.of(term.symbol) for term in check.terms)
    rows = [
        [term.symbol, text, *[units.of(term.symbol)] * labelled, term.meaning]
        for term, text in zip(check.terms, term_figures(check), strict=True)
    ]
    title = f"Member {check.member}, {'' if check.section else 'size '}{size_text(check, units)}"
    allowed = f" of {figure(check.allowed)} allowed" if check.allowed != 1 else ""
    reached, clause = figure(check.ratio, beside=1.0), clause_in_full(check.clause)
    note = f"Ratio {reached}{allowed}, governed by {clause} in case {check.case}."
    note = note if check.clause else f"It has no limit on strength. These are of case {check.case}."
    return TextTable(title, ("term", "value", *["unit"] * labelled, "meaning"), rows, note)


def term_figures(check: "MemberCheck") -> list[str]:
    """The value of each term. A force that is nothing beside the member's strength is 0."""
    sizes: dict[str, list[float]] = defaultdict(list)
    for term in check.terms:
        sizes[measure_of(term.symbol)].append(abs(term.value))
    usual = defaultdict(float, {measure: median_high(each) for measure, each in sizes.items()})
    force = max(usual["force"], usual["stress"] * usual["area"])
    moment = max(usual["moment"], NOISE / _SLIGHT * force * usual["length"])
    beside = {"": 1.0, "stress": usual["stress"], "force": force, "moment": moment}
    return [
        figure(term.value * (abs(term.value) > _SLIGHT * beside.get(measure_of(term.symbol), 0)))
        for term in check.terms
    ]


def totals_table(structure: "Structure", cases: dict[str, Any]) -> TextTable:
    """Each of `Analysis.cases`: its loads beside its reactions, which should cancel them."""
    forces = [freedom.load for freedom in structure.freedoms if not freedom.rotation]
    headings = ["case", *(f"{what} {force}" for what in ("load", "reaction") for force in forces)]
    rows = [
        [name, *map(figure, case["total_load"] + case["total_reaction"])]
        for name, case in cases.items()
    ]
    if any("buckling_factor" in case for case in cases.values()):
        headings.append("critical factor")
        for row, case in zip(rows, cases.values(), strict=True):
            row.append(figure(case["buckling_factor"]))
    return TextTable(headed("Totals", structure_units(structure).force), headings, rows)


def cases_of(structure: "Structure", analysis: "Analysis") -> dict[str, Any]:
    """`Analysis.cases`, and for a truss or a frame, each one's critical factor."""
    cases = analysis.cases()
    if structure.kind.is_surface:
        return cases
    factors = critical_factors(analysis, list(cases))
    return {name: case | {"buckling_factor": factors.get(name)} for name, case in cases.items()}


def case_tables(
    structure: "Structure", name: str, case: dict[str, Any], most: int = MOST_ROWS
) -> Iterator[TextTable]:
    """The displacements, the reactions and the stresses of one of `Analysis.cases`."""
    kind, freedoms, units = structure.kind, structure.freedoms, structure_units(structure)
    movements = [units.heading(freedom.movement) for freedom in freedoms]
    loads = [units.heading(freedom.load) for freedom in freedoms]
    turns = [freedom.rotation for freedom in freedoms]
    moved, held = case["displacements"], case["reactions"]
    yield _vectors(f"Displacements, {name}", ["node", *movements], moved, turns, most)
    yield _vectors(f"Reactions, {name}", ["node", *loads], held, turns, most)
    results = case[kind.element_table].items()
    stresses = {key: [each["stress"]] for key, each in results if each.get("stress") is not None}
    yield _vectors(
        f"Stresses, {name}", [kind.element, units.heading("stress")], stresses, [False], most
    )


def _vectors(
    title: str, headings: list[str], vectors: dict[str, Any], turns: list[bool], most: int
) -> TextTable:
    """A row for each vector, or where not all fit, for the largest.

    `turns` tells the columns of rotations or moments from the others.
    """
    sizes = {key: max(map(abs, vector)) for key, vector in vectors.items()}
    noise = NOISE * _MIXED * max(sizes.values(), default=0)
    columns = [max(map(abs, column)) for column in zip(*vectors.values(), strict=True)]
    of_kind = {turn: size for size, turn in sorted(zip(columns, turns, strict=False))}
    largest, keys = [of_kind.get(turn, 0.0) for turn in turns], list(vectors)
    if len(keys) > most + 1:
        keys.sort(key=lambda key: -sizes[key])
        title += ", largest first"
    shown = keys[:most] if len(keys) > most + 1 else keys
    rows = [
        [key, *map(figure_among, (v * (abs(v) > noise) for v in vectors[key]), largest)]
        for key in shown
    ]
    hidden = len(keys) - len(shown)
    return TextTable(title, headings, rows, f"And {hidden:,} more." if hidden else "")


def at_bound(value: float | str, bound: float | str) -> bool:
    if isinstance(value, str) or isinstance(bound, str):
        return value == bound
    return abs(value - bound) <= 1e-6 * abs(value) + 1e-12
