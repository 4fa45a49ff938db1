"""What a drawing takes from the problem as typed, whether or not that passes its checks."""

import math
from typing import Any, NamedTuple

import numpy as np

from structtui.drawing.scene import rows_of
from structtui.problem.kinds import KINDS, structure_kind
from structtui.problem.problem import Document
from structtui.structures.interface import Sketch


class Focus(NamedTuple):
    """What the row being edited refers to, by id."""

    nodes: frozenset[str] = frozenset()
    elements: frozenset[str] = frozenset()
    case: str = ""


def focus_of(document: Document, highlight: tuple[str, str] | None) -> Focus:
    table, name = highlight or ("", "")
    if table == "nodes":
        return Focus(nodes=frozenset([name]))
    if table in ("members", "elements"):
        return Focus(elements=frozenset([name]))
    if table == "variables":
        return Focus(_sized_by(name, document, "nodes"), _sized_by(name, document, "members"))
    rows = rows_of(document, table)
    if name.isdecimal() and 0 < int(name) <= len(rows):
        row = rows[int(name) - 1]
        node, member = (frozenset([str(row.get(key))]) for key in ("node", "member"))
        return Focus(node, member, str(row.get("case", "main")))
    return Focus()


def rough_sketch(document: Document) -> Sketch | None:
    """The nodes whose coordinates are plain numbers, and what joins and loads them."""
    parameters = document.get("parameters", {})
    rows = rows_of(document, "nodes")
    axes = "xyz" if any("z" in row for row in rows) else "xy"
    nodes, points = {}, {}
    for row in rows:
        point = [_number(row.get(axis, 0 if axis == "z" else None), parameters) for axis in axes]
        if all(map(math.isfinite, point)):
            nodes[str(row.get("id"))], points[str(row.get("id"))] = row, point
    if not nodes:
        return None
    places = {name: place for place, name in enumerate(nodes)}
    is_plate = "plate" in document
    ends = ("n1", "n2", "n3") if is_plate else ("from", "to")
    elements = {
        str(row.get("id")): [places[str(row.get(end))] for end in ends]
        for row in rows_of(document, "elements" if is_plate else "members")
        if all(str(row.get(end)) in places for end in ends)
    }
    loads: dict[str, Any] = {}
    for row in rows_of(document, "loads"):
        if (place := places.get(str(row.get("node")))) is not None:
            forces = loads.setdefault(
                str(row.get("case", "main")), np.zeros((len(nodes), len(axes)))
            )
            forces[place] += np.nan_to_num([_number(row.get(f"f{a}"), parameters) for a in axes])
    unknown = np.full(len(elements), np.nan)
    return Sketch(
        kind=KINDS[str(structure_kind(document))],
        coordinates=np.array(list(points.values())),
        node_ids=list(nodes),
        fixes=[str(row.get("fix", "")) for row in nodes.values()],
        elements=np.array(list(elements.values()), dtype=np.intp).reshape(-1, len(ends)),
        element_ids=list(elements),
        sizes=unknown,
        utilisations=unknown,
        loads=loads,
        deflections={},
    )


def _sized_by(variable: str, document: Document, table: str) -> frozenset[str]:
    letter = "t" if table == "nodes" else "I" if "frame" in document else "A"
    return frozenset(
        str(row.get("id"))
        for row in rows_of(document, table)
        if str(row.get("group", f"{letter}{row.get('id')}")) == variable
    )


def _number(cell: Any, parameters: Any) -> float:
    """A number or a parameter's name; anything else is NaN."""
    try:
        return float(parameters.get(cell, cell))
    except (AttributeError, OverflowError, TypeError, ValueError):
        return math.nan
