"""What a design rests on, in the words that a checker looks for: what is checked, and what not."""

from collections.abc import Iterable, Iterator

import numpy as np

from structtui.drawing.units import Units, structure_units, with_unit
from structtui.formatting import counted, figure
from structtui.problem.kinds.columns import EUROCODE
from structtui.problem.problem import Problem
from structtui.problem.sections.brown_ang import BROWN_ANG
from structtui.problem.structure import Structure
from structtui.reports.tables.stability import critical_factor
from structtui.reports.text import TextTable
from structtui.runs.records import StabilityReport
from structtui.structures.loadings import has_sway_imperfections, limited_names, strength_names

_ASD_7 = "aisc-asd-7"
_CODES = {
    _ASD_7: "AISC Manual, 7th edition, allowable stress design. It is long superseded.",
    "aisc-360-lrfd": "AISC 360-22, LRFD",
    "aisc-360-asd": "AISC 360-22, ASD",
    EUROCODE: "EN 1993-1-1:2005, with γM0 = γM1 = 1 and no national annex",
}
_ANALYSES = {
    "first-order": "First order, linear elastic.",
    "second-order": "Second order, elastic, with P-Δ and P-δ, at nominal stiffness.",
    "direct": (
        "Direct analysis (AISC 360 C2) for strength: second order, with 0.8 of the stiffness, τb, "
        "and notional loads of 0.002 of the gravity load each way. Deflections are second order, "
        "at nominal stiffness."
    ),
}
_CHECKS = {
    _ASD_7: (
        "Tension and compression by their allowed stresses, and KL/r ≤ 200 in compression.",
        "Bending in the plane together with axial force, with Fb = 2/3 Fy.",
    ),
    "aisc-360": (
        "Yield in tension (D2). Buckling in compression, with slender walls (E3 to E7).",
        "Bending with lateral-torsional and local buckling (F2, F3, F6 to F8), shear (G), and "
        "bending with axial force (H1).",
    ),
    EUROCODE: (
        "Section class (Table 5.2), yield in tension (6.2.3) and flexural buckling (6.3.1).",
        "The section in bending, shear and both with axial force (6.2.5 to 6.2.10), "
        "lateral-torsional buckling (6.3.2), and bending with buckling (6.3.3, Annex B).",
    ),
}
"""Of every member, and of one that bends."""
_LIMITS = {
    "max_tension": "tensile stress",
    "max_compression": "compressive stress",
    "max_stress": "stress",
    "buckling": "each bar's Euler buckling, by the factor given",
    "max_drift": "drift",
    "max_deflection": "deflection from the chord",
}
_IN_SPACE = (
    ". Local y lies in the web: up for a beam and along x for a column, unless it is rolled."
)
_MOST_LISTED = 4


def basis_table(structure: Structure, report: StabilityReport | None) -> TextTable:
    units, kind = structure_units(structure), structure.kind
    nodes, elements = len(structure.tables["nodes"]), len(structure.elements)
    form = f"{'Space' if structure.dimensions == 3 else 'Plane'} {kind.name}"
    form = "Plate in plane stress, of constant-strain triangles" if kind.is_surface else form
    joints = "" if kind.is_surface else " Every joint is a pin."
    joints = " Joints are rigid, except where a member is released." if kind.end_forces else joints
    rows = [
        (
            "structure",
            f"{form}: {counted(nodes, 'node')}, {counted(elements, kind.element)}.{joints}",
        ),
        ("code", _CODES.get(structure.code or "", "None. Only the limits below apply.")),
        ("analysis", _analysis(structure)),
        ("critical load factor", _critical(structure, report) if report else ""),
        ("material", ", ".join(_material(structure, units))),
        ("loadings", _loadings(structure)),
        ("units", _units(units, bool(kind.end_forces))),
        ("signs", _signs(structure)),
    ]
    return TextTable("", (), [row for row in rows if row[1]])


