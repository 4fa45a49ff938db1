"""Seeded variations of a problem, to show that results do not hang on its start, units or shape."""

import copy

import numpy as np

from structtui.problem.problem import Problem
from structtui.problem.validate import build_problem, revise


def other_start(problem: Problem, random: np.random.Generator) -> Problem:
    """Sizes change by up to a factor of 7 either way, and other variables by about 30%."""
    together = random.uniform(-1, 1)
    start = {}
    for variable in problem.variables:
        if variable.is_size:
            value = variable.start * np.exp(together + random.uniform(-1, 1))
        else:
            value = variable.start + 0.3 * max(abs(variable.start), 0.1) * random.standard_normal()
        start[variable.name] = float(np.clip(value, variable.lower, variable.upper))
    return revise(problem, start=start)


def other_units(problem: Problem, random: np.random.Generator) -> tuple[Problem, float]:
    """Each variable, and the objective, times up to 1e6 either way; and the objective's factor."""
    document = copy.deepcopy(problem.document)
    document["variables"] = {}
    definitions = document.setdefault("definitions", {})
    for variable in problem.variables:
        factor = float(10 ** random.uniform(-6, 6))
        limits = {"start": variable.start, "min": variable.lower, "max": variable.upper}
        name = f"{variable.name}_in_other_units"
        document["variables"][name] = {k: v * factor for k, v in limits.items() if np.isfinite(v)}
        definitions[variable.name] = f"{name}/{factor!r}"
    factor = float(10 ** random.uniform(-6, 6))
    document["objective"] = {k: f"{factor!r}*({v})" for k, v in document["objective"].items()}
    return build_problem(document, problem.name), factor


def other_geometry(problem: Problem, random: np.random.Generator) -> Problem:
    """A truss with each node moved by about 3% of its height or span, whichever is less."""
    document = copy.deepcopy(problem.document)
    nodes = document["truss"]["nodes"]
    axes = [axis for axis in "xyz" if axis in nodes[0]]
    extent = min(np.ptp([node[axis] for node in nodes]) for axis in axes)
    for node in nodes:
        for axis in axes:
            node[axis] += float(0.03 * extent * random.standard_normal())
    return build_problem(document, problem.name)


def poor_start(problem: Problem, random: np.random.Generator, decades: float) -> Problem:
    """Anywhere between its bounds; an open variable is wrong by up to so many powers of ten."""
    start = {}
    for variable in problem.variables:
        if np.isfinite(variable.upper - variable.lower):
            value = random.uniform(variable.lower, variable.upper)
        else:
            value = variable.start or 0.1 * random.standard_normal()
            value *= 10 ** random.uniform(-decades, decades)
        if variable.values:
            value = random.choice(variable.values)
        elif variable.discrete:
            value = round(value)
        start[variable.name] = float(np.clip(value, variable.lower, variable.upper))
    return revise(problem, start=start)
