"""Plates: triangles in plane stress, whose thickness is their own or their nodes'."""

from structtui.problem.fields import POISSON, POSITIVE, Field, by_name
from structtui.problem.kinds.columns import (
    CASE,
    DENSITY,
    GROUP,
    ID,
    LOADING,
    MODULUS,
    limit,
    link,
    load_table,
    node_table,
    shared_number,
    table,
)
from structtui.problem.kinds.kind import Kind, translations

_ELEMENTS = table(
    ID,
    *(link(corner, "The node at a corner") for corner in ("n1", "n2", "n3")),
    Field("thickness", "number", "Its own thickness, in place of its nodes'", range=POSITIVE),
    MODULUS,
    shared_number("nu", "Poisson's ratio", POISSON, required=True),
    DENSITY,
    limit("max_stress", "Limit on von Mises stress"),
)
_EDGE_LOADS = table(
    CASE,
    *(Field(n, "link", "The node at one end of the edge", target="nodes") for n in ("n1", "n2")),
    Field("pressure", "number", "Force per length of the edge, positive inwards", required=True),
    Field("set", "word", "In place of n1 and n2: every boundary edge between this set's nodes"),
)
_SUPPORTS = table(
    Field("set", "word", "A set of nodes, as their sets column names it", required=True),
    Field("fix", "word", "What is held at each of them: x, y or xy", required=True),
)
_SETS = Field("sets", "word", "The named sets that it is in, with spaces between them")
_THICKNESS = shared_number("thickness", "A given thickness, in place of a variable")

PLATE = Kind(
    "plate",
    tables={
        "nodes": node_table("xy", "letters of xy", GROUP, _THICKNESS, _SETS),
        "elements": _ELEMENTS,
        "loads": load_table("xy"),
        "edge_loads": _EDGE_LOADS,
        "supports": _SUPPORTS,
    },
    options=by_name(*LOADING),
    freedoms={2: translations("xy")},
    size_column="thickness",
    size_prefix="t",
    sized_table="nodes",
    element_table="elements",
)
