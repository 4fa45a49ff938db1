"""The search over whole numbers, lists and catalogues, mixed freely with continuous variables.

A first design comes from rounding the continuous optimum, or for a catalogue, from resizing under
the member forces. Sequential mixed-integer linearisation improves it, and then branch and bound on
continuous relaxations. Neither proves anything, so the result is `proved` only by one of two
means: every design that could be better is analysed, or SCIP bounds the problem's formulas.
"""

import numpy as np

from structtui.methods.discrete.enumeration import enumerate_designs
from structtui.methods.discrete.exchange import exchange
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.discrete.resizing import resize, round_off, strengthen
from structtui.methods.discrete.sections import scaled_optimum
from structtui.methods.method import Ending, Method, Search
from structtui.methods.proof.prover import PROVED, Prover, applies
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets
from structtui.methods.shared.applicability import is_least_weight_sizing
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_MOST_BRANCHED = 40
_LINEAR_SECONDS = 30.0
_DESIGNS_A_SECOND = 300
"""What a second of SCIP counts as, towards `max_combinations`."""
_FIRST_SHARE = 0.2
"""Of that effort, before the search: SCIP does better later, with a good design to beat."""
_MOST_OUTSIDE = 100
"""Designs to try for a proof, where each is a run of another program."""


def _search(model: Model, start: Point, settings: Settings) -> Search:
    best = Incumbent(model, start)
    relaxed = centre = None
    if best.choices.catalogued.size:
        centre = yield from _first_sections(best)
    elif _may_relax(best) and (relaxed := best.relaxation.whole(start.x)):
        yield from round_off(best, relaxed)

    prover, finished = Prover(model), True
    if not (proof := (yield from _prove(best, prover, settings, _FIRST_SHARE))):
        first = best.point
        rounds = settings["max_rounds"], settings["patience"]
        finished = yield from exchange(best, centre or best.point, *rounds)
        if relaxed and _worth_branching(best):
            yield from branch_and_bound(best, relaxed, settings["max_nodes"])
        if best.point is not first or prover.worth_more:
            proof = yield from _prove(best, prover, settings, 1 - _FIRST_SHARE)

    findings = _findings(best, relaxed)
    if proof:
        return Ending("proved", f"proved best: {proof}" if best.point.feasible else proof, findings)
    if not best.point.feasible:
        return Ending("stalled")
    if not finished:
        return Ending("converged", "max_rounds ended the search; a restart may gain more", findings)
    return Ending("converged", "the search finds no better design, but that is no proof", findings)


def _first_sections(best: Incumbent) -> Stage[Point | None]:
    """The fully stressed design, from which exchange sets out; and a feasible one to beat."""
    choices = best.choices
    if stressed := (yield from resize(best, best.point)):
        least = {
            column: float(choices.stiffness(column, stressed.x[column]))
            for column in choices.catalogued.tolist()
        }
        yield from strengthen(best, stressed, least)
    return stressed


def _may_relax(best: Incumbent) -> bool:
    """Another program may make no sense of two and a half teeth."""
    return not best.model.problem.outside


def _worth_branching(best: Incumbent) -> bool:
    """In plain sizing, changes add up so well that exchange leaves it nothing to find."""
    plain = is_least_weight_sizing(best.model.problem) and best.point.feasible
    return not plain and best.choices.discrete.size <= _MOST_BRANCHED


def _prove(best: Incumbent, prover: Prover, settings: Settings, share: float) -> Stage[str | None]:
    problem, most = best.model.problem, settings["max_combinations"]
    if problem.outside and problem.outside.command:
        most = min(most, _MOST_OUTSIDE)
    if (proof := (yield from enumerate_designs(best, most))) or not (most and applies(problem)):
        return proof
    yield from prover.search(
        lambda: best.point,
        lambda x: best.attempt(best.choices.rounded(x), "found by SCIP"),
        share * most / _DESIGNS_A_SECOND,
        share * (settings["max_seconds"] or _LINEAR_SECONDS),
    )
    if prover.rules_out_all(best.point):
        return "SCIP's bounds show that no allowed values meet the limits"
    return PROVED if prover.proves(best.point) else None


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
