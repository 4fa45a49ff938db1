"""The keys and columns of a problem, declared once for the checker, the readers and the editor."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

Kind = Literal[
    "id", "link", "word", "choice", "letters", "number", "formula", "text", "flag", "list", "table"
]
Range = Literal["any", "positive", "limit", "not negative", "fraction", "poisson"]


@dataclass(frozen=True)
class Field:
    """A key or a column. A `number` may be a formula, and a `word` is any name."""

    name: str
    kind: Kind
    meaning: str
    choices: tuple[str, ...] = ()
    """The words of a `choice`, or the letters that `letters` may hold."""
    required: bool = False
    default: float | str | None = None
    range: Range = "any"
    """A `limit` is positive, or `inf` for none."""
    shared: bool = False
    """Whether it may be given once beside the tables, for every row."""
    general: str = ""
    """The column that stands in where this one is empty."""
    target: str = ""
    """The table whose ids a `link` holds."""


Fields = Mapping[str, Field]


def _fields(*fields: Field) -> Fields:
    return {field.name: field for field in fields}


def _table(*fields: Field) -> Fields:
    return _fields(*fields, Field("note", "text", "A remark; it has no effect"))


def _property(name: str, meaning: str, range: Range = "positive", **more: Any) -> Field:
    return Field(name, "number", meaning, range=range, shared=True, **more)


def _limit(name: str, meaning: str, general: str = "") -> Field:
    return _property(name, meaning, "limit", general=general)


def _link(name: str, meaning: str, target: str = "nodes") -> Field:
    return Field(name, "link", meaning, required=True, target=target)


def _nodes(axes: str, freedoms: str, *more: Field) -> Fields:
    return _table(
        _ID,
        *(Field(axis, "number", f"Position along {axis}", required=True) for axis in "xy"),
        *([Field("z", "number", "Height; any z makes a space truss", default=0)] * ("z" in axes)),
        Field("fix", "letters", f"Held directions, of {freedoms}", tuple(freedoms), shared=True),
        *more,
        _limit("max_displacement", "Limit on each translation, in both signs"),
        *(_limit(f"max_u{a}", f"Limit on movement along {a}", "max_displacement") for a in axes),
    )


def _loads(axes: str, *more: Field) -> Fields:
    forces = (Field(f"f{axis}", "number", f"Force along {axis}", default=0) for axis in axes)
    return _table(_CASE, _link("node", "The loaded node"), *forces, *more)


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
BROWN_ANG = "brown-ang"
KIP_IN = {"kip": 1.0, "lb": 1000.0, "N": 4448.2216152605, "kN": 4.4482216152605}
INCH_IN = {"in": 1.0, "ft": 1 / 12, "mm": 25.4, "cm": 2.54, "m": 0.0254}

_ID = Field("id", "id", "A whole number or a name", required=True)
_CASE = Field("case", "word", "Load case", default="main", shared=True)
_GROUP = Field("group", "word", "Rows of one group share one size variable", shared=True)
_ENDS = (_link("from", "The node at its start"), _link("to", "The node at its end"))
_MODULUS = _property("E", "Young's modulus", required=True)
_DENSITY = _property("density", "Weight per volume", "not negative")

_TRUSS_MEMBERS = _table(
    _ID,
    *_ENDS,
    _GROUP,
    _property("area", "A given area, in place of a variable"),
    _MODULUS,
    _DENSITY,
    _limit("max_stress", "Limit on stress, in both signs"),
    _limit("max_tension", "Limit on tensile stress", "max_stress"),
    _limit("max_compression", "Limit on compressive stress, as a positive number", "max_stress"),
    _limit("buckling", "Compressive stress is at most buckling*E*A/L^2"),
)
_FRAME_MEMBERS = _table(
    _ID,
    *_ENDS,
    _GROUP,
    Field("sections", "word", "brown-ang, W, a series such as W14, or a CSV file", shared=True),
    Field("section", "word", "A given section, such as W14X26", shared=True),
    _property("A", "A given area"),
    _property("I", "A given moment of inertia"),
    _property("S", "A given section modulus"),
    Field("release", "choice", "Hinged ends", ("start", "end", "both", "none"), shared=True),
    _MODULUS,
    _DENSITY,
    _property("Fy", "Yield stress"),
    _property("K", "Effective length factor in the plane", default=1),
    _property("Ky", "Effective length factor out of the plane", "not negative", default=1),
    _property("Lb", "Unbraced length; by default the member's", "not negative"),
    _property("Cb", "Lateral-torsional buckling factor", default=1),
    _property("Cm", "Equivalent moment factor; by default the code's"),
    _limit("max_stress", "Limit on N/A + M/S"),
    _limit("max_drift", "Limit on the sideways offset of its ends, over its length"),
    _limit("max_deflection", "Limit on deflection from its chord, over its length"),
)
_MEMBER_LOADS = _table(
    _CASE,
    _link("member", "The loaded member", "members"),
    Field("kind", "choice", "The kind of load", tuple(LOAD_KINDS), required=True, shared=True),
    Field("w", "number", "Load per length (uniform), or its value at start (linear)"),
    Field("w_end", "number", "Load per length at end (linear)"),
    Field("start", "number", "Where it begins, from 0 to 1", default=0, range="fraction"),
    Field("end", "number", "Where it ends, from 0 to 1", default=1, range="fraction"),
    Field("p", "number", "Force (point, axial)"),
    Field("at", "number", "Where the force acts, from 0 to 1", range="fraction"),
    Field(
        "direction",
        "choice",
        "Local y, or global x or y",
        ("local", "x", "y"),
        default="local",
        shared=True,
    ),
    Field("dT", "number", "Rise in temperature, or the +y face less the -y face (gradient)"),
    _property("alpha", "Coefficient of thermal expansion", "any"),
    _property("depth", "Distance between the faces (gradient)"),
    Field("excess", "number", "How much too long the member was made (misfit)"),
)
_PLATE_ELEMENTS = _table(
    _ID,
    *(_link(corner, "The node at a corner") for corner in ("n1", "n2", "n3")),
    _MODULUS,
    _property("nu", "Poisson's ratio", "poisson", required=True),
    _DENSITY,
    _limit("max_stress", "Limit on von Mises stress"),
)

TABLES: Mapping[str, Mapping[str, Fields]] = {
    "truss": {
        "nodes": _nodes("xyz", "xyz", _property("mass", "Added mass", "not negative", default=0)),
        "members": _TRUSS_MEMBERS,
        "loads": _loads("xyz"),
    },
    "frame": {
        "nodes": _nodes("xy", "xyr"),
        "members": _FRAME_MEMBERS,
        "loads": _loads("xy", Field("mz", "number", "Moment, counter-clockwise", default=0)),
        "member_loads": _MEMBER_LOADS,
    },
    "plate": {
        "nodes": _nodes(
            "xy", "xy", _GROUP, _property("thickness", "A given thickness, in place of a variable")
        ),
        "elements": _PLATE_ELEMENTS,
        "loads": _loads("xy"),
    },
}
"""The columns of each table of each kind of structure."""

PIECES = {"truss": "members", "frame": "members", "plate": "elements"}
SIZED = {"truss": "members", "frame": "members", "plate": "nodes"}
SIZE_COLUMNS = {"truss": "area", "frame": "size", "plate": "thickness"}
SIZE_PREFIXES = {"truss": "A", "frame": "I", "plate": "t"}
"""A row's own size variable is named by this and its id."""