def checked(problem: Problem, structure: Structure) -> Iterator[str]:
    """The limits that the problem sets. Whether the design meets them is the verdict's to say."""
    elements, kind = structure.elements, structure.kind
    if code := structure.code:
        family = "aisc-360" if code.startswith("aisc-360") else code
        yield from _CHECKS[family][: 2 if kind.end_forces else 1]
        if "" in elements.words["sections"] and _ties(structure):
            yield "Ties, which have only an area: yield, and that they are not compressed."
    stress = "von Mises stress" if kind.is_surface else "stress, as N/A + M/S"
    for column, words in (_LIMITS | {"max_stress": stress}).items():
        spelt_out = column == "max_stress" and "max_tension" in elements.numbers
        if (
            column in elements.numbers
            and not spelt_out
            and (count := elements.numbers[column].given.sum())
        ):
            where = (
                f"every {kind.element}"
                if count == len(elements)
                else f"{count:,} of the {len(elements):,} {kind.element_table}"
            )
            yield f"{words[0].upper()}{words[1:]}, in {where}."
    if count := _limited_nodes(structure):
        yield f"Displacement, at {counted(count, 'node')}."
    if structure.min_buckling:
        least = figure(structure.min_buckling)
        yield f"Buckling of the whole: a critical load factor of at least {least}."
    if structure.min_frequencies:
        floors = ", ".join(map(figure, structure.min_frequencies))
        yield f"Natural frequencies of at least {floors} Hz."
    if problem.constraints:
        yield f"The problem's own {counted(len(problem.constraints), 'constraint')}."


def not_checked(structure: Structure, report: StabilityReport | None) -> Iterator[str]:
    kind, code, numbers = structure.kind, structure.code, structure.elements.numbers
    if not code:
        limited = np.any(
            [numbers[name].given for name in kind.strength_limits if name in numbers], 0
        )
        if count := int((~limited).sum()):
            yield f"The strength of {counted(count, kind.element)}, for want of any limit on it."
    if kind.is_surface:
        yield "Buckling of any kind, and bending out of the plane."
        yield "Peaks of stress within an element. A coarse mesh understates them."
    else:
        yield from _of_members(structure)
        yield "Connections, bolt holes and rupture, and local forces on webs and flanges."
    if report and not report.checked:
        yield "The critical load factor."
    elif not (kind.is_surface or structure.min_buckling or structure.stability != "first-order"):
        yield "Buckling of the whole has no limit. Its factor is only reported."
    if not structure.gives(*kind.movement_limits):
        yield "Deflections, on which no limit is set."
    if not structure.self_weight:
        yield "Self weight, unless it is among the loads that were given."
    vibration = "" if structure.min_frequencies else "vibration, "
    yield f"Supports and foundations; {vibration}fatigue, fire and earthquake."
    yield "The loads and their combinations, which are taken as given."


def _of_members(structure: Structure) -> Iterator[str]:
    code, frame, plane = structure.code, bool(structure.kind.end_forces), structure.dimensions == 2
    if structure.format_1_rules and code and code != _ASD_7:
        yield "By the older rules in use: torsional buckling (E4), and axial force by itself."
    if not frame:
        if not code and not structure.elements.numbers["buckling"].given.all():
            yield "The buckling of bars that have no buckling limit."
        if not code or code == _ASD_7:
            yield "Local and torsional buckling."
        yield "Bending of the bars, from their own weight, stiff joints or loads between nodes."
    elif not code:
        yield "Shear, and the flexural, lateral-torsional and local buckling of members by a code."
    elif code == _ASD_7:
        yield (
            "Shear, and buckling out of the plane, lateral-torsional or local: every section "
            "is taken as compact and fully braced."
        )
    else:
        yield "Loads above the shear centre, which can lower a beam's critical moment by a quarter."
    if code == EUROCODE:
        yield (
            "Torsional buckling (6.3.1.4), bow imperfections in the analysis, and the lower "
            "Fy of steel over 40 mm thick."
        )
    if code and code != _ASD_7:
        yield "Recommended limits on slenderness."
    if frame and structure.stability == "first-order":
        yield "Sway effects (P-Δ), except through a K that is given."
    if frame and not plane:
        yield "Torsion."
    if plane and not frame:
        yield "The bracing. Every node is taken as held out of the plane."
    elif frame and code and code != _ASD_7:
        braces = (
            "Each member's ends are taken as held out of the plane and against twist"
            if plane
            else "Each member's ends are taken as held against twist"
        )
        yield f"The bracing. {braces}, unless Ky and Lb say otherwise."
    elif plane and not code:
        yield "The bracing. The frame is taken as held out of its plane."
    if BROWN_ANG in structure.elements.words["sections"]:
        yield "Real sections: the sizes here lie on Brown and Ang's curves for wide-flange shapes."


