"""Booth's variable metric methods (1983), for problems with no limits but bounds.

Each searches along the minimum of a quadratic model, whose curvatures it learns from the change
of gradient: by Broyden, Fletcher, Goldfarb and Shanno's update, or by Davidon, Fletcher and
Powell's, which recovers slowly from a rough search and so gets a finer one.
"""

from collections.abc import Callable
from functools import partial

from structtui.arrays import Matrix, Vector
from structtui.methods.method import Ending, Iterate, Method, Search
from structtui.methods.settings import GRADIENTS, Setting, Settings, budgets, tolerance
from structtui.methods.shared.applicability import dense, has_limits
from structtui.methods.shared.line_search import LineSearch
from structtui.methods.shared.quasi_newton import MeritFunction, VariableMetric, bfgs, dfp
from structtui.model.protocol import Model, Point
from structtui.model.scaling import objective_size
from structtui.problem.problem import Problem


def _search(
    update: Callable[[Matrix, Vector, Vector], Matrix],
    model: Model,
    start: Point,
    settings: Settings,
) -> Search:
    def negligible(point: Point) -> float:
        # At a minimum the objective changes with the square of the design.
        return settings["tolerance"] ** 2 * objective_size(point)

    metric = VariableMetric(update, LineSearch(accuracy=settings["search_accuracy"]))
    for move in metric.minimise(MeritFunction(model), start, negligible):
        note = f"step {move.distance:.2g}" + (", metric reset" if move.restarted else "")
        yield Iterate(move.point, note, {"step": move.distance})
    return Ending("converged")


def _why_not(problem: Problem) -> str | None:
    if has_limits(problem):
        return "it cannot keep to constraints; use sumt, which runs it on a penalty function"
    return dense(problem)


def _settings(accuracy: float) -> tuple[Setting, ...]:
    meaning = "Share of the step to which a line search finds the minimum"
    search_accuracy = Setting("search_accuracy", accuracy, meaning, 1e-8, 0.9)
    return (*budgets(2000), tolerance(), search_accuracy, GRADIENTS)


BFGS = Method(
    "bfgs",
    "Variable metric: the quick choice where there are no constraints",
    partial(_search, bfgs),
    _settings(0.4),
    _why_not,
)
DFP = Method(
    "dfp",
    "The older variable metric update, with fine line searches; no constraints",
    partial(_search, dfp),
    _settings(0.01),
    _why_not,
)