_LOADING = (
    Field("size", "table", "Start and bounds of every size variable"),
    Field("self_weight", "word", "The load case that takes the structure's own weight"),
    Field("combinations", "table", "Factors on the load cases; limits then apply to these"),
    Field("service", "list", "The combinations that displacement limits apply to"),
)
OPTIONS: Mapping[str, Fields] = {
    "truss": _fields(
        *_LOADING,
        Field("min_frequencies", "list", "Least natural frequencies in Hz, lowest mode first"),
        Field("gravity", "number", "Mass per volume is density/gravity", default=1),
    ),
    "frame": _fields(
        Field("code", "choice", "The design code that members are checked to", CODES),
        Field("units", "table", "The units that catalogues are converted to"),
        *_LOADING,
        Field("catalogues", "table", "Your own catalogues of sections, by name"),
    ),
    "plate": _fields(*_LOADING),
}
"""The keys of a structure, other than its tables and the defaults of their columns."""

UNITS = _fields(
    Field("force", "choice", "Unit of force", tuple(KIP_IN), default="kip"),
    Field("length", "choice", "Unit of length", tuple(INCH_IN), default="in"),
)
VARIABLE = _fields(
    Field("start", "number", "Value in the first design"),
    Field("min", "number", "Lower bound"),
    Field("max", "number", "Upper bound"),
    Field("integer", "flag", "Whole numbers only"),
    Field("values", "list", "The only values allowed"),
)
OBJECTIVE = _fields(
    Field("minimize", "formula", "What to make least; a structure's weight by default"),
    Field("maximize", "formula", "What to make greatest"),
)
ANALYSIS = _fields(
    Field("command", "list", "The program and its arguments, with {input} and {output}"),
    Field("outputs", "list", "The names of its results, for use in formulas"),
    Field("timeout", "number", "Seconds allowed for one call"),
)
PROBLEM = _fields(
    Field("title", "text", "One line that names the problem"),
    Field("notes", "text", "What it is and where it comes from"),
    Field("parameters", "table", "Constants that a study may vary"),
    Field("variables", "table", "What the method may change"),
    Field("definitions", "table", "Named formulas"),
    *(Field(kind, "table", f"A {kind}") for kind in TABLES),
    Field("analysis", "table", "An outside analysis program"),
    Field("objective", "table", "What to make least or greatest"),
    Field("constraints", "table", "Named comparisons that must hold"),
    Field("solver", "table", "The method and its settings"),
    Field("reference", "table", "A known result; it is only ever shown"),
)

SECTION_POWERS = {
    **{"A": 2, "Ix": 4, "Sx": 3, "Zx": 3, "rx": 1, "Iy": 4, "ry": 1, "J": 4, "Cw": 6},
    **dict.fromkeys(("rts", "ho", "d", "bf", "tf", "tw", "kdes"), 1),
}
"""The properties of a section, each with the power of length in its unit."""

CATALOGUE = _fields(
    Field("name", "word", "The section's name", required=True),
    Field("unit", "choice", "The length unit of this row", tuple(INCH_IN)),
    *(
        Field(name, "number", "As AISC names it", required=name in ("A", "Ix"), range="positive")
        for name in SECTION_POWERS
    ),
)


def shared_fields(kind: str) -> Fields:
    """The columns of a structure that may be given beside its tables."""
    columns = (field for table in TABLES[kind].values() for field in table.values())
    return {field.name: replace(field, required=False) for field in columns if field.shared}


def structure_kind(document: Mapping[str, Any]) -> str | None:
    return next((kind for kind in TABLES if isinstance(document.get(kind), dict)), None)
