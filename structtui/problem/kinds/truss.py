"""Trusses: pin-ended bars, in the plane or in space."""

from structtui.problem.fields import NOT_NEGATIVE, Field, by_name
from structtui.problem.kinds.columns import (
    DENSITY,
    ENDS,
    GROUP,
    ID,
    LOADING,
    MODULUS,
    limit,
    load_table,
    node_table,
    shared_number,
    table,
)
from structtui.problem.kinds.kind import Kind, translations

_MEMBERS = table(
    ID,
    *ENDS,
    GROUP,
    shared_number("area", "A given area, in place of a variable"),
    MODULUS,
    DENSITY,
    limit("max_stress", "Limit on stress, in both signs"),
    limit("max_tension", "Limit on tensile stress", "max_stress"),
    limit("max_compression", "Limit on compressive stress, as a positive number", "max_stress"),
    limit("buckling", "Compressive stress is at most buckling*E*A/L^2"),
)
_MASS = shared_number("mass", "Added mass", NOT_NEGATIVE, default=0)

TRUSS = Kind(
    "truss",
    tables={
        "nodes": node_table("xyz", "xyz", _MASS),
        "members": _MEMBERS,
        "loads": load_table("xyz"),
    },
    options=by_name(
        *LOADING,
        Field("min_frequencies", "list", "Least natural frequencies in Hz, lowest mode first"),
        Field("gravity", "number", "Mass per volume is density/gravity", default=1),
    ),
    freedoms={2: translations("xy"), 3: translations("xyz")},
    size_column="area",
    size_prefix="A",
    strength_limits=("max_stress", "max_tension", "max_compression", "buckling"),
)
