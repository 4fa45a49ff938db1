"""The columns and keys that several kinds of structure share."""

from typing import Any

from structtui.problem.fields import (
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


def node_table(axes: str, freedoms: str, *more: Field) -> Fields:
    return table(
        ID,
        *(Field(axis, "number", f"Position along {axis}", required=True) for axis in "xy"),
        *([Field("z", "number", "Height; any z makes a space truss", default=0)] * ("z" in axes)),
        Field("fix", "letters", f"Held directions, of {freedoms}", tuple(freedoms), shared=True),
        *more,
        limit("max_displacement", "Limit on each translation, in both signs"),
        *(limit(f"max_u{a}", f"Limit on movement along {a}", "max_displacement") for a in axes),
    )


def load_table(axes: str, *more: Field) -> Fields:
    forces = (Field(f"f{axis}", "number", f"Force along {axis}", default=0) for axis in axes)
    return table(CASE, link("node", "The loaded node"), *forces, *more)


ID = Field("id", "id", "A whole number or a name", required=True)
CASE = Field("case", "word", "Load case", default="main", shared=True)
GROUP = Field("group", "word", "Rows of one group share one size variable", shared=True)
ENDS = (link("from", "The node at its start"), link("to", "The node at its end"))
MODULUS = shared_number("E", "Young's modulus", required=True)
DENSITY = shared_number("density", "Weight per volume", NOT_NEGATIVE)

LOADING = (
    Field("size", "table", "Start and bounds of every size variable"),
    Field("self_weight", "word", "The load case that takes the structure's own weight"),
    Field("combinations", "table", "Factors on the load cases; limits then apply to these"),
    Field("service", "list", "The combinations that displacement limits apply to"),
)
