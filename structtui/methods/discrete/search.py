"""The search over whole numbers, lists and catalogues, mixed freely with continuous variables.

A first design comes from rounding the continuous optimum, or for a catalogue, from resizing under
the member forces. Sequential mixed-integer linearisation improves it, and then branch and bound on
continuous relaxations. Neither proves anything, so the result is `proved` only by one of three
means: the problem is linear; interval arithmetic bounds its formulas; or every design that could
be better is analysed.
"""

from structtui.methods.discrete.boxes import search_boxes
from structtui.methods.discrete.branching import branch_and_bound
from structtui.methods.discrete.enumeration import enumerate_designs
from structtui.methods.discrete.exchange import exchange
from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.methods.discrete.linear import is_linear, solve_linear
from structtui.methods.discrete.relaxation import merit
from structtui.methods.discrete.resizing import resize, round_off
from structtui.methods.discrete.sections import scaled_optimum
from structtui.methods.method import Ending, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets
from structtui.model.protocol import Model, Point
from structtui.problem.problem import Problem

_MOST_BRANCHED = 40
_MOST_OUTSIDE = 100
"""Designs to try for a proof, where each is a run of another program."""


def _search(model: Model, start: Point, settings: Settings) -> Search:
    best = Incumbent(model, start)
    relaxed = centre = None
    if best.choices.catalogued.size:
        centre = yield from resize(best, start)
    elif relaxed := best.relaxation.whole(start.x):
        yield from round_off(best, relaxed)

    first = best.point
    if not (proof := (yield from _prove(best, settings))):
        yield from exchange(
            best, centre or best.point, settings["max_rounds"], settings["patience"]
        )
        if relaxed and best.choices.discrete.size <= _MOST_BRANCHED:
            yield from branch_and_bound(best, relaxed, settings["max_nodes"])
        if best.point is not first:
            proof = yield from _prove(best, settings)

    findings = _findings(best, relaxed)
    if proof:
        return Ending("proved", f"proved best: {proof}", findings)
    if not best.point.feasible:
        return Ending("stalled")
    return Ending(
        "converged", "the search finds no better design, but that is not a proof", findings
    )


def _prove(best: Incumbent, settings: Settings) -> Stage[str | None]:
    problem, most = best.model.problem, settings["max_combinations"]
    if problem.outside and problem.outside.command:
        return (yield from enumerate_designs(best, min(most, _MOST_OUTSIDE)))
    if problem.structure or problem.outside:
        return (yield from enumerate_designs(best, most))
    if is_linear(problem):
        return (yield from solve_linear(best, 10 * most))
    return (yield from search_boxes(best, most))


def _findings(best: Incumbent, relaxed: Point | None) -> dict[str, float]:
    if not best.point.feasible:
        return {}
    if best.choices.catalogued.size:
        relaxed = scaled_optimum(best.model, best.point)
    elif not relaxed or merit(best.point) < merit(relaxed):
        relaxed = best.relaxation.whole(best.point.x)
    return {"continuous_objective": relaxed.objective} if relaxed and relaxed.feasible else {}


def _objection(problem: Problem) -> str | None:
    if any(variable.discrete and not variable.fixed for variable in problem.variables):
        return None
    return "no variable is a whole number, or comes from a list or a catalogue"


METHOD = Method(
    "discrete",
    "Whole numbers, lists of values and catalogues of sections, with any continuous variables",
    _search,
    (
        *budgets(1000),
        Setting("max_rounds", 40, "Rounds of exchanging values by mixed-integer linearisation"),
        Setting("patience", 4, "Rounds in a row without a gain that end them", low=1),
        Setting("max_nodes", 200, "Continuous relaxations that branch and bound may solve"),
        Setting("max_combinations", 3000, "Designs to analyse, or effort like it, for a proof"),
        GRADIENTS,
    ),
    _objection,
)