def _ties(structure: Structure) -> bool:
    return not structure.kind.end_forces or bool(
        (structure.elements.numbers["I"].constants == 0).any()
    )


def _limited_nodes(structure: Structure) -> int:
    numbers = structure.tables["nodes"].numbers
    given = [numbers[f"max_u{axis}"].given for axis in "xyz"[: structure.dimensions]]
    return int((given & ~structure.held[: structure.dimensions]).any(axis=0).sum())


def _analysis(structure: Structure) -> str:
    words = _ANALYSES[structure.stability]
    if has_sway_imperfections(structure):
        words += " Strength is checked with the sway imperfections of 5.3.2, each way."
    if structure.stability == "direct" and structure.code == "aisc-360-asd":
        words += " Strength loadings are analysed at 1.6 times the loads, and divided back."
    return words


def _critical(structure: Structure, report: StabilityReport) -> str:
    if report.buckling_factor is None:
        return "None: nothing buckles." if report.checked else "Not checked."
    least = structure.min_buckling
    required = f"; at least {figure(least)} is required" if least else ""
    bars = "" if structure.kind.end_forces else " The bars stay straight in it."
    return (
        f"{critical_factor(report)}, elastic, the least of the strength loadings{required}.{bars}"
    )


def _material(structure: Structure, units: Units) -> Iterator[str]:
    for name in ("E", "G", "nu", "Fy", "density"):
        if (column := structure.elements.numbers.get(name)) and column.given.any():
            values = np.unique(column.constants[column.given])
            if len(values) > _MOST_LISTED or np.isnan(values).any():
                yield f"{name} varies"
            else:
                *others, last = values.tolist()
                texts = [*(figure(each, 6) for each in others), with_unit(last, units.of(name), 6)]
                yield f"{name} = {' or '.join(texts)}"


def _loadings(structure: Structure) -> str:
    if not structure.cases:
        return ""
    weight = f" Self weight is in '{structure.self_weight}'." if structure.self_weight else ""
    if not structure.service:
        return f"Every limit applies under {_quoted(limited_names(structure))}.{weight}"
    strength, service = _quoted(strength_names(structure)), _quoted(structure.service)
    return f"Strength under {strength}. Deflections under {service}.{weight}"


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in names) or "none"


def _units(units: Units, bends: bool) -> str:
    names = ("force", "length", *["moment"] * bends, "stress", "weight")
    stated = ", ".join(f"{name} {unit}" for name in names if (unit := getattr(units, name)))
    return stated or "Not stated. Every figure is in the consistent units of the problem."


def _signs(structure: Structure) -> str:
    words = f"{'xyz'[structure.dimensions - 1]} is up. Tension is positive."
    if structure.kind.end_forces:
        words += " A positive moment stretches a member's local -y face, so it sags a beam"
        words += _IN_SPACE if structure.dimensions == 3 else " that runs from left to right."
    return words + " Displacements and reactions are along the global axes."
