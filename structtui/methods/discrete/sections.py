"""A frame's design carried over to other sections: real ones, or ones of any size."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from structtui.errors import InputError
from structtui.methods.discrete.exchange import exchange
from structtui.methods.discrete.incumbent import Incumbent
from structtui.methods.discrete.relaxation import Relaxation
from structtui.methods.discrete.resizing import strengthen
from structtui.methods.method import Iterate
from structtui.model.constraints import stated
from structtui.model.protocol import Halted, Model, Point
from structtui.problem.formulas.formula import Name
from structtui.problem.problem import Design, Problem, Variable
from structtui.problem.sections.brown_ang import BROWN_ANG
from structtui.problem.sections.shapes import PROPERTY_POWERS
from structtui.problem.sections.standard import standard_catalogue
from structtui.problem.structure import Catalogue

_MOST_ROUNDS, _MOST_TRIED = 6, 60
"""Rounds of exchange, and rounds times variables: the verdict of a run waits for them."""
_SCALINGS = 1000
"""Steps of a scaled section from nothing to its own area."""
_MOST_GROWTH = 4
_ROUGH = 1e-3
"""Of the last step. The continuous weight, which is only shown, is then right to five figures."""


def real_sections(parent: Model, problem: Problem, design: Design) -> Iterator[dict[str, str]]:
    """Ever lighter sets of W sections that pass in place of a design's `brown-ang` sizes.

    Every other variable stays as designed. There are none if a formula reads such a size.
    """
    names = _sized_by(problem, BROWN_ANG)
    if not names or not problem.structure:
        return
    shapes = standard_catalogue("W", problem.structure.inch)
    assert shapes
    inertias, last = shapes.properties["Ix"], len(shapes.sections) - 1
    variables = {}
    for variable in problem.variables:
        value = design[variable.name]
        if variable.name in names:
            as_stiff = float(np.argmax(inertias >= min(float(value), inertias.max())))
            made = Variable(variable.name, as_stiff, 0, last, True, catalogue=shapes, is_size=True)
        else:
            catalogue = variable.catalogue
            held = catalogue.sections.index(str(value)) if catalogue else float(value)
            made = replace(variable, start=held, lower=held, upper=held)
        variables[variable.name] = made
    if (model := _variant(parent, problem, variables, names)) is None:
        return
    best = Incumbent(model, model.start)
    designed = {column: float(design[v.name]) for column, v in enumerate(model.variables)}
    rounds = min(_MOST_ROUNDS, _MOST_TRIED // len(designed))

    def improvements() -> Iterator[Iterate]:
        yield Iterate(model.start)
        yield from strengthen(best, model.start, designed)
        yield from exchange(best, best.point, rounds, patience=2)

    for point in (each.point for each in improvements() if each.point.feasible):
        positions = zip(model.variables, point.x * model.scale, strict=True)
        yield {variable.name: str(variable.shown(position)) for variable, position in positions}


def scaled_optimum(model: Model, point: Point) -> Point | None:
    """The continuous optimum if each section of this design could be made in any size.

    Neighbours in a catalogue differ in shape, so nothing lies between them. Here each section
    keeps its proportions, over the range of areas of its catalogue. None if it is cut short.
    """
    variables = {variable.name: variable for variable in model.problem.variables}
    names = set()
    for variable, value in zip(model.variables, point.x * model.scale, strict=True):
        variables[variable.name] = replace(variable, start=value, integer=False, values=())
        if variable.catalogue:
            variables[variable.name] = _scalable(variable, variable.catalogue, round(value))
            names.add(variable.name)
    with suppress(Halted):  # the search is over, and its result stands without this figure
        if scaled := _variant(model, model.problem, variables, names):
            return Relaxation(scaled, tolerance=_ROUGH).whole(scaled.start.x)
    return None


def _scalable(variable: Variable, catalogue: Catalogue, position: int) -> Variable:
    """Position is proportional to area, as a size should be. The section itself is among them."""
    areas = catalogue.properties["A"] / catalogue.properties["A"][position]
    least, most = areas[round(variable.lower)], min(areas[round(variable.upper)], _MOST_GROWTH)
    factors = np.sqrt(np.arange(_MOST_GROWTH * _SCALINGS + 1).clip(1) / _SCALINGS)
    properties = {
        name: catalogue.properties[name][position] * factors**power
        for name, power in PROPERTY_POWERS.items()
    }
    scaled = Catalogue(f"{variable.name} scaled", ("",) * factors.size, properties)
    bounds = least * _SCALINGS, most * _SCALINGS
    return Variable(variable.name, _SCALINGS, *bounds, catalogue=scaled, is_size=True)


def _sized_by(problem: Problem, family: str) -> set[str]:
    """The free variables that are by themselves the size of members of this family."""
    structure = problem.structure
    if not structure or structure.kind.name != "frame":
        return set()
    free = {variable.name for variable in problem.variables if not variable.fixed}
    families = structure.tables["members"].words["sections"]
    return free & {
        name for name, f in zip(_size_names(problem), families, strict=True) if f == family
    }


def _size_names(problem: Problem) -> list[str]:
    """For each member, the variable that is its size, or empty."""
    assert problem.structure
    steps = [formula.steps for formula in problem.structure.inputs]
    names = [s[0].name if len(s) == 1 and isinstance(s[0], Name) else "" for s in steps] + [""]
    return [names[place] for place in problem.structure.tables["members"].numbers["size"].inputs]


def _variant(
    parent: Model, problem: Problem, variables: Mapping[str, Variable], names: set[str]
) -> Model | None:
    """The problem in these variables, of which those named have changed their catalogue."""
    structure = problem.structure
    assert structure
    if problem.outside or names & _read_by_formulas(problem):
        return None
    changed = {name: catalogue for name in names if (catalogue := variables[name].catalogue)}
    members = structure.tables["members"]
    families = zip(_size_names(problem), members.words["sections"], strict=True)
    words = tuple(changed[name].name if name in changed else family for name, family in families)
    members = replace(members, words={**members.words, "sections": words})
    structure = replace(
        structure,
        tables={**structure.tables, "members": members},
        catalogues={**structure.catalogues, **{c.name: c for c in changed.values()}},
    )
    try:
        return parent.variant(
            replace(problem, structure=structure, variables=tuple(variables.values()))
        )
    except InputError:
        return None


def _read_by_formulas(problem: Problem) -> set[str]:
    """Names that would mean something else there if their catalogue changed."""
    assert problem.structure
    formulas = [*stated(problem), *problem.definitions.values()]
    formulas += [formula for formula in problem.structure.inputs if len(formula.steps) > 1]
    return {name for formula in formulas for name in formula.names}
