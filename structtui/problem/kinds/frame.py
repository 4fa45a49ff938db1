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
    spring,
    table,
)
from structtui.problem.kinds.kind import Freedom, Kind, translations

LOAD_KINDS: Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "uniform": (("w",), ("start", "end", "direction")),
    "linear": (("w", "w_end"), ("start", "end", "direction")),
    "point": (("p", "at"), ("direction",)),
    "axial": (("p", "at"), ()),
    "moment": (("m", "at"), ()),
    "temperature": (("dT", "alpha"), ()),
    "gradient": (("dT", "alpha", "depth"), ()),
    "misfit": (("excess",), ()),
}
"""The columns that each kind of member load needs, and those that it may have."""

STABILITY = ("first-order", "second-order", "direct")
FORMAT_1 = "format-1"

_MEMBERS = table(
    ID,
    *ENDS,
    GROUP,
    *SECTIONS,
    shared_number("A", "A given area"),
    shared_number("I", "A given moment of inertia"),
    shared_number("S", "A given section modulus"),
    shared_number("Iy", "In space: a given moment of inertia about the weak axis"),
    shared_number("Sy", "In space: a given section modulus about the weak axis"),
    shared_number("J", "In space: a given torsion constant"),
    shared_number("roll", "In space: degrees by which the web is turned", ANY, default=0),
    Field("release", "choice", "Hinged ends", ("start", "end", "both", "none"), shared=True),
    MODULUS,
    shared_number("G", "In space: the shear modulus; by default E/2.6"),
    DENSITY,
    YIELD_STRESS,
    shared_number("K", "Effective length factor about the strong axis", default=1),
    shared_number("Ky", "Effective length factor about the weak axis", NOT_NEGATIVE, default=1),
    shared_number("Lb", "Unbraced length; by default the member's", NOT_NEGATIVE),
    shared_number("Cb", "Lateral-torsional buckling factor, or C1; by default from the moments"),
    shared_number("Cm", "Equivalent moment factor; by default from the moments"),
    MAX_RATIO,
    limit("max_stress", "Limit on N/A + M/S"),
    limit("max_drift", "Limit on the sideways offset of its ends, over its length"),
    limit("max_deflection", "Limit on deflection from its chord, over its length"),
)
_MEMBER_LOADS = member_load_table(
    LOAD_KINDS,
    Field("w", "number", "Load per length (uniform), or its value at start (linear)"),
    Field("w_end", "number", "Load per length at end (linear)"),
    Field("start", "number", "Where it begins, from 0 to 1", default=0, range=FRACTION),
    Field("end", "number", "Where it ends, from 0 to 1", default=1, range=FRACTION),
    Field("p", "number", "Force (point, axial)"),
    Field("m", "number", "Couple, counter-clockwise about local z (moment)"),
    Field("at", "number", "Where it acts, from 0 to 1", range=FRACTION),
    Field(
        "direction",
        "choice",
        "Local y or z; global x, y or z; or projected: vertical, per horizontal length",
        ("local", "local_z", "x", "y", "z", "projected"),
        default="local",
        shared=True,
    ),
    Field("dT", "number", "Rise in temperature, or the +y face less the -y face (gradient)"),
    ALPHA,
    shared_number("depth", "Distance between the faces (gradient)"),
    EXCESS,
)

_NODES = node_table(
    "xyz",
    "letters of xyz, and r for rotations, or in space rx, ry, rz",
    spring("kr", "against turning"),
    *(spring(f"kr{axis}", f"about {axis}", general="kr") for axis in "xyz"),
    MASS,
)
_MOMENTS = (
    *(Field(f"m{axis}", "number", f"In space: moment about {axis}", default=0) for axis in "xy"),
    Field("mz", "number", "Moment about z, counter-clockwise", default=0),
)

FRAME = Kind(
    "frame",
    tables={
        "nodes": _NODES,
        "members": _MEMBERS,
        "loads": load_table("xyz", *_MOMENTS),
        "member_loads": _MEMBER_LOADS,
    },
    options=by_name(
        *STEEL,
        Field("stability", "choice", "The analysis; by default the code's", STABILITY),
        *LOADING,
        *MODES,
        Field("rules", "choice", "Check members as sessions of format 1 did", (FORMAT_1,)),
    ),
    freedoms={
        2: (*translations("xy"), Freedom("r", "mz", "rotation", rotation=True)),
        3: (*translations("xyz"), *(Freedom(f"r{a}", f"m{a}", f"r{a}", True) for a in "xyz")),
    },
    size_column="size",
    size_prefix="I",
    movement_limits=("max_ux", "max_uy", "max_uz", "max_drift", "max_deflection"),
    end_forces={2: ("n", "v", "m"), 3: ("n", "vy", "vz", "t", "my", "mz")},
)
