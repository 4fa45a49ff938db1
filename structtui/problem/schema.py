"""The keys of a problem, apart from its structure, which `kinds` describes."""

from structtui.problem.fields import POSITIVE, Field, by_name
from structtui.problem.kinds import KINDS

KIP_IN = {"kip": 1.0, "lb": 1000.0, "N": 4448.2216152605, "kN": 4.4482216152605}
MPA_IN_KSI = 25.4**2 / KIP_IN["N"]
INCH_IN = {"in": 1.0, "ft": 1 / 12, "mm": 25.4, "cm": 2.54, "m": 0.0254}

UNITS = by_name(
    Field("force", "choice", "Unit of force", tuple(KIP_IN), default="kip"),
    Field("length", "choice", "Unit of length", tuple(INCH_IN), default="in"),
    Field("weight", "choice", "What density times volume is in", ("kg", "t", *KIP_IN)),
)
VARIABLE = by_name(
    Field("start", "number", "Value in the first design"),
    Field("min", "number", "Lower bound"),
    Field("max", "number", "Upper bound"),
    Field("integer", "flag", "Whole numbers only"),
    Field("values", "list", "The only values allowed"),
)
OBJECTIVE = by_name(
    Field("minimize", "formula", "What to make least; a structure's weight by default"),
    Field("maximize", "formula", "What to make greatest"),
)
ANALYSIS = by_name(
    Field("command", "list", "The program and its arguments, with {input} and {output}"),
    Field("outputs", "list", "The names of its results, for use in formulas"),
    Field("timeout", "number", "Seconds allowed for one call"),
)
PROBLEM = by_name(
    Field("title", "text", "One line that names the problem"),
    Field("notes", "text", "What it is and where it comes from"),
    Field("parameters", "table", "Constants that a study may vary"),
    Field("variables", "table", "What the method may change"),
    Field("definitions", "table", "Named formulas"),
    *(Field(kind, "table", f"A {kind}") for kind in KINDS),
    Field("analysis", "table", "An outside analysis program"),
    Field("objective", "table", "What to make least or greatest"),
    Field("constraints", "table", "Named comparisons that must hold"),
    Field("solver", "table", "The method and its settings"),
    Field("reference", "table", "A known result; it is only ever shown"),
)

SECTION_POWERS = {
    **{"A": 2, "Ix": 4, "Sx": 3, "Zx": 3, "rx": 1, "J": 4, "Cw": 6},
    **{"Iy": 4, "Sy": 3, "Zy": 3, "ry": 1},
    **dict.fromkeys(("rts", "ho", "d", "bf", "tf", "tw", "kdes"), 1),
}
"""The properties of a section, each with the power of length in its unit."""

CROSS_SECTIONS = ("I", "rectangular-tube", "round-tube", "solid")
"""In the order of `Shape`."""
CATALOGUE = by_name(
    Field("name", "word", "The section's name", required=True),
    Field("unit", "choice", "The length unit of this row", tuple(INCH_IN)),
    Field("cross_section", "choice", "Its shape; by default I", CROSS_SECTIONS),
    *(
        Field(name, "number", "As AISC names it", required=name in ("A", "Ix"), range=POSITIVE)
        for name in SECTION_POWERS
    ),
)
