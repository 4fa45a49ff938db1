"""The search over whole numbers, lists and catalogues, mixed freely with continuous variables.

A first design comes from rounding the continuous optimum, or for a catalogue, from resizing under
the member forces. Sequential mixed-integer linearisation improves it, and then branch and bound on
continuous relaxations. Neither proves anything, so the result is `proved` only by one of three
means: the problem is linear; interval arithmetic bounds its formulas; or every design that could
be better is analysed.
"""

import numpy as np

from structtui.methods.discrete.boxes import search_boxes
from structtui.methods.discrete.enumeration import enumerate_designs
from structtui.methods.discrete.exchange import exchange
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.discrete.linear import is_linear, solve_linear
from structtui.methods.discrete.resizing import resize, round_off, strengthen
from structtui.methods.discrete.sections import scaled_optimum
from structtui.methods.method import Ending, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets
from structtui.methods.shared.applicability import is_least_weight_sizing
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_MOST_BRANCHED = 40
_LINEAR_SECONDS = 30.0
_MOST_OUTSIDE = 100
"""Designs to try for a proof, where each is a run of another program."""


def _search(model: Model, start: Point, settings: Settings) -> Search:
    best = Incumbent(model, start)
    relaxed = centre = None
    if best.choices.catalogued.size:
        centre = yield from _first_sections(best)
    elif _may_relax(best) and (relaxed := best.relaxation.whole(start.x)):
        yield from round_off(best, relaxed)

    first, finished = best.point, True
    if not (proof := (yield from _prove(best, settings))):
        rounds = settings["max_rounds"], settings["patience"]
        finished = yield from exchange(best, centre or best.point, *rounds)
        if relaxed and _worth_branching(best):
            yield from branch_and_bound(best, relaxed, settings["max_nodes"])
        if best.point is not first:
            proof = yield from _prove(best, settings)

    findings = _findings(best, relaxed)
    if proof:
        return Ending("proved", f"proved best: {proof}", findings)
    if not best.point.feasible:
        return Ending("stalled")
    if not finished:
        return Ending("converged", "max_rounds ended the search; a restart may gain more", findings)
    return Ending("converged", "the search finds no better design, but that is no proof", findings)


def _first_sections(best: Incumbent) -> Stage[Point | None]:
    """The fully stressed design, from which exchange sets out; and a feasible one to beat."""
    choices = best.choices
    if stressed := (yield from resize(best, best.point)):
        inertias = {
            column: float(choices.section_property(column, "Ix", stressed.x[column]))
            for column in choices.catalogued.tolist()
        }
        yield from strengthen(best, stressed, inertias)
    return stressed


def _may_relax(best: Incumbent) -> bool:
    """Another program may make no sense of two and a half teeth."""
    return not best.model.problem.outside


def _worth_branching(best: Incumbent) -> bool:
    """In plain sizing, changes add up so well that exchange leaves it nothing to find."""
    plain = is_least_weight_sizing(best.model.problem) and best.point.feasible
    return not plain and best.choices.discrete.size <= _MOST_BRANCHED


def _prove(best: Incumbent, settings: Settings) -> Stage[str | None]:
    problem, most = best.model.problem, settings["max_combinations"]
    if problem.outside and problem.outside.command:
        return (yield from enumerate_designs(best, min(most, _MOST_OUTSIDE)))
    if problem.structure or problem.outside:
        return (yield from enumerate_designs(best, most))
    if is_linear(problem):
        return (yield from solve_linear(best, settings["max_seconds"] or _LINEAR_SECONDS))
    return (yield from search_boxes(best, most))


def _findings(best: Incumbent, relaxed: Point | None) -> dict[str, float]:
    if not best.point.feasible or not _may_relax(best):
        return {}
    if best.choices.catalogued.size:
        relaxed = scaled_optimum(best.model, best.point)
    elif not relaxed or best.point.rank < relaxed.rank:
        relaxed = best.relaxation.whole(best.point.x)
    return {"continuous_objective": relaxed.objective} if relaxed and relaxed.feasible else {}


def _why_not(problem: Problem) -> str | None:
    if any(variable.discrete and not variable.fixed for variable in problem.variables):
        return None
    return "no variable is a whole number, or comes from a list or a catalogue"


METHOD = Method(
    "discrete",
    "Whole numbers, lists of values and catalogues of sections, with any continuous variables",
    _search,
    (
        *budgets(1000),
        Setting("max_rounds", 60, "Rounds of exchanging values by mixed-integer linearisation"),
        Setting("patience", 5, "Rounds in a row without a gain that end them", low=1),
        Setting("max_nodes", 200, "Continuous relaxations that branch and bound may solve"),
        Setting("max_combinations", 3000, "Designs to analyse, or effort like it, for a proof"),
        GRADIENTS,
    ),
    _why_not,
)


def branch_and_bound(best: Incumbent, root: Point, max_nodes: int) -> Stage[None]:
    """Dakin's (1965), depth first. A local optimum bounds nothing, so this is no proof."""
    model, choices = best.model, best.choices
    waiting = [(root, model.lower, model.upper)]
    nodes = 0
    while waiting and nodes < max_nodes:
        point, lower, upper = waiting.pop()
        if not point.feasible or point.f >= best.cutoff:
            continue
        below, above = np.transpose([choices.around(j, point.x[j]) for j in choices.discrete])
        x = point.x[choices.discrete]
        distances = np.where(below < above, np.minimum(x - below, above - x), 0)
        if not distances.any():
            yield from best.attempt(choices.rounded(point.x), "branch and bound", nodes=nodes)
            continue
        # Settling first what costs most to round makes the bounds rise soonest.
        slopes = np.abs(model.gradient(point)[choices.discrete])
        place = int(np.argmax(distances * (slopes + (1e-6 * slopes.max() or 1.0))))
        chosen = np.arange(point.x.size) == choices.discrete[place]
        halves = [
            (lower, np.where(chosen, below[place], upper)),
            (np.where(chosen, above[place], lower), upper),
        ]
        children = [(p, *half) for half in halves if (p := best.relaxation.within(point.x, *half))]
        waiting += sorted(children, key=lambda child: -child[0].f)
        nodes += len(halves)
