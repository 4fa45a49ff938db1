"""What is to be built, and its checks: the schedule, the take-off, and the working."""

from collections.abc import Iterator, Sequence

import numpy as np

from structtui.arrays import Vector
from structtui.drawing.geometry import extents_of
from structtui.drawing.loads import column_values
from structtui.drawing.units import headed, structure_units
from structtui.formatting import figure
from structtui.problem.structure import Structure
from structtui.reports.clauses import clause_in_full, clause_words
from structtui.reports.tables.design import (
    ratio,
    ratio_of_allowed,
    size_name,
    size_text,
    term_figures,
    worst_first,
)
from structtui.reports.text import TextTable, Toned
from structtui.structures.interface import MemberCheck, Sketch

_ABREAST = 4
_MOST_IN_FULL = 24
_MOST_IN_FULL_PLAIN = 4
"""Of checks that are no more than a stress against its limit."""


def element_weights(structure: Structure, sketch: Sketch) -> Vector:
    """NaN where there is no density."""
    density = column_values(sketch, structure.elements, "density", np.nan)
    return density * sketch.sizes * extents_of(sketch)


def take_off_table(
    structure: Structure, sketch: Sketch, checks: Sequence[MemberCheck]
) -> TextTable:
    """The members of each section or size together, heaviest first."""
    units, lengths, weights = (
        structure_units(structure),
        extents_of(sketch),
        element_weights(structure, sketch),
    )
    by_size: dict[str, list[int]] = {}
    for member, check in enumerate(checks):
        by_size.setdefault(size_text(check, units), []).append(member)
    order = sorted(by_size, key=lambda size: -np.nansum(weights[by_size[size]]))
    total = weights.sum()

    def cells(members: list[int]) -> list[str]:
        weight, worst = weights[members].sum(), worst_first(checks[each] for each in members)
        share = f"{weight / total:.1%}" if total > 0 else "-"
        sums = figure(lengths[members].sum()), figure(weight)
        return [f"{len(members):,}", *sums, share, ratio_of_allowed(worst[0]) if worst else "-"]

    rows = [[size, *cells(by_size[size])] for size in order]
    rows.append([Toned("total", "key"), *cells(list(range(len(checks))))])
    sums = headed("total length", units.length), units.heading("weight")
    headings = (_size_heading(structure), "members", *sums, "share", "worst ratio")
    return TextTable(
        "Take-off",
        headings,
        rows,
        "Lengths are from node to node, and nothing is added for connections.",
    )


def schedule_table(
    structure: Structure, sketch: Sketch, checks: Sequence[MemberCheck], most: int
) -> TextTable:
    """In the model's order, or worst first if there are more than `most`."""
    units, kind = structure_units(structure), structure.kind
    order, title = list(range(len(checks))), kind.element_table.capitalize()
    if len(order) > most:
        order.sort(key=lambda row: -np.nan_to_num(checks[row].ratio / checks[row].allowed))
        title += ", worst first"
    margins = any(check.allowed != 1 for check in checks)
    columns: dict[str, Sequence[str]] = {
        kind.element: sketch.element_ids,
        "group": structure.elements.words.get("group", ()),
        _size_heading(structure): [size_text(check, units) for check in checks],
        units.heading("area" if kind.is_surface else "length"): _figures(extents_of(sketch)),
        units.heading("weight"): _figures(element_weights(structure, sketch)),
        "ratio": list(map(ratio, checks)),
        "allowed": [figure(check.allowed) for check in checks if margins],
        "governed by": [clause_in_full(check.clause) for check in checks],
        "under": [check.case if check.clause else "" for check in checks if len(sketch.loads) > 1],
    }
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    rows = [[cells[row] for cells in columns.values()] for row in order]
    holds = "what is allowed" if margins else "1"
    return TextTable(
        title,
        list(columns),
        rows,
        f"The ratio is that of the governing strength check, which holds up to {holds}.",
    )


def working_tables(structure: Structure, checks: Sequence[MemberCheck]) -> Iterator[TextTable]:
    """The worst member of each group, term by term and several abreast, as Cofer has it."""
    units, element = structure_units(structure), structure.kind.element
    groups = dict(
        zip(structure.elements.ids, structure.elements.words.get("group", ()), strict=False)
    )
    worst: dict[tuple[str, str], MemberCheck] = {}
    for check in worst_first(checks):
        worst.setdefault((groups.get(check.member, ""), size_text(check, units)), check)
    each = "group" if any(groups.values()) else "size"
    plain = not (structure.code or structure.kind.end_forces)
    in_full = list(worst.values())[: _MOST_IN_FULL_PLAIN if plain else _MOST_IN_FULL]
    count = -(-len(in_full) // _ABREAST)
    for part in range(count):
        abreast = in_full[part * len(in_full) // count : (part + 1) * len(in_full) // count]
        rows = [
            [_size_heading(structure), "", "", *(size_text(check, units) for check in abreast)],
            *([["group", "", "", *(groups[c.member] for c in abreast)]] if each == "group" else []),
            ["under", "", "", *(check.case for check in abreast)],
            *(
                [symbol, meaning, units.of(symbol), *cells]
                for (symbol, meaning), cells in _terms(abreast)
            ),
            ["governed by", "", "", *(clause_words(check.clause) for check in abreast)],
            [Toned("ratio", "key"), "", "", *map(ratio_of_allowed, abreast)],
        ]
        headings = (
            "term",
            "meaning",
            "unit" if units.length else "",
            *(f"{element} {c.member}" for c in abreast),
        )
        title = f"The worst {element} of each {each}" + (
            f", {part + 1} of {count}" if count > 1 else ""
        )
        left = len(worst) - len(in_full) if part == count - 1 else 0
        note = f"{left:,} more are left out. The JSON export has every check in full."
        yield TextTable(title, headings, rows, note if left else "")


def _terms(checks: Sequence[MemberCheck]) -> list[tuple[tuple[str, str], list[str]]]:
    """A term that only some have goes after the one that it follows in those."""
    order: list[tuple[str, str]] = []
    cells: dict[tuple[str, str], list[str]] = {}
    for column, check in enumerate(checks):
        place = 0
        for term, text in zip(check.terms, term_figures(check), strict=True):
            if (key := (term.symbol, term.meaning)) not in cells:
                order.insert(place, key)
            place = order.index(key) + 1
            cells.setdefault(key, [""] * len(checks))[column] = text
    return [(key, cells[key]) for key in order]


def _size_heading(structure: Structure) -> str:
    return "section" if structure.catalogues else size_name(structure)


def _figures(values: Vector) -> list[str]:
    return [] if np.isnan(values).all() else list(map(figure, values.tolist()))
