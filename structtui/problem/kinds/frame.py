"""Frames: members that bend, with loads along them."""

from collections.abc import Mapping

from structtui.problem.fields import (
    ANY,
    FRACTION,
    NOT_NEGATIVE,
    Field,
    by_name,
)
from structtui.problem.kinds.columns import (
    CASE,
    DENSITY,
    ENDS,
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
from structtui.problem.kinds.kind import Freedom, Kind, translations

LOAD_KINDS: Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "uniform": (("w",), ("start", "end", "direction")),
    "linear": (("w", "w_end"), ("start", "end", "direction")),
    "point": (("p", "at"), ("direction",)),
    "axial": (("p", "at"), ()),
    "temperature": (("dT", "alpha"), ()),
    "gradient": (("dT", "alpha", "depth"), ()),
    "misfit": (("excess",), ()),
}
"""The columns that each kind of member load needs, and those that it may have."""

CODES = ("aisc-asd-7", "aisc-360-lrfd", "aisc-360-asd")

_MEMBERS = table(
    ID,
    *ENDS,
    GROUP,
    Field("sections", "word", "brown-ang, W, a series such as W14, or a CSV file", shared=True),
    Field("section", "word", "A given section, such as W14X26", shared=True),
    shared_number("A", "A given area"),
    shared_number("I", "A given moment of inertia"),
    shared_number("S", "A given section modulus"),
    Field("release", "choice", "Hinged ends", ("start", "end", "both", "none"), shared=True),
    MODULUS,
    DENSITY,
    shared_number("Fy", "Yield stress"),
    shared_number("K", "Effective length factor in the plane", default=1),
    shared_number("Ky", "Effective length factor out of the plane", NOT_NEGATIVE, default=1),
    shared_number("Lb", "Unbraced length; by default the member's", NOT_NEGATIVE),
    shared_number("Cb", "Lateral-torsional buckling factor", default=1),
    shared_number("Cm", "Equivalent moment factor; by default the code's"),
    limit("max_stress", "Limit on N/A + M/S"),
    limit("max_drift", "Limit on the sideways offset of its ends, over its length"),
    limit("max_deflection", "Limit on deflection from its chord, over its length"),
)
_MEMBER_LOADS = table(
    CASE,
    link("member", "The loaded member", "members"),
    Field("kind", "choice", "The kind of load", tuple(LOAD_KINDS), required=True, shared=True),
    Field("w", "number", "Load per length (uniform), or its value at start (linear)"),
    Field("w_end", "number", "Load per length at end (linear)"),
    Field("start", "number", "Where it begins, from 0 to 1", default=0, range=FRACTION),
    Field("end", "number", "Where it ends, from 0 to 1", default=1, range=FRACTION),
    Field("p", "number", "Force (point, axial)"),
    Field("at", "number", "Where the force acts, from 0 to 1", range=FRACTION),
    Field(
        "direction",
        "choice",
        "Local y, or global x or y",
        ("local", "x", "y"),
        default="local",
        shared=True,
    ),
    Field("dT", "number", "Rise in temperature, or the +y face less the -y face (gradient)"),
    shared_number("alpha", "Coefficient of thermal expansion", ANY),
    shared_number("depth", "Distance between the faces (gradient)"),
    Field("excess", "number", "How much too long the member was made (misfit)"),
)

FRAME = Kind(
    "frame",
    tables={
        "nodes": node_table("xy", "xyr"),
        "members": _MEMBERS,
        "loads": load_table("xy", Field("mz", "number", "Moment, counter-clockwise", default=0)),
        "member_loads": _MEMBER_LOADS,
    },
    options=by_name(
        Field("code", "choice", "The design code that members are checked to", CODES),
        Field("units", "table", "The units that catalogues are converted to"),
        *LOADING,
        Field("catalogues", "table", "Your own catalogues of sections, by name"),
    ),
    freedoms={2: (*translations("xy"), Freedom("r", "mz", "rotation", rotation=True))},
    size_column="size",
    size_prefix="I",
    movement_limits=("max_ux", "max_uy", "max_drift", "max_deflection"),
    end_forces={2: ("n", "v", "m")},
)
