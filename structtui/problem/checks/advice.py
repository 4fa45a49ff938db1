"""Checks that need the whole problem: what is unused, what is unlimited, what has no weight."""

from structtui.problem.checks.scope import Scope
from structtui.problem.checks.structure_reader import StructureReader
from structtui.problem.problem import Problem
from structtui.problem.structure import Structure

_STEEL_MODULUS = 29_000.0
"""In ksi."""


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
    if not structure.cases and not vibrates:
        findings.warn((kind, "loads"), "there are no loads")
    limits = (*structure.kind.strength_limits, *structure.kind.movement_limits)
    limited = (
        structure.code or vibrates or responses - {"weight", "volume"} or structure.gives(*limits)
    )
    if problem.variables and not limited:
        cause = "there is no limit on stress or displacement, so nothing keeps the structure strong"
        findings.warn((kind,), cause)
    if "units" not in reader.entries and any(reader.sizes.families):
        moduli = structure.elements.numbers["E"].constants
        if ((moduli > 2 * _STEEL_MODULUS) | (moduli < _STEEL_MODULUS / 30)).any():
            cause = (
                "E does not look like ksi, but sections are in inches unless units says otherwise"
            )
            findings.warn((kind, "E"), cause)
