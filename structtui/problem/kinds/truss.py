"""Trusses: pin-ended bars, in the plane or in space."""

from structtui.problem.fields import Field, by_name
from structtui.problem.kinds.columns import (
    ALPHA,
    DENSITY,
    ENDS,
    EXCESS,
    GROUP,
    ID,
    LOADING,
    MASS,
    MAX_RATIO,
    MODES,
    MODULUS,
    SECTIONS,
    STEEL,
    YIELD_STRESS,
    limit,
    load_table,
    member_load_table,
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
    *SECTIONS,
    MODULUS,
    DENSITY,
    YIELD_STRESS,
    shared_number("K", "Effective length factor, about every axis", default=1),
    MAX_RATIO,
    limit("max_stress", "Limit on stress, in both signs"),
    limit("max_tension", "Limit on tensile stress", "max_stress"),
    limit("max_compression", "Limit on compressive stress, as a positive number", "max_stress"),
    limit("buckling", "Compressive stress is at most buckling*E*A/L^2"),
)
_MEMBER_LOADS = member_load_table(
    ("temperature", "misfit"), Field("dT", "number", "Rise in temperature"), ALPHA, EXCESS
)

TRUSS = Kind(
    "truss",
    tables={
        "nodes": node_table("xyz", "letters of xyz", MASS),
        "members": _MEMBERS,
        "loads": load_table("xyz"),
        "member_loads": _MEMBER_LOADS,
    },
    options=by_name(*STEEL, *LOADING, *MODES),
    freedoms={2: translations("xy"), 3: translations("xyz")},
    size_column="area",
    size_prefix="A",
    strength_limits=("max_stress", "max_tension", "max_compression", "buckling"),
)
