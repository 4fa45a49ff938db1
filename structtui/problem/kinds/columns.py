"""The columns and keys that several kinds of structure share."""

from collections.abc import Collection
from typing import Any

from structtui.problem.fields import (
    ANY,
    LIMIT,
    NOT_NEGATIVE,
    POSITIVE,
    Field,
    Fields,
    Range,
    by_name,
)


def table(*fields: Field) -> Fields:
    return by_name(*fields, Field("note", "text", "A remark; it has no effect"))


def shared_number(name: str, meaning: str, range: Range = POSITIVE, **more: Any) -> Field:
    return Field(name, "number", meaning, range=range, shared=True, **more)


def limit(name: str, meaning: str, general: str = "") -> Field:
    return shared_number(name, meaning, LIMIT, general=general)


def link(name: str, meaning: str, target: str = "nodes") -> Field:
    return Field(name, "link", meaning, required=True, target=target)


def node_table(axes: str, fixes: str, *more: Field) -> Fields:
    return table(
        ID,
        *(Field(axis, "number", f"Position along {axis}", required=True) for axis in "xy"),
        *([_HEIGHT] if "z" in axes else []),
        Field("fix", "word", f"Held directions: {fixes}; or pinned, fixed or free", shared=True),
        *(spring(f"k{axis}", f"along {axis}") for axis in axes),
        *more,
        limit("max_displacement", "Limit on each translation, in both signs"),
        *(limit(f"max_u{a}", f"Limit on movement along {a}", "max_displacement") for a in axes),
    )


def spring(name: str, direction: str, general: str = "") -> Field:
    meaning = f"Stiffness of a spring to the ground, {direction}"
    return Field(name, "number", meaning, range=NOT_NEGATIVE, general=general)


def load_table(axes: str, *more: Field) -> Fields:
    return table(
        CASE,
        link("node", "The loaded node, or several: 8-12, or 1, 3, 5"),
        *(Field(f"f{axis}", "number", f"Force along {axis}", default=0) for axis in axes),
        *more,
        *(Field(f"d{a}", "number", f"Settlement of a support along {a}", default=0) for a in axes),
    )


def member_load_table(kinds: Collection[str], *more: Field) -> Fields:
    return table(
        CASE,
        link("member", "The loaded member, or several: 8-12, or 1, 3, 5", "members"),
        Field("kind", "choice", "The kind of load", tuple(kinds), required=True, shared=True),
        *more,
    )


_HEIGHT = Field("z", "number", "Height; any z puts the structure in space", default=0)
ID = Field("id", "id", "A whole number or a name", required=True)
CASE = Field("case", "word", "Load case", default="main", shared=True)
GROUP = Field("group", "word", "Rows of one group share one size variable", shared=True)
ENDS = (link("from", "The node at its start"), link("to", "The node at its end"))
MODULUS = shared_number("E", "Young's modulus", required=True)
DENSITY = shared_number("density", "Weight per volume", NOT_NEGATIVE)

EUROCODE = "en-1993"
CODES = ("aisc-asd-7", "aisc-360-lrfd", "aisc-360-asd", EUROCODE)
STEEL = (
    Field("code", "choice", "The design code that members are checked to", CODES),
    Field("catalogues", "table", "Your own catalogues of sections, by name"),
)
SECTIONS = (
    Field("sections", "word", "What to choose from: W14, SHS, a list or a CSV file", shared=True),
    Field("section", "word", "A given section, such as W14X26 or IPE300", shared=True),
)
YIELD_STRESS = shared_number("Fy", "Yield stress")
MAX_RATIO = shared_number("max_ratio", "The most that its code check may reach", default=1)

LOADING = (
    Field("units", "table", "They label the results, and sections are converted to them"),
    Field("size", "table", "Start and bounds of every size variable"),
    Field("self_weight", "word", "The load case that takes the structure's own weight"),
    Field("combinations", "table", "Factors on the load cases; limits then apply to these"),
    Field("service", "list", "The combinations that displacement limits apply to"),
)
MASS = shared_number("mass", "Added mass", NOT_NEGATIVE, default=0)
ALPHA = shared_number("alpha", "Coefficient of thermal expansion", ANY)
EXCESS = Field("excess", "number", "How much too long the member was made (misfit)")
MODES = (
    Field("min_buckling", "number", "Least elastic critical load factor of the whole structure"),
    Field("min_frequencies", "list", "Least natural frequencies in Hz, lowest mode first"),
    Field("gravity", "number", "Mass per volume is density/gravity", default=1),
)
