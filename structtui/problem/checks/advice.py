"""Checks that need the whole problem: what is unused, what is unlimited, what has no weight."""

from structtui.problem.checks.scope import Scope
from structtui.problem.checks.structure_reader import StructureReader
from structtui.problem.problem import Problem
from structtui.problem.structure import Structure

_STEEL = 29_000.0
_STEEL_MODULI = (20_000.0, 40_000.0)
_MODULI = (1_000.0, 60_000.0)
"""In ksi: that of steel; those that a steel code can mean; and from timber to tungsten."""
_YIELD_STRAINS = (2e-4, 1e-2)
_LOAD_FACTORS = (0.5, 2.0)


def review(problem: Problem, scope: Scope, reader: StructureReader | None) -> None:
    comparisons = [c for constraint in problem.constraints for c in constraint.comparisons]
    sides = [side for c in comparisons for side in (c.lesser, c.greater)]
    names, responses = scope.reach([problem.objective, *sides])
    structure = problem.structure
    sizes = reader.sizes.variables if reader else {}
    if reader and structure and reader.all_read:
        names |= scope.reach(structure.inputs[len(sizes) :])[0]
        _review_structure(problem, structure, reader, responses)
    if scope.spoilt or not scope.complete:
        return  # A formula with a fault may be the one that uses a variable.
    if not problem.variables and not structure:
        scope.findings.warn(("variables",), "there is no variable, so nothing to optimise")
    for variable in problem.variables:
        name = variable.name
        if variable.catalogue and name in names:
            cause = "in a formula this is only the section's position in its catalogue, from 0"
            scope.findings.warn(("variables", name), cause)
        elif name not in names and name not in sizes and not problem.outside:
            scope.findings.warn(("variables", name), "nothing uses this variable", sizes)


def _review_structure(
    problem: Problem, structure: Structure, reader: StructureReader, responses: set[str]
) -> None:
    findings, kind = reader.findings, structure.kind.name
    vibrates = bool(structure.min_frequencies) or "frequency" in responses
    weighed = "weight" in responses and bool(problem.variables or problem.constraints)
    if weighed or vibrates or structure.self_weight:
        reader.elements.require("density", reason="; the weight and the mass depend on it")
    sprung = structure.gives(*(freedom.spring for freedom in structure.freedoms))
    if structure.held.size and not (sprung or structure.held[:, ~reader.loose].any()):
        findings.warn((kind, "nodes"), "there are no supports; give nodes a fix")
    if not structure.cases and not vibrates:
        findings.warn((kind, "loads"), "there are no loads")
    limits = (*structure.kind.strength_limits, *structure.kind.movement_limits)
    limited = (
        structure.code
        or structure.min_buckling
        or vibrates
        or responses - {"weight", "volume"}
        or structure.gives(*limits)
    )
    if problem.variables and not limited:
        cause = "there is no limit on stress or displacement, so nothing keeps the structure strong"
        findings.warn((kind,), cause)
    _review_units(structure, reader)
    _review_self_weight(structure, reader)
    if not structure.kind.is_surface:
        _review_code_inputs(structure, reader)


def _review_units(structure: Structure, reader: StructureReader) -> None:
    stated, kind = reader.stated_units.keys() & {"force", "length"}, structure.kind.name
    if not stated and not any(reader.sizes.families):
        return
    ksi = structure.ksi
    moduli = structure.elements.numbers["E"].constants
    least, most = _STEEL_MODULI if structure.code else _MODULI
    if (odd := (moduli < least * ksi) | (moduli > most * ksi)).any():
        units = f"{reader.units['force']}/{reader.units['length']}^2"
        cause = (
            f"E = {moduli[odd][0]:g} is implausible in {units}, where steel has {_STEEL * ksi:.3g}"
        )
        if not stated:
            cause = (
                "E does not look like ksi, but sections are in inches unless units says otherwise"
            )
        reader.findings.warn((kind, "E"), cause)
    elif structure.code:
        strengths = structure.elements.numbers["Fy"].constants
        if (
            odd := (strengths > moduli * _YIELD_STRAINS[1])
            | (strengths < moduli * _YIELD_STRAINS[0])
        ).any():
            cause = f"Fy = {strengths[odd][0]:g} is implausible beside E; are they in one unit?"
            reader.findings.warn((kind, "Fy"), cause)


def _review_self_weight(structure: Structure, reader: StructureReader) -> None:
    """Density times volume is applied as a force, unless its case's factor converts it."""
    weight, case = structure.units.get("weight"), structure.self_weight
    if not case or not weight or weight == structure.units.get("force"):
        return
    factors = [each.get(case, 0) for each in structure.combinations.values()] or [1]
    if _LOAD_FACTORS[0] <= max(factors) <= _LOAD_FACTORS[1]:
        cause = (
            f"density times volume is applied as a force, but units says that it is in {weight}; "
            "give density as a force per volume, and delete weight from units"
        )
        reader.findings.warn((structure.kind.name, "self_weight"), cause)


def _review_code_inputs(structure: Structure, reader: StructureReader) -> None:
    code = structure.code
    unused = {None: ("K", "Ky", "Lb", "Cb", "Cm", "max_ratio"), "aisc-asd-7": ("Ky", "Lb", "Cb")}
    names = [name for name in unused.get(code, ()) if name in reader.elements.fields]
    if given := [name for name in names if reader.elements.covered(name).any()]:
        why = (
            f"{code} checks only in the plane, so it ignores" if code else "there is no code to use"
        )
        cause = f"{why} {' and '.join(given)}; buckling sideways is not checked"
        reader.findings.warn((structure.kind.name, given[0]), cause)
