"""Plates: triangles in plane stress, whose thickness is given at the nodes."""

from structtui.problem.fields import POISSON, Field, by_name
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
    MODULUS,
    shared_number("nu", "Poisson's ratio", POISSON, required=True),
    DENSITY,
    limit("max_stress", "Limit on von Mises stress"),
)
_EDGE_LOADS = table(
    CASE,
    *(link(end, "The node at one end of the edge") for end in ("n1", "n2")),
    Field("pressure", "number", "Force per length of the edge, positive inwards", required=True),
)
_THICKNESS = shared_number("thickness", "A given thickness, in place of a variable")

PLATE = Kind(
    "plate",
    tables={
        "nodes": node_table("xy", "letters of xy", GROUP, _THICKNESS),
        "elements": _ELEMENTS,
        "loads": load_table("xy"),
        "edge_loads": _EDGE_LOADS,
    },
    options=by_name(*LOADING),
    freedoms={2: translations("xy")},
    size_column="thickness",
    size_prefix="t",
    sized_table="nodes",
    element_table="elements",
)
