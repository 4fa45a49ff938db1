"""What a drawing takes from the problem as typed, whether or not that passes its checks."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from structtui.drawing.scene import rows_of
from structtui.problem.editing.documents import dimensions_of
from structtui.problem.id_ranges import ids_in
from structtui.problem.kinds import KINDS, structure_kind
from structtui.problem.problem import Document
from structtui.structures.interface import Sketch


class Focus(NamedTuple):
    """What the row being edited refers to, by id."""

    nodes: Collection[str] = ()
    elements: Collection[str] = ()
    case: str = ""


def focus_of(document: Document, highlight: tuple[str, str] | None) -> Focus:
    kind, (table, name) = KINDS.get(structure_kind(document) or ""), highlight or ("", "")
    if kind is None:
        return Focus()
    ids: dict[str, set[str]] = {table: {name}}
    rows, case = rows_of(document, table), ""
    if table == "variables":
        ids[kind.sized_table] = {
            str(row.get("id"))
            for row in rows_of(document, kind.sized_table)
            if str(row.get("group", f"{kind.size_prefix}{row.get('id')}")) == name
        }
    elif "case" in kind.tables.get(table, ()) and name.isdecimal() and 0 < int(name) <= len(rows):
        load, columns = rows[int(name) - 1], kind.tables[table].values()
        ids = {}
        for column in (column for column in columns if column.target):
            known = {str(row.get("id")) for row in rows_of(document, column.target)}
            ids.setdefault(column.target, set()).update(ids_in(str(load.get(column.name)), known))
        case = str(load.get("case", "main"))
    return Focus(ids.get("nodes", ()), ids.get(kind.element_table, ()), case)


def draft_sketch(document: Document) -> Sketch | None:
    """The nodes whose coordinates are plain numbers, and what joins and loads them."""
    kind, parameters = KINDS.get(structure_kind(document) or ""), document.get("parameters", {})
    if kind is None:
        return None
    axes = [each for each in kind.freedoms[dimensions_of(document)] if not each.rotation]
    columns, nodes, points = [kind.tables["nodes"][axis.name] for axis in axes], {}, {}
    for row in rows_of(document, "nodes"):
        point = [_number(row.get(column.name, column.default), parameters) for column in columns]
        if all(map(math.isfinite, point)):
            nodes[str(row.get("id"))], points[str(row.get("id"))] = row, point
    if not nodes:
        return None
    places, corners = {name: place for place, name in enumerate(nodes)}, kind.corners
    elements = {
        str(row.get("id")): [places[str(row.get(corner))] for corner in corners]
        for row in rows_of(document, kind.element_table)
        if all(str(row.get(corner)) in places for corner in corners)
    }
    loads: dict[str, Any] = defaultdict(lambda: np.zeros((len(nodes), len(axes))))
    for row in rows_of(document, "loads"):
        for place in (places[n] for n in ids_in(str(row.get("node")), places) if n in places):
            force = [_number(row.get(axis.load), parameters) for axis in axes]
            loads[str(row.get("case", "main"))][place] += np.nan_to_num(force)
    freedoms = kind.freedoms[len(axes)]
    sprung = [[each.name for each in freedoms if row.get(each.spring)] for row in nodes.values()]
    unknown = np.full(len(elements), np.nan)
    return Sketch(
        kind=kind,
        coordinates=np.array(list(points.values())),
        node_ids=list(nodes),
        fixes=[str(row.get("fix", "")) for row in nodes.values()],
        elements=np.array(list(elements.values()), dtype=np.intp).reshape(-1, len(corners)),
        element_ids=list(elements),
        sizes=unknown,
        utilisations=unknown,
        loads=dict(loads),
        deflections={},
        springs={place: names for place, names in enumerate(sprung) if names},
    )


def _number(cell: Any, parameters: Any) -> float:
    """A number or a parameter's name; anything else is NaN."""
    try:
        return float(parameters.get(cell, cell))
    except (AttributeError, OverflowError, TypeError, ValueError):
        return math.nan
